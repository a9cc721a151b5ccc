/* Exact counting by structure: each output becomes a formula, which is simplified and counted part by part. */
#include "engines/engine.h"
#include "engines/tuned/components/explain.h"
#include "engines/tuned/components/parts.h"
#include "kernels/clause_table/clause_table_vector.h"
#include "query/marginals.h"

enum { MANY_INPUTS = 1000 };

typedef struct {
    const Query *query;
    uint32_t output;
    const Job *job;
    Answer *answer;
} Weighing;

static void weigh(Scope *scope, void *argument) {
    const Weighing *weighing = argument;
    explain_marginals(scope, versions_new(scope, weighing->query, weighing->output, weighing->job), weighing->answer);
}

/* Returns false if memory is short, of which a count needs less. */
static bool try_marginals(Scope *scope, Weighing weighing) {
    Scope *inner = scope_open(scope);
    const Status status = scope_attempt(inner, weigh, &weighing);
    if (status != STATUS_OK && status != STATUS_MEMORY) scope_raise(scope, scope_failure(inner));
    scope_close(inner);
    return status == STATUS_OK;
}

static void run(Scope *scope, const Query *query, const Job *job, Answer *answer) {
    if (query->compiles) {
        explain_form(scope, versions_new(answer->form->storage, query, 0, job), answer);
        return;
    }
    Query plain = *query;
    plain.marginals = 0;
    bool lacks_marginals = false;
    for (uint32_t output = 0; output < circuit_output_count(query->circuit); output++) {
        Scope *inner = scope_open(scope);
        const bool is_done = output < query->marginals && try_marginals(inner, (Weighing){query, output, job, answer});
        if (!is_done) components_count(inner, &plain, output, job, answer->counts + output);
        lacks_marginals |= output < query->marginals && !is_done;
        if (output + 1 < answer->count_length) query_total_weight(query, answer->decided + output);
        scope_close(inner);
    }
    if (lacks_marginals) marginals_one_by_one(scope, "components", query, job, answer);
}

/* At home where the output is a conjunction of many constraints, or under projection. Elsewhere it is a long shot. */
static Assessment assess(Scope *scope, const Query *query, const Job *job) {
    (void)job;
    const Circuit *circuit = query->circuit;
    if (circuit_output_count(circuit) != 1) return (Assessment){NULL, INFINITY, query->hidden ? 0.3 : 0.05};
    const Literals conjuncts = circuit_conjuncts(scope, circuit, circuit->outputs.items[0]);
    const bool constraints = (conjuncts.count > 2 || circuit->inputs.count > MANY_INPUTS) &&
                             8 * conjuncts.count >= circuit_gate_count(circuit);
    scope_release(conjuncts.items);
    return (Assessment){NULL, INFINITY, constraints ? 1 : query->hidden ? 0.5 : 0.1};
}

static const Parameter parameters[] = {
    {"dense-variables", "count components of up to this many variables from their truth table", 0,
     MOST_CLAUSE_TABLE_VARIABLES},
    {"no-tables", "count by search alone", 1, 1},
    {"no-search", "count by tables alone", 1, 1},
    {"backtrack", "count by plain backtracking alone", 1, 1},
    {"no-simplify", "count the formula as it is", 1, 1},
    {NULL, NULL, 0, 0},
};

const Engine components_engine = {
    .name = "components",
    .summary = "search with component caching, or dense tables, along a tree decomposition",
    .source = "Sang et al. 2004; Korhonen and Jarvisalo 2021; Dechter 1999",
    .bound = "2^w poly(n) for clauses whose decomposition has width w",
    .answers = ANSWERS(QUERY_COUNT),
    .takes_weights = true,
    .takes_projection = true,
    .gives_marginals = true,
    .compiles = true,
    .parallel = true,
    .automatic = true,
    .prefers_clauses = true,
    .parameters = parameters,
    .assess = assess,
    .run = run,
};
