/* Marginals and samples, in one pass and without a trace. Each branch counts its lesser components first. Then it is
 * known how many solutions of the whole each solution of the main component stands for, before that one is entered. */
#include "kernels/clause_masks/rest.h"
#include "kernels/simulate/simulate.h"
#include "query/picks.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    MaskWork *work;
    uint64_t *marginals; /* NULL when drawing */
    /* The tickets that lie ahead, by rank, and the number of solutions that have been passed. */
    MaskTicket *next, *end;
    uint64_t passed;
    Random *random;
} Tour;

static uint64_t tour_part(Tour *tour, const Rest *part, uint64_t times);

static bool is_over(const Tour *tour) {
    return tour->marginals ? tour->work->steps > tour->work->last_step : tour->next == tour->end;
}

static bool meets_ticket(const Tour *tour, uint64_t solutions) {
    return tour->next != tour->end && tour->next->rank - tour->passed < solutions;
}

static void pass(Tour *tour, uint64_t solutions) {
    while (meets_ticket(tour, solutions)) tour->next++;
    tour->passed += solutions;
}

/* ---- Marginals ---- */

static void credit(const Tour *tour, uint64_t variables, uint64_t solutions) {
    for (; variables; variables &= variables - 1) tour->marginals[lowest(variables)] += solutions;
}

/* Above the bits of a word, a variable is true in every other run of words. */
static uint64_t rows_with(const uint64_t *table, size_t words, uint32_t variable) {
    const uint64_t pattern = variable < 6 ? truth_input_word(variable, 0) : UINT64_MAX;
    const size_t run = variable < 6 ? 0 : (size_t)1 << (variable - 6);
    uint64_t rows = 0;
    for (size_t word = 0; word < words; word++)
        rows += (uint64_t)__builtin_popcountll(table[word] & ((word & run) == run ? pattern : 0));
    return rows;
}

static void credit_table(const Tour *tour, uint64_t shown, uint64_t times) {
    const size_t words = truth_word_count((uint32_t)__builtin_popcountll(shown));
    for (uint32_t variable = 0; shown; shown &= shown - 1, variable++) {
        tour->marginals[lowest(shown)] += times * rows_with(tour->work->room, words, variable);
        tour->work->steps += STEPS_PER_VARIABLE + words / 8;
    }
}

static void credit_lesser(Tour *tour, Rest *lesser, uint64_t solutions) {
    for (Rest part; lesser->variables;) {
        take_part(&tour->work->formula, lesser, &part);
        const uint64_t count = TARGETED(count_mask_part)(tour->work, &part);
        if (count) tour_part(tour, &part, solutions / count);
    }
}

/* ---- Samples ---- */

static int by_rank(const void *left, const void *right) {
    const MaskTicket *a = left, *b = right;
    return a->rank != b->rank ? (a->rank > b->rank) - (a->rank < b->rank)
                              : (a->sample > b->sample) - (a->sample < b->sample);
}

static void draw_part(MaskWork *work, const Rest *part, uint64_t count, Random *random, MaskTicket *first,
                      MaskTicket *end) {
    for (MaskTicket *ticket = first; ticket < end; ticket++) ticket->rank = random_evenly_below(random, count);
    qsort(first, (size_t)(end - first), sizeof *first, by_rank);
    Tour tour = {work, NULL, first, end, 0, random};
    tour_part(&tour, part, 1);
    assert(tour.next == end);
}

static void draw_from_table(Tour *tour, uint64_t shown, uint64_t solutions, uint64_t times) {
    for (; meets_ticket(tour, solutions); tour->next++) {
        size_t row = bit_of_rank(tour->work->room, (tour->next->rank - tour->passed) / times);
        for (uint64_t rest = shown; rest; rest &= rest - 1, row /= 2) tour->next->values |= row % 2 ? rest & -rest : 0;
    }
    tour->passed += solutions;
}

