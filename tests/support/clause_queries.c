#include "tests/support/clause_queries.h"

#include "circuit/clauses.h"
#include "circuit/lower.h"
#include "support/lists.h"
#include "tests/support/generate.h"

#include <stdlib.h>

enum { WIDEST_PART = 16 };

typedef struct {
    Scope *scope;
    uint32_t variables;
    Lists clauses;
} Recording;

static int32_t record_variable(void *context) { return (int32_t)++((Recording *)context)->variables; }

static void record_clause(void *context, const int32_t *literals, size_t count) {
    Recording *recording = context;
    Literal *clause = NEW(recording->scope, Literal, count);
    for (size_t i = 0; i < count; i++) clause[i] = literal_of((uint32_t)abs(literals[i]) - 1, literals[i] < 0);
    lists_add(recording->scope, &recording->clauses, (Span){clause, (uint32_t)count});
}

static uint32_t *permutation(Scope *scope, Random *random, uint32_t count) {
    uint32_t *items = NEW(scope, uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t place = random_below(random, i + 1);
        items[i] = items[place];
        items[place] = i;
    }
    return items;
}

/* The inputs of the circuit in random order and polarity. */
static Literal *shuffled_inputs(Random *random, const Circuit *circuit) {
    Literal *inputs = permutation(circuit->scope, random, circuit_input_count(circuit));
    for (size_t i = 0; i < circuit->inputs.count; i++) {
        inputs[i] = literal_not_if(circuit->inputs.items[inputs[i]], random_below(random, 2));
    }
    return inputs;
}

static Circuit *circuit_of_inputs(Scope *scope, uint32_t count) {
    Circuit *circuit = circuit_new(scope);
    for (uint32_t i = 0; i < count; i++) circuit_add_input(circuit);
    return circuit;
}

static Query query_of_all(Circuit *circuit, const Literals *conjuncts) {
    circuit_add_output(circuit, circuit_and_all(circuit, conjuncts->items, conjuncts->count));
    return (Query){.kind = QUERY_COUNT, .circuit = circuit};
}

Query generate_encoding(Scope *scope, Random *random, const Circuit *circuit) {
    const Circuit *lowered = circuit_lower_sums(scope, circuit);
    Recording recording = {.scope = scope};
    Encoder *encoder = encoder_new(scope, lowered, (ClauseSink){record_variable, record_clause, &recording});
    for (size_t i = 0; i < lowered->inputs.count; i++) encoder_literal(encoder, lowered->inputs.items[i]);
    record_clause(&recording, (const int32_t[]){encoder_literal(encoder, lowered->outputs.items[0])}, 1);
    Circuit *target = circuit_of_inputs(scope, recording.variables);
    const Literal *names = shuffled_inputs(random, target);
    const uint32_t *order = permutation(scope, random, lists_count(&recording.clauses));
    Literals conjuncts = {0};
    for (uint32_t i = 0; i < lists_count(&recording.clauses); i++) {
        const Span clause = lists_at(&recording.clauses, order[i]);
        Literal *renamed = NEW(scope, Literal, clause.count);
        for (uint32_t k = 0; k < clause.count; k++) renamed[k] = literal_map(names, clause.items[k]);
        ARRAY_PUSH(scope, conjuncts, circuit_or_all(target, renamed, clause.count));
    }
    return query_of_all(target, &conjuncts);
}

/* A clause for each row of a random table, by which the last literal is a function of the others. */
static void add_table(Random *random, Circuit *circuit, const Literal *literals, uint32_t width, Literals *conjuncts) {
    for (uint32_t row = 0; row < 1U << (width - 1); row++) {
        const uint32_t signs = row | random_below(random, 2) << (width - 1);
        Literal clause[WIDEST_PART];
        for (uint32_t i = 0; i < width; i++) clause[i] = literal_not_if(literals[i], signs >> i & 1);
        ARRAY_PUSH(circuit->scope, *conjuncts, circuit_or_all(circuit, clause, width));
    }
}

/* The first literal is the NOR of the others. */
static void add_nor(Circuit *circuit, const Literal *literals, uint32_t width, Literals *conjuncts) {
    ARRAY_PUSH(circuit->scope, *conjuncts, circuit_or_all(circuit, literals, width));
    for (uint32_t i = 1; i < width; i++) {
        ARRAY_PUSH(circuit->scope, *conjuncts, literal_not(circuit_and(circuit, literals[0], literals[i])));
    }
}

Query generate_clauses(Scope *scope, Random *random, uint32_t variables, uint32_t parts, uint32_t widest) {
    Circuit *circuit = circuit_of_inputs(scope, variables);
    Literals conjuncts = {0};
    for (uint32_t part = 0; variables && part < parts; part++) {
        const Literal *literals = shuffled_inputs(random, circuit);
        const uint32_t wanted = random_below(random, 20) ? 2 + random_below(random, widest - 1) : 1;
        const uint32_t width = MINIMUM(MINIMUM(wanted, variables), WIDEST_PART);
        switch (random_below(random, 12)) {
        case 0: ARRAY_PUSH(scope, conjuncts, circuit_xor_all(circuit, literals, width)); break;
        case 1: add_table(random, circuit, literals, MINIMUM(width, 5), &conjuncts); break;
        case 2: add_nor(circuit, literals, width, &conjuncts); break;
        default: ARRAY_PUSH(scope, conjuncts, circuit_or_all(circuit, literals, width));
        }
    }
    return query_of_all(circuit, &conjuncts);
}

void generate_some_weights(Scope *scope, Random *random, Query *query) {
    generate_weights(scope, random, query);
    mpz_srcptr *weights = array_copy(scope, query->weights, 2 * query->circuit->inputs.count, sizeof *weights);
    for (size_t i = 0; i < query->circuit->inputs.count; i++) {
        if (random_below(random, 2)) weights[2 * i] = weights[2 * i + 1] = integer_constant(scope, 1);
    }
    query->weights = weights;
}

Circuit *circuit_with_inputs(Scope *scope, uint32_t count) {
    Circuit *circuit = circuit_new(scope);
    for (uint32_t i = 0; i < count; i++) circuit_add_input(circuit);
    circuit_add_output(circuit, LITERAL_TRUE);
    return circuit;
}
