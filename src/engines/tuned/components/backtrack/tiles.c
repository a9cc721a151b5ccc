/* Samples without a trace. The count cuts the tree into tiles: states that took little time, with their counts. A
 * sample gets a tile, and then walks up from its state, with a count for each branch on the way. */
#include "engines/tuned/components/backtrack/climber.h"
#include "query/drawer.h"
#include "support/parallel.h"

/* A tile may take a share of the steps so far, so that their number grows slowly. Short memory makes the share larger.
 */
enum { FEWEST_TILE_STEPS = 50000, MOST_SHARES = 1 << 16, FEWEST_SHARES = 64, BYTES_PER_SHARE = 8192 };
enum { STEPS_PER_POLL = 1000000 };

typedef struct Tile {
    const struct Tile *earlier;
    mp_size_t limb_count;
    uint64_t words[]; /* those of the state that follow its fields, and then the limbs of the count */
} Tile;

struct Tiling {
    Drawer drawer;
    Scope *storage;
    const Formula *formula;
    const Tile *latest;
    uint32_t count;
    size_t shares;
    /* Once the drawer is open: */
    const Tile **tiles;
    mpz_ptr before; /* per tile and one more, the count of those before it */
    const Backtracker *backtracker;
    const Coin *coins; /* per variable */
};

static size_t literal_words(const Fields *fields) { return fields->words - fields->field_words; }

/* ---- Cutting ---- */

void tiling_add(Tiling *tiling, Scope *scope, const Fields *fields, const uint64_t *state, mpz_srcptr count) {
    const size_t words = literal_words(fields), limbs = mpz_size(count);
    Tile *tile = scope_try_allocate(tiling->storage, 1, sizeof *tile + (words + limbs) * sizeof(uint64_t));
    if (!tile) scope_fail_for_memory(scope);
    tile->earlier = tiling->latest;
    tile->limb_count = (mp_size_t)limbs;
    memcpy(tile->words, state + fields->field_words, words * sizeof(uint64_t));
    memcpy(tile->words + words, mpz_limbs_read(count), limbs * sizeof(mp_limb_t));
    tiling->latest = tile;
    tiling->count++;
}

/* A first branch that is done by then becomes a tile after all. */
void tiling_split(const Backtracker *backtracker, Climber *climber) {
    const uint64_t now = climber->work.steps, longest = MAXIMUM(FEWEST_TILE_STEPS, now / climber->tiling->shares);
    while (climber->split < climber->depth && now - climber->rungs[climber->split].first_step > longest) {
        const uint32_t depth = climber->split++;
        mpz_ptr sum = climber->sums + depth;
        if (!mpz_sgn(sum)) continue;
        uint64_t *first = climber->work.room;
        climber->kernel->assign(&climber->work, first, climber_state(climber, depth),
                                literal_not(climber->rungs[depth].literal));
        tiling_add(climber->tiling, climber->scope, &backtracker->fields, first,
                   climber_in_full(backtracker, climber, depth + 1, sum));
        mpz_set_ui(sum, 0);
    }
}

/* ---- Drawing ---- */

/* Samples that have gone the same way so far. */
typedef struct {
    uint32_t *samples;
    uint32_t count;
} Party;

typedef struct {
    uint32_t tile;
    Party party;
} Visit;

typedef struct {
    const Tiling *tiling;
    const Samples *samples;
    pthread_mutex_t *lock; /* guards them */
    ARRAY(Visit) visits;
    atomic_size_t next_visit;
    uint64_t seed;
} Round;

typedef struct {
    Scope *scope;
    const Round *round;
    Climber *climber;
    Random random;
    uint64_t *states; /* per depth */
    mpz_ptr counts;   /* likewise */
    uint8_t *values;  /* per variable */
    uint8_t *assignment;
} Walk;

/* Splits off those for which the coin shows 1. */
static Party toss_party(Party *party, mpz_srcptr ones, mpz_srcptr total, Random *random) {
    const bool is_sure = !mpz_sgn(ones) || !mpz_cmp(ones, total);
    Coin coin = {0};
    if (!is_sure) coin = coin_new(ones, total);
    Party taken = {party->samples, is_sure && mpz_sgn(ones) ? party->count : 0};
    for (uint32_t i = 0; !is_sure && i < party->count; i++) {
        if (!coin_toss(&coin, random, 1)) continue;
        const uint32_t sample = party->samples[i];
        party->samples[i] = taken.samples[taken.count];
        taken.samples[taken.count++] = sample;
    }
    *party = (Party){party->samples + taken.count, party->count - taken.count};
    return taken;
}

