/* A rank other than 0: it answers the cubes that it is sent. */
#ifndef GATESAT_CAMPAIGN_WORKER_H
#define GATESAT_CAMPAIGN_WORKER_H

#include "campaign/cluster.h"
#include "run/request.h"

/* Returns when the coordinator says stop or leaves. */
void worker_serve(Scope *scope, const Request *request, const Query *query, const Job *job, const Cluster *cluster);

#endif
