/* Variables that occur in the same clauses and no others are the bits of one number, and each of those clauses forbids
 * one value of it. With a variable for each value the clauses get shorter, and propagation rules out values singly. */
#include "simplify/clauses/simplify.h"

#include <string.h>

enum { MOST_BITS = 5, LONGEST_CLAUSE = 4 * MOST_BITS, CLAUSES_PER_VALUE = 2, FEWEST_CLAUSES = 8 };

typedef struct {
    uint32_t bits[MOST_BITS]; /* the variables, ascending */
    uint32_t bit_count;
    Literal values[1 << MOST_BITS]; /* LITERAL_FALSE for one that a clause forbids outright */
} Number;

typedef struct {
    Scope *scope;
    Formula *formula;
    Lists holders;   /* per variable, its clauses but the units */
    Lists watchers;  /* if the formula has a completion */
    bool *is_unit;   /* per literal */
    uint32_t *owner; /* per variable, its number plus one */
    ARRAY(Number) numbers;
    Literals clause;
} Recoder;

static void list_holders(Recoder *recoder) {
    const Formula *formula = recoder->formula;
    Lists variables = {0};
    for (uint32_t index = 0; index < formula_clause_count(formula); index++) {
        const Span clause = lists_at(&formula->clauses, index);
        recoder->is_unit[clause.items[0]] |= clause.count == 1;
        lists_add(recoder->scope, &variables, (Span){clause.items, clause.count > 1 ? clause.count : 0});
    }
    for (size_t i = 0; i < variables.items.count; i++) variables.items.items[i] /= 2;
    recoder->holders = lists_invert(recoder->scope, &variables, formula_variable_count(formula));
}

/* False unless the variable is the first of a few twins. */
static bool find_bits(const Recoder *recoder, uint32_t variable, Number *number) {
    const Span own = lists_at(&recoder->holders, variable);
    if (own.count < FEWEST_CLAUSES) return false;
    const Span clause = lists_at(&recoder->formula->clauses, own.items[0]);
    for (uint32_t i = 0; clause.count <= LONGEST_CLAUSE && i < clause.count; i++) {
        const uint32_t other = literal_node(clause.items[i]);
        const Span theirs = lists_at(&recoder->holders, other);
        if (theirs.count != own.count || memcmp(theirs.items, own.items, own.count * sizeof *own.items) != 0) continue;
        if (other < variable || number->bit_count == MOST_BITS) return false;
        number->bits[number->bit_count++] = other;
    }
    return number->bit_count > 1;
}

static uint32_t forbidden_value(const Number *number, Span clause) {
    uint32_t value = 0;
    for (uint32_t bit = 0; bit < number->bit_count; bit++) {
        value |= (uint32_t)span_contains(clause, literal_of(number->bits[bit], true)) << bit;
    }
    return value;
}

static Literal bit_literal(const Number *number, uint32_t value, uint32_t bit) {
    return literal_of(number->bits[bit], !(value >> bit & 1));
}

/* A mask of the values that the number's own clauses allow; 0 if too few other clauses would gain. */
static uint32_t allowed_values(const Recoder *recoder, const Number *number) {
    const Span holders = lists_at(&recoder->holders, number->bits[0]);
    uint32_t allowed = UINT32_MAX >> (32 - (1U << number->bit_count)), shared = 0;
    for (uint32_t i = 0; i < holders.count; i++) {
        const Span clause = lists_at(&recoder->formula->clauses, holders.items[i]);
        shared += clause.count > number->bit_count;
        if (clause.count == number->bit_count) allowed &= ~(1U << forbidden_value(number, clause));
    }
    for (uint32_t value = 0; value < 1U << number->bit_count; value++) {
        for (uint32_t bit = 0; bit < number->bit_count; bit++) {
            if (recoder->is_unit[literal_not(bit_literal(number, value, bit))]) allowed &= ~(1U << value);
        }
    }
    return shared >= CLAUSES_PER_VALUE * (uint32_t)__builtin_popcount(allowed) ? allowed : 0;
}

static bool has_hidden_bit(const Formula *formula, const Number *number) {
    bool hidden = false;
    for (uint32_t bit = 0; bit < number->bit_count; bit++) hidden |= formula_hides(formula, number->bits[bit]);
    return hidden;
}

