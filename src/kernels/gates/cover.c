/* Cut enumeration, area flow and exact area, as in technology mapping for FPGAs (Mishchenko, Chatterjee and Brayton,
 * 2007). The area of a gate is how often it runs. */
#include "kernels/gates/cover.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_CUTS = 8, EXACT_LEVELS = 2, COLDEST_LOOP = 16 };

typedef struct {
    Scope *scope;
    const Circuit *circuit;
    const uint32_t *loops;
    uint32_t width;
    ARRAY(Cut) cuts;     /* node by node; each node's first is the node itself */
    uint32_t *first_cut; /* per node, and one more */
    Cut *chosen;
    uint32_t *readers; /* outputs and needed gates: at first by their operands, then by their chosen cuts */
    bool *needed;
    float *flows;     /* per node, the share of its cone's area that each of its readers bears */
    uint32_t *visits; /* per node, the last costing that met it */
    uint32_t visit;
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

static void count_operand_readers(Covering *work) {
    const Circuit *circuit = work->circuit;
    for (size_t o = 0; o < circuit->outputs.count; o++) work->readers[literal_node(circuit->outputs.items[o])]++;
    for (uint32_t n = circuit_node_count(circuit); n-- > 0;) {
        const Node *node = circuit_node(circuit, n);
        for (uint32_t i = 0; work->readers[n] && i < node->operand_count; i++) {
            work->readers[literal_node(circuit_operands(circuit, node)[i])]++;
        }
    }
}

static void enumerate_cuts(Covering *work) {
    for (uint32_t n = 1; n < circuit_node_count(work->circuit); n++) {
        if (n % 4096 == 0) scope_poll(work->scope);
        if (work->readers[n]) {
            ARRAY_PUSH(work->scope, work->cuts, (Cut){{n}, 1, TABLE_FIRST});
            if (node_is_gate(circuit_node(work->circuit, n))) add_gate_cuts(work, n);
        }
        work->first_cut[n + 1] = (uint32_t)work->cuts.count;
    }
}

static float area_of(const Covering *work, uint32_t gate) {
    return 1.0F / (float)(1U << MINIMUM(work->loops[gate], COLDEST_LOOP));
}

static bool has_choice(const Covering *work, uint32_t node) {
    return work->first_cut[node + 1] > work->first_cut[node] + 1;
}

static void choose_by_flow(Covering *work, uint32_t gate) {
    float least = INFINITY;
    for (uint32_t c = work->first_cut[gate] + 1; c < work->first_cut[gate + 1]; c++) {
        const Cut *cut = &work->cuts.items[c];
        const float flow = work->flows[cut->leaves[0]] + work->flows[cut->leaves[1]] + work->flows[cut->leaves[2]];
        if (flow < least) least = flow, work->chosen[gate] = *cut;
    }
    work->flows[gate] = (area_of(work, gate) + least) / (float)work->readers[gate];
}

/* Finds the gates that the choices need. */
static void count_cut_readers(Covering *work) {
    const Circuit *circuit = work->circuit;
    memset(work->readers, 0, circuit->nodes.count * sizeof *work->readers);
    for (size_t o = 0; o < circuit->outputs.count; o++) work->readers[literal_node(circuit->outputs.items[o])]++;
    for (uint32_t n = circuit_node_count(circuit); n-- > 0;) {
        work->needed[n] = work->readers[n] || !has_choice(work, n);
        for (uint32_t i = 0; work->needed[n] && i < work->chosen[n].size; i++)
            work->readers[work->chosen[n].leaves[i]]++;
    }
}

/* ---- Exact area, within a few levels of each gate so that long chains stay linear ---- */

static void release(Covering *work, const Cut *cut, uint32_t levels) {
    for (uint32_t i = 0; i < cut->size; i++) {
        const uint32_t leaf = cut->leaves[i];
        if (--work->readers[leaf] || !levels || !has_choice(work, leaf)) continue;
        work->needed[leaf] = false;
        release(work, &work->chosen[leaf], levels - 1);
    }
}

static void acquire(Covering *work, const Cut *cut) {
    for (uint32_t i = 0; i < cut->size; i++) {
        const uint32_t leaf = cut->leaves[i];
        work->readers[leaf]++;
        if (work->needed[leaf]) continue;
        work->needed[leaf] = true;
        acquire(work, &work->chosen[leaf]);
    }
}

/* What acquiring the cut would add; infinite if that goes too deep. */
static float added_area(Covering *work, const Cut *cut, uint32_t levels) {
    float area = 0;
    for (uint32_t i = 0; i < cut->size; i++) {
        const uint32_t leaf = cut->leaves[i];
        if (work->needed[leaf] || work->visits[leaf] == work->visit) continue;
        if (!levels) return INFINITY;
        work->visits[leaf] = work->visit;
        area += area_of(work, leaf) + added_area(work, &work->chosen[leaf], levels - 1);
    }
    return area;
}

/* Ties go to the later cut, which reaches further back and may leave a shared gate to a reader that can drop it. */
static void choose_by_area(Covering *work, uint32_t gate) {
    if (work->needed[gate]) release(work, &work->chosen[gate], EXACT_LEVELS);
    float least = FLT_MAX;
    for (uint32_t c = work->first_cut[gate] + 1; c < work->first_cut[gate + 1]; c++) {
        work->visit++;
        const float area = added_area(work, &work->cuts.items[c], 2 * EXACT_LEVELS);
        if (area <= least) least = area, work->chosen[gate] = work->cuts.items[c];
    }
    if (work->needed[gate]) acquire(work, &work->chosen[gate]);
}

static void choose_all(Covering *work, void (*choose)(Covering *, uint32_t)) {
    for (uint32_t n = 1; n < circuit_node_count(work->circuit); n++) {
        if (n % 4096 == 0) scope_poll(work->scope);
        if (has_choice(work, n)) choose(work, n);
    }
    count_cut_readers(work);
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
                     .needed = NEW(inner, bool, nodes),
                     .visits = NEW(inner, uint32_t, nodes),
                     .flows = NEW(inner, float, nodes)};
    count_operand_readers(&work);
    enumerate_cuts(&work);
    choose_all(&work, choose_by_flow);
    choose_all(&work, choose_by_area);
    for (uint32_t n = 0; n < nodes; n++) {
        if (!work.needed[n]) work.chosen[n].size = 0;
    }
    scope_close(inner);
    return work.chosen;
}
