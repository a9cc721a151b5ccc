/* What this engine counts: clauses and linear constraints over weighted or hidden variables.
 *
 * Literals are numbered like wires, and variable 0 is the constant false. Functions that take a `factor` multiply it by
 * whatever they leave out, so that the factor times the count of the formula stays the same.
 */
#ifndef GATESAT_FORMULA_FORMULA_H
#define GATESAT_FORMULA_FORMULA_H

#include "formula/completion.h"
#include "query/query.h"

typedef struct {
    mpz_srcptr weights[2]; /* of the plain and of the negated literal; both NULL for 1, and always if hidden */
    bool hidden;
} Variable;

typedef struct {
    Literal literal;
    int64_t coefficient;
} Addend;

/* The coefficients of the true literals add up to at least the bound. They are positive and descending. */
typedef struct {
    const Addend *addends;
    uint32_t count;
    int64_t bound;
    int64_t total; /* of all coefficients */
} Linear;

typedef struct {
    Scope *scope;
    ARRAY(Variable) variables;
    Lists clauses; /* ascending literals of distinct variables; none is empty or constant */
    ARRAY(Linear) linears;
    /* Literals whose values somebody wants to know, or NO_LITERAL. Their variables are never resolved away, and
     * substituting, reordering and expanding carry them along; splitting does not. */
    Literals watched;
    Completion *completion; /* if not NULL, they may go after all, and it keeps the way back */
    bool contradictory;
    uint64_t patience; /* ticks that each step of preprocessing gets on top; substituting carries it along */
    Literals scratch;
} Formula;

typedef ARRAY(Formula *) Formulas;

static inline uint32_t formula_variable_count(const Formula *formula) { return (uint32_t)formula->variables.count; }
static inline uint32_t formula_clause_count(const Formula *formula) { return lists_count(&formula->clauses); }
static inline bool formula_hides(const Formula *formula, uint32_t variable) {
    return formula->variables.items[variable].hidden;
}
/* NULL for 1. */
static inline mpz_srcptr formula_weight(const Formula *formula, Literal literal) {
    return formula->variables.items[literal_node(literal)].weights[literal_negated(literal)];
}
/* The number of variables and of literals in all constraints. */
size_t formula_size(const Formula *formula);
/* What one step of preprocessing may spend, in ticks of about 10 ns. */
uint64_t formula_effort(const Formula *formula);
bool formula_is_projected(const Formula *formula);
/* Per variable, whether it must stay: for its weights or, if that counts, for being watched. */
bool *formula_kept_variables(Scope *scope, const Formula *formula, bool keeps_watched);
/* Per literal, its places among the watched ones. */
Lists formula_watchers(Scope *scope, const Formula *formula);
/* Leaves one place to each variable, and the others to the completion. */
void formula_watch_once(Formula *formula);
/* A choice of a place (see form.h) that holds exactly if the literal does, or NO_INDEX if its variable is not watched.
 */
uint32_t watchers_choice(const Lists *watchers, Literal literal);
/* Per literal, the literals that it makes false by a binary clause. */
Lists formula_rivals(Scope *scope, const Formula *formula);

/* ---- Building ---- */

/* The formula gets a child of the scope, and formula_free closes that. */
Formula *formula_new(Scope *scope);
void formula_free(Formula *formula);
/* Copies the weights. Returns the plain literal. */
Literal formula_add_variable(Formula *formula, Variable variable);
/* Any literals. With a map, each variable v among them stands for map[v]. */
void formula_add_clause(Formula *formula, Span literals, const Literal *map);
void formula_add_binary(Formula *formula, Literal a, Literal b);
/* Any literals and positive coefficients whose sum is below 2^62; the array is used up. May add clauses instead. */
void formula_add_linear(Formula *formula, Addend *addends, uint32_t count, int64_t bound);
void formula_copy_linear(Formula *target, const Linear *linear, const Literal *map);
/* A NULL map changes nothing. */
void formula_copy_watched(Formula *target, const Formula *source, const Literal *map);
void formula_copy_constraints(Formula *target, const Formula *source, const Literal *map);

/* The formula for one output. Gates become variables, hidden if any input is. For marginals or a form it
 * watches each shown input. */
Formula *formula_from_query(Scope *scope, const Query *query, uint32_t output);

/* ---- Rewriting ---- */

/* The map that changes nothing, in the formula's scope. */
Literal *formula_identity(Formula *formula);
/* Each variable v becomes map[v]: a constant, a literal of a variable that is mapped to itself, or NO_LITERAL if it
 * occurs nowhere and counts for nothing. A literal of weight 0 is made false by a clause. */
Formula *formula_substitute(Scope *scope, const Formula *source, const Literal *map, mpz_ptr factor);
/* The same formula, with order[i] as variable i + 1. The order lists every variable but 0. */
Formula *formula_reorder(Scope *scope, const Formula *source, const uint32_t *order);
/* Formulas that share no variable. The small connected parts stay together. */
Formulas formula_split(Scope *scope, const Formula *source, mpz_ptr factor);
/* Multiplies the factor by the weight of a variable that may have either value. */
void formula_weigh_free(const Formula *formula, uint32_t variable, mpz_ptr factor, mpz_ptr scratch);

#endif
