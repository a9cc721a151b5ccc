/* nurk, savinov and unique step by step: each case of the papers, and each place where the printed text is wrong. */
#include "engines/table.h"
#include "support/parallel.h"
#include "support/text.h"
#include "tests/support/branching.h"
#include "tests/support/harness.h"

#include <ctype.h>
#include <string.h>

/* ---- Each case by itself ---- */

static Literal read_literal(const char **text, const Literal *signals) {
    const bool negated = **text == '~';
    *text += negated;
    return literal_not_if(signals[(size_t) * (*text)++], negated);
}

/* From text like "A=x&~y B=A^z ~B": small letters are inputs, and the last word is the output. */
static Circuit *spelled_circuit(Scope *scope, const char *text) {
    Circuit *circuit = circuit_new(scope);
    Literal signals[128] = {0};
    for (const char *letter = text; *letter; letter++) {
        if (islower(*letter) && !signals[(size_t)*letter]) signals[(size_t)*letter] = circuit_add_input(circuit);
    }
    for (; text[1] == '='; text++) {
        Literal *gate = &signals[(size_t)text[0]];
        text += 2;
        const Literal left = read_literal(&text, signals);
        const bool is_and = *text++ == '&';
        *gate = (is_and ? circuit_and : circuit_xor)(circuit, left, read_literal(&text, signals));
    }
    circuit_add_output(circuit, read_literal(&text, signals));
    return circuit;
}

typedef struct {
    char text[1 << 14];
} Transcript;

static void transcribe(void *context, Channel channel, const char *line) {
    (void)channel;
    char *text = ((Transcript *)context)->text;
    const size_t length = strlen(text);
    (void)snprintf(text + length, sizeof(Transcript) - length, "%s\n", line);
}

static const char *listen_to(Scope *scope, Channel channel, const char *engine, const Circuit *circuit, Job *job) {
    Transcript *transcript = NEW(scope, Transcript, 1);
    Listener listener = {.lock = parallel_mutex(scope), .receive = transcribe, .context = transcript};
    listener.wanted[channel] = true;
    job->listener = &listener;
    solve_within_bound(scope, engine, circuit, job);
    job->listener = NULL;
    return transcript->text;
}

/* The step, as "case 2.1", is the first that the engine takes, it is counted, and all answers are right. */
static Job assert_first_step(Scope *scope, const char *engine, const Circuit *circuit, const char *step) {
    Job job = branching_job(scope, 1);
    const char *trace = listen_to(scope, CHANNEL_TRACE, engine, circuit, &job);
    const size_t length = strlen(step), kind = strcspn(step, " ");
    if (strncmp(trace, step, length) != 0 || !strchr(" :", trace[length])) fail_msg("no %s in:\n%s", step, trace);
    assert_true(test_statistic(&job, text_format(scope, "%.*ss/%s", (int)kind, step, step + kind + 1)) >= 1);
    assert_eliminations_right(scope, circuit, count_plainly(scope, circuit), 1);
    return job;
}

SCOPED_TEST(every_step_of_nurk_fires) {
    static const char *const examples[][2] = {
        {"case 4", "A=x&a B=x&b C=x&c D=A^B E=D^C E"},
        {"case 5", "A=x&a B=x^b C=A&B C"},
        {"case 5", "A=x&a B=x&A C=B^b C"}, /* two AND readers, which the paper's analysis skips */
        {"case 6.1", "A=x^a B=x^b C=A&B C"},
        {"case 6.1", "A=x^a B=A&b C=x^B D=C&c D"}, /* reversing the wrong chain would make a cycle */
        {"case 6.1", "A=x^a B=A&b C=B^x C"},
        {"case 6.2", "A=x^a B=x^b C=A^B C"},
        {"case 6.2", "A=x^a B=A^x C=B&b C"},
        {"case 7", "A=a&~b B=A^c ~B"},
        {"case 7", "A=a^b B=A&c B"},
    };
    for (size_t i = 0; i < LENGTH_OF(examples); i++) {
        assert_first_step(scope, "nurk", spelled_circuit(scope, examples[i][1]), examples[i][0]);
    }
}

