#include "simplify/symmetry/automorphism.h"

#include "support/table.h"

#include <string.h>

enum { MOST_CHOICES = 8 };

/* A colour is a hash of what a literal's surroundings look like. Equal hashes prove nothing, and need not. */
typedef uint64_t Colour;

struct Matchmaker {
    Scope *scope;
    const Formula *formula;
    const bool *kept; /* per variable */
    uint32_t literal_count;
    int64_t *effort;
    Colour *base, *sides[2], *before, *scratch; /* each per literal */
    uint32_t *slots, slot_mask;                 /* an index of literals by colour */
    Table clauses;
    Literal *image;
    Literals clause;
};

static Colour mix(uint64_t value) {
    value = (value ^ value >> 31) * 0x9E3779B97F4A7C15U + 1;
    return (value ^ value >> 29) * 0xBF58476D1CE4E5B9U;
}

/* ---- Colours ---- */

/* The slot that holds a literal of this colour, or the free one where it would be. */
static uint32_t *slot_of(const Matchmaker *matchmaker, const Colour *colours, Colour colour) {
    uint32_t place = (uint32_t)(colour >> 32) & matchmaker->slot_mask;
    while (matchmaker->slots[place] && colours[matchmaker->slots[place]] != colour)
        place = (place + 1) & matchmaker->slot_mask;
    return matchmaker->slots + place;
}

/* Indexes the first literal of each colour, and returns how many there are. */
static uint32_t index_colours(Matchmaker *matchmaker, const Colour *colours) {
    uint32_t count = 0;
    memset(matchmaker->slots, 0, ((size_t)matchmaker->slot_mask + 1) * sizeof *matchmaker->slots);
    for (Literal literal = 2; literal < matchmaker->literal_count; literal++) {
        uint32_t *slot = slot_of(matchmaker, colours, colours[literal]);
        if (!*slot) *slot = literal, count++;
    }
    return count;
}

static void spread_colours(Matchmaker *matchmaker, Colour *colours) {
    const Formula *formula = matchmaker->formula;
    Colour *sums = memset(matchmaker->scratch, 0, matchmaker->literal_count * sizeof *colours);
    for (uint32_t index = 0; index < formula_clause_count(formula); index++) {
        const Span clause = lists_at(&formula->clauses, index);
        Colour sum = 0;
        for (uint32_t i = 0; i < clause.count; i++) sum += colours[clause.items[i]];
        sum = mix(sum);
        for (uint32_t i = 0; i < clause.count; i++) sums[clause.items[i]] += sum;
    }
    for (Literal plain = 2; plain < matchmaker->literal_count; plain += 2) {
        const Colour first = mix(colours[plain] + mix(sums[plain]));
        const Colour second = mix(colours[plain + 1] + mix(sums[plain + 1]));
        colours[plain] = mix(first + 3 * second);
        colours[plain + 1] = mix(second + 3 * first);
    }
    *matchmaker->effort -= (int64_t)formula->clauses.items.count + 8 * (int64_t)matchmaker->literal_count;
    scope_poll(matchmaker->scope);
}

/* Until no colour divides any more. Returns a hash of all, which is the same for colourings that match. */
static Colour refine(Matchmaker *matchmaker, Colour *colours) {
    for (uint32_t count = 0, before = 1; count != before && *matchmaker->effort > 0;) {
        before = count;
        spread_colours(matchmaker, colours);
        count = index_colours(matchmaker, colours);
    }
    Colour sum = 0;
    for (Literal literal = 2; literal < matchmaker->literal_count; literal++) sum += colours[literal];
    return sum;
}

static Colour single_out(Matchmaker *matchmaker, Colour *colours, Literal literal) {
    colours[literal] = mix(colours[literal] + 1);
    return refine(matchmaker, colours);
}

static void copy_colours(const Matchmaker *matchmaker, Colour *target, const Colour *source) {
    memcpy(target, source, matchmaker->literal_count * sizeof *source);
}

/* ---- Checking ---- */

static bool is_clause(const void *argument, uint32_t index) {
    const Matchmaker *matchmaker = argument;
    const Span known = lists_at(&matchmaker->formula->clauses, index);
    return known.count == matchmaker->clause.count &&
           !memcmp(known.items, matchmaker->clause.items, known.count * sizeof *known.items);
}

static uint64_t hash_of(Span clause) { return hash_bytes(clause.items, clause.count * sizeof *clause.items, 0); }

static bool look_alike(const Matchmaker *matchmaker, Literal a, Literal b) {
    const Formula *formula = matchmaker->formula;
    if (matchmaker->kept[literal_node(a)] != matchmaker->kept[literal_node(b)]) return false;
    mpz_srcptr first = formula_weight(formula, a), second = formula_weight(formula, b);
    if (formula_hides(formula, literal_node(a)) != formula_hides(formula, literal_node(b))) return false;
    return first && second ? !mpz_cmp(first, second) : first == second;
}

static bool image_is_permutation(Matchmaker *matchmaker) {
    Colour *taken = memset(matchmaker->scratch, 0, matchmaker->literal_count * sizeof *taken);
    for (Literal literal = 2; literal < matchmaker->literal_count; literal++) {
        const Literal image = matchmaker->image[literal];
        if (image < 2 || taken[image] || matchmaker->image[literal_not(literal)] != literal_not(image)) return false;
        if (!look_alike(matchmaker, literal, image)) return false;
        taken[image] = true;
    }
    return true;
}

