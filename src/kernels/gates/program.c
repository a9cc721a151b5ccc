#include "kernels/gates/program.h"

#include "kernels/gates/schedule.h"

typedef struct {
    uint32_t slot;
    uint32_t readers; /* those still to come */
    uint32_t output;  /* one more than the number of the first table vector that it gives; 0 if none */
    bool lasting;
    bool inverted; /* the slot holds its negation */
} Home;

typedef struct {
    Scope *scope;
    Unrolled unrolled;
    const Cut *cover;
    bool ternary;
    Home *homes; /* per node */
    Indices vacant;
    Program program;
} Assembly;

static Literal output_at(const Assembly *work, uint32_t output) {
    return work->unrolled.circuit->outputs.items[output];
}

static uint32_t table_slot(const Assembly *work, uint32_t output) {
    return work->program.first_table_slot + output - work->unrolled.guard_count;
}

/* An item of the schedule is a gate or an output. */
static uint32_t loop_of_item(const Assembly *work, uint32_t item) {
    const uint32_t nodes = circuit_node_count(work->unrolled.circuit);
    return work->unrolled.loops[item < nodes ? item : literal_node(output_at(work, item - nodes))];
}

/* Orders the items by section and otherwise leaves them as they are. */
static void sort_by_section(const Assembly *work, Indices *items) {
    uint32_t *next = NEW(work->scope, uint32_t, work->program.loops + 1);
    const uint32_t *unsorted = array_copy(work->scope, items->items, items->count, sizeof *unsorted);
    for (size_t i = 0; i < items->count; i++) next[loop_of_item(work, unsorted[i])]++;
    for (uint32_t loop = work->program.loops + 1, start = 0; loop-- > 0;) {
        start += next[loop];
        next[loop] = start - next[loop];
    }
    for (size_t i = 0; i < items->count; i++) items->items[next[loop_of_item(work, unsorted[i])]++] = unsorted[i];
}

static void survey_readers(Assembly *work) {
    const Circuit *circuit = work->unrolled.circuit;
    work->homes[0] = (Home){.slot = SLOT_OF_ONES, .lasting = true, .inverted = true};
    for (uint32_t i = 0; i < circuit_input_count(circuit); i++) {
        work->homes[literal_node(circuit->inputs.items[i])] = (Home){.slot = FIRST_LANE_SLOT + i, .lasting = true};
    }
    for (uint32_t n = 1; n < circuit_node_count(circuit); n++) {
        for (uint32_t i = 0; i < work->cover[n].size; i++) {
            const uint32_t leaf = work->cover[n].leaves[i];
            work->homes[leaf].readers++;
            work->homes[leaf].lasting |= work->unrolled.loops[leaf] != work->unrolled.loops[n];
        }
    }
    for (uint32_t o = circuit_output_count(circuit); o-- > 0;) {
        Home *home = &work->homes[literal_node(output_at(work, o))];
        home->readers++;
        if (o >= work->unrolled.guard_count) home->output = o + 1;
    }
}

static uint32_t read_node(Assembly *work, uint32_t node) {
    Home *home = &work->homes[node];
    if (!--home->readers && !home->lasting) ARRAY_PUSH(work->scope, work->vacant, home->slot);
    return home->slot;
}

static void add_step(Assembly *work, Step step) { work->program.steps[work->program.step_count++] = step; }

/* Restates a function of two operands that keeps zero as one of the four that every instruction set has. */
static void restate_as_binary(Step *step) {
    const uint32_t first = step->operands[0], second = step->operands[1];
    switch (step->table) {
    case 0: step->table = TABLE_XOR, step->operands[1] = first; break;
    case TABLE_FIRST: step->table = TABLE_AND, step->operands[1] = first; break;
    case TABLE_SECOND: step->table = TABLE_AND, step->operands[0] = second; break;
    case TABLE_SECOND & ~TABLE_FIRST:
        step->table = TABLE_AND_NOT, step->operands[0] = second, step->operands[1] = first;
        break;
    default: break;
    }
}

