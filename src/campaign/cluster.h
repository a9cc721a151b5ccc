/* Messages between the ranks of a distributed run. The library has no network code: the caller brings the transport.
 *
 * Each message is a JSON object. A worker sends {fingerprint} once and then, after each block, {answer, seconds};
 * either asks for work. The coordinator, rank 0, sends {cube} or {stop}. Both send {bound} when their incumbent rises,
 * and a stopped worker sends its best assignment as {offer}.
 */
#ifndef GATESAT_CAMPAIGN_CLUSTER_H
#define GATESAT_CAMPAIGN_CLUSTER_H

#include "campaign/document.h"
#include "query/job.h"

/* See gatesat_cluster in gatesat.h for the contract. */
typedef struct {
    uint32_t rank;
    uint32_t size;
    bool (*send)(void *context, uint32_t rank, const void *bytes, size_t size);
    bool (*receive)(void *context, uint32_t *rank, const void **bytes, size_t *size);
    void *context;
} Cluster;

void cluster_send(Scope *scope, const Cluster *cluster, uint32_t rank, const json_t *message);
/* Returns false if nothing has arrived. *message is NULL when that rank has left. A bound in it goes to the job. */
bool cluster_receive(const Document *document, const Cluster *cluster, const Job *job, uint32_t *rank,
                     json_t **message);
/* A {bound} message if the job's incumbent has changed since *version; otherwise NULL. */
json_t *cluster_new_bound(Scope *scope, const Job *job, uint64_t *version);
/* A short sleep between two looks for messages. */
void cluster_rest(void);

#endif
