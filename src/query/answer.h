/* What an engine produces. An engine may be stopped at any poll, so an answer is at all times true as far as it goes.
 *
 *   COUNT      counts[o] for each output o. Marginals, a form or samples mean something only once it is finished.
 *   SOLVE      found, and then the assignment.
 *   QBF        found if the player of the outermost level wins (see answer_truth), and then the assignment, in which
 *              only that level's inputs matter. With no inputs, that player is the existential one.
 *   OPTIMIZE   found if the output can be 1, and then best and the assignment; under count_optima counts[0] is how many
 *              assignments reach best. Whatever the job's incumbent rules out (see job.h) may be left out.
 *   SPECTRUM   the spectrum.
 *   MAGNITUDE  counts as laid out below; found if the number is ever above 0, and then best and the assignment.
 */
#ifndef GATESAT_QUERY_ANSWER_H
#define GATESAT_QUERY_ANSWER_H

#include "query/form/form.h"
#include "query/query.h"
#include "query/samples.h"
#include "query/spectrum.h"

/* counts[MAGNITUDE_LENGTHS + k] is the number of assignments whose highest true output is number k. */
enum { MAGNITUDE_SUM, MAGNITUDE_SQUARES, MAGNITUDE_LENGTHS };

typedef struct Drawer Drawer;

typedef struct {
    mpz_ptr counts;
    uint32_t count_length;
    /* COUNT: per output, the weight of the assignments already decided either way, which gives a stopped run its
     * upper bound. Engines may leave it 0, and may then leave counts unfinished only as lower bounds. */
    mpz_ptr decided;
    bool found;
    mpz_ptr best;
    /* OPTIMIZE, for a stopped run: no solution has a higher value, unless it is no better than one that is known. */
    bool has_ceiling;
    mpz_ptr ceiling;
    uint8_t *assignment; /* a 0 or 1 per input */
    Spectrum *spectrum;
    mpz_ptr marginals;
    Form *form;      /* smooth */
    Drawer *drawer;  /* or NULL; see `draws` in query.h */
    Samples samples; /* independent, with chances in proportion to the weights; found says whether there are any */
} Answer;

/* Per input, the output's count with that input 1; 0 for a hidden one. NULL if the query does not ask for them. */
static inline mpz_ptr answer_marginals(const Answer *answer, const Query *query, uint32_t output) {
    return output < query->marginals ? answer->marginals + output * query->circuit->inputs.count : NULL;
}

/* The answer that says nothing yet. */
Answer *answer_new(Scope *scope, const Query *query);
/* Marks everything as decided, once an engine has returned. */
void answer_complete(Answer *answer, const Query *query);

/* The value of a QBF from its answer, and the reverse. */
bool answer_truth(const Answer *answer, const Query *query);
void answer_set_truth(Answer *answer, const Query *query, bool truth);

/* Takes note of an assignment with this value, and of `ties` more that reach it (NULL for none), unless the answer
 * has a better one. For OPTIMIZE and MAGNITUDE. Returns whether best rose. */
bool answer_offer(Answer *answer, const Query *query, mpz_srcptr value, const uint8_t *assignment, mpz_srcptr ties);

/* Takes note of a proved ceiling. Returns whether it is lower than the answer had. */
bool answer_lower_ceiling(Answer *answer, mpz_srcptr ceiling);

/* Adds to `total` the answer to part = query_restrict(query, values). Parts must be disjoint, and may fix only
 * splittable inputs. NULL values mean that the part is over the same inputs. A part of a QBF must be finished; others
 * may be stopped ones. Any thread may call this, one at a time, with a scope of its own. */
void answer_absorb(Scope *scope, Answer *total, const Query *query, const uint8_t *values, const Answer *part,
                   const Query *part_query);

/* The same for a part in which `values` fixes only inputs that nothing reads, and which stands for all their values. */
void answer_absorb_unused(Scope *scope, Answer *total, const Query *query, const uint8_t *values, const Answer *part,
                          const Query *part_query);
/* Takes from a stopped answer to the same query whatever it has proved beyond `total`. */
void answer_keep_proved(Answer *total, const Query *query, const Answer *stopped);

/* Whether no further part can change the answer. */
bool answer_is_settled(const Answer *answer, const Query *query);

/* Whether the plain evaluator confirms the assignment and its value, if there is one. */
bool answer_is_confirmed(Scope *scope, const Answer *answer, const Query *query);
/* Fails with STATUS_INTERNAL unless it does. */
void answer_verify(Scope *scope, const Answer *answer, const Query *query);

#endif
