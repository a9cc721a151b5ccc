/* The plain evaluator, against which every assignment and every engine is checked. */
#ifndef GATESAT_CIRCUIT_EVALUATE_H
#define GATESAT_CIRCUIT_EVALUATE_H

#include "circuit/circuit.h"

/* Fills `values`, a 0 or 1 per node, from `assignment`, a 0 or 1 per input. Read them with literal_value. */
void circuit_evaluate(const Circuit *circuit, const uint8_t *assignment, uint8_t *values);
/* The number that the outputs spell under these node values, first output lowest. */
void circuit_output_number(const Circuit *circuit, const uint8_t *values, mpz_ptr number);

#endif
