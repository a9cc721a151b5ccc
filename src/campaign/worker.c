#include "campaign/worker.h"

#include "campaign/answer_json.h"
#include "campaign/fingerprint.h"
#include "campaign/labour.h"

#define LISTENING_PERIOD 0.02

typedef struct {
    const Cluster *cluster;
    Labourer labourer;
    uint8_t *cube;
    bool has_cube;
    bool dismissed;
    uint64_t bound_version;
} Worker;

static void exchange_messages(Scope *scope, void *context) {
    Worker *worker = context;
    const Document document = {scope_open(scope), "a message from rank 0"};
    uint32_t rank = 0;
    json_t *message = NULL;
    while (!worker->dismissed && cluster_receive(&document, worker->cluster, &worker->labourer.job, &rank, &message)) {
        const json_t *cube = json_object_get(message, "cube");
        if (cube) values_read(&document, cube, worker->cube, worker->labourer.query->circuit->inputs.count, VALUE_FREE);
        worker->has_cube |= cube != NULL;
        worker->dismissed = !message || json_object_get(message, "stop");
    }
    if (worker->dismissed && worker->labourer.running) scope_request_stop(worker->labourer.running);
    const json_t *bound = cluster_new_bound(document.scope, &worker->labourer.job, &worker->bound_version);
    if (bound) cluster_send(document.scope, worker->cluster, 0, bound);
    scope_close(document.scope);
}

static void answer_cube(Scope *scope, Worker *worker) {
    worker->has_cube = false;
    const Labour result = labour(scope, &worker->labourer, worker->cube, 0);
    const bool finished = result.failure.status == STATUS_OK;
    if (result.answer) {
        json_t *message = json_owned(scope, json_object());
        answer_write(scope, result.answer, worker->labourer.query,
                     json_put(scope, message, finished ? "answer" : "offer", json_object()));
        json_put(scope, message, "seconds", json_real(result.seconds));
        cluster_send(scope, worker->cluster, 0, message);
    }
    if (!finished && !worker->dismissed) scope_raise(scope, &result.failure);
}

void worker_serve(Scope *scope, const Request *request, const Query *query, const Job *job, const Cluster *cluster) {
    Worker worker = {.cluster = cluster, .labourer = labourer_new(query, job, options_engine(request->options))};
    worker.cube = NEW(scope, uint8_t, query->circuit->inputs.count);
    worker.labourer.tick = exchange_messages;
    worker.labourer.period = LISTENING_PERIOD;
    worker.labourer.context = &worker;
    json_t *greeting = json_owned(scope, json_object());
    json_put(scope, greeting, "fingerprint", json_string(fingerprint_request(scope, request, &(Division){.depth = 0})));
    cluster_send(scope, cluster, 0, greeting);
    for (exchange_messages(scope, &worker); !worker.dismissed; exchange_messages(scope, &worker)) {
        scope_poll(scope);
        Scope *inner = scope_open(scope);
        if (worker.has_cube) {
            answer_cube(inner, &worker);
        } else {
            cluster_rest();
        }
        scope_close(inner);
    }
}
