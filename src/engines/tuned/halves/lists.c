#include "engines/tuned/halves/lists.h"

#include "kernels/tabulate/tabulate.h"

#include <assert.h>
#include <string.h>

/* Keys reach 6 times a list's largest value, and the row past the end needs room above twice that. */
enum { SPARE_KEY_BITS = 5, POLL_ROWS = 1 << 14 };

static void largest_list_value(const Question *question, mpz_ptr largest) {
    if (question->modulus) {
        mpz_sub_ui(largest, question->modulus, 1);
    } else {
        mpz_set(largest, question->polynomial->highest);
    }
}

void question_highest(const Question *question, mpz_ptr highest) {
    largest_list_value(question, highest);
    if (question->modulus) mpz_mul_ui(highest, highest, LIST_COUNT);
}

void question_sum_at_profit(const Question *question, mpz_srcptr profit, mpz_ptr sum) {
    largest_list_value(question, sum);
    mpz_mul_ui(sum, sum, LIST_COUNT);
    mpz_sub(sum, sum, profit);
}

RowShape question_shape(const Question *question) {
    const size_t key = wide_limbs(mpz_sizeinbase(question->polynomial->highest, 2) + SPARE_KEY_BITS);
    if (question->goal != GOAL_BEST) return (RowShape){1 + (question->goal == GOAL_SMALLEST ? key : 0), key};
    return (RowShape){1 + wide_limbs(mpz_sizeinbase(question->constraints->objective.polynomial->highest, 2)), key};
}

/* ---- Tables: a loaded row for each assignment to one group ---- */

typedef struct {
    Scope *scope;
    const Question *question;
    uint64_t cube;
    Group group;
    RowShape shape;
    uint64_t *table;
    mpz_ptr number;
    uint64_t *weight;
} Tabulator;

/* A product that reads only fixed inputs belongs to the first list. */
static Group group_of_product(const Split *split, const Literal *factors, uint32_t width) {
    for (uint32_t i = 0; i < width; i++) {
        const Group group = split->groups[constraint_input(factors[i])];
        if (group != GROUP_FIXED) return group;
    }
    return GROUP_LEFT_SHORT;
}

/* Adds the tabulator's number, from this limb on, to the rows where the product holds. */
static void add_product(Tabulator *tabulator, const Literal *factors, uint32_t width, size_t limb) {
    const Split *split = tabulator->question->split;
    Product product = {0, 0};
    for (uint32_t i = 0; i < width; i++) {
        const uint32_t input = constraint_input(factors[i]);
        if (split->groups[input] != GROUP_FIXED) {
            product_include(&product, split->places[input], literal_negated(factors[i]));
        } else if ((tabulator->cube >> split->places[input] & 1) == literal_negated(factors[i])) {
            return;
        }
    }
    memset(tabulator->weight, 0, limb * sizeof(uint64_t));
    wide_from_integer(tabulator->weight + limb, row_limbs(tabulator->shape) - limb, tabulator->number);
    tabulate_add_term(tabulator->table, row_limbs(tabulator->shape), product, tabulator->weight);
}

/* The constant is shared out among the lists, so that no list has a negative value. */
static void add_polynomial(Tabulator *tabulator, const Polynomial *polynomial, size_t limb) {
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        if (group_of_product(tabulator->question->split, term->factors, term->width) != tabulator->group) continue;
        mpz_set(tabulator->number, term->weight);
        add_product(tabulator, term->factors, term->width, limb);
        mpz_neg(tabulator->number, term->weight);
        if (mpz_sgn(term->weight) < 0) add_product(tabulator, NULL, 0, limb);
    }
}

/* The first limb counts the forbidden products that hold. */
static void add_forbidden(Tabulator *tabulator) {
    const Lists *forbidden = &tabulator->question->constraints->forbidden;
    mpz_set_ui(tabulator->number, 1);
    for (uint32_t i = 0; i < lists_count(forbidden); i++) {
        const Span product = lists_at(forbidden, i);
        if (group_of_product(tabulator->question->split, product.items, product.count) != tabulator->group) continue;
        add_product(tabulator, product.items, product.count, 0);
    }
}

/* With m the largest value of a list: left + right >= target says (2m - left) + target <= right + 2m, and
 * left + right <= target says left + 2m <= (2m - right) + target. So one side is mirrored, and a short list takes the
 * constant of its side. */
static void make_keys(Tabulator *tabulator, size_t count) {
    const Question *question = tabulator->question;
    const RowShape shape = tabulator->shape;
    const bool mirrored = (tabulator->group <= GROUP_LEFT_LONG) != (question->relation == RELATION_AT_MOST);
    uint64_t *largest = NEW(tabulator->scope, uint64_t, 2 * shape.key), *offset = largest + shape.key;
    largest_list_value(question, tabulator->number);
    wide_from_integer(largest, shape.key, tabulator->number);
    mpz_mul_2exp(tabulator->number, tabulator->number, 1);
    if (tabulator->group == GROUP_LEFT_SHORT || tabulator->group == GROUP_RIGHT_SHORT) {
        wide_from_integer(offset, shape.key, mirrored ? question->target : tabulator->number);
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t *row = tabulator->table + i * row_limbs(shape), *key = row + shape.load;
        if (i % POLL_ROWS == 0) scope_poll(tabulator->scope);
        row[0] = !row[0];
        if (question->modulus) {
            wide_to_integer(tabulator->number, key, shape.key);
            mpz_mod(tabulator->number, tabulator->number, question->modulus);
            wide_from_integer(key, shape.key, tabulator->number);
        }
        if (question->goal == GOAL_SMALLEST) wide_subtract(row + 1, largest, key, shape.key);
        if (mirrored) wide_subtract(key, largest, key, shape.key);
        wide_add(key, key, offset, shape.key);
    }
}

