/* Prints gatesat(1) from the tables of commands and options. */
#include "cli/commands.h"

#include <stdio.h>

static void print_escaped(const char *text) {
    for (; *text; text++) printf(*text == '-' ? "\\%c" : "%c", *text);
}

static void print_item(const char *prefix, const char *name, const char *argument, const char *help) {
    printf(".TP\n\\fB%s", prefix);
    print_escaped(name);
    printf("\\fR \\fI%s\\fR\n\\&", argument ? argument : "");
    print_escaped(help);
    printf("\n");
}

static void print_option(const gatesat_option *option) {
    print_item("\\-\\-", option->name, option->argument, option->help);
    if (option->commands) printf("[%s]\n", option->commands);
    if (option->engine) printf("[engine %s]\n", option->engine);
}

int main(void) {
    printf(".TH GATESAT 1 \"\" \"gatesat %s\"\n"
           ".SH NAME\ngatesat \\- exact answers about Boolean and threshold circuits\n"
           ".SH SYNOPSIS\n\\fBgatesat\\fR \\fICOMMAND\\fR [\\fIOPTION\\fR]... \\fIFILE\\fR...\n.br\n"
           "\\fBmpirun gatesat\\-mpi\\fR \\fICOMMAND\\fR [\\fIOPTION\\fR]... \\fIFILE\\fR...\n"
           ".SH DESCRIPTION\n.nf\n%s.fi\n.SH COMMANDS\n",
           gatesat_version(), help_on_files());
    const CommandInfo *command = NULL;
    for (size_t i = 0; (command = command_at(i)); i++)
        print_item("", command->name, command->operands, command->summary);
    printf(".SH OPTIONS\n");
    gatesat_option option;
    for (size_t i = 0; program_option_at(i, &option); i++) print_option(&option);
    printf(".SH EXIT STATUS\n.nf\n%s.fi\n.SH EXAMPLES\n.nf\n", help_on_exit_codes());
    for (size_t i = 0; (command = command_at(i)); i++) {
        printf("gatesat ");
        print_escaped(command->example);
        printf("\n");
    }
    printf(
        ".fi\n.SH SEE ALSO\nThe manual and the examples in share/doc/gatesat, under the same prefix as the program.\n");
    return 0;
}
