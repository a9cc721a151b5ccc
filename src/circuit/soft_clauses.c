#include "circuit/soft_clauses.h"

#include "circuit/clauses.h"
#include "circuit/flatten.h"
#include "circuit/threshold.h"

#include <stdlib.h>

/* A term over gates is multiplied out if it makes few terms; a wider product than WIDEST_CHAIN becomes a gate. */
enum { OBJECTIVE_GROWTH = 4, WIDEST_CHAIN = 4 };

typedef struct {
    Scope *scope;
    SoftClauses *formula;
} Builder;

static const Polynomial *simplest_objective(Scope *scope, const Circuit *circuit) {
    const Polynomial *flat = polynomial_flatten(scope, circuit, circuit->objective, OBJECTIVE_GROWTH);
    return flat ? flat : circuit->objective;
}

/* A product that is rewarded becomes up to WIDEST_CHAIN clauses, but no assignment falsifies two of them. */
static bool is_narrow(const Polynomial *objective) { return polynomial_fits(objective, NARROW_COST_BITS - 2); }

bool objective_is_narrow(Scope *scope, const Circuit *circuit) { return is_narrow(simplest_objective(scope, circuit)); }

const Polynomial *quadratic_objective(Scope *scope, const Circuit *circuit) {
    const Polynomial *objective = simplest_objective(scope, circuit);
    return objective->degree <= 2 && is_narrow(objective) && polynomial_is_flat(circuit, objective) ? objective : NULL;
}

static Literal from_dimacs(int32_t literal) { return literal_of((uint32_t)abs(literal) - 1, literal < 0); }

/* Returns the room for the literals. */
static Literal *add_clause(const Builder *builder, uint32_t width, mpz_srcptr weight) {
    Literal *literals = scope_keep(builder->scope, (width + 1) * sizeof *literals);
    const int64_t cost = !weight ? HARD_COST : builder->formula->narrow ? mpz_get_si(weight) : 0;
    ARRAY_PUSH(builder->scope, builder->formula->clauses, (SoftClause){literals, width, weight, cost});
    if (builder->formula->clauses.count % 1024 == 0) scope_poll(builder->scope);
    return literals;
}

static int32_t new_variable(void *context) { return (int32_t)++((Builder *)context)->formula->variable_count; }

static void add_hard_clause(void *context, const int32_t *literals, size_t count) {
    Literal *room = add_clause(context, (uint32_t)count, NULL);
    for (size_t i = 0; i < count; i++) room[i] = from_dimacs(literals[i]);
}

/* A penalised product is one clause. A rewarded product a b c misses its reward if it falsifies one of the clauses
 * (a), (~a b), (~a ~b c). */
static void add_product(const Builder *builder, const Literal *factors, uint32_t width, mpz_srcptr weight,
                        bool rewarded) {
    for (uint32_t length = rewarded ? 1 : width; length <= width; length++) {
        Literal *literals = add_clause(builder, length, weight);
        for (uint32_t i = 0; i < length; i++) literals[i] = literal_not_if(factors[i], !rewarded || i + 1 < length);
    }
}

static void add_objective(const Builder *builder, Circuit *circuit, Encoder *encoder, const Polynomial *objective) {
    SoftClauses *formula = builder->formula;
    mpz_set(formula->ceiling, objective->highest);
    for (uint32_t t = 0; t < objective->term_count; t++)
        mpz_gcd(formula->unit, formula->unit, objective->terms[t].weight);
    if (!objective->term_count) mpz_set_ui(formula->unit, 1);
    mpz_ptr weight = integers_new(builder->scope, 1);
    Literal *factors = NEW(builder->scope, Literal, objective->degree);
    for (uint32_t t = 0; t < objective->term_count; t++) {
        Term term = objective->terms[t];
        const bool rewarded = mpz_sgn(term.weight) > 0;
        if (rewarded && term.width > WIDEST_CHAIN) {
            factors[0] = circuit_and_all(circuit, term.factors, term.width);
            term = (Term){term.weight, factors, 1};
        }
        for (uint32_t i = 0; i < term.width; i++) factors[i] = from_dimacs(encoder_literal(encoder, term.factors[i]));
        mpz_divexact(weight, term.weight, formula->unit);
        mpz_abs(weight, weight);
        add_product(builder, factors, term.width, integer_keep(builder->scope, weight), rewarded);
    }
}

static SoftClauses *translate(Scope *scope, const Circuit *source, Literal constraint) {
    Scope *inner = scope_open(scope);
    Circuit *circuit = circuit_select(inner, source, &constraint, 1, simplest_objective(inner, source));
    if (circuit->sums.count) circuit = circuit_rewrite(inner, circuit, lower_sum_for_propagation, NULL);
    SoftClauses *formula = NEW(scope, SoftClauses, 1);
    formula->input_count = circuit_input_count(circuit);
    formula->ceiling = integers_new(scope, 2);
    formula->unit = formula->ceiling + 1;
    formula->narrow = objective_is_narrow(inner, source);
    Builder builder = {scope, formula};
    Encoder *encoder = encoder_new(inner, circuit, (ClauseSink){new_variable, add_hard_clause, &builder});
    for (uint32_t i = 0; i < formula->input_count; i++) encoder_literal(encoder, circuit->inputs.items[i]);
    encoder_require(encoder, circuit->outputs.items[0]);
    add_objective(&builder, circuit, encoder, circuit->objective);
    scope_close(inner);
    return formula;
}

SoftClauses *soft_clauses_new(Scope *scope, const Circuit *circuit) {
    return translate(scope, circuit, circuit->outputs.items[0]);
}

SoftClauses *soft_clauses_of_quadratic(Scope *scope, const Circuit *circuit) {
    return translate(scope, circuit, LITERAL_TRUE);
}

double soft_clauses_mean_cost(const SoftClauses *formula) {
    double total = 0, count = 0;
    for (size_t c = 0; c < formula->clauses.count; c++) {
        if (formula->clauses.items[c].weight) total += (double)formula->clauses.items[c].cost, count++;
    }
    return total > 0 ? total / count : 1;
}
