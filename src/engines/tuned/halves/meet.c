#include "engines/tuned/halves/meet.h"

#include "engines/tuned/halves/window.h"
#include "support/parallel.h"

#include <string.h>

/* Keys crowd in the middle of their range, so it is cut into many more segments than there are threads. */
enum { SEGMENTS_PER_THREAD = 64, FEWEST_SEGMENT_ROWS = 1 << 17, POLL_ROWS = 1 << 14 };

/* The work is shared out by cubes of the fixed inputs, or if there are none by segments of the keys. */
typedef struct {
    const Question *question;
    const Job *job;
    size_t number, total;
    atomic_uint_fast64_t next_cube;
    atomic_bool settled;
    pthread_mutex_t *lock; /* guards the outcome */
    Outcome outcome;
} Meeting;

typedef struct {
    Meeting *meeting;
    uint64_t cube;
    Pairing pairing;
    mpz_ptr start, end; /* of the keys at which pairs have to be looked for */
    bool counts_rest;   /* whether the right rows past the end are still to be counted */
    uint64_t segments;
    atomic_uint_fast64_t next_segment;
} Sweep;

static void report_progress(const Meeting *meeting, double share) {
    job_progress(meeting->job, ((double)meeting->number + share) / (double)meeting->total);
}

/* No right row below all left rows has a partner, and one above them all has every one. If any pair will do and keys
 * need not be equal, the highest right row is the one to try. */
static void find_key_range(Scope *scope, Sweep *sweep) {
    const Pairing *pairing = &sweep->pairing;
    const Goal goal = sweep->meeting->question->goal;
    mpz_srcptr lowest_left = side_extreme_key(scope, &pairing->left, pairing->shape, false);
    mpz_srcptr highest_left = side_extreme_key(scope, &pairing->left, pairing->shape, true);
    mpz_srcptr first_right =
        side_extreme_key(scope, &pairing->right, pairing->shape, goal == GOAL_ANY && !pairing->equality);
    mpz_srcptr highest_right = side_extreme_key(scope, &pairing->right, pairing->shape, true);
    const bool rest_is_simple = pairing->equality || (goal == GOAL_COUNT && !pairing->shape.load);
    const bool ends_early = rest_is_simple && mpz_cmp(highest_left, highest_right) < 0;
    sweep->counts_rest = ends_early && !pairing->equality;
    mpz_set(sweep->start, mpz_cmp(lowest_left, first_right) > 0 ? lowest_left : first_right);
    mpz_add_ui(sweep->end, ends_early ? highest_left : highest_right, 1);
    if (mpz_cmp(sweep->start, sweep->end) > 0) mpz_set(sweep->start, sweep->end);
}

static void segment_start(const Sweep *sweep, uint64_t segment, mpz_ptr start) {
    mpz_sub(start, sweep->end, sweep->start);
    mpz_mul_ui(start, start, segment);
    mpz_fdiv_q_ui(start, start, sweep->segments);
    mpz_add(start, start, sweep->start);
}

/* Above 0 if this profit is better than the outcome's, and 0 if it is the same. */
static int compare_profit(const Outcome *outcome, mpz_srcptr profit) {
    return mpz_sgn(outcome->count) ? mpz_cmp(profit, outcome->profit) : 1;
}

static void report_finding(Scope *scope, const Sweep *sweep, const Finding *finding) {
    Meeting *meeting = sweep->meeting;
    Outcome *outcome = &meeting->outcome;
    const uint32_t inputs = meeting->question->constraints->input_count;
    mpz_ptr profit = integers_new(scope, 2), pairs = profit + 1;
    uint8_t *assignment = NEW(scope, uint8_t, inputs);
    wide_to_integer(profit, finding->profit, profit_limbs(sweep->pairing.shape));
    wide_to_integer(pairs, finding->pairs, LENGTH_OF(finding->pairs));
    pthread_mutex_lock(meeting->lock);
    const bool may_be_best = compare_profit(outcome, profit) > 0;
    pthread_mutex_unlock(meeting->lock);
    if (may_be_best && meeting->question->goal != GOAL_COUNT) {
        pairing_explain(scope, meeting->question, sweep->cube, &sweep->pairing, finding->right_row,
                        finding->partner_profit, assignment);
    }
    pthread_mutex_lock(meeting->lock);
    const int order = compare_profit(outcome, profit);
    if (order > 0) {
        mpz_set_ui(outcome->count, 0);
        mpz_set(outcome->profit, profit);
        memcpy(outcome->assignment, assignment, inputs);
    }
    if (order >= 0) mpz_add(outcome->count, outcome->count, pairs);
    pthread_mutex_unlock(meeting->lock);
}

/* Adds each row's credit to the inputs that are 1 in its assignments. */
static void credit_inputs(Scope *scope, const Sweep *sweep, Group group, const List *list, const Rank *credits,
                          Rank *by_place) {
    const Question *question = sweep->meeting->question;
    const List points = list_points(scope, question, sweep->cube, group, sweep->meeting->job->simd);
    const RowShape shape = question_shape(question);
    for (size_t row = 0, next = 0; row < list->count; row++) {
        if (row % POLL_ROWS == 0) scope_poll(scope);
        for (uint64_t left = row_assignments(list, row, sweep->pairing.shape); left; left--) {
            for (uint64_t bits = *row_at(&points, next++, shape); bits && credits[row]; bits &= bits - 1)
                by_place[__builtin_ctzll(bits)] += credits[row];
        }
    }
    scope_release(points.rows);
}

