/* Where to test whether a conjunction is already false throughout a block. */
#ifndef GATESAT_KERNELS_GATES_GUARDS_H
#define GATESAT_KERNELS_GATES_GUARDS_H

#include "kernels/gates/regroup.h"

/* The stages that are worth a test, in their order. */
Literals guards_choose(Scope *scope, const Regrouped *source, const Layout *layout);

#endif
