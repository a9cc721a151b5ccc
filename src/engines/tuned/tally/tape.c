#include "engines/tuned/tally/tape.h"

#include <math.h>

enum { WORKING_LAYERS = 5, MARK_BYTES = 256 };

/* Memory that is touched for the first time costs more than a step does. */
#define FRESH_BYTE_SECONDS 1e-9
#define COPYING_SHARE 0.3 /* of a pass */

typedef struct {
    uint32_t stage; /* that comes after the layer */
    Layer layer;
    mpz_ptr bound;
} Mark;

struct Tape {
    Counter *counter;
    const Step *steps;
    bool is_part;
    uint32_t radix;
    Indices firsts;    /* per stage not yet given, its first step */
    ARRAY(Mark) marks; /* ascending up to the height; those above it only lend their memory */
    size_t height;
};

TapePlan tape_plan(const Schedule *schedule, double room) {
    const double layers = schedule->constraints.input_count + 1.0, largest = schedule->bytes / 2;
    TapePlan best = {0, INFINITY, INFINITY};
    for (uint32_t digits = 1; best.radix != 2; digits++) {
        const double radix = fmax(ceil(pow(layers, 1.0 / digits)), 2), marks = digits * (radix - 1);
        const double kept = fmin(schedule->all_bytes, marks * largest) + marks * MARK_BYTES;
        const double passes = 1 + COPYING_SHARE + (digits - 1) * (1 - 1 / radix);
        const TapePlan plan = {(uint32_t)radix, passes * schedule->seconds + kept * FRESH_BYTE_SECONDS,
                               kept + WORKING_LAYERS * largest};
        if (best.bytes <= room && plan.seconds >= best.seconds) break;
        best = plan;
    }
    return best;
}

static void keep_layer(Tape *tape, uint32_t stage) {
    Scope *scope = tape->counter->scope;
    if (tape->height == tape->marks.count) ARRAY_PUSH(scope, tape->marks, (Mark){.bound = integers_new(scope, 1)});
    Mark *mark = &tape->marks.items[tape->height++];
    mark->stage = stage;
    layer_copy(scope, &mark->layer, &tape->counter->old);
    mpz_set(mark->bound, tape->counter->bound);
}

static bool is_apart(const Tape *tape, const Step *step) { return !tape->is_part && step->steps_apart; }

Tape *tape_new(Scope *scope, const Counting *counting, const Step *steps, uint32_t count, bool is_part,
               uint32_t radix) {
    Tape *tape = NEW(scope, Tape, 1);
    *tape = (Tape){count_begin(scope, counting, is_part), steps, is_part, .radix = radix};
    for (uint32_t i = 0; i < count; i += is_apart(tape, steps + i) ? steps[i].steps_apart : 1)
        ARRAY_PUSH(scope, tape->firsts, i);
    keep_layer(tape, 0);
    return tape;
}

/* Whether the stage, without its last digit that is not 0 and all after it, is how the target begins. */
static bool leads_to(uint32_t stage, uint32_t target, uint32_t radix) {
    while (stage % radix == 0) stage /= radix, target /= radix;
    return stage / radix == target / radix;
}

/* The counter has the layer before this stage, and gets the one before the target. */
static void advance(Tape *tape, uint32_t stage, uint32_t target) {
    while (stage < target) {
        const Step *steps = tape->steps + tape->firsts.items[stage++];
        (is_apart(tape, steps) ? count_steps_apart : count_step)(tape->counter, steps);
        if (stage < target && leads_to(stage, target - 1, tape->radix)) keep_layer(tape, stage);
    }
}

const Counter *tape_record(Tape *tape) {
    advance(tape, 0, (uint32_t)tape->firsts.count);
    return tape->counter;
}

Stage tape_rewind(Tape *tape) {
    if (!tape->firsts.count) return (Stage){NULL, false, NULL};
    const Step *steps = tape->steps + ARRAY_POP(tape->firsts);
    const uint32_t target = (uint32_t)tape->firsts.count;
    while (tape->marks.items[tape->height - 1].stage > target) tape->height--;
    const Mark *mark = &tape->marks.items[tape->height - 1];
    if (mark->stage == target) return (Stage){steps, is_apart(tape, steps), &mark->layer};
    layer_copy(tape->counter->scope, &tape->counter->old, &mark->layer);
    mpz_set(tape->counter->bound, mark->bound);
    advance(tape, mark->stage, target);
    return (Stage){steps, is_apart(tape, steps), &tape->counter->old};
}