/* With room for one more row. A forbidden assignment has a row that stands for none. */
static List tabulate_group(Scope *scope, const Question *question, uint64_t cube, Group group, Simd simd) {
    const RowShape shape = question_shape(question);
    const size_t count = (size_t)1 << question->split->sizes[group];
    Tabulator tabulator = {scope,
                           question,
                           cube,
                           group,
                           shape,
                           NEW(scope, uint64_t, (count + 1) * row_limbs(shape)),
                           integers_new(scope, 1),
                           NEW(scope, uint64_t, row_limbs(shape))};
    add_forbidden(&tabulator);
    if (question->goal == GOAL_BEST) add_polynomial(&tabulator, question->constraints->objective.polynomial, 1);
    add_polynomial(&tabulator, question->polynomial, shape.load);
    tabulate_finish(scope, tabulator.table, row_limbs(shape), question->split->sizes[group], simd);
    make_keys(&tabulator, count);
    return (List){tabulator.table, count};
}

/* ---- Lists ---- */

static bool same_key(const uint64_t *a, const uint64_t *b, RowShape shape) {
    return wide_equal(a + shape.load, b + shape.load, shape.key);
}

/* Drops the forbidden rows of a table, leaves the others the limbs that the new shape has, and sorts them. */
static void sort_table(Scope *scope, List *list, RowShape old, RowShape shape) {
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        const uint64_t *row = row_at(list, i, old);
        if (row[0]) wide_copy(row_at(list, kept++, shape), row + old.load - shape.load, row_limbs(shape));
    }
    list->count = kept;
    uint64_t *scratch = NEW(scope, uint64_t, kept * row_limbs(shape));
    wide_sort(scope, list->rows, scratch, kept, row_limbs(shape));
    scope_release(scratch);
}

static bool repeats_keys(const List *list, RowShape shape) {
    for (size_t i = MOST_EQUAL_KEYS; i < list->count; i++) {
        if (same_key(row_at(list, i, shape), row_at(list, i - MOST_EQUAL_KEYS, shape), shape)) return true;
    }
    return false;
}

/* Gives each plain row a load of one assignment, in the room that it had in its table. */
static void add_loads(List *list, size_t key_limbs) {
    for (size_t i = list->count; i-- > 0;) {
        memmove(list->rows + i * (key_limbs + 1) + 1, list->rows + i * key_limbs, key_limbs * sizeof(uint64_t));
        list->rows[i * (key_limbs + 1)] = 1;
    }
}

static void merge_equal_keys(List *list, RowShape shape) {
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (kept && same_key(row_at(list, kept - 1, shape), row_at(list, i, shape), shape)) {
            load_merge(row_at(list, kept - 1, shape), row_at(list, i, shape), shape);
        } else {
            wide_copy(row_at(list, kept++, shape), row_at(list, i, shape), row_limbs(shape));
        }
    }
    list->count = kept;
}

