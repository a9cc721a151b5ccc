/* The baseline of sums.py: counts the solutions of one quadratic OPB constraint by plain SIMD brute force, with an
 * addition and a comparison for each vector of 16-bit sums, on two threads.
 *
 *     cc -O3 -march=native -pthread plain_quadratic.c -o plain_quadratic && ./plain_quadratic FILE
 *
 * It reads only what families.py writes: 16 to 62 variables, and weights whose sizes add up to less than 2^15. */
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#if defined(__AVX512BW__)
#include <immintrin.h>
enum { LANE_BITS = 5, TABLE_BITS = 4 };
#elif defined(__AVX2__)
#include <immintrin.h>
enum { LANE_BITS = 4, TABLE_BITS = 3 };
#else
enum { LANE_BITS = 3, TABLE_BITS = 3 };
#endif

enum { LANES = 1 << LANE_BITS, TABLE = 1 << TABLE_BITS, INNER = LANE_BITS + TABLE_BITS, MOST_VARIABLES = 62 };

typedef int16_t Sums __attribute__((vector_size(2 * LANES)));

typedef struct {
    int size;
    long bound;
    long linear[MOST_VARIABLES];
    long pairs[MOST_VARIABLES][MOST_VARIABLES];
    Sums changes[MOST_VARIABLES][2][TABLE]; /* of the table, when an outer variable becomes 0 or 1 */
} Constraint;

/* The assignments in which the last variable has one value. */
typedef struct {
    const Constraint *constraint;
    uint64_t start;
    uint64_t solutions;
} Half;

/* What setting one variable adds, given the others. */
static long gain(const Constraint *constraint, int variable, uint64_t point) {
    long total = constraint->linear[variable];
    for (; point; point &= point - 1) total += constraint->pairs[variable][__builtin_ctzll(point)];
    return total;
}

static long value_at(const Constraint *constraint, uint64_t point) {
    long total = 0;
    for (; point; point &= point - 1) total += gain(constraint, __builtin_ctzll(point), point & (point - 1));
    return total;
}

static uint64_t count_greater(Sums sums, Sums limit) {
#if defined(__AVX512BW__)
    return (uint64_t)__builtin_popcount(_mm512_cmpgt_epi16_mask((__m512i)sums, (__m512i)limit));
#elif defined(__AVX2__)
    return (uint64_t)__builtin_popcount((unsigned)_mm256_movemask_epi8((__m256i)(sums > limit))) / 2;
#else
    uint64_t count = 0;
    for (int lane = 0; lane < LANES; lane++) count += sums[lane] > limit[lane];
    return count;
#endif
}

/* The table has the terms with an inner variable, and `outer` the others. In Gray order, a variable's gain differs
 * from that at its last flip by just one pair. */
static void *count_half(void *argument) {
    Half *half = argument;
    const Constraint *constraint = half->constraint;
    uint64_t point = half->start, solutions = 0;
    long outer = value_at(constraint, point), gains[MOST_VARIABLES + 1];
    Sums table[TABLE];
    for (uint64_t i = 0; i < 1 << INNER; i++)
        table[i / LANES][i % LANES] = (int16_t)(value_at(constraint, point | i) - outer);
    for (int k = INNER; k < constraint->size; k++)
        gains[k] = gain(constraint, k, point | (uint64_t)(k > INNER) << (k - 1));
    for (uint64_t step = 1 << INNER;; step += 1 << INNER) {
        const Sums limit = (Sums){0} + (int16_t)(constraint->bound - 1 - outer);
#pragma GCC unroll 16
        for (int v = 0; v < TABLE; v++) solutions += count_greater(table[v], limit);
        if (step >> (constraint->size - 1)) break;
        const int flipped = __builtin_ctzll(step);
        if (step & (step - 1)) {
            const int other = __builtin_ctzll(step & (step - 1));
            gains[flipped] += (2 * (long)(point >> other & 1) - 1) * constraint->pairs[flipped][other];
        }
        point ^= (uint64_t)1 << flipped;
        const long value = (long)(point >> flipped & 1);
        outer += (2 * value - 1) * gains[flipped];
#pragma GCC unroll 16
        for (int v = 0; v < TABLE; v++) table[v] += constraint->changes[flipped][value][v];
    }
    half->solutions = solutions;
    return NULL;
}

static void read_constraint(const char *text, Constraint *constraint) {
    char *rest = NULL;
    while (*text == '+' || *text == '-') {
        const long weight = strtol(text, &rest, 10);
        long factors[2] = {0, 0};
        for (int i = 0; i < 2 && rest[0] == ' ' && rest[1] == 'x'; i++) factors[i] = strtol(rest + 2, &rest, 10);
        if (factors[0] < 1 || factors[0] > MOST_VARIABLES || factors[1] < 0 || factors[1] > MOST_VARIABLES) return;
        if (factors[1]) {
            constraint->pairs[factors[0] - 1][factors[1] - 1] = constraint->pairs[factors[1] - 1][factors[0] - 1] =
                weight;
        } else {
            constraint->linear[factors[0] - 1] = weight;
            constraint->size++;
        }
        text = rest + (*rest != '\0');
    }
    if (text[0] == '>' && text[1] == '=') constraint->bound = strtol(text + 2, NULL, 10);
}

static void prepare_changes(Constraint *constraint) {
    for (int k = INNER; k < constraint->size; k++) {
        for (uint64_t i = 0; i < 1 << INNER; i++) {
            const long change = gain(constraint, k, i) - constraint->linear[k];
            constraint->changes[k][0][i / LANES][i % LANES] = (int16_t)-change;
            constraint->changes[k][1][i / LANES][i % LANES] = (int16_t)change;
        }
    }
}

int main(int count, char **arguments) {
    static Constraint constraint;
    static char line[1 << 16];
    FILE *file = count == 2 ? fopen(arguments[1], "r") : NULL;
    if (!file) return EXIT_FAILURE;
    while (fgets(line, sizeof line, file)) read_constraint(line, &constraint);
    (void)fclose(file);
    if (constraint.size < 16 || constraint.size > MOST_VARIABLES) return EXIT_FAILURE;
    prepare_changes(&constraint);
    Half halves[] = {{&constraint, 0, 0}, {&constraint, (uint64_t)1 << (constraint.size - 1), 0}};
    pthread_t other;
    if (pthread_create(&other, NULL, count_half, &halves[1])) return EXIT_FAILURE;
    count_half(&halves[0]);
    pthread_join(other, NULL);
    printf("%" PRIu64 "\n", halves[0].solutions + halves[1].solutions);
    return EXIT_SUCCESS;
}
