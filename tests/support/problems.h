/* Small problems as one line of text, so that a test can say all that a file means. */
#ifndef GATESAT_TESTS_PROBLEMS_H
#define GATESAT_TESTS_PROBLEMS_H

#include "formats/format.h"

/* As in "a b:1 c* d(1/4,3/4) | y=0110... | max 0 3 ...". An input has its level after a colon, a star if it is shown,
 * and the weights of false and true. Truth tables and objective values are listed with the first input changing
 * fastest. "free" marks an objective that the output does not constrain. */
const char *describe_problem(Scope *scope, const Problem *problem);
/* Reads text, with NULL for the default options. */
Problem *read_text(Scope *scope, const char *name, const char *text, const ReadOptions *options);
void assert_reads_as(Scope *scope, const char *name, const char *text, const ReadOptions *options, const char *meaning);
/* Reading must fail with STATUS_INPUT, within a few MiB, and the message must contain this text. */
void assert_bytes_rejected(Scope *scope, const char *name, const void *bytes, size_t size, const ReadOptions *options,
                           const char *message);
void assert_rejected(Scope *scope, const char *name, const char *text, const char *message);
/* Whether any of the reader's notes contains the text. */
bool has_note(const Problem *problem, const char *text);
/* The truth of a problem's output under its quantifiers, by brute force. */
bool problem_is_true(Scope *scope, const Problem *problem);

#endif
