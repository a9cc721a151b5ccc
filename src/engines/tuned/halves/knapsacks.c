#include "engines/tuned/halves/knapsacks.h"

#include "circuit/linearize.h"
#include "engines/tuned/halves/dominance.h"
#include "query/picks.h"
#include "support/parallel.h"

#include <math.h>
#include <string.h>

enum { MOST_ITEMS = 120, LARGEST_HALF = 28, MOST_FIXED = 60, WIDEST_ROW = MOST_KEYS + 2, ROWS_PER_POLL = 1 << 16 };

#define ROW_SECONDS 2.5e-9 /* for each word of a row and level of splitting */

/* Each key is a sum that must not be above 0. */
typedef struct {
    uint32_t input;
    int64_t row[WIDEST_ROW];
} Item;

/* The items are the left half, the right half, and then those that are fixed to each value in turn. */
struct Knapsacks {
    const Constraints *constraints;
    uint32_t keys;
    Load load;
    int64_t start[WIDEST_ROW]; /* the row of no item */
    ARRAY(Item) items;
    uint32_t sizes[2];
    uint32_t samples;
};

static uint32_t row_width(const Knapsacks *knapsacks) { return knapsacks->keys + knapsacks->load; }
static uint32_t fixed_items(const Knapsacks *knapsacks) {
    return (uint32_t)knapsacks->items.count - knapsacks->sizes[0] - knapsacks->sizes[1];
}

static Item *item_of(Scope *scope, Knapsacks *knapsacks, Literal literal) {
    for (size_t i = 0; i < knapsacks->items.count; i++) {
        if (knapsacks->items.items[i].input == constraint_input(literal)) return &knapsacks->items.items[i];
    }
    ARRAY_PUSH(scope, knapsacks->items, (Item){.input = constraint_input(literal)});
    return &ARRAY_LAST(knapsacks->items);
}

/* Puts sign * (polynomial - offset) into one place of the rows. */
static bool enter_sum(Scope *scope, Knapsacks *knapsacks, uint32_t place, const Polynomial *polynomial, int64_t sign,
                      int64_t offset) {
    if (polynomial->term_count > MOST_ITEMS || !polynomial_is_plain(polynomial)) return false;
    knapsacks->start[place] = sign * (mpz_get_si(polynomial->constant) - offset);
    for (const Term *term = polynomial->terms; term < polynomial->terms + polynomial->term_count; term++)
        item_of(scope, knapsacks, term->factors[0])->row[place] = sign * mpz_get_si(term->weight);
    return true;
}

static bool enter_bounds(Scope *scope, Knapsacks *knapsacks, const Sum *sum) {
    if (sum->predicate.modulus || sum->predicate.cut_count > 2) return false;
    for (uint32_t i = 0; i < sum->predicate.cut_count; i++) {
        const int64_t cut = mpz_get_si(sum->predicate.cuts[i]);
        if (!mpz_sgn(sum->predicate.cuts[i])) continue;
        if (knapsacks->keys == MOST_KEYS ||
            !enter_sum(scope, knapsacks, knapsacks->keys++, sum->polynomial, i ? 1 : -1, cut - i))
            return false;
    }
    return true;
}

const Knapsacks *knapsacks_plan(Scope *scope, const Constraints *constraints, const Query *query, bool marginals) {
    if (lists_count(&constraints->forbidden) > constraints->fixed_count) return NULL;
    Knapsacks *knapsacks = NEW(scope, Knapsacks, 1);
    const Load load = query->kind != QUERY_COUNT    ? LOAD_PROFIT_AND_LABEL
                      : marginals || query->samples ? LOAD_LABEL
                                                    : LOAD_NONE;
    *knapsacks = (Knapsacks){.constraints = constraints, .load = load, .samples = query->samples};
    for (size_t i = 0; i < constraints->sums.count; i++) {
        if (!enter_bounds(scope, knapsacks, &constraints->sums.items[i])) return NULL;
    }
    if (!knapsacks->keys || !enter_sum(scope, knapsacks, knapsacks->keys, constraints->objective.polynomial, 1, 0))
        return NULL;
    /* The rows, the room to split them, the copies that further keys need, and any ledger. */
    const double row_bytes = (double)(sizeof(int64_t) * row_width(knapsacks)) *
                                 (1.1 + 0.9 * (knapsacks->keys - 1) + (knapsacks->keys == 1)) +
                             (load == LOAD_LABEL ? (double)sizeof(uint32_t) : 0);
    uint32_t split = MINIMUM((uint32_t)knapsacks->items.count, 2 * LARGEST_HALF);
    while (split > 2 && row_bytes * (ldexp(1, (int)(split / 2)) + ldexp(1, (int)(split - split / 2))) >
                            0.9 * (double)scope_memory_left(scope))
        split--;
    knapsacks->sizes[0] = split / 2;
    knapsacks->sizes[1] = split - split / 2;
    return fixed_items(knapsacks) <= MOST_FIXED ? knapsacks : NULL;
}

