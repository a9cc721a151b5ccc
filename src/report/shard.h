/* Shard results: marking one, and merging them. docs/long-runs.md describes the format. */
#ifndef GATESAT_REPORT_SHARD_H
#define GATESAT_REPORT_SHARD_H

#include "campaign/document.h"
#include "report/report.h"

/* Adds the "shard" object and the checksum, as the last step. */
void report_seal_shard(Report *report, const uint64_t shard[2], const char *fingerprint);

typedef struct {
    Document document;
    json_t *root;
} Part;

/* The report of the whole. Parts that are missing, repeated, unfinished or foreign fail with STATUS_INPUT. */
Report *report_merge(Scope *scope, const Part *parts, size_t count);

#endif
