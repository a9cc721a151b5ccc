/* Which inputs the work in a circuit depends on, for up to 64 chosen inputs. */
#ifndef GATESAT_KERNELS_GATES_CONES_H
#define GATESAT_KERNELS_GATES_CONES_H

#include "circuit/circuit.h"

enum { MOST_TRACKED = 64 };

/* So many two-input gates depend on exactly these of the tracked inputs. */
typedef struct {
    uint64_t inputs; /* bit k stands for tracked[k] */
    uint64_t gates;
} Dependence;

typedef struct {
    ARRAY(Dependence) classes;
    uint64_t sizes[MOST_TRACKED]; /* the gates that depend on each tracked input */
} Cones;

/* About how many two-input gates the circuit, with its objective, would be lowered to. */
uint64_t cones_total_gates(const Circuit *circuit);
Cones cones_measure(Scope *scope, const Circuit *circuit, const uint32_t *tracked, uint32_t count);

#endif
