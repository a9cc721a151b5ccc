#include "engines/tuned/halves/split.h"

#include <math.h>
#include <string.h>

/* A short list of 2^10 rows and a long one of 2^18 give long runs and still stay near the processor. */
enum { USUAL_SHORT = 10, USUAL_LONG = 18, LARGEST_LIST = 30, MOST_FIXED = 60 };

typedef struct {
    uint32_t first; /* into the members */
    uint32_t size;
    Group group;
} Component;

typedef struct {
    Graph graph;
    Indices used;
    bool *fixed;   /* per input */
    bool *reached; /* per input */
    uint32_t fixed_count;
    uint32_t members[MOST_SPLIT_INPUTS];
    Component components[MOST_SPLIT_INPUTS]; /* largest first */
    uint32_t component_count;
    double row_room; /* how many rows fit in memory */
    Demand demand;
} Splitter;

static void mark_terms(const Polynomial *polynomial, bool *used) {
    for (uint32_t t = 0; t < polynomial->term_count; t++) {
        for (uint32_t i = 0; i < polynomial->terms[t].width; i++)
            used[constraint_input(polynomial->terms[t].factors[i])] = true;
    }
}

static Indices used_inputs(Scope *scope, const Constraints *constraints) {
    bool *used = NEW(scope, bool, constraints->input_count);
    const Indices *forbidden = &constraints->forbidden.items;
    for (size_t i = 0; i < forbidden->count; i++) used[constraint_input(forbidden->items[i])] = true;
    for (size_t i = 0; i < constraints->sums.count; i++) mark_terms(constraints->sums.items[i].polynomial, used);
    mark_terms(constraints->objective.polynomial, used);
    Indices inputs = {0};
    for (uint32_t i = 0; i < constraints->input_count; i++) {
        if (used[i]) ARRAY_PUSH(scope, inputs, i);
    }
    return inputs;
}

static Component grow_component(Splitter *splitter, uint32_t input, uint32_t first) {
    uint32_t end = first;
    splitter->members[end++] = input;
    splitter->reached[input] = true;
    for (uint32_t next = first; next < end; next++) {
        const uint32_t *neighbours = graph_neighbours(&splitter->graph, splitter->members[next]);
        for (uint32_t i = 0; i < graph_degree(&splitter->graph, splitter->members[next]); i++) {
            if (splitter->reached[neighbours[i]]) continue;
            splitter->reached[neighbours[i]] = true;
            splitter->members[end++] = neighbours[i];
        }
    }
    return (Component){first, end - first, GROUP_UNUSED};
}

static void find_components(Splitter *splitter) {
    const Indices *used = &splitter->used;
    for (size_t i = 0; i < used->count; i++) splitter->reached[used->items[i]] = splitter->fixed[used->items[i]];
    splitter->component_count = 0;
    for (uint32_t i = 0, members = 0; i < used->count; i++) {
        if (splitter->reached[used->items[i]]) continue;
        const Component component = grow_component(splitter, used->items[i], members);
        members += component.size;
        uint32_t place = splitter->component_count++;
        for (; place && splitter->components[place - 1].size < component.size; place--) {
            splitter->components[place] = splitter->components[place - 1];
        }
        splitter->components[place] = component;
    }
}

/* Each component goes to the lighter side, and then to that side's short list if there is room. Lists of equal length
 * take the least memory. */
static void assign_components(Splitter *splitter, bool equal_lists, uint32_t largest_left_short, uint32_t *sizes) {
    memset(sizes, 0, LIST_COUNT * sizeof *sizes);
    for (uint32_t i = 0; i < splitter->component_count; i++) {
        Component *component = &splitter->components[i];
        component->group = sizes[GROUP_LEFT_LONG] < sizes[GROUP_RIGHT_LONG] ? GROUP_LEFT_LONG : GROUP_RIGHT_LONG;
        sizes[component->group] += component->size;
    }
    for (uint32_t i = 0; i < splitter->component_count; i++) {
        Component *component = &splitter->components[i];
        const Group shorter = component->group - 1;
        const uint32_t side = sizes[shorter] + sizes[component->group];
        const uint32_t usual = MAXIMUM(side, USUAL_SHORT + USUAL_LONG) - USUAL_LONG;
        if (sizes[shorter] + component->size > (equal_lists ? side / 2 : MINIMUM(side / 2, usual))) continue;
        if (shorter == GROUP_LEFT_SHORT && sizes[shorter] + component->size > largest_left_short) continue;
        sizes[component->group] -= component->size;
        sizes[shorter] += component->size;
        component->group = shorter;
    }
}

static double power(uint32_t exponent) { return ldexp(1, (int)exponent); }

static double window_rows(const uint32_t *side) {
    return fmin(power(side[0] + side[1]), power(MAXIMUM(side[0], USUAL_SHORT) + 6));
}

/* Marginals take each side in turn as the left one, and each thread credits the rows of the other. Samples have a strip
 * of right rows in hand, and may need two questions at once. */
static bool fits_in_memory(const Splitter *splitter, const uint32_t *sizes, uint32_t threads) {
    const Demand *demand = &splitter->demand;
    double rows = 0, window = window_rows(sizes + GROUP_LEFT_SHORT);
    for (Group list = 0; list < (Group)LIST_COUNT; list++) {
        if (sizes[list] > LARGEST_LIST) return false;
        rows += (demand->samples ? 7 : demand->marginals ? 4 : 3) * power(sizes[list]);
    }
    if (demand->marginals || demand->samples) window = fmax(window, window_rows(sizes + GROUP_RIGHT_SHORT));
    if (splitter->fixed_count || demand->marginals) rows *= threads;
    return rows + (demand->samples ? 12 : 4) * window * threads <= splitter->row_room;
}

