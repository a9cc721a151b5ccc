/* Many lists of numbers packed into one array: clauses, or for each literal the clauses that hold it. */
#ifndef GATESAT_SUPPORT_LISTS_H
#define GATESAT_SUPPORT_LISTS_H

#include "support/array.h"

/* A view that is valid until the next list is added. */
typedef struct {
    const uint32_t *items;
    uint32_t count;
} Span;

/* A zeroed one has no lists. */
typedef struct {
    Indices items;
    Indices ends;
} Lists;

static inline Span span_of(const Indices *indices) { return (Span){indices->items, (uint32_t)indices->count}; }
bool span_contains(Span span, uint32_t item);

static inline uint32_t lists_count(const Lists *lists) { return (uint32_t)lists->ends.count; }
static inline Span lists_at(const Lists *lists, uint32_t index) {
    const uint32_t start = index ? lists->ends.items[index - 1] : 0;
    return (Span){lists->items.items + start, lists->ends.items[index] - start};
}

/* Copies the span, which must lie elsewhere, and returns the number of the new list. */
uint32_t lists_add(Scope *scope, Lists *lists, Span span);
/* Appends to the last list. */
void lists_extend(Scope *scope, Lists *lists, uint32_t item);
/* For each number below `range`, the lists that hold it, ascending. */
Lists lists_invert(Scope *scope, const Lists *lists, uint32_t range);
/* Frees the memory and leaves no lists. */
void lists_release(Lists *lists);

#endif
