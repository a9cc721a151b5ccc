/* Covers a circuit with functions of two or three signals, each of which takes one instruction. This also finds the
 * XORs, majorities and multiplexers that a netlist spells out in simpler gates. */
#ifndef GATESAT_KERNELS_GATES_COVER_H
#define GATESAT_KERNELS_GATES_COVER_H

#include "kernels/gates/unroll.h"

enum { MOST_LEAVES = 3 };

/* In a table, bit m is the value when argument i is bit i of m. These are the tables of the arguments themselves. */
enum { TABLE_FIRST = 0xAA, TABLE_SECOND = 0xCC, TABLE_THIRD = 0xF0 };

static inline uint8_t table_of_argument(uint32_t index) {
    return index == 0 ? TABLE_FIRST : index == 1 ? TABLE_SECOND : TABLE_THIRD;
}

/* A node as a function of earlier nodes. */
typedef struct {
    uint32_t leaves[MOST_LEAVES]; /* ascending */
    uint8_t size;
    uint8_t table;
} Cut;

/* The table of a function whose arguments are the functions with these tables. */
uint8_t table_compose(uint8_t table, const uint8_t arguments[MOST_LEAVES]);

/* A cut of at most `width` leaves for each gate that has to be computed, and one of size 0 for every other node. */
Cut *cover_circuit(Scope *scope, const Unrolled *unrolled, uint32_t width);

#endif
