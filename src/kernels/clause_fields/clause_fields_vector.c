#include "kernels/clause_fields/clause_fields_vector.h"

#include "kernels/bits.h"

typedef uint64_t Part __attribute__((vector_size(VECTOR_BYTES), may_alias));

enum { PART_WORDS = VECTOR_BYTES / 8, STEPS_PER_CALL = 12, STEPS_PER_UNIT = 4, STEPS_PER_CANDIDATE = 2 };
enum { JUDGED_LENGTHS = 2, GUARD_BITS = 16, SCORE_SCALE = 1 << 14 };

static inline Part part_at(const uint64_t *row, uint32_t word) { return *(const Part *)(row + word); }

/* A bit for each word that is not zero. */
static inline uint32_t filled_words(Part part) {
#if defined(TARGET_AVX512)
    return _mm512_test_epi64_mask((__m512i)part, (__m512i)part);
#elif defined(TARGET_AVX2)
    return 15U ^ (uint32_t)_mm256_movemask_pd((__m256d)(part == 0));
#else
    return (uint32_t)(part[0] != 0) | (uint32_t)(part[1] != 0) << 1;
#endif
}

/* Subtracts one from each field. Its guard pays for the borrow, and so stays only if the field had a literal. */
static inline Part decrement(const Fields *fields, Part literals, uint32_t word) {
    return (literals | part_at(fields->guards, word)) - part_at(fields->lows, word);
}

/* The literals of each field but its first. */
static inline Part but_first(const Fields *fields, Part literals, uint32_t word) {
    return literals & ~part_at(fields->guards, word) & decrement(fields, literals, word);
}

/* The literals of the field under a guard, which is given as a mask. */
static inline uint64_t field_under(const Fields *fields, uint32_t word, uint64_t guard) {
    return guard - ((uint64_t)1 << (63 - __builtin_clzll(fields->lows[word] & (guard - 1))));
}

/* Lists the bits of the literals that are alone in their fields. False if a field is empty. */
static inline bool find_units(FieldWork *work, const Fields *fields, const uint64_t *state, uint32_t *count) {
    for (uint32_t first = 0; first < fields->field_words; first += PART_WORDS) {
        const Part part = part_at(state, first), open = part & part_at(fields->guards, first);
        const Part fewer = decrement(fields, part ^ open, first), empty = open & ~fewer;
        if (filled_words(empty)) {
            const uint32_t lane = (uint32_t)__builtin_ctz(filled_words(empty));
            work->blame[64 * (first + lane) + (uint32_t)__builtin_ctzll(empty[lane])]++;
            return false;
        }
        const Part urgent = open & ~decrement(fields, (part ^ open) & fewer, first);
        for (uint32_t filled = filled_words(urgent); filled; filled &= filled - 1) {
            const uint32_t lane = (uint32_t)__builtin_ctz(filled), word = first + lane;
            for (uint64_t guards = urgent[lane]; guards && *count < MOST_UNITS; guards &= guards - 1) {
                const uint64_t below = state[word] & ((guards & -guards) - 1);
                work->units[(*count)++] = 64 * word + 63 - (uint32_t)__builtin_clzll(below);
            }
        }
    }
    return true;
}

/* Applies the units together, and then looks whether one has made another false. */
static inline bool apply_units(FieldWork *work, const Fields *fields, uint64_t *state, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t *mask = fields_mask(fields, fields->literals[work->units[i]]);
        for (uint32_t word = 0; word < fields->words; word += PART_WORDS)
            *(Part *)(state + word) &= part_at(mask, word);
    }
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t bit = work->units[i];
        if (fields_allow(fields, state, fields->literals[bit])) continue;
        work->blame[bit + (uint32_t)__builtin_ctzll(fields->guards[bit / 64] >> bit % 64)]++;
        return false;
    }
    return true;
}

static bool assign(FieldWork *work, uint64_t *target, const uint64_t *source, Literal literal) {
    const Fields fields = *work->fields;
    const uint64_t *mask = fields_mask(&fields, literal);
    for (uint32_t word = 0; word < fields.words; word += PART_WORDS) {
        *(Part *)(target + word) = part_at(source, word) & part_at(mask, word);
    }
    for (;;) {
        uint32_t count = 0;
        const bool consistent = find_units(work, &fields, target, &count);
        work->steps += STEPS_PER_CALL + (count + 2) * fields.words / PART_WORDS + STEPS_PER_UNIT * count;
        if (!consistent || !count) return consistent;
        if (!apply_units(work, &fields, target, count)) return false;
    }
}

