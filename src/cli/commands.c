#include "cli/commands.h"

#include <stdio.h>
#include <string.h>

static const CommandInfo commands[] = {
    {"count", "FILE", 1, 1, 1, true, gatesat_count, "csv", "how many input assignments make each output 1",
     "count adder.aig --output carry"},
    {"solve", "FILE", 1, 1, 1, true, gatesat_solve, "", "whether some assignment makes an output 1, and which",
     "solve puzzle.cnf --limit 10"},
    {"qbf", "FILE", 1, 1, 1, true, gatesat_qbf, "", "whether a quantified circuit is true, with the winning first move",
     "qbf game.qcir"},
    {"optimize", "FILE", 1, 1, 1, true, gatesat_optimize, "",
     "the best value of the objective, and an assignment that has it",
     "optimize graph.txt --format maxcut --count-optima"},
    {"spectrum", "FILE", 1, 1, 1, true, gatesat_spectrum, "svg csv",
     "how many assignments have each value of the objective", "spectrum glass.gates --save states.svg"},
    {"compare", "A B", 2, 2, 2, true, NULL, "svg csv", "on how many inputs two circuits differ, and by how much",
     "compare exact.v approximate.v --numeric"},
    {"info", "FILE", 1, 1, 1, false, gatesat_info, "",
     "the size and shape of a circuit, and what each engine would cost", "info design.blif"},
    {"eval", "FILE BITS", 2, 2, 1, false, NULL, "",
     "the outputs under one assignment, given as 0s and 1s in input order", "eval adder.aig 01101001"},
    {"convert", "IN OUT", 2, 2, 1, false, NULL, "", "the same function in the format that OUT's extension names",
     "convert design.v design.cnf --output error"},
    {"decompose", "FILE", 1, 1, 1, false, gatesat_decompose, "dot td gr",
     "tree and propeller decompositions, and the one-way protocol", "decompose formula.bench --save propeller.dot"},
    {"merge", "PART...", 1, SIZE_MAX, 0, false, NULL, "svg csv",
     "the whole answer from the --json results of all shards", "merge part-*.json"},
    {"engines", "", 0, 0, 0, false, NULL, "", "the engines, what each answers, and its proven bound", "engines --json"},
};

const CommandInfo *command_at(size_t index) {
    return index < sizeof commands / sizeof *commands ? &commands[index] : NULL;
}

const CommandInfo *command_find(const char *name) {
    const CommandInfo *command = NULL;
    for (size_t i = 0; (command = command_at(i)) && strcmp(command->name, name) != 0;) i++;
    return command;
}

bool list_holds(const char *list, const char *word) {
    while (*list) {
        const size_t length = strcspn(list, " ");
        if (length == strlen(word) && strncmp(list, word, length) == 0) return true;
        list += length + (list[length] == ' ');
    }
    return false;
}

static void print_option(const char *name, const char *argument, const char *engine, const char *help) {
    enum { COLUMN = 28 };
    int width = printf("  --%s%s%s", name, argument ? " " : "", argument ? argument : "");
    if (width >= COLUMN) width = printf("\n") - 1;
    printf("%*s%s%s%s\n", COLUMN - width, "", engine ? engine : "", engine ? ": " : "", help);
}

static void print_library_options(const CommandInfo *command, bool of_engines) {
    gatesat_option option;
    for (size_t i = 0; gatesat_option_at(i, &option); i++) {
        const bool applies = command ? option.commands && list_holds(option.commands, command->name) : !option.commands;
        if (of_engines ? option.engine != NULL : applies && !option.engine)
            print_option(option.name, option.argument, option.engine, option.help);
    }
}

static void print_common_options(void) {
    printf("\nOptions of every command, before or after the files:\n");
    print_library_options(NULL, false);
    print_option("json", NULL, NULL, "print one JSON object and nothing else");
    print_option("stats", NULL, NULL, "also print what the engine counted");
    print_option("quiet", NULL, NULL, "print only the answer: no progress, notes or remarks");
}

static void print_overview(void) {
    printf("Usage: gatesat COMMAND [OPTION]... FILE...\n\nExact answers about Boolean and threshold "
           "circuits.\n\nCommands:\n");
    for (size_t i = 0; command_at(i); i++)
        printf("  %-9s %-10s %s\n", commands[i].name, commands[i].operands, commands[i].summary);
    print_common_options();
    print_option("help", NULL, NULL, "this text; after a command, that command's own options");
    print_option("version", NULL, NULL, "print the version");
    printf("\nFILE may be AIGER, BENCH, BLIF, Verilog, CNF, QDIMACS, QCIR, OPB, WCNF, a max-cut or QUBO edge list,\n"
           "or the native .gates. It may be compressed (gzip, xz, bzip2), and - is standard input.\n\n"
           "Exit codes: solve and qbf 10 (yes) or 20 (no); optimize 30 (optimum), 20 (infeasible) or 10 (stopped\n"
           "with an assignment); otherwise 0, also when stopped by a limit; 1 for any error.\n");
}

void print_help(const CommandInfo *command) {
    if (!command) {
        print_overview();
        return;
    }
    printf("Usage: gatesat %s [OPTION]... %s\n\nGives %s.\n\nExample: gatesat %s\n\nOptions:\n", command->name,
           command->operands, command->summary, command->example);
    print_library_options(command, false);
    char saving[80];
    (void)snprintf(saving, sizeof saving, "also write the result, by its extension: json %s", command->saves);
    if (strcmp(command->name, "convert") != 0) print_option("save", "FILE", NULL, saving);
    if (command->question == gatesat_solve)
        print_option("tree", "FILE", NULL, "write the search tree of nurk, savinov or unique for Graphviz");
    print_common_options();
    if (!command->is_divisible && command->question != gatesat_decompose) return;
    printf("\nOptions of single engines:\n");
    print_library_options(NULL, true);
}
