/* Counts for quality control: exact totals over every read, and a profile of the reads that have a weight. */
#pragma once
#include <math.h>

#include "simd.h"
#include "view.h"

enum { QUALITIES = 94, GC_BINS = 50, TILE_WINDOWS = 10, MAX_TILES = 100000, FLOW_CELL_LANES = 10 };

typedef struct {
    int64_t gc, called, q20, q30;
} BaseTotals;

/* Bytes count in lanes, which compilers turn into vectors. A lane overflows after 255 blocks. */
enum { LANES = 32, MAX_BLOCKS = 255 };

typedef struct {
    uint8_t gc[LANES], called[LANES], q20[LANES], q30[LANES];
} LaneTotals;

static const uint8_t LANES_INSIDE[2 * LANES] = {[0 ... LANES - 1] = 1};

ALWAYS_INLINE void empty_lanes(LaneTotals *lanes, BaseTotals *totals) {
    for (int lane = 0; lane < LANES; lane++) {
        totals->gc += lanes->gc[lane];
        totals->called += lanes->called[lane];
        totals->q20 += lanes->q20[lane];
        totals->q30 += lanes->q30[lane];
    }
    memset(lanes, 0, sizeof *lanes);
}

ALWAYS_INLINE uint64_t mixed(uint64_t hash, const uint8_t *bases, int32_t left, int words) {
    static const uint8_t INSIDE[16] = {[0 ... 7] = 0xff};
    hash++;
    for (int word = 0; word < words && left > 0; word++, left -= 8) {
        uint64_t letters, inside;
        memcpy(&letters, bases + 8 * word, 8);
        memcpy(&inside, INSIDE + (left < 8 ? 8 - left : 0), 8);
        hash = (hash ^ (letters & inside)) * 0x9e3779b97f4a7c15ULL;
        hash ^= hash >> 32;
    }
    return hash * 0xd6e8feb86659fd93ULL;
}

ALWAYS_INLINE BaseTotals total_in_lanes(const View *reads, int words, uint64_t *hashes) {
    BaseTotals totals = {0};
    LaneTotals lanes = {0};
    const uint8_t q20 = reads->quality_base + 20, q30 = reads->quality_base + 30;
    int blocks = 0;
    for (ptrdiff_t row = 0; row < reads->count; row++) {
        const uint8_t *bases = reads->text + reads->bases_at[row], *qualities = reads->text + reads->qualities_at[row];
        hashes[row] = mixed(hashes[row], bases + reads->start[row], reads->end[row] - reads->start[row], words);
        for (ptrdiff_t at = reads->start[row], end = reads->end[row]; at < end; at += LANES) {
            fetch_ahead(bases + at), fetch_ahead(qualities + at);
            const uint8_t *inside = LANES_INSIDE + (end - at < LANES ? LANES - (end - at) : 0);
            for (int lane = 0; lane < LANES; lane++) {
                const uint8_t letter = bases[at + lane] | 0x20, quality = qualities[at + lane];
                const uint8_t gc = (uint8_t)(letter | 4) == 'g'; /* c and g differ in one bit, as do t and u */
                lanes.gc[lane] += gc & inside[lane];
                lanes.called[lane] += (gc | (letter == 'a') | ((uint8_t)(letter | 1) == 'u')) & inside[lane];
                lanes.q20[lane] += (quality >= q20) & inside[lane];
                lanes.q30[lane] += (quality >= q30) & inside[lane];
            }
            if (++blocks == MAX_BLOCKS) {
                empty_lanes(&lanes, &totals);
                blocks = 0;
            }
        }
    }
    empty_lanes(&lanes, &totals);
    return totals;
}

#if HAVE_X86
TARGET_AVX2 static BaseTotals total_avx2(const View *reads, int words, uint64_t *hashes) {
    return total_in_lanes(reads, words, hashes);
}

