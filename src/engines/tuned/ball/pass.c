/* Every thread walks the same tree of heads, the flips that no tail holds, and takes the visits whose tickets it draws.
 */
#include "engines/tuned/ball/pass.h"

#include "engines/tuned/ball/flips.h"
#include "engines/tuned/ball/picks.h"
#include "support/parallel.h"

#include <string.h>

enum { BINS = 1024, BATCH = 16 };

typedef struct {
    Pass *pass;
    const Tails *tails;
    const Job *job;
    double points;
    pthread_mutex_t *lock; /* guards the answer */
    atomic_uint_fast64_t next_ticket;
    uint32_t *visit_solutions; /* in the first walk for samples */
    const VisitPick *picks;    /* in the second */
} Shared;

typedef struct {
    int64_t value;
    uint64_t count;
} Bin;

/* A head, to be joined with the first lanes of a tail. */
typedef struct {
    uint32_t *head;
    uint32_t depth;
    uint32_t lanes;
    int64_t *values; /* of the front */
    uint64_t number;
    uint32_t solutions;    /* so far */
    const VisitPick *pick; /* the next one, if it is this visit's */
} Visit;

typedef struct {
    Plane chosen;
    Scope *scope;
    Shared *shared;
    Pass *pass;
    const Region *region;
    const NetworkKernel *network;
    const SliceKernel *slices;
    Chunk *chunk;
    uint32_t *head;
    uint32_t *applied; /* the head that the values are for */
    uint32_t applied_count;
    int64_t *values; /* of the front */
    uint64_t place, ticket;
    /* Visits to one tail are made together, so that each chunk of it is fetched from memory once for all. */
    Visit batch[BATCH];
    uint32_t batch_size;
    Visit *visit;
    uint32_t radius, first_lane; /* of the chunk at hand */
    uint8_t *assignment;
    Bin *bins; /* of the spectrum, a cache */
    Bin full;  /* on its way out of that */
    mpz_ptr numbers;
    uint64_t *tallies; /* per output of the front */
    Flips *flips;
    const VisitPick *pick; /* the first that lies ahead */
} Walker;

static void flip_item(Walker *walker, uint32_t item, bool away) {
    const uint32_t input = walker->region->inputs[item];
    front_flip(walker->pass->front, input, walker->region->centre[input] != away, walker->values);
}

static void apply_head(Walker *walker, uint32_t depth) {
    uint32_t same = 0;
    while (same < MINIMUM(depth, walker->applied_count) && walker->head[same] == walker->applied[same]) same++;
    while (walker->applied_count > same) flip_item(walker, walker->applied[--walker->applied_count], false);
    for (; same < depth; same++) flip_item(walker, walker->applied[walker->applied_count++] = walker->head[same], true);
}

static void write_assignment(Walker *walker, uint32_t output, uint32_t lane) {
    const Cases *cases = walker->pass->cases;
    memcpy(walker->assignment, walker->region->centre, walker->pass->front->circuit->inputs.count);
    for (uint32_t i = 0; i < walker->visit->depth; i++)
        walker->assignment[walker->region->inputs[walker->visit->head[i]]] ^= 1;
    tails_flip_lane(walker->shared->tails, walker->radius, walker->first_lane + lane, walker->assignment);
    for (size_t i = 0; i < cases->inputs.count; i++)
        walker->assignment[cases->inputs.items[i]] = cases->values.items[output][i];
}

/* ---- What is kept of a chunk ---- */

_Noreturn static void keep_solution(Walker *walker, uint32_t output) {
    Answer *answer = walker->pass->answer;
    write_assignment(walker, output, plane_first_lane(&walker->chosen));
    pthread_mutex_lock(walker->shared->lock);
    memcpy(answer->assignment, walker->assignment, walker->pass->front->circuit->inputs.count);
    answer->found = true;
    pthread_mutex_unlock(walker->shared->lock);
    parallel_finish(walker->scope);
}

