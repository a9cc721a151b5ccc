#include "tests/support/truth_tables.h"

#include "circuit/lower.h"

#include <string.h>

enum { BLOCK_WORDS = 32 };

uint64_t *truth_tables(Scope *scope, const Circuit *circuit, Simd simd) {
    const uint32_t inputs = circuit_input_count(circuit);
    const size_t length = truth_word_count(inputs);
    const uint32_t words = (uint32_t)MINIMUM(length, BLOCK_WORDS);
    uint64_t *tables = NEW(scope, uint64_t, circuit->outputs.count * length);
    Scope *inner = scope_open(scope);
    Simulator *simulator =
        simulator_new(inner, circuit->sums.count ? circuit_lower_sums(inner, circuit) : circuit, simd, words);
    for (size_t first = 0; first < length; first += words) {
        for (uint32_t i = 0; i < inputs; i++) {
            uint64_t *input = simulator_input(simulator, i);
            for (uint32_t w = 0; w < words; w++) input[w] = truth_input_word(i, first + w);
        }
        simulator_run(simulator);
        for (uint32_t o = 0; o < circuit_output_count(circuit); o++)
            memcpy(tables + o * length + first, simulator_output(simulator, o), words * sizeof *tables);
    }
    scope_close(inner);
    return tables;
}

void truth_counts(Scope *scope, const Circuit *circuit, Simd simd, uint64_t *counts) {
    const uint32_t inputs = circuit_input_count(circuit);
    const size_t length = truth_word_count(inputs);
    uint64_t *tables = truth_tables(scope, circuit, simd);
    for (uint32_t o = 0; o < circuit_output_count(circuit); o++)
        counts[o] = mpn_popcount(tables + o * length, (mp_size_t)length) >> (inputs < 6 ? 6 - inputs : 0);
    scope_release(tables);
}
