/* Circuits inside a SAT solver. */
#ifndef GATESAT_SAT_ENCODE_H
#define GATESAT_SAT_ENCODE_H

#include "circuit/clauses.h"
#include "sat/solver.h"

/* An encoder whose clauses go to the solver. */
Encoder *sat_encoder(Scope *scope, SatSolver *solver, const Circuit *circuit);
/* After SAT_SATISFIABLE: a 0 or 1 for each input; 0 for those never encoded. */
void sat_read_assignment(const SatSolver *solver, const Encoder *encoder, const Circuit *circuit, uint8_t *assignment);

#endif
