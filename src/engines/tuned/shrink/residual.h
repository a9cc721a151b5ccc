/* What is left of a circuit after fixing inputs, packed small enough to be copied at every branch.
 *
 * A residual is a product of factors. A condition is 1 where its literal is true and 0 elsewhere; a sign is -1 where
 * its literal is true and 1 elsewhere. What matters is only the mean of the product over all assignments, so every step
 * may change the function as long as it keeps the mean.
 *
 * An input's *tilt* is the mean of the product times that input's sign, which gives its marginal. Most steps keep the
 * tilts as well. One that does not leaves a *probe*: another residual, whose mean is the tilt.
 */
#ifndef GATESAT_ENGINES_TUNED_SHRINK_RESIDUAL_H
#define GATESAT_ENGINES_TUNED_SHRINK_RESIDUAL_H

#include "circuit/circuit.h"

enum { MOST_RESIDUAL_INPUTS = 125, MOST_RESIDUAL_NODES = 4000 };

typedef enum { CELL_FALSE, CELL_INPUT, CELL_AND, CELL_XOR, CELL_CONDITION, CELL_SIGN } CellKind;

/* The operands are literals of earlier cells, or 0. A factor has only a left one. */
typedef struct {
    uint16_t left;
    uint16_t right;
    uint16_t kind;
} Cell;

/* Bit i is the input in cell i + 1. */
__extension__ typedef unsigned __int128 InputSet;

static inline uint32_t input_set_size(InputSet inputs) {
    if (!inputs) return 0;
    return (uint32_t)(__builtin_popcountll((uint64_t)inputs) + __builtin_popcountll((uint64_t)(inputs >> 64)));
}

/* What has become of an input. */
typedef enum { FATE_UNREAD, FATE_KEPT, FATE_FALSE, FATE_TRUE, FATE_PROBED } InputFate;

typedef struct Residual Residual;

/* For the wanted inputs of a residual's source, in order. */
typedef struct {
    uint32_t count;
    uint32_t probe_count;
    uint8_t fates[MOST_RESIDUAL_INPUTS];
    const Residual *probes;
} Lineage;

/* Cell 0 is the constant, then come the inputs, the gates and the factors. Every input and gate is read. */
struct Residual {
    Cell *cells;
    uint32_t first_factor;
    uint32_t count;
    uint32_t inputs;
    /* The mean that it stands for is that of its cells, times the multiplier (-1, 0 or 1), halved this often. */
    int32_t multiplier;
    uint32_t halvings;
    InputSet wanted;        /* whose tilts are asked for: those that were wanted of the source, and are kept */
    const Lineage *lineage; /* NULL if none was */
};

/* The factor that is 1 everywhere. */
#define UNIT_FACTOR ((Cell){LITERAL_FALSE, 0, CELL_SIGN})

/* Working memory for one thread, and for residuals of at most so many cells, probes included. */
typedef struct Workbench Workbench;

Workbench *workbench_new(Scope *scope, uint32_t cells);

/* Results are simplified, stand for the source's cells without its multiplier and halvings, and are written to
 * result->cells, which has room for as many cells as the source. A probe may have one more. Lineages and probes go in
 * the scope, which may be NULL if no input is wanted. */

/* The share of assignments that make the output true, with all inputs wanted or none. The circuit has only gates of two
 * operands and is within the limits above. It takes one cell more than it has nodes. */
void residual_of_circuit(Scope *scope, Workbench *bench, const Circuit *circuit, Literal output, bool wants_tilts,
                         Residual *result);
/* The source given that a literal of an input is true. */
void residual_assume(Scope *scope, Workbench *bench, const Residual *source, Literal literal, Residual *result);
/* The source with the factor in this cell replaced. */
void residual_replace(Scope *scope, Workbench *bench, const Residual *source, uint32_t cell, Cell factor,
                      Residual *result);
/* If the factors fall into two parts that share no input, writes them, the smaller first, and returns how many of the
 * source's inputs that one has. Otherwise returns NO_INDEX. */
uint32_t residual_separate(Scope *scope, Workbench *bench, const Residual *source, Residual parts[2]);

#endif
