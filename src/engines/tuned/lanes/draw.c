#include "engines/tuned/lanes/draw.h"

/* Counting is faster than marking, and most blocks hold no pick. */
void draw_in_block(Block *block, Picks *picks, uint64_t *points) {
    uint64_t count = 0;
    block_count(block, &count);
    Picks inside = picks_take(picks, count);
    const uint64_t *mask = inside.count ? block_solutions(block, 0) : NULL;
    for (uint64_t word = 0; inside.count; word++) {
        if (!mask[word]) continue;
        const Picks here = picks_take(&inside, (uint32_t)__builtin_popcountll(mask[word]));
        for (uint32_t i = 0; i < here.count; i++) {
            points[here.items[i].sample] =
                block_first_point(block) + word * WORD_LANES + bit_of_rank(mask + word, (uint64_t)picks_rank(&here, i));
        }
    }
}

void draw_in_subcube(uint64_t first_point, uint32_t position, Picks *picks, uint64_t *points) {
    const Picks here = picks_take(picks, (uint64_t)1 << position);
    for (uint32_t i = 0; i < here.count; i++)
        points[here.items[i].sample] = first_point + (uint64_t)picks_rank(&here, i);
}

void draw_assignments(Scope *scope, const LanePlan *plan, const uint64_t *points, Random *random,
                      const Samples *samples) {
    const uint32_t *positions = plan->arrangement.positions;
    uint8_t *assignment = NEW(scope, uint8_t, samples->inputs);
    samples_toss(samples, NULL, random);
    for (uint32_t sample = 0; sample < samples->count; sample++) {
        if (sample % GROUP_SAMPLES == 0) scope_poll(scope);
        const uint64_t point = plan->symmetric && random_below(random, 2) ? ~points[sample] : points[sample];
        samples_get(samples, sample, assignment);
        for (uint32_t i = 0; i < samples->inputs; i++) {
            if (positions[i] != NO_INDEX) assignment[i] = point >> positions[i] & 1;
        }
        samples_put(samples, sample, assignment);
    }
}