/* A permutation that takes each clause to a clause takes the set of them onto itself. */
static bool image_keeps_clauses(Matchmaker *matchmaker) {
    const Formula *formula = matchmaker->formula;
    Literals *mapped = &matchmaker->clause;
    for (uint32_t index = 0; index < formula_clause_count(formula); index++) {
        const Span clause = lists_at(&formula->clauses, index);
        mapped->count = 0;
        for (uint32_t i = 0; i < clause.count; i++)
            ARRAY_PUSH(matchmaker->scope, *mapped, matchmaker->image[clause.items[i]]);
        sort_indices(mapped->items, mapped->count);
        *matchmaker->effort -= 8 * (int64_t)clause.count;
        if (table_find(&matchmaker->clauses, hash_of(span_of(mapped)), is_clause, matchmaker) == NO_INDEX) return false;
    }
    return true;
}

/* A literal with the same colour on both sides stays, and any other goes to the first of its colour. Most symmetries
 * move few literals, so this often succeeds long before all colours differ. */
static bool colours_give_symmetry(Matchmaker *matchmaker, Literal from, Literal to) {
    const Colour *left = matchmaker->sides[0], *right = matchmaker->sides[1];
    index_colours(matchmaker, right);
    for (Literal literal = 2; literal < matchmaker->literal_count; literal++) {
        const bool stays = left[literal] == right[literal];
        matchmaker->image[literal] = stays ? literal : *slot_of(matchmaker, right, left[literal]);
    }
    return matchmaker->image[from] == to && image_is_permutation(matchmaker) && image_keeps_clauses(matchmaker);
}

/* ---- Searching ---- */

/* A literal that shares its colour, if possible one that must move; 0 if there is none. */
static Literal ambiguous_literal(Matchmaker *matchmaker) {
    const Colour *left = matchmaker->sides[0];
    Literal found = 0;
    index_colours(matchmaker, left);
    for (Literal literal = 2; literal < matchmaker->literal_count; literal++) {
        if (*slot_of(matchmaker, left, left[literal]) == literal) continue;
        if (left[literal] != matchmaker->sides[1][literal]) return literal;
        found = literal;
    }
    return found;
}

/* Singles the literal out on the left, and on the right the first that gives the same colours, itself before others. */
static bool pair_off(Matchmaker *matchmaker, Literal literal) {
    const Colour colour = matchmaker->sides[0][literal], wanted = single_out(matchmaker, matchmaker->sides[0], literal);
    copy_colours(matchmaker, matchmaker->before, matchmaker->sides[1]);
    for (uint32_t step = 0, choices = 0; step < matchmaker->literal_count && choices < MOST_CHOICES; step++) {
        const Literal other = (literal + step) % matchmaker->literal_count;
        if (other < 2 || matchmaker->before[other] != colour) continue;
        if (single_out(matchmaker, matchmaker->sides[1], other) == wanted) return true;
        copy_colours(matchmaker, matchmaker->sides[1], matchmaker->before);
        choices++;
    }
    return false;
}

bool matchmaker_links(Matchmaker *matchmaker, Literal from, Literal to) {
    if (matchmaker->base[from] != matchmaker->base[to] || *matchmaker->effort <= 0) return false;
    for (uint32_t side = 0; side < 2; side++) copy_colours(matchmaker, matchmaker->sides[side], matchmaker->base);
    if (single_out(matchmaker, matchmaker->sides[0], from) != single_out(matchmaker, matchmaker->sides[1], to))
        return false;
    while (!colours_give_symmetry(matchmaker, from, to)) {
        const Literal literal = ambiguous_literal(matchmaker);
        if (!literal || *matchmaker->effort <= 0 || !pair_off(matchmaker, literal)) return false;
    }
    return true;
}

uint64_t matchmaker_colour(const Matchmaker *matchmaker, Literal literal) { return matchmaker->base[literal]; }

const Literal *matchmaker_image(const Matchmaker *matchmaker) { return matchmaker->image; }

static Colour first_colour(const Matchmaker *matchmaker, Literal literal) {
    const Formula *formula = matchmaker->formula;
    mpz_srcptr weight = formula_weight(formula, literal);
    if (weight) return mix(2 * mpz_get_ui(weight) + (mpz_sgn(weight) < 0));
    return mix(matchmaker->kept[literal_node(literal)] ? 2 : formula_hides(formula, literal_node(literal)));
}

Matchmaker *matchmaker_new(Scope *scope, const Formula *formula, int64_t *effort) {
    const uint32_t count = 2 * formula_variable_count(formula);
    uint32_t slot_count = 4;
    while (slot_count / 2 < count) slot_count *= 2;
    Matchmaker *matchmaker = NEW(scope, Matchmaker, 1);
    *matchmaker = (Matchmaker){.scope = scope,
                               .formula = formula,
                               .kept = formula_kept_variables(scope, formula, true),
                               .literal_count = count,
                               .base = NEW(scope, Colour, count),
                               .sides = {NEW(scope, Colour, count), NEW(scope, Colour, count)},
                               .before = NEW(scope, Colour, count),
                               .scratch = NEW(scope, Colour, count),
                               .slots = NEW(scope, uint32_t, slot_count),
                               .slot_mask = slot_count - 1,
                               .image = NEW(scope, Literal, count)};
    matchmaker->effort = effort;
    for (Literal literal = 2; literal < count; literal++) matchmaker->base[literal] = first_colour(matchmaker, literal);
    refine(matchmaker, matchmaker->base);
    for (uint32_t index = 0; index < formula_clause_count(formula); index++) {
        table_insert(scope, &matchmaker->clauses, hash_of(lists_at(&formula->clauses, index)), index);
    }
    return matchmaker;
}
