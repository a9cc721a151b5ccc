#include "formats/naming.h"

#include "support/text.h"

#include <string.h>

const char *naming_try(Naming *naming, const char *name) {
    if (naming->suffixes.count % 4096 == 0) scope_poll(naming->scope);
    const uint32_t index = names_intern(naming->scope, &naming->taken, name, strlen(name));
    if (index < naming->suffixes.count) return NULL;
    ARRAY_PUSH(naming->scope, naming->suffixes, 1);
    return naming->taken.texts.items[index];
}

const char *naming_take(Naming *naming, const char *name) {
    const char *taken = naming_try(naming, name);
    while (!taken) {
        const uint32_t suffix = ++naming->suffixes.items[names_find(&naming->taken, name, strlen(name))];
        taken = naming_try(naming, text_format(naming->scope, "%s_%u", name, suffix));
    }
    return taken;
}

void naming_separate_inputs(Problem *problem) {
    Scope *home = problem->circuit->scope;
    Naming naming = {.scope = scope_open(home)};
    Indices repeats = {0};
    for (uint32_t i = 0; i < problem->inputs.count; i++) {
        if (!naming_try(&naming, problem_input_name(naming.scope, problem, i))) ARRAY_PUSH(naming.scope, repeats, i);
    }
    for (size_t i = 0; i < repeats.count; i++) {
        const char *old = problem_input_name(naming.scope, problem, repeats.items[i]);
        const char *name = naming_take(&naming, old);
        problem->inputs.items[repeats.items[i]].name = text_copy(home, name, strlen(name));
        if (i) continue;
        problem_add_note(
            problem,
            text_format(naming.scope, "inputs that share a name are numbered: the second '%s' is '%s'", old, name));
    }
    scope_close(naming.scope);
}
