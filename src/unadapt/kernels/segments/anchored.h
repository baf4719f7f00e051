/* Aligns a pattern of segments to the bases that follow a known place in a read.
 *
 * Scores are log odds against an insert's bases, in tenths of a nat. The search drops every cell that cannot reach a
 * bar, and tries high bars first, so a read without errors costs little more than one comparison. */
#pragma once
#include <stdlib.h>
#include <string.h>

#include "barcodes.h"

enum {
    MATCH = 14, /* at 2% errors: reads are often miscalled in constant cycles */
    MISMATCH = -36,
    SHIFT = -40, /* the oligo lacks its first bases, or has more */
    DELETION = -50,
    INSERTION = -65,
    CHEAPEST_ERROR = MISMATCH - MATCH > DELETION ? MISMATCH - MATCH : DELETION,
    MAX_LOST = 40,
    MAX_DRIFT = 8,       /* bases that shifts and insertions may add */
    SEED = 6,            /* bases */
    DEAD = -(1 << 28),
    RESTART = INT16_MIN,
};
/* How far each pass looks below a perfect score. */
static const int32_t BUDGETS[] = {-SHIFT - 1, MATCH - MISMATCH + 1, 130, -DEAD / 2};

/* An INSERT_BASE is one that most inserts start with. It is past the last segment, and never counts against it. */
enum { BASE, ANY_BASES, LISTED_BARCODE, INSERT_BASE };

typedef struct {
    int32_t kind, code, min_length, max_length, segment;
    int32_t shortest, longest; /* of the pattern up to and with this step */
    int32_t remaining;         /* the most that later steps can score */
} PatternStep;

typedef struct {
    int32_t first_step, step_count, segment_count;
    int32_t prior, perfect; /* `perfect` is the most that its steps can score */
    int32_t max_lost, max_added, allows_gaps;
    int32_t restart; /* the score of fitting only from some base on, or 0 if it must fit whole */
    int32_t barcode_segment, first_group, group_count;
    int32_t listed, unlisted; /* the prior of each listed barcode, and that of any other sequence */
    int32_t is_open_ended;    /* no constant base shows where the barcode ends */
    int32_t is_screened;      /* it is tried only in reads that have two of its seeds */
} Pattern;

typedef struct {
    const Pattern *patterns;
    const PatternStep *steps;
    const BarcodeGroup *groups;
    const uint64_t *columns;
    const uint64_t *seeds; /* [pattern / 64][seed]: a bit for each screened pattern that has it; or NULL */
    int32_t count, max_length, max_steps, max_segments;
} PatternSet;

/* A row of results. The edges of the segments follow, and then the errors of each. */
enum { CHOSEN, BARCODE, IS_TIED, EDGES };

/* Arrays by place are valid from -MAX_LOST to `last`. */
typedef struct {
    uint8_t *codes;
    int32_t *previous, *current;
    int16_t *origins; /* [step][place]: where the step starts on the best way to this place */
    int32_t last, stride, shown;
} Work;

static inline int32_t higher(int32_t a, int32_t b) { return a > b ? a : b; }
static inline int32_t lower(int32_t a, int32_t b) { return a < b ? a : b; }
static inline int32_t barcode_score(int32_t length, int32_t mismatches) {
    return length * MATCH + mismatches * (MISMATCH - MATCH);
}
/* Only the places that the read shows can score. */
static inline int32_t reachable(const Work *work, int32_t remaining, int32_t at) {
    return lower(remaining, MATCH * higher(work->shown - higher(at, 0), 0));
}
static inline void offer(Work *work, int16_t *origins, int32_t at, int32_t score, int32_t origin) {
    if (at <= work->last && score > work->current[at]) work->current[at] = score, origins[at] = (int16_t)origin;
}

static inline void take_step(const PatternSet *set, const Pattern *pattern, const PatternStep *step, Work *work,
                             int16_t *origins, int32_t at, int is_last) {
    const int32_t score = work->previous[at];
    if (step->kind == INSERT_BASE) {
        offer(work, origins, at + 1, score + (work->codes[at] == step->code ? MATCH : 0), at);
        return;
    }
    if (step->kind == BASE) {
        const int code = work->codes[at];
        const int32_t paired = score + (code == CODE_N ? 0 : code == step->code ? MATCH : MISMATCH);
        offer(work, origins, at + 1, paired, at);
        if (!pattern->allows_gaps || at < 0 || at >= work->shown) return;
        offer(work, origins, at, score + DELETION, at);
        if (!is_last) offer(work, origins, at + 2, paired + INSERTION, at);
        return;
    }
    const int32_t any = score + (step->kind == LISTED_BARCODE ? pattern->unlisted : 0);
    for (int32_t length = step->min_length; length <= step->max_length; length++) offer(work, origins, at + length, any, at);
    if (step->kind == ANY_BASES || at < -1 || at + step->max_length > work->last) return;
    for (int32_t n = 0; n < pattern->group_count; n++) {
        const BarcodeGroup *group = set->groups + pattern->first_group + n;
        const Nearest nearest = nearest_in_group(group, set->columns, work->codes + at);
        const int32_t listed = pattern->listed + barcode_score(group->length, nearest.mismatches);
        if (nearest.barcodes) offer(work, origins, at + group->length, score + listed, at);
    }
}

