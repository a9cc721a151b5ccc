#include "engines/tuned/components/tables/draw.h"

#include "engines/tuned/components/tables/fork.h"
#include "engines/tuned/components/tables/pass.h"
#include "support/parallel.h"

#include <string.h>

#define FORK_SECONDS 1.5e-8
#define SHORTEST_PARALLEL_SECONDS 1e-3

enum { TABLES_PER_POLL = 256, SAMPLES_PER_POLL = 1024 };

typedef struct {
    Drawer drawer;
    const BucketPlan *plan;
    /* A tree over the sliced variables, the last at the top. Node n has the children 2n and 2n + 1, the root is 1, and
     * the leaves are the slices. */
    Bound *tree;
} TableDrawer;

/* The samples that are tried at once. */
typedef struct {
    const TableDrawer *drawer;
    const Job *job;
    atomic_uint_fast64_t next_pass;
    const Samples *samples; /* NULL while the slices are weighed */
    pthread_mutex_t *lock;  /* guards them and `drawn` */
    bool *drawn;            /* per sample */
    uint32_t *slices;       /* per sample */
    Lists visitors;         /* per pass, its samples */
    uint64_t seed;
} Round;

/* Up to 64 samples of one pass. */
typedef struct {
    Pass pass;
    Round *round;
    Random random;
    Span members;
    uint64_t walking;                /* those that have not been given up */
    uint64_t *values;                /* per variable, those in which it is true */
    uint32_t (*rows)[GROUP_SAMPLES]; /* per table, the row of each */
    const Bound **factors;
    uint64_t *inputs;
} Walk;

static size_t slice_count(const BucketPlan *plan) { return (size_t)1 << plan->sliced.count; }

static Fork fork_at(const BucketPlan *plan, uint32_t variable, const Bound **factors, uint32_t count, uint32_t stride) {
    mpz_srcptr weight = formula_weight(plan->formula, literal_of(variable, false));
    return (Fork){.factors = factors,
                  .factor_count = count,
                  .stride = stride,
                  .alive = {true, true},
                  .weights = {formula_weight(plan->formula, literal_of(variable, true)), weight},
                  .true_weight = bound_above(weight),
                  .slack = fork_slack(count)};
}

/* ---- Back over the tables ---- */

static uint64_t truth_of(const Walk *walk, Literal literal) {
    return walk->values[literal_node(literal)] ^ (0 - (uint64_t)literal_negated(literal));
}

/* Per value of the variable, the samples in which it breaks none of its clauses. */
static void find_alive(const Walk *walk, uint32_t table, uint64_t *alive) {
    const BucketPlan *plan = walk->pass.plan;
    const Span clauses = lists_at(&plan->clauses, table);
    alive[0] = alive[1] = UINT64_MAX;
    for (uint32_t index = 0; index < clauses.count; index++) {
        const Span clause = lists_at(&plan->formula->clauses, clauses.items[index]);
        uint64_t satisfied = 0;
        bool breaking = false;
        for (uint32_t i = 0; i < clause.count; i++) {
            if (literal_node(clause.items[i]) == table) {
                breaking = literal_negated(clause.items[i]);
            } else {
                satisfied |= truth_of(walk, clause.items[i]);
            }
        }
        alive[breaking] &= satisfied;
    }
}

/* With its first variable, which is still to be chosen, false. */
static void find_rows(const Walk *walk, uint32_t table) {
    const Span variables = lists_at(&walk->pass.plan->scopes, table);
    uint32_t *rows = memset(walk->rows[table], 0, sizeof *walk->rows);
    for (uint32_t bit = 1; bit < variables.count; bit++) {
        for (uint64_t rest = walk->values[variables.items[bit]]; rest; rest &= rest - 1)
            rows[__builtin_ctzll(rest)] |= 1U << bit;
    }
}

static const Bound *entry_of(const Walk *walk, uint32_t table, uint32_t member) {
    const Residues *entry = walk->pass.entries + walk->pass.plan->offsets[table] + walk->rows[table][member];
    return entry->bounds + walk->round->slices[walk->members.items[member]] % BOUND_LANES;
}

/* Table 0 stands for the slice, which is the product of the last tables and has only the way "false". */
static void choose_values(Walk *walk, uint32_t table) {
    const BucketPlan *plan = walk->pass.plan;
    const Span children = lists_at(&plan->children, table);
    const Bound *leaves = walk->round->drawer->tree + slice_count(plan);
    Fork fork = fork_at(plan, table, walk->factors, children.count, BOUND_LANES);
    uint64_t alive[2] = {UINT64_MAX, 0}, ones = 0;
    if (table) find_alive(walk, table, alive);
    for (uint32_t i = 0; i < children.count; i++) find_rows(walk, children.items[i]);
    for (uint64_t rest = walk->walking; rest; rest &= rest - 1) {
        const uint32_t member = (uint32_t)__builtin_ctzll(rest);
        fork.total = table ? *entry_of(walk, table, member) : leaves[walk->round->slices[walk->members.items[member]]];
        for (uint32_t value = 0; value < 2; value++) fork.alive[value] = alive[value] >> member & 1;
        for (uint32_t i = 0; i < children.count; i++) walk->factors[i] = entry_of(walk, children.items[i], member);
        const Way way = fork_take(&fork, &walk->random);
        for (uint32_t i = 0; i < children.count; i++) walk->rows[children.items[i]][member] |= way == WAY_TRUE;
        ones |= (uint64_t)(way == WAY_TRUE) << member;
        walk->walking ^= (uint64_t)(way == WAY_OUT) << member;
    }
    walk->values[table] = ones;
}

