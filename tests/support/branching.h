/* What the tests of the gate elimination engines share. */
#ifndef GATESAT_TESTS_BRANCHING_H
#define GATESAT_TESTS_BRANCHING_H

#include "tests/support/reference.h"

enum { ELIMINATION_ENGINES = 3 };
/* nurk, savinov, unique */
extern const char *const elimination_engines[ELIMINATION_ENGINES];

/* A job that promises uniqueness (its first setting) and turns the kernel off. */
Job branching_job(Scope *scope, uint32_t threads);
/* Whether the engine finds a solution, which the plain evaluator then checks. Asserts that every branch removed the
 * gates that its vector promises, and that the leaves are within the bound. The job must be a fresh one. */
bool solve_within_bound(Scope *scope, const char *engine, const Circuit *circuit, const Job *job);
uint64_t count_plainly(Scope *scope, const Circuit *circuit);
/* Runs all three engines. Only `unique` may miss a solution, and only one of several. */
void assert_eliminations_right(Scope *scope, const Circuit *circuit, uint64_t solutions, uint32_t threads);

#endif
