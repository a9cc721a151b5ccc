#include "query/form/joint.h"

#include "support/parallel.h"
#include "support/spares.h"

#include <assert.h>
#include <stdatomic.h>

enum { NODES_PER_POLL = 1024, FEWEST_PARALLEL_NODES = 10000 };

/* How a node mentions an input. */
enum { AS_FALSE, AS_TRUE, AS_FREE, WAY_COUNT };

typedef struct {
    const WeighedForm *weighed;
    const Lists *cubes;
    mpz_ptr counts;
    Lists parents;  /* per node */
    Lists mentions; /* per input of a cube and way, the nodes */
    atomic_uint next_cube;
} Index;

/* A node that waits for its turn. */
typedef struct {
    mpz_srcptr count; /* under the choices so far: 0, a count of the form, or its own; NULL if it does not wait */
    mpz_ptr own;      /* or NULL */
    uint32_t found;   /* a bit for each choice whose input it mentions */
    bool is_or;
} Mark;

typedef struct {
    Scope *scope;
    const Index *index;
    Mark *marks;       /* per node */
    uint64_t *waiting; /* a bit for each */
    Spares spares;
    mpz_ptr scratch; /* three */
    mpz_srcptr zero;
} Climb;

static void build_index(Scope *scope, Index *index) {
    const Form *form = index->weighed->form;
    bool *wanted = NEW(scope, bool, form->inputs);
    for (size_t i = 0; i < index->cubes->items.count; i++) wanted[choice_input(index->cubes->items.items[i])] = true;
    Lists children = {0}, mentioned = {0};
    for (uint32_t node = 0; node <= form->root; node++) {
        const Conjunction parts = index->weighed->counts[node] ? form_parts(form, node) : (Conjunction){0};
        lists_add(scope, &children, parts.children);
        lists_add(scope, &mentioned, (Span){NULL, 0});
        for (uint32_t i = 0; i < parts.choices.count; i++) {
            const uint32_t input = choice_input(parts.choices.items[i]);
            if (wanted[input])
                lists_extend(scope, &mentioned, WAY_COUNT * input + choice_value(parts.choices.items[i]));
        }
        for (uint32_t i = 0; i < parts.free.count; i++) {
            if (wanted[parts.free.items[i]]) lists_extend(scope, &mentioned, WAY_COUNT * parts.free.items[i] + AS_FREE);
        }
    }
    index->parents = lists_invert(scope, &children, form->root + 1);
    index->mentions = lists_invert(scope, &mentioned, WAY_COUNT * form->inputs);
    lists_release(&children);
    lists_release(&mentioned);
}

static mpz_ptr own_number(Climb *climb, Mark *mark) {
    if (!mark->own) mark->own = spares_take(&climb->spares);
    mark->count = mark->own;
    return mark->own;
}

/* An OR starts from 0, and an AND from its whole count. */
static Mark *reach(Climb *climb, uint32_t node, uint32_t found) {
    Mark *mark = climb->marks + node;
    mark->found |= found;
    if (mark->count) return mark;
    climb->waiting[node / 64] |= (uint64_t)1 << node % 64;
    mark->count = mark->is_or ? climb->zero : climb->index->weighed->counts[node];
    return mark;
}

static void replace_factor(Climb *climb, Mark *mark, mpz_srcptr before, mpz_srcptr after) {
    mpz_srcptr product = mark->count;
    if (after == climb->zero) mark->count = climb->zero;
    if (mark->count == climb->zero || before == after) return;
    if (product == before) {
        mpz_set(own_number(climb, mark), after);
        return;
    }
    mpz_divexact(climb->scratch, product, before);
    mpz_mul(own_number(climb, mark), climb->scratch, after);
}

static void impose(Climb *climb, uint32_t choice, uint32_t bit) {
    const mpz_srcptr *weights = climb->index->weighed->weights;
    mpz_ptr both = climb->scratch + 1, chosen = climb->scratch + 2;
    mpz_set_ui(both, 2), mpz_set_ui(chosen, 1);
    if (weights) mpz_add(both, weights[choice], weights[choice ^ 1]), mpz_set(chosen, weights[choice]);
    for (uint32_t way = 0; way < WAY_COUNT; way++) {
        const Span nodes = lists_at(&climb->index->mentions, WAY_COUNT * choice_input(choice) + way);
        mpz_srcptr after = way == AS_FREE ? chosen : way == choice_value(choice) ? both : climb->zero;
        for (uint32_t i = 0; i < nodes.count; i++)
            replace_factor(climb, reach(climb, nodes.items[i], bit), both, after);
    }
}

