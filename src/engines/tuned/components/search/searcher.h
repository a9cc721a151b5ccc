/* What the files of the search share: the search itself, and the state of one of its threads. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_SEARCH_SEARCHER_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_SEARCH_SEARCHER_H

#include "engines/tuned/components/search/cache.h"
#include "engines/tuned/components/search/dense.h"
#include "engines/tuned/components/search/search.h"
#include "engines/tuned/components/search/small.h"
#include "engines/tuned/components/trace.h"
#include "formula/solver/solver.h"

enum { CLAIM_SLOTS = 1 << 14, FEWEST_SHARED_VARIABLES = 24 };

/* The second branch of a component, which one thread counts for another. It lies in the giver's memory. */
typedef struct Errand Errand;
struct Errand {
    const Errand *parent; /* the one that the giver was on, or NULL */
    Literals trail;       /* the giver's, above the branch */
    Literal literal;
    Component component;
    Blocks blocks;
    mpz_ptr count;
    bool done; /* under the search's lock */
};

typedef enum {
    STEP_DECIDE,
    STEP_EXTEND,   /* the solver still looks for a model of the branch */
    STEP_MULTIPLY, /* the branch has components left to count */
    STEP_WAIT      /* for the second branch, which was given away */
} Step;

/* A component that is being counted. The lowest frame of the first thread, and that of an errand, have one branch. */
typedef struct {
    Component component;
    uint64_t hash;
    Literal literal; /* of the current branch */
    Step step;
    bool whole;                     /* whether both branches count, so that the sum may be cached */
    bool second;                    /* whether the current branch is the last */
    bool given;                     /* whether the second branch is in `gift` */
    bool claimed;                   /* whether its slot among the claims is to be released */
    uint32_t level;                 /* the solver's, before and after */
    size_t first_component, height; /* the splitter's, before the current branch was split */
    Errand *errand;                 /* the latest that the thread took, at this frame or below */
    /* These stay with the place on the stack. */
    mpz_ptr sum, product;
    Errand *gift;
} Frame;

typedef struct {
    Scope *scope; /* a fork that outlasts the stages, so that the search can be taken up where it was */
    Search *search;
    Solver *solver;
    Splitter splitter;
    Dense dense;
    Small small;
    Tracer *tracer;      /* or NULL */
    ARRAY(Frame) frames; /* those from `depth` on are spare */
    size_t depth;
    uint32_t *pulls; /* per variable, while a branch is chosen */
    mpz_ptr scratch;
    uint64_t next_poll, last_tick, next_offer;
    uint64_t decisions, conflicts, hits, dense_components, errands;
    /* Under the search's lock. */
    bool hungry;
    const Errand *awaited; /* a hungry thread takes only parts of this; any if NULL */
    Errand *offered;
} Searcher;

struct Search {
    Scope *scope;
    const Job *job;
    const Orderer *orderer;
    const uint32_t *origins; /* variable v + 1 here is the orderer's origins[v] */
    const Formula *formula;
    const Incidence *incidence;
    Cache *cache;
    Trace *trace;      /* or NULL */
    Stubs *stubs;      /* or NULL */
    float *priorities; /* per variable */
    bool *phases;      /* of a model, once there is one */
    Searcher **searchers;
    uint64_t stage_ticks;
    atomic_bool resting; /* the stage is over */
    bool done;
    mpz_ptr result;
    /* For more than one thread. */
    atomic_uint_fast64_t *claims; /* see searcher_choose */
    atomic_uint hungry_count;
    pthread_mutex_t *lock;
    pthread_cond_t *change;
};

static inline uint64_t searcher_ticks(const Searcher *searcher) {
    return searcher->solver->ticks + searcher->splitter.ticks;
}

/* ---- walk.c ---- */

/* Pushes the frame of the whole formula. */
void searcher_begin(Searcher *searcher);
/* Counts until the search rests. */
void searcher_walk(Searcher *searcher);

/* ---- branching.c ---- */

/* Sets the literal of the frame's first branch. */
void searcher_choose(Searcher *searcher, Frame *frame);
void searcher_release(const Searcher *searcher, const Frame *frame);

/* ---- errands.c ---- */

/* Gives the largest branch that is not begun to a hungry thread, if there are both. */
void searcher_offer(Searcher *searcher);
/* Waits a moment. Returns an errand to run, or `awaited` once that is done, or NULL. */
Errand *searcher_wait(Searcher *searcher, Errand *awaited);
void searcher_deliver(const Searcher *searcher, Errand *errand, mpz_srcptr count);

#endif