static void keep_best(Walker *walker, uint32_t output, const Slice *objective) {
    const Pass *pass = walker->pass;
    const int64_t cost =
        mpz_get_si(pass->front->circuit->objective->highest) - walker->slices->highest(objective, &walker->chosen);
    if (cost > record_limit(pass->record)) return;
    write_assignment(walker, output, plane_first_lane(&walker->chosen));
    for (uint32_t ties = walker->slices->take(&walker->chosen, &walker->chosen, CHUNK_LANES); ties; ties &= ties - 1) {
        const uint32_t doublings = pass->doublings + (uint32_t)__builtin_ctz(ties);
        record_offer(pass->record, cost, walker->assignment, cost > pass->counted ? UNCOUNTED : doublings);
    }
}

static void add_to_spectrum(Scope *scope, void *argument) {
    const Walker *walker = argument;
    mpz_set_si(walker->numbers, walker->full.value);
    mpz_set_ui(walker->numbers + 1, walker->full.count);
    mpz_mul_2exp(walker->numbers + 1, walker->numbers + 1, walker->pass->doublings);
    spectrum_add(scope, walker->pass->answer->spectrum, walker->numbers, walker->numbers + 1);
}

static void empty_bin(Walker *walker, Bin *bin) {
    walker->full = *bin;
    bin->count = 0;
    if (walker->full.count) parallel_locked(walker->scope, walker->shared->lock, add_to_spectrum, walker);
}

static void tally_value(void *context, int64_t value, uint32_t lanes) {
    Walker *walker = context;
    Bin *bin = &walker->bins[(uint64_t)value % BINS];
    if (bin->value != value) empty_bin(walker, bin);
    *bin = (Bin){value, bin->count + lanes};
}

static void keep_tallies(Walker *walker, uint32_t output, uint32_t count) {
    const Literals *outputs = &walker->pass->front->circuit->outputs;
    const Chunk *chunk = walker->chunk;
    walker->tallies[output] += count;
    flips_add(walker->flips, (Span){walker->visit->head, walker->visit->depth}, walker->radius,
              walker->first_lane / CHUNK_LANES, &walker->chosen, count);
    for (size_t probe = outputs->count - walker->pass->probes; probe < outputs->count; probe++) {
        const Plane *plane = chunk_plane(chunk, outputs->items[probe]);
        if (plane == chunk->planes + LITERAL_TRUE) walker->tallies[probe] += count;
        if (plane <= chunk->planes + LITERAL_TRUE) continue;
        Plane both;
        for (size_t w = 0; w < CHUNK_WORDS; w++) both.words[w] = plane->words[w] & walker->chosen.words[w];
        walker->tallies[probe] += walker->slices->take(&both, &both, CHUNK_LANES);
    }
}

static void keep_picks(Walker *walker, uint32_t output, uint32_t count) {
    Visit *visit = walker->visit;
    for (; visit->pick->visit == visit->number && visit->pick->rank < visit->solutions + count; visit->pick++) {
        write_assignment(walker, output,
                         (uint32_t)bit_of_rank(walker->chosen.words, visit->pick->rank - visit->solutions));
        pthread_mutex_lock(walker->shared->lock);
        samples_put(&walker->pass->answer->samples, visit->pick->sample, walker->assignment);
        pthread_mutex_unlock(walker->shared->lock);
    }
}

static Slice objective_of(Walker *walker, const Slice *front_slices) {
    const Front *front = walker->pass->front;
    if (front->count == front->nodes.count) return walker->network->add_up(walker->chunk, 0);
    Slice slice = front_slices[front->nodes.count];
    slice.low += walker->visit->values[front->nodes.count];
    return slice;
}

