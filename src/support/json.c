#include "support/json.h"

#include <stdlib.h>

static void release(void *value) { json_decref(value); }

json_t *json_owned(Scope *scope, json_t *value) {
    if (!value) scope_fail_for_memory(scope);
    scope_defer(scope, release, value);
    return value;
}

json_t *json_put(Scope *scope, json_t *object, const char *key, json_t *value) {
    if (json_object_set_new_nocheck(object, key, value)) scope_fail_for_memory(scope);
    return value;
}

json_t *json_push(Scope *scope, json_t *array, json_t *value) {
    if (json_array_append_new(array, value)) scope_fail_for_memory(scope);
    return value;
}

json_t *json_decimal(mpz_srcptr value) {
    char *digits = malloc(mpz_sizeinbase(value, 10) + 2);
    json_t *string = digits ? json_string_nocheck(mpz_get_str(digits, 10, value)) : NULL;
    free(digits);
    return string;
}

void json_write(Scope *scope, const json_t *value, Text *text) {
    const size_t flags = JSON_ENCODE_ANY | JSON_REAL_PRECISION(15);
    const size_t length = json_dumpb(value, NULL, 0, flags);
    ARRAY_RESERVE(scope, *text, text->count + length + 1);
    if (!length || json_dumpb(value, text->items + text->count, length, flags) != length) scope_fail_for_memory(scope);
    text->count += length;
    text->items[text->count] = '\0';
}
