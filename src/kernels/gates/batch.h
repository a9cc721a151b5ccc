/* Bit-sliced evaluation of many batches of patterns that the caller writes, as in simulate.h, but by machine code when
 * there is enough work to pay for it. The circuit has no sum gates. */
#ifndef GATESAT_KERNELS_GATES_BATCH_H
#define GATESAT_KERNELS_GATES_BATCH_H

#include "kernels/simd.h"

/* Shared by threads. */
typedef struct BatchCode BatchCode;
/* One thread's signals. */
typedef struct Batch Batch;

/* What so many words in all will take on one thread, compiling included. */
double batch_seconds(const Circuit *circuit, Simd simd, double total_words);
/* The circuit must outlive the code. The job's setting "interpret" rules out machine code. */
BatchCode *batch_compile(Scope *scope, const Circuit *circuit, const Job *job, double total_words);

/* Each signal gets `words` words, a whole number of cache lines. */
Batch *batch_new(Scope *scope, const BatchCode *code, uint32_t words);
/* Where the caller writes an input's words. No run changes them. */
uint64_t *batch_input(Batch *batch, uint32_t input);
void batch_run(Batch *batch);
const uint64_t *batch_output(const Batch *batch, uint32_t output);

#endif
