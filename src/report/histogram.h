/* Pictures and tables of a spectrum, or of the errors that `compare --numeric` found. */
#ifndef GATESAT_REPORT_HISTOGRAM_H
#define GATESAT_REPORT_HISTOGRAM_H

#include "report/report.h"

/* Each returns false, writing nothing, if the report has nothing of the kind. */

/* Comment lines with bars, for a terminal. */
bool histogram_text(Scope *scope, const Report *report, Text *text);
bool histogram_svg(Scope *scope, const Report *report, Text *text);
/* Every value with its exact count; for `count`, every output. */
bool histogram_csv(Scope *scope, const Report *report, Text *text);

#endif
