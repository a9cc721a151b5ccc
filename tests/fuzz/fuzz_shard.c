/* Any bytes, one shard result to a line, must give a report that can be shown in every form, or an error. */
#include "stored.h"

#include "report/histogram.h"
#include "report/shard.h"
#include "report/text.h"

#include <string.h>

static void merge_lines(Scope *scope, void *argument) {
    Bytes rest = *(const Bytes *)argument;
    ARRAY(Part) parts = {0};
    while (rest.size) {
        const uint8_t *end = memchr(rest.data, '\n', rest.size);
        const size_t length = end ? (size_t)(end - rest.data) + 1 : rest.size;
        const Document document = {scope, "data"};
        json_t *root = parse_and_reseal(&document, (Bytes){rest.data, length});
        ARRAY_PUSH(scope, parts, (Part){document, root});
        rest = (Bytes){rest.data + length, rest.size - length};
    }
    const Report *report = report_merge(scope, parts.items, parts.count);
    Text text = {0};
    json_write(scope, report->root, &text);
    text_of_answer(scope, report, &text);
    text_of_remarks(scope, report, &text);
    histogram_text(scope, report, &text);
    histogram_svg(scope, report, &text);
    histogram_csv(scope, report, &text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) { return try_bytes(merge_lines, (Bytes){data, size}); }
