#include "engines/lanes/tables.h"

#include "kernels/tabulate.h"

#include <math.h>
#include <string.h>

/* The terms with no inner variable make a fifth part, whose coefficients are single numbers. */
enum { PART_SCALAR = PART_COUNT, ROOT_COUNT };

typedef union {
    const void *table; /* NULL for zeros */
    int64_t number;
} Value;

/* What multiplies one product of outer literals in one part. The first ROOT_COUNT are those of the empty product. */
typedef struct {
    Product outer;
    uint32_t part;
    uint32_t parent;    /* the same product without its highest variable */
    uint32_t last_term; /* of a linked list, or NO_INDEX */
} Coefficient;

typedef struct {
    Product inner; /* numbered as in its part's table */
    int64_t weight;
    uint32_t previous;
} InnerTerm;

/* Value number `coefficient count + its own number` is `before`, plus `addend` if the variable has the wanted value. */
typedef struct {
    uint32_t before;
    uint32_t addend;
    uint32_t bytes; /* 0 in the scalar part */
    bool wanted;
} Update;

struct SumTables {
    Arrangement arrangement;
    LaneBlock shape;
    ARRAY(Coefficient) coefficients;
    Table index;
    ARRAY(InnerTerm) terms;
    ARRAY(Update) updates;                    /* highest variable first */
    uint32_t updates_end[MOST_POSITIONS + 1]; /* those of position p start where those of p + 1 end */
    uint32_t scalar_at[MOST_POSITIONS + 1];   /* the value that adds up the terms wholly from this position up */
    Interval open[MOST_POSITIONS + 1];        /* bounds on the other terms */
    uint32_t results[PART_COUNT];
    bool has_points;
    Value *values; /* per coefficient */
};

struct SumState {
    const SumTables *tables;
    LaneKernels *kernels;
    Value *values;
    void **buffers; /* per update */
};

/* ---- Planning ---- */

typedef struct {
    const SumTables *tables;
    const Coefficient *sought;
} Search;

static bool is_sought(const void *argument, uint32_t index) {
    const Search *search = argument;
    const Coefficient *a = search->sought, *b = &search->tables->coefficients.items[index];
    return a->parent == b->parent && a->outer.positive == b->outer.positive && a->outer.negative == b->outer.negative;
}

static uint32_t child_of(Scope *scope, SumTables *tables, uint32_t parent, uint32_t position, bool negated) {
    Coefficient child = tables->coefficients.items[parent];
    child.parent = parent;
    child.last_term = NO_INDEX;
    product_include(&child.outer, position, negated);
    const uint64_t hash = hash_bytes(&child.outer, sizeof child.outer, parent);
    const uint32_t known = table_find(&tables->index, hash, is_sought, &(Search){tables, &child});
    if (known != NO_INDEX) return known;
    table_insert(scope, &tables->index, hash, (uint32_t)tables->coefficients.count);
    ARRAY_PUSH(scope, tables->coefficients, child);
    return (uint32_t)tables->coefficients.count - 1;
}

static uint64_t below(uint32_t position) { return ((uint64_t)1 << position) - 1; }

static uint32_t part_of(const Arrangement *arrangement, uint64_t read) {
    const uint64_t inner = read & below(arrangement->block_variables);
    const bool lanes = inner & below(LANE_VARIABLES), rows = inner >> (LANE_VARIABLES + arrangement->column_variables);
    const bool columns = inner >> LANE_VARIABLES & below(arrangement->column_variables);
    if (!columns) return inner ? PART_BY_ROW : PART_SCALAR;
    if (!lanes) return PART_BY_WORD;
    return rows ? PART_BY_POINT : PART_BY_COLUMN;
}

static uint64_t table_variables(const Arrangement *arrangement, uint32_t part, uint64_t read) {
    const uint64_t inner = read & below(arrangement->block_variables);
    if (part == PART_BY_WORD) return inner >> LANE_VARIABLES;
    if (part != PART_BY_ROW) return inner;
    return (inner & below(LANE_VARIABLES)) | (inner & ~below(LANE_VARIABLES)) >> arrangement->column_variables;
}

static void add_term(Scope *scope, SumTables *tables, Product product, int64_t weight) {
    const Arrangement *arrangement = &tables->arrangement;
    const uint64_t read = product.positive | product.negative;
    const uint32_t part = part_of(arrangement, read);
    uint32_t index = part;
    for (uint64_t outer = read & ~below(arrangement->block_variables); outer; outer &= outer - 1) {
        const uint32_t position = (uint32_t)__builtin_ctzll(outer);
        index = child_of(scope, tables, index, position, product.negative >> position & 1);
    }
    const Product inner = {table_variables(arrangement, part, product.positive),
                           table_variables(arrangement, part, product.negative)};
    uint32_t *last_term = &tables->coefficients.items[index].last_term;
    ARRAY_PUSH(scope, tables->terms, (InnerTerm){inner, part == PART_BY_WORD ? -weight : weight, *last_term});
    *last_term = (uint32_t)tables->terms.count - 1;
    tables->has_points |= part == PART_BY_POINT;
    if (!read) return;
    Interval *open = &tables->open[__builtin_ctzll(read) + 1];
    *(weight < 0 ? &open->lowest : &open->highest) += weight;
}

