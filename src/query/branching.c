#include "query/branching.h"

#include "support/clock.h"
#include "support/parallel.h"

#include <string.h>

enum { CACHE_LINE = 64 };
#define WAIT_SECONDS 0.005

typedef struct {
    void *node;
    Literal decision;
    double share; /* of the whole tree, if siblings were equal */
} Task;

typedef struct {
    const Job *job;
    const Branching *branching;
    pthread_mutex_t *lock; /* guards changes to the rest */
    pthread_cond_t *changed;
    Task gift;
    atomic_bool has_gift;
    atomic_uint waiting;
    uint32_t busy;
    double finished;
} Pool;

/* The open tasks of one thread are those from `bottom` to below `top`. Slots keep their memory. */
typedef struct {
    Scope *scope;
    Pool *pool;
    ARRAY(Task) slots;
    size_t bottom;
    size_t top;
    double finished;
    uint64_t nodes;
} Stack;

size_t branching_reserve(size_t *node_bytes, size_t bytes) {
    const size_t start = *node_bytes;
    *node_bytes += (bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    return start;
}

static void copy_task(const Pool *pool, Task *target, const Task *source) {
    memcpy(target->node, source->node, pool->branching->node_bytes);
    *target = (Task){target->node, source->decision, source->share};
}

static void make_room(Stack *stack) {
    if (stack->top < stack->slots.count) return;
    void *node = scope_allocate_aligned(stack->scope, stack->pool->branching->node_bytes, 1);
    ARRAY_PUSH(stack->scope, stack->slots, (Task){.node = node});
}

/* Under the lock. */
static void report_progress(Stack *stack) {
    stack->pool->finished += stack->finished;
    stack->finished = 0;
    job_progress(stack->pool->job, stack->pool->finished);
}

static void share_work(Stack *stack) {
    Pool *pool = stack->pool;
    const bool wanted = pool->waiting && !pool->has_gift && stack->top - stack->bottom > 1;
    if (!wanted && stack->nodes % 256) return;
    pthread_mutex_lock(pool->lock);
    report_progress(stack);
    if (wanted && !pool->has_gift) {
        copy_task(pool, &pool->gift, &stack->slots.items[stack->bottom++]);
        pool->has_gift = true;
        pthread_cond_signal(pool->changed);
    }
    pthread_mutex_unlock(pool->lock);
}

/* Waits for a gift; false when the search is over. */
static bool take_work(Stack *stack) {
    Pool *pool = stack->pool;
    stack->bottom = stack->top = 0;
    make_room(stack);
    for (bool over = false; !over && !stack->top;) {
        scope_poll(stack->scope);
        pthread_mutex_lock(pool->lock);
        pool->waiting++;
        if (!pool->has_gift && pool->busy) clock_wait(pool->changed, pool->lock, WAIT_SECONDS);
        pool->waiting--;
        if (pool->has_gift) {
            copy_task(pool, &stack->slots.items[stack->top++], &pool->gift);
            pool->has_gift = false;
            pool->busy++;
        }
        over = !pool->busy;
        pthread_mutex_unlock(pool->lock);
    }
    return stack->top > 0;
}

static void finish_work(Stack *stack) {
    Pool *pool = stack->pool;
    pthread_mutex_lock(pool->lock);
    report_progress(stack);
    pool->busy--;
    pthread_cond_broadcast(pool->changed);
    pthread_mutex_unlock(pool->lock);
}

static void expand_top(Stack *stack, void *worker) {
    make_room(stack);
    Task *task = &stack->slots.items[stack->top - 1];
    const Literal branch = stack->pool->branching->expand(stack->scope, worker, task->node, task->decision);
    stack->nodes++;
    if (branch == NO_LITERAL) {
        stack->finished += task->share;
        stack->top--;
        return;
    }
    *task = (Task){task->node, branch, task->share / 2};
    copy_task(stack->pool, &stack->slots.items[stack->top++], task);
    task->decision = literal_not(branch);
}

static void report_nodes(void *object) {
    const Stack *stack = object;
    job_statistic_add(stack->pool->job, "nodes", (double)stack->nodes);
}

static void work(Scope *scope, uint32_t number, void *shared) {
    Stack *stack = NEW(scope, Stack, 1);
    *stack = (Stack){.scope = scope, .pool = shared};
    scope_defer(scope, report_nodes, stack);
    const Branching *branching = stack->pool->branching;
    void *worker = branching->new_worker(scope, number, branching->shared);
    while (take_work(stack)) {
        while (stack->top > stack->bottom) {
            scope_poll(scope);
            expand_top(stack, worker);
            share_work(stack);
        }
        finish_work(stack);
    }
}

void branching_run(Scope *scope, const Job *job, const Branching *branching) {
    Pool pool = {.job = job,
                 .branching = branching,
                 .lock = parallel_mutex(scope),
                 .changed = parallel_condition(scope),
                 .has_gift = true};
    pool.gift = (Task){array_copy(scope, branching->root, branching->node_bytes, 1), NO_LITERAL, 1};
    parallel_run(scope, job->threads, work, &pool);
}
