/* cmocka with scopes: SCOPED_TEST(name) { ... } has a `scope`, and fails the test if anything unwinds. */
#ifndef GATESAT_TESTS_HARNESS_H
#define GATESAT_TESTS_HARNESS_H

#include "support/integer.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

void harness_run(void (*body)(Scope *, void *));

#define SCOPED_TEST(name)                                                                                              \
    static void name##_body(Scope *scope, void *unused);                                                               \
    static void name(void **state) {                                                                                   \
        (void)state;                                                                                                   \
        harness_run(name##_body);                                                                                      \
    }                                                                                                                  \
    static void name##_body(Scope *scope, __attribute__((unused)) void *unused)

/* The number of random rounds: `usual`, times the environment's GATESAT_TEST_SCALE for a longer run. */
uint32_t harness_rounds(uint32_t usual);

void assert_integer_equal(mpz_srcptr actual, mpz_srcptr expected);
/* Runs body, which must fail with this status and a message that contains this text. */
void assert_fails(Scope *scope, void (*body)(Scope *, void *), void *argument, Status status, const char *text);

#endif
