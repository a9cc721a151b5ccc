#ifndef GATESAT_KERNELS_GATES_BATCH_VECTOR_H
#define GATESAT_KERNELS_GATES_BATCH_VECTOR_H

#include "kernels/gates/machine_code.h"

/* Code whose lane inputs are the circuit's, and the signals that it is run on. */
typedef struct {
    const MachineCode *code;
    uint64_t *slots;
    uint32_t first_table_slot;
    Indices read_inputs;
    uint32_t output_count;
    size_t words; /* of a signal */
    size_t pitch; /* from one signal to the next */
    uint64_t *inputs;
    uint64_t *outputs;
} BatchSignals;

/* Runs the code once for each vector of the signals. */
typedef void RunSignals(const BatchSignals *signals);
SIMD_DECLARE(RunSignals, run_signals);

#endif