/* Returns the number of solutions. */
static uint64_t evaluate_chunk(Walker *walker, const Slice *front_slices) {
    const Front *front = walker->pass->front;
    const QueryKind kind = walker->pass->kind;
    Chunk *chunk = walker->chunk;
    walker->network->compare(chunk, front->nodes.items, front_slices, walker->visit->values,
                             (uint32_t)front->nodes.count);
    walker->network->run(chunk);
    uint64_t solutions = 0;
    for (uint32_t output = 0; output < circuit_output_count(front->circuit) - walker->pass->probes; output++) {
        const Plane *plane = chunk_plane(chunk, front->circuit->outputs.items[output]);
        const uint32_t count = plane == chunk->planes ? 0 : walker->slices->take(&walker->chosen, plane, chunk->lanes);
        solutions += count;
        if (count && walker->tallies) keep_tallies(walker, output, count);
        if (count && walker->pick) keep_picks(walker, output, count);
        walker->visit->solutions += count;
        if (!count || kind == QUERY_COUNT) continue;
        if (kind == QUERY_SOLVE) keep_solution(walker, output);
        const Slice objective = objective_of(walker, front_slices);
        if (kind == QUERY_OPTIMIZE) keep_best(walker, output, &objective);
        if (kind == QUERY_SPECTRUM) walker->slices->histogram(&objective, &walker->chosen, tally_value, walker);
    }
    return solutions;
}

/* ---- The walk ---- */

static void make_visits(Walker *walker) {
    Pass *pass = walker->pass;
    const Slice *slices = walker->shared->tails->tails[walker->radius].slices;
    uint64_t solutions = 0, points = 0;
    uint32_t longest = 0;
    for (uint32_t i = 0; i < walker->batch_size; i++) longest = MAXIMUM(longest, walker->batch[i].lanes);
    for (walker->first_lane = 0; walker->first_lane < longest;
         walker->first_lane += CHUNK_LANES, slices += pass->front->count) {
        scope_poll(walker->scope);
        for (walker->visit = walker->batch; walker->visit < walker->batch + walker->batch_size; walker->visit++) {
            if (walker->visit->lanes <= walker->first_lane) continue;
            if (walker->pick && walker->visit->pick->visit != walker->visit->number) continue;
            points += walker->chunk->lanes = MINIMUM(walker->visit->lanes - walker->first_lane, CHUNK_LANES);
            solutions += evaluate_chunk(walker, slices);
        }
        if (pass->record && record_limit(pass->record) < pass->floor) parallel_finish(walker->scope);
    }
    for (uint32_t i = 0; walker->shared->visit_solutions && i < walker->batch_size; i++)
        walker->shared->visit_solutions[walker->batch[i].number] = walker->batch[i].solutions;
    walker->batch_size = 0;
    pass->solutions += solutions;
    const uint64_t visited = atomic_fetch_add(&pass->points, points) + points;
    job_progress(walker->shared->job, (double)visited / walker->shared->points);
}

static void plan_visit(Walker *walker, uint32_t lanes, uint32_t radius, uint32_t depth) {
    while (walker->pick && walker->pick->visit < walker->ticket) walker->pick++;
    if (walker->pick && walker->pick->visit > walker->ticket) return;
    if (walker->batch_size == BATCH || radius != walker->radius) make_visits(walker);
    walker->radius = radius;
    Visit *visit = &walker->batch[walker->batch_size++];
    if (!visit->head) {
        visit->head = NEW(walker->scope, uint32_t, walker->region->count);
        visit->values = NEW(walker->scope, int64_t, walker->pass->front->count);
    }
    apply_head(walker, depth);
    memcpy(visit->head, walker->head, depth * sizeof *visit->head);
    memcpy(visit->values, walker->values, walker->pass->front->count * sizeof *visit->values);
    visit->depth = depth;
    visit->lanes = lanes;
    visit->number = walker->ticket;
    visit->solutions = 0;
    visit->pick = walker->pick;
}

static void walk(Walker *walker, uint32_t items, uint32_t radius, uint32_t depth) {
    const Tails *tails = walker->shared->tails;
    const uint32_t held = MINIMUM(items, tails->tails[radius].items);
    if (walker->place++ == walker->ticket) {
        plan_visit(walker, tails_size(tails, held, radius), radius, depth);
        walker->ticket = walker->shared->next_ticket++;
    }
    for (uint32_t item = held; item < items && walker->region->costs[item] <= radius; item++) {
        walker->head[depth] = item;
        walk(walker, item, radius - walker->region->costs[item], depth + 1);
    }
}

