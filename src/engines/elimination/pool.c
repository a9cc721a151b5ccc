#include "engines/elimination/pool.h"

#include "support/clock.h"
#include "support/parallel.h"

#include <string.h>

#define POLL_SECONDS 0.01

struct SubtreePool {
    const Job *job;
    pthread_mutex_t *lock;
    pthread_cond_t *changed;
    TreePath offer;
    bool offered, closed;
    uint32_t workers, busy;
    double done;
};

SubtreePool *subtree_pool_new(Scope *scope, const Job *job, uint32_t workers, uint32_t deepest) {
    SubtreePool *pool = NEW(scope, SubtreePool, 1);
    *pool = (SubtreePool){.job = job, .offered = true, .workers = workers};
    pool->lock = parallel_mutex(scope);
    pool->changed = parallel_condition(scope);
    pool->offer.branches = NEW(scope, uint8_t, deepest);
    return pool;
}

static void copy_path(TreePath *target, const TreePath *source) {
    target->length = source->length;
    memcpy(target->branches, source->branches, source->length);
}

bool subtree_pool_take(Scope *scope, SubtreePool *pool, TreePath *path) {
    for (;;) {
        scope_poll(scope);
        pthread_mutex_lock(pool->lock);
        if (!pool->offered && !pool->closed) clock_wait(pool->changed, pool->lock, POLL_SECONDS);
        const bool closed = pool->closed, taken = pool->offered && !closed;
        if (taken) {
            copy_path(path, &pool->offer);
            pool->offered = false;
            pool->busy++;
        }
        pthread_mutex_unlock(pool->lock);
        if (taken || closed) return taken;
    }
}

void subtree_pool_finish(SubtreePool *pool) {
    pthread_mutex_lock(pool->lock);
    const bool exhausted = --pool->busy == 0 && !pool->offered;
    pthread_mutex_unlock(pool->lock);
    if (exhausted) subtree_pool_close(pool);
}

static bool is_wanted(const SubtreePool *pool) { return !pool->offered && pool->busy < pool->workers; }

bool subtree_pool_offer(SubtreePool *pool, const TreePath *path) {
    pthread_mutex_lock(pool->lock);
    const bool accepted = is_wanted(pool);
    if (accepted) {
        copy_path(&pool->offer, path);
        pool->offered = true;
        pthread_cond_signal(pool->changed);
    }
    pthread_mutex_unlock(pool->lock);
    return accepted;
}

bool subtree_pool_report(SubtreePool *pool, double share) {
    pthread_mutex_lock(pool->lock);
    pool->done += share;
    job_progress(pool->job, pool->done);
    const bool wanted = is_wanted(pool);
    pthread_mutex_unlock(pool->lock);
    return wanted;
}

bool subtree_pool_close(SubtreePool *pool) {
    pthread_mutex_lock(pool->lock);
    const bool first = !pool->closed;
    pool->closed = true;
    pthread_cond_broadcast(pool->changed);
    pthread_mutex_unlock(pool->lock);
    return first;
}
