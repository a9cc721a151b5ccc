#include "support/spares.h"

enum { AT_ONCE = 32, BYTES_PER_ALLOCATION = 32 };

void spares_refill(Spares *spares) {
    const size_t bytes = spares->limbs * sizeof(mp_limb_t) + BYTES_PER_ALLOCATION;
    if (!scope_try_charge(spares->scope, AT_ONCE * bytes)) scope_fail_for_memory(spares->scope);
    mpz_ptr fresh = integers_new(spares->scope, AT_ONCE);
    for (uint32_t i = 0; i < AT_ONCE; i++) spares_give(spares, fresh + i);
}
