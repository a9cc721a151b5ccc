/* One question about a sum, and the four sorted lists that turn it into a question about pairs: a left row pairs with
 * a right row whose key is at least its own, or for equality the same. */
#ifndef GATESAT_ENGINES_TUNED_HALVES_LISTS_H
#define GATESAT_ENGINES_TUNED_HALVES_LISTS_H

#include "engines/tuned/halves/split.h"
#include "query/job.h"
#include "support/wide.h"

typedef enum { RELATION_AT_LEAST, RELATION_AT_MOST, RELATION_EQUAL } Relation;

typedef enum {
    GOAL_COUNT,
    GOAL_ANY,
    GOAL_BEST,    /* the profit is the objective */
    GOAL_SMALLEST /* the profit falls as the sum rises */
} Goal;

/* About the assignments, with no forbidden product true, where the sum stands in this relation to the target. */
typedef struct {
    const Constraints *constraints;
    const Split *split;
    const Polynomial *polynomial; /* its lowest is 0 */
    mpz_srcptr modulus;           /* if not NULL, the sum is that of each list's residue */
    Relation relation;
    mpz_srcptr target; /* from 0 to question_highest */
    Goal goal;
    bool marginals; /* under GOAL_COUNT: whether those of the fixed inputs and of the right side are wanted */
} Question;

/* A bound on the sum. */
void question_highest(const Question *question, mpz_ptr highest);
/* Under GOAL_SMALLEST. */
void question_sum_at_profit(const Question *question, mpz_srcptr profit, mpz_ptr sum);

/* A row is a wide number: first its load, and in its highest limbs its key. The load is the number of assignments that
 * the row stands for, in one limb, and then their profit. Plain rows have no load and stand for one assignment. */
typedef struct {
    size_t load;
    size_t key;
} RowShape;

static inline size_t row_limbs(RowShape shape) { return shape.load + shape.key; }
static inline size_t profit_limbs(RowShape shape) { return shape.load ? shape.load - 1 : 0; }
/* The largest that the question's rows may need. */
RowShape question_shape(const Question *question);

/* Two rows taken together: keys and profits add, and the numbers of assignments multiply. */
SPECIALIZED void row_join(uint64_t *joined, const uint64_t *a, const uint64_t *b, RowShape shape) {
    const size_t first = shape.load != 0;
    if (first) joined[0] = a[0] * b[0];
    wide_add(joined + first, a + first, b + first, row_limbs(shape) - first);
}

/* Keeps in `load` the better profit of the two and all assignments that have it. A load of none has profit 0. */
static inline void load_merge(uint64_t *load, const uint64_t *other, RowShape shape) {
    if (wide_less(load + 1, other + 1, profit_limbs(shape))) {
        wide_copy(load, other, shape.load);
    } else if (wide_equal(load + 1, other + 1, profit_limbs(shape))) {
        load[0] += other[0];
    }
}

/* At most this many plain rows of a list share a key. No two loaded ones do. */
enum { MOST_EQUAL_KEYS = 16 };

/* Ascending. After the last row comes one whose key is beyond any other, whatever is joined with it. */
typedef struct {
    uint64_t *rows;
    size_t count;
} List;

static inline uint64_t *row_at(const List *list, size_t index, RowShape shape) {
    return list->rows + index * row_limbs(shape);
}

/* How many assignments the row stands for. */
static inline uint64_t row_assignments(const List *list, size_t index, RowShape shape) {
    return shape.load ? *row_at(list, index, shape) : 1;
}

typedef struct {
    List short_list;
    List long_list;
} Side;

typedef struct {
    RowShape shape;
    bool equality;
    Side left;
    Side right;
    uint64_t *running; /* if loaded and not for equality: each row of the left long list, merged with those before */
} Pairing;

/* The fixed inputs have the bits of `cube` as their values. */
Pairing pairing_new(Scope *scope, const Question *question, uint64_t cube, Simd simd);
/* Finds an assignment that has this row of the right side, and a partner for it that has this profit. */
void pairing_explain(Scope *scope, const Question *question, uint64_t cube, const Pairing *pairing,
                     const uint64_t *right_row, const uint64_t *partner_profit, uint8_t *assignment);
/* For a question with no profit: a row for each allowed assignment to the group, with its point in place of a load.
 * They are in the order of the pairing's list, but no row comes after the last. */
List list_points(Scope *scope, const Question *question, uint64_t cube, Group group, Simd simd);

static inline uint64_t side_rows(const Side *side) { return side->short_list.count * side->long_list.count; }
/* The lowest or highest key of a side that has rows. */
mpz_srcptr side_extreme_key(Scope *scope, const Side *side, RowShape shape, bool highest);

#endif
