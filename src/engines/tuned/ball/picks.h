/* For samples: a first walk counts the solutions of each visit, ranks are drawn, and a second walk makes only the
 * visits that hold one. Visits are numbered alike on any number of threads. */
#ifndef GATESAT_ENGINES_TUNED_BALL_PICKS_H
#define GATESAT_ENGINES_TUNED_BALL_PICKS_H

#include "query/picks.h"

typedef struct {
    uint64_t visit;
    uint64_t rank; /* among the solutions of the visit */
    uint32_t sample;
} VisitPick;

/* Independent and uniform among all solutions, of which there is one. They are sorted by visit and rank, and followed
 * by one whose visit is UINT64_MAX. */
const VisitPick *visit_picks_draw(Scope *scope, const uint32_t *visit_solutions, uint64_t solutions, uint32_t count,
                                  Random *random);

#endif