/* Whether a read that lacks the pattern's first `lost` bases would have a mismatch in the constant ones after them. */
static inline int differs_after_loss(const PatternStep *steps, int32_t step_count, const Work *work, int32_t lost) {
    if (lost >= step_count || steps[lost - 1].shortest != lost || steps[lost - 1].longest != lost) return 0;
    for (int32_t at = 0; at < work->shown && lost + at < step_count && steps[lost + at].kind == BASE; at++)
        if (work->codes[at] != CODE_N && work->codes[at] != steps[lost + at].code) return 1;
    return 0;
}

/* The best score and where the pattern then ends, or DEAD unless the score exceeds `bar`. */
static int32_t align(const PatternSet *set, const Pattern *pattern, Work *work, int32_t bar, int32_t *end) {
    const int32_t shifted = SHIFT + reachable(work, pattern->perfect, 0);
    int32_t first = shifted > bar ? -pattern->max_lost : 0, last = shifted > bar ? pattern->max_added : 0, shortest = 0;
    if (shifted + CHEAPEST_ERROR <= bar)
        while (first && differs_after_loss(set->steps + pattern->first_step, pattern->step_count, work, -first)) first++;
    for (int32_t at = first; at <= last; at++) work->current[at] = at ? SHIFT : 0;
    for (int32_t n = 0; n < pattern->step_count; n++) {
        const PatternStep *step = set->steps + pattern->first_step + n;
        int16_t *origins = work->origins + (ptrdiff_t)n * work->stride;
        int32_t *const spare = work->previous;
        work->previous = work->current, work->current = spare;
        const int may_restart = pattern->restart && pattern->restart + step->remaining > bar;
        const int32_t lowest = step->shortest - pattern->max_lost, highest = step->longest + pattern->max_added;
        int32_t from = first, to = lower(last + step->max_length + 1, work->last);
        if (may_restart) from = lower(from, lowest), to = higher(to, highest);
        for (int32_t at = from; at <= to; at++) work->current[at] = DEAD;
        for (int32_t at = first; at <= last; at++)
            if (work->previous[at] != DEAD) take_step(set, pattern, step, work, origins, at, n + 1 == pattern->step_count);
        for (int32_t at = lowest; may_restart && at <= highest; at++) {
            const int is_shifted = at < step->shortest || at > step->longest;
            offer(work, origins, at, pattern->restart + (is_shifted ? SHIFT : 0), RESTART);
        }
        first = to + 1, last = from - 1, shortest = step->shortest;
        for (int32_t at = from; at <= to; at++) {
            if (work->current[at] + reachable(work, step->remaining, at) <= bar) work->current[at] = DEAD;
            else first = lower(first, at), last = at;
        }
        if (first > last) {
            if (!may_restart) return DEAD;
            first = last = step->shortest;
        }
    }
    /* Of equal ends, the shortest whole form comes first, then shorter ones, then longer ones. */
    int32_t best = DEAD;
    for (int32_t at = lower(shortest, last); at >= first; at--)
        if (work->current[at] > best) best = work->current[at], *end = at;
    for (int32_t at = higher(shortest + 1, first); at <= last; at++)
        if (work->current[at] > best) best = work->current[at], *end = at;
    return best;
}

/* The barcode in [start, end) if one is clearly the nearest, else -1. */
static int32_t call_barcode(const PatternSet *set, const Pattern *pattern, const Work *work, int32_t start, int32_t end,
                            int32_t *errors) {
    int32_t called = -1, fewest = TOO_FAR, rival = TOO_FAR;
    for (int32_t n = 0; n < pattern->group_count; n++) {
        const BarcodeGroup *group = set->groups + pattern->first_group + n;
        if (start + group->length > work->last) continue;
        const Nearest nearest = nearest_in_group(group, set->columns, work->codes + start);
        if (!nearest.barcodes) continue;
        if (group->length != end - start) {
            /* A shorter barcode that the read starts with is no rival of a longer one that it has exactly. */
            const int is_longer = group->length > end - start;
            rival = lower(rival, is_longer ? nearest.mismatches : higher(nearest.mismatches, 1));
        } else if (nearest.mismatches <= fewest) {
            const int is_alone = nearest.mismatches < fewest && !(nearest.barcodes & (nearest.barcodes - 1));
            const int is_near = nearest.mismatches <= group->max_errors;
            called = is_alone && is_near ? group->numbers[__builtin_ctzll(nearest.barcodes)] : -1;
            fewest = nearest.mismatches;
        }
    }
    *errors = fewest;
    return pattern->is_open_ended && rival <= fewest ? -1 : called;
}

