/* Seeded random circuits of small treewidth, in which every part matters to the output. */
#ifndef GATESAT_TESTS_NARROW_H
#define GATESAT_TESTS_NARROW_H

#include "tests/support/generate.h"

enum { MOST_LANES = 4 };

/* A random binary tree whose edges are bundles of `lanes` wires, so that one lane gives a formula. It has `reads`
 * leaves for each input, of which there is at least one. Its one output is the XOR of the last bundle. */
Circuit *generate_narrow(Scope *scope, Random *random, uint32_t inputs, uint32_t reads, uint32_t lanes,
                         uint32_t sum_percent);
/* One of those or of generate_circuit's, of any kind of gate, with at most this many inputs. */
const Circuit *generate_varied(Scope *scope, Random *random, uint32_t most_inputs);

#endif
