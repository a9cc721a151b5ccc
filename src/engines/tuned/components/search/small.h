/* Hands a component that fits machine words to the kernel, whose nodes cost a fraction of the search's. The kernel
 * knows nothing of the search's cache, lemmas or decomposition. Those gain more than that in a large formula, so it is
 * used only in small ones. */
#ifndef GATESAT_ENGINES_TUNED_COMPONENTS_SEARCH_SMALL_H
#define GATESAT_ENGINES_TUNED_COMPONENTS_SEARCH_SMALL_H

#include "engines/tuned/components/search/splitter.h"
#include "engines/tuned/components/trace.h"

/* One for each thread. */
typedef struct {
    Scope *scope;
    Simd simd;
    MaskWork *work; /* NULL until it is needed */
    uint32_t most_variables, table_variables;
    uint64_t most_steps;
    uint8_t *places; /* per variable, its number in the kernel plus one; 0 between calls. NULL if unsuited. */
    mpz_ptr sums;    /* of the two weights, per place */
    uint64_t components;
    /* While a trace is taken: */
    Tracer *tracer;
    Stubs *stubs;
    const uint32_t *origins;
} Small;

Small small_new(Scope *scope, const Formula *formula, Simd simd, uint32_t table_variables);
/* From now on it takes only components without weights, and each becomes a stub whose node takes the place of the
 * count. Variable v + 1 here is origins[v] in the formula of the stubs. */
void small_leave_stubs(Small *small, Tracer *tracer, Stubs *stubs, const uint32_t *origins);
void small_begin_stage(Small *small, uint64_t ticks);
/* False if the component is too large or too hard. Either way the time goes to the splitter's ticks. */
bool small_count(Small *small, Splitter *splitter, const Component *component, mpz_ptr count);

#endif