/* Drops each row that another beats in both key and profit. On the left a low key is good, on the right a high one. */
static void drop_dominated(List *list, RowShape shape, bool left) {
    const uint64_t *best = NULL;
    for (size_t step = 0; step < list->count; step++) {
        uint64_t *row = row_at(list, left ? step : list->count - 1 - step, shape);
        if (best && wide_less(row + 1, best + 1, profit_limbs(shape))) {
            row[0] = 0;
        } else {
            best = row;
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (*row_at(list, i, shape)) wide_copy(row_at(list, kept++, shape), row_at(list, i, shape), row_limbs(shape));
    }
    list->count = kept;
}

static void end_list(List *list, RowShape shape) {
    uint64_t *beyond = row_at(list, list->count, shape);
    memset(beyond, 0, row_limbs(shape) * sizeof *beyond);
    beyond[row_limbs(shape) - 1] = (uint64_t)1 << 63;
}

static uint64_t *running_loads(Scope *scope, const List *list, RowShape shape) {
    const List running = {array_copy(scope, list->rows, list->count * row_limbs(shape), sizeof(uint64_t)), list->count};
    for (size_t i = 1; i < list->count; i++)
        load_merge(row_at(&running, i, shape), row_at(&running, i - 1, shape), shape);
    return running.rows;
}

Pairing pairing_new(Scope *scope, const Question *question, uint64_t cube, Simd simd) {
    const RowShape loaded = question_shape(question);
    const RowShape sorted = {profit_limbs(loaded) ? loaded.load : 0, loaded.key};
    const bool equality = question->relation == RELATION_EQUAL;
    bool needs_loads = sorted.load;
    List lists[LIST_COUNT];
    for (Group group = 0; group < (Group)LIST_COUNT; group++) {
        lists[group] = tabulate_group(scope, question, cube, group, simd);
        sort_table(scope, &lists[group], loaded, sorted);
        needs_loads |= repeats_keys(&lists[group], sorted);
    }
    const RowShape shape = needs_loads ? loaded : sorted;
    for (Group group = 0; group < (Group)LIST_COUNT; group++) {
        if (shape.load != sorted.load) add_loads(&lists[group], shape.key);
        if (shape.load) merge_equal_keys(&lists[group], shape);
        if (shape.load && !equality) drop_dominated(&lists[group], shape, group <= GROUP_LEFT_LONG);
        end_list(&lists[group], shape);
    }
    return (Pairing){shape,
                     equality,
                     {lists[GROUP_LEFT_SHORT], lists[GROUP_LEFT_LONG]},
                     {lists[GROUP_RIGHT_SHORT], lists[GROUP_RIGHT_LONG]},
                     shape.load && !equality ? running_loads(scope, &lists[GROUP_LEFT_LONG], shape) : NULL};
}

mpz_srcptr side_extreme_key(Scope *scope, const Side *side, RowShape shape, bool highest) {
    mpz_ptr keys = integers_new(scope, 2);
    const List *lists[] = {&side->short_list, &side->long_list};
    for (size_t i = 0; i < 2; i++) {
        const size_t index = highest ? lists[i]->count - 1 : 0;
        wide_to_integer(keys + i, lists[i]->rows + index * row_limbs(shape) + shape.load, shape.key);
    }
    mpz_add(keys, keys, keys + 1);
    return keys;
}

/* ---- From rows back to an assignment ---- */

/* Finds the two rows of a side that have this profit together, and this key or, unless `exact`, a lower one. With
 * dominated rows gone, the last row of the long list that is low enough is also the best. */
static void find_rows(Scope *scope, const Side *side, RowShape shape, const uint64_t *key, const uint64_t *profit,
                      bool exact, const uint64_t **rows) {
    uint64_t *rest = NEW(scope, uint64_t, shape.key), *joined = NEW(scope, uint64_t, row_limbs(shape));
    for (size_t i = 0; i < side->short_list.count; i++) {
        rows[0] = row_at(&side->short_list, i, shape);
        if (wide_less(key, rows[0] + shape.load, shape.key)) break;
        wide_subtract(rest, key, rows[0] + shape.load, shape.key);
        const List *list = &side->long_list;
        const size_t rank = wide_rank(list->rows + shape.load, list->count, row_limbs(shape), rest, shape.key, true);
        if (!rank) continue;
        rows[1] = row_at(list, rank - 1, shape);
        row_join(joined, rows[0], rows[1], shape);
        const bool key_fits = !exact || wide_equal(joined + shape.load, key, shape.key);
        if (key_fits && wide_equal(joined + 1, profit, profit_limbs(shape))) return;
    }
    scope_fail(scope, STATUS_INTERNAL, "a pair of rows was lost; please report this file");
}

static uint64_t find_point(Scope *scope, const Question *question, uint64_t cube, Group group, const uint64_t *sought,
                           RowShape shape) {
    const RowShape loaded = question_shape(question);
    const List table = tabulate_group(scope, question, cube, group, SIMD_AUTO);
    const size_t limbs = row_limbs(loaded) - 1;
    uint64_t point = 0;
    for (; point < table.count; point++) {
        const uint64_t *row = row_at(&table, point, loaded);
        if (row[0] && wide_equal(row + 1, sought + row_limbs(shape) - limbs, limbs)) break;
    }
    scope_release(table.rows);
    return point;
}

void pairing_explain(Scope *scope, const Question *question, uint64_t cube, const Pairing *pairing,
                     const uint64_t *right_row, const uint64_t *partner_profit, uint8_t *assignment) {
    const RowShape shape = pairing->shape;
    const uint64_t *rows[LIST_COUNT], *key = right_row + shape.load;
    find_rows(scope, &pairing->left, shape, key, partner_profit, pairing->equality, rows + GROUP_LEFT_SHORT);
    find_rows(scope, &pairing->right, shape, key, right_row + 1, true, rows + GROUP_RIGHT_SHORT);
    uint64_t points[GROUP_COUNT] = {[GROUP_FIXED] = cube};
    for (Group group = 0; group < (Group)LIST_COUNT; group++) {
        points[group] = find_point(scope, question, cube, group, rows[group], shape);
    }
    split_assign(question->split, question->constraints->input_count, points, assignment);
}

List list_points(Scope *scope, const Question *question, uint64_t cube, Group group, Simd simd) {
    const RowShape shape = question_shape(question);
    assert(shape.load == 1);
    List list = tabulate_group(scope, question, cube, group, simd);
    for (size_t point = 0; point < list.count; point++) *row_at(&list, point, shape) *= point + 1;
    sort_table(scope, &list, shape, shape);
    for (size_t i = 0; i < list.count; i++) --*row_at(&list, i, shape);
    return list;
}
