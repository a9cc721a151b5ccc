/* Finds what a mistyped name may have meant. */
#ifndef GATESAT_SUPPORT_SPELLING_H
#define GATESAT_SUPPORT_SPELLING_H

#include "support/scope.h"

typedef struct {
    const char *typed;
    const char *nearest;
    uint32_t distance;
} Spelling;

Spelling spelling_of(const char *typed);
void spelling_consider(Spelling *spelling, const char *candidate);
/* " (did you mean NAME?)" with the prefix before the name, or "" if no candidate was near. */
const char *spelling_hint(Scope *scope, const Spelling *spelling, const char *prefix);

#endif
