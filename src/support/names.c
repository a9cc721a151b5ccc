#include "support/names.h"

#include "support/text.h"

#include <string.h>

typedef struct {
    const Names *names;
    const char *text;
    size_t length;
} NameKey;

static bool same_name(const void *argument, uint32_t index) {
    const NameKey *key = argument;
    const char *stored = key->names->texts.items[index];
    return strncmp(stored, key->text, key->length) == 0 && !stored[key->length];
}

uint32_t names_find(const Names *names, const char *text, size_t length) {
    return table_find(&names->table, hash_bytes(text, length, 0), same_name, &(NameKey){names, text, length});
}

uint32_t names_intern(Scope *scope, Names *names, const char *text, size_t length) {
    const uint32_t known = names_find(names, text, length);
    if (known != NO_INDEX) return known;
    const uint32_t index = (uint32_t)names->texts.count;
    ARRAY_PUSH(scope, names->texts, text_copy(scope, text, length));
    table_insert(scope, &names->table, hash_bytes(text, length, 0), index);
    return index;
}
