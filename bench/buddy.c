/* The decision diagram baseline: counts every output of an ASCII AIGER file with BuDDy, sifting as it goes.
 *
 *     cc -O2 bench/buddy.c -o buddy -lbdd -lgmp && ./buddy FILE.aag
 *
 * It is what a careful user would write: inputs start in depth-first order, diagrams are freed after their last reader,
 * and counts are exact, which BuDDy's own are not. It prints one count a line, in the order of the outputs.
 */
#include <bdd.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include <gmp.h>

enum { FIRST_NODES = 100000, NODES_PER_CACHE_ENTRY = 4, LARGEST_INCREASE = 10000000, LONGEST_LINE = 256 };

typedef struct {
    unsigned operands[2];
    unsigned readers;
    bool is_input;
    BDD diagram;
    bool is_built;
} Variable;

typedef struct {
    Variable *variables;
    unsigned *outputs;
    unsigned input_count;
    unsigned output_count;
    int inputs_met;
} Netlist;

_Noreturn static void fail(const char *reason) {
    (void)fprintf(stderr, "buddy: %s\n", reason);
    exit(EXIT_FAILURE);
}

static void *allocate(size_t count, size_t size) {
    void *block = calloc(count + 1, size);
    if (!block) fail("out of memory");
    return block;
}

/* Reads a line of `count` numbers after the first `skipped` characters. */
static void read_numbers(FILE *file, size_t skipped, unsigned *numbers, size_t count, unsigned long largest) {
    char line[LONGEST_LINE] = "";
    if (!fgets(line, sizeof line, file)) fail("the file ends too early");
    char *rest = line + skipped;
    for (size_t i = 0; i < count; i++) {
        const char *start = rest;
        const unsigned long number = strtoul(start, &rest, 10);
        if (rest == start || number > largest) fail("not an ASCII AIGER file");
        numbers[i] = (unsigned)number;
    }
}

static Netlist read_netlist(FILE *file) {
    enum { VARIABLES, INPUTS, LATCHES, OUTPUTS, GATES, HEADER_NUMBERS };
    unsigned header[HEADER_NUMBERS], line[3];
    read_numbers(file, sizeof "aag", header, HEADER_NUMBERS, 1UL << 30);
    if (header[LATCHES]) fail("the circuit has latches");
    const unsigned largest = 2 * header[VARIABLES] + 1;
    const Netlist netlist = {allocate(header[VARIABLES], sizeof(Variable)), allocate(header[OUTPUTS], sizeof(unsigned)),
                             header[INPUTS], header[OUTPUTS], 0};
    for (unsigned i = 0; i < header[INPUTS]; i++) {
        read_numbers(file, 0, line, 1, largest);
        netlist.variables[line[0] / 2].is_input = true;
    }
    for (unsigned i = 0; i < header[OUTPUTS]; i++) read_numbers(file, 0, &netlist.outputs[i], 1, largest);
    for (unsigned i = 0; i < header[GATES]; i++) {
        read_numbers(file, 0, line, 3, largest);
        netlist.variables[line[0] / 2] = (Variable){.operands = {line[1], line[2]}};
    }
    return netlist;
}

/* Counts one more reader of the literal, and gives each input that is new the next level. */
static void mark(Netlist *netlist, unsigned literal) {
    Variable *variable = &netlist->variables[literal / 2];
    if (variable->readers++) return;
    variable->is_built = literal < 2 || variable->is_input;
    if (variable->is_built) {
        variable->diagram = literal < 2 ? bddfalse : bdd_ithvar(netlist->inputs_met++);
        return;
    }
    mark(netlist, variable->operands[0]);
    mark(netlist, variable->operands[1]);
}

static void release(const Netlist *netlist, unsigned literal) {
    Variable *variable = &netlist->variables[literal / 2];
    if (!--variable->readers) bdd_delref(variable->diagram);
}

/* The diagram of the literal's variable. Negations go into the choice of operator, so they cost nothing. */
static BDD build(const Netlist *netlist, unsigned literal) {
    static const int operators[2][2] = {{bddop_and, bddop_diff}, {bddop_less, bddop_nor}};
    Variable *variable = &netlist->variables[literal / 2];
    if (variable->is_built) return variable->diagram;
    const unsigned a = variable->operands[0], b = variable->operands[1];
    const BDD left = build(netlist, a), right = build(netlist, b);
    variable->diagram = bdd_addref(bdd_apply(left, right, operators[a % 2][b % 2]));
    variable->is_built = true;
    release(netlist, a);
    release(netlist, b);
    return variable->diagram;
}

/* Over all inputs. `counts` has an entry per node, and those of the constants are known. */
static mpz_srcptr count_node(mpz_ptr *counts, BDD node) {
    if (counts[node]) return counts[node];
    mpz_ptr count = counts[node] = allocate(0, sizeof(mpz_t));
    mpz_init(count);
    mpz_add(count, count_node(counts, bdd_low(node)), count_node(counts, bdd_high(node)));
    mpz_fdiv_q_2exp(count, count, 1);
    return count;
}

static void forget_counts(mpz_ptr *counts, BDD node) {
    if (node == bddfalse || node == bddtrue || !counts[node]) return;
    mpz_clear(counts[node]);
    free(counts[node]);
    counts[node] = NULL;
    forget_counts(counts, bdd_low(node));
    forget_counts(counts, bdd_high(node));
}

static void print_count(BDD diagram, bool negated, unsigned inputs) {
    mpz_ptr *counts = allocate((size_t)bdd_getallocnum(), sizeof(mpz_ptr));
    mpz_t none, all;
    mpz_inits(none, all, NULL);
    mpz_setbit(all, inputs);
    counts[bddfalse] = negated ? all : none;
    counts[bddtrue] = negated ? none : all;
    gmp_printf("%Zd\n", count_node(counts, diagram));
    forget_counts(counts, diagram);
    mpz_clears(none, all, NULL);
    free(counts);
}

int main(int argument_count, char **arguments) {
    if (argument_count != 2) fail("usage: buddy FILE.aag");
    FILE *file = fopen(arguments[1], "r");
    if (!file) fail("cannot open the file");
    Netlist netlist = read_netlist(file);
    (void)fclose(file);
    bdd_init(FIRST_NODES, FIRST_NODES / NODES_PER_CACHE_ENTRY);
    bdd_setcacheratio(NODES_PER_CACHE_ENTRY);
    bdd_setmaxincrease(LARGEST_INCREASE);
    bdd_gbc_hook(NULL);
    bdd_setvarnum((int)netlist.input_count + !netlist.input_count);
    bdd_varblockall();
    bdd_autoreorder(BDD_REORDER_SIFT);
    for (unsigned i = 0; i < netlist.output_count; i++) mark(&netlist, netlist.outputs[i]);
    for (unsigned i = 0; i < netlist.output_count; i++) {
        print_count(build(&netlist, netlist.outputs[i]), netlist.outputs[i] % 2, netlist.input_count);
        release(&netlist, netlist.outputs[i]);
    }
    bdd_done();
    free(netlist.variables);
    free(netlist.outputs);
    return EXIT_SUCCESS;
}
