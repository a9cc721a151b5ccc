#include "engines/tuned/ball/picks.h"

const VisitPick *visit_picks_draw(Scope *scope, const uint32_t *visit_solutions, uint64_t solutions, uint32_t count,
                                  Random *random) {
    VisitPick *placed = NEW(scope, VisitPick, (size_t)count + 1), *next = placed;
    Picks picks = picks_draw(scope, solutions, count, random);
    for (uint64_t visit = 0; picks.count; visit++) {
        const Picks here = picks_take(&picks, visit_solutions[visit]);
        for (uint32_t i = 0; i < here.count; i++)
            *next++ = (VisitPick){visit, (uint64_t)picks_rank(&here, i), here.items[i].sample};
    }
    next->visit = UINT64_MAX;
    return placed;
}