/* For the tickets that have been passed since the first. */
static void draw_lesser(const Tour *tour, MaskTicket *first, Rest *lesser, uint64_t ones, uint64_t loose) {
    for (MaskTicket *ticket = first; ticket < tour->next; ticket++)
        ticket->values |= ones | (random_next(tour->random) & loose);
    for (Rest part; lesser->variables;) {
        take_part(&tour->work->formula, lesser, &part);
        draw_part(tour->work, &part, TARGETED(count_mask_part)(tour->work, &part), tour->random, first, tour->next);
    }
}

/* ---- The tour ---- */

/* Takes out the component with most shown variables, if any has one. Returns the count of the others, and leaves those
 * of them that have shown variables. */
static uint64_t take_main_part(MaskWork *work, Rest *rest, Rest *main_part) {
    const uint64_t shown = work->formula.shown;
    Rest open = *rest;
    uint64_t product = 1;
    *rest = *main_part = (Rest){.long_ones = rest->long_ones};
    for (Rest part; open.variables && product;) {
        take_part(&work->formula, &open, &part);
        if (__builtin_popcountll(part.variables & shown) > __builtin_popcountll(main_part->variables & shown)) {
            const Rest smaller = *main_part;
            *main_part = part;
            part = smaller;
        }
        if (part.variables) product *= TARGETED(count_mask_part)(work, &part);
        if (part.variables & shown) rest->variables |= part.variables, rest->clauses |= part.clauses;
    }
    return product;
}

static uint64_t tour_branch(Tour *tour, const Rest *whole, uint32_t variable, uint32_t sign, uint64_t times) {
    Rest rest = *whole, main_part;
    uint64_t made_true[2] = {0, 0}, loose = 0;
    if (is_over(tour) || !enter(tour->work, &rest, variable, sign, made_true, &loose)) return 0;
    uint64_t count = take_main_part(tour->work, &rest, &main_part) << __builtin_popcountll(loose);
    if (!count) return 0;
    MaskTicket *first = tour->next;
    if (main_part.variables) {
        count *= tour_part(tour, &main_part, times * count);
    } else {
        pass(tour, times * count);
    }
    const uint64_t ones = made_true[0] & tour->work->formula.shown;
    if (tour->next != first) draw_lesser(tour, first, &rest, ones, loose);
    if (tour->marginals && count) {
        credit(tour, ones, times * count);
        credit(tour, loose, times * count / 2);
        credit_lesser(tour, &rest, times * count);
    }
    return count;
}

/* The part has a shown variable, and each of its solutions stands for so many. Returns its count, unless the tour is
 * over. */
static uint64_t tour_part(Tour *tour, const Rest *part, uint64_t times) {
    MaskWork *work = tour->work;
    MaskEntry *entry = entry_for(work, part);
    if (holds(work, entry, part) && (tour->marginals ? !entry->value : !meets_ticket(tour, times * entry->value))) {
        tour->passed += times * entry->value;
        return entry->value;
    }
    uint64_t count = 0;
    if ((uint32_t)__builtin_popcountll(part->variables) <= work->table_variables) {
        count = TARGETED(tabulate_mask_part)(work, part);
        if (tour->marginals && count) credit_table(tour, part->variables & work->formula.shown, times);
        draw_from_table(tour, part->variables & work->formula.shown, times * count, times);
    } else {
        const uint32_t variable = choose(work, part);
        for (uint32_t sign = 0; sign < 2; sign++) count += tour_branch(tour, part, variable, sign, times);
    }
    if (!is_over(tour)) store(work, entry, part, count);
    return count;
}

bool TARGETED(credit_clause_masks)(MaskWork *work, uint64_t *count, uint64_t *marginals) {
    Rest whole;
    begin(work, &whole);
    memset(marginals, 0, work->formula.variable_count * sizeof *marginals);
    *count = work->formula.shown ? tour_part(&(Tour){.work = work, .marginals = marginals}, &whole, 1)
                                 : TARGETED(count_mask_part)(work, &whole);
    return work->steps <= work->last_step;
}

void TARGETED(draw_clause_masks)(MaskWork *work, uint64_t count, Random *random, MaskTicket *tickets,
                                 size_t ticket_count) {
    Rest whole;
    begin(work, &whole);
    work->last_step = UINT64_MAX;
    if (work->formula.shown) draw_part(work, &whole, count, random, tickets, tickets + ticket_count);
}
