#include "kernels/gates/cost.h"

#include <math.h>

Machine cost_machine(Backend backend, Simd simd) {
    /* AVX-512, AVX2, portable. */
    static const Machine machines[][3] = {
        [BACKEND_SIMULATOR] = {{11, 1, 3.5e-9, INFINITY}, {11, 1, 5e-9, INFINITY}, {11, 1, 9e-9, INFINITY}},
        [BACKEND_INTERPRETER] = {{INTERPRETER_LANES, 0.45, 3e-9, 500},
                                 {INTERPRETER_LANES, 0.9, 4e-9, 1000},
                                 {INTERPRETER_LANES, 0.9, 7e-9, 1000}},
        [BACKEND_MACHINE_CODE] = {{9, 0.45, 0.23e-9, 1500}, {8, 0.9, 0.16e-9, 1500}},
    };
    return machines[backend][simd - SIMD_AVX512];
}

double cost_of_setup(Backend backend, double gates) {
    return backend == BACKEND_SIMULATOR ? 2e-6 + gates * 15e-9 : 40e-6 + gates * 0.35e-6;
}

double cost_of_block(const Machine *machine, double operations) {
    const double slowdown = fmin(fmax(0.7 + 0.3 * operations / machine->cached_operations, 1), 1.8);
    return 25e-9 + operations * machine->operation_seconds * slowdown;
}
