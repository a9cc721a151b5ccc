#include "query/form/joint.h"

#include "support/parallel.h"

#include <assert.h>
#include <stdatomic.h>

enum { NODES_PER_POLL = 1024, NUMBERS_AT_ONCE = 32, BYTES_PER_ALLOCATION = 32, FEWEST_PARALLEL_NODES = 10000 };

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
    mpz_ptr count;  /* under the choices; NULL if it does not wait */
    uint32_t found; /* a bit for each choice whose input it mentions */
} Mark;

typedef struct {
    Scope *scope;
    const Index *index;
    Mark *marks;       /* per node */
    uint64_t *waiting; /* a bit for each */
    ARRAY(mpz_ptr) spare;
    mpz_ptr scratch; /* two, of which the second stays 0 */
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

static mpz_ptr take_number(Climb *climb) {
    if (!climb->spare.count) {
        const WeighedForm *weighed = climb->index->weighed;
        const size_t bytes = mpz_size(weighed->counts[weighed->form->root]) * sizeof(mp_limb_t) + BYTES_PER_ALLOCATION;
        if (!scope_try_charge(climb->scope, NUMBERS_AT_ONCE * bytes)) scope_fail_for_memory(climb->scope);
        mpz_ptr fresh = integers_new(climb->scope, NUMBERS_AT_ONCE);
        for (uint32_t i = 0; i < NUMBERS_AT_ONCE; i++) ARRAY_PUSH(climb->scope, climb->spare, fresh + i);
    }
    return ARRAY_POP(climb->spare);
}

/* An OR starts from 0, and an AND from its whole count. */
static mpz_ptr reach(Climb *climb, uint32_t node, uint32_t found) {
    Mark *mark = climb->marks + node;
    mark->found |= found;
    if (mark->count) return mark->count;
    const WeighedForm *weighed = climb->index->weighed;
    climb->waiting[node / 64] |= (uint64_t)1 << node % 64;
    mark->count = take_number(climb);
    mpz_set(mark->count, form_is_or(weighed->form, node) ? climb->scratch + 1 : weighed->counts[node]);
    return mark->count;
}

static void replace_factor(mpz_ptr product, mpz_srcptr before, mpz_srcptr after) {
    if (!mpz_sgn(after)) mpz_set_ui(product, 0);
    if (!mpz_sgn(product) || !mpz_cmp(before, after)) return;
    if (!mpz_cmp(product, before)) {
        mpz_set(product, after);
        return;
    }
    mpz_divexact(product, product, before);
    mpz_mul(product, product, after);
}

static void impose(Climb *climb, uint32_t choice, uint32_t bit) {
    const mpz_srcptr *weights = climb->index->weighed->weights;
    if (weights) mpz_add(climb->scratch, weights[choice], weights[choice ^ 1]);
    for (uint32_t way = 0; way < WAY_COUNT; way++) {
        const Span nodes = lists_at(&climb->index->mentions, WAY_COUNT * choice_input(choice) + way);
        for (uint32_t i = 0; i < nodes.count; i++) {
            mpz_ptr count = reach(climb, nodes.items[i], bit);
            if (way != AS_FREE) {
                if (way != choice_value(choice)) mpz_set_ui(count, 0);
            } else if (weights) {
                replace_factor(count, climb->scratch, weights[choice]);
            } else {
                mpz_tdiv_q_2exp(count, count, 1);
            }
        }
    }
}

static void pass_up(Climb *climb, uint32_t node, Mark mark) {
    const WeighedForm *weighed = climb->index->weighed;
    const Span parents = lists_at(&climb->index->parents, node);
    for (uint32_t i = 0; i < parents.count; i++) {
        mpz_ptr count = reach(climb, parents.items[i], mark.found);
        if (form_is_or(weighed->form, parents.items[i])) {
            mpz_add(count, count, mark.count);
        } else {
            replace_factor(count, weighed->counts[node], mark.count);
        }
    }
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
            const uint32_t node = 64 * word + (uint32_t)__builtin_ctzll(climb->waiting[word]);
            const Mark mark = climb->marks[node];
            assert(mark.found == all || node != weighed->form->root);
            if (mark.found == all) mpz_addmul(count, mark.count, weighed->derivatives[node]);
            if (mark.found != all) pass_up(climb, node, mark);
            climb->marks[node] = (Mark){NULL, 0};
            ARRAY_PUSH(climb->scope, climb->spare, mark.count);
            if (visits++ % NODES_PER_POLL == 0) scope_poll(climb->scope);
        }
    }
}

static void count_cubes(Scope *scope, uint32_t worker, void *shared) {
    (void)worker;
    Index *index = shared;
    const uint32_t nodes = index->weighed->form->root + 1;
    Climb climb = {scope, index, NEW(scope, Mark, nodes), NEW(scope, uint64_t, nodes / 64 + 1),
                   .scratch = integers_new(scope, 2)};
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
