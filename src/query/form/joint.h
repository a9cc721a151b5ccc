/* Counts of a smooth form under a few choices at once. Each solution passes one lowest node that mentions all their
 * inputs. So only the nodes below those are counted again, and the derivatives stand for the rest. */
#ifndef GATESAT_QUERY_FORM_JOINT_H
#define GATESAT_QUERY_FORM_JOINT_H

#include "query/form/weigh.h"

enum { MOST_JOINT_CHOICES = 32 };

/* Sets a count for each cube: a list of choices of inputs that the form mentions, which may repeat or clash. That of an
 * empty list stays. All weights are positive. */
void form_count_jointly(Scope *scope, const WeighedForm *weighed, const Lists *cubes, uint32_t threads, mpz_ptr counts);

#endif
