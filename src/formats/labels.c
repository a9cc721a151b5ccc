#include "formats/labels.h"

#include <string.h>

enum { MOST_NOTED_RENAMES = 10 };

static bool fits(const Spelling *spelling, const char *name, size_t index) {
    const uint8_t c = (uint8_t)name[index];
    if (c >= 0x80) return !spelling->ascii_only;
    if (c == ' ' && (!index || !name[index + 1])) return false;
    return c >= ' ' && c != 0x7F && !strchr(spelling->forbidden, c);
}

const char *spell_name(Scope *scope, const Spelling *spelling, const char *name, bool is_input) {
    char *changed = NULL;
    for (size_t i = 0; name[i]; i++) {
        if (fits(spelling, name, i)) continue;
        if (!changed) changed = text_copy(scope, name, strlen(name));
        changed[i] = '_';
    }
    if (changed) name = changed;
    const bool reserved = !*name || (spelling->reserved && spelling->reserved(name, is_input));
    return reserved ? text_format(scope, "_%s_", name) : name;
}

/* An input or an output. */
typedef struct {
    const char *original;
    const char **label;
    bool is_input;
    bool shared; /* an output that goes by its input's label */
} Port;

static Port *list_ports(Labels *labels) {
    const Writer *writer = labels->writer;
    const Circuit *circuit = writer->circuit;
    const uint32_t inputs = circuit_input_count(circuit);
    Port *ports = NEW(writer->scope, Port, inputs + writer_output_count(writer));
    bool *passed_on = NEW(writer->scope, bool, inputs);
    for (uint32_t i = 0; i < inputs; i++) {
        ports[i] = (Port){problem_input_name(writer->scope, writer->problem, i),
                          &labels->of_literal[circuit->inputs.items[i]], true, false};
    }
    for (uint32_t i = 0; i < writer_output_count(writer); i++) {
        const char *name = problem_output_name(writer->scope, writer->problem, i);
        const Node *node = circuit_node(circuit, literal_node(writer_output(writer, i)));
        const bool shared = node->kind == NODE_INPUT && !literal_negated(writer_output(writer, i)) &&
                            !passed_on[node->index] && !strcmp(name, ports[node->index].original);
        if (shared) passed_on[node->index] = true;
        ports[inputs + i] = (Port){name, &labels->of_output[i], false, shared};
    }
    return ports;
}

static void note_rename(const Writer *writer, const Port *port, size_t earlier) {
    if (earlier >= MOST_NOTED_RENAMES) return;
    const char *shown = spell_name(writer->scope, &(Spelling){.forbidden = ""}, port->original, true);
    writer_note(writer, "%s '%s' is renamed to '%s'", port->is_input ? "input" : "output", shown, *port->label);
}

/* Names that fit go first, so that none of them has to yield to a renamed one. */
static void name_ports(Labels *labels) {
    const Writer *writer = labels->writer;
    const Port *ports = list_ports(labels);
    const size_t count = writer->circuit->inputs.count + writer_output_count(writer);
    for (size_t i = 0; i < count; i++) {
        const char *name = spell_name(writer->scope, labels->spelling, ports[i].original, ports[i].is_input);
        if (name == ports[i].original && !ports[i].shared) *ports[i].label = naming_try(&labels->naming, name);
    }
    size_t renamed = 0;
    for (size_t i = 0; i < count; i++) {
        if (*ports[i].label || ports[i].shared) continue;
        const char *name = spell_name(writer->scope, labels->spelling, ports[i].original, ports[i].is_input);
        *ports[i].label = naming_take(&labels->naming, name);
        note_rename(writer, &ports[i], renamed++);
    }
    if (renamed > MOST_NOTED_RENAMES) {
        writer_note(writer, "%zu more inputs and outputs are renamed likewise", renamed - MOST_NOTED_RENAMES);
    }
}

static void offer_label(Labels *labels, Literal literal, const char *name) {
    const Node *node = circuit_node(labels->writer->circuit, literal_node(literal));
    if (!name || !node_is_gate(node) || labels->of_literal[literal]) return;
    labels->of_literal[literal] = name;
    labels->inverted[literal_node(literal)] = !labels->of_literal[literal_of(literal_node(literal), false)];
}

static void name_signals(Labels *labels) {
    const Writer *writer = labels->writer;
    size_t renamed = 0;
    for (size_t i = 0; i < writer_signal_count(writer); i++) {
        const Literal literal = writer_signal(writer, i);
        if (!labels->live[literal_node(literal)] || labels->of_literal[literal]) continue;
        const char *original = writer->problem->signals.items[i].name;
        const char *name = spell_name(writer->scope, labels->spelling, original, false);
        /* A signal whose name is taken is an output, which has been dealt with. */
        offer_label(labels, literal,
                    name == original ? naming_try(&labels->naming, name) : naming_take(&labels->naming, name));
        renamed += name != original;
    }
    if (renamed) writer_note(writer, "%zu inner signal%s renamed", renamed, renamed == 1 ? " is" : "s are");
}

Labels *labels_new(Writer *writer, const Spelling *spelling) {
    Scope *scope = writer->scope;
    Labels *labels = NEW(scope, Labels, 1);
    *labels = (Labels){.writer = writer, .spelling = spelling, .naming = {.scope = scope}};
    labels->of_literal = NEW(scope, const char *, 2 * writer->circuit->nodes.count);
    labels->of_output = NEW(scope, const char *, writer_output_count(writer));
    labels->inverted = NEW(scope, bool, writer->circuit->nodes.count);
    Circuit without_signals = *writer->circuit;
    without_signals.outputs.count = writer_output_count(writer);
    labels->live = circuit_live_nodes(scope, &without_signals);
    name_ports(labels);
    for (uint32_t i = 0; i < writer_output_count(writer); i++) {
        if (!labels->of_output[i]) labels->of_output[i] = labels->of_literal[writer_output(writer, i)];
        offer_label(labels, writer_output(writer, i), labels->of_output[i]);
    }
    name_signals(labels);
    return labels;
}

const char *labels_name(Labels *labels, Literal literal) {
    if (!labels->of_literal[literal]) {
        char name[32];
        (void)snprintf(name, sizeof name, "%s%u%s", labels->spelling->prefix, literal_node(literal),
                       literal_negated(literal) ? "_not" : "");
        labels->of_literal[literal] = naming_take(&labels->naming, name);
    }
    return labels->of_literal[literal];
}

void labels_put_wire(Labels *labels, Literal literal, const char *negation) {
    const Literal primary = labels_primary(labels, literal_node(literal));
    if (literal != primary) writer_put(labels->writer, negation);
    writer_put(labels->writer, labels_name(labels, primary));
}
