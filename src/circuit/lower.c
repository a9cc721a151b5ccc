#include "circuit/lower.h"

#include "circuit/word.h"

/* If every single term decides the threshold, it is a clause or a conjunction and needs no adder. */
static Literal lower_clause(Scope *scope, Circuit *target, const Polynomial *polynomial, mpz_srcptr cut) {
    mpz_ptr needed = integers_new(scope, 2), slack = needed + 1;
    mpz_sub(needed, cut, polynomial->lowest);
    mpz_sub(slack, polynomial->highest, cut);
    if (mpz_sgn(needed) <= 0 || mpz_sgn(slack) < 0) return literal_of(0, mpz_sgn(needed) <= 0);
    bool any_suffices = true, all_needed = true;
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        any_suffices &= mpz_cmpabs(polynomial->terms[t].weight, needed) >= 0;
        all_needed &= mpz_cmpabs(polynomial->terms[t].weight, slack) > 0;
    }
    if (!any_suffices && !all_needed) return NO_LITERAL;
    Literal *raising = NEW(scope, Literal, polynomial->term_count);
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        raising[t] = literal_not_if(circuit_and_all(target, term->factors, term->width), mpz_sgn(term->weight) < 0);
    }
    return (any_suffices ? circuit_or_all : circuit_and_all)(target, raising, polynomial->term_count);
}

static Literal lower_by_adders(Scope *scope, Circuit *target, const Polynomial *polynomial,
                               const Predicate *predicate) {
    Literals word = word_of_polynomial(scope, target, polynomial);
    if (predicate->modulus) word = word_residue(scope, target, &word, polynomial->lowest, predicate->modulus);
    Literal *passed = NEW(scope, Literal, predicate->cut_count);
    mpz_ptr bound = integers_new(scope, 1);
    for (uint32_t i = 0; i < predicate->cut_count; i++) {
        mpz_set(bound, predicate->cuts[i]);
        if (!predicate->modulus) mpz_sub(bound, bound, polynomial->lowest);
        passed[i] = word_at_least(target, &word, bound);
    }
    /* Passing a cut implies passing those below, so the set is a union of ranges and needs no XOR. */
    uint32_t ranges = 0;
    for (uint32_t i = 0; i < predicate->cut_count; i += 2) {
        const Literal beyond = i + 1 < predicate->cut_count ? passed[i + 1] : LITERAL_FALSE;
        passed[ranges++] = circuit_and(target, passed[i], literal_not(beyond));
    }
    return circuit_or_all(target, passed, ranges);
}

Literal lower_sum_gate(Circuit *target, const Circuit *source, const Node *gate, const Literal *map, void *context) {
    if (gate->kind != NODE_SUM) return circuit_copy_gate(target, source, gate, map, context);
    Scope *scope = scope_open(target->scope);
    const Sum *sum = circuit_sum_of(source, gate);
    const Polynomial *polynomial = polynomial_map(scope, sum->polynomial, map);
    Literal result = NO_LITERAL;
    if (!sum->predicate.modulus && sum->predicate.cut_count == 1) {
        result = lower_clause(scope, target, polynomial, sum->predicate.cuts[0]);
    }
    if (result == NO_LITERAL) result = lower_by_adders(scope, target, polynomial, &sum->predicate);
    scope_close(scope);
    return result;
}

/* A balanced tree, so the recursion is only logarithmically deep. */
static Literal combine(Circuit *target, NodeKind kind, const Literal *operands, uint32_t count, const Literal *map) {
    if (count == 1) return literal_map(map, operands[0]);
    const Literal left = combine(target, kind, operands, count / 2, map);
    const Literal right = combine(target, kind, operands + count / 2, count - count / 2, map);
    return (kind == NODE_AND ? circuit_and : circuit_xor)(target, left, right);
}

Literal lower_wide_gate(Circuit *target, const Circuit *source, const Node *gate, const Literal *map, void *context) {
    if (gate->kind == NODE_SUM) return circuit_copy_gate(target, source, gate, map, context);
    return combine(target, gate->kind, circuit_operands(source, gate), gate->operand_count, map);
}

Circuit *circuit_lower_sums(Scope *scope, const Circuit *source) {
    return circuit_rewrite(scope, source, lower_sum_gate, NULL);
}

Circuit *circuit_lower_to_binary(Scope *scope, const Circuit *source) {
    Scope *inner = scope_open(scope);
    if (source->sums.count) source = circuit_lower_sums(inner, source);
    Circuit *result = circuit_rewrite(scope, source, lower_wide_gate, NULL);
    scope_close(inner);
    return result;
}

/* The operands of a negated two-input AND, or NULL for any other literal. */
static const Literal *nand_operands(const Circuit *circuit, Literal literal) {
    const Node *node = circuit_node(circuit, literal_node(literal));
    const bool is_nand = literal_negated(literal) && node->kind == NODE_AND && node->operand_count == 2;
    return is_nand ? circuit_operands(circuit, node) : NULL;
}

/* For NAND(a, NAND(a, b)), which is NAND(a, NOT b): rewrites the pair (a, NAND(a, b)) as (a, NOT b). */
static void absorb(const Circuit *circuit, Literal pair[2]) {
    const Literal *inner = nand_operands(circuit, pair[1]);
    if (inner && (inner[0] == pair[0] || inner[1] == pair[0])) pair[1] = literal_not(inner[inner[0] == pair[0]]);
    sort_indices(pair, 2);
}

static Literal recover_xor(Circuit *target, const Circuit *source, const Node *gate, const Literal *map,
                           void *context) {
    if (gate->kind == NODE_AND && gate->operand_count == 2) {
        const Literal *first = nand_operands(source, circuit_operands(source, gate)[0]);
        const Literal *second = nand_operands(source, circuit_operands(source, gate)[1]);
        if (first && second) {
            Literal a[2] = {first[0], first[1]}, b[2] = {second[0], second[1]};
            absorb(source, a);
            absorb(source, b);
            if (a[0] == literal_not(b[0]) && a[1] == literal_not(b[1])) {
                return circuit_xor(target, literal_map(map, a[0]), literal_map(map, a[1]));
            }
        }
    }
    return circuit_copy_gate(target, source, gate, map, context);
}

Circuit *circuit_recover_xors(Scope *scope, const Circuit *source) {
    return circuit_rewrite(scope, source, recover_xor, NULL);
}
