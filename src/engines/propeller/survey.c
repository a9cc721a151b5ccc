#include "engines/propeller/survey.h"

#include <string.h>

/* The sampled assignments are the parents. Pattern c * SURVEY_SAMPLE + p is child c of parent p. */
typedef struct {
    uint32_t pattern; /* the first with this signature */
    uint32_t last_parent;
    uint32_t parents;
} Class;

typedef ARRAY(Class) Classes;

typedef struct {
    const Signer *signer;
    const Classes *classes;
    const uint64_t *key;
} ClassKey;

Survey survey_begin(Scope *scope, const GateTree *subject, const uint32_t *order, Simd simd, uint64_t seed) {
    Survey survey = {
        .subject = subject, .order = order, .simd = simd, .random = {seed}, .sample_size = 1, .signatures = 1};
    survey.sample = scope_allocate(scope, circuit_input_count(subject->circuit), sizeof *survey.sample);
    return survey;
}

static void sign_children(const Survey *survey, Signer *signer, uint32_t step) {
    for (uint32_t place = 0; place < survey->depth + step; place++) {
        uint64_t *words = simulator_input(signer->simulator, survey->order[place]);
        for (uint32_t child = 0; child < 1U << step; child++, words += SURVEY_WORDS) {
            if (place < survey->depth)
                memcpy(words, survey->sample[place], sizeof *survey->sample);
            else
                memset(words, child >> (place - survey->depth) & 1 ? 0xFF : 0, sizeof *survey->sample);
        }
    }
    signer_run(signer, (uint32_t)SURVEY_WORDS << step);
}

static const uint64_t *key_of(const Signer *signer, size_t pattern) {
    return signer->keys + pattern * signer->key_words;
}

static bool class_matches(const void *argument, uint32_t index) {
    const ClassKey *wanted = argument;
    const uint64_t *key = key_of(wanted->signer, wanted->classes->items[index].pattern);
    return memcmp(key, wanted->key, wanted->signer->key_words * sizeof *key) == 0;
}

static Classes classify_children(Scope *scope, const Survey *survey, const Signer *signer, uint32_t step) {
    Classes classes = {0};
    Table index = {0};
    for (uint32_t parent = 0; parent < survey->sample_size; parent++) {
        for (uint32_t pattern = parent; pattern < (uint32_t)SURVEY_SAMPLE << step; pattern += SURVEY_SAMPLE) {
            const ClassKey wanted = {signer, &classes, key_of(signer, pattern)};
            const uint64_t hash = hash_bytes(wanted.key, signer->key_words * sizeof *wanted.key, 0);
            const uint32_t known = table_find(&index, hash, class_matches, &wanted);
            if (known == NO_INDEX) {
                table_insert(scope, &index, hash, (uint32_t)classes.count);
                ARRAY_PUSH(scope, classes, (Class){pattern, parent, 1});
            } else if (classes.items[known].last_parent != parent) {
                classes.items[known].last_parent = parent;
                classes.items[known].parents++;
            }
        }
    }
    return classes;
}

/* Chao and Lin's estimate for sampling without replacement: the classes that one or two of the sampled parents lead to
 * tell how many only the others do. It is a lower bound, and signatures are far from equally likely, so a pair counts
 * as 1 here where they have 2. */
static double estimate_classes(const Classes *classes, double sampled_share) {
    double once = 0, twice = 0;
    for (size_t index = 0; index < classes->count; index++)
        once += classes->items[index].parents == 1, twice += classes->items[index].parents == 2;
    if (sampled_share >= 1 || once == 0) return (double)classes->count;
    return (double)classes->count + once * once / (twice + once * sampled_share / (1 - sampled_share));
}

static void resample(Survey *survey, const Signer *signer, Classes *classes) {
    survey->sample_size = (uint32_t)MINIMUM(classes->count, SURVEY_SAMPLE);
    memset(survey->sample, 0, survey->depth * sizeof *survey->sample);
    uint32_t patterns[SURVEY_SAMPLE] = {0};
    for (uint32_t member = 0; member < survey->sample_size; member++) {
        Class *drawn = &classes->items[random_below(&survey->random, (uint32_t)classes->count)];
        patterns[member] = drawn->pattern;
        *drawn = ARRAY_POP(*classes);
    }
    for (uint32_t place = 0; place < survey->depth; place++) {
        const uint64_t *words = simulator_input(signer->simulator, survey->order[place]);
        for (uint32_t member = 0; member < survey->sample_size; member++)
            survey->sample[place][member / 64] |= (words[patterns[member] / 64] >> patterns[member] % 64 & 1)
                                                  << member % 64;
    }
}

void survey_advance(Scope *scope, Survey *survey, uint32_t step) {
    scope_poll(scope);
    Scope *inner = scope_open(scope);
    const bool *is_free = inputs_from_depth(inner, survey->subject->circuit, survey->order, survey->depth + step);
    const Signature signature = signature_new(inner, survey->subject, is_free);
    Signer signer = signer_new(inner, &signature, survey->simd, (uint32_t)SURVEY_WORDS << step);
    sign_children(survey, &signer, step);
    Classes classes = classify_children(inner, survey, &signer, step);
    survey->depth += step;
    survey->signatures = estimate_classes(&classes, survey->sample_size / survey->signatures);
    survey->wires = (uint32_t)signature.circuit->operands.count;
    survey->key_words = signer.key_words;
    resample(survey, &signer, &classes);
    scope_close(inner);
}