static uint32_t part_bytes(const SumTables *tables, uint32_t part) {
    if (part == PART_SCALAR || (part == PART_BY_POINT && !tables->has_points)) return 0;
    return (uint32_t)lanes_entry_count(&tables->shape, (LanePart)part) * tables->shape.lane_bytes;
}

static void plan_updates(Scope *scope, SumTables *tables) {
    const uint32_t count = (uint32_t)tables->coefficients.count;
    uint32_t *latest = NEW(scope, uint32_t, count); /* the value that each coefficient has become so far */
    for (uint32_t i = 0; i < count; i++) latest[i] = i;
    tables->scalar_at[tables->arrangement.position_count] = PART_SCALAR;
    for (uint32_t position = tables->arrangement.position_count; position-- > tables->arrangement.block_variables;) {
        for (uint32_t i = ROOT_COUNT; i < count; i++) {
            const Coefficient *child = &tables->coefficients.items[i];
            if ((child->outer.positive | child->outer.negative) >> position != 1) continue;
            const Update update = {latest[child->parent], latest[i], part_bytes(tables, child->part),
                                   child->outer.positive >> position};
            latest[child->parent] = count + (uint32_t)tables->updates.count;
            ARRAY_PUSH(scope, tables->updates, update);
        }
        tables->updates_end[position] = (uint32_t)tables->updates.count;
        tables->scalar_at[position] = latest[PART_SCALAR];
    }
    memcpy(tables->results, latest, sizeof tables->results);
    scope_release(latest);
}

static Product product_of(const Arrangement *arrangement, const Term *term) {
    Product product = {0, 0};
    for (uint32_t i = 0; i < term->width; i++) {
        const uint32_t input = circuit_node(arrangement->circuit, literal_node(term->factors[i]))->index;
        product_include(&product, arrangement->positions[input], literal_negated(term->factors[i]));
    }
    return product;
}

SumTables *sum_tables_plan(Scope *scope, const Arrangement *arrangement, const Polynomial *polynomial) {
    SumTables *tables = NEW(scope, SumTables, 1);
    tables->arrangement = *arrangement;
    const uint32_t columns = 1U << arrangement->column_variables;
    tables->shape = (LaneBlock){.lane_bytes = 1, .rows = arrangement_words(arrangement) / columns, .columns = columns};
    while (mpz_sizeinbase(polynomial->highest, 2) >= 8 * tables->shape.lane_bytes) tables->shape.lane_bytes *= 2;
    for (uint32_t part = 0; part < ROOT_COUNT; part++) {
        ARRAY_PUSH(scope, tables->coefficients, (Coefficient){{0, 0}, part, NO_INDEX, NO_INDEX});
    }
    add_term(scope, tables, (Product){0, 0}, mpz_get_si(polynomial->constant));
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        const Term *term = &polynomial->terms[t];
        if (t % 4096 == 0) scope_poll(scope);
        add_term(scope, tables, product_of(arrangement, term), mpz_get_si(term->weight));
    }
    for (uint32_t position = 1; position <= arrangement->position_count; position++) {
        tables->open[position].lowest += tables->open[position - 1].lowest;
        tables->open[position].highest += tables->open[position - 1].highest;
    }
    plan_updates(scope, tables);
    return tables;
}

uint32_t sum_tables_lane_bytes(const SumTables *tables) { return tables->shape.lane_bytes; }

double sum_tables_bytes(const SumTables *tables) {
    double bytes = 0;
    for (size_t i = 0; i < tables->coefficients.count; i++)
        bytes += part_bytes(tables, tables->coefficients.items[i].part);
    return bytes;
}

double sum_tables_work(const SumTables *tables, uint32_t comparisons) {
    const Arrangement *arrangement = &tables->arrangement;
    double work =
        (tables->has_points ? 1.7 : 1) * comparisons * arrangement_words(arrangement) * tables->shape.lane_bytes;
    for (uint32_t position = arrangement->block_variables; position < arrangement->position_count; position++) {
        double step = 0;
        for (uint32_t i = tables->updates_end[position + 1]; i < tables->updates_end[position]; i++) {
            step += 4 + tables->updates.items[i].bytes / 64.0;
        }
        work += ldexp(step, -(int)(position - arrangement->block_variables));
    }
    return work;
}

/* ---- Filling ---- */

static void write_lane(void *table, uint32_t lane_bytes, size_t index, uint64_t value) {
    switch (lane_bytes) {
    case 1: ((uint8_t *)table)[index] = (uint8_t)value; break;
    case 2: ((uint16_t *)table)[index] = (uint16_t)value; break;
    case 4: ((uint32_t *)table)[index] = (uint32_t)value; break;
    default: ((uint64_t *)table)[index] = value;
    }
}