SCOPED_TEST(every_lemma_and_case_of_savinov_fires) {
    static const char *const examples[][2] = {
        {"lemma 4", "A=x&y B=A^x B"},
        {"lemma 5", "A=x&y B=A^z B"},
        {"lemma 6-disjoint", "P=a&b Q=c&d A=x^P B=x^Q C=A&B C"},
        {"lemma 6-meeting", "P=a&b Q=c&d A=x^P B=x^Q C=A^B C"},
        {"lemma 7", "G=x^y A=u^v H=G^A K=H&z B=x&A C=y&A D=u&H E=v&H I=K^B J=I^C L=J^D M=L^E M"},
        {"case 1", "A=x&a B=x&b C=x&c D=A^B E=D^C E"},
        {"case 2.1", "A=x&a B=~x&b C=A^B D=C&c D"},
        {"case 2.2.1", "A=x&a B=x&b C=A&c D=B&d E=C^D E"},
        {"case 2.2.2", "A=x&a B=x&b C=A^B D=C&c D"},
        {"case 3.1", "A=x&~y B=~A&z ~B"},
        {"case 3.2", "G=x&y H=x^y A=G&a B=H&b C=A^B C"},
        {"case 3.3", "G=x&y A=G&a H=x^A K=y^A B=H&b C=K&c D=B^C D"},
        {"case 3.4", "G=x&y A=G&a H=x^A B=H&b B"},
        {"case 4", "G=x^y H=G&a A=x&H B=y&G C=A^B C"},
        {"case 5.1", "G=x^y A=x&G B=y&G C=A&a D=A&b E=C^D F=E^B F"},
        {"case 5.2", "P=u^v G=x&P A=x^G B=G&a C=u&P D=v&P E=A^B F=E^C H=F^D H"},
        {"case 6.1.1", "G=x^y A=x&G B=y&G C=A^B D=C&G D"},
        {"case 6.1.1", "G=x^y A=x&G B=y&G C=A^B D=C&G ~D"},
        {"case 6.2", "G=x^y A=x&G B=y&G C=A^B D=C&a D"},
        {"case 6.3.1", "G=x^y H=G&z A=x&H B=y&H C=A^B C"},
        {"case 6.3.2", "G=x^y H=G&z K=H&a A=x&K B=y&K C=A^B C"},
        {"case 6.3.4", "G=x^y F=u^v H=G&F K=H&a A=x&K B=y&K C=u&K D=v&K E=A^B I=E^C J=I^D J"},
        /* The printed Case 6.3.3, where z feeds H and one more gate, is always Case 4. */
        {"case 4", "G=x^y H=G&z K=H&a L=K^z A=x&L B=y&L C=A^B C"},
    };
    for (size_t i = 0; i < LENGTH_OF(examples); i++) {
        for (size_t engine = 1; engine < ELIMINATION_ENGINES; engine++) {
            assert_first_step(scope, elimination_engines[engine], spelled_circuit(scope, examples[i][1]),
                              examples[i][0]);
        }
    }
}

typedef enum { P_IS_A, P_IS_NOT_A, P_IS_ANOTHER_GATE } Companion;

/* A circuit that goes straight to Step 3, with a chain of k gates. */
static Circuit *step_3_circuit(Scope *scope, uint32_t k, Companion companion) {
    Text text = {0};
    text_print(scope, &text, "G=a^b ");
    for (uint32_t i = 2; i <= k; i++) text_print(scope, &text, "G=G^%c ", 'a' + i);
    text_print(scope, &text, "A=u^v %sO=G&A ", companion == P_IS_ANOTHER_GATE ? "P=p^q " : "");
    const char *p = companion == P_IS_A ? "A" : companion == P_IS_NOT_A ? "~A" : "P";
    for (uint32_t i = 0; i <= k; i++) text_print(scope, &text, "F=%c&%s O=O^F ", 'a' + i, p);
    text_print(scope, &text, "F=u&%s O=O^F F=v&%s O=O^F ", p, p);
    text_print(scope, &text, "%sO", companion == P_IS_ANOTHER_GATE ? "F=p&A O=O^F F=q&A O=O^F " : "");
    return spelled_circuit(scope, text.items);
}

SCOPED_TEST(step_3_fires_for_chains_of_one_to_six_gates) {
    static const char *const multiple = "case step3-multiple", *const gate = "case step3-gate";
    const char *const unique_cases[] = {"case step3-same-type", "case step3-different-types", gate};
    for (uint32_t k = 1; k <= 6; k++) {
        for (Companion companion = P_IS_A; companion <= P_IS_ANOTHER_GATE; companion++) {
            const Circuit *circuit = step_3_circuit(scope, k, companion);
            const Job general = assert_first_step(scope, "savinov", circuit, k <= 3 ? multiple : gate);
            const Job unique = assert_first_step(scope, "unique", circuit, k == 1 ? multiple : unique_cases[companion]);
            assert_int_equal(test_statistic(&general, "longest_chain"), k);
            assert_int_equal(test_statistic(&unique, "longest_chain"), k);
            assert_int_equal(test_statistic(&general, "gates"), 3 * k + (companion == P_IS_ANOTHER_GATE ? 13 : 8));
        }
    }
}

/* ---- Where the printed papers go wrong ---- */

SCOPED_TEST(a_chain_into_an_xor_output_can_be_unsatisfiable) {
    const Circuit *circuit = spelled_circuit(scope, "G=x^y A=x&G B=y&G C=~A&~B O=G^~C O");
    assert_int_equal(count_plainly(scope, circuit), 0);
    assert_first_step(scope, "savinov", circuit, "case 6.2");
}

SCOPED_TEST(different_types_do_not_fix_a) {
    const Circuit *circuit = spelled_circuit(scope, "G=x^y G=G^z A=u^v B=p^q O=G&A F=x&~A O=O&~F F=y&B O=O&F "
                                                    "F=z&B O=O&F F=u&B O=O&F F=v&B O=O&~F F=p&A O=O&F F=q&A O=O&~F O");
    assert_int_equal(count_plainly(scope, circuit), 1);
    assert_first_step(scope, "unique", circuit, "case step3-different-types");
}

