#include "engines/tuned/components/explain.h"

#include "engines/tuned/components/count.h"
#include "engines/tuned/components/drawer.h"
#include "query/form/weigh.h"
#include "query/marginals.h"

/* Of the last version. */
typedef struct {
    Formula *formula;
    mpz_ptr factor, count;
    Explanation explanation;
} Outcome;

static void hide_unwatched(Scope *scope, Formula *formula) {
    const bool *watched = formula_kept_variables(scope, formula, true);
    for (uint32_t variable = 1; variable < formula_variable_count(formula); variable++)
        formula->variables.items[variable].hidden = !watched[variable];
}

/* The formula and the explanation lie in the scope of the versions. */
static Outcome explain(Scope *scope, Versions *versions) {
    const Query *query = versions->query;
    const Job *job = versions->job;
    Outcome outcome = {.factor = integers_new(scope, 1), .count = integers_new(scope, 1)};
    for (;;) {
        Formula *formula = outcome.formula = versions_take(versions, outcome.factor);
        const uint32_t places = (uint32_t)formula->watched.count;
        Form *form = form_new(versions->scope, places);
        outcome.explanation = (Explanation){form, .draws = query->draws};
        if (!query->compiles) outcome.explanation.marginals = integers_new(form->storage, places);
        if (formula->completion) formula_watch_once(formula);
        if (formula->completion) outcome.explanation.stubs = stubs_new(form, formula, !query->compiles);
        if (query->decides_inputs) hide_unwatched(scope, formula);
        if (mpz_sgn(outcome.factor))
            formula_explain(scope, formula, job, versions, outcome.count, &outcome.explanation);
        if (!versions->next) break;
        scope_close(form->storage);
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

static mpz_ptr weigh_form(Scope *scope, const Outcome *outcome) {
    const Form *form = outcome->explanation.form;
    const Stubs *stubs = outcome->explanation.stubs;
    mpz_ptr marginals = integers_new(scope, form->inputs);
    form_weigh(scope, form, stubs_weights(scope, stubs), outcome->count, marginals);
    stubs_add_marginals(scope, stubs, marginals);
    return marginals;
}

void explain_marginals(Scope *scope, Versions *versions, Answer *answer) {
    const Query *query = versions->query;
    const Outcome outcome = explain(scope, versions);
    if (!mpz_sgn(outcome.factor)) return;
    const Formula *formula = outcome.formula;
    mpz_ptr found = outcome.explanation.is_direct ? outcome.explanation.marginals : weigh_form(scope, &outcome);
    mpz_ptr marginals = answer_marginals(answer, query, versions->output);
    marginals_need_room(scope, found, query, outcome.count, outcome.factor);
    for (size_t place = 0; place < formula->watched.count; place++) {
        mpz_mul(found + place, found + place, outcome.factor);
        scope_poll(scope);
    }
    mpz_mul(outcome.count, outcome.count, outcome.factor);
    completion_finish_marginals(scope, formula->completion, outcome.count, found, formula->watched.count);
    for (size_t input = 0; input < query->circuit->inputs.count; input++) mpz_swap(marginals + input, found + input);
    mpz_set(answer->counts + versions->output, outcome.count);
}