static void hand_in_tallies(const Walker *walker) {
    const size_t outputs = walker->pass->front->circuit->outputs.count;
    const uint64_t *flips = flips_finish(walker->flips);
    pthread_mutex_lock(walker->shared->lock);
    for (size_t i = 0; i < outputs + walker->region->count; i++)
        walker->pass->tallies[i] += i < outputs ? walker->tallies[i] : flips[i - outputs];
    pthread_mutex_unlock(walker->shared->lock);
}

static void work(Scope *scope, uint32_t worker, void *argument) {
    (void)worker;
    Shared *shared = argument;
    const Front *front = shared->pass->front;
    const Region *region = shared->tails->region;
    const Simd simd = simd_resolve(shared->job->simd);
    Walker walker = {.scope = scope,
                     .shared = shared,
                     .pass = shared->pass,
                     .region = region,
                     .network = SIMD_PICK(simd, network_kernel),
                     .slices = SIMD_PICK(simd, slice_kernel),
                     .chunk = chunk_new(scope, front->rest),
                     .head = NEW(scope, uint32_t, region->count),
                     .applied = NEW(scope, uint32_t, region->count),
                     .values = array_copy(scope, front->constants, front->count, sizeof(int64_t)),
                     .assignment = NEW(scope, uint8_t, front->circuit->inputs.count),
                     .bins = NEW(scope, Bin, BINS),
                     .numbers = integers_new(scope, 2),
                     .pick = shared->picks};
    if (shared->pass->tallies) {
        walker.tallies = NEW(scope, uint64_t, front->circuit->outputs.count);
        walker.flips = flips_new(scope, shared->tails);
    }
    for (uint32_t input = 0; input < circuit_input_count(front->circuit); input++) {
        if (region->centre[input]) front_flip(front, input, true, walker.values);
    }
    walker.ticket = shared->next_ticket++;
    walk(&walker, region->count, region->radius, 0);
    make_visits(&walker);
    for (size_t i = 0; i < BINS; i++) empty_bin(&walker, &walker.bins[i]);
    if (walker.tallies) hand_in_tallies(&walker);
}

static uint64_t count_visits(Scope *scope, const Tails *tails, uint32_t items, uint32_t radius) {
    uint64_t visits = 1;
    if (items > tails->tails[radius].items) scope_poll(scope);
    for (uint32_t item = tails->tails[radius].items; item < items && tails->region->costs[item] <= radius; item++)
        visits += count_visits(scope, tails, item, radius - tails->region->costs[item]);
    return visits;
}

static void walk_all(Scope *scope, Shared *shared) {
    shared->pass->points = 0;
    shared->next_ticket = 0;
    parallel_run(scope, shared->points > 4 * CHUNK_LANES ? shared->job->threads : 1, work, shared);
}

static void walk_to_picks(Scope *scope, Shared *shared) {
    const Pass *pass = shared->pass;
    shared->picks =
        visit_picks_draw(scope, shared->visit_solutions, pass->solutions, pass->answer->samples.count, pass->random);
    shared->visit_solutions = NULL;
    walk_all(scope, shared);
    pass->answer->found = true;
}

void pass_run(Scope *scope, Pass *pass, const Region *region, const Job *job) {
    Scope *inner = scope_open(scope);
    Shared shared = {pass, tails_new(inner, pass->front, region, job), job, region_points(region),
                     .lock = parallel_mutex(inner)};
    if (pass->random)
        shared.visit_solutions = NEW(inner, uint32_t, count_visits(inner, shared.tails, region->count, region->radius));
    walk_all(inner, &shared);
    if (pass->random && pass->solutions) walk_to_picks(inner, &shared);
    scope_close(inner);
}