static void add_number(Recoder *recoder, uint32_t variable) {
    Number number = {.bit_count = 0};
    const uint32_t allowed = find_bits(recoder, variable, &number) ? allowed_values(recoder, &number) : 0;
    if (!allowed) return;
    const Variable facts = {.hidden = has_hidden_bit(recoder->formula, &number)};
    for (uint32_t rest = allowed; rest; rest &= rest - 1) {
        number.values[__builtin_ctz(rest)] = formula_add_variable(recoder->formula, facts);
    }
    ARRAY_PUSH(recoder->scope, recoder->numbers, number);
    for (uint32_t bit = 0; bit < number.bit_count; bit++) {
        recoder->owner[number.bits[bit]] = (uint32_t)recoder->numbers.count;
    }
}

static void rewrite_clause(Recoder *recoder, Span clause) {
    recoder->clause.count = 0;
    for (uint32_t i = 0; i < clause.count; i++) {
        const uint32_t owner = recoder->owner[literal_node(clause.items[i])];
        if (owner && clause.count == 1) return;
        const Number *number = owner ? &recoder->numbers.items[owner - 1] : NULL;
        const Literal literal = number ? literal_not(number->values[forbidden_value(number, clause)]) : clause.items[i];
        ARRAY_PUSH(recoder->scope, recoder->clause, literal);
    }
    formula_add_clause(recoder->formula, span_of(&recoder->clause), NULL);
}

/* The values are watched in place of the bits that go. */
static void hand_over_watch(const Recoder *recoder, const Number *number, const Literal *map) {
    Formula *formula = recoder->formula;
    Completion *completion = formula->completion;
    const uint32_t count = 1U << number->bit_count, first = (uint32_t)formula->watched.count;
    bool wanted = false;
    for (uint32_t i = 0; i < 2 * number->bit_count; i++) {
        const Literal literal = literal_of(number->bits[i / 2], i % 2);
        const Span places = lists_at(&recoder->watchers, literal);
        for (uint32_t k = 0; k < places.count && map[literal_node(literal)] == NO_LITERAL; k++) {
            formula->watched.items[places.items[k]] = NO_LITERAL;
            lists_add(completion->scope, &completion->bits, (Span){places.items + k, 1});
            for (uint32_t value = 0; value < count; value++) {
                if (bit_literal(number, value, i / 2) == literal)
                    lists_extend(completion->scope, &completion->bits, first + value);
            }
            wanted = true;
        }
    }
    for (uint32_t value = 0; wanted && value < count; value++)
        ARRAY_PUSH(formula->scope, formula->watched, number->values[value]);
}

/* Exactly one value holds. A bit stays, as a function of the values, if they do not count in its place. */
static void define_values(Formula *formula, const Number *number, const bool *kept, Literal *map) {
    const uint32_t count = 1U << number->bit_count;
    formula_add_clause(formula, (Span){number->values, count}, NULL);
    for (uint32_t value = 0; value < count; value++) {
        for (uint32_t other = 0; other < value; other++) {
            formula_add_binary(formula, literal_not(number->values[value]), literal_not(number->values[other]));
        }
    }
    for (uint32_t bit = 0; bit < number->bit_count; bit++) {
        const uint32_t variable = number->bits[bit];
        const bool stays = has_hidden_bit(formula, number) ? !formula_hides(formula, variable) : kept[variable];
        if (!stays) map[variable] = NO_LITERAL;
        for (uint32_t value = 0; stays && value < count; value++) {
            formula_add_binary(formula, literal_not(number->values[value]), bit_literal(number, value, bit));
        }
    }
}

Literal *formula_recode_numbers(Formula *formula) {
    if (formula->linears.count) return NULL;
    const uint32_t count = formula_variable_count(formula);
    Scope *scope = scope_open(formula->scope);
    Recoder recoder = {scope, formula, .is_unit = NEW(scope, bool, 2 * count), .owner = NEW(scope, uint32_t, count)};
    list_holders(&recoder);
    for (uint32_t variable = 1; variable < count; variable++) add_number(&recoder, variable);
    Literal *map = recoder.numbers.count ? formula_identity(formula) : NULL;
    if (map) {
        Lists old = formula->clauses;
        formula->clauses = (Lists){0};
        for (uint32_t index = 0; index < lists_count(&old); index++) rewrite_clause(&recoder, lists_at(&old, index));
        const bool *kept = formula_kept_variables(scope, formula, !formula->completion);
        if (formula->completion) recoder.watchers = formula_watchers(scope, formula);
        for (size_t i = 0; i < recoder.numbers.count; i++) {
            define_values(formula, &recoder.numbers.items[i], kept, map);
            if (formula->completion) hand_over_watch(&recoder, &recoder.numbers.items[i], map);
        }
        lists_release(&old);
    }
    scope_close(scope);
    return map;
}
