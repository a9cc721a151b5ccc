/* What the backends cost. The figures were measured on one processor; only their ratios steer any choice. */
#ifndef GATESAT_KERNELS_GATES_COST_H
#define GATESAT_KERNELS_GATES_COST_H

#include "kernels/simd.h"

enum { INTERPRETER_LANES = 11 };

typedef enum {
    BACKEND_SIMULATOR, /* no compiling, and so no unrolling or hoisting */
    BACKEND_INTERPRETER,
    BACKEND_MACHINE_CODE
} Backend;

typedef struct {
    uint32_t lanes; /* the inputs that vary within the operands of one operation */
    double operations_per_gate;
    double operation_seconds;
    double cached_operations; /* beyond these, a block falls out of the first caches for code and data */
} Machine;

/* For a resolved Simd. There is no portable machine code. */
Machine cost_machine(Backend backend, Simd simd);
double cost_of_setup(Backend backend, double gates);
double cost_of_block(const Machine *machine, double operations);

#endif
