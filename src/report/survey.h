/* The commands that search nothing. Each fills both the JSON and the text of a new report. */
#ifndef GATESAT_REPORT_SURVEY_H
#define GATESAT_REPORT_SURVEY_H

#include "report/report.h"
#include "run/options.h"

/* Work in `scope` may be stopped; the report has a scope of its own. */
void survey_info(Scope *scope, Report *report, const Problem *problem, const Options *options);
/* `bits` holds a 0 or 1 for each input. */
void survey_evaluate(Scope *scope, Report *report, const Problem *problem, const Options *options, const char *bits);
void survey_decompose(Scope *scope, Report *report, const Problem *problem, const Options *options);
void survey_decompose_graph(Scope *scope, Report *report, const char *path, const Options *options);
void survey_engines(Report *report);

#endif