double knapsacks_seconds(const Knapsacks *knapsacks) {
    const double rows = ldexp(1, (int)knapsacks->sizes[0]) + ldexp(1, (int)knapsacks->sizes[1]);
    double levels = 1;
    for (uint32_t key = 1; key < knapsacks->keys; key++) levels *= fmax(1, log2(rows) - 4) / key;
    const double passes = !knapsacks->samples ? 1 : fixed_items(knapsacks) ? 2.5 : 1.5;
    return ldexp(passes * (2e-5 + ROW_SECONDS * row_width(knapsacks) * rows * (2 + levels)),
                 (int)fixed_items(knapsacks)) +
           ROW_SECONDS * row_width(knapsacks) * knapsacks->samples * (20 + levels);
}

/* ---- The two lists ---- */

typedef struct {
    const Knapsacks *knapsacks;
    int64_t start[WIDEST_ROW]; /* with the fixed items that are taken */
    Rows sides[2];
    Ledger ledger;
} Halves;

/* Merges the sorted rows with themselves plus the change, from the back. What is added must not lower the first key. */
static void double_rows(Scope *scope, Rows *rows, const int64_t *change, size_t width) {
    size_t plain = rows->count, changed = rows->count;
    for (rows->count *= 2; changed;) {
        if ((plain + changed) % ROWS_PER_POLL == 0) scope_poll(scope);
        const bool is_plain =
            plain && rows->words[(plain - 1) * width] > rows->words[(changed - 1) * width] + change[0];
        const int64_t *source = rows->words + ((is_plain ? plain : changed) - 1) * width, mask = (int64_t)is_plain - 1;
        int64_t *target = rows->words + (plain + changed - 1) * width;
        for (size_t i = 0; i < width; i++) target[i] = source[i] + (change[i] & mask);
        plain -= is_plain;
        changed -= !is_plain;
    }
}

/* The right side has its keys negated, so that a pair meets all bounds if the left keys are at most the right ones. */
static void list_side(Scope *scope, uint32_t side, void *shared) {
    Halves *halves = shared;
    const Knapsacks *knapsacks = halves->knapsacks;
    const size_t width = row_width(knapsacks);
    Rows *rows = &halves->sides[side];
    int64_t changes[LARGEST_HALF][WIDEST_ROW];
    for (size_t i = 0; i < width; i++) rows->words[i] = side ? 0 : halves->start[i];
    for (uint32_t k = 0; k < knapsacks->sizes[side]; k++) {
        int64_t *change =
            memcpy(changes[k], knapsacks->items.items[side * knapsacks->sizes[0] + k].row, sizeof changes[k]);
        for (size_t key = 0; side && key < knapsacks->keys; key++) change[key] = -change[key];
        if (knapsacks->load != LOAD_NONE) change[width - 1] = (int64_t)1 << k;
        /* An item that lowers the first key is taken at the start, and then put back. */
        for (size_t i = width; change[0] < 0 && i-- > 0;) rows->words[i] += change[i], change[i] = -change[i];
    }
    rows->count = 1;
    for (uint32_t k = 0; k < knapsacks->sizes[side]; k++) double_rows(scope, rows, changes[k], width);
}

static void list_cube(Scope *scope, Halves *halves, uint64_t cube, const Job *job) {
    const Knapsacks *knapsacks = halves->knapsacks;
    const uint32_t fixed = fixed_items(knapsacks);
    scope_poll(scope);
    memcpy(halves->start, knapsacks->start, sizeof halves->start);
    for (uint32_t k = 0; k < fixed; k++) {
        for (size_t i = 0; cube >> k & 1 && i < row_width(knapsacks); i++)
            halves->start[i] += knapsacks->items.items[knapsacks->items.count - fixed + k].row[i];
    }
    if (job->threads > 1 && knapsacks->sizes[0] > 12) {
        parallel_run(scope, 2, list_side, halves);
    } else {
        for (uint32_t side = 0; side < 2; side++) list_side(scope, side, halves);
    }
}

