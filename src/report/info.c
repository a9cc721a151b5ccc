/* The `info` command. */
#include "engines/table.h"
#include "report/survey.h"
#include "run/request.h"
#include "structure/treewidth.h"

static void put(Report *report, json_t *object, const char *key, const char *label, size_t number) {
    report_set_number(report, object, key, (double)number);
    text_print(report->scope, &report->text, "%-24s %zu\n", label, number);
}

static uint32_t depth_of(Scope *scope, const Circuit *circuit) {
    uint32_t *depths = NEW(scope, uint32_t, circuit->nodes.count), deepest = 0;
    for (uint32_t n = 0; n < circuit_node_count(circuit); n++) {
        const Node *node = circuit_node(circuit, n);
        for (uint32_t i = 0; i < node->operand_count; i++) {
            depths[n] = MAXIMUM(depths[n], depths[literal_node(circuit_operands(circuit, node)[i])] + 1);
        }
        deepest = MAXIMUM(deepest, depths[n]);
    }
    return deepest;
}

static void describe_gates(Scope *scope, Report *report, json_t *entry, const Circuit *circuit) {
    const uint32_t *fan_outs = circuit_fan_outs(scope, circuit);
    size_t kinds[NODE_SUM + 1] = {0}, most_readers[2] = {0};
    for (uint32_t n = 0; n < circuit_node_count(circuit); n++) {
        const Node *node = circuit_node(circuit, n);
        kinds[node->kind]++;
        most_readers[node_is_gate(node)] = MAXIMUM(most_readers[node_is_gate(node)], fan_outs[n]);
    }
    put(report, entry, "gates", "gates", circuit_gate_count(circuit));
    put(report, entry, "and_gates", "  AND", kinds[NODE_AND]);
    put(report, entry, "xor_gates", "  XOR", kinds[NODE_XOR]);
    put(report, entry, "sum_gates", "  SUM", kinds[NODE_SUM]);
    put(report, entry, "wires", "wires", circuit->operands.count);
    put(report, entry, "depth", "depth", depth_of(scope, circuit));
    put(report, entry, "input_fan_out", "most fan-out of an input", most_readers[0]);
    put(report, entry, "gate_fan_out", "most fan-out of a gate", most_readers[1]);
    put(report, entry, "treewidth_bound", "treewidth at most", treewidth_bound(scope, circuit));
}

static void describe_extras(Report *report, json_t *entry, const Problem *problem) {
    size_t shown = 0, weighted = 0, universal = 0;
    for (size_t i = 0; i < problem->inputs.count; i++) {
        shown += problem->inputs.items[i].shown;
        weighted += problem->inputs.items[i].weights[0] != NULL;
        universal += problem->inputs.items[i].level % 2;
    }
    if (problem->projected) put(report, entry, "projected_inputs", "  projected onto", shown);
    if (weighted) put(report, entry, "weighted_inputs", "  weighted", weighted);
    if (universal) put(report, entry, "universal_inputs", "  universal", universal);
    put(report, entry, "outputs", "outputs", problem->circuit->outputs.count);
    const Polynomial *objective = problem->circuit->objective;
    if (!objective) return;
    put(report, entry, "objective_terms", "terms of the objective", objective->term_count);
    put(report, entry, "objective_degree", "degree of the objective", objective->degree);
}

/* What this file is most likely for. */
static QueryKind usual_question(const Problem *problem) {
    for (size_t i = 0; i < problem->inputs.count; i++) {
        if (problem->inputs.items[i].level) return QUERY_QBF;
    }
    return problem->circuit->objective && problem->field != FIELD_CIRCUIT ? QUERY_OPTIMIZE : QUERY_COUNT;
}

static void describe_cost(Scope *scope, Report *report, json_t *costs, const Engine *engine, const Query *query,
                          const Job *job) {
    const Assessment assessment = engine_assess(scope, engine, query, job);
    const double seconds = assessment.seconds / (engine->parallel ? job->threads : 1);
    json_t *cost = json_push(report->scope, costs, json_object());
    report_set_text(report, cost, "name", engine->name);
    report_set_text(report, cost, "command", query_kind_name(query->kind));
    const char *words = "no forecast";
    if (assessment.refusal) {
        report_set_text(report, cost, "refusal", assessment.refusal);
        words = text_format(scope, "refuses: %s", assessment.refusal);
    } else if (isfinite(seconds)) {
        report_set_number(report, cost, "seconds", seconds);
        words = text_format(scope, "within about %s", text_duration(scope, seconds));
    }
    text_print(report->scope, &report->text, "  %-14s %-9s %s\n", engine->name, query_kind_name(query->kind), words);
}

static void describe_costs(Scope *scope, Report *report, json_t *entry, const Problem *problem,
                           const Options *options) {
    const Job job = options_job(options);
    const Query *usual = request_new(scope, problem, usual_question(problem), options)->queries;
    const Query *solving = request_new(scope, problem, QUERY_SOLVE, options)->queries;
    json_t *costs = json_put(report->scope, entry, "engines", json_array());
    text_print(report->scope, &report->text, "engines, on %u thread%s\n", job.threads, job.threads > 1 ? "s" : "");
    const Engine *engine = NULL;
    for (size_t i = 0; (engine = engine_at(i)); i++) {
        if (engine->answers & ANSWERS(usual->kind)) {
            describe_cost(scope, report, costs, engine, usual, &job);
        } else if (engine->answers & ANSWERS(QUERY_SOLVE)) {
            describe_cost(scope, report, costs, engine, solving, &job);
        }
    }
}

void survey_info(Scope *scope, Report *report, const Problem *problem, const Options *options) {
    const Problem *narrow = problem_narrow(scope, problem, options, OUTPUTS_EACH).problem;
    json_t *entry = report_add_result(report);
    if (problem->format) {
        report_set_text(report, entry, "format", problem->format);
        text_print(report->scope, &report->text, "%-24s %s\n", "format", problem->format);
    }
    put(report, entry, "inputs", "inputs", narrow->inputs.count);
    describe_extras(report, entry, narrow);
    describe_gates(scope, report, entry, circuit_restrict(scope, narrow->circuit, NULL));
    describe_costs(scope, report, entry, problem, options);
}
