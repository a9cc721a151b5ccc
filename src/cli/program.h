/* The whole program, for gatesat and gatesat-mpi alike. */
#ifndef GATESAT_CLI_PROGRAM_H
#define GATESAT_CLI_PROGRAM_H

#include <gatesat.h>

typedef struct {
    gatesat_cluster cluster;
    char threads[24];    /* the default for --threads */
    gatesat_error error; /* only rank 0 prints, so the others leave theirs here */
} Rank;

/* Returns the exit code. The rank is NULL for a program that runs alone. */
int program_run(int count, char *const *words, Rank *rank);

#endif