static const void *fill_table(Scope *scope, const SumTables *tables, const Coefficient *coefficient, Simd simd) {
    const LanePart part = (LanePart)coefficient->part;
    const uint32_t lane_bytes = tables->shape.lane_bytes;
    const int repeat_bits = __builtin_ctz(lanes_repeats(part, lane_bytes));
    const size_t count = lanes_entry_count(&tables->shape, part), points = count >> repeat_bits;
    uint64_t *values = NEW(scope, uint64_t, points);
    for (uint32_t t = coefficient->last_term; t != NO_INDEX; t = tables->terms.items[t].previous) {
        const uint64_t weight = (uint64_t)tables->terms.items[t].weight;
        tabulate_add_term(values, 1, tables->terms.items[t].inner, &weight);
    }
    tabulate_finish(scope, values, 1, (uint32_t)__builtin_ctzll(points), simd);
    void *table = scope_allocate_aligned(scope, count, lane_bytes);
    for (size_t i = 0; i < count; i++) write_lane(table, lane_bytes, i, values[i >> repeat_bits]);
    scope_release(values);
    return table;
}

void sum_tables_fill(Scope *scope, SumTables *tables, Simd simd) {
    tables->values = NEW(scope, Value, tables->coefficients.count);
    for (size_t i = 0; i < tables->coefficients.count; i++) {
        const Coefficient *coefficient = &tables->coefficients.items[i];
        const bool has_terms = coefficient->last_term != NO_INDEX;
        scope_poll(scope);
        if (coefficient->part == PART_SCALAR) {
            tables->values[i].number = has_terms ? tables->terms.items[coefficient->last_term].weight : 0;
        } else if (has_terms || (i < ROOT_COUNT && part_bytes(tables, coefficient->part))) {
            tables->values[i].table = fill_table(scope, tables, coefficient, simd);
        }
    }
}

/* ---- States ---- */

SumState *sum_state_new(Scope *scope, const SumTables *tables, LaneKernels *kernels) {
    SumState *state = NEW(scope, SumState, 1);
    *state = (SumState){tables, kernels, NEW(scope, Value, tables->coefficients.count + tables->updates.count),
                        NEW(scope, void *, tables->updates.count)};
    memcpy(state->values, tables->values, tables->coefficients.count * sizeof(Value));
    for (size_t i = 0; i < tables->updates.count; i++) {
        const uint32_t bytes = tables->updates.items[i].bytes;
        if (bytes) state->buffers[i] = scope_allocate_aligned(scope, bytes, 1);
    }
    return state;
}

void sum_state_assign(SumState *state, uint32_t position, bool value) {
    const SumTables *tables = state->tables;
    Value *results = state->values + tables->coefficients.count;
    for (uint32_t i = tables->updates_end[position + 1]; i < tables->updates_end[position]; i++) {
        const Update update = tables->updates.items[i];
        const Value before = state->values[update.before], addend = state->values[update.addend];
        if (update.wanted != value) {
            results[i] = before;
        } else if (!update.bytes) {
            results[i].number = before.number + addend.number;
        } else if (!before.table || !addend.table) {
            results[i] = before.table ? before : addend;
        } else {
            state->kernels->add(state->buffers[i], before.table, addend.table, update.bytes, tables->shape.lane_bytes);
            results[i].table = state->buffers[i];
        }
    }
}

Interval sum_state_bounds(const SumState *state, uint32_t position) {
    const int64_t settled = state->values[state->tables->scalar_at[position]].number;
    const Interval open = state->tables->open[position];
    return (Interval){settled + open.lowest, settled + open.highest};
}

static LaneBlock current_block(const SumState *state) {
    LaneBlock block = state->tables->shape;
    for (uint32_t part = 0; part < PART_COUNT; part++)
        block.parts[part] = state->values[state->tables->results[part]].table;
    return block;
}

static int64_t current_scalar(const SumState *state) {
    return state->values[state->tables->scalar_at[state->tables->arrangement.block_variables]].number;
}

Interval sum_state_close_bounds(const SumState *state) {
    const LaneBlock block = current_block(state);
    Interval bounds = {current_scalar(state), current_scalar(state)};
    for (LanePart part = 0; part < PART_COUNT; part++) {
        if (!block.parts[part]) continue;
        const Interval range =
            state->kernels->extremes(block.parts[part], lanes_entry_count(&block, part), block.lane_bytes);
        bounds.lowest += part == PART_BY_WORD ? -range.highest : range.lowest;
        bounds.highest += part == PART_BY_WORD ? -range.lowest : range.highest;
    }
    return bounds;
}

void sum_state_mark_at_least(const SumState *state, int64_t cut, uint64_t *mask) {
    const LaneBlock block = current_block(state);
    state->kernels->mark_positive(&block, current_scalar(state) - cut + 1, mask);
}

void sum_state_evaluate(const SumState *state, void *values) {
    const LaneBlock block = current_block(state);
    state->kernels->evaluate(&block, current_scalar(state), values);
}
