/* COUNT queries in the shape that the CNF reader gives them: one AND over clauses of inputs. */
#ifndef GATESAT_TESTS_CLAUSE_QUERIES_H
#define GATESAT_TESTS_CLAUSE_QUERIES_H

#include "query/query.h"
#include "support/random.h"

/* Its output is true, until clauses are joined to that. */
Circuit *circuit_with_inputs(Scope *scope, uint32_t count);
/* The Tseitin encoding of the first output, with its variables renamed and flipped and its clauses shuffled. */
Query generate_encoding(Scope *scope, Random *random, const Circuit *circuit);
/* Random clauses, parities and tabulated gates of up to `widest` variables each, `parts` of them in all. */
Query generate_clauses(Scope *scope, Random *random, uint32_t variables, uint32_t parts, uint32_t widest);
/* Gives random weights to some inputs only, and 1 to the rest. */
void generate_some_weights(Scope *scope, Random *random, Query *query);

#endif
