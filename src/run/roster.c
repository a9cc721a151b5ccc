#include "run/roster.h"

#include "support/spelling.h"
#include "support/text.h"

#include <string.h>

static void enrol(Scope *scope, Roster *roster, const char *name) {
    const size_t position = roster->names.texts.count;
    while (names_intern(scope, &roster->names, name, strlen(name)) != position) {
        name = text_format(scope, "%s#%zu", name, position);
    }
}

Roster roster_of_inputs(Scope *scope, const Problem *problem) {
    Roster roster = {.kind = "input"};
    for (uint32_t i = 0; i < problem->inputs.count; i++) enrol(scope, &roster, problem_input_name(scope, problem, i));
    return roster;
}

Roster roster_of_outputs(Scope *scope, const Problem *problem) {
    Roster roster = {.kind = "output"};
    for (uint32_t i = 0; i < problem->output_names.count; i++)
        enrol(scope, &roster, problem_output_name(scope, problem, i));
    return roster;
}

uint32_t roster_find(const Roster *roster, const char *name, size_t length) {
    return names_find(&roster->names, name, length);
}

uint32_t roster_require(Scope *scope, const Roster *roster, const char *name, size_t length) {
    const uint32_t index = roster_find(roster, name, length);
    if (index != NO_INDEX) return index;
    Spelling spelling = spelling_of(text_copy(scope, name, length));
    const size_t count = roster->names.texts.count;
    Text known = {0};
    text_print(scope, &known, "%s", count ? "" : " none");
    for (size_t i = 0; i < count; i++) {
        spelling_consider(&spelling, roster_name(roster, i));
        if (i < 8) text_print(scope, &known, "%s %s", i ? "," : "", roster_name(roster, i));
    }
    scope_fail(scope, STATUS_USAGE, "there is no %s \"%s\"%s; the %ss are%s%s", roster->kind, spelling.typed,
               spelling_hint(scope, &spelling, ""), roster->kind, known.items, count > 8 ? ", ..." : "");
}