static void trace_back(const PatternSet *set, const Pattern *pattern, const Work *work, int32_t at, int32_t *result) {
    int32_t *const edges = result + EDGES, *const errors = edges + set->max_segments + 1;
    int32_t n = pattern->step_count - 1;
    for (; set->steps[pattern->first_step + n].kind == INSERT_BASE; n--) at--;
    for (int32_t segment = 0; segment < set->max_segments; segment++) edges[segment + 1] = at, errors[segment] = 0;
    edges[0] = at;
    int has_restarted = 0;
    for (; n >= 0; n--) {
        const PatternStep *step = set->steps + pattern->first_step + n;
        const int32_t origin = has_restarted ? RESTART : work->origins[(ptrdiff_t)n * work->stride + at];
        has_restarted = origin == RESTART;
        const int32_t start = has_restarted ? at - step->min_length : origin;
        if (step->kind == BASE) {
            const int differs = at > start && start >= 0 && start < work->shown && work->codes[start] != step->code;
            errors[step->segment] += differs + (at - start != 1);
        }
        edges[step->segment] = at = start;
    }
    result[BARCODE] = -1;
    const int32_t segment = pattern->barcode_segment;
    if (pattern->group_count)
        result[BARCODE] = call_barcode(set, pattern, work, edges[segment], edges[segment + 1], errors + segment);
}

/* Of 64 patterns, those that have two or more of the read's seeds. */
static uint64_t seeded_patterns(const uint64_t *seeds, const Work *work) {
    uint64_t once = 0, twice = 0;
    uint32_t seed = 0;
    for (int32_t at = 0; at < work->shown; at++) {
        seed = (seed << 2 | (work->codes[at] & 3)) & ((1 << 2 * SEED) - 1);
        if (at + 1 >= SEED) twice |= once & seeds[seed], once |= seeds[seed];
    }
    return twice;
}

/* Chooses among the patterns [first, after). One that is `certain` is placed however badly it fits. */
static void place_read(const PatternSet *set, Work *work, int32_t first, int32_t after, int certain, int32_t *tried,
                       int32_t *result) {
    int32_t best = certain ? DEAD / 4 : 0;
    uint64_t seeded = ~(uint64_t)0;
    for (int32_t number = first; number < after; number++) {
        if (set->seeds && !certain && number % 64 == 0) seeded = seeded_patterns(set->seeds + (number / 64 << 2 * SEED), work);
        const int is_ruled_out = set->patterns[number].is_screened && !(seeded >> number % 64 & 1);
        tried[number] = is_ruled_out ? DEAD : -DEAD; /* the lowest bar at which it was tried in vain */
    }
    for (size_t pass = 0; pass < sizeof BUDGETS / sizeof *BUDGETS; pass++)
        for (int32_t number = first; number < after; number++) {
            if (tried[number] == DEAD) continue;
            const Pattern *pattern = set->patterns + number;
            const int32_t to_beat = best - pattern->prior - (result[CHOSEN] >= 0); /* a tie is of interest too */
            const int32_t bar = higher(to_beat, reachable(work, pattern->perfect, 0) - BUDGETS[pass]);
            if (bar >= tried[number] || bar >= pattern->perfect) continue;
            int32_t end = 0;
            const int32_t score = align(set, pattern, work, bar, &end);
            tried[number] = score > bar ? DEAD : bar;
            if (score <= bar) continue;
            result[IS_TIED] = score + pattern->prior == best;
            if (result[IS_TIED] && number > result[CHOSEN]) continue;
            best = score + pattern->prior, result[CHOSEN] = number;
            trace_back(set, pattern, work, end, result);
        }
}

/* Reads from `origins` on, or backwards from there; they may lie outside the reads. `given` holds each read's pattern
 * or -1; NULL leaves the choice open. Returns 0, or -1 if memory runs out. */
static int place_patterns(const PatternSet *set, const View *view, const int32_t *origins, int backwards,
                          const int32_t *given, int32_t *results) {
    const int32_t last = set->max_length + MAX_DRIFT, stride = MAX_LOST + last + 1;
    const size_t cells = (size_t)2 * stride + set->count;
    int32_t *const memory = malloc(cells * sizeof(int32_t) + (size_t)set->max_steps * stride * sizeof(int16_t) + stride);
    if (!memory) return -1;
    int16_t *const table = (int16_t *)(memory + cells);
    uint8_t *const codes = memset(table + (size_t)set->max_steps * stride, CODE_N, stride);
    Work work = {codes + MAX_LOST, memory + MAX_LOST, memory + stride + MAX_LOST, table + MAX_LOST, last, stride, 0};
    for (ptrdiff_t row = 0; row < view->count; row++, results += EDGES + 2 * set->max_segments + 1) {
        results[CHOSEN] = results[BARCODE] = -1;
        if (given && (given[row] < 0 || given[row] >= set->count)) continue;
        const int32_t origin = origins[row], length = view->length[row];
        const uint8_t *const bases = view->text + view->bases_at[row];
        work.shown = higher(lower(backwards ? origin : length - origin, last), 0);
        memset(work.codes, CODE_N, last);
        for (int32_t at = higher(backwards ? origin - length : -origin, 0); at < work.shown; at++)
            work.codes[at] = base_code(bases[backwards ? origin - 1 - at : origin + at]);
        const int32_t first = given ? given[row] : 0, after = given ? first + 1 : set->count;
        place_read(set, &work, first, after, given != NULL, memory + 2 * stride, results);
    }
    free(memory);
    return 0;
}
