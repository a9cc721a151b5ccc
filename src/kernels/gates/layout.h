/* Where each input of a circuit goes when all assignments are evaluated, and what that will cost.
 *
 * A block is all assignments to the lane inputs, which vary within a vector, and the unrolled inputs, for whose
 * values the gates are copied. The other inputs are nested loops around the block, and a gate is evaluated again only
 * when the innermost loop that it depends on moves. */
#ifndef GATESAT_KERNELS_GATES_LAYOUT_H
#define GATESAT_KERNELS_GATES_LAYOUT_H

#include "kernels/gates/cost.h"

enum { MOST_UNROLLED = 8, CHOOSE_UNROLLING = -1 };

typedef struct {
    Simd simd; /* resolved */
    uint32_t threads;
    bool interpret;    /* rules out machine code */
    int32_t unrolled;  /* a number forces compiling, if there are inputs enough to fill a vector */
    bool pruned;       /* guards will leave out most blocks, and small ones more often */
    bool hasty;        /* only the cost is wanted, and roughly */
    double point_cost; /* the seconds that the caller spends on the results of each assignment */
    /* Per input, or NULL. Depths then never rise from the block's last position down to its first and on from the
     * innermost loop outwards. */
    const uint32_t *depths;
} LayoutRequest;

typedef struct {
    Backend backend;
    Simd simd;
    uint32_t lanes;
    uint32_t unrolled;
    uint32_t loops;
    uint32_t *order;      /* the input at each position: lanes, unrolled inputs, then loops from the innermost */
    double setup_seconds; /* estimates for one thread */
    double block_seconds;
    double result_seconds; /* the part of that which is the caller's */
} Layout;

/* Sum gates and an objective are costed as the adders that they would be lowered to. */
Layout layout_choose(Scope *scope, const Circuit *circuit, const LayoutRequest *request);

static inline uint32_t layout_block_inputs(const Layout *layout) { return layout->lanes + layout->unrolled; }
/* The time for all blocks on one thread, without the set-up. */
double layout_run_seconds(const Layout *layout);

#endif
