#include "support/lists.h"

bool span_contains(Span span, uint32_t item) {
    for (uint32_t i = 0; i < span.count; i++) {
        if (span.items[i] == item) return true;
    }
    return false;
}

uint32_t lists_add(Scope *scope, Lists *lists, Span span) {
    if (lists->items.count + span.count >= UINT32_MAX) scope_fail_for_memory(scope);
    if (lists->ends.count % 4096 == 4095) scope_poll(scope);
    ARRAY_RESERVE(scope, lists->items, lists->items.count + span.count);
    for (uint32_t i = 0; i < span.count; i++) lists->items.items[lists->items.count++] = span.items[i];
    ARRAY_PUSH(scope, lists->ends, (uint32_t)lists->items.count);
    return lists_count(lists) - 1;
}

void lists_extend(Scope *scope, Lists *lists, uint32_t item) {
    if (lists->items.count + 1 >= UINT32_MAX) scope_fail_for_memory(scope);
    ARRAY_PUSH(scope, lists->items, item);
    ARRAY_LAST(lists->ends)++;
}

Lists lists_invert(Scope *scope, const Lists *lists, uint32_t range) {
    const size_t total = lists->items.count;
    uint32_t *holders = NEW(scope, uint32_t, total), *ends = NEW(scope, uint32_t, range);
    for (size_t i = 0; i < total; i++) ends[lists->items.items[i]]++;
    for (uint32_t item = 0, start = 0; item < range; item++) {
        const uint32_t count = ends[item];
        ends[item] = start;
        start += count;
    }
    for (uint32_t index = 0; index < lists_count(lists); index++) {
        const Span list = lists_at(lists, index);
        for (uint32_t i = 0; i < list.count; i++) holders[ends[list.items[i]]++] = index;
    }
    return (Lists){{holders, total, total}, {ends, range, range}};
}

void lists_release(Lists *lists) {
    scope_release(lists->items.items);
    scope_release(lists->ends.items);
    *lists = (Lists){0};
}
