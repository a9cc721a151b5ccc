#include "engines/tuned/components/drawer.h"

#include <string.h>

typedef struct {
    Drawer drawer;
    const Formula *formula;
    Explanation explanation;
    FormSampler *sampler;
} FormulaDrawer;

static bool open_formula(Scope *scope, Drawer *base, const Job *job) {
    FormulaDrawer *drawer = (FormulaDrawer *)base;
    const Explanation *explanation = &drawer->explanation;
    if (explanation->drawer) return explanation->drawer->open(scope, explanation->drawer, job);
    drawer->sampler = form_sampler_new(scope, explanation->form, stubs_weights(scope, explanation->stubs));
    return drawer->sampler != NULL;
}

static void draw_from_formula(Scope *scope, const Drawer *base, const Job *job, Random *random,
                              const Samples *samples) {
    const FormulaDrawer *drawer = (const FormulaDrawer *)base;
    const Drawer *direct = drawer->explanation.drawer;
    const uint32_t places = (uint32_t)drawer->formula->watched.count;
    const Samples wide = places == samples->inputs ? *samples : samples_new(scope, places, samples->count);
    if (direct) {
        direct->draw(scope, direct, job, random, &wide);
    } else {
        stubs_draw(scope, drawer->explanation.stubs, drawer->sampler, job, random, &wide);
    }
    completion_finish_samples(scope, drawer->formula->completion, random, &wide);
    for (uint32_t group = 0; places > samples->inputs && group < samples_group_count(samples); group++)
        memcpy(samples_group(samples, group), samples_group(&wide, group), samples->inputs * sizeof *wide.words);
}

Drawer *explanation_drawer(Scope *scope, const Formula *formula, const Explanation *explanation) {
    const Drawer *direct = explanation->drawer;
    FormulaDrawer *drawer = NEW(scope, FormulaDrawer, 1);
    *drawer = (FormulaDrawer){{open_formula, draw_from_formula, !direct && !explanation->stubs->latest,
                               direct ? direct->reason : "a compiled form was the least work"},
                              formula,
                              *explanation,
                              NULL};
    return &drawer->drawer;
}