TARGET_AVX512 ALWAYS_INLINE uint64_t equal_to(__m512i letters, uint8_t ignored_bits, uint8_t letter) {
    return _mm512_cmpeq_epi8_mask(letters | _mm512_set1_epi8(0x20 | ignored_bits), _mm512_set1_epi8(letter));
}

TARGET_AVX512 static BaseTotals total_avx512(const View *reads, int words, uint64_t *hashes) {
    BaseTotals totals = {0};
    const __m512i q20 = _mm512_set1_epi8(reads->quality_base + 20), q30 = _mm512_set1_epi8(reads->quality_base + 30);
    for (ptrdiff_t row = 0; row < reads->count; row++) {
        const uint8_t *bases = reads->text + reads->bases_at[row], *qualities = reads->text + reads->qualities_at[row];
        hashes[row] = mixed(hashes[row], bases + reads->start[row], reads->end[row] - reads->start[row], words);
        for (ptrdiff_t at = reads->start[row], end = reads->end[row]; at < end; at += 64) {
            fetch_ahead(bases + at), fetch_ahead(qualities + at);
            const __mmask64 inside = _bzhi_u64(-1, end - at < 64 ? end - at : 64);
            const __m512i letters = _mm512_maskz_loadu_epi8(inside, bases + at);
            const __m512i quality = _mm512_maskz_loadu_epi8(inside, qualities + at);
            const uint64_t gc = equal_to(letters, 4, 'g');
            totals.gc += __builtin_popcountll(gc);
            totals.called += __builtin_popcountll(gc | equal_to(letters, 0, 'a') | equal_to(letters, 1, 'u'));
            totals.q20 += __builtin_popcountll(_mm512_cmpge_epu8_mask(quality, q20));
            totals.q30 += __builtin_popcountll(_mm512_cmpge_epu8_mask(quality, q30));
        }
    }
    return totals;
}
#endif

/* Also mixes the first `words` * 8 kept bases of each read into its entry of `hashes`, while they are at hand. */
static BaseTotals total_bases(const View *reads, int words, uint64_t *hashes, int level) {
#if HAVE_X86
    if (level == SIMD_AVX512) return total_avx512(reads, words, hashes);
    if (level == SIMD_AVX2) return total_avx2(reads, words, hashes);
#endif
    return total_in_lanes(reads, words, hashes);
}

/* Lane * MAX_TILES + tile of an Illumina header, or -1. A lane of more than one digit counts as 0.
   The tile follows the lane, as the third of five fields or the fifth of seven or eight, in any word. */
static int32_t tile_of(const uint8_t *name, int32_t length) {
    int32_t numbers[8], fields = 0, number = 0, digits = 0;
    for (int32_t at = 0; at <= length; at++) {
        const uint8_t letter = at < length ? name[at] : ' ';
        const int ends_word = letter == ' ' || letter == '\t';
        if (letter != ':' && !ends_word) {
            const int is_digit = letter >= '0' && letter <= '9';
            number = is_digit && number >= 0 && number < MAX_TILES ? number * 10 + letter - '0' : -1;
            digits++;
            continue;
        }
        if (fields < 8) numbers[fields] = digits && number < MAX_TILES ? number : -1;
        fields++;
        number = digits = 0;
        if (ends_word) {
            const int tile = fields == 5 ? 2 : fields == 7 || fields == 8 ? 4 : 0;
            const int32_t lane = tile ? numbers[tile - 1] : -1;
            if (lane >= 0 && numbers[tile] >= 0) return (lane < FLOW_CELL_LANES ? lane : 0) * MAX_TILES + numbers[tile];
            fields = 0;
        }
    }
    return -1;
}

typedef struct {
    const int32_t *edges; /* of the bins of positions: from 0 to INT32_MAX */
    int64_t *bases;       /* [bin][code] */
    int64_t *qualities;   /* [bin][quality] */
    int64_t *read_quality; /* [bin of the last base][quality of the mean error probability] */
    int64_t *read_gc;     /* [GC_BINS], in which each read counts GC_BINS times its weight */
} Profile;

