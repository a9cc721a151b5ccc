/* The whole program, for gatesat and gatesat-mpi alike. */
#ifndef GATESAT_CLI_PROGRAM_H
#define GATESAT_CLI_PROGRAM_H

#include <gatesat.h>

/* Returns the exit code. With a cluster, only rank 0 prints, and `threads` is the default for --threads unless NULL. */
int program_run(int count, char *const *words, const gatesat_cluster *cluster, const char *threads);

#endif
