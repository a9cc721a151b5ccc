/* These passes are most of the engine's time, and their tests are unpredictable, so they avoid branching on cells. */
#include "engines/tuned/shrink/residual.h"

#include <assert.h>
#include <string.h>

enum { UNFIXED = UINT16_MAX };

struct Workbench {
    Cell *cells; /* with room for a new factor per gate */
    uint16_t *map;
    uint16_t *readers;
    uint16_t *pending;
    InputSet *supports;
    Cell *unfinished; /* a copy of the cells, from which each probe starts again */
    uint8_t *fates;   /* per cell; they mean something only for the source's inputs */
    uint32_t probed;  /* the input whose sign is still to be multiplied in, or 0 */
};

Workbench *workbench_new(Scope *scope, uint32_t cells) {
    Workbench *bench = NEW(scope, Workbench, 1);
    *bench = (Workbench){NEW(scope, Cell, 2 * cells),
                         NEW(scope, uint16_t, cells),
                         NEW(scope, uint16_t, cells),
                         NEW(scope, uint16_t, cells),
                         scope_allocate_aligned(scope, cells, sizeof(InputSet)),
                         NEW(scope, Cell, cells),
                         NEW(scope, uint8_t, cells),
                         0};
    return bench;
}

static const Cell input_cell = {0, 0, CELL_INPUT};

static uint16_t map_literal(const uint16_t *map, uint16_t literal) { return map[literal >> 1] ^ (literal & 1); }

/* ---- Constants ---- */

static void unfix_all(Workbench *bench, uint32_t count) {
    memset(bench->map, UINT8_MAX, count * sizeof *bench->map);
    bench->map[0] = LITERAL_FALSE;
}

/* What a gate is if its operands are the same cell, or the left one is constant. */
static uint16_t fold(Cell cell) {
    const bool passes = (cell.left == LITERAL_TRUE) | (cell.left == cell.right);
    const uint16_t conjunction = passes ? cell.right : LITERAL_FALSE;
    return cell.kind == CELL_XOR ? cell.left ^ cell.right : conjunction;
}

/* Copies cells to the bench, which may be where they are, with the inputs that the map fixes replaced. */
static void propagate(Workbench *bench, const Cell *cells, const Residual *shape) {
    uint16_t *map = bench->map;
    for (uint32_t n = 1; n <= shape->inputs; n++) {
        bench->cells[n] = input_cell;
        map[n] = (uint16_t)MINIMUM(map[n], 2 * n);
    }
    for (uint32_t n = shape->inputs + 1; n < shape->first_factor; n++) {
        const uint16_t a = map_literal(map, cells[n].left), b = map_literal(map, cells[n].right);
        const Cell cell = {MINIMUM(a, b), MAXIMUM(a, b), cells[n].kind};
        const uint16_t folds = ((cell.left <= LITERAL_TRUE) | (a >> 1 == b >> 1)) & (cell.kind != CELL_INPUT);
        const uint16_t own = (uint16_t)((fold(cell) & -folds) | (2 * n & (folds - 1U)));
        bench->cells[n] = cell;
        map[n] = MINIMUM(map[n], own);
    }
    for (uint32_t n = shape->first_factor; n < shape->count; n++) {
        bench->cells[n] = (Cell){map_literal(map, cells[n].left), 0, cells[n].kind};
    }
}

/* ---- Inputs that are read once ---- */

static void count_readers(Workbench *bench, const Residual *shape) {
    uint16_t *readers = memset(bench->readers, 0, shape->first_factor * sizeof *readers);
    for (uint32_t n = shape->first_factor; n < shape->count; n++) readers[bench->cells[n].left >> 1]++;
    for (uint32_t n = shape->first_factor; --n > shape->inputs;) {
        const uint16_t live = readers[n] != 0;
        const Cell cell = bench->cells[n];
        readers[cell.left >> 1] += live;
        readers[cell.right >> 1] += live;
    }
}

static unsigned is_lone_input(const Workbench *bench, uint16_t literal) {
    return (bench->cells[literal >> 1].kind == CELL_INPUT) & (bench->readers[literal >> 1] == 1);
}