static void hand_in(const Walk *walk) {
    const Round *round = walk->round;
    const Literal *watched = walk->pass.plan->formula->watched.items;
    const uint32_t inputs = round->samples->inputs;
    for (uint32_t i = 0; i < inputs; i++) walk->inputs[i] = watched[i] == NO_LITERAL ? 0 : truth_of(walk, watched[i]);
    pthread_mutex_lock(round->lock);
    for (uint64_t rest = walk->walking; rest; rest &= rest - 1) {
        const uint32_t member = (uint32_t)__builtin_ctzll(rest), sample = walk->members.items[member];
        uint64_t *words = samples_group(round->samples, sample / GROUP_SAMPLES);
        for (uint32_t i = 0; i < inputs; i++) words[i] |= (walk->inputs[i] >> member & 1) << sample % GROUP_SAMPLES;
        round->drawn[sample] = true;
    }
    pthread_mutex_unlock(round->lock);
}

/* No clause or table of a shown variable has a hidden one, so those need no values. */
static void walk_back(Walk *walk) {
    const BucketPlan *plan = walk->pass.plan;
    walk->walking = UINT64_MAX >> (GROUP_SAMPLES - walk->members.count);
    for (size_t bit = 0; bit < plan->sliced.count; bit++) {
        uint64_t ones = 0;
        for (uint32_t member = 0; member < walk->members.count; member++)
            ones |= (uint64_t)(walk->round->slices[walk->members.items[member]] >> bit & 1) << member;
        walk->values[plan->sliced.items[bit]] = ones;
    }
    choose_values(walk, 0);
    for (uint32_t table = formula_variable_count(plan->formula); table-- > 0;) {
        if (table && !plan->slice_bits[table] && !formula_hides(plan->formula, table)) choose_values(walk, table);
        if (table % TABLES_PER_POLL == 0) scope_poll(walk->pass.scope);
    }
    hand_in(walk);
}

/* ---- The passes ---- */

static void load_bounds(Pass *pass, uint32_t variable) {
    for (uint32_t value = 0; value < 2; value++) {
        const Bound bound = bound_above(formula_weight(pass->plan->formula, literal_of(variable, !value)));
        for (uint32_t lane = 0; lane < BOUND_LANES; lane++) pass->weights[value].bounds[lane] = bound;
    }
}

static void weigh_slices(Walk *walk, uint64_t index) {
    const BucketPlan *plan = walk->pass.plan;
    const Span roots = lists_at(&plan->children, 0);
    Bound *leaves = walk->round->drawer->tree + slice_count(plan) + BOUND_LANES * index;
    pass_forward(&walk->pass, BOUND_LANES * index);
    const uint16_t alive = pass_alive_slices(&walk->pass);
    for (uint32_t lane = 0; lane < MINIMUM(BOUND_LANES, slice_count(plan)); lane++) {
        Bound product = alive >> lane & 1 ? BOUND_ONE : 0;
        for (uint32_t i = 0; i < roots.count; i++)
            product = bound_multiply(product, walk->pass.entries[plan->offsets[roots.items[i]]].bounds[lane]);
        leaves[lane] = product;
    }
}

static void serve_visitors(Walk *walk, uint64_t index) {
    const Span visitors = lists_at(&walk->round->visitors, (uint32_t)index);
    if (visitors.count) pass_forward(&walk->pass, BOUND_LANES * index);
    walk->random = (Random){random_next(&(Random){walk->round->seed + index})};
    for (uint32_t first = 0; first < visitors.count; first += GROUP_SAMPLES) {
        walk->members = (Span){visitors.items + first, MINIMUM(GROUP_SAMPLES, visitors.count - first)};
        walk_back(walk);
    }
}

static void work(Scope *scope, uint32_t worker, void *shared) {
    (void)worker;
    Round *round = shared;
    const BucketPlan *plan = round->drawer->plan;
    const uint32_t count = formula_variable_count(plan->formula);
    Walk walk = {.pass = {.scope = scope,
                          .plan = plan,
                          .sum_products = SIMD_PICK(simd_resolve(round->job->simd), sum_bounds),
                          .load_weights = load_bounds},
                 .round = round,
                 .values = NEW(scope, uint64_t, count),
                 .rows = scope_allocate(scope, count, sizeof *walk.rows),
                 .factors = NEW(scope, const Bound *, count),
                 .inputs = NEW(scope, uint64_t, plan->formula->watched.count)};
    pass_equip(&walk.pass);
    for (uint32_t lane = 0; lane < BOUND_LANES; lane++)
        walk.pass.ones[0].bounds[lane] = walk.pass.ones[1].bounds[lane] = BOUND_ONE;
    for (uint64_t index; (index = atomic_fetch_add(&round->next_pass, 1)) < buckets_pass_count(plan);) {
        (round->samples ? serve_visitors : weigh_slices)(&walk, index);
        scope_poll(scope);
    }
}

