/* Answers one question on all threads. */
#ifndef GATESAT_ENGINES_TUNED_HALVES_MEET_H
#define GATESAT_ENGINES_TUNED_HALVES_MEET_H

#include "engines/tuned/halves/lists.h"
#include "query/picks.h"

/* The best profit, which is 0 if the goal has none, and how many assignments to the used inputs have it. */
typedef struct {
    mpz_ptr count; /* under GOAL_ANY, only whether it is 0 matters */
    mpz_ptr profit;
    uint8_t *assignment; /* one of them, unless they are only counted */
    Rank *marginals;     /* per input, as far as the question asks for them */
} Outcome;

/* Progress is reported as if this were question `number` of `total`. */
Outcome meet(Scope *scope, const Question *question, const Job *job, size_t number, size_t total);

#endif
