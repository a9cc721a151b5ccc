/* Brute force with the plain evaluator: the truth that engines are tested against. */
#ifndef GATESAT_TESTS_REFERENCE_H
#define GATESAT_TESTS_REFERENCE_H

#include "query/job.h"

/* For at most about 16 inputs. */
Answer *reference_answer(Scope *scope, const Query *query);
/* Asserts that two finished answers agree, apart from their assignments. */
void assert_same_answer(Scope *scope, const Query *query, const Answer *actual, const Answer *expected);
/* Asserts that a finished answer is right, its assignment included. */
void assert_answer_right(Scope *scope, const Query *query, const Answer *answer);

/* A job on this many threads, with statistics, that can ask other engines. */
Job test_job(Scope *scope, uint32_t threads);
/* A statistic of the job; 0 if it was never reported. */
double test_statistic(const Job *job, const char *name);
/* Runs the engine and asserts that it is right. Returns false if it refuses the query. */
bool assert_engine_right(Scope *scope, const char *engine, const Query *query, const Job *job);

#endif
