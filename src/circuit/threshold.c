#include "circuit/threshold.h"

#include "circuit/flatten.h"
#include "circuit/lower.h"

#include <stdlib.h>
#include <string.h>

enum { WIDEST_SUM_BITS = 60, MOST_ADDENDS = 4096, MOST_CUTS = 4 };
/* Once the circuit has LARGE_CIRCUIT nodes, its size matters more than propagation. */
enum { DIAGRAM_NODES_PER_ADDEND = 64, MOST_DIAGRAM_NODES = 50000, LARGE_CIRCUIT = 1 << 20 };
#define FAR ((int64_t)1 << 62)

/* A term with its sign moved into the literal. */
typedef struct {
    int64_t weight;
    Literal literal;
} Addend;

/* The node that stands for "the remaining addends reach k", for every k from low to high. */
typedef struct {
    int64_t low;
    int64_t high;
    uint32_t node;
} Interval;

typedef ARRAY(Interval) Intervals;

typedef struct {
    Literal condition;
    uint32_t when_true;
    uint32_t when_false;
} Decision;

/* Nodes 0 and 1 are the constants; decision d is node d + 2. */
typedef struct {
    Scope *scope;
    const Addend *addends;
    int64_t *remaining; /* per level, the weight from there on */
    Intervals *levels;  /* each ascending */
    ARRAY(Decision) decisions;
    size_t room;
} Diagram;

static int heavier_first(const void *left, const void *right) {
    const Addend *a = left, *b = right;
    if (a->weight != b->weight) return a->weight > b->weight ? -1 : 1;
    return (a->literal > b->literal) - (a->literal < b->literal);
}

static Addend *addends_of(Scope *scope, Circuit *circuit, const Polynomial *polynomial) {
    Addend *addends = NEW(scope, Addend, polynomial->term_count);
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        const int64_t weight = mpz_get_si(term->weight);
        addends[t] =
            (Addend){labs(weight), literal_not_if(circuit_and_all(circuit, term->factors, term->width), weight < 0)};
    }
    qsort(addends, polynomial->term_count, sizeof *addends, heavier_first);
    return addends;
}

