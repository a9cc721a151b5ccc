#include "kernels/simulate.h"

#include "circuit/lower.h"
#include "kernels/simulate_vector.h"

#include <assert.h>
#include <string.h>

/* Slot 0 is the constant false; the inputs follow, then the outputs, then the gates. */
struct Simulator {
    SimulateSteps *simulate;
    SimulationStep *steps;
    size_t step_count;
    uint32_t *slot_of; /* per node */
    uint32_t first_output;
    size_t slot_words;
    uint64_t *slots;
};

typedef struct {
    uint32_t *readers; /* per node, those still to come */
    uint32_t *vacant;
    uint32_t vacant_count;
    uint32_t slot_count;
} SlotPool;

static void add_step(Simulator *simulator, uint32_t target, uint32_t left, uint32_t right, bool is_xor) {
    simulator->steps[simulator->step_count++] = (SimulationStep){target, left, right, is_xor};
}

static uint32_t operand_of(const Simulator *simulator, Literal literal) {
    return 2 * simulator->slot_of[literal_node(literal)] + literal_negated(literal);
}

static void add_gate(Simulator *simulator, const Circuit *circuit, uint32_t gate, SlotPool *pool, Keeping keeping) {
    const Node *node = circuit_node(circuit, gate);
    const Literal *operands = circuit_operands(circuit, node);
    const uint32_t target = pool->vacant_count ? pool->vacant[--pool->vacant_count] : pool->slot_count++;
    simulator->slot_of[gate] = target;
    for (uint32_t i = 1; i < node->operand_count; i++) {
        const uint32_t left = i == 1 ? operand_of(simulator, operands[0]) : 2 * target;
        add_step(simulator, target, left, operand_of(simulator, operands[i]), node->kind == NODE_XOR);
    }
    for (uint32_t i = 0; keeping == KEEP_OUTPUTS && i < node->operand_count; i++) {
        const uint32_t read = literal_node(operands[i]);
        if (--pool->readers[read] || !node_is_gate(circuit_node(circuit, read))) continue;
        pool->vacant[pool->vacant_count++] = simulator->slot_of[read];
    }
}

Simulator *simulator_new(Scope *scope, const Circuit *circuit, Simd simd, uint32_t words, Keeping keeping) {
    assert(!circuit->sums.count && words);
    const uint32_t outputs = circuit_output_count(circuit);
    Simulator *simulator = NEW(scope, Simulator, 1);
    simulator->simulate = SIMD_PICK(simd_resolve(simd), simulate_steps);
    simulator->steps = NEW(scope, SimulationStep, circuit->operands.count - circuit_gate_count(circuit) + outputs);
    simulator->slot_of = NEW(scope, uint32_t, circuit->nodes.count);
    simulator->first_output = 1 + circuit_input_count(circuit);
    SlotPool pool = {circuit_fan_outs(scope, circuit), NEW(scope, uint32_t, circuit->nodes.count), 0,
                     simulator->first_output + outputs};
    for (uint32_t o = 0; o < outputs; o++) pool.readers[literal_node(circuit->outputs.items[o])]++;
    for (uint32_t n = 1; n < circuit_node_count(circuit); n++) {
        const Node *node = circuit_node(circuit, n);
        if (node_is_gate(node)) {
            add_gate(simulator, circuit, n, &pool, keeping);
        } else {
            simulator->slot_of[n] = 1 + node->index;
        }
    }
    for (uint32_t o = 0; o < outputs; o++) {
        add_step(simulator, simulator->first_output + o, operand_of(simulator, circuit->outputs.items[o]), 0, true);
    }
    scope_release(pool.readers);
    scope_release(pool.vacant);
    simulator->slot_words = ((size_t)words + LINE_WORDS - 1) / LINE_WORDS * LINE_WORDS;
    simulator->slots = scope_allocate_aligned(scope, pool.slot_count, simulator->slot_words * sizeof(uint64_t));
    return simulator;
}

uint64_t *simulator_input(Simulator *simulator, uint32_t input) {
    return simulator->slots + (1 + input) * simulator->slot_words;
}

void simulator_run(Simulator *simulator) {
    simulator->simulate(simulator->steps, simulator->step_count, simulator->slots, simulator->slot_words);
}

