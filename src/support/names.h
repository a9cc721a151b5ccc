/* Distinct strings, numbered from 0 in order of arrival. */
#ifndef GATESAT_SUPPORT_NAMES_H
#define GATESAT_SUPPORT_NAMES_H

#include "support/array.h"
#include "support/table.h"

/* A zeroed one is empty. */
typedef struct {
    ARRAY(const char *) texts;
    Table table;
} Names;

/* The number of the first `length` bytes of text, which hold no NUL, or NO_INDEX. */
uint32_t names_find(const Names *names, const char *text, size_t length);
/* The same, but a new name is copied into the scope and gets the next number. */
uint32_t names_intern(Scope *scope, Names *names, const char *text, size_t length);

#endif
