/* An order for the gates of a cover that keeps few values waiting. */
#ifndef GATESAT_KERNELS_GATES_SCHEDULE_H
#define GATESAT_KERNELS_GATES_SCHEDULE_H

#include "kernels/gates/cover.h"

/* Lists each gate of the cover after all that it reads: first what each guard needs, then one copy after another. */
Indices schedule_cover(Scope *scope, const Unrolled *unrolled, const Cut *cover);

#endif
