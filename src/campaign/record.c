#include "campaign/record.h"

#include "campaign/fingerprint.h"
#include "formats/encoding.h"
#include "formats/fraction.h"
#include "support/file.h"

#include <string.h>

enum { FORMAT_VERSION = 1, PARSED_BYTES_PER_BYTE = 12 };

json_t *record_parse(const Record *record, const void *bytes, size_t size) {
    if (!scope_try_charge(record->scope, PARSED_BYTES_PER_BYTE * size)) scope_fail_for_memory(record->scope);
    json_error_t error;
    json_t *value = json_loadb(size ? bytes : "", size, JSON_REJECT_DUPLICATES, &error);
    if (!value) {
        scope_fail(record->scope, STATUS_INPUT, "%s:%d: damaged, or not JSON: %s", record->name, MAXIMUM(error.line, 1),
                   error.text);
    }
    json_owned(record->scope, value);
    if (!json_is_object(value)) record_damaged(record, "it is not a JSON object");
    return value;
}

json_t *record_read_file(const Record *record) {
    /* A shell on Windows may have redirected a shard's output as UTF-16. */
    const Text text =
        encoding_clean(record->scope, encoding_narrow(record->scope, file_read(record->scope, record->name)));
    json_t *value = record_parse(record, text.items, text.count);
    scope_release(text.items);
    return value;
}

void record_damaged(const Record *record, const char *what) {
    scope_fail(record->scope, STATUS_INPUT, "%s:1: damaged: %s", record->name, what);
}

void record_check_seal(const Record *record, json_t *whole, const json_t *header, const char *format) {
    const char *found = json_string_value(json_object_get(header, "format"));
    if (!found || strcmp(found, format) != 0)
        scope_fail(record->scope, STATUS_INPUT, "%s:1: not a %s", record->name, format);
    const uint64_t version = record_number(record, json_object_get(header, "version"), INT32_MAX);
    if (version != FORMAT_VERSION) {
        scope_fail(record->scope, STATUS_INPUT, "%s:1: format version %u is damaged or from a later release",
                   record->name, (uint32_t)version);
    }
    if (strcmp(record_text(record, whole, "checksum"), fingerprint_json(record->scope, whole)) != 0) {
        record_damaged(record, "the checksum does not match");
    }
}

void record_seal(Scope *scope, json_t *whole, json_t *header, const char *format) {
    json_put(scope, header, "format", json_string(format));
    json_put(scope, header, "version", json_integer(FORMAT_VERSION));
    json_put(scope, whole, "checksum", json_string(fingerprint_json(scope, whole)));
}

json_t *record_member(const Record *record, const json_t *object, const char *key, json_type type) {
    json_t *value = json_object_get(object, key);
    if (!value || json_typeof(value) != type)
        record_damaged(record, text_format(record->scope, "\"%s\" is missing or wrong", key));
    return value;
}

const char *record_text(const Record *record, const json_t *object, const char *key) {
    return json_string_value(record_member(record, object, key, JSON_STRING));
}

bool record_flag(const Record *record, const json_t *object, const char *key) {
    if (json_is_true(json_object_get(object, key))) return true;
    record_member(record, object, key, JSON_FALSE);
    return false;
}

uint64_t record_number(const Record *record, const json_t *value, uint64_t most) {
    const json_int_t number = json_integer_value(value);
    if (!json_is_integer(value) || number < 0 || (uint64_t)number > most)
        record_damaged(record, "a number is out of range");
    return (uint64_t)number;
}

void record_integer(const Record *record, const json_t *value, mpz_ptr integer) {
    if (!json_is_string(value) || mpz_set_str(integer, json_string_value(value), 10))
        record_damaged(record, "a number is malformed");
}

void record_fraction(const Record *record, const json_t *value, mpq_ptr fraction) {
    if (!json_is_string(value) ||
        !fraction_parse(record->scope, json_string_value(value), json_string_length(value), fraction)) {
        record_damaged(record, "a number is malformed");
    }
}
