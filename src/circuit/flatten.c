#include "circuit/flatten.h"

#include "circuit/rewrite.h"

/* How much longer than its list of operands a gate's products may be. It keeps a long chain of ANDs near-linear. */
enum { MOST_ADDED_FACTORS = 256 };

typedef struct {
    Scope *scope;
    const Circuit *circuit;
    uint32_t growth;
    const Polynomial **expansions; /* by literal, for gates */
    Literals product;
    mpz_ptr weight;
} Flattener;

static bool reads_gate(const Circuit *circuit, Literal literal) {
    return node_is_gate(circuit_node(circuit, literal_node(literal)));
}

bool polynomial_is_flat(const Circuit *circuit, const Polynomial *polynomial) {
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        for (uint32_t i = 0; i < term->width; i++) {
            if (reads_gate(circuit, term->factors[i])) return false;
        }
    }
    return true;
}

static const Polynomial *negative_plus(Scope *scope, const Polynomial *polynomial, int64_t constant) {
    PolynomialDraft *draft = polynomial_begin(scope);
    polynomial_add_scaled(draft, polynomial, -1, NULL);
    polynomial_add_small(draft, constant, NULL, 0);
    return polynomial_finish(draft);
}

/* NULL for the literal of an input. */
static const Polynomial *expansion_of(Flattener *flattener, Literal literal) {
    const Polynomial **expansions = flattener->expansions;
    if (!expansions[literal] && expansions[literal_not(literal)]) {
        expansions[literal] = negative_plus(flattener->scope, expansions[literal_not(literal)], 1);
    }
    return expansions[literal];
}

static uint32_t summand_count(const Polynomial *expansion) {
    return expansion ? expansion->term_count + (mpz_sgn(expansion->constant) != 0) : 1;
}

/* Multiplies the product in hand by one summand of a factor; the constant is the last. */
static void multiply_by(Flattener *flattener, Literal factor, uint32_t summand) {
    const Polynomial *expansion = flattener->expansions[factor];
    if (!expansion) {
        ARRAY_PUSH(flattener->scope, flattener->product, factor);
    } else if (summand == expansion->term_count) {
        mpz_mul(flattener->weight, flattener->weight, expansion->constant);
    } else {
        const Term *term = &expansion->terms[summand];
        mpz_mul(flattener->weight, flattener->weight, term->weight);
        for (uint32_t i = 0; i < term->width; i++) ARRAY_PUSH(flattener->scope, flattener->product, term->factors[i]);
    }
}

static bool multiply_out(Flattener *flattener, PolynomialDraft *draft, const Term *term) {
    uint64_t choices = 1;
    for (uint32_t i = 0; i < term->width; i++) {
        choices *= summand_count(expansion_of(flattener, term->factors[i]));
        if (choices > flattener->growth) return false;
    }
    scope_poll(flattener->scope);
    for (uint64_t choice = 0; choice < choices; choice++) {
        flattener->product.count = 0;
        mpz_set(flattener->weight, term->weight);
        uint64_t digits = choice;
        for (uint32_t i = 0; i < term->width; i++) {
            const uint32_t base = summand_count(flattener->expansions[term->factors[i]]);
            multiply_by(flattener, term->factors[i], (uint32_t)(digits % base));
            digits /= base;
        }
        polynomial_add(draft, flattener->weight, flattener->product.items, (uint32_t)flattener->product.count);
    }
    return true;
}

/* A parity is the sum, over the non-empty sets S of its operands, of (-2)^(|S| - 1) times their product. */
static bool multiply_out_parity(Flattener *flattener, PolynomialDraft *draft, const Literal *operands, uint32_t count) {
    Literal factors[31];
    if (count > LENGTH_OF(factors) || (1U << count) - 1 > flattener->growth) return false;
    for (uint32_t set = 1; set < 1U << count; set++) {
        uint32_t width = 0;
        for (uint32_t i = 0; i < count; i++) {
            if (set >> i & 1) factors[width++] = operands[i];
        }
        const int64_t size = ((int64_t)1 << width) / 2;
        const Term term = {integer_constant(flattener->scope, width % 2 ? size : -size), factors, width};
        if (!multiply_out(flattener, draft, &term)) return false;
    }
    return true;
}

static bool expand_gate(Flattener *flattener, uint32_t node) {
    const Node *gate = circuit_node(flattener->circuit, node);
    if (gate->kind == NODE_SUM) return false;
    const Term all = {integer_constant(flattener->scope, 1), circuit_operands(flattener->circuit, gate),
                      gate->operand_count};
    PolynomialDraft *draft = polynomial_begin(flattener->scope);
    const bool done = gate->kind == NODE_AND ? multiply_out(flattener, draft, &all)
                                             : multiply_out_parity(flattener, draft, all.factors, all.width);
    const Polynomial *expansion = polynomial_finish(draft);
    flattener->expansions[literal_of(node, false)] = expansion;
    return done && expansion->term_count <= flattener->growth && expansion->degree <= all.width + MOST_ADDED_FACTORS;
}

static bool expand_cone(Flattener *flattener, const Polynomial *polynomial) {
    const Circuit *circuit = flattener->circuit;
    bool *reached = NEW(flattener->scope, bool, circuit_node_count(circuit));
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        for (uint32_t i = 0; i < term->width; i++) reached[literal_node(term->factors[i])] = true;
    }
    circuit_mark_cone(circuit, reached);
    for (uint32_t node = 1; node < circuit_node_count(circuit); node++) {
        if (reached[node] && node_is_gate(circuit_node(circuit, node)) && !expand_gate(flattener, node)) return false;
    }
    return true;
}