/* Makes the gate an input, and lets go of all that only it read. */
static void cut_off(Workbench *bench, uint32_t gate) {
    uint32_t height = 0;
    bench->pending[height++] = (uint16_t)gate;
    while (height) {
        const Cell cell = bench->cells[bench->pending[--height]];
        if (cell.kind == CELL_INPUT) continue;
        if (!--bench->readers[cell.left >> 1]) bench->pending[height++] = cell.left >> 1;
        if (!--bench->readers[cell.right >> 1]) bench->pending[height++] = cell.right >> 1;
    }
    bench->cells[gate] = input_cell;
}

/* The sign of the masking input is that of the gate times that of its other operand, which so stays in use. */
static void probe_mask(Workbench *bench, Residual *shape, uint32_t gate, uint16_t mask) {
    const Cell cell = bench->cells[gate];
    const uint16_t other = cell.left ^ cell.right ^ mask;
    bench->cells[shape->count++] = (Cell){(uint16_t)literal_of(gate, mask & 1), 0, CELL_SIGN};
    bench->cells[shape->count++] = (Cell){other, 0, CELL_SIGN};
    bench->readers[gate]++;
    bench->readers[other >> 1]++;
    bench->probed = 0;
}

/* The XOR of anything with an input that nothing else reads is a fair coin of its own. Of two such inputs, neither has
 * a tilt. */
static bool cut_masked_gates(Workbench *bench, Residual *shape) {
    bool changed = false;
    for (uint32_t n = shape->inputs + 1; n < shape->first_factor; n++) {
        const Cell cell = bench->cells[n];
        const unsigned left = is_lone_input(bench, cell.left), right = is_lone_input(bench, cell.right);
        if (!((left | right) & (cell.kind == CELL_XOR) & (bench->readers[n] != 0))) continue;
        const uint16_t mask = left ? cell.left : cell.right;
        bench->fates[mask >> 1] = left & right ? FATE_UNREAD : FATE_PROBED;
        if (mask >> 1 == bench->probed) probe_mask(bench, shape, n, mask);
        cut_off(bench, n);
        changed = true;
    }
    return changed;
}

/* ---- Factors ---- */

/* A condition on an AND is two conditions, and the sign of an XOR two signs. Signs lose their negation. */
static void open_factors(Workbench *bench, Residual *shape) {
    for (uint32_t n = shape->first_factor; n < shape->count;) {
        Cell *factor = &bench->cells[n];
        if (factor->kind == CELL_SIGN && factor->left & 1) factor->left ^= 1, shape->multiplier = -shape->multiplier;
        const Cell gate = bench->cells[factor->left >> 1];
        const CellKind opens = factor->kind == CELL_SIGN ? CELL_XOR : CELL_AND;
        if (gate.kind != opens || factor->left & 1 || bench->readers[factor->left >> 1] != 1) {
            n++;
            continue;
        }
        bench->readers[factor->left >> 1] = 0;
        factor->left = gate.left;
        bench->cells[shape->count++] = (Cell){gate.right, 0, factor->kind};
    }
}

/* Its mean is 0, unless a probe squares it. */
static void settle_lone_sign(Workbench *bench, Residual *shape, uint32_t input) {
    bench->fates[input] = FATE_PROBED;
    bench->readers[input] = 0;
    if (input == bench->probed) {
        bench->probed = 0;
    } else {
        shape->multiplier = 0;
    }
}

/* Drops the factors on constants, and the conditions on inputs, which it fixes in the map. Returns whether there are
 * readers left for such an input. */
static bool settle_factors(Workbench *bench, Residual *shape) {
    uint32_t kept = shape->first_factor;
    bool fixed_any = false;
    unfix_all(bench, shape->first_factor);
    for (uint32_t n = shape->first_factor; n < shape->count; n++) {
        const Cell factor = bench->cells[n];
        const uint32_t read = factor.left >> 1;
        if (factor.kind == CELL_CONDITION && factor.left == LITERAL_FALSE) shape->multiplier = 0;
        if (factor.kind == CELL_SIGN && is_lone_input(bench, factor.left)) {
            settle_lone_sign(bench, shape, read);
            continue;
        }
        if (factor.kind == CELL_CONDITION && bench->cells[read].kind == CELL_INPUT && bench->map[read] == UNFIXED) {
            bench->map[read] = !(factor.left & 1);
            bench->fates[read] = factor.left & 1 ? FATE_FALSE : FATE_TRUE;
            shape->halvings++;
            fixed_any |= bench->readers[read] > 1;
            if (bench->readers[read] == 1) bench->readers[read] = 0;
        } else if (read) {
            bench->cells[kept++] = factor;
        }
    }
    shape->count = kept;
    return fixed_any;
}

