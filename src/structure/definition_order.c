/* Chooses definitions without a cycle. The most that can be chosen is NP-hard to find, so there are two greedy passes:
 * one from the outputs, which takes a whole Tseitin encoding apart, and one from the inputs for what it leaves. */
#include "structure/definitions.h"
#include "support/table.h"

typedef struct {
    Scope *scope;
    const Definitions *definitions;
    uint32_t variable_count;
    Lists relations_of;   /* per variable */
    Lists definitions_of; /* per relation */
    bool *closed;         /* per relation: used, or of no use */
    bool *settled;        /* per variable: defined, or made an input */
    uint32_t *unsettled;  /* per relation, how many of its variables are not settled */
    Indices pending;      /* variables */
} Chooser;

static uint32_t output_of(const Chooser *chooser, uint32_t definition) {
    return literal_node(chooser->definitions->all.items[definition].output);
}

static Span variables_of(const Chooser *chooser, uint32_t relation) {
    return lists_at(&chooser->definitions->relations, relation);
}

static Lists group_by_relation(Scope *scope, const Definitions *definitions) {
    Lists relations = {0};
    for (size_t i = 0; i < definitions->all.count; i++) {
        lists_add(scope, &relations, (Span){&definitions->all.items[i].relation, 1});
    }
    return lists_invert(scope, &relations, lists_count(&definitions->relations));
}

/* ---- From the outputs ---- */

/* Per variable, the definitions of which it is the output. */
static Lists group_by_output(const Chooser *chooser) {
    Lists outputs = {0};
    for (uint32_t i = 0; i < chooser->definitions->all.count; i++) {
        lists_add(chooser->scope, &outputs, (Span){(const uint32_t[]){output_of(chooser, i)}, 1});
    }
    return lists_invert(chooser->scope, &outputs, chooser->variable_count);
}

static uint32_t first_open_definition(const Chooser *chooser, Span candidates) {
    for (uint32_t i = 0; i < candidates.count; i++) {
        if (!chooser->closed[chooser->definitions->all.items[candidates.items[i]].relation]) return candidates.items[i];
    }
    return NO_INDEX;
}

/* A variable in only one open relation is read by no other gate, so it can be defined last. Returns the last first. */
static Indices peel(Chooser *chooser, const Lists *candidates) {
    Indices peeled = {0};
    uint32_t *open = NEW(chooser->scope, uint32_t, chooser->variable_count);
    for (uint32_t variable = 0; variable < chooser->variable_count; variable++) {
        const Span relations = lists_at(&chooser->relations_of, variable);
        for (uint32_t i = 0; i < relations.count; i++) open[variable] += !chooser->closed[relations.items[i]];
        if (open[variable] == 1) ARRAY_PUSH(chooser->scope, chooser->pending, variable);
    }
    while (chooser->pending.count) {
        const uint32_t variable = ARRAY_POP(chooser->pending);
        const uint32_t definition = first_open_definition(chooser, lists_at(candidates, variable));
        if (definition == NO_INDEX) continue;
        const uint32_t relation = chooser->definitions->all.items[definition].relation;
        const Span members = variables_of(chooser, relation);
        ARRAY_PUSH(chooser->scope, peeled, definition);
        chooser->closed[relation] = chooser->settled[variable] = true;
        for (uint32_t i = 0; i < members.count; i++) {
            if (--open[members.items[i]] == 1) ARRAY_PUSH(chooser->scope, chooser->pending, members.items[i]);
        }
    }
    return peeled;
}

/* ---- From the inputs ---- */

/* Defines the one variable of the relation that is not settled, if the relation can. */
static void fire(Chooser *chooser, uint32_t relation, Indices *chosen) {
    const Span definitions = lists_at(&chooser->definitions_of, relation);
    for (uint32_t i = 0; i < definitions.count; i++) {
        const uint32_t output = output_of(chooser, definitions.items[i]);
        if (chooser->settled[output]) continue;
        chooser->settled[output] = true;
        ARRAY_PUSH(chooser->scope, *chosen, definitions.items[i]);
        ARRAY_PUSH(chooser->scope, chooser->pending, output);
    }
}

static void make_input(Chooser *chooser, uint32_t variable, Indices *chosen) {
    chooser->settled[variable] = true;
    ARRAY_PUSH(chooser->scope, chooser->pending, variable);
    while (chooser->pending.count) {
        const Span relations = lists_at(&chooser->relations_of, ARRAY_POP(chooser->pending));
        for (uint32_t i = 0; i < relations.count; i++) {
            const uint32_t relation = relations.items[i];
            if (!chooser->closed[relation] && --chooser->unsettled[relation] == 1) fire(chooser, relation, chosen);
        }
    }
}

enum { RANK_ONE_WAY = 8 };

/* Lower for a likelier input: those have no definition, or only such as XOR that can be read in several ways. */
static uint32_t input_rank(const Chooser *chooser, Span candidates) {
    uint32_t rank = 0;
    for (uint32_t i = 0; i < candidates.count; i++) {
        const uint32_t relation = chooser->definitions->all.items[candidates.items[i]].relation;
        if (chooser->closed[relation]) continue;
        if (lists_at(&chooser->definitions_of, relation).count == 1) return RANK_ONE_WAY;
        rank++;
    }
    return MINIMUM(rank, RANK_ONE_WAY - 1);
}

static Indices grow_from_inputs(Chooser *chooser, const Lists *candidates) {
    Indices chosen = {0};
    uint32_t *ranks = NEW(chooser->scope, uint32_t, chooser->variable_count);
    for (uint32_t variable = 0; variable < chooser->variable_count; variable++) {
        ranks[variable] = input_rank(chooser, lists_at(candidates, variable));
    }
    for (uint32_t rank = 0; rank <= RANK_ONE_WAY; rank++) {
        scope_poll(chooser->scope);
        for (uint32_t variable = 0; variable < chooser->variable_count; variable++) {
            if (ranks[variable] == rank && !chooser->settled[variable]) make_input(chooser, variable, &chosen);
        }
    }
    return chosen;
}

Indices definitions_choose(Scope *scope, const Definitions *definitions, uint32_t variable_count) {
    const uint32_t relation_count = lists_count(&definitions->relations);
    Chooser chooser = {.scope = scope, .definitions = definitions, .variable_count = variable_count};
    chooser.relations_of = lists_invert(scope, &definitions->relations, variable_count);
    chooser.definitions_of = group_by_relation(scope, definitions);
    chooser.closed = NEW(scope, bool, relation_count);
    chooser.unsettled = NEW(scope, uint32_t, relation_count);
    chooser.settled = NEW(scope, bool, variable_count);
    for (uint32_t relation = 0; relation < relation_count; relation++) {
        chooser.closed[relation] = !lists_at(&chooser.definitions_of, relation).count;
        chooser.unsettled[relation] = variables_of(&chooser, relation).count;
    }
    const Lists candidates = group_by_output(&chooser);
    Indices peeled = peel(&chooser, &candidates), chosen = grow_from_inputs(&chooser, &candidates);
    while (peeled.count) ARRAY_PUSH(scope, chosen, ARRAY_POP(peeled));
    return chosen;
}
