/* What QCIR files mean, above all those with quantifiers among their gates. */
#include "support/random.h"
#include "tests/support/harness.h"
#include "tests/support/problems.h"

SCOPED_TEST(prenex_files) {
    assert_reads_as(
        scope, "f",
        "#QCIR-G14 9\nfree(f)\nFORALL(a)\nforall(A)\noutput(-g)\nt = and()\nn = or()\n"
        "x = xor(a, t)\nw = or(a, -a)\ng = ite(f, x, y)\ny = or(n, -A, z)\nz = and(w, n)\ndead = and(u, f)\n",
        NULL, "f a:1 A:1 | o0=00011011");
    assert_reads_as(scope, "f", "forall(1)\nexists(2)\noutput(3)\n3 = xor(1, -2)\n", NULL, "1:1 2:2 | 3=1001");
    assert_reads_as(scope, "f", "forall(a)\noutput(y)\ny = nand(a, a)\n", NULL, "a:1 | y=10");
    const Problem *undeclared = read_text(scope, "f", "#QCIR-14\nforall(a)\noutput(g)\ng = and(a, b)\n", NULL);
    assert_string_equal(describe_problem(scope, undeclared), "a:1 b | g=0001");
    assert_true(has_note(undeclared, "'b' on line 4"));
}

SCOPED_TEST(errors) {
    static const char *const faults[][2] = {
        {"forall(a)", "f:4: variable 'a' is quantified twice, first on line 2"},
        {"g = and(a)\ng = or(a)", "f:5: signal 'g' is defined twice"},
        {"a = and()", "f:4: signal 'a' is defined twice"},
        {"h = and(a)", "f:3: signal 'g' is used but undefined"},
        {"g = and(h)\nh = and(g)", "f:4: a cycle"},
        {"g = xor(a)", "f:4: xor takes 2 operands, not 1"},
        {"g = nand(a)", "f:4: expected a gate"},
        {"g = and(a a)", "f:4: expected ',' or ')'"},
        {"g = and(a,", "f:4: expected a name, found the end of the file"},
        {"g = and(--a)", "f:4: expected a name without a sign"},
        {"h = and()\ng = exists(h; h)", "f:5: 'h' is a gate"},
        {"output(a)", "f:4: a second output"},
    };
    for (size_t i = 0; i < LENGTH_OF(faults); i++) {
        assert_rejected(scope, "f", text_format(scope, "#QCIR-G14\nexists(a)\noutput(g)\n%s", faults[i][0]),
                        faults[i][1]);
    }
    assert_rejected(scope, "f", "#QCIR-G14\nexists(a)\n", "f:2: the file has no output");
}

enum { VARIABLES = 4, SIGNALS = VARIABLES + 7, ROWS = 1 << VARIABLES };

/* The truth table of each signal over all the variables. */
typedef struct {
    Scope *scope;
    Random random;
    Text text;
    uint16_t tables[SIGNALS];
} Formula;

static uint16_t quantify(uint16_t table, uint32_t variable, bool universal) {
    uint16_t result = 0;
    for (uint32_t row = 0; row < ROWS; row++) {
        const bool here = table >> row & 1, there = table >> (row ^ 1U << variable) & 1;
        result |= (uint16_t)((universal ? here && there : here || there) << row);
    }
    return result;
}

/* Mostly a recent signal, so that quantifiers nest and are shared. */
static uint16_t add_operand(Formula *formula, uint32_t gate, const char *separator) {
    const uint32_t signal = gate - 1 - random_below(&formula->random, random_below(&formula->random, 2) ? 2 : gate);
    const bool negated = random_below(&formula->random, 2);
    text_print(formula->scope, &formula->text, "%s%ss%u", separator, negated ? "-" : "", signal);
    return negated ? (uint16_t)~formula->tables[signal] : formula->tables[signal];
}

static uint16_t add_gate(Formula *formula, uint32_t gate) {
    static const char *const types[] = {"and", "or", "xor", "ite", "exists", "forall"};
    const uint32_t type = random_below(&formula->random, LENGTH_OF(types));
    text_print(formula->scope, &formula->text, "s%u = %s(", gate, types[type]);
    if (type >= 4) {
        const uint32_t variable = random_below(&formula->random, VARIABLES);
        text_print(formula->scope, &formula->text, "s%u", variable);
        return quantify(add_operand(formula, gate, "; "), variable, type == 5);
    }
    const uint16_t a = add_operand(formula, gate, ""), b = add_operand(formula, gate, ", ");
    if (type == 3) return (uint16_t)((a & b) | (~a & add_operand(formula, gate, ", ")));
    return (uint16_t)(type == 0 ? a & b : type == 1 ? a | b : a ^ b);
}

