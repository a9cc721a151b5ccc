#include "tests/support/sum_queries.h"

#include "circuit/evaluate.h"
#include "engines/table.h"
#include "kernels/simd.h"
#include "tests/support/generate.h"
#include "tests/support/networks.h"

enum { MOST_FACTORS = 16 };

Circuit *sum_circuit(Scope *scope, uint32_t inputs) {
    Circuit *circuit = circuit_new(scope);
    for (uint32_t i = 0; i < inputs; i++) circuit_add_input(circuit);
    return circuit;
}

static void pick_factors(Random *random, const SumShape *shape, Literal *factors, uint32_t width) {
    const uint32_t first = random_below(random, shape->inputs), reach = shape->reach ? shape->reach + 1 : shape->inputs;
    for (uint32_t i = 0; i < width; i++) {
        const uint32_t input = (first + random_below(random, reach)) % shape->inputs;
        factors[i] = literal_of(1 + input, !random_below(random, 4));
    }
}

const Polynomial *sum_polynomial(Random *random, Circuit *circuit, const SumShape *shape) {
    PolynomialDraft *draft = polynomial_begin(circuit->scope);
    mpz_ptr weight = integers_new(circuit->scope, 1);
    for (uint32_t node = 0; node <= shape->inputs; node++) {
        generate_integer(random, shape->weight_bits, weight);
        polynomial_add(draft, weight, &(Literal){literal_of(node, node == 0)}, 1);
    }
    for (uint32_t t = 0; shape->inputs && t < shape->products; t++) {
        Literal factors[MOST_FACTORS];
        const uint32_t width = 2 + random_below(random, shape->degree - 1);
        pick_factors(random, shape, factors, width);
        generate_integer(random, shape->weight_bits, weight);
        polynomial_add(draft, weight, factors, width);
    }
    return polynomial_finish(draft);
}

static Literal equality_at(Circuit *circuit, const Polynomial *polynomial, const uint8_t *values) {
    mpz_ptr value = integers_new(circuit->scope, 2);
    polynomial_evaluate(polynomial, values, value);
    mpz_add_ui(value + 1, value, 1);
    return circuit_sum(circuit, polynomial, &(Predicate){(mpz_srcptr[]){value, value + 1}, 2, NULL});
}

Query sum_query_of(Scope *scope, Random *random, QueryKind kind, Circuit *circuit, Literal output,
                   const Polynomial *objective) {
    const bool has_objective = kind == QUERY_OPTIMIZE || kind == QUERY_SPECTRUM;
    return (Query){kind, circuit_select(scope, circuit, &output, 1, has_objective ? objective : NULL),
                   .count_optima = kind == QUERY_OPTIMIZE && random_below(random, 2)};
}

Query sum_query(Scope *scope, Random *random, QueryKind kind, const SumShape *shape) {
    Circuit *circuit = sum_circuit(scope, shape->inputs);
    uint8_t *planted = NEW(scope, uint8_t, shape->inputs + 1);
    for (uint32_t i = 1; i <= shape->inputs; i++) planted[i] = (uint8_t)random_below(random, 2);
    Literal output = LITERAL_TRUE;
    for (uint32_t i = 0; i < shape->sums + shape->equalities; i++) {
        const Polynomial *polynomial = sum_polynomial(random, circuit, shape);
        const Literal gate =
            i < shape->sums ? literal_not_if(generate_sum_gate(random, circuit, polynomial), random_below(random, 2))
                            : equality_at(circuit, polynomial, planted);
        output = circuit_and(circuit, output, gate);
    }
    for (uint32_t i = 0; shape->inputs && i < shape->clauses; i++) {
        Literal literals[3];
        const uint32_t width = 1 + random_below(random, LENGTH_OF(literals));
        pick_factors(random, shape, literals, width);
        output = circuit_and(circuit, output, circuit_or_all(circuit, literals, width));
    }
    return sum_query_of(scope, random, kind, circuit, output, sum_polynomial(random, circuit, shape));
}

Query knapsack_query(Scope *scope, Random *random, QueryKind kind, uint32_t inputs, uint32_t bits) {
    Circuit *circuit = sum_circuit(scope, inputs + 1);
    Literal all =
        random_below(random, 4) ? LITERAL_TRUE : literal_not_if(circuit->inputs.items[3], random_below(random, 2));
    for (uint32_t count = 2 + random_below(random, 3); count > 0; count--) {
        Inequality bound = random_inequality(scope, random, circuit->inputs.items, inputs, bits);
        all = circuit_and(circuit, all, inequality_gate(circuit, &bound));
        bound.bound += 1 + bound.total / 4;
        if (!random_below(random, 4)) all = circuit_and(circuit, all, literal_not(inequality_gate(circuit, &bound)));
    }
    const SumShape shape = {.inputs = inputs, .degree = 1, .weight_bits = 1 + random_below(random, 20)};
    return sum_query_of(scope, random, kind, circuit, all, sum_polynomial(random, circuit, &shape));
}

QueryKind sum_query_kind(uint32_t round) {
    return (const QueryKind[]){QUERY_COUNT, QUERY_SOLVE, QUERY_OPTIMIZE, QUERY_SPECTRUM}[round % 4];
}

Simd sum_simd(uint32_t round) {
    const Simd simd = (const Simd[]){SIMD_AVX512, SIMD_AVX2, SIMD_PORTABLE}[round % 3];
    return simd_available(simd) ? simd : SIMD_PORTABLE;
}

const Answer *engine_answer(Scope *scope, const char *engine, const Query *query, const Job *job) {
    if (engine_assess(scope, engine_find(engine), query, job).refusal) return NULL;
    Job fresh = *job;
    if (!job->incumbent) fresh.incumbent = incumbent_new(scope, NULL);
    Answer *answer = answer_new(scope, query);
    engine_run(scope, engine_find(engine), query, &fresh, answer);
    return answer;
}
