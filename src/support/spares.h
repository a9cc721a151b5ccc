/* Integers that are taken and given back, so that few have to be allocated. */
#ifndef GATESAT_SUPPORT_SPARES_H
#define GATESAT_SUPPORT_SPARES_H

#include "support/array.h"
#include "support/integer.h"

typedef struct {
    Scope *scope;
    size_t limbs; /* that the scope is charged for each */
    ARRAY(mpz_ptr) idle;
} Spares;

void spares_refill(Spares *spares);

/* It has any value. */
static inline mpz_ptr spares_take(Spares *spares) {
    if (!spares->idle.count) spares_refill(spares);
    return ARRAY_POP(spares->idle);
}

static inline void spares_give(Spares *spares, mpz_ptr number) { ARRAY_PUSH(spares->scope, spares->idle, number); }

#endif
