/* A question about a circuit, with no names or formats left in it. */
#ifndef GATESAT_QUERY_QUERY_H
#define GATESAT_QUERY_QUERY_H

#include "circuit/rewrite.h"

/* All but the first and the last have exactly one output. See answer.h for what each must produce. */
typedef enum {
    QUERY_COUNT,    /* for each output, how many assignments make it 1 */
    QUERY_SOLVE,    /* whether one does */
    QUERY_QBF,      /* whether the output is true under the quantifiers */
    QUERY_OPTIMIZE, /* the largest objective where the output is 1 */
    QUERY_SPECTRUM, /* how often each objective value occurs where the output is 1 */
    QUERY_MAGNITUDE /* the sum, sum of squares and maximum of the number that the outputs spell: for `compare` */
} QueryKind;

/* The circuit may have no inputs, unused inputs, and outputs that are constants, inputs or repeats. It has an
 * objective for QUERY_OPTIMIZE and QUERY_SPECTRUM only. */
typedef struct {
    QueryKind kind;
    const Circuit *circuit;
    /* COUNT, or NULL: per input, whether it is projected away. What is counted then are the assignments to the other
     * inputs that some assignment to the hidden ones completes. */
    const bool *hidden;
    /* COUNT, or NULL: weights[2 * i + b] is the factor, of any sign, for input i having value b. Hidden inputs' weights
     * are ignored. */
    const mpz_srcptr *weights;
    /* QBF: per input, its block. Even is existential, odd universal, lower is further out. Numbers may be skipped. */
    const uint32_t *levels;
    /* OPTIMIZE: also count the assignments that reach the optimum. */
    bool count_optima;
    /* MAGNITUDE: the planner has already merged equal gates, or found that it would not pay. */
    bool prepared;
    /* COUNT: so many outputs, from the first, also get their marginals. */
    uint32_t marginals;
    /* COUNT with one output, and only for an engine that says it can: in place of the count, a compiled form that has
     * at least the solutions whose weight is not 0; or this many samples. */
    bool compiles;
    uint32_t samples;
    /* If not 0, that form is wanted only for batches of so many samples. A drawer may take its place. */
    uint32_t draws;
    /* Each OR of that form must decide on an input, and none on a gate. */
    bool decides_inputs;
} Query;

/* Among the shown inputs. */
bool query_has_negative_weight(const Query *query);
static inline bool query_hides(const Query *query, size_t input) { return query->hidden && query->hidden[input]; }

/* The command that asks this kind of query. */
const char *query_kind_name(QueryKind kind);
/* Whether what a stopped run has found is of use: bounds on a count, or a best assignment so far. */
static inline bool query_has_partial_answers(const Query *query) {
    return query->kind == QUERY_COUNT || query->kind == QUERY_OPTIMIZE;
}
/* The query about the inputs that `values` leaves VALUE_FREE, renumbered in order. */
Query query_restrict(Scope *scope, const Query *query, const uint8_t *values);
/* The lowest level of any input of a QBF; 0 if it has none. */
uint32_t query_outermost_level(const Query *query);
/* The same prefix with no level skipped, so that neighbouring blocks of one player become one. */
const uint32_t *levels_merge(Scope *scope, const uint32_t *levels, size_t count);
/* Whether answers with this input fixed to 0 and to 1 can be combined: not if it is hidden or in an inner block. */
bool *query_splittable_inputs(Scope *scope, const Query *query);
/* The product of the weights of the inputs that `values` fixes. */
void query_fixed_weight(const Query *query, const uint8_t *values, mpz_ptr product);
/* What the constant true would count. */
void query_total_weight(const Query *query, mpz_ptr total);
/* The same over only the inputs that `values` fixes, whatever it fixes them to. */
void query_total_weight_of(const Query *query, const uint8_t *values, mpz_ptr total);

#endif
