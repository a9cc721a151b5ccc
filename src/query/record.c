#include "query/record.h"

#include "support/parallel.h"

struct Record {
    const Query *query;
    const Job *job;
    mpz_srcptr ceiling;
    mpz_srcptr unit;
    _Atomic int64_t limit;
    atomic_uint_fast64_t version; /* of the incumbent that the limit reflects */
    pthread_mutex_t *lock;        /* guards the rest */
    Answer *answer;
    bool known;
    mpz_ptr best; /* the best value known to anyone */
    mpz_ptr value;
    mpz_ptr scratch;
};

Record *record_new(Scope *scope, const Query *query, const Job *job, Answer *answer, mpz_srcptr ceiling,
                   mpz_srcptr unit) {
    Record *record = NEW(scope, Record, 1);
    mpz_ptr numbers = integers_new(scope, 3);
    *record = (Record){query,  job,   ceiling, unit,        NO_COST_LIMIT, 0, parallel_mutex(scope),
                       answer, false, numbers, numbers + 1, numbers + 2};
    return record;
}

static void limit_of_best(const Record *record, mpz_ptr limit) {
    mpz_sub(limit, record->ceiling, record->best);
    if (!record->query->count_optima) mpz_sub_ui(limit, limit, 1);
    mpz_fdiv_q(limit, limit, record->unit);
}

static void learn(Record *record, mpz_srcptr value) {
    if (record->known && mpz_cmp(value, record->best) <= 0) return;
    record->known = true;
    mpz_set(record->best, value);
    limit_of_best(record, record->scratch);
    if (mpz_cmp_si(record->scratch, NO_COST_LIMIT) < 0) {
        record->limit = mpz_sgn(record->scratch) < 0 ? -1 : mpz_get_si(record->scratch);
    }
}

static void learn_from_others(Record *record) {
    uint64_t version = record->version;
    if (job_incumbent(record->job, &version, record->value)) learn(record, record->value);
    record->version = version;
}

int64_t record_limit(Record *record) {
    if (record->job->incumbent && record->job->incumbent->version != record->version) {
        pthread_mutex_lock(record->lock);
        learn_from_others(record);
        pthread_mutex_unlock(record->lock);
    }
    return record->limit;
}

bool record_exact_limit(Record *record, mpz_ptr limit) {
    pthread_mutex_lock(record->lock);
    learn_from_others(record);
    if (record->answer->found) learn(record, record->answer->best);
    const bool known = record->known;
    if (known) limit_of_best(record, limit);
    pthread_mutex_unlock(record->lock);
    return known;
}

void record_offer(Record *record, int64_t cost, const uint8_t *assignment, uint32_t doublings) {
    if (cost > record->limit) return;
    pthread_mutex_lock(record->lock);
    mpz_mul_si(record->value, record->unit, -cost);
    mpz_add(record->value, record->value, record->ceiling);
    mpz_set_ui(record->scratch, 0);
    if (record->query->count_optima && doublings != UNCOUNTED) mpz_setbit(record->scratch, doublings);
    if (answer_offer(record->answer, record->query, record->value, assignment, record->scratch)) {
        job_improve(record->job, record->value);
        learn(record, record->value);
    }
    pthread_mutex_unlock(record->lock);
}