/* Negation is free: a gate is stored either way round, and its readers' tables allow for that. */
static void choose_home(Assembly *work, Home *home, uint8_t table) {
    const bool wanted_inverted = home->output && literal_negated(output_at(work, home->output - 1));
    home->inverted = work->ternary ? wanted_inverted : table & 1;
    if (home->output && home->inverted == wanted_inverted) {
        home->slot = table_slot(work, home->output - 1);
        home->lasting = true;
    } else {
        home->slot = work->vacant.count && !home->lasting ? ARRAY_POP(work->vacant) : work->program.slot_count++;
    }
}

static void add_gate(Assembly *work, uint32_t gate) {
    const Cut *cut = &work->cover[gate];
    Step step = {.kind = STEP_LOGIC, .operand_count = (uint8_t)MAXIMUM(cut->size, 2)};
    uint8_t arguments[MOST_LEAVES] = {0};
    for (uint32_t i = 0; i < cut->size; i++) {
        step.operands[i] = read_node(work, cut->leaves[i]);
        arguments[i] = table_of_argument(i) ^ (work->homes[cut->leaves[i]].inverted ? UINT8_MAX : 0);
    }
    if (cut->size == 1) step.operands[1] = step.operands[0];
    Home *home = &work->homes[gate];
    step.table = table_compose(cut->table, arguments);
    choose_home(work, home, step.table);
    if (home->inverted) step.table = (uint8_t)~step.table;
    step.target = home->slot;
    step.lasting = home->lasting;
    if (!work->ternary) restate_as_binary(&step);
    add_step(work, step);
}

static void add_output(Assembly *work, uint32_t output, uint32_t loop) {
    const Literal literal = output_at(work, output);
    const bool inverted = work->homes[literal_node(literal)].inverted != literal_negated(literal);
    const uint32_t slot = read_node(work, literal_node(literal));
    if (output < work->unrolled.guard_count) {
        add_step(work, (Step){loop, {slot}, inverted ? STEP_LEAVE_IF_ONES : STEP_LEAVE_IF_ZERO, 1, 0, false});
    } else if (inverted) {
        add_step(work, (Step){table_slot(work, output), {slot, SLOT_OF_ONES}, STEP_LOGIC, 2, TABLE_XOR, true});
    } else if (slot != table_slot(work, output)) {
        add_step(work, (Step){table_slot(work, output), {slot}, STEP_COPY, 1, 0, true});
    }
}

static void add_sections(Assembly *work, const Indices *items) {
    const uint32_t nodes = circuit_node_count(work->unrolled.circuit);
    Program *program = &work->program;
    size_t next = 0;
    for (uint32_t loop = program->loops + 1; loop-- > 0;) {
        program->entries[loop] = program->step_count;
        if (loop < program->loops) {
            add_step(work, (Step){.target = program->first_loop_slot + loop, .kind = STEP_SPREAD, .lasting = true});
        }
        for (; next < items->count && loop_of_item(work, items->items[next]) == loop; next++) {
            if (items->items[next] < nodes) {
                add_gate(work, items->items[next]);
            } else {
                add_output(work, items->items[next] - nodes, loop);
            }
        }
    }
}

Program program_compile(Scope *scope, const Circuit *circuit, const Layout *layout, bool guarded) {
    Scope *inner = scope_open(scope);
    Assembly work = {.scope = inner,
                     .unrolled = unroll_circuit(inner, circuit, layout, guarded),
                     .ternary = layout->simd == SIMD_AVX512};
    Program *program = &work.program;
    program->loops = layout->loops;
    program->first_loop_slot = FIRST_LANE_SLOT + layout->lanes;
    program->first_table_slot = program->first_loop_slot + layout->loops;
    program->slot_count = table_slot(&work, circuit_output_count(work.unrolled.circuit));
    work.cover = cover_circuit(inner, &work.unrolled, work.ternary ? 3 : 2);
    Indices items = schedule_cover(inner, &work.unrolled, work.cover);
    sort_by_section(&work, &items);
    work.homes = NEW(inner, Home, work.unrolled.circuit->nodes.count);
    survey_readers(&work);
    program->steps = NEW(scope, Step, items.count + layout->loops);
    program->entries = NEW(scope, uint32_t, layout->loops + 1);
    add_sections(&work, &items);
    scope_close(inner);
    return work.program;
}
