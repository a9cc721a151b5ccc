/* Cut enumeration and area flow, as in technology mapping for FPGAs (Mishchenko, Chatterjee and Brayton, 2007). The
 * area of a gate is how often it runs. */
#include "kernels/gates/cover.h"

#include <math.h>
#include <string.h>

enum { MOST_CUTS = 8, FLOW_ROUNDS = 3, COLDEST_LOOP = 16 };

typedef struct {
    Scope *scope;
    const Circuit *circuit;
    const uint32_t *loops;
    uint32_t width;
    ARRAY(Cut) cuts;     /* node by node; each node's first is the node itself */
    uint32_t *first_cut; /* per node, and one more */
    Cut *chosen;
    uint32_t *readers; /* among the chosen cuts that are needed, and the outputs */
    float *sharers;    /* how many readers a node is expected to have in the end */
    float *flows;      /* the share of its cone's area that each of them bears */
} Covering;

static uint8_t choose_bits(uint8_t condition, uint8_t when_true, uint8_t when_false) {
    return (uint8_t)((condition & when_true) | (~condition & when_false));
}

uint8_t table_compose(uint8_t table, const uint8_t arguments[MOST_LEAVES]) {
    const uint8_t of_first[4] = {0, (uint8_t)~arguments[0], arguments[0], UINT8_MAX};
    const uint8_t low = choose_bits(arguments[1], of_first[table >> 2 & 3], of_first[table & 3]);
    const uint8_t high = choose_bits(arguments[1], of_first[table >> 6], of_first[table >> 4 & 3]);
    return choose_bits(arguments[2], high, low);
}

/* Unites the leaves, unless they are too many, and rewrites both tables over the union. */
static bool merge_cuts(const Cut *a, const Cut *b, uint32_t width, Cut *merged, uint8_t tables[2]) {
    uint8_t arguments[2][MOST_LEAVES] = {{0}};
    *merged = (Cut){.size = 0};
    for (uint32_t i = 0, j = 0; i < a->size || j < b->size; merged->size++) {
        if (merged->size == width) return false;
        const uint32_t left = i < a->size ? a->leaves[i] : NO_INDEX, right = j < b->size ? b->leaves[j] : NO_INDEX;
        merged->leaves[merged->size] = MINIMUM(left, right);
        if (left <= right) arguments[0][i++] = table_of_argument(merged->size);
        if (right <= left) arguments[1][j++] = table_of_argument(merged->size);
    }
    tables[0] = table_compose(a->table, arguments[0]);
    tables[1] = table_compose(b->table, arguments[1]);
    return true;
}

static bool has_cut(const Covering *work, uint32_t node, const Cut *cut) {
    for (size_t c = work->first_cut[node]; c < work->cuts.count; c++) {
        if (!memcmp(work->cuts.items[c].leaves, cut->leaves, sizeof cut->leaves)) return true;
    }
    return false;
}

static void add_gate_cuts(Covering *work, uint32_t gate) {
    const Node *node = circuit_node(work->circuit, gate);
    const Literal *operands = circuit_operands(work->circuit, node);
    const uint32_t *left = work->first_cut + literal_node(operands[0]),
                   *right = work->first_cut + literal_node(operands[1]);
    const uint8_t flips[2] = {literal_negated(operands[0]) ? UINT8_MAX : 0,
                              literal_negated(operands[1]) ? UINT8_MAX : 0};
    for (uint32_t a = left[0]; a < left[1]; a++) {
        for (uint32_t b = right[0]; b < right[1] && work->cuts.count <= work->first_cut[gate] + MOST_CUTS; b++) {
            Cut cut;
            uint8_t tables[2];
            if (!merge_cuts(work->cuts.items + a, work->cuts.items + b, work->width, &cut, tables)) continue;
            cut.table =
                node->kind == NODE_XOR ? tables[0] ^ tables[1] : (tables[0] ^ flips[0]) & (tables[1] ^ flips[1]);
            if (!has_cut(work, gate, &cut)) ARRAY_PUSH(work->scope, work->cuts, cut);
        }
    }
}

