/* The table behind options.h. */
#ifndef GATESAT_RUN_OPTION_TABLE_H
#define GATESAT_RUN_OPTION_TABLE_H

#include "run/options.h"

typedef enum {
    OPTION_FLAG,    /* bool */
    OPTION_NUMBER,  /* uint64_t from minimum to maximum */
    OPTION_SECONDS, /* double */
    OPTION_SIZE,    /* uint64_t */
    OPTION_CHOICE,  /* uint64_t: minimum plus the position among the argument's alternatives */
    OPTION_TEXT,    /* const char * */
    OPTION_LIST,    /* Words */
    OPTION_SHARD    /* uint64_t[2] */
} OptionType;

typedef struct {
    const char *name;
    const char *argument;
    OptionType type;
    size_t offset;
    uint64_t minimum;
    uint64_t maximum;
    const char *commands;
    const char *help;
} Option;

/* NULL past the last. */
const Option *option_at(size_t index);

#endif
