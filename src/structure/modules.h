/* A module is a gate through which alone the outputs depend on everything below it. */
#ifndef GATESAT_STRUCTURE_MODULES_H
#define GATESAT_STRUCTURE_MODULES_H

#include "circuit/circuit.h"

/* The nodes of the smallest modules that some gate reads and that have at least this many inputs, and this many wires
 * for each input. They share nothing. The circuit has no objective. */
Indices circuit_modules(Scope *scope, const Circuit *circuit, uint32_t least_inputs, uint32_t wires_per_input);

#endif
