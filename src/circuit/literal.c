#include "circuit/literal.h"

bool literals_normalize_product(Literal *literals, uint32_t *count) {
    sort_indices(literals, *count);
    uint32_t kept = 0;
    Literal previous = LITERAL_TRUE;
    for (uint32_t i = 0; i < *count; i++) {
        if (literals[i] == literal_not(previous)) return false;
        if (literals[i] != previous) literals[kept++] = previous = literals[i];
    }
    *count = kept;
    return true;
}
