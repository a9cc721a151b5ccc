/* The commands, and their help. */
#ifndef GATESAT_CLI_COMMANDS_H
#define GATESAT_CLI_COMMANDS_H

#include <gatesat.h>

typedef gatesat_status (*Question)(const gatesat_circuit *, const gatesat_options *, gatesat_result **,
                                   gatesat_error *);

typedef struct {
    const char *name;
    const char *operands;
    size_t fewest, most; /* operands */
    size_t circuits;     /* how many of the first operands are circuit files */
    bool is_divisible;   /* whether ranks can share it */
    Question question;   /* NULL for those that take more than one circuit and the options */
    const char *saves;   /* the extensions that --save takes besides json */
    const char *summary;
    const char *example;
} CommandInfo;

/* NULL past the last. */
const CommandInfo *command_at(size_t index);
const CommandInfo *command_find(const char *name);
/* Whether the list, separated by blanks, holds the word. */
bool list_holds(const char *list, const char *word);
/* Like gatesat_option_at, but with the program's own options too. */
bool program_option_at(size_t index, gatesat_option *option);

const char *help_on_files(void);
const char *help_on_exit_codes(void);
/* The overview if the command is NULL. */
void print_help(const CommandInfo *command);

#endif