/* INFINITY if the lists do not fit. Samples depend on the split, so for them the threads give way instead.
 * A sample searches the left long list once for each row of the short one. */
static double estimate_seconds(const Splitter *splitter, const uint32_t *sizes) {
    const Demand *demand = &splitter->demand;
    if (!fits_in_memory(splitter, sizes, demand->samples ? 1 : demand->threads)) return INFINITY;
    double seconds = 20e-6;
    for (Group list = 0; list < (Group)LIST_COUNT; list++) seconds += 6e-9 * sizes[list] * power(sizes[list]);
    seconds += 4e-9 * (power(sizes[GROUP_LEFT_SHORT] + sizes[GROUP_LEFT_LONG]) +
                       power(sizes[GROUP_RIGHT_SHORT] + sizes[GROUP_RIGHT_LONG]));
    if (demand->marginals || demand->samples) seconds *= 2.5;
    return seconds * power(splitter->fixed_count) +
           demand->samples * (2e-7 + 2e-9 * sizes[GROUP_LEFT_LONG] * power(sizes[GROUP_LEFT_SHORT]));
}

static void keep_if_better(Splitter *splitter, bool equal_lists, uint32_t largest_left_short, Split *split) {
    uint32_t sizes[LIST_COUNT];
    assign_components(splitter, equal_lists, largest_left_short, sizes);
    const double seconds = estimate_seconds(splitter, sizes);
    if (seconds >= split->seconds) return;
    split->seconds = seconds;
    for (split->threads = splitter->demand.threads; !fits_in_memory(splitter, sizes, split->threads);) split->threads--;
    for (size_t i = 0; i < splitter->used.count; i++) split->groups[splitter->used.items[i]] = GROUP_FIXED;
    for (uint32_t i = 0; i < splitter->component_count; i++) {
        const Component *component = &splitter->components[i];
        for (uint32_t k = 0; k < component->size; k++)
            split->groups[splitter->members[component->first + k]] = component->group;
    }
}

static void fix_busiest_input(Splitter *splitter) {
    const Component *largest = &splitter->components[0];
    uint32_t busiest = 0, most = 0;
    for (uint32_t k = 0; k < largest->size; k++) {
        const uint32_t input = splitter->members[largest->first + k];
        const uint32_t *neighbours = graph_neighbours(&splitter->graph, input);
        uint32_t degree = 0;
        for (uint32_t i = 0; i < graph_degree(&splitter->graph, input); i++) degree += !splitter->fixed[neighbours[i]];
        if (degree >= most) busiest = input, most = degree;
    }
    splitter->fixed[busiest] = true;
    splitter->fixed_count++;
}

const char *split_choose(Scope *scope, const Constraints *constraints, Demand demand, Split *split) {
    const uint32_t inputs = constraints->input_count;
    Splitter splitter = {.used = used_inputs(scope, constraints), .demand = demand};
    if (splitter.used.count > MOST_SPLIT_INPUTS) return "the sums read more than 120 inputs";
    splitter.graph = constraints_graph(scope, constraints);
    splitter.fixed = NEW(scope, bool, inputs);
    splitter.reached = NEW(scope, bool, inputs);
    splitter.row_room = (double)scope_memory_left(scope) / (double)demand.row_bytes;
    *split = (Split){NEW(scope, Group, inputs), NEW(scope, uint32_t, inputs), {0}, INFINITY, 1};
    for (uint32_t i = 0; i < inputs; i++) split->groups[i] = GROUP_UNUSED;
    for (;; fix_busiest_input(&splitter)) {
        find_components(&splitter);
        keep_if_better(&splitter, false, LARGEST_LIST, split);
        keep_if_better(&splitter, true, LARGEST_LIST, split);
        for (uint32_t size = 0; demand.samples && size < USUAL_SHORT; size++)
            keep_if_better(&splitter, false, size, split);
        const bool all_apart =
            !splitter.component_count || (splitter.components[0].size == 1 && isfinite(split->seconds));
        if (all_apart || splitter.fixed_count == MOST_FIXED) break;
    }
    for (uint32_t i = 0; i < inputs; i++) split->places[i] = split->sizes[split->groups[i]]++;
    return isfinite(split->seconds) ? NULL : "the sum does not split into lists that fit in --memory";
}

static Group turn_group(Group group) { return group < (Group)LIST_COUNT ? group ^ GROUP_RIGHT_SHORT : group; }

Split split_turn(Scope *scope, const Split *split, uint32_t inputs) {
    Split turned = {NEW(scope, Group, inputs), split->places, {0}, split->seconds, split->threads};
    for (uint32_t i = 0; i < inputs; i++) turned.groups[i] = turn_group(split->groups[i]);
    for (Group group = 0; group < GROUP_COUNT; group++) turned.sizes[turn_group(group)] = split->sizes[group];
    return turned;
}

void split_assign(const Split *split, uint32_t inputs, const uint64_t *points, uint8_t *assignment) {
    for (uint32_t i = 0; i < inputs; i++) {
        if (split->groups[i] != GROUP_UNUSED) assignment[i] = points[split->groups[i]] >> split->places[i] & 1;
    }
}
