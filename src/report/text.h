/* A report as text, in the conventions of its field. */
#ifndef GATESAT_REPORT_TEXT_H
#define GATESAT_REPORT_TEXT_H

#include "report/report.h"

void text_of_answer(Scope *scope, const Report *report, Text *text);
/* The `v` lines of an entry's assignment. */
void text_of_assignment(Scope *scope, const Style *style, const json_t *entry, Text *text);
/* Comment lines: the engine, the plan and the time. */
void text_of_remarks(Scope *scope, const Report *report, Text *text);
void text_of_statistics(Scope *scope, const Report *report, Text *text);

/* The exit code that the field's own tools give for this answer. */
int report_exit_code(const Report *report);

#endif