static void report_credits(Scope *scope, const Sweep *sweep, const Credits *credits, Rank pairs) {
    Meeting *meeting = sweep->meeting;
    const Split *split = meeting->question->split;
    const Side *side = &sweep->pairing.right;
    Rank shares[GROUP_COUNT][64] = {{0}};
    credit_inputs(scope, sweep, GROUP_RIGHT_SHORT, &side->short_list, credits->by_short, shares[GROUP_RIGHT_SHORT]);
    credit_inputs(scope, sweep, GROUP_RIGHT_LONG, &side->long_list, credits->by_long, shares[GROUP_RIGHT_LONG]);
    for (uint64_t bits = sweep->cube; bits; bits &= bits - 1) shares[GROUP_FIXED][__builtin_ctzll(bits)] = pairs;
    pthread_mutex_lock(meeting->lock);
    for (uint32_t i = 0; i < meeting->question->constraints->input_count; i++) {
        if (split->groups[i] != GROUP_UNUSED)
            meeting->outcome.marginals[i] += shares[split->groups[i]][split->places[i]];
    }
    pthread_mutex_unlock(meeting->lock);
}

static void sweep_segments(Scope *scope, uint32_t worker, void *shared) {
    Sweep *sweep = shared;
    Meeting *meeting = sweep->meeting;
    Window *window = window_new(scope, &sweep->pairing, meeting->question->goal);
    const Finding *finding = window_finding(window);
    mpz_ptr start = integers_new(scope, 2), end = start + 1;
    Credits credits = {NULL, NULL, NULL};
    if (meeting->question->marginals) {
        credits.by_short = NEW(scope, Rank, sweep->pairing.right.short_list.count);
        credits.by_long = NEW(scope, Rank, sweep->pairing.right.long_list.count);
        window_credit(window, &credits);
    }
    if (worker == 0 && sweep->counts_rest) window_count_rest(window, sweep->end);
    for (uint64_t turn; !meeting->settled && (turn = sweep->next_segment++) < sweep->segments;) {
        /* From the middle outwards: solutions are likeliest there, and the short segments come last. */
        const uint64_t middle = sweep->segments / 2, segment = turn % 2 ? middle - 1 - turn / 2 : middle + turn / 2;
        segment_start(sweep, segment, start);
        segment_start(sweep, segment + 1, end);
        window_sweep(window, start, end);
        if (meeting->question->goal == GOAL_ANY && finding_pairs(finding)) meeting->settled = true;
        if (sweep->segments > 1) report_progress(meeting, (double)turn / (double)sweep->segments);
    }
    if (!finding_pairs(finding)) return;
    report_finding(scope, sweep, finding);
    if (meeting->question->marginals) report_credits(scope, sweep, &credits, finding_pairs(finding));
}

static void meet_in_cube(Scope *scope, Meeting *meeting, uint64_t cube, uint32_t threads) {
    Sweep sweep = {.meeting = meeting, .cube = cube, .start = integers_new(scope, 1), .end = integers_new(scope, 1)};
    sweep.pairing = pairing_new(scope, meeting->question, cube, meeting->job->simd);
    const uint64_t left = side_rows(&sweep.pairing.left), right = side_rows(&sweep.pairing.right);
    if (!left || !right) return;
    find_key_range(scope, &sweep);
    const uint64_t most = meeting->question->split->sizes[GROUP_FIXED] ? 1 : (uint64_t)threads * SEGMENTS_PER_THREAD;
    sweep.segments = MINIMUM(most, 1 + (left + right) / FEWEST_SEGMENT_ROWS);
    parallel_run(scope, (uint32_t)MINIMUM(threads, sweep.segments), sweep_segments, &sweep);
}

static void meet_in_cubes(Scope *scope, uint32_t worker, void *shared) {
    (void)worker;
    Meeting *meeting = shared;
    const uint64_t cubes = (uint64_t)1 << meeting->question->split->sizes[GROUP_FIXED];
    for (uint64_t cube; !meeting->settled && (cube = meeting->next_cube++) < cubes;) {
        Scope *inner = scope_open(scope);
        meet_in_cube(inner, meeting, cube, cubes == 1 ? meeting->job->threads : 1);
        scope_close(inner);
        report_progress(meeting, (double)(cube + 1) / (double)cubes);
    }
}

Outcome meet(Scope *scope, const Question *question, const Job *job, size_t number, size_t total) {
    Meeting meeting = {
        .question = question, .job = job, .number = number, .total = total, .lock = parallel_mutex(scope)};
    const uint32_t inputs = question->constraints->input_count;
    meeting.outcome = (Outcome){integers_new(scope, 1), integers_new(scope, 1), NEW(scope, uint8_t, inputs),
                                question->marginals ? NEW(scope, Rank, inputs) : NULL};
    const uint64_t cubes = (uint64_t)1 << question->split->sizes[GROUP_FIXED];
    parallel_run(scope, (uint32_t)MINIMUM(job->threads, cubes), meet_in_cubes, &meeting);
    return meeting.outcome;
}
