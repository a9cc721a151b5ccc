#include "structure/constraints.h"

#include "circuit/flatten.h"
#include "circuit/rewrite.h"
#include "structure/inequality.h"

enum {
    WIDEST_LOCAL_CLAUSE = 12,
    MOST_LOCAL_INPUTS = 6, /* of a sum that is spelled out as forbidden products */
    MOST_SUMS = 64,
    WIDEST_TERM = 40,
    MOST_FACTORS = 1 << 20 /* in all; more would make every assessment slow */
};

typedef struct {
    Scope *scope;
    const Circuit *circuit;
    Constraints *constraints;
    Literal *map; /* per node: the renumbered input, or the constant that it is fixed to */
    size_t factors;
} Finder;

static bool is_input(const Circuit *circuit, Literal literal) {
    return circuit_node(circuit, literal_node(literal))->kind == NODE_INPUT;
}

static void forbid(Finder *finder, Literal *product, uint32_t width) {
    if (!literals_normalize_product(product, &width)) return;
    if (width) {
        lists_add(finder->scope, &finder->constraints->forbidden, (Span){product, width});
    } else {
        finder->constraints->impossible = true;
    }
}

static void fix_input(Finder *finder, Literal literal) {
    Literal opposite = literal_not(literal_map(finder->map, literal));
    forbid(finder, &opposite, 1);
    finder->map[literal_node(literal)] = literal_not_if(LITERAL_TRUE, literal_negated(literal));
}

static void forbid_operands(Finder *finder, const Node *gate) {
    Literal product[WIDEST_LOCAL_CLAUSE];
    const Literal *operands = circuit_operands(finder->circuit, gate);
    for (uint32_t i = 0; i < gate->operand_count; i++) product[i] = literal_map(finder->map, operands[i]);
    forbid(finder, product, gate->operand_count);
}

/* Lists the nodes that the polynomial reads, but gives up at one more than MOST_LOCAL_INPUTS. */
static uint32_t list_few_nodes(const Polynomial *polynomial, uint32_t *nodes) {
    uint32_t count = 0;
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        for (uint32_t i = 0; i < polynomial->terms[t].width; i++) {
            const uint32_t node = literal_node(polynomial->terms[t].factors[i]);
            if (span_contains((Span){nodes, count}, node)) continue;
            if (count == MOST_LOCAL_INPUTS) return count + 1;
            nodes[count++] = node;
        }
    }
    return count;
}

/* If the sum reads few inputs, forbids each assignment to them that makes it false. */
static bool spell_out(Finder *finder, const Sum *sum, uint8_t *values, mpz_ptr value) {
    uint32_t nodes[MOST_LOCAL_INPUTS];
    const uint32_t count = list_few_nodes(sum->polynomial, nodes);
    if (count > MOST_LOCAL_INPUTS) return false;
    finder->factors += (size_t)count << count;
    for (uint32_t point = 0; point < 1U << count; point++) {
        Literal product[MOST_LOCAL_INPUTS];
        for (uint32_t i = 0; i < count; i++) {
            values[nodes[i]] = point >> i & 1;
            product[i] = literal_of(nodes[i], !values[nodes[i]]);
        }
        polynomial_evaluate(sum->polynomial, values, value);
        if (!predicate_holds(&sum->predicate, value)) forbid(finder, product, count);
    }
    return true;
}

static void add_sum(Finder *finder, const Sum *view) {
    Sum sum = sum_reduce(finder->scope, view);
    const bool plain = !sum.predicate.modulus && sum.polynomial->term_count;
    if (plain && mpz_sgn(sum.polynomial->terms[0].weight) < 0) sum = sum_mirror(finder->scope, &sum);
    for (size_t i = 0; plain && i < finder->constraints->sums.count; i++) {
        Sum *known = &finder->constraints->sums.items[i];
        if (known->predicate.modulus || !polynomial_equal(known->polynomial, sum.polynomial)) continue;
        known->predicate = predicate_intersect(finder->scope, &known->predicate, &sum.predicate);
        return;
    }
    ARRAY_PUSH(finder->scope, finder->constraints->sums, sum);
}

static void drop_constant_sums(Constraints *constraints) {
    size_t kept = 0;
    for (size_t i = 0; i < constraints->sums.count; i++) {
        const Sum sum = constraints->sums.items[i];
        constraints->impossible |= !sum.predicate.cut_count;
        if (sum.predicate.cut_count && mpz_sgn(sum.predicate.cuts[sum.predicate.cut_count - 1])) {
            constraints->sums.items[kept++] = sum;
        }
    }
    constraints->sums.count = kept;
}

/* NULL if there are too many factors. */
static const Polynomial *renumber(Finder *finder, const Polynomial *flat) {
    finder->factors += (size_t)flat->term_count * flat->degree;
    if (flat->degree > WIDEST_TERM || finder->factors > MOST_FACTORS) return NULL;
    return polynomial_map(finder->scope, flat, finder->map);
}

