/* Constants are propagated through 64 random cubes at once, one in each bit. All arithmetic is in integers, so that
 * every machine ranks alike. */
#include "kernels/gates/ranking.h"

#include "kernels/gates/cones.h"
#include "support/random.h"

#include <string.h>

enum {
    RETRIED = 6,      /* of the best candidates, after each choice */
    REMOVAL_WORTH = 8 /* of a gate removed, against one in the cone */
};

/* In which cubes a node is a constant. */
typedef struct {
    uint64_t is[2];
} Known;

typedef struct {
    Scope *scope;
    const Circuit *circuit;
    Known *known;
    uint64_t *needed; /* per node, the cubes in which an output reads it */
    Division candidates;
    uint64_t cone_shares[DEEPEST_DIVISION]; /* in 65536ths of the circuit */
    uint64_t scores[DEEPEST_DIVISION];
    uint64_t chosen; /* a bit for each candidate */
} Ranking;

static uint64_t unknown(Known known) { return ~(known.is[0] | known.is[1]); }

static Known propagate(const Ranking *ranking, const Node *node) {
    const Literal *operands = circuit_operands(ranking->circuit, node);
    uint64_t any_false = 0, any_unknown = 0, parity = 0;
    for (uint32_t i = 0; i < node->operand_count; i++) {
        const Known known = ranking->known[literal_node(operands[i])];
        any_false |= known.is[literal_negated(operands[i])];
        any_unknown |= unknown(known);
        parity ^= known.is[1];
    }
    if (node->kind == NODE_AND) return (Known){{any_false, ~any_false & ~any_unknown}};
    return (Known){{~any_unknown & ~parity, ~any_unknown & parity}};
}

/* The two-input gates that are left, over all the cubes. */
static uint64_t surviving_gates(const Ranking *ranking) {
    const Circuit *circuit = ranking->circuit;
    scope_poll(ranking->scope);
    for (uint32_t n = 1; n < circuit_node_count(circuit); n++) {
        if (node_is_gate(circuit_node(circuit, n))) ranking->known[n] = propagate(ranking, circuit_node(circuit, n));
    }
    memset(ranking->needed, 0, circuit->nodes.count * sizeof *ranking->needed);
    for (size_t o = 0; o < circuit->outputs.count; o++)
        ranking->needed[literal_node(circuit->outputs.items[o])] = UINT64_MAX;
    uint64_t gates = 0;
    for (uint32_t n = circuit_node_count(circuit); n-- > 1;) {
        const Node *node = circuit_node(circuit, n);
        const uint64_t alive = ranking->needed[n] & unknown(ranking->known[n]);
        uint64_t has_operand = 0;
        for (uint32_t i = 0; alive && i < node->operand_count; i++) {
            const uint32_t read = literal_node(circuit_operands(circuit, node)[i]);
            const uint64_t reads = alive & unknown(ranking->known[read]);
            ranking->needed[read] |= reads;
            if (i) gates += (uint64_t)__builtin_popcountll(reads & has_operand);
            has_operand |= reads;
        }
    }
    return gates;
}

static void set_fixed(Ranking *ranking, uint32_t candidate, bool fixed) {
    Random random = {candidate};
    const uint64_t values = random_next(&random);
    const Literal input = ranking->circuit->inputs.items[ranking->candidates.inputs[candidate]];
    ranking->known[literal_node(input)] = fixed ? (Known){{~values, values}} : (Known){{0, 0}};
}

static void score(Ranking *ranking, uint32_t candidate, uint64_t gates) {
    set_fixed(ranking, candidate, true);
    const uint64_t removed = gates - surviving_gates(ranking);
    ranking->scores[candidate] = REMOVAL_WORTH * removed + (gates * ranking->cone_shares[candidate] >> 16);
    set_fixed(ranking, candidate, false);
}

/* Among those whose bits are set; NO_INDEX if none is. */
static uint32_t best_candidate(const Ranking *ranking, uint64_t among) {
    uint32_t best = NO_INDEX;
    for (uint32_t c = 0; c < ranking->candidates.depth; c++) {
        if (among >> c & 1 && (best == NO_INDEX || ranking->scores[c] > ranking->scores[best])) best = c;
    }
    return best;
}

/* Scores change little from one choice to the next, so only the leading ones are taken again. */
static uint32_t choose_candidate(Ranking *ranking) {
    const uint64_t gates = surviving_gates(ranking);
    uint64_t scored = 0;
    for (uint32_t tries = ranking->chosen ? RETRIED : DEEPEST_DIVISION; tries; tries--) {
        const uint32_t candidate = best_candidate(ranking, ~(ranking->chosen | scored));
        if (candidate == NO_INDEX) break;
        score(ranking, candidate, gates);
        scored |= (uint64_t)1 << candidate;
    }
    const uint32_t best = best_candidate(ranking, scored);
    ranking->chosen |= (uint64_t)1 << best;
    set_fixed(ranking, best, true);
    return best;
}

Division division_for_enumeration(Scope *scope, const Query *query, uint32_t depth) {
    const Circuit *circuit = query->circuit;
    if (circuit->sums.count || circuit->objective) return division_by_fan_out(scope, query, depth);
    Scope *inner = scope_open(scope);
    Ranking ranking = {.scope = inner,
                       .circuit = circuit,
                       .known = NEW(inner, Known, circuit->nodes.count),
                       .needed = NEW(inner, uint64_t, circuit->nodes.count),
                       .candidates = division_by_fan_out(inner, query, DEEPEST_DIVISION)};
    const Cones cones = cones_measure(inner, circuit, ranking.candidates.inputs, ranking.candidates.depth);
    for (uint32_t c = 0; c < ranking.candidates.depth; c++) {
        ranking.cone_shares[c] = (cones.sizes[c] << 16) / (cones_total_gates(circuit) + 1);
    }
    Division division = {.depth = MINIMUM(depth, ranking.candidates.depth)};
    for (uint32_t k = 0; k < division.depth; k++)
        division.inputs[k] = ranking.candidates.inputs[choose_candidate(&ranking)];
    scope_close(inner);
    return division;
}
