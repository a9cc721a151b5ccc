/* Names that are distinct. */
#ifndef GATESAT_FORMATS_NAMING_H
#define GATESAT_FORMATS_NAMING_H

#include "circuit/problem.h"
#include "support/names.h"

/* Only `scope` need be set at first. */
typedef struct {
    Scope *scope;
    Names taken;
    Indices suffixes; /* for each name, the last number tried after it */
} Naming;

/* Takes the name if it is free, and returns the naming's copy; otherwise NULL. */
const char *naming_try(Naming *naming, const char *name);
/* Takes the name or, failing that, the first free one of NAME_2, NAME_3 and so on. */
const char *naming_take(Naming *naming, const char *name);

/* Renames inputs that have the name of an earlier one, with a note. */
void naming_separate_inputs(Problem *problem);

#endif