static const char *add_gates(Finder *finder, const Literals *conjuncts) {
    const Circuit *circuit = finder->circuit;
    uint8_t *values = NEW(finder->scope, uint8_t, circuit->inputs.count + 1);
    mpz_ptr value = integers_new(finder->scope, 1);
    for (size_t i = 0; i < conjuncts->count; i++) {
        const Node *node = circuit_node(circuit, literal_node(conjuncts->items[i]));
        if (node->kind == NODE_INPUT) continue;
        const bool flat = gate_reads_only_inputs(circuit, node);
        if (flat && node->kind == NODE_AND && node->operand_count <= WIDEST_LOCAL_CLAUSE) {
            forbid_operands(finder, node);
            continue;
        }
        Sum view;
        if (!flat) finder->constraints->nodes_passed += circuit_node_count(circuit);
        if (finder->constraints->nodes_passed > MOST_NODES_PASSED ||
            !circuit_view_as_sum(finder->scope, circuit, conjuncts->items[i], USUAL_GROWTH, &view)) {
            return "the output is not a conjunction of clauses and of sums over the inputs";
        }
        view.polynomial = renumber(finder, view.polynomial);
        if (!view.polynomial) return "the sums have too many factors";
        if (conjuncts->count == 1 || !spell_out(finder, &view, values, value)) add_sum(finder, &view);
        if (finder->constraints->sums.count > MOST_SUMS) return "the output is a conjunction of too many sums";
    }
    return NULL;
}

static const char *add_objective(Finder *finder) {
    const Polynomial *objective = finder->circuit->objective;
    if (!objective) objective = polynomial_finish(polynomial_begin(finder->scope));
    objective = polynomial_flatten(finder->scope, finder->circuit, objective, USUAL_GROWTH);
    if (!objective) return "the objective is not a sum over the inputs";
    objective = renumber(finder, objective);
    if (!objective) return "the objective has too many factors";
    finder->constraints->objective = polynomial_reduce(finder->scope, objective);
    return NULL;
}

const char *constraints_find(Scope *scope, const Circuit *circuit, Literal output, Constraints *constraints) {
    *constraints = (Constraints){.input_count = circuit_input_count(circuit)};
    Finder finder = {scope, circuit, constraints, NEW(scope, Literal, circuit->nodes.count), 0};
    for (uint32_t i = 0; i < constraints->input_count; i++) {
        finder.map[literal_node(circuit->inputs.items[i])] = literal_of(i + 1, false);
    }
    const Literals conjuncts = circuit_conjuncts(scope, circuit, output);
    for (size_t i = 0; i < conjuncts.count; i++) {
        if (is_input(circuit, conjuncts.items[i])) fix_input(&finder, conjuncts.items[i]);
    }
    constraints->fixed_count = lists_count(&constraints->forbidden);
    const char *refusal = add_gates(&finder, &conjuncts);
    drop_constant_sums(constraints);
    return refusal ? refusal : add_objective(&finder);
}

static void join_product(Scope *scope, GraphEdges *edges, const Literal *factors, uint32_t width) {
    for (uint32_t i = 0; i < width; i++) {
        for (uint32_t j = 0; j < i; j++) {
            ARRAY_PUSH(scope, *edges, (GraphEdge){{constraint_input(factors[i]), constraint_input(factors[j])}});
        }
    }
}

static void join_terms(Scope *scope, GraphEdges *edges, const Polynomial *polynomial) {
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        join_product(scope, edges, polynomial->terms[t].factors, polynomial->terms[t].width);
    }
}

Graph constraints_graph(Scope *scope, const Constraints *constraints) {
    GraphEdges edges = {0};
    for (uint32_t i = 0; i < lists_count(&constraints->forbidden); i++) {
        const Span product = lists_at(&constraints->forbidden, i);
        join_product(scope, &edges, product.items, product.count);
    }
    for (size_t i = 0; i < constraints->sums.count; i++)
        join_terms(scope, &edges, constraints->sums.items[i].polynomial);
    join_terms(scope, &edges, constraints->objective.polynomial);
    const Graph graph = graph_from_edges(scope, constraints->input_count, edges.items, edges.count);
    scope_release(edges.items);
    return graph;
}

void constraints_idle_marginals(const Constraints *constraints, mpz_srcptr count, mpz_ptr marginals) {
    for (uint32_t input = 0; input < constraints->input_count; input++) mpz_tdiv_q_2exp(marginals + input, count, 1);
    for (uint32_t i = 0; i < constraints->fixed_count; i++) {
        const Literal forbidden = lists_at(&constraints->forbidden, i).items[0];
        mpz_mul_ui(marginals + constraint_input(forbidden), count, literal_negated(forbidden));
    }
}
