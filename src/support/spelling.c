#include "support/spelling.h"

#include "support/text.h"

#include <ctype.h>
#include <string.h>

Spelling spelling_of(const char *typed) { return (Spelling){typed, NULL, strlen(typed) > 4 ? 3 : 2}; }

/* The edit distance, ignoring case, or `limit` if it is no less. The limit bounds the recursion. */
static uint32_t distance_below(const char *a, const char *b, uint32_t limit) {
    while (*a && tolower((unsigned char)*a) == tolower((unsigned char)*b)) a++, b++;
    if (!*a || !*b) return (uint32_t)strnlen(*a ? a : b, limit);
    if (limit <= 1) return limit;
    uint32_t rest = distance_below(a + 1, b + 1, limit - 1);
    rest = distance_below(a + 1, b, rest);
    return 1 + distance_below(a, b + 1, rest);
}

void spelling_consider(Spelling *spelling, const char *candidate) {
    const uint32_t distance = distance_below(spelling->typed, candidate, spelling->distance);
    if (distance < spelling->distance) *spelling = (Spelling){spelling->typed, candidate, distance};
}

const char *spelling_hint(Scope *scope, const Spelling *spelling, const char *prefix) {
    return spelling->nearest ? text_format(scope, " (did you mean %s%s?)", prefix, spelling->nearest) : "";
}
