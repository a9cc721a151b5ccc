/* Rooted tree decompositions as plain data, and the check that one fits a graph. structure/treewidth.h finds them. */
#ifndef GATESAT_SUPPORT_TREE_DECOMPOSITION_H
#define GATESAT_SUPPORT_TREE_DECOMPOSITION_H

#include "support/graph.h"
#include "support/table.h"

typedef struct {
    const uint32_t *vertices; /* ascending */
    uint32_t size;
    uint32_t parent; /* a later bag; NO_INDEX for the last, which is the root */
} Bag;

/* There is at least one bag, and bags may be empty. */
typedef struct {
    const Bag *bags;
    uint32_t bag_count;
    uint32_t vertex_count;
} TreeDecomposition;

typedef enum {
    FLAW_NONE,
    FLAW_VERTEX_COUNT,    /* the graph has another number of vertices */
    FLAW_VERTEX_MISSING,  /* `vertex` is in no bag */
    FLAW_VERTEX_SPLIT,    /* the bags of `vertex` are not connected; `bag` is the top of one part */
    FLAW_EDGE_NOT_COVERED /* no bag has both `vertex` and `other`; `bag` is the top one of `vertex` */
} FlawKind;

typedef struct {
    FlawKind kind;
    uint32_t vertex, other, bag;
} Flaw;

bool bag_contains(const Bag *bag, uint32_t vertex);
/* The size of the largest bag less one; 0 if all are empty. */
uint32_t decomposition_width(const TreeDecomposition *tree);
/* For each vertex, the last bag that has it, which is the one nearest the root; NO_INDEX if there is none. */
uint32_t *decomposition_top_bags(Scope *scope, const TreeDecomposition *tree);
/* The first reason why this is no tree decomposition of the graph. Near-linear. */
Flaw decomposition_find_flaw(Scope *scope, const TreeDecomposition *tree, const Graph *graph);

#endif