static void pass_up(Climb *climb, uint32_t node, const Mark *mark) {
    const Span parents = lists_at(&climb->index->parents, node);
    for (uint32_t i = 0; i < parents.count; i++) {
        Mark *parent = reach(climb, parents.items[i], mark->found);
        mpz_srcptr sum = parent->count;
        if (!parent->is_or) {
            replace_factor(climb, parent, climb->index->weighed->counts[node], mark->count);
        } else if (mark->count != climb->zero) {
            mpz_add(own_number(climb, parent), sum, mark->count);
        }
    }
}

/* An OR that has lost nothing costs its parents no arithmetic. */
static void visit(Climb *climb, uint32_t node, uint32_t all, mpz_ptr count) {
    const WeighedForm *weighed = climb->index->weighed;
    Mark *mark = climb->marks + node;
    assert(mark->found == all || node != weighed->form->root);
    if (mark->is_or && !mpz_cmp(mark->count, weighed->counts[node])) mark->count = weighed->counts[node];
    if (mark->found == all) {
        mpz_addmul(count, mark->count, weighed->derivatives[node]);
    } else {
        pass_up(climb, node, mark);
    }
    if (mark->own) spares_give(&climb->spares, mark->own);
    *mark = (Mark){.is_or = mark->is_or};
}

static bool clashes(Span cube) {
    bool clash = false;
    for (uint32_t i = 0; i < cube.count; i++) clash |= span_contains(cube, cube.items[i] ^ 1);
    return clash;
}

static void count_cube(Climb *climb, Span cube, mpz_ptr count) {
    assert(cube.count <= MOST_JOINT_CHOICES);
    const WeighedForm *weighed = climb->index->weighed;
    mpz_set_ui(count, 0);
    if (clashes(cube)) return;
    uint32_t all = 0, visits = 0;
    for (uint32_t i = 0; i < cube.count; i++) {
        if (span_contains((Span){cube.items, i}, cube.items[i])) continue;
        impose(climb, cube.items[i], 1U << i);
        all |= 1U << i;
    }
    for (uint32_t word = 0; word <= weighed->form->root / 64; word++) {
        for (; climb->waiting[word]; climb->waiting[word] &= climb->waiting[word] - 1) {
            visit(climb, 64 * word + (uint32_t)__builtin_ctzll(climb->waiting[word]), all, count);
            if (visits++ % NODES_PER_POLL == 0) scope_poll(climb->scope);
        }
    }
}

static void count_cubes(Scope *scope, uint32_t worker, void *shared) {
    (void)worker;
    Index *index = shared;
    const uint32_t nodes = index->weighed->form->root + 1;
    Climb climb = {scope,
                   index,
                   NEW(scope, Mark, nodes),
                   NEW(scope, uint64_t, nodes / 64 + 1),
                   .spares = {scope, .limbs = mpz_size(index->weighed->counts[nodes - 1])},
                   .scratch = integers_new(scope, 3),
                   .zero = integer_constant(scope, 0)};
    for (uint32_t node = 0; node < nodes; node++) climb.marks[node].is_or = form_is_or(index->weighed->form, node);
    for (uint32_t number; (number = atomic_fetch_add(&index->next_cube, 1)) < lists_count(index->cubes);) {
        const Span cube = lists_at(index->cubes, number);
        if (cube.count) count_cube(&climb, cube, index->counts + number);
    }
}

void form_count_jointly(Scope *scope, const WeighedForm *weighed, const Lists *cubes, uint32_t threads,
                        mpz_ptr counts) {
    Scope *inner = scope_open(scope);
    Index index = {weighed, cubes, counts, .next_cube = 0};
    build_index(inner, &index);
    parallel_run(inner, weighed->form->root < FEWEST_PARALLEL_NODES ? 1 : threads, count_cubes, &index);
    scope_close(inner);
}