/* The room has the open clauses that are at least this long, less all but one of so many literals. Takes one more from
 * each, and judges those that have no other. The best has its score above its guard. Returns whether any clause is
 * left. */
static bool judge_clauses(FieldWork *work, const Fields *fields, uint32_t length, uint64_t *best) {
    const uint64_t scale = SCORE_SCALE / (length * length) << GUARD_BITS;
    uint64_t most = *best, candidates = 0;
    Part any = {0};
    for (uint32_t first = 0; first < fields->field_words; first += PART_WORDS) {
        const Part before = part_at(work->room, first), open = before & part_at(fields->guards, first);
        const Part rest = but_first(fields, before, first), ended = open & ~decrement(fields, rest, first);
        *(Part *)(work->room + first) = rest | (open ^ ended);
        any |= rest;
        for (uint32_t filled = filled_words(ended); filled; filled &= filled - 1) {
            const uint32_t lane = (uint32_t)__builtin_ctz(filled);
            for (uint64_t guards = ended[lane]; guards; guards &= guards - 1) {
                const uint32_t guard = 64 * (first + lane) + (uint32_t)__builtin_ctzll(guards);
                const uint64_t score = scale * work->blame[guard] + guard;
                most = MAXIMUM(most, score);
                candidates++;
            }
        }
    }
    *best = most;
    work->steps += STEPS_PER_CALL + fields->field_words / PART_WORDS + STEPS_PER_CANDIDATE * candidates;
    return filled_words(any) != 0;
}

static Literal pick_in_clause(FieldWork *work, const uint64_t *state, const uint64_t *guide) {
    const Fields fields = *work->fields;
    for (uint32_t first = 0; first < fields.field_words; first += PART_WORDS) {
        const Part part = part_at(state, first);
        *(Part *)(work->room + first) = but_first(&fields, part, first) | (part & part_at(fields.guards, first));
    }
    uint64_t best = 0;
    for (uint32_t length = 2, tried = 0; judge_clauses(work, &fields, length, &best); length++) {
        if (best && ++tried == JUDGED_LENGTHS) break;
    }
    if (!best) return 0;
    const uint32_t word = (uint32_t)(best % (1 << GUARD_BITS) / 64);
    const uint64_t left = state[word] & field_under(&fields, word, (uint64_t)1 << best % 64);
    const uint16_t *literals = fields.literals + 64 * word;
    for (uint64_t rest = left; guide && rest; rest &= rest - 1) {
        if (fields_allow(&fields, guide, literals[__builtin_ctzll(rest)])) return literals[__builtin_ctzll(rest)];
    }
    return literals[__builtin_ctzll(left)];
}

static uint32_t changes(const Fields *fields, const uint64_t *state, uint32_t first, Literal literal) {
    const uint64_t *mask = fields_mask(fields, literal);
#if defined(TARGET_AVX512)
    Part counts = {0};
    for (uint32_t word = first; word < fields->words; word += PART_WORDS) {
        counts += (Part)_mm512_popcnt_epi64((__m512i)(part_at(state, word) & ~part_at(mask, word)));
    }
    return (uint32_t)_mm512_reduce_add_epi64((__m512i)counts);
#else
    uint32_t count = 0;
    for (uint32_t word = first; word < fields->words; word++)
        count += (uint32_t)__builtin_popcountll(state[word] & ~mask[word]);
    return count;
#endif
}

/* A literal that is in no clause changes one bit, that of its negation. */
static Literal pick_shown(FieldWork *work, const uint64_t *state, uint32_t first) {
    const Fields *fields = work->fields;
    Literal best = 0;
    uint32_t most = 1;
    for (uint32_t word = fields->field_words; word < fields->words; word++) {
        for (uint64_t open = fields_open(fields, state, word); open; open &= open - 1) {
            const Literal literal = 64 * (word - fields->field_words) + (uint32_t)__builtin_ctzll(open);
            const uint32_t product =
                changes(fields, state, first, literal) * changes(fields, state, first, literal_not(literal));
            if (product > most) most = product, best = literal;
            work->steps += STEPS_PER_UNIT + (fields->words - first) / PART_WORDS;
        }
    }
    work->steps += STEPS_PER_CALL;
    return best;
}

/* ---- The last few variables, under binary clauses alone ---- */

