#include "campaign/answer_json.h"

#include <string.h>

#define VALUE_LETTERS "01-"

json_t *values_write(Scope *scope, const uint8_t *values, size_t count) {
    char *letters = NEW(scope, char, count + 1);
    for (size_t i = 0; i < count; i++) letters[i] = VALUE_LETTERS[values[i]];
    json_t *text = json_string_nocheck(letters);
    scope_release(letters);
    return text;
}

void values_read(const Document *document, const json_t *text, uint8_t *values, size_t count, uint8_t highest) {
    const char *letters = json_string_value(text);
    if (!letters || strlen(letters) != count ||
        strspn(letters, highest == VALUE_FREE ? VALUE_LETTERS : "01") != count) {
        document_damaged(document, "an assignment does not fit the circuit");
    }
    for (size_t i = 0; i < count; i++) values[i] = letters[i] == '-' ? VALUE_FREE : letters[i] == '1';
}

static void write_integers(Scope *scope, json_t *array, mpz_srcptr integers, size_t count) {
    for (size_t i = 0; i < count; i++) json_push(scope, array, json_decimal(integers + i));
}

static void read_integers(const Document *document, const json_t *array, mpz_ptr integers, size_t count) {
    if (!json_is_array(array) || json_array_size(array) != count)
        document_damaged(document, "a list has the wrong length");
    for (size_t i = 0; i < count; i++) document_integer(document, json_array_get(array, i), integers + i);
}

void answer_write(Scope *scope, const Answer *answer, const Query *query, json_t *object) {
    write_integers(scope, json_put(scope, object, "counts", json_array()), answer->counts, answer->count_length);
    write_integers(scope, json_put(scope, object, "decided", json_array()), answer->decided, answer->count_length);
    if (answer->found) {
        json_put(scope, object, "best", json_decimal(answer->best));
        json_put(scope, object, "assignment", values_write(scope, answer->assignment, query->circuit->inputs.count));
    }
    if (!answer->spectrum) return;
    json_t *entries = json_put(scope, object, "spectrum", json_array());
    mpz_ptr pair = integers_new(scope, 2);
    for (size_t i = 0; i < spectrum_size(answer->spectrum); i++) {
        spectrum_entry(answer->spectrum, i, pair, pair + 1);
        write_integers(scope, json_push(scope, entries, json_array()), pair, 2);
    }
}

static void read_spectrum(const Document *document, const json_t *entries, const Circuit *circuit, Spectrum *spectrum) {
    mpz_ptr value = integers_new(document->scope, 2), count = value + 1;
    for (size_t i = 0; i < json_array_size(entries); i++) {
        read_integers(document, json_array_get(entries, i), value, 2);
        if (mpz_cmp(value, circuit->objective->lowest) < 0 || mpz_cmp(value, circuit->objective->highest) > 0 ||
            mpz_sgn(count) <= 0 || mpz_sizeinbase(count, 2) > circuit->inputs.count + 1) {
            document_damaged(document, "the spectrum does not fit the objective");
        }
        spectrum_add(document->scope, spectrum, value, count);
    }
}

Answer *answer_read(const Document *document, const json_t *object, const Query *query) {
    Answer *answer = answer_new(document->scope, query);
    read_integers(document, json_object_get(object, "counts"), answer->counts, answer->count_length);
    read_integers(document, json_object_get(object, "decided"), answer->decided, answer->count_length);
    const json_t *assignment = json_object_get(object, "assignment");
    if (assignment) {
        answer->found = true;
        document_integer(document, json_object_get(object, "best"), answer->best);
        values_read(document, assignment, answer->assignment, query->circuit->inputs.count, 1);
        if (!answer_is_confirmed(document->scope, answer, query))
            document_damaged(document, "its assignment fails the check");
    }
    if (answer->spectrum)
        read_spectrum(document, document_member(document, object, "spectrum", JSON_ARRAY), query->circuit,
                      answer->spectrum);
    return answer;
}
