/* Marginals, drawers and compiled forms of one output, from a formula that watches the shown inputs. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_EXPLAIN_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_EXPLAIN_H

#include "engines/tuned/components/versions.h"

/* Sets the answer's form and, for draws, its drawer unless there is plainly no solution. They lie in the scope of the
 * versions. */
void explain_form(Scope *scope, Versions *versions, Answer *answer);
/* Sets the output's count and marginals. */
void explain_marginals(Scope *scope, Versions *versions, Answer *answer);

#endif
