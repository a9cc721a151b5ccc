/* Jansson with scopes: a NULL from any of its constructors becomes a failure. */
#ifndef GATESAT_SUPPORT_JSON_H
#define GATESAT_SUPPORT_JSON_H

#include "support/integer.h"
#include "support/text.h"

#include <jansson.h>

/* Makes the scope the owner of a new value, and returns it. */
json_t *json_owned(Scope *scope, json_t *value);
/* These hand a new value to its container, and return it. */
json_t *json_put(Scope *scope, json_t *object, const char *key, json_t *value);
json_t *json_push(Scope *scope, json_t *array, json_t *value);
/* An integer as a decimal string; NULL if memory is short. */
json_t *json_decimal(mpz_srcptr value);
/* Appends the value, on one line. */
void json_write(Scope *scope, const json_t *value, Text *text);

#endif
