/* Turns tokens into text, a batch at a time. Vectors work out where each copy goes, and a short loop makes them. */
#pragma once
#include "rounds.h"

enum {
    CHUNK = 32,         /* tokens in a vector */
    STEP_BYTES = CHUNK, /* what is copied at once, however little is wanted */
    COPIES_AT_ONCE = 4,
    BATCH_TOKENS = 1024,
    /* A batch counts its places from the far end of the window, in 16 bits. Its literals wait beyond its text. */
    BATCH_END = WINDOW_BYTES + (8 << 10),
    LITERALS_AT = BATCH_END + CHUNK * BAD_SIZE + STEP_BYTES,
    BATCH_REACH = 1 << 16,
    TEXT_END = WINDOW_BYTES + (128 << 10),
};
_Static_assert(LITERALS_AT + BATCH_TOKENS + 2 * CHUNK <= BATCH_REACH, "places must fit 16 bits");

typedef struct {
    int32_t start, end; /* what a match may refer to. Text from an earlier stream is not. */
    uint8_t bytes[TEXT_END - WINDOW_BYTES + BATCH_REACH];
} Text;

/* A copy is a match, or a run of literals. It ends where the next starts. */
typedef struct {
    uint16_t to[BATCH_TOKENS + 2 * CHUNK], from[BATCH_TOKENS + 2 * CHUNK];
    uint16_t long_ones[BATCH_TOKENS + 2 * CHUNK]; /* those that one step does not finish, then `count` */
    unsigned count;
} Copies;

ALWAYS_INLINE void copy_step(uint8_t *to, const uint8_t *from) {
    typedef uint8_t Step __attribute__((vector_size(STEP_BYTES), aligned(1), may_alias));
    *(Step *)to = *(const Step *)from;
}

ALWAYS_INLINE void copy_match(uint8_t *to, const uint8_t *from, const uint8_t *end) {
    if (to - from == 1) {
        for (const uint8_t letter = *from; to < end; to += STEP_BYTES) memset(to, letter, STEP_BYTES);
        return;
    }
    /* A match that overlaps itself repeats its start, so each copy doubles what can be copied at once. */
    for (; to - from < STEP_BYTES && to < end; to += to - from) copy_step(to, from);
    for (; to < end; to += STEP_BYTES, from += STEP_BYTES) copy_step(to, from);
}

TARGET_VBMI2 ALWAYS_INLINE Words counting_words(void) {
    return _mm512_set_epi16(31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14, 13, 12, 11, 10, 9,
                            8, 7, 6, 5, 4, 3, 2, 1, 0);
}

TARGET_VBMI2 ALWAYS_INLINE Words running_sums(Words sizes) {
    const Words zero = _mm512_setzero_si512();
    sizes = _mm512_add_epi16(sizes, _mm512_maskz_permutexvar_epi16(~1u, plus(counting_words(), -1), sizes));
    sizes = _mm512_add_epi16(sizes, _mm512_alignr_epi32(sizes, zero, 15));
    sizes = _mm512_add_epi16(sizes, _mm512_alignr_epi32(sizes, zero, 14));
    sizes = _mm512_add_epi16(sizes, _mm512_alignr_epi32(sizes, zero, 12));
    return _mm512_add_epi16(sizes, _mm512_alignr_epi32(sizes, zero, 8));
}

TARGET_VBMI2 ALWAYS_INLINE void append(uint16_t *list, __mmask32 chosen, Words words) {
    _mm512_storeu_si512(list, _mm512_maskz_compress_epi16(chosen, words));
}

/* Turns ranks into the literals that have them, in place. */
TARGET_VBMI2 ALWAYS_INLINE void name_literals(uint8_t *ranks, const uint8_t *end, const uint8_t literals[LITERALS]) {
    for (; ranks < end; ranks += 64) {
        const __m512i rank = _mm512_loadu_si512(ranks);
        __m512i halves[2];
        EACH(i, 2) {
            const uint8_t *const half = literals + 128 * i;
            halves[i] = _mm512_permutex2var_epi8(_mm512_loadu_si512(half), rank, _mm512_loadu_si512(half + 64));
        }
        _mm512_storeu_si512(ranks, _mm512_mask_blend_epi8(_mm512_movepi8_mask(rank), halves[0], halves[1]));
    }
}