/* Their literals are renumbered to fit one word. */
typedef struct {
    uint64_t falsified[64];  /* per literal */
    uint64_t neighbours[64]; /* per plain literal, as plain literals; itself among them */
    uint64_t steps;
} Tail;

static inline uint64_t plain_literals(uint64_t literals) { return (literals | literals >> 1) & 0x5555555555555555U; }

/* Takes a connected part out of the open variables. *best gets its highest degree, above the literal that has it. */
static inline uint64_t take_part(Tail *tail, uint64_t *open, uint32_t *best) {
    uint64_t part = *open & -*open;
    *best = 0;
    for (uint64_t done = 0, fresh; (fresh = part & ~done); done |= fresh & -fresh) {
        const uint32_t literal = (uint32_t)__builtin_ctzll(fresh);
        const uint64_t near = tail->neighbours[literal] & *open;
        part |= near;
        *best = MAXIMUM(*best, 64 * (uint32_t)__builtin_popcountll(near) + literal);
        tail->steps += STEPS_PER_UNIT;
    }
    *open ^= part;
    return part;
}

static uint64_t count_parts(Tail *tail, uint64_t open) {
    uint64_t product = 1;
    for (uint32_t best; open;) {
        const uint64_t part = take_part(tail, &open, &best), *falsified = tail->falsified + best % 64;
        product *= best / 64 == 1 ? 2
                                  : count_parts(tail, part & ~plain_literals(falsified[0])) +
                                        count_parts(tail, part & ~plain_literals(falsified[1]));
    }
    return product;
}

/* Counts likewise, and adds to the marginals of the open variables, as if each model stood for so many. */
static uint64_t credit_parts(Tail *tail, uint64_t open, uint64_t times, uint64_t *marginals) {
    if (!open) return 1;
    uint32_t best = 0;
    const uint64_t part = take_part(tail, &open, &best), others = count_parts(tail, open);
    uint64_t count = 0;
    for (uint32_t sign = 0; sign < 2; sign++) {
        const uint64_t falsified = tail->falsified[best % 64 + sign];
        const uint64_t branch = credit_parts(tail, part & ~plain_literals(falsified), times * others, marginals);
        for (uint64_t ones = part & falsified >> 1; ones; ones &= ones - 1)
            marginals[__builtin_ctzll(ones) / 2] += times * others * branch;
        count += branch;
    }
    credit_parts(tail, open, times * count, marginals);
    return count * others;
}

static uint64_t count_tail(FieldWork *work, const uint64_t *state, TailMarginals *marginals) {
    const Fields *fields = work->fields;
    uint32_t words[MOST_TAIL_VARIABLES], shifts[MOST_TAIL_VARIABLES], word_count = 0, count = 0;
    uint64_t chosen[MOST_TAIL_VARIABLES];
    Literal literals[2 * MOST_TAIL_VARIABLES];
    for (uint32_t word = fields->field_words; word < fields->words; word++) {
        uint64_t open = 3 * fields_open(fields, state, word);
        if (!open) continue;
        if (open & fields->weighted[word] || count + (uint32_t)__builtin_popcountll(open) > LENGTH_OF(literals))
            return 0;
        words[word_count] = word, shifts[word_count] = count, chosen[word_count++] = open;
        for (; open; open &= open - 1)
            literals[count++] = 64 * (word - fields->field_words) + (uint32_t)__builtin_ctzll(open);
    }
    Tail tail;
    tail.steps = STEPS_PER_CALL + (uint64_t)count * word_count;
    uint64_t all = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t *mask = fields_mask(fields, literals[i]);
        uint64_t falsified = 0;
        for (uint32_t k = 0; k < word_count; k++) falsified |= extract_bits(~mask[words[k]], chosen[k]) << shifts[k];
        tail.falsified[i] = falsified;
        if (i % 2) all |= tail.neighbours[i - 1] = plain_literals(falsified | tail.falsified[i - 1]);
    }
    for (uint32_t i = 0; marginals && i < count / 2; i++)
        marginals->variables[i] = literal_node(literals[2 * i]), marginals->marginals[i] = 0;
    if (marginals) marginals->count = count / 2;
    const uint64_t total = marginals ? credit_parts(&tail, all, 1, marginals->marginals) : count_parts(&tail, all);
    work->steps += tail.steps;
    return total;
}

const FieldKernel TARGETED(field_kernel) = {assign, pick_in_clause, pick_shown, count_tail};