SCOPED_TEST(every_p_can_be_a_different_gate) {
    const char *text = "G=x^y G=G^z A=u^v P=a^b Q=c^d R=e^f O=G&A F=x&P O=O^F F=y&Q O=O^F F=z&R O=O^F F=u&P O=O^F "
                       "F=v&Q O=O^F F=a&R O=O^F F=b&A O=O^F F=c&A O=O^F F=d&A O=O^F F=e&A O=O^F F=f&A O=O^F O=O&~A O";
    assert_first_step(scope, "unique", spelled_circuit(scope, text), "case step3-gate");
}

SCOPED_TEST(opposite_demands_on_one_p_refute_the_branch) {
    const Circuit *circuit = spelled_circuit(scope, "G=x^y G=G^z A=u^v P=p^q O=G&A F=x&~A O=O^F F=y&P O=O^F "
                                                    "F=z&~P O=O^F F=u&P O=O^F F=v&P O=O^F F=p&A O=O^F F=q&A O=O^F O");
    const Job job = assert_first_step(scope, "unique", circuit, "case step3-different-types");
    assert_int_equal(test_statistic(&job, "leaves"), 1);
}

SCOPED_TEST(a_broken_promise_can_hide_all_solutions) {
    const Circuit *circuit = spelled_circuit(scope, "G=x^y G=G^z A=u^v H=G&A F=x&A O=~H&~F F=y&A O=O&~F F=z&A O=O&~F "
                                                    "F=u&~A O=O&F F=v&~A O=O&F O");
    assert_int_equal(count_plainly(scope, circuit), 8);
    const Job job = branching_job(scope, 1);
    assert_false(solve_within_bound(scope, "unique", circuit, &job));
}

SCOPED_TEST(depth_equal_to_size_can_be_unsatisfiable) {
    const Circuit *circuit = spelled_circuit(scope, "A=x^y B=A&x C=B&y C");
    assert_int_equal(count_plainly(scope, circuit), 0);
    assert_eliminations_right(scope, circuit, 0, 1);
}

SCOPED_TEST(bypassing_can_leave_both_wires_on_one_node) {
    assert_eliminations_right(scope, spelled_circuit(scope, "A=x&y B=x&A C=x&B D=C^y E=D&x E"), 0, 1);
    assert_eliminations_right(scope, spelled_circuit(scope, "A=x^y B=A^x C=B&~y C"), 0, 1);
}

/* ---- What the user sees ---- */

SCOPED_TEST(xor_gates_are_recovered_from_and_gates) {
    const Job job = branching_job(scope, 1);
    assert_true(solve_within_bound(scope, "nurk", spelled_circuit(scope, "A=x&y B=~x&~y C=~A&~B D=C&z D"), &job));
    assert_int_equal(test_statistic(&job, "gates"), 2);
}

SCOPED_TEST(the_tree_has_a_box_for_each_leaf) {
    Job job = branching_job(scope, 2);
    const char *tree =
        listen_to(scope, CHANNEL_TREE, "savinov", spelled_circuit(scope, "G=x^y A=x&G B=y&G C=A^B D=C^G D"), &job);
    assert_string_equal(tree, "n0 [label=\"case 6.2\\n5 gates\"];\n"
                              "n0 -> n1 [label=\"g0=1\"];\n"
                              "n1 [shape=box, label=\"unsatisfiable\"];\n"
                              "n0 -> n2 [label=\"g0=0\"];\n"
                              "n2 [shape=box, label=\"unsatisfiable\"];\n");
    assert_int_equal(test_statistic(&job, "leaves"), 2);
}

SCOPED_TEST(refusals_say_why) {
    const Job job = test_job(scope, 1);
    Query query = {.kind = QUERY_SOLVE, .circuit = spelled_circuit(scope, "A=x&y A")};
    assert_non_null(strstr(engine_assess(scope, engine_find("unique"), &query, &job).refusal, "--assume-unique"));
    query.kind = QUERY_COUNT;
    for (size_t i = 0; i < ELIMINATION_ENGINES; i++) {
        assert_non_null(
            strstr(engine_assess(scope, engine_find(elimination_engines[i]), &query, &job).refusal, "only decides"));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_step_of_nurk_fires),
        cmocka_unit_test(every_lemma_and_case_of_savinov_fires),
        cmocka_unit_test(step_3_fires_for_chains_of_one_to_six_gates),
        cmocka_unit_test(a_chain_into_an_xor_output_can_be_unsatisfiable),
        cmocka_unit_test(different_types_do_not_fix_a),
        cmocka_unit_test(every_p_can_be_a_different_gate),
        cmocka_unit_test(opposite_demands_on_one_p_refute_the_branch),
        cmocka_unit_test(a_broken_promise_can_hide_all_solutions),
        cmocka_unit_test(depth_equal_to_size_can_be_unsatisfiable),
        cmocka_unit_test(bypassing_can_leave_both_wires_on_one_node),
        cmocka_unit_test(xor_gates_are_recovered_from_and_gates),
        cmocka_unit_test(the_tree_has_a_box_for_each_leaf),
        cmocka_unit_test(refusals_say_why),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