static Pairs pair_cube(Scope *scope, Halves *halves, uint64_t cube, const Job *job) {
    const Knapsacks *knapsacks = halves->knapsacks;
    Scope *inner = scope_open(scope);
    list_cube(inner, halves, cube, job);
    for (size_t side = 0; side < 2; side++) {
        if (halves->ledger.partners[side])
            memset(halves->ledger.partners[side], 0, sizeof(uint32_t) << knapsacks->sizes[side]);
    }
    const Pairs pairs =
        dominating_pairs(inner, halves->sides, knapsacks->keys, knapsacks->load, &halves->ledger, job->threads);
    job_statistic_add(job, "passes", 1);
    scope_close(inner);
    return pairs;
}

/* ---- Answers ---- */

/* Leaves alone the inputs that nothing reads. */
static void assign(const Knapsacks *knapsacks, uint64_t left, uint64_t right, uint64_t cube, uint8_t *assignment) {
    const Constraints *constraints = knapsacks->constraints;
    for (uint32_t i = 0; i < constraints->fixed_count; i++) {
        const Literal forbidden = lists_at(&constraints->forbidden, i).items[0];
        assignment[constraint_input(forbidden)] = literal_negated(forbidden);
    }
    const Rank taken = ((Rank)cube << knapsacks->sizes[1] | right) << knapsacks->sizes[0] | left;
    for (size_t i = 0; i < knapsacks->items.count; i++) assignment[knapsacks->items.items[i].input] = taken >> i & 1;
}

/* The assignments that so many pairs stand for. */
static void scale_pairs(const Knapsacks *knapsacks, Rank pairs, mpz_ptr count) {
    const Constraints *constraints = knapsacks->constraints;
    rank_to_integer(count, pairs);
    mpz_mul_2exp(count, count, constraints->input_count - constraints->fixed_count - knapsacks->items.count);
}

static void take_pairs(Scope *scope, const Knapsacks *knapsacks, const Pairs *pairs, uint64_t cube, const Query *query,
                       uint32_t output, Answer *answer) {
    Scope *inner = scope_open(scope);
    mpz_ptr count = integers_new(inner, 2), value = count + 1;
    scale_pairs(knapsacks, pairs->count, count);
    if (query->kind == QUERY_COUNT) {
        mpz_add(answer->counts + output, answer->counts + output, count);
    } else if (pairs->count) {
        uint8_t *assignment = NEW(inner, uint8_t, knapsacks->constraints->input_count);
        assign(knapsacks, (uint64_t)pairs->labels[0], (uint64_t)pairs->labels[1], cube, assignment);
        mpz_set_si(value, pairs->profit);
        reduced_restore(&knapsacks->constraints->objective, value);
        answer_offer(answer, query, value, assignment, count);
    }
    scope_close(inner);
}

/* Adds to each item's share the pairs of this cube that take it. */
static void credit_items(Scope *scope, const Halves *halves, uint64_t cube, uint64_t pairs, Rank *shares) {
    for (size_t side = 0; side < 2; shares += halves->knapsacks->sizes[side++]) {
        const uint32_t *partners = halves->ledger.partners[side];
        for (uint32_t label = 0; label < halves->sides[side].count; label++) {
            if (label % ROWS_PER_POLL == 0) scope_poll(scope);
            for (uint32_t bits = label; bits && partners[label]; bits &= bits - 1)
                shares[__builtin_ctz(bits)] += partners[label];
        }
    }
    for (; cube; cube &= cube - 1) shares[__builtin_ctzll(cube)] += pairs;
}

static void write_marginals(const Knapsacks *knapsacks, const Rank *shares, mpz_srcptr count, mpz_ptr marginals) {
    constraints_idle_marginals(knapsacks->constraints, count, marginals);
    for (size_t i = 0; i < knapsacks->items.count; i++)
        scale_pairs(knapsacks, shares[i], marginals + knapsacks->items.items[i].input);
}