static void count_state(const Walk *walk, const uint64_t *state, mpz_ptr count) {
    const Backtracker *backtracker = walk->round->tiling->backtracker;
    Climber *climber = walk->climber;
    fields_copy(&backtracker->fields, climber_state(climber, 0), state);
    mpz_set_ui(climber->total, 0);
    climber->busy = true;
    if (backtracker->projected) climber_begin_check(climber);
    while (climber_count(backtracker, climber, climber->work.steps + STEPS_PER_POLL), climber->busy)
        scope_poll(walk->scope);
    mpz_set(count, climber->total);
}

/* The shown variables that the state leaves open are free. */
static void hand_in(Walk *walk, const uint64_t *state, uint32_t sample) {
    const Tiling *tiling = walk->round->tiling;
    const Fields *fields = &tiling->backtracker->fields;
    for (uint32_t variable = 1; variable < formula_variable_count(tiling->formula); variable++) {
        const bool may_be_true = fields_allow(fields, state, literal_of(variable, false));
        const bool is_open = may_be_true && fields_allow(fields, state, literal_of(variable, true));
        walk->values[variable] = is_open ? (uint8_t)coins_toss(tiling->coins, variable, &walk->random, 1) : may_be_true;
    }
    const Literals *watched = &tiling->formula->watched;
    for (size_t place = 0; place < watched->count; place++)
        walk->assignment[place] =
            watched->items[place] != NO_LITERAL && literal_value(walk->values, watched->items[place]);
    pthread_mutex_lock(walk->round->lock);
    samples_put(walk->round->samples, sample, walk->assignment);
    pthread_mutex_unlock(walk->round->lock);
}

/* The literals depend on the state alone, and not on what the thread has done before. Uses up the state and its count.
 */
static void walk_up(Walk *walk, uint32_t depth, Party party) {
    FieldWork *work = &walk->climber->work;
    const FieldKernel *kernel = walk->climber->kernel;
    uint64_t *state = walk->states + (size_t)depth * work->fields->words, *next = state + work->fields->words;
    mpz_ptr count = walk->counts + depth, ones = count + 1;
    for (Literal literal; (literal = kernel->pick_shown(work, state, 0));) {
        mpz_set_ui(ones, 0);
        if (kernel->assign(work, next, state, literal)) count_state(walk, next, ones);
        const Party taken = toss_party(&party, ones, count, &walk->random);
        mpz_sub(count, count, ones);
        if (taken.count) walk_up(walk, depth + 1, taken);
        if (!party.count) return;
        kernel->assign(work, state, state, literal_not(literal));
    }
    for (uint32_t i = 0; i < party.count; i++) hand_in(walk, state, party.samples[i]);
    scope_poll(walk->scope);
}

static void visit_tile(Walk *walk, Visit visit) {
    const Tiling *tiling = walk->round->tiling;
    const Fields *fields = &tiling->backtracker->fields;
    const uint64_t *allowed = tiling->tiles[visit.tile]->words;
    uint64_t *state = walk->states;
    fields_copy(fields, state, tiling->backtracker->root);
    for (Literal literal = 2; literal < 2 * formula_variable_count(tiling->formula); literal++) {
        if (allowed[literal / 64] >> literal % 64 & 1 || !fields_allow(fields, state, literal)) continue;
        const uint64_t *mask = fields_mask(fields, literal_not(literal));
        for (uint32_t word = 0; word < fields->words; word++) state[word] &= mask[word];
    }
    mpz_sub(walk->counts, tiling->before + visit.tile + 1, tiling->before + visit.tile);
    walk->random = (Random){random_next(&(Random){walk->round->seed + visit.tile})};
    walk_up(walk, 0, visit.party);
}

