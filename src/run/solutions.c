/* A depth-first walk: the next solution keeps the longest possible prefix of this one and flips the input after it. */
#include "run/solutions.h"

#include "circuit/threshold.h"
#include "sat/encode.h"

#include <string.h>

/* Most steps are easy, and one incremental solver takes them far faster than a fresh engine could start. */
enum { EASY_CONFLICTS = 2000 };

typedef struct {
    const Query *query;
    const Job *job;
    const Listing *listing;
    Indices order;   /* the inputs that tell solutions apart */
    uint8_t *values; /* the prefix */
    Answer *found;
    const Circuit *lowered;
    SatSolver *solver; /* NULL if a named engine has to do all the work */
    Encoder *encoder;
} Walk;

static void start_solver(Scope *scope, Walk *walk) {
    walk->lowered = circuit_rewrite(scope, walk->query->circuit, lower_sum_for_propagation, NULL);
    walk->solver = sat_new(scope);
    walk->encoder = sat_encoder(scope, walk->solver, walk->lowered);
    for (size_t i = 0; i < walk->order.count; i++) {
        sat_freeze(walk->solver, encoder_literal(walk->encoder, walk->lowered->inputs.items[walk->order.items[i]]));
    }
    encoder_require(walk->encoder, walk->lowered->outputs.items[0]);
}

static SatOutcome try_solver(const Walk *walk, size_t length) {
    if (!walk->solver) return SAT_UNKNOWN;
    for (size_t i = 0; i < length; i++) {
        const uint32_t input = walk->order.items[i];
        const Literal literal = literal_not_if(walk->lowered->inputs.items[input], !walk->values[input]);
        sat_assume(walk->solver, encoder_known(walk->encoder, literal));
    }
    const SatOutcome outcome = sat_solve(walk->solver, EASY_CONFLICTS);
    if (outcome == SAT_SATISFIABLE)
        sat_read_assignment(walk->solver, walk->encoder, walk->lowered, walk->found->assignment);
    return outcome;
}

static void ask_planner(Scope *scope, const Walk *walk, Plan *plan) {
    Scope *inner = scope_open(scope);
    const Query part = query_restrict(inner, walk->query, walk->values);
    Answer *answer = answer_new(inner, &part);
    planner_run(inner, walk->listing->engine, &part, walk->job, answer, plan);
    answer_absorb(inner, walk->found, walk->query, walk->values, answer, &part);
    scope_close(inner);
}

/* Whether some solution has the prefix, which is `length` inputs long. It is left in walk->found. */
static bool extend(Scope *scope, Walk *walk, size_t length) {
    const SatOutcome outcome = try_solver(walk, length);
    walk->found->found = outcome == SAT_SATISFIABLE;
    Plan unused;
    if (outcome == SAT_UNKNOWN) ask_planner(scope, walk, &unused);
    return walk->found->found;
}

/* Moves to the next solution. `flipped` marks the positions whose other value has been dealt with. */
static bool advance(Scope *scope, Walk *walk, bool *flipped) {
    for (size_t i = 0; i < walk->order.count; i++)
        walk->values[walk->order.items[i]] = walk->found->assignment[walk->order.items[i]];
    for (size_t position = walk->order.count; position-- > 0;) {
        const uint32_t input = walk->order.items[position];
        if (!flipped[position]) {
            flipped[position] = true;
            walk->values[input] ^= 1;
            if (extend(scope, walk, position + 1)) return true;
        }
        flipped[position] = false;
        walk->values[input] = VALUE_FREE;
    }
    return false;
}

bool solutions_list(Scope *scope, const Query *query, const Job *job, const Listing *listing, Plan *plan) {
    const uint32_t inputs = circuit_input_count(query->circuit);
    Job steps = *job;
    steps.progress = NULL;
    Walk walk = {.query = query,
                 .job = &steps,
                 .listing = listing,
                 .values = NEW(scope, uint8_t, inputs),
                 .found = answer_new(scope, query)};
    memset(walk.values, VALUE_FREE, inputs);
    for (uint32_t i = 0; i < inputs; i++) {
        if (!listing->shown || listing->shown[i]) ARRAY_PUSH(scope, walk.order, i);
    }
    ask_planner(scope, &walk, plan);
    if (plan->engine->assumes_unique)
        scope_fail(scope, STATUS_REFUSED, "engine %s cannot list solutions: it may miss some", plan->engine->name);
    if (!walk.found->found) return true;
    if (strcmp(listing->engine, "auto") == 0 || strcmp(listing->engine, "cdcl") == 0) start_solver(scope, &walk);
    bool *flipped = NEW(scope, bool, walk.order.count);
    for (uint64_t listed = 1;; listed++) {
        answer_verify(scope, walk.found, query);
        listing->emit(scope, walk.found->assignment, listing->context);
        if (listed == listing->limit) return false;
        if (!advance(scope, &walk, flipped)) return true;
    }
}
