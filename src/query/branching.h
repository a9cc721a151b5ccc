/* Depth-first branch and bound on many threads. A node is a block of bytes without pointers into itself, so it can be
 * copied: a thread that runs out of work is given the shallowest open node of another. */
#ifndef GATESAT_QUERY_BRANCHING_H
#define GATESAT_QUERY_BRANCHING_H

#include "query/job.h"

typedef struct {
    size_t node_bytes;
    const void *root;
    void *shared;
    /* What one thread needs for itself. */
    void *(*new_worker)(Scope *scope, uint32_t number, void *shared);
    /* Makes the decision true in the node (NO_LITERAL at the root), which lies on a cache line. Returns the literal to
     * branch on, which is tried before its negation, or NO_LITERAL if the node is finished. */
    Literal (*expand)(Scope *scope, void *worker, void *node, Literal decision);
} Branching;

/* Expands every node. Polls before each, and reports progress and the statistic `nodes`. */
void branching_run(Scope *scope, const Job *job, const Branching *branching);

/* For laying out a node: returns where a part of this size starts, on a cache line, and adds it to *node_bytes. */
size_t branching_reserve(size_t *node_bytes, size_t bytes);

#endif
