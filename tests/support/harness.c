#include "tests/support/harness.h"

#include <stdlib.h>
#include <string.h>

void harness_run(void (*body)(Scope *, void *)) {
    Scope *scope = scope_create((Limits){.memory = (size_t)2 << 30});
    assert_non_null(scope);
    scope_attempt(scope, body, NULL);
    const Failure failure = *scope_failure(scope);
    scope_close(scope);
    if (failure.status != STATUS_OK) fail_msg("unexpected failure: %s", failure.message);
}

uint32_t harness_rounds(uint32_t usual) {
    const char *scale = getenv("GATESAT_TEST_SCALE");
    return scale ? (uint32_t)(usual * strtod(scale, NULL)) : usual;
}

void assert_integer_equal(mpz_srcptr actual, mpz_srcptr expected) {
    if (mpz_cmp(actual, expected) == 0) return;
    gmp_fprintf(stderr, "got %Zd, expected %Zd\n", actual, expected);
    fail();
}

void assert_fails(Scope *scope, void (*body)(Scope *, void *), void *argument, Status status, const char *text) {
    Scope *inner = scope_open(scope);
    assert_int_equal(scope_attempt(inner, body, argument), status);
    const char *message = scope_failure(inner)->message;
    if (!strstr(message, text)) fail_msg("\"%s\" does not contain \"%s\"", message, text);
    scope_close(inner);
}