/* Takes a batch from the span. Returns 1 if it stopped at a token that ends the block or is faulty. */
TARGET_VBMI2 ALWAYS_INLINE int plan_copies(Copies *copies, Span *span, const Codes *codes, uint8_t *window,
                                           int first_place) {
    const Words counting = counting_words(), evens = _mm512_add_epi16(counting, counting);
    const Token *next = span->next, *const end = span->end - next > BATCH_TOKENS ? next + BATCH_TOKENS : span->end;
    Words filled = all_of(WINDOW_BYTES);
    unsigned count = 0, long_count = 0, literals_end = LITERALS_AT, stops = 0;
    while (next < end && !stops && (uint16_t)_mm_cvtsi128_si32(_mm512_castsi512_si128(filled)) < BATCH_END) {
        const Words low = _mm512_loadu_si512(next), high = _mm512_loadu_si512(next + CHUNK / 2);
        unsigned taken = end - next < CHUNK ? end - next : CHUNK;
        __mmask32 is_taken = _bzhi_u32(-1, taken);
        const Words size = _mm512_maskz_permutex2var_epi16(is_taken, low, evens, high) & all_of(BAD_SIZE);
        const Words source = _mm512_permutex2var_epi16(low, plus(evens, 1), high);
        const Words ends = _mm512_add_epi16(filled, running_sums(size)), to = _mm512_sub_epi16(ends, size);
        __mmask32 is_literal = _mm512_cmpeq_epi16_mask(size, all_of(LITERAL));
        __mmask32 is_match = _mm512_cmpgt_epi16_mask(size, all_of(LITERAL));
        /* What ends a block or is never valid has a source of 0, which wraps around here. */
        stops = _mm512_mask_cmpge_epu16_mask(is_match, plus(source, -1), plus(to, -first_place));
        filled = _mm512_permutexvar_epi16(all_of(CHUNK - 1), ends);
        if (__builtin_expect(stops, 0)) {
            taken = __builtin_ctz(stops);
            is_literal = _bzhi_u32(is_literal, taken), is_match = _bzhi_u32(is_match, taken);
            filled = _mm512_permutexvar_epi16(all_of(taken), to);
        }
        const __mmask32 is_copy = is_match | (is_literal & ~(is_literal << 1));
        const __mmask32 is_long =
            _mm512_mask_cmpgt_epu16_mask(is_match, size, _mm512_min_epu16(source, all_of(STEP_BYTES)));
        const Words from =
            _mm512_mask_expand_epi16(_mm512_sub_epi16(to, source), is_literal, plus(counting, literals_end));
        append(copies->to + count, is_copy, to);
        append(copies->from + count, is_copy, from);
        append(copies->long_ones + long_count, _pext_u32(is_long, is_copy), plus(counting, count));
        _mm256_storeu_si256((__m256i *)(window + literals_end),
                            _mm256_maskz_compress_epi8(is_literal, _mm512_cvtepi16_epi8(source)));
        count += __builtin_popcount(is_copy), long_count += __builtin_popcount(is_long);
        literals_end += __builtin_popcount(is_literal);
        next += taken;
    }
    name_literals(window + LITERALS_AT, window + literals_end, codes->literals);
    _mm512_storeu_si512(copies->to + count, filled);
    _mm512_storeu_si512(copies->from + count, _mm512_setzero_si512());
    copies->long_ones[long_count] = copies->count = count;
    span->next = next;
    return stops != 0;
}

/* Copies that come after a long one may be made too early, and are then made again. */
TARGET_VBMI2 ALWAYS_INLINE void make_copies(const Copies *copies, uint8_t *window) {
    const uint16_t *long_one = copies->long_ones;
    for (size_t next = 0, stop, count = copies->count;; next = stop + 1) {
        stop = *long_one++;
        for (; next < stop; next += COPIES_AT_ONCE) {
            size_t to[COPIES_AT_ONCE]; /* loaded first, since a load may have to wait for the stores before it */
            EACH(i, COPIES_AT_ONCE) to[i] = copies->to[next + i];
            EACH(i, COPIES_AT_ONCE) copy_step(window + to[i], window + copies->from[next + i]);
        }
        if (stop == count) return;
        copy_match(window + copies->to[stop], window + copies->from[stop], window + copies->to[stop + 1]);
    }
}

/* Writes the start of the span. Returns 1 if it stopped at a token that ends the block or is faulty. */
TARGET_VBMI2 static int write_batch(Text *text, Span *span, const Codes *codes) {
    const int32_t window_at = text->end - WINDOW_BYTES;
    const int first_place = text->start > window_at ? text->start - window_at : 0;
    Copies copies;
    const int is_stopped = plan_copies(&copies, span, codes, text->bytes + window_at, first_place);
    make_copies(&copies, text->bytes + window_at);
    text->end = window_at + copies.to[copies.count];
    return is_stopped;
}
