#include "tests/support/branching.h"

#include "engines/table.h"
#include "tests/support/harness.h"

const char *const elimination_engines[] = {"nurk", "savinov", "unique"};
static const Setting settings[] = {{"assume-unique", 1, NULL}, {"no-kernel", 1, NULL}};

Job branching_job(Scope *scope, uint32_t threads) {
    Job job = test_job(scope, threads);
    job.settings = settings;
    job.setting_count = LENGTH_OF(settings);
    return job;
}

bool solve_within_bound(Scope *scope, const char *engine, const Circuit *circuit, const Job *job) {
    const Query query = {.kind = QUERY_SOLVE, .circuit = circuit};
    Answer *answer = answer_new(scope, &query);
    job->ask(scope, engine, &query, job, answer);
    assert_true(test_statistic(job, "shortfalls") == 0);
    assert_true(log2(test_statistic(job, "leaves")) <= test_statistic(job, "log2_bound"));
    return answer->found;
}

uint64_t count_plainly(Scope *scope, const Circuit *circuit) {
    return mpz_get_ui(reference_answer(scope, &(Query){.kind = QUERY_COUNT, .circuit = circuit})->counts);
}

void assert_eliminations_right(Scope *scope, const Circuit *circuit, uint64_t solutions, uint32_t threads) {
    for (size_t i = 0; i < ELIMINATION_ENGINES; i++) {
        const Job job = branching_job(scope, threads);
        const bool found = solve_within_bound(scope, elimination_engines[i], circuit, &job);
        if (solutions <= 1 || !engine_find(elimination_engines[i])->assumes_unique)
            assert_int_equal(found, solutions > 0);
    }
}
