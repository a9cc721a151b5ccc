/* A run in blocks of cubes, with checkpoints, as one shard, over several ranks, or all three. */
#ifndef GATESAT_CAMPAIGN_COORDINATOR_H
#define GATESAT_CAMPAIGN_COORDINATOR_H

#include "campaign/cluster.h"
#include "run/planner.h"
#include "run/request.h"

/* Answers the query, which is the request's or equal to it, or this shard's part. On rank 0, which also takes blocks
 * itself. Like an engine, it leaves what is proved in the answer when stopped. Sets *fingerprint first. */
void coordinator_run(Scope *scope, const Request *request, const Query *query, const Job *job, const Cluster *cluster,
                     Answer *answer, Plan *plan, const char **fingerprint);

#endif