/* A gate that only one output or gate in all reads is expected to keep that reader, and so on. */
static void count_first_readers(Covering *work) {
    const Circuit *circuit = work->circuit;
    for (size_t o = 0; o < circuit->outputs.count; o++) work->sharers[literal_node(circuit->outputs.items[o])]++;
    for (uint32_t n = circuit_node_count(circuit); n-- > 0;) {
        const Node *node = circuit_node(circuit, n);
        for (uint32_t i = 0; work->sharers[n] > 0 && i < node->operand_count; i++) {
            work->sharers[literal_node(circuit_operands(circuit, node)[i])]++;
        }
    }
}

static void enumerate_cuts(Covering *work) {
    for (uint32_t n = 1; n < circuit_node_count(work->circuit); n++) {
        if (n % 4096 == 0) scope_poll(work->scope);
        if (work->sharers[n] > 0) {
            ARRAY_PUSH(work->scope, work->cuts, (Cut){{n}, 1, TABLE_FIRST});
            if (node_is_gate(circuit_node(work->circuit, n))) add_gate_cuts(work, n);
        }
        work->first_cut[n + 1] = (uint32_t)work->cuts.count;
    }
}

static void choose_cut(Covering *work, uint32_t gate) {
    float least = INFINITY;
    for (uint32_t c = work->first_cut[gate] + 1; c < work->first_cut[gate + 1]; c++) {
        const Cut *cut = &work->cuts.items[c];
        const float flow = work->flows[cut->leaves[0]] + work->flows[cut->leaves[1]] + work->flows[cut->leaves[2]];
        if (flow < least) least = flow, work->chosen[gate] = *cut;
    }
    const float area = 1.0F / (float)(1U << MINIMUM(work->loops[gate], COLDEST_LOOP));
    work->flows[gate] = (area + least) / work->sharers[gate];
}

/* Drops the choices that nothing needs, and moves the expected readers towards the true ones. */
static void count_readers(Covering *work) {
    const Circuit *circuit = work->circuit;
    memset(work->readers, 0, circuit->nodes.count * sizeof *work->readers);
    for (size_t o = 0; o < circuit->outputs.count; o++) work->readers[literal_node(circuit->outputs.items[o])]++;
    for (uint32_t n = circuit_node_count(circuit); n-- > 0;) {
        if (!work->readers[n]) work->chosen[n].size = 0;
        for (uint32_t i = 0; i < work->chosen[n].size; i++) work->readers[work->chosen[n].leaves[i]]++;
        work->sharers[n] = (work->sharers[n] + 2 * (float)MAXIMUM(work->readers[n], 1)) / 3;
    }
}

Cut *cover_circuit(Scope *scope, const Unrolled *unrolled, uint32_t width) {
    const uint32_t nodes = circuit_node_count(unrolled->circuit);
    Scope *inner = scope_open(scope);
    Covering work = {.scope = inner,
                     .circuit = unrolled->circuit,
                     .loops = unrolled->loops,
                     .width = width,
                     .first_cut = NEW(inner, uint32_t, nodes + 1),
                     .chosen = NEW(scope, Cut, nodes),
                     .readers = NEW(inner, uint32_t, nodes),
                     .sharers = NEW(inner, float, nodes),
                     .flows = NEW(inner, float, nodes)};
    count_first_readers(&work);
    enumerate_cuts(&work);
    for (uint32_t round = 0; round < FLOW_ROUNDS; round++) {
        scope_poll(inner);
        for (uint32_t n = 1; n < nodes; n++) {
            if (work.first_cut[n + 1] > work.first_cut[n] + 1) choose_cut(&work, n);
        }
        count_readers(&work);
    }
    scope_close(inner);
    return work.chosen;
}