static void visit_tiles(Scope *scope, uint32_t worker, void *shared) {
    Round *round = shared;
    const Backtracker *backtracker = round->tiling->backtracker;
    const size_t height = backtracker->formula->variables.count + 1;
    Walk walk = {scope,
                 round,
                 backtracker->climbers + worker,
                 .states = fields_new_rows(scope, &backtracker->fields, height),
                 .counts = integers_new(scope, height),
                 .values = NEW(scope, uint8_t, height),
                 .assignment = NEW(scope, uint8_t, round->samples->inputs)};
    for (size_t index; (index = atomic_fetch_add(&round->next_visit, 1)) < round->visits.count;)
        visit_tile(&walk, round->visits.items[index]);
}

/* Among the tiles from the first to before the end. The numbers are room for two. */
static void share_out(Scope *scope, Round *round, Random *random, uint32_t first, uint32_t end, Party party,
                      mpz_ptr numbers) {
    mpz_srcptr before = round->tiling->before;
    while (party.count && end - first > 1) {
        const uint32_t middle = first + (end - first) / 2;
        mpz_sub(numbers, before + middle, before + first);
        mpz_sub(numbers + 1, before + end, before + first);
        share_out(scope, round, random, first, middle, toss_party(&party, numbers, numbers + 1, random), numbers);
        first = middle;
    }
    if (party.count) ARRAY_PUSH(scope, round->visits, (Visit){first, party});
}

static void draw_from_tiles(Scope *scope, const Drawer *drawer, const Job *job, Random *random,
                            const Samples *samples) {
    const Tiling *tiling = (const Tiling *)drawer;
    Round round = {tiling, samples, parallel_mutex(scope), .seed = random_next(random)};
    const Party all = {NEW(scope, uint32_t, samples->count), samples->count};
    for (uint32_t sample = 0; sample < all.count; sample++) all.samples[sample] = sample;
    share_out(scope, &round, random, 0, tiling->count, all, integers_new(scope, 2));
    parallel_run(scope, MINIMUM(job->threads, tiling->backtracker->threads), visit_tiles, &round);
}

static const Coin *coins_of_variables(Scope *scope, const Formula *formula) {
    mpz_srcptr *weights = NEW(scope, mpz_srcptr, 2 * formula->variables.count), one = integer_constant(scope, 1);
    for (Literal literal = 0; literal < 2 * formula_variable_count(formula); literal++) {
        mpz_srcptr weight = formula_weight(formula, literal);
        weights[choice_of(literal_node(literal), !literal_negated(literal))] = weight ? weight : one;
    }
    return coins_of_inputs(scope, weights, formula_variable_count(formula));
}

static bool open_tiles(Scope *scope, Drawer *drawer, const Job *job) {
    Tiling *tiling = (Tiling *)drawer;
    if (!tiling->count) return false;
    Job *silent = NEW(scope, Job, 1);
    *silent = job_silent(job);
    tiling->backtracker = backtracker_new(scope, tiling->formula, silent, NEW(scope, Explanation, 1));
    if (!tiling->backtracker) scope_fail_for_memory(scope);
    tiling->coins = coins_of_variables(scope, tiling->formula);
    tiling->tiles = NEW(scope, const Tile *, tiling->count);
    tiling->before = integers_new(scope, (size_t)tiling->count + 1);
    uint32_t index = 0;
    for (const Tile *tile = tiling->latest; tile; tile = tile->earlier, index++) {
        mpz_t count;
        mpz_roinit_n(count, tile->words + literal_words(&tiling->backtracker->fields), tile->limb_count);
        mpz_add(tiling->before + index + 1, tiling->before + index, count);
        tiling->tiles[index] = tile;
    }
    return true;
}

Tiling *tiling_new(Scope *storage, const Formula *formula) {
    Tiling *tiling = NEW(storage, Tiling, 1);
    *tiling =
        (Tiling){{open_tiles, draw_from_tiles, false, "backtracking was the least work"}, storage, .formula = formula};
    tiling->shares = MINIMUM(FEWEST_SHARES + scope_memory_left(storage) / BYTES_PER_SHARE, MOST_SHARES);
    return tiling;
}

Drawer *tiling_finish(Tiling *tiling, const Job *job) {
    job_statistic_add(job, "tiles", tiling->count);
    return &tiling->drawer;
}