static size_t first_reaching(const Intervals *level, int64_t needed) {
    size_t low = 0, high = level->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (level->items[middle].high < needed) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* The construction of Abío et al. (2012). Once the room is used up the result means nothing. */
static Interval diagram_node(Diagram *diagram, uint32_t depth, int64_t needed) {
    if (needed <= 0 || diagram->decisions.count > diagram->room) return (Interval){-FAR, 0, 1};
    if (needed > diagram->remaining[depth]) return (Interval){diagram->remaining[depth] + 1, FAR, 0};
    Intervals *level = &diagram->levels[depth];
    const size_t place = first_reaching(level, needed);
    if (place < level->count && level->items[place].low <= needed) return level->items[place];
    const Addend addend = diagram->addends[depth];
    const Interval with = diagram_node(diagram, depth + 1, needed - addend.weight);
    const Interval without = diagram_node(diagram, depth + 1, needed);
    const Interval result = {MAXIMUM(with.low + addend.weight, without.low),
                             MINIMUM(with.high + addend.weight, without.high), (uint32_t)diagram->decisions.count + 2};
    ARRAY_PUSH(diagram->scope, diagram->decisions, (Decision){addend.literal, with.node, without.node});
    ARRAY_RESERVE(diagram->scope, *level, level->count + 1);
    memmove(level->items + place + 1, level->items + place, (level->count++ - place) * sizeof *level->items);
    return level->items[place] = result;
}

/* NO_LITERAL if the diagram is too large. */
static Literal reach_by_diagram(Scope *scope, Circuit *circuit, const Addend *addends, uint32_t count, int64_t needed) {
    scope_poll(scope);
    Diagram diagram = {scope,
                       addends,
                       NEW(scope, int64_t, count + 1),
                       NEW(scope, Intervals, count),
                       {0},
                       MINIMUM((size_t)count * DIAGRAM_NODES_PER_ADDEND, MOST_DIAGRAM_NODES)};
    for (uint32_t i = count; i-- > 0;) diagram.remaining[i] = diagram.remaining[i + 1] + addends[i].weight;
    const uint32_t root = diagram_node(&diagram, 0, needed).node;
    if (diagram.decisions.count > diagram.room) return NO_LITERAL;
    Literal *literals = NEW(scope, Literal, diagram.decisions.count + 2);
    literals[1] = LITERAL_TRUE;
    for (size_t d = 0; d < diagram.decisions.count; d++) {
        /* The function is monotone, so the false branch needs no guard. */
        const Decision decision = diagram.decisions.items[d];
        const Literal taken = circuit_and(circuit, decision.condition, literals[decision.when_true]);
        literals[d + 2] = circuit_or(circuit, taken, literals[decision.when_false]);
    }
    return literals[root];
}

/* Batcher's odd-even merge sort, true first. The addends have equal weights. */
static Literal reach_by_sorting(Scope *scope, Circuit *circuit, const Addend *addends, uint32_t count, int64_t needed) {
    Literal *wires = NEW(scope, Literal, count);
    for (uint32_t i = 0; i < count; i++) wires[i] = addends[i].literal;
    for (uint32_t run = 1; run < count; run *= 2) {
        for (uint32_t gap = run; gap > 0; gap /= 2) {
            scope_poll(scope);
            for (uint32_t i = gap % run; i + gap < count; i++) {
                if ((i - gap % run) / gap % 2 || i / (2 * run) != (i + gap) / (2 * run)) continue;
                const Literal either = circuit_or(circuit, wires[i], wires[i + gap]);
                wires[i + gap] = circuit_and(circuit, wires[i], wires[i + gap]);
                wires[i] = either;
            }
        }
    }
    return wires[(needed - 1) / addends->weight];
}

/* Whether the addends sum to at least `needed`, out of `total`; NO_LITERAL if that is best left to adders. */
static Literal reach(Scope *scope, Circuit *circuit, const Addend *addends, uint32_t count, int64_t needed,
                     int64_t total) {
    if (needed <= 0 || needed > total) return literal_of(0, needed <= 0);
    const Literal result = reach_by_diagram(scope, circuit, addends, count, needed);
    if (result != NO_LITERAL || addends[0].weight != addends[count - 1].weight) return result;
    return reach_by_sorting(scope, circuit, addends, count, needed);
}

static Literal lower_ranges(Scope *scope, Circuit *circuit, const Polynomial *polynomial, const Predicate *predicate) {
    const Addend *addends = addends_of(scope, circuit, polynomial);
    const int64_t lowest = mpz_get_si(polynomial->lowest), total = mpz_get_si(polynomial->highest) - lowest;
    Literal passed[MOST_CUTS + 1] = {LITERAL_FALSE}, result = LITERAL_FALSE;
    for (uint32_t i = 0; i < predicate->cut_count; i++) {
        passed[i] =
            reach(scope, circuit, addends, polynomial->term_count, mpz_get_si(predicate->cuts[i]) - lowest, total);
        if (passed[i] == NO_LITERAL) return NO_LITERAL;
    }
    for (uint32_t i = 0; i < predicate->cut_count; i += 2) {
        result = circuit_or(circuit, result, circuit_and(circuit, passed[i], literal_not(passed[i + 1])));
    }
    return result;
}

/* A clause or a conjunction in disguise, which lower_sum_gate makes one gate of. */
static bool is_one_gate(const Sum *sum) {
    const Polynomial *polynomial = sum->polynomial;
    const int64_t cut = mpz_get_si(sum->predicate.cuts[0]);
    int64_t lightest = FAR;
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        lightest = MINIMUM(lightest, labs(mpz_get_si(polynomial->terms[t].weight)));
    }
    return sum->predicate.cut_count == 1 &&
           (lightest >= cut - mpz_get_si(polynomial->lowest) || lightest > mpz_get_si(polynomial->highest) - cut);
}

static bool suits(const Sum *sum) {
    return !sum->predicate.modulus && sum->predicate.cut_count <= MOST_CUTS &&
           sum->polynomial->term_count <= MOST_ADDENDS && polynomial_fits(sum->polynomial, WIDEST_SUM_BITS) &&
           !is_one_gate(sum);
}

Literal lower_sum_for_propagation(Circuit *target, const Circuit *source, const Node *gate, const Literal *map,
                                  void *context) {
    Literal result = NO_LITERAL;
    if (gate->kind == NODE_SUM && circuit_node_count(target) < LARGE_CIRCUIT && suits(circuit_sum_of(source, gate))) {
        const Sum *sum = circuit_sum_of(source, gate);
        Scope *scope = scope_open(target->scope);
        result = lower_ranges(scope, target, polynomial_map(scope, sum->polynomial, map), &sum->predicate);
        scope_close(scope);
    }
    return result != NO_LITERAL ? result : lower_sum_gate(target, source, gate, map, context);
}
