/* Sorting by key, with the same result on every machine. */
#ifndef GATESAT_SUPPORT_SORT_H
#define GATESAT_SUPPORT_SORT_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    double key;
    uint32_t item;
} Keyed;

/* Ascending by key, and then by item. No key may be NaN. */
void sort_keyed(Keyed *entries, size_t count);

#endif
