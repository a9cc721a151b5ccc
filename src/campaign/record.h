/* Reading JSON that may be damaged: checkpoints, shard results and messages between ranks. */
#ifndef GATESAT_CAMPAIGN_RECORD_H
#define GATESAT_CAMPAIGN_RECORD_H

#include "support/json.h"

/* Every function fails with STATUS_INPUT and "NAME:LINE: cause" on a value that is missing or of the wrong kind. */
typedef struct {
    Scope *scope;
    const char *name;
} Record;

/* The object belongs to the record's scope. */
json_t *record_parse(const Record *record, const void *bytes, size_t size);
json_t *record_read_file(const Record *record);
/* Checks the "format" and "version" in `header`, and then the "checksum" of the whole. */
void record_check_seal(const Record *record, json_t *whole, const json_t *header, const char *format);
/* Adds them. The header must already be part of the whole, or be the whole, and nothing may be added later. */
void record_seal(Scope *scope, json_t *whole, json_t *header, const char *format);
_Noreturn void record_damaged(const Record *record, const char *what);

json_t *record_member(const Record *record, const json_t *object, const char *key, json_type type);
const char *record_text(const Record *record, const json_t *object, const char *key);
bool record_flag(const Record *record, const json_t *object, const char *key);
/* A JSON integer from 0 to `most`. */
uint64_t record_number(const Record *record, const json_t *value, uint64_t most);
/* These read strings. */
void record_integer(const Record *record, const json_t *value, mpz_ptr integer);
void record_fraction(const Record *record, const json_t *value, mpq_ptr fraction);

#endif
