/* A chi-squared test of samples against their chances. */
#ifndef GATESAT_TESTS_CENSUS_H
#define GATESAT_TESTS_CENSUS_H

#include "query/query.h"
#include "query/samples.h"

typedef struct {
    const Query *query; /* or NULL, if the points are noted one by one */
    uint32_t points;
    double *chances; /* per assignment to the shown inputs, times the count */
    double count;
    uint32_t *seen;
    uint32_t total;
    uint32_t previous, repeats; /* of one sample by the next */
} Census;

/* With the chances that the plain evaluator gives. */
Census census_new(Scope *scope, const Query *query);
/* With no chance yet. */
Census census_of_points(Scope *scope, uint32_t points);
/* Both fail the test if a point has no chance. The context is a census. */
void census_note(Census *census, uint32_t point);
void census_take(Scope *scope, const Samples *samples, void *context);
bool census_fits(const Census *census);

#endif