/* ---- Results ---- */

/* Gates that have become inputs move to the front with the others. */
static void pack(Workbench *bench, Residual *shape) {
    Cell *cells = shape->cells;
    uint16_t *map = bench->map;
    uint32_t inputs = 0;
    for (uint32_t n = 1; n < shape->first_factor; n++)
        inputs += (bench->readers[n] != 0) & (bench->cells[n].kind == CELL_INPUT);
    uint32_t next_input = 1, count = inputs + 1;
    for (uint32_t n = 1; n < shape->first_factor; n++) {
        const Cell cell = bench->cells[n];
        const uint32_t live = bench->readers[n] != 0, is_input = cell.kind == CELL_INPUT;
        cells[count] = (Cell){map_literal(map, cell.left), map_literal(map, cell.right), cell.kind};
        map[n] = (uint16_t)(2 * (is_input ? next_input : count));
        next_input += live & is_input;
        count += live & !is_input;
    }
    cells[0] = (Cell){0, 0, CELL_FALSE};
    for (uint32_t n = 1; n <= inputs; n++) cells[n] = input_cell;
    const uint32_t first_factor = count;
    for (uint32_t n = shape->first_factor; n < shape->count; n++) {
        cells[count++] = (Cell){map_literal(map, bench->cells[n].left), 0, bench->cells[n].kind};
    }
    shape->first_factor = first_factor, shape->count = count, shape->inputs = inputs;
}

/* Simplifies the cells on the bench, which are laid out as the source's are. */
static void simplify(Workbench *bench, const Residual *source, Residual *result) {
    *result = (Residual){result->cells, source->first_factor, source->count, source->inputs, .multiplier = 1};
    for (bool again = true; again;) {
        count_readers(bench, result);
        while (cut_masked_gates(bench, result)) continue;
        open_factors(bench, result);
        again = settle_factors(bench, result) && result->multiplier;
        if (again) propagate(bench, bench->cells, result);
    }
    if (!result->multiplier) result->first_factor = result->count = 1;
    pack(bench, result);
}

static bool is_wanted(const Residual *residual, uint32_t input) { return residual->wanted >> (input - 1) & 1; }

/* After simplify. The inputs that are kept come first, and in their old order. */
static Lineage *trace_inputs(Scope *scope, const Workbench *bench, const Residual *source, Residual *result) {
    Lineage *lineage = NEW(scope, Lineage, 1);
    for (uint32_t n = 1, kept = 0; n <= source->inputs; n++) {
        const bool is_kept = result->multiplier && bench->readers[n];
        if (is_wanted(source, n)) {
            result->wanted |= (InputSet)is_kept << kept;
            lineage->fates[lineage->count++] = is_kept ? FATE_KEPT : bench->fates[n];
            lineage->probe_count += bench->fates[n] == FATE_PROBED;
        }
        kept += is_kept;
    }
    return lineage;
}

/* Each takes the same steps again, as far as the one that lost its input. */
static const Residual *make_probes(Scope *scope, Workbench *bench, const Residual *source, const Lineage *lineage) {
    Residual *probes = NEW(scope, Residual, lineage->probe_count), *probe = probes;
    for (uint32_t n = 1, place = 0; n <= source->inputs; n++) {
        if (!is_wanted(source, n) || lineage->fates[place++] != FATE_PROBED) continue;
        memcpy(bench->cells, bench->unfinished, source->count * sizeof(Cell));
        bench->probed = n;
        probe->cells = NEW(scope, Cell, source->count + 1);
        simplify(bench, source, probe++);
        assert(!bench->probed);
    }
    return probes;
}