const Polynomial *polynomial_flatten(Scope *scope, const Circuit *circuit, const Polynomial *polynomial,
                                     uint32_t growth) {
    if (polynomial_is_flat(circuit, polynomial)) return polynomial;
    Scope *inner = scope_open(scope);
    Flattener flattener = {.scope = inner, .circuit = circuit, .growth = growth, .weight = integers_new(inner, 1)};
    flattener.expansions = NEW(inner, const Polynomial *, 2 * (size_t)circuit_node_count(circuit));
    PolynomialDraft *draft = polynomial_begin(inner);
    polynomial_add(draft, polynomial->constant, NULL, 0);
    bool done = expand_cone(&flattener, polynomial);
    for (uint32_t t = 0; done && t < polynomial->term_count; t++) {
        done = multiply_out(&flattener, draft, &polynomial->terms[t]);
    }
    const Polynomial *result = done ? polynomial_map(scope, polynomial_finish(draft), NULL) : NULL;
    scope_close(inner);
    return result;
}

static uint32_t negated_factors(const Term *term) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < term->width; i++) count += literal_negated(term->factors[i]);
    return count;
}

/* Each negated factor is 1 - x, and bit k of `choice` takes the -x of the k-th. */
static void add_choice(PolynomialDraft *draft, const Term *term, uint32_t choice, Literal *factors, mpz_ptr weight) {
    mpz_mul_si(weight, term->weight, __builtin_parity(choice) ? -1 : 1);
    uint32_t width = 0;
    for (uint32_t i = 0; i < term->width; i++) {
        const bool negated = literal_negated(term->factors[i]);
        if (!negated || choice & 1) factors[width++] = literal_not_if(term->factors[i], negated);
        choice >>= negated;
    }
    polynomial_add(draft, weight, factors, width);
}

const Polynomial *polynomial_multilinear(Scope *scope, const Polynomial *polynomial, uint32_t growth) {
    uint32_t most = 0;
    for (uint32_t t = 0; t < polynomial->term_count; t++) most = MAXIMUM(most, negated_factors(&polynomial->terms[t]));
    if (!most) return polynomial;
    if (most > 31 || 1U << most > growth) return NULL;
    Scope *inner = scope_open(scope);
    Literal *factors = NEW(inner, Literal, polynomial->degree);
    mpz_ptr weight = integers_new(inner, 1);
    PolynomialDraft *draft = polynomial_begin(scope);
    polynomial_add(draft, polynomial->constant, NULL, 0);
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        const uint32_t choices = 1U << negated_factors(term);
        for (uint32_t choice = 0; choice < choices; choice++) add_choice(draft, term, choice, factors, weight);
        scope_poll(scope);
    }
    scope_close(inner);
    return polynomial_finish(draft);
}

/* A node that is not a sum gate, as the number of true operands; an input or the constant is its own operand. */
static Sum count_operands(Scope *scope, const Circuit *circuit, uint32_t node) {
    const Node *gate = circuit_node(circuit, node);
    const Literal itself = literal_of(node, false);
    const Literal *operands = node_is_gate(gate) ? circuit_operands(circuit, gate) : &itself;
    const uint32_t count = node_is_gate(gate) ? gate->operand_count : 1;
    PolynomialDraft *draft = polynomial_begin(scope);
    for (uint32_t i = 0; i < count; i++) polynomial_add_small(draft, 1, &operands[i], 1);
    const bool parity = gate->kind == NODE_XOR;
    mpz_srcptr *cuts = scope_keep(scope, sizeof(mpz_srcptr));
    cuts[0] = integer_constant(scope, parity ? 1 : count);
    return (Sum){polynomial_finish(draft), {cuts, 1, parity ? integer_constant(scope, 2) : NULL}};
}

/* Not (p >= k) is k - p >= 1. Any other set is complemented by a cut below all of its own. */
static Sum complement(Scope *scope, const Sum *sum) {
    const Predicate *predicate = &sum->predicate;
    mpz_srcptr *cuts = scope_keep(scope, (predicate->cut_count + (size_t)1) * sizeof(mpz_srcptr));
    if (predicate->cut_count == 1 && !predicate->modulus) {
        PolynomialDraft *draft = polynomial_begin(scope);
        polynomial_add_scaled(draft, sum->polynomial, -1, NULL);
        polynomial_add(draft, predicate->cuts[0], NULL, 0);
        cuts[0] = integer_constant(scope, 1);
        return (Sum){polynomial_finish(draft), {cuts, 1, NULL}};
    }
    cuts[0] = predicate->modulus ? integer_constant(scope, 0) : sum->polynomial->lowest;
    for (uint32_t i = 0; i < predicate->cut_count; i++) cuts[i + 1] = predicate->cuts[i];
    return (Sum){sum->polynomial, {cuts, predicate->cut_count + 1, predicate->modulus}};
}

bool circuit_view_as_sum(Scope *scope, const Circuit *circuit, Literal literal, uint32_t growth, Sum *view) {
    const Node *node = circuit_node(circuit, literal_node(literal));
    *view =
        node->kind == NODE_SUM ? *circuit_sum_of(circuit, node) : count_operands(scope, circuit, literal_node(literal));
    if (literal_negated(literal)) *view = complement(scope, view);
    view->polynomial = polynomial_flatten(scope, circuit, view->polynomial, growth);
    return view->polynomial != NULL;
}

size_t polynomial_bits(const Polynomial *polynomial) {
    mpz_t total;
    mpz_init(total);
    mpz_abs(total, polynomial->constant);
    mpz_add(total, total, polynomial->highest);
    mpz_sub(total, total, polynomial->lowest);
    const size_t bits = mpz_sizeinbase(total, 2) + 1;
    mpz_clear(total);
    return bits;
}
