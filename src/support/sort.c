#include "support/sort.h"

#include <stdlib.h>

static int compare_keyed(const void *left, const void *right) {
    const Keyed *a = left, *b = right;
    if (a->key != b->key) return a->key < b->key ? -1 : 1;
    return (a->item > b->item) - (a->item < b->item);
}

/* Most calls are for the operands of a gate, and most gates have two. */
void sort_keyed(Keyed *entries, size_t count) {
    if (count > 2) qsort(entries, count, sizeof *entries, compare_keyed);
    if (count != 2 || compare_keyed(entries, entries + 1) <= 0) return;
    const Keyed first = entries[0];
    entries[0] = entries[1], entries[1] = first;
}