static inline int phred(uint8_t letter, int quality_base) {
    const int quality = letter - quality_base;
    return quality < 0 ? 0 : quality < QUALITIES ? quality : QUALITIES - 1;
}

/* A read of n bases has only n + 1 GC values. Spreading each over the bins that it spans avoids a comb. */
static inline void spread_gc(int64_t *read_gc, int64_t gc, int64_t called, int64_t weight) {
    const int64_t width = called + 1, stop = (gc + 1) * GC_BINS;
    for (int64_t at = gc * GC_BINS, bin = at / width; at < stop; bin++) {
        const int64_t next = (bin + 1) * width < stop ? (bin + 1) * width : stop;
        read_gc[bin] += (next - at) * weight;
        at = next;
    }
}

static void profile_reads(const View *reads, const int32_t *weights, const double *errors, Profile profile) {
    uint8_t scores[256];
    for (int letter = 0; letter < 256; letter++) scores[letter] = phred(letter, reads->quality_base);
    /* Called bases count in the low half of a word, and G and C in the high half. */
    static const uint64_t COUNTED[CODE_N + 1] = {1, 1 + (1ULL << 32), 1 + (1ULL << 32), 1, 0};
    ptrdiff_t single_bins = 0;
    while (profile.edges[single_bins + 1] == single_bins + 1) single_bins++;
    for (ptrdiff_t row = 0; row < reads->count; row++) {
        const int64_t weight = weights[row];
        if (!weight) continue;
        const ptrdiff_t length = reads->end[row] - reads->start[row];
        const uint8_t *bases = reads->text + reads->bases_at[row] + reads->start[row];
        const uint8_t *qualities = reads->text + reads->qualities_at[row] + reads->start[row];
        uint64_t counted = 0;
        double error = 0;
        ptrdiff_t at = 0;
#define COUNT_BASE(bin)                                                                   \
    do {                                                                                  \
        const size_t code = base_code(bases[at]), quality = scores[qualities[at]];        \
        profile.bases[(bin) * (CODE_N + 1) + code] += weight;                             \
        profile.qualities[(bin) * QUALITIES + quality] += weight;                         \
        counted += COUNTED[code];                                                         \
        error += errors[quality];                                                         \
    } while (0)
        for (const ptrdiff_t stop = length < single_bins ? length : single_bins; at < stop; at++) COUNT_BASE(at);
        ptrdiff_t bin = at - 1;
        while (at < length) {
            bin++;
            const ptrdiff_t stop = profile.edges[bin + 1] < length ? profile.edges[bin + 1] : length;
            for (; at < stop; at++) COUNT_BASE(bin);
        }
#undef COUNT_BASE
        const int64_t gc = counted >> 32, called = (uint32_t)counted;
        if (called) spread_gc(profile.read_gc, gc, called, weight);
        /* The small term keeps a read of one quality from rounding down to the one below. */
        if (length) profile.read_quality[bin * QUALITIES + phred(1e-6 - 10 * log10(error / length), 0)] += weight;
    }
}

/* Adds to counts[tile][window] the number of bases and the sum of their qualities. The last window is open-ended. */
static void count_tile(const View *reads, ptrdiff_t row, int32_t width, int64_t *counts) {
    const uint8_t *qualities = reads->text + reads->qualities_at[row] + reads->start[row];
    const int64_t length = reads->end[row] - reads->start[row];
    for (int64_t window = 0, at = 0; at < length; window++) {
        const int64_t size = window == TILE_WINDOWS - 1 || length - at < width ? length - at : width;
        int64_t sum = 0;
        for (const int64_t stop = at + size; at < stop; at++) sum += qualities[at];
        counts[2 * window] += size;
        counts[2 * window + 1] += sum - size * reads->quality_base;
    }
}
