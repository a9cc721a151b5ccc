/* What the files of the backtracker share. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_BACKTRACK_CLIMBER_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_BACKTRACK_CLIMBER_H

#include "engines/tuned/components/backtrack/backtrack.h"
#include "engines/tuned/components/trace.h"
#include "formula/solver/solver.h"
#include "kernels/clause_fields/clause_fields_vector.h"
#include "support/random.h"

#include <string.h>

#define SECONDS_PER_FIELD_STEP 1e-9

/* A state on the path from the root, and the branch that leads on from it. */
typedef struct {
    Literal literal;
    bool last;           /* whether no branch comes after this one */
    uint64_t first_step; /* of the first branch */
} Rung;

typedef struct Tiling Tiling;

/* One thread's path. States up to `depth` count; those above, up to `height`, look for a model of that at `depth`. */
typedef struct {
    _Alignas(64) FieldWork work;
    Scope *scope; /* of the thread, while it counts */
    const FieldKernel *kernel;
    uint64_t *states;
    Rung *rungs;
    uint32_t depth, height;
    uint64_t *model; /* the last state found with all fields satisfied; binary clauses alone cannot fail then */
    mpz_ptr sums;    /* per depth, of the branches that are done */
    mpz_ptr total, scratch;
    Tracer *tracer;   /* or NULL */
    Indices noticed;  /* for the tracer, with room for every variable */
    mpz_ptr prefixes; /* per depth below `prefixed`, the weight of the state's true literals */
    uint32_t prefixed;
    mpz_ptr credits; /* for marginals: per variable, the count with it true and the count with it free; or NULL */
    Tiling *tiling;  /* for samples, or NULL */
    uint32_t split;  /* the states below this depth are too large for a tile */
    bool busy, checking;
    uint64_t nodes, next_pardon;
    TailMarginals tail; /* of the last leaf, if it has credits */
} Climber;

struct Backtracker {
    Scope *scope;
    const Job *job;
    const Formula *formula;
    Explanation *explanation;
    uint32_t threads;
    Trace *trace; /* or NULL */
    Fields fields;
    uint64_t *root; /* NULL if propagation refutes the formula */
    bool projected, has_weights;
    Climber *climbers; /* per thread, and one more for sampling */
    Random random;
    double samples, sampled_steps;
    uint64_t last_sampling_step;
    /* A branch that waits for a thread, and the threads that have one. Under the lock. */
    uint64_t *spare;
    bool has_spare;
    uint32_t busy_count;
    pthread_mutex_t *lock;
    pthread_cond_t *change;
    atomic_bool wanted, resting;
    uint64_t stage_steps;
};

/* Lays out the fields, and returns a state in which nothing is assigned; NULL if they are too many or too long. */
uint64_t *fields_lay_out(Scope *scope, const Formula *formula, Fields *fields);

static inline uint64_t *fields_new_rows(Scope *scope, const Fields *fields, size_t count) {
    return scope_allocate_aligned(scope, count * fields->words, sizeof(uint64_t));
}

static inline void fields_copy(const Fields *fields, uint64_t *target, const uint64_t *source) {
    memcpy(target, source, fields->words * sizeof *target);
}

static inline uint64_t *climber_state(const Climber *climber, uint32_t depth) {
    return climber->states + (size_t)depth * climber->work.fields->words;
}

/* The next state is this one with the literal true. False on a conflict. */
static inline bool climber_step(Climber *climber, uint32_t depth, Literal literal) {
    climber->nodes++;
    return climber->kernel->assign(&climber->work, climber_state(climber, depth + 1), climber_state(climber, depth),
                                   literal);
}

/* ---- climber.c ---- */

/* What to branch on when counting; 0 at a leaf. *tail is the leaf's count if the kernel found it, and otherwise 0. */
Literal climber_pick(Climber *climber, bool projected, uint64_t *tail);
void climber_begin_check(Climber *climber);
/* Looks for a model of the state at `depth`, until the steps reach the limit. It can be taken up again. */
SatOutcome climber_check(Climber *climber, uint64_t last_step);
/* Counts the state at depth 0 into `total`, until the steps reach the limit or it is not busy. */
void climber_count(const Backtracker *backtracker, Climber *climber, uint64_t last_step);
/* The sum times the weights of the literals that are true in the state below this depth, if there is one. Valid until
 * the scratch is used. */
mpz_srcptr climber_in_full(const Backtracker *backtracker, Climber *climber, uint32_t depth, mpz_srcptr sum);

/* ---- credits.c: marginals ---- */

/* They are shared out by division, so no variable's weights may cancel. */
bool credits_serve(const Formula *formula);
/* Each takes the sum of the current state: without the literals that were made true on the way to it, and with them. */
void credit_leaf(const Backtracker *backtracker, Climber *climber, mpz_srcptr sum, bool is_tail);
void credit_assigned(const Backtracker *backtracker, Climber *climber, mpz_srcptr sum);
void credits_collect(const Backtracker *backtracker, mpz_srcptr count, mpz_ptr marginals);

/* ---- tiles.c: samples ---- */

/* It lies in the storage, and takes the tiles of one thread. */
Tiling *tiling_new(Scope *storage, const Formula *formula);
void tiling_add(Tiling *tiling, Scope *scope, const Fields *fields, const uint64_t *state, mpz_srcptr count);
/* Splits the states that have taken too long to become tiles. */
void tiling_split(const Backtracker *backtracker, Climber *climber);
Drawer *tiling_finish(Tiling *tiling, const Job *job);

#endif
