/* The names under which a writer's inputs, outputs and gates appear in a file. */
#ifndef GATESAT_FORMATS_LABELS_H
#define GATESAT_FORMATS_LABELS_H

#include "formats/naming.h"
#include "formats/writer.h"

/* The names that a format can hold. None holds a control character, or a blank at either end. */
typedef struct {
    const char *forbidden; /* ASCII characters */
    bool ascii_only;
    /* Whether a name would be misread although its characters are fine; or NULL. */
    bool (*reserved)(const char *name, bool is_input);
    const char *prefix; /* of the names of unnamed gates */
} Spelling;

typedef struct {
    Writer *writer;
    const Spelling *spelling;
    Naming naming;
    const char **of_literal; /* NULL where there is none yet */
    const char **of_output;
    bool *inverted; /* per node, whether its primary literal is the negated one */
    bool *live;     /* per node, whether an output or the objective reads it */
} Labels;

/* Names the inputs, the outputs and the live signals of the writer's circuit, all differently, except that an output
 * may be an input under that input's name. The first output that is a gate or its negation also names that literal.
 * Notes what had to be renamed. */
Labels *labels_new(Writer *writer, const Spelling *spelling);
/* The name of the literal, which is made up if it has none. */
const char *labels_name(Labels *labels, Literal literal);
/* Of a node's two literals, the one that a gate should define: one that was given a name, by choice the unnegated. */
static inline Literal labels_primary(const Labels *labels, uint32_t node) {
    return literal_of(node, labels->inverted[node]);
}
static inline bool labels_is_primary(const Labels *labels, Literal literal) {
    return literal == labels_primary(labels, literal_node(literal));
}
/* Writes the name of the literal's primary, after `negation` if the literal is the other one. */
void labels_put_wire(Labels *labels, Literal literal, const char *negation);
/* The name with underscores for characters that do not fit, and around it if it is reserved; or the same pointer. */
const char *spell_name(Scope *scope, const Spelling *spelling, const char *name, bool is_input);

#endif
