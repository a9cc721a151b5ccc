/* Runs the steps with a count in each cell: the weight of the assignments so far, with no forbidden product true, that
 * give the odometer the cell's value. */
#ifndef GATESAT_ENGINES_TUNED_TALLY_COUNT_H
#define GATESAT_ENGINES_TUNED_TALLY_COUNT_H

#include "engines/tuned/tally/counter.h"

const Counting *counting_new(Scope *scope, const Schedule *schedule, const Query *query, const Job *job);
/* The layer after all steps, which has one row. */
const Layer *count_values(Scope *scope, const Schedule *schedule, const Counting *counting);

/* Before any step there is one assignment, the empty one. A part that is done apart starts from the value 0. */
Counter *count_begin(Scope *scope, const Counting *counting, bool is_part);
void count_step(Counter *counter, const Step *step);
/* Takes all the steps that the first says are best done apart. */
void count_steps_apart(Counter *counter, const Step *steps);
/* Makes a row of this shape from the old one, shifted up or back by each place of a finished part, times its count. */
void count_convolve(Counter *counter, const Counter *part, uint64_t base, uint64_t length, bool backward);

#endif