/* The literal, unless it is a constant, has been made true on the bench. */
static void finish(Scope *scope, Workbench *bench, const Residual *source, Literal assumed, Residual *result) {
    if (source->wanted) {
        memcpy(bench->unfinished, bench->cells, source->count * sizeof(Cell));
        memset(bench->fates, FATE_UNREAD, source->inputs + 1);
        bench->fates[literal_node(assumed)] = literal_negated(assumed) ? FATE_FALSE : FATE_TRUE;
    }
    simplify(bench, source, result);
    if (!source->wanted) return;
    Lineage *lineage = trace_inputs(scope, bench, source, result);
    lineage->probes = make_probes(scope, bench, source, lineage);
    result->lineage = lineage;
}

void residual_of_circuit(Scope *scope, Workbench *bench, const Circuit *circuit, Literal output, bool wants_tilts,
                         Residual *result) {
    const uint32_t count = circuit_node_count(circuit), inputs = circuit_input_count(circuit);
    uint16_t *map = bench->map;
    map[0] = LITERAL_FALSE;
    for (uint32_t n = 1, next_gate = inputs + 1; n < count; n++) {
        const Node *node = circuit_node(circuit, n);
        const uint32_t cell = node_is_gate(node) ? next_gate++ : node->index + 1;
        map[n] = (uint16_t)literal_of(cell, false);
        bench->cells[cell] = input_cell;
        if (!node_is_gate(node)) continue;
        const Literal *operands = circuit_operands(circuit, node);
        bench->cells[cell] = (Cell){map_literal(map, (uint16_t)operands[0]), map_literal(map, (uint16_t)operands[1]),
                                    node->kind == NODE_AND ? CELL_AND : CELL_XOR};
    }
    bench->cells[count] = (Cell){map_literal(map, (uint16_t)output), 0, CELL_CONDITION};
    const Residual source = {NULL, count, count + 1, inputs, .wanted = wants_tilts ? ((InputSet)1 << inputs) - 1 : 0};
    finish(scope, bench, &source, LITERAL_TRUE, result);
}

void residual_assume(Scope *scope, Workbench *bench, const Residual *source, Literal literal, Residual *result) {
    unfix_all(bench, source->first_factor);
    bench->map[literal_node(literal)] = !literal_negated(literal);
    propagate(bench, source->cells, source);
    finish(scope, bench, source, literal, result);
}

void residual_replace(Scope *scope, Workbench *bench, const Residual *source, uint32_t cell, Cell factor,
                      Residual *result) {
    memcpy(bench->cells, source->cells, source->count * sizeof(Cell));
    bench->cells[cell] = factor;
    finish(scope, bench, source, LITERAL_TRUE, result);
}

/* The inputs of the last factor and of all those linked to it by shared inputs. */
static InputSet linked_inputs(Workbench *bench, const Residual *source) {
    InputSet *supports = bench->supports;
    for (uint32_t n = 1; n <= source->inputs; n++) supports[n] = (InputSet)1 << (n - 1);
    for (uint32_t n = source->inputs + 1; n < source->count; n++) {
        supports[n] = supports[source->cells[n].left >> 1] | supports[source->cells[n].right >> 1];
    }
    InputSet linked = supports[source->count - 1];
    for (InputSet before = 0; linked != before;) {
        before = linked;
        for (uint32_t n = source->first_factor; n < source->count; n++)
            linked |= linked & supports[n] ? supports[n] : 0;
    }
    return linked;
}

uint32_t residual_separate(Scope *scope, Workbench *bench, const Residual *source, Residual parts[2]) {
    if (source->count - source->first_factor < 2) return NO_INDEX;
    const InputSet linked = linked_inputs(bench, source);
    if (linked == ((InputSet)1 << source->inputs) - 1) return NO_INDEX;
    for (int part = 0; part < 2; part++) {
        memcpy(bench->cells, source->cells, source->count * sizeof(Cell));
        for (uint32_t n = source->first_factor; n < source->count; n++) {
            const bool is_linked = bench->supports[n] & linked;
            if (is_linked == (part == 1)) bench->cells[n] = UNIT_FACTOR;
        }
        finish(scope, bench, source, LITERAL_TRUE, &parts[part]);
    }
    const Residual first = parts[0];
    if (first.count <= parts[1].count) return input_set_size(linked);
    parts[0] = parts[1], parts[1] = first;
    return source->inputs - input_set_size(linked);
}