const uint64_t *simulator_output(const Simulator *simulator, uint32_t output) {
    return simulator->slots + (simulator->first_output + output) * simulator->slot_words;
}

const uint64_t *simulator_node(const Simulator *simulator, uint32_t node) {
    return simulator->slots + simulator->slot_of[node] * simulator->slot_words;
}

enum { BLOCK_INPUTS = 11 };

/* A pass over the truth table, a block of words at a time. */
typedef struct {
    Scope *scope;
    Simulator *simulator;
    uint32_t inputs;
    uint32_t words;
    uint64_t first_word; /* of the block just evaluated */
    uint64_t next_word;
} Blocks;

static Blocks blocks_open(Scope *parent, const Circuit *circuit, Simd simd) {
    Scope *scope = scope_open(parent);
    const uint32_t inputs = circuit_input_count(circuit);
    const uint32_t words = (uint32_t)truth_word_count(MINIMUM(inputs, BLOCK_INPUTS));
    assert(inputs < 64);
    if (circuit->sums.count) circuit = circuit_lower_sums(scope, circuit);
    return (Blocks){scope, simulator_new(scope, circuit, simd, words, KEEP_OUTPUTS), inputs, words, 0, 0};
}

static bool blocks_next(Blocks *blocks) {
    if (blocks->next_word == truth_word_count(blocks->inputs)) return false;
    const uint64_t first = blocks->next_word;
    const uint64_t changed = first ? (first ^ blocks->first_word) << 6 : UINT64_MAX;
    for (uint32_t i = 0; i < blocks->inputs; i++) {
        if (!(changed >> i & 1)) continue;
        uint64_t *words = simulator_input(blocks->simulator, i);
        for (uint32_t w = 0; w < blocks->words; w++) words[w] = truth_input_word(i, first + w);
    }
    scope_poll(blocks->scope);
    simulator_run(blocks->simulator);
    blocks->first_word = first;
    blocks->next_word += blocks->words;
    return true;
}

uint64_t *truth_tables(Scope *scope, const Circuit *circuit, Simd simd) {
    const size_t length = truth_word_count(circuit_input_count(circuit));
    uint64_t *tables = scope_allocate(scope, circuit->outputs.count, length * sizeof(uint64_t));
    Blocks blocks = blocks_open(scope, circuit, simd);
    while (blocks_next(&blocks)) {
        for (uint32_t o = 0; o < circuit_output_count(circuit); o++) {
            memcpy(tables + o * length + blocks.first_word, simulator_output(blocks.simulator, o),
                   blocks.words * sizeof(uint64_t));
        }
    }
    scope_close(blocks.scope);
    return tables;
}

void truth_counts(Scope *scope, const Circuit *circuit, Simd simd, uint64_t *counts) {
    CountOnes *count = SIMD_PICK(simd_resolve(simd), count_ones);
    Blocks blocks = blocks_open(scope, circuit, simd);
    const uint32_t repeats = blocks.inputs < 6 ? 6 - blocks.inputs : 0;
    for (uint32_t o = 0; o < circuit_output_count(circuit); o++) counts[o] = 0;
    while (blocks_next(&blocks)) {
        for (uint32_t o = 0; o < circuit_output_count(circuit); o++) {
            counts[o] += count(simulator_output(blocks.simulator, o), blocks.words) >> repeats;
        }
    }
    scope_close(blocks.scope);
}

bool truth_first_solution(Scope *scope, const Circuit *circuit, Simd simd, uint8_t *assignment) {
    Blocks blocks = blocks_open(scope, circuit, simd);
    const uint64_t *words = simulator_output(blocks.simulator, 0);
    bool found = false;
    while (!found && blocks_next(&blocks)) {
        uint32_t w = 0;
        while (w < blocks.words && !words[w]) w++;
        found = w < blocks.words;
        if (!found) continue;
        const uint64_t pattern = (blocks.first_word + w) * 64 + (uint64_t)__builtin_ctzll(words[w]);
        for (uint32_t i = 0; i < blocks.inputs; i++) assignment[i] = pattern >> i & 1;
    }
    scope_close(blocks.scope);
    return found;
}
