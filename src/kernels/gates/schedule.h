/* An order for the gates of a cover that keeps few values waiting. */
#ifndef GATESAT_KERNELS_GATES_SCHEDULE_H
#define GATESAT_KERNELS_GATES_SCHEDULE_H

#include "kernels/gates/cover.h"

/* Lists each gate of the cover, and each output o as the number of nodes plus o, after all that it reads. The outputs
 * keep their order, and each follows its cone at once. */
Indices schedule_cover(Scope *scope, const Unrolled *unrolled, const Cut *cover);

#endif
