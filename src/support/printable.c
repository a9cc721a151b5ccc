#include "support/printable.h"

#include <stdbool.h>
#include <stdio.h>

static bool needs_escape(const char *text) { return control_length(text) && *text != '\n' && *text != '\t'; }

size_t printable_length(const char *text) {
    size_t length = 0;
    while ((text[length] >= ' ' && text[length] <= '~') || !needs_escape(text + length)) length++;
    return length;
}

const char *printable_copy(char *target, size_t room, const char *text) {
    size_t used = 0;
    while (*text && used + (needs_escape(text) ? ESCAPE_BYTES : 1) < room) {
        if (needs_escape(text)) {
            text += control_length(text);
            used += (size_t)snprintf(target + used, room - used, "\\u%04X", (uint8_t)text[-1]);
        } else {
            target[used++] = *text++;
        }
    }
    target[used] = '\0';
    return text;
}
