#include "engines/tuned/components/trace.h"

#include "support/parallel.h"

struct Trace {
    Form *form;
    pthread_mutex_t *lock; /* guards the form */
    Lists inputs;          /* per literal of the formula, the inputs that equal it */
    uint32_t *free_nodes;  /* per variable that stands for several inputs, the OR of its two values */
};

/* Where a branch's parts start on the stack. */
typedef struct {
    size_t choices, free, children;
} Opening;

struct Tracer {
    Scope *scope;
    Trace *trace;
    Indices stack;
    ARRAY(Opening) openings;
    /* The node that is being added: */
    Conjunction parts;
    bool is_or;
    uint32_t node;
};

static uint32_t input_count(const Trace *trace, uint32_t variable) {
    return lists_at(&trace->inputs, 2 * variable).count + lists_at(&trace->inputs, 2 * variable + 1).count;
}

/* The two values of a variable list its inputs in the same order. */
static void push_choices(Scope *scope, const Trace *trace, Literal literal, Indices *choices) {
    for (Literal side = literal & ~1U; side <= (literal | 1); side++) {
        const Span inputs = lists_at(&trace->inputs, side);
        for (uint32_t i = 0; i < inputs.count; i++)
            ARRAY_PUSH(scope, *choices, choice_of(inputs.items[i], side == literal));
    }
}

static uint32_t either_value(Scope *scope, const Trace *trace, uint32_t variable, Indices *choices) {
    uint32_t sides[2];
    for (uint32_t sign = 0; sign < 2; sign++) {
        choices->count = 0;
        push_choices(scope, trace, literal_of(variable, sign), choices);
        sides[sign] = form_and(scope, trace->form, (Conjunction){.choices = span_of(choices)});
    }
    return form_or(scope, trace->form, (Span){sides, 2});
}

Trace *trace_new(Scope *scope, Formula *formula, Form *form) {
    const uint32_t count = formula_variable_count(formula);
    Trace *trace = NEW(scope, Trace, 1);
    *trace = (Trace){form, parallel_mutex(scope), formula_watchers(scope, formula), NEW(scope, uint32_t, count)};
    mpz_srcptr one = integer_constant(scope, 1);
    Indices choices = {0};
    for (uint32_t variable = 1; variable < count; variable++) {
        mpz_srcptr *weights = formula->variables.items[variable].weights;
        weights[0] = weights[1] = input_count(trace, variable) ? one : NULL;
        if (input_count(trace, variable) > 1)
            trace->free_nodes[variable] = either_value(scope, trace, variable, &choices);
    }
    return trace;
}

void trace_finish(Scope *scope, const Trace *trace, mpz_srcptr node) {
    const uint32_t top = (uint32_t)mpz_get_ui(node);
    Indices choices = {0};
    push_choices(scope, trace, LITERAL_TRUE, &choices);
    trace->form->root = form_and(scope, trace->form, (Conjunction){span_of(&choices), .children = {&top, 1}});
}

/* ---- One thread ---- */

Tracer *tracer_new(Scope *scope, Trace *trace) {
    Tracer *tracer = NEW(scope, Tracer, 1);
    *tracer = (Tracer){.scope = scope, .trace = trace};
    ARRAY_RESERVE(scope, tracer->stack, 1);
    return tracer;
}

static void push_loose(Tracer *tracer, uint32_t variable, bool as_children) {
    const Trace *trace = tracer->trace;
    const Span plain = lists_at(&trace->inputs, 2 * variable), negated = lists_at(&trace->inputs, 2 * variable + 1);
    if (!plain.count && !negated.count)
        scope_fail(tracer->scope, STATUS_INTERNAL, "a defined variable is free; please report this file");
    if (as_children != (plain.count + negated.count > 1)) return;
    ARRAY_PUSH(tracer->scope, tracer->stack,
               as_children ? trace->free_nodes[variable] : (plain.count ? plain : negated).items[0]);
}

/* The decision comes first, where those who read the form look for it. */
void tracer_open(Tracer *tracer, Literal decision, Span assigned, Span loose) {
    Opening opening = {.choices = tracer->stack.count};
    if (span_contains(assigned, decision)) push_choices(tracer->scope, tracer->trace, decision, &tracer->stack);
    for (uint32_t i = 0; i < assigned.count; i++) {
        if (assigned.items[i] != decision)
            push_choices(tracer->scope, tracer->trace, assigned.items[i], &tracer->stack);
    }
    opening.free = tracer->stack.count;
    for (size_t i = 0; i < loose.count; i++) push_loose(tracer, loose.items[i], false);
    opening.children = tracer->stack.count;
    for (size_t i = 0; i < loose.count; i++) push_loose(tracer, loose.items[i], true);
    ARRAY_PUSH(tracer->scope, tracer->openings, opening);
}

void tracer_add_component(Tracer *tracer, mpz_srcptr node) {
    ARRAY_PUSH(tracer->scope, tracer->stack, (uint32_t)mpz_get_ui(node));
}

static void add_to_form(Scope *scope, void *argument) {
    Tracer *tracer = argument;
    Form *form = tracer->trace->form;
    tracer->node = tracer->is_or ? form_or(scope, form, tracer->parts.children) : form_and(scope, form, tracer->parts);
}

static void add_node(Tracer *tracer, bool is_or, Conjunction parts, mpz_ptr node) {
    tracer->is_or = is_or;
    tracer->parts = parts;
    parallel_locked(tracer->scope, tracer->trace->lock, add_to_form, tracer);
    tracer->parts = (Conjunction){0};
    mpz_set_ui(node, tracer->node);
}

static Span between(const Tracer *tracer, size_t first, size_t end) {
    return (Span){tracer->stack.items + first, (uint32_t)(end - first)};
}

void tracer_close(Tracer *tracer, mpz_ptr node) {
    const Opening opening = ARRAY_POP(tracer->openings);
    add_node(tracer, false,
             (Conjunction){between(tracer, opening.choices, opening.free),
                           between(tracer, opening.free, opening.children),
                           between(tracer, opening.children, tracer->stack.count)},
             node);
    tracer->stack.count = opening.choices;
}

void tracer_add_branch(Tracer *tracer, mpz_ptr sum, mpz_srcptr branch) {
    if (!tracer) {
        mpz_add(sum, sum, branch);
        return;
    }
    const uint32_t sides[2] = {(uint32_t)mpz_get_ui(sum), (uint32_t)mpz_get_ui(branch)};
    if (sides[0] == FORM_FALSE) {
        mpz_set(sum, branch);
    } else {
        add_node(tracer, true, (Conjunction){.children = {sides, 2}}, sum);
    }
}

typedef struct {
    Stubs *stubs;
    const Stub *stub;
    mpz_ptr node;
} Addition;

static void add_stub(Scope *scope, void *argument) {
    const Addition *addition = argument;
    mpz_set_ui(addition->node, stubs_add(scope, addition->stubs, addition->stub));
}

void tracer_add_stub(Tracer *tracer, Stubs *stubs, const Stub *stub, mpz_ptr node) {
    parallel_locked(tracer->scope, tracer->trace->lock, add_stub, &(Addition){stubs, stub, node});
}

void tracer_reset(Tracer *tracer) { tracer->stack.count = tracer->openings.count = 0; }
