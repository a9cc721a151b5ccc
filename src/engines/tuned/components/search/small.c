#include "engines/tuned/components/search/small.h"

enum { MOST_FORMULA_VARIABLES = 2 * MOST_MASK_VARIABLES, MOST_FORMULA_CLAUSES = 2 * MOST_MASK_CLAUSES };
enum { STEPS_PER_TICK = 10, FEWEST_TICKS = 100000, MOST_TICKS = 5000000, RETREAT_VARIABLES = 4 };

Small small_new(Scope *scope, const Formula *formula, Simd simd, uint32_t table_variables) {
    const bool suits = table_variables && formula_variable_count(formula) <= MOST_FORMULA_VARIABLES &&
                       formula_clause_count(formula) <= MOST_FORMULA_CLAUSES;
    return (Small){.scope = scope,
                   .simd = simd_resolve(simd),
                   .table_variables = MINIMUM(table_variables, MOST_MASK_TABLE_VARIABLES),
                   .places = suits ? NEW(scope, uint8_t, formula->variables.count) : NULL};
}

/* A call cannot be stopped and taken up again, so it gets a part of the stage. */
void small_begin_stage(Small *small, uint64_t ticks) {
    small->most_variables = small->places && ticks >= FEWEST_TICKS ? MOST_MASK_VARIABLES : 0;
    small->most_steps = STEPS_PER_TICK * MINIMUM(ticks / 4, MOST_TICKS);
}

void small_leave_stubs(Small *small, Tracer *tracer, Stubs *stubs, const uint32_t *origins) {
    small->tracer = tracer;
    small->stubs = stubs;
    small->origins = origins;
}

static void add_variable(Small *small, const Formula *formula, uint32_t variable, uint32_t place) {
    MaskFormula *masks = &small->work->formula;
    small->places[variable] = (uint8_t)(place + 1);
    const Variable *facts = small->stubs ? &small->stubs->formula->variables.items[small->origins[variable - 1]]
                                         : &formula->variables.items[variable];
    if (!facts->weights[0]) return;
    masks->weighted |= (uint64_t)1 << place;
    mpz_add(small->sums + place, facts->weights[0], facts->weights[1]);
    masks->weights[place][0] = facts->weights[0];
    masks->weights[place][1] = facts->weights[1];
    masks->weights[place][2] = small->sums + place;
}

/* Leaves out the literals that are not in the component. False if there is no room. */
static bool add_clause(Small *small, Span clause) {
    uint64_t literals[2] = {0, 0};
    for (uint32_t i = 0; i < clause.count; i++) {
        const uint32_t place = small->places[literal_node(clause.items[i])];
        if (place) literals[literal_negated(clause.items[i])] |= (uint64_t)1 << (place - 1);
    }
    return mask_formula_add_clause(&small->work->formula, literals);
}

static bool add_clauses(Small *small, Splitter *splitter, const Component *component, Span variables) {
    const Incidence *incidence = splitter->incidence;
    const Block *blocks = component_blocks(splitter, component);
    for (uint32_t i = component->variable_blocks; i < component->vertex_blocks; i++) {
        for (uint64_t rest = blocks[i].bits; rest; rest &= rest - 1) {
            const uint32_t index = block_vertex(blocks[i].index, rest) - incidence->first_clause;
            if (!add_clause(small, lists_at(&incidence->clauses, index))) return false;
        }
    }
    for (uint32_t i = 0; i < 2 * variables.count; i++) {
        const Literal literal = literal_of(variables.items[i / 2], i % 2);
        const Span partners = lists_at(&incidence->partners, literal);
        splitter->ticks += partners.count / 8;
        for (uint32_t k = 0; k < partners.count; k++) {
            if (small->places[literal_node(partners.items[k])] <= i / 2 + 1) continue;
            if (!add_clause(small, (Span){(const Literal[]){literal, partners.items[k]}, 2})) return false;
        }
    }
    return true;
}

static bool load(Small *small, Splitter *splitter, const Component *component, uint32_t *variables) {
    MaskFormula *masks = &small->work->formula;
    uint32_t shown = 0;
    const uint32_t count = component_variables(splitter, component, variables, &shown);
    mask_formula_begin(masks, count, shown);
    for (uint32_t i = 0; i < count; i++) add_variable(small, splitter->incidence->formula, variables[i], i);
    const bool fits =
        !(small->stubs && masks->weighted) && add_clauses(small, splitter, component, (Span){variables, count});
    for (uint32_t i = 0; i < count; i++) small->places[variables[i]] = 0;
    splitter->ticks += count + masks->clause_count;
    return fits;
}

static bool leave_stub(const Small *small, uint32_t *variables, mpz_ptr node) {
    const MaskFormula *masks = &small->work->formula;
    uint64_t marginals[MOST_MASK_VARIABLES];
    Stub stub = {.shown = {variables, (uint32_t)__builtin_popcountll(masks->shown)},
                 .variable_count = masks->variable_count,
                 .clause_count = masks->clause_count,
                 .words = small->stubs->for_marginals ? marginals : (const uint64_t *)masks->literals};
    if (small->stubs->for_marginals) {
        if (!SIMD_PICK(small->simd, credit_clause_masks)(small->work, &stub.count, marginals)) return false;
    } else {
        if (!SIMD_PICK(small->simd, count_clause_masks)(small->work, node)) return false;
        stub.count = mpz_get_ui(node);
    }
    for (uint32_t i = 0; i < stub.shown.count; i++) variables[i] = small->origins[variables[i] - 1];
    tracer_add_stub(small->tracer, small->stubs, &stub, node);
    return true;
}

bool small_count(Small *small, Splitter *splitter, const Component *component, mpz_ptr count) {
    if (component->variable_count > small->most_variables || component->key_blocks > component->vertex_blocks)
        return false;
    if (!small->work) {
        small->work = mask_work_new(small->scope, small->table_variables);
        small->sums = integers_new(small->scope, MOST_MASK_VARIABLES);
    }
    uint32_t variables[MOST_MASK_VARIABLES];
    if (!load(small, splitter, component, variables)) return false;
    MaskWork *work = small->work;
    work->steps = 0, work->last_step = small->most_steps;
    const bool done =
        small->stubs ? leave_stub(small, variables, count) : SIMD_PICK(small->simd, count_clause_masks)(work, count);
    splitter->ticks += work->steps / STEPS_PER_TICK;
    small->components += done;
    if (!done)
        small->most_variables = component->variable_count - MINIMUM(component->variable_count, RETREAT_VARIABLES);
    return done;
}