/* Leaves on the right a row for each pick, labelled with its number. Returns the old labels, and writes the ranks. */
static uint32_t *keep_picked_rows(Scope *scope, Halves *halves, const uint32_t *partners, Picks picks,
                                  uint32_t *ranks) {
    const size_t width = row_width(halves->knapsacks);
    const Rows all = halves->sides[1];
    Rows *kept = &halves->sides[1];
    *kept = (Rows){NEW(scope, int64_t, picks.count * width), 0};
    uint32_t *labels = NEW(scope, uint32_t, picks.count);
    for (const int64_t *row = all.words; picks.count; row += width) {
        const Picks here = picks_take(&picks, partners[row[width - 1]]);
        for (uint32_t i = 0; i < here.count; i++, kept->count++) {
            int64_t *copy = memcpy(kept->words + kept->count * width, row, width * sizeof *row);
            copy[width - 1] = (int64_t)kept->count;
            labels[kept->count] = (uint32_t)row[width - 1];
            ranks[kept->count] = (uint32_t)picks_rank(&here, i);
        }
    }
    return labels;
}

/* After pair_cube, which has counted the partners of each right row and has left the rows out of order. */
static void draw_in_cube(Scope *scope, const Halves *paired, uint64_t cube, Picks picks, const Job *job,
                         const Samples *samples) {
    const Knapsacks *knapsacks = paired->knapsacks;
    Scope *inner = scope_open(scope);
    Halves halves = *paired;
    const Ledger ledger = {.ranks = NEW(inner, uint32_t, picks.count), .chosen = NEW(inner, uint32_t, picks.count)};
    list_cube(inner, &halves, cube, job);
    const uint32_t *labels = keep_picked_rows(inner, &halves, paired->ledger.partners[1], picks, ledger.ranks);
    dominating_pairs(inner, halves.sides, knapsacks->keys, LOAD_LABEL, &ledger, job->threads);
    uint8_t *assignment = NEW(inner, uint8_t, samples->inputs);
    for (uint32_t i = 0; i < picks.count; i++) {
        samples_get(samples, picks.items[i].sample, assignment);
        assign(knapsacks, ledger.chosen[i], labels[i], cube, assignment);
        samples_put(samples, picks.items[i].sample, assignment);
    }
    scope_close(inner);
}

static bool draw(Scope *scope, Halves *halves, const Job *job, const Samples *samples) {
    const uint64_t cubes = (uint64_t)1 << fixed_items(halves->knapsacks);
    Rank *solutions = NEW(scope, Rank, cubes);
    halves->ledger.partners[1] = NEW(scope, uint32_t, (size_t)1 << halves->knapsacks->sizes[1]);
    for (uint64_t cube = 0; cube < cubes; cube++) solutions[cube] = pair_cube(scope, halves, cube, job).count;
    const Rank total = ranks_total(solutions, cubes);
    if (!total) return false;
    Random random = {job->seed};
    samples_toss(samples, NULL, &random);
    Picks picks = picks_draw(scope, total, samples->count, &random);
    for (uint64_t cube = 0; cube < cubes; cube++) {
        const Picks here = picks_take(&picks, solutions[cube]);
        if (here.count && cubes > 1) pair_cube(scope, halves, cube, job);
        if (here.count) draw_in_cube(scope, halves, cube, here, job, samples);
    }
    return true;
}

void knapsacks_answer(Scope *scope, const Knapsacks *knapsacks, const Query *query, const Job *job, uint32_t output,
                      Answer *answer) {
    const uint32_t fixed = fixed_items(knapsacks);
    mpz_ptr marginals = answer_marginals(answer, query, output);
    Halves halves = {.knapsacks = knapsacks};
    for (size_t side = 0; side < 2; side++) {
        halves.sides[side].words = NEW(scope, int64_t, (size_t)row_width(knapsacks) << knapsacks->sizes[side]);
        if (marginals) halves.ledger.partners[side] = NEW(scope, uint32_t, (size_t)1 << knapsacks->sizes[side]);
    }
    job_statistic_maximum(job, "fixed_inputs", fixed);
    if (query->samples) {
        answer->found = draw(scope, &halves, job, &answer->samples);
        return;
    }
    Rank shares[2 * LARGEST_HALF + MOST_FIXED] = {0};
    for (uint64_t cube = 0; cube < (uint64_t)1 << fixed && !answer_is_settled(answer, query); cube++) {
        const Pairs pairs = pair_cube(scope, &halves, cube, job);
        take_pairs(scope, knapsacks, &pairs, cube, query, output, answer);
        if (marginals) credit_items(scope, &halves, cube, pairs.count, shares);
        job_progress(job, ldexp((double)cube + 1, -(int)fixed));
    }
    if (marginals) write_marginals(knapsacks, shares, answer->counts + output, marginals);
}
