#include "engines/tuned/components/explain.h"

#include "engines/tuned/components/count.h"
#include "engines/tuned/components/drawer.h"
#include "query/form/joint.h"
#include "query/marginals.h"

/* Of the last version. */
typedef struct {
    Formula *formula;
    mpz_ptr factor, count;
    Explanation explanation;
    Stubs *stubs; /* with a completion. The search is not offered them if joint counts need a whole form. */
    Lists cubes;  /* per rule that needs a joint count, its choices in the form; empty for the others */
} Outcome;

static void hide_unwatched(Scope *scope, Formula *formula) {
    const bool *watched = formula_kept_variables(scope, formula, true);
    for (uint32_t variable = 1; variable < formula_variable_count(formula); variable++)
        formula->variables.items[variable].hidden = !watched[variable];
}

static Lists rules_in_literals(Scope *scope, const Formula *formula) {
    const Lists *rules = &formula->completion->rules;
    Lists cubes = {0};
    for (uint32_t index = 0; index < lists_count(rules); index++) {
        const Span rule = lists_at(rules, index);
        lists_add(scope, &cubes, (Span){NULL, 0});
        for (uint32_t i = 1; rule.count > 2 && i < rule.count; i++)
            lists_extend(scope, &cubes,
                         formula->watched.items[choice_input(rule.items[i])] ^ !choice_value(rule.items[i]));
    }
    return cubes;
}

static void prepare(Scope *scope, const Versions *versions, Outcome *outcome) {
    const Query *query = versions->query;
    Formula *formula = outcome->formula;
    const uint32_t places = (uint32_t)formula->watched.count;
    Form *form = form_new(versions->scope, places);
    outcome->explanation = (Explanation){form, .draws = query->draws};
    outcome->cubes = versions->has_released ? rules_in_literals(scope, formula) : (Lists){0};
    if (query->decides_inputs) hide_unwatched(scope, formula);
    if (!formula->completion) return;
    formula_watch_once(formula);
    outcome->stubs = stubs_new(form, formula, !query->compiles);
    if (versions->has_released) {
        const Lists watchers = formula_watchers(scope, formula);
        Indices *items = &outcome->cubes.items;
        for (size_t i = 0; i < items->count; i++) items->items[i] = watchers_choice(&watchers, items->items[i]);
        return;
    }
    if (!query->compiles) outcome->explanation.marginals = integers_new(form->storage, places);
    outcome->explanation.stubs = outcome->stubs;
}

/* The formula and the explanation lie in the scope of the versions. */
static Outcome explain(Scope *scope, Versions *versions) {
    const Job *job = versions->job;
    Outcome outcome = {.factor = integers_new(scope, 1), .count = integers_new(scope, 1)};
    for (;;) {
        Formula *formula = outcome.formula = versions_take(versions, outcome.factor);
        prepare(scope, versions, &outcome);
        if (mpz_sgn(outcome.factor))
            formula_explain(scope, formula, job, versions, outcome.count, &outcome.explanation);
        if (!versions->next) break;
        scope_close(outcome.explanation.form->storage);
        formula_free(formula);
    }
    if (!outcome.explanation.is_direct)
        job_statistic_add(job, "compiled_nodes", form_node_count(outcome.explanation.form));
    return outcome;
}

void explain_form(Scope *scope, Versions *versions, Answer *answer) {
    const Outcome outcome = explain(scope, versions);
    answer->form = outcome.explanation.form;
    if (versions->query->draws && (outcome.explanation.is_direct || answer->form->root != FORM_FALSE))
        answer->drawer = explanation_drawer(versions->scope, outcome.formula, &outcome.explanation);
}

/* ---- Marginals ---- */

static mpz_ptr weigh_form(Scope *scope, const Outcome *outcome, const Job *job, mpz_ptr joint_counts) {
    const Form *form = outcome->explanation.form;
    const mpz_srcptr *weights = stubs_weights(scope, outcome->stubs);
    mpz_ptr marginals = integers_new(scope, form->inputs);
    if (outcome->explanation.stubs || form->root == FORM_FALSE) {
        form_weigh(scope, form, weights, outcome->count, marginals);
        stubs_add_marginals(scope, outcome->stubs, marginals);
    } else {
        const WeighedForm weighed = form_weigh_nodes(scope, form, weights, marginals);
        mpz_set(outcome->count, weighed.counts[form->root]);
        form_count_jointly(scope, &weighed, &outcome->cubes, job->threads, joint_counts);
        job_statistic_add(job, "joint_counts", outcome->formula->completion->joint_rules);
    }
    return marginals;
}

static void scale(Scope *scope, mpz_ptr numbers, size_t count, mpz_srcptr factor) {
    for (size_t i = 0; i < count; i++) {
        mpz_mul(numbers + i, numbers + i, factor);
        scope_poll(scope);
    }
}

void explain_marginals(Scope *scope, Versions *versions, Answer *answer) {
    const Query *query = versions->query;
    const Outcome outcome = explain(scope, versions);
    if (!mpz_sgn(outcome.factor)) return;
    const Formula *formula = outcome.formula;
    mpz_ptr joint_counts = integers_new(scope, lists_count(&outcome.cubes));
    mpz_ptr found = outcome.explanation.is_direct ? outcome.explanation.marginals
                                                  : weigh_form(scope, &outcome, versions->job, joint_counts);
    mpz_ptr marginals = answer_marginals(answer, query, versions->output);
    marginals_need_room(scope, found, query, outcome.count, outcome.factor);
    scale(scope, found, formula->watched.count, outcome.factor);
    scale(scope, joint_counts, lists_count(&outcome.cubes), outcome.factor);
    mpz_mul(outcome.count, outcome.count, outcome.factor);
    completion_finish_marginals(scope, formula->completion, outcome.count, joint_counts, found, formula->watched.count);
    for (size_t input = 0; input < query->circuit->inputs.count; input++) mpz_swap(marginals + input, found + input);
    mpz_set(answer->counts + versions->output, outcome.count);
}