/* Writes a random file, with some variables in the prefix and the rest undeclared, and returns its truth. */
static bool generate_formula(Formula *formula) {
    const uint32_t declared = random_below(&formula->random, VARIABLES + 1),
                   universal = random_below(&formula->random, ROWS);
    text_print(formula->scope, &formula->text, "#QCIR-G14\n");
    for (uint32_t v = 0; v < VARIABLES; v++) {
        for (uint32_t row = 0; row < ROWS; row++) formula->tables[v] |= (uint16_t)((row >> v & 1) << row);
        if (v < declared)
            text_print(formula->scope, &formula->text, "%s(s%u)\n", universal >> v & 1 ? "forall" : "exists", v);
    }
    uint16_t table = 0;
    for (uint32_t gate = VARIABLES; gate < SIGNALS; gate++) {
        table = formula->tables[gate] = add_gate(formula, gate);
        text_print(formula->scope, &formula->text, ")\n");
    }
    text_print(formula->scope, &formula->text, "output(s%d)\n", SIGNALS - 1);
    for (uint32_t v = declared; v-- > 0;) table = quantify(table, v, universal >> v & 1);
    return table != 0;
}

SCOPED_TEST(nested_quantifiers_keep_their_truth) {
    uint32_t copied = 0;
    for (uint32_t round = 0; round < harness_rounds(3000); round++) {
        Formula formula = {.scope = scope_open(scope), .random = {round}};
        const bool truth = generate_formula(&formula);
        const Problem *problem = read_text(formula.scope, "f", formula.text.items, NULL);
        if (problem->inputs.count <= 14 && problem_is_true(formula.scope, problem) != truth)
            fail_msg("%s", formula.text.items);
        copied += problem->inputs.count > 6 && problem->inputs.count <= 14;
        scope_close(formula.scope);
    }
    assert_true(copied > harness_rounds(100));
}

/* Each level uses the one below under both of its own quantifiers, which bind y. */
static const char *ladder(Scope *scope, int depth, const char *link) {
    Text text = {0};
    text_print(scope, &text, "#QCIR-G14\nexists(x)\noutput(g%d)\ng0 = or(x)\n", depth);
    for (int i = 0; i < depth; i++) {
        text_print(scope, &text,
                   "b%d = %s(g%d, y%d)\ne%d = exists(y%d; b%d)\na%d = forall(y%d; b%d)\ng%d = or(e%d, a%d)\n", i, link,
                   i, i, i, i, i, i, i, i, i + 1, i, i);
    }
    return text.items;
}

SCOPED_TEST(a_shared_quantifier_is_copied_only_as_needed) {
    assert_int_equal(read_text(scope, "f", ladder(scope, 200, "and"), NULL)->inputs.count, 1 + 2 * 200);
    assert_int_equal(read_text(scope, "f", ladder(scope, 200, "xor"), NULL)->inputs.count, 1 + 4 * 200 - 2);
}

static void read_exploding_file(Scope *scope, void *unused) {
    (void)unused;
    Text text = {0};
    text_print(scope, &text, "#QCIR-G14\noutput(g40)\ng0 = or(y0");
    for (int i = 1; i < 40; i++) text_print(scope, &text, ", y%d", i);
    for (int i = 0; i < 40; i++) {
        text_print(scope, &text, ")\ne%d = exists(y%d; g%d)\na%d = forall(y%d; g%d)\ng%d = or(e%d, a%d", i, i, i, i, i,
                   i, i + 1, i, i);
    }
    text_print(scope, &text, ")\n");
    read_text(scope, "f", text.items, NULL);
}

SCOPED_TEST(exponentially_many_copies_are_refused) {
    assert_fails(scope, read_exploding_file, NULL, STATUS_INPUT, "too many copies");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(prenex_files),
        cmocka_unit_test(errors),
        cmocka_unit_test(nested_quantifiers_keep_their_truth),
        cmocka_unit_test(a_shared_quantifier_is_copied_only_as_needed),
        cmocka_unit_test(exponentially_many_copies_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
