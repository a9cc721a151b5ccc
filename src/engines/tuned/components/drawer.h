/* Samples of the inputs, from the explanation of a preprocessed formula. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_DRAWER_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_DRAWER_H

#include "engines/tuned/components/explanation.h"
#include "query/drawer.h"

/* The formula has a completion. It must outlive the drawer, as must all that the explanation points to. */
Drawer *explanation_drawer(Scope *scope, const Formula *formula, const Explanation *explanation);

#endif
