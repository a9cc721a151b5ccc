/* Subtrees on their way from busy threads to idle ones. A subtree is a path: the branch taken at each depth. */
#ifndef GATESAT_ENGINES_ELIMINATION_POOL_H
#define GATESAT_ENGINES_ELIMINATION_POOL_H

#include "query/job.h"

typedef struct {
    uint8_t *branches;
    uint32_t length;
} TreePath;

typedef struct SubtreePool SubtreePool;

/* It starts with the whole tree on offer. No path may be longer than `deepest`. */
SubtreePool *subtree_pool_new(Scope *scope, const Job *job, uint32_t workers, uint32_t deepest);
/* Waits for a subtree, and copies its path. False when the search is over. */
bool subtree_pool_take(Scope *scope, SubtreePool *pool, TreePath *path);
/* Says that the subtree last taken has been searched. */
void subtree_pool_finish(SubtreePool *pool);
/* Accepts the subtree only if a thread is waiting for one. */
bool subtree_pool_offer(SubtreePool *pool, const TreePath *path);
/* Adds to the share of the tree that is done, and says whether an offer would be accepted now. */
bool subtree_pool_report(SubtreePool *pool, double share);
/* Ends the search. True for the first caller only. */
bool subtree_pool_close(SubtreePool *pool);

#endif
