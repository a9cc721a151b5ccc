/* The size of the tree from random paths, each of which stands for all that it could have been (Knuth, 1975). */
#include "engines/tuned/components/backtrack/climber.h"

#include <math.h>

enum { STEPS_PER_CHECK = 100000, STEPS_OVERTIME = 5000000 };

/* Takes one of the branches that are possible, and returns how many paths it stands for. */
static double take_branch(Backtracker *backtracker, Climber *climber, Literal literal, const bool possible[2]) {
    const bool second = possible[0] && possible[1] ? random_below(&backtracker->random, 2) : possible[1];
    climber_step(climber, climber->depth++, literal ^ second);
    return possible[0] + possible[1];
}

static double sample_path(Backtracker *backtracker, Climber *climber, bool projected);

/* The median of three, since a path that gets among the models would count all of those. */
static double sample_refutation(Backtracker *backtracker, Climber *climber) {
    double steps[3];
    for (uint32_t i = 0; i < LENGTH_OF(steps); i++) steps[i] = sample_path(backtracker, climber, false);
    return MAXIMUM(MINIMUM(steps[0], steps[1]), MINIMUM(MAXIMUM(steps[0], steps[1]), steps[2]));
}

/* Whether the branch is to be entered. One whose check takes long is taken to have no model, and the steps of refuting
 * it are themselves sampled. */
static bool try_branch(Backtracker *backtracker, Climber *climber, Literal literal, bool projected, double *steps) {
    const uint64_t before = climber->work.steps;
    SatOutcome outcome = climber_step(climber, climber->depth++, literal) ? SAT_SATISFIABLE : SAT_UNSATISFIABLE;
    if (projected && outcome == SAT_SATISFIABLE) {
        climber_begin_check(climber);
        outcome = climber_check(climber, before + STEPS_PER_CHECK);
    }
    *steps += (double)(climber->work.steps - before);
    if (outcome == SAT_UNKNOWN) *steps += sample_refutation(backtracker, climber);
    climber->depth--;
    return outcome == SAT_SATISFIABLE;
}

/* The steps for the tree above the current state. */
static double sample_path(Backtracker *backtracker, Climber *climber, bool projected) {
    const uint32_t start = climber->depth;
    double total = 0;
    for (double paths = 1; paths < 1e30;) {
        const uint64_t before = climber->work.steps;
        if (before > backtracker->last_sampling_step) break;
        uint64_t tail = 0;
        const Literal literal = climber_pick(climber, projected, &tail);
        double steps = (double)(climber->work.steps - before);
        bool possible[2] = {false, false};
        for (uint32_t second = 0; literal && second < 2; second++) {
            possible[second] = try_branch(backtracker, climber, literal ^ second, projected, &steps);
        }
        total += paths * steps;
        if (!possible[0] && !possible[1]) break;
        paths *= take_branch(backtracker, climber, literal, possible);
        scope_poll(backtracker->scope);
    }
    climber->depth = start;
    return total;
}

double backtracker_forecast(Backtracker *backtracker, double seconds) {
    if (!backtracker->root) return 0;
    Climber *climber = &backtracker->climbers[backtracker->threads];
    const uint64_t last_step = climber->work.steps + (uint64_t)(seconds / SECONDS_PER_FIELD_STEP);
    /* Earlier samples were taken with less knowledge of which clauses fail. */
    backtracker->samples /= 2, backtracker->sampled_steps /= 2;
    fields_copy(&backtracker->fields, climber_state(climber, 0), backtracker->root);
    backtracker->last_sampling_step = last_step + STEPS_OVERTIME;
    do {
        const double steps = sample_path(backtracker, climber, backtracker->projected);
        if (climber->work.steps > backtracker->last_sampling_step) break; /* the path was cut short */
        backtracker->sampled_steps += steps;
        backtracker->samples++;
    } while (climber->work.steps < last_step);
    return backtracker->samples <= 0 ? INFINITY
                                     : SECONDS_PER_FIELD_STEP * backtracker->sampled_steps / backtracker->samples;
}
