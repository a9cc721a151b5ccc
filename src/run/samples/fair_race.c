#include "run/samples/fair_race.h"

#include "support/clock.h"
#include "support/parallel.h"

#include <math.h>

#define WAIT_SECONDS 0.01

typedef enum { PHASE_WAITING, PHASE_RUNNING, PHASE_ENDED } Phase;

typedef struct Race Race;

typedef struct {
    Race *race;
    Contestant *contestant;
    Scope *working;
    const Scope *thread; /* which is stopped if another lane cannot be started */
    Job job;
    double clock; /* at which the work that it has announced will be done */
    Phase phase;
    bool settles;
} Lane;

struct Race {
    Lane *lanes;
    uint32_t count;
    uint32_t cores;
    pthread_mutex_t *lock; /* guards the rest, and the clocks and phases */
    pthread_cond_t *change;
    double horizon;
    const Lane *leader; /* the best that has finished */
};

static bool is_before(const Lane *a, const Lane *b) { return a->clock < b->clock || (a->clock <= b->clock && a < b); }

static bool may_win(const Race *race, const Lane *lane) {
    return race->leader ? is_before(lane, race->leader) : lane->clock <= race->horizon;
}

static bool has_turn(const Race *race, const Lane *lane) {
    uint32_t running = 0;
    for (const Lane *other = race->lanes; other < race->lanes + race->count; other++) {
        if (other->phase == PHASE_ENDED || other->contestant->is_outsider) continue;
        if (is_before(other, lane) && (other->phase == PHASE_WAITING || lane->contestant->is_outsider)) return false;
        running += other->phase == PHASE_RUNNING;
    }
    return running < race->cores || lane->contestant->is_outsider;
}

static void spend(Scope *scope, void *spender, double seconds) {
    Lane *lane = spender;
    Race *race = lane->race;
    pthread_mutex_lock(race->lock);
    lane->clock += seconds * lane->contestant->pace;
    lane->phase = PHASE_WAITING;
    if (!has_turn(race, lane)) pthread_cond_broadcast(race->change);
    while (may_win(race, lane) && !has_turn(race, lane) && !scope_stopped(lane->thread) && !scope_stopped(scope))
        clock_wait(race->change, race->lock, WAIT_SECONDS);
    lane->phase = PHASE_RUNNING;
    if (!may_win(race, lane) || scope_stopped(lane->thread)) scope_request_stop(lane->contestant->scope);
    pthread_cond_broadcast(race->change);
    pthread_mutex_unlock(race->lock);
    scope_poll(scope);
}

static void compete(Scope *scope, void *argument) {
    Lane *lane = argument;
    lane->working = scope_open(scope);
    lane->settles = lane->contestant->run(lane->working, &lane->job, lane->contestant->context);
}

static void take_lane(Scope *scope, uint32_t worker, void *shared) {
    Race *race = shared;
    Lane *lane = &race->lanes[worker];
    lane->thread = scope;
    Contestant *contestant = lane->contestant;
    const Status status = scope_attempt(contestant->scope, compete, lane);
    contestant->failure = *scope_failure(contestant->scope);
    if (status != STATUS_OK) scope_close(lane->working); /* its memory is of use to the others */
    pthread_mutex_lock(race->lock);
    lane->phase = PHASE_ENDED;
    if (lane->settles) lane->clock = -1;
    if (status == STATUS_OK && may_win(race, lane)) race->leader = lane;
    for (const Lane *other = race->lanes; race->leader && other < race->lanes + race->count; other++) {
        if (other->phase != PHASE_ENDED && (other->contestant->is_outsider || !may_win(race, other)))
            scope_request_stop(other->contestant->scope);
    }
    pthread_cond_broadcast(race->change);
    pthread_mutex_unlock(race->lock);
}

/* So that a long shot does not starve the favourite. */
static void ration_memory(const Scope *scope, Contestant *contestants, uint32_t count) {
    const Contestant *favourite = NULL;
    double shares = 0;
    for (const Contestant *next = contestants; next < contestants + count; next++) {
        if (!next->is_hungry) continue;
        shares += 1 / next->pace;
        if (!favourite || next->pace <= favourite->pace) favourite = next;
    }
    const double memory = fmin((double)scope_memory_left(scope), 1e15);
    for (Contestant *next = contestants; next < contestants + count; next++)
        next->ration = next->is_hungry && next != favourite ? 1 + (size_t)(memory / next->pace / shares) : 0;
}

Contestant *fair_race(Scope *scope, Contestant *contestants, uint32_t count, double horizon, const Job *job) {
    if (!count) return NULL;
    ration_memory(scope, contestants, count);
    Race race = {NEW(scope, Lane, count),   count,   job->threads, parallel_mutex(scope),
                 parallel_condition(scope), horizon, NULL};
    for (uint32_t i = 0; i < count; i++) {
        contestants[i].scope = scope_fork(scope, (Limits){.memory = contestants[i].ration});
        race.lanes[i] = (Lane){&race, contestants + i, .job = job_silent(job)};
        race.lanes[i].job.threads = 1;
        race.lanes[i].job.spend = spend;
        race.lanes[i].job.spender = race.lanes + i;
    }
    parallel_run(scope, count, take_lane, &race);
    scope_poll(scope);
    Contestant *winner = race.leader ? race.leader->contestant : NULL;
    for (Contestant *other = contestants; other < contestants + count; other++) {
        if (other->failure.status == STATUS_INTERNAL) scope_raise(scope, &other->failure);
        if (other != winner) scope_close(other->scope);
    }
    return winner;
}