/* The plan was made for one thread, so that it is the same on any number. */
static void run_passes(Scope *scope, Round *round) {
    const BucketPlan *plan = round->drawer->plan;
    const size_t bytes =
        plan->entry_count * sizeof(Residues) + plan->formula->variables.count * GROUP_SAMPLES * sizeof(uint32_t);
    const size_t fitting = plan->seconds < SHORTEST_PARALLEL_SECONDS ? 1 : scope_memory_left(scope) / 2 / bytes;
    const size_t useful = MINIMUM(round->job->threads, buckets_pass_count(plan));
    parallel_run(scope, (uint32_t)MINIMUM(useful, MAXIMUM(fitting, 1)), work, round);
}

/* ---- The slices ---- */

static bool open_tables(Scope *scope, Drawer *base, const Job *job) {
    TableDrawer *drawer = (TableDrawer *)base;
    const BucketPlan *plan = drawer->plan;
    Bound *tree = drawer->tree = NEW(scope, Bound, 2 * slice_count(plan));
    run_passes(scope, &(Round){.drawer = drawer, .job = job});
    for (size_t bit = 0; bit < plan->sliced.count; bit++) {
        const Fork fork = fork_at(plan, plan->sliced.items[bit], NULL, 0, 0);
        const Bound false_weight = bound_above(fork.weights[0]);
        for (size_t node = slice_count(plan) >> bit >> 1; node < slice_count(plan) >> bit; node++) {
            tree[node] = bound_add(bound_multiply(tree[2 * node], false_weight),
                                   bound_multiply(tree[2 * node + 1], fork.true_weight));
        }
        scope_poll(scope);
    }
    return tree[1] != 0;
}

static uint32_t choose_slice(const TableDrawer *drawer, Random *random) {
    const BucketPlan *plan = drawer->plan;
    size_t node = 1;
    while (node < slice_count(plan)) {
        const size_t depth = 63 - (size_t)__builtin_clzll(node);
        const Bound *children = drawer->tree + 2 * node;
        Fork fork = fork_at(plan, plan->sliced.items[plan->sliced.count - 1 - depth], &children, 1, 1);
        fork.total = drawer->tree[node];
        const Way way = fork_take(&fork, random);
        node = way == WAY_OUT ? 1 : 2 * node + (way == WAY_TRUE);
    }
    return (uint32_t)(node - slice_count(plan));
}

/* Gives a slice to each sample that is not drawn yet. False if there is none. */
static bool share_out(Scope *scope, Round *round, Random *random) {
    Lists passes = {0};
    for (uint32_t sample = 0; sample < round->samples->count; sample++) {
        if (!round->drawn[sample]) round->slices[sample] = choose_slice(round->drawer, random);
        const uint32_t pass = round->slices[sample] / BOUND_LANES;
        lists_add(scope, &passes, (Span){&pass, !round->drawn[sample]});
        if (sample % SAMPLES_PER_POLL == 0) scope_poll(scope);
    }
    round->visitors = lists_invert(scope, &passes, (uint32_t)buckets_pass_count(round->drawer->plan));
    round->seed = random_next(random);
    round->next_pass = 0;
    return passes.items.count > 0;
}

static void draw_from_tables(Scope *scope, const Drawer *base, const Job *job, Random *random, const Samples *samples) {
    Round round = {.drawer = (const TableDrawer *)base,
                   .job = job,
                   .samples = samples,
                   .lock = parallel_mutex(scope),
                   .drawn = NEW(scope, bool, samples->count),
                   .slices = NEW(scope, uint32_t, samples->count)};
    for (bool more = true; more;) {
        Scope *inner = scope_open(scope);
        more = share_out(inner, &round, random);
        if (more) run_passes(inner, &round);
        scope_close(inner);
    }
}

/* A bound takes the room of two residues. */
BucketPlan *buckets_plan_draws(Scope *scope, const Formula *formula, const uint32_t *order, uint32_t samples,
                               const Job *job) {
    Job alone = *job;
    alone.threads = 1;
    BucketPlan *plan = buckets_plan(scope, formula, order, MODULUS_BITS, &alone);
    if (plan) plan->seconds += FORK_SECONDS * samples * formula_variable_count(formula);
    return plan;
}

Drawer *buckets_drawer(const BucketPlan *plan) {
    TableDrawer *drawer = NEW(plan->formula->scope, TableDrawer, 1);
    *drawer = (TableDrawer){{open_tables, draw_from_tables, false, "tables were the least work"}, plan, NULL};
    return &drawer->drawer;
}
