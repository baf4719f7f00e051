/* Decodes a stretch of a block into tokens.
 *
 * Each code starts where the last one ended, so only the first lane knows where to start. The others guess. A lane
 * that starts inside a code decodes nonsense, but soon falls into step with the true codes. Its tokens are used only
 * from a place that the lanes before it have reached too, so a bad guess costs time and nothing else. */
#pragma once
#include "lanes.h"

enum {
    WARM_UP_BITS = 192, /* in which most lanes fall into step */
    MIN_LANE_BITS = 64,
    MAX_LANE_BITS = MAX_GOAL - WARM_UP_BITS,
};

typedef struct {
    const Token *next, *end;
} Span;

typedef struct {
    Token tokens[LANES][LANE_TOKENS];
    Token bridges[LANES * LANE_TOKENS]; /* from where a lane ended to where a later one is in step */
    Span spans[2 * LANES];              /* the true tokens, in order */
    int span_count;
} Round;

TARGET_VBMI2 ALWAYS_INLINE unsigned bits_of(const Span *span) {
    enum { AT_ONCE = sizeof(Words) / sizeof(Token) };
    Words sums = _mm512_setzero_si512();
    for (const Token *next = span->next; next < span->end; next += AT_ONCE) {
        const __mmask16 is_taken = span->end - next < AT_ONCE ? _bzhi_u32(-1, span->end - next) : -1u;
        const Words tokens = _mm512_maskz_loadu_epi32(is_taken, next);
        sums = _mm512_add_epi32(sums, _mm512_maskz_srli_epi16(0x55555555, tokens, SIZE_BITS));
    }
    return _mm512_reduce_add_epi32(sums);
}

TARGET_VBMI2 ALWAYS_INLINE unsigned take_meaning(const Code *code, const uint8_t *input, size_t *at, unsigned length,
                                                 unsigned value) {
    const uint16_t rank = value + code->to_rank[length];
    return code->ranked.base[rank] + take_bits(input, at, code->ranked.extra_bits[rank]);
}

TARGET_VBMI2 ALWAYS_INLINE Token take_token(const Codes *codes, const uint8_t *input, size_t *at) {
    const size_t start = *at;
    unsigned value, length = take_code(&codes->sizes, input, at, &value);
    if (value < codes->sizes.literals_end[length])
        return (Token){LITERAL, length, value + codes->sizes.to_literal_rank[length]};
    const unsigned size = take_meaning(&codes->sizes, input, at, length, value);
    if (size == END_OF_BLOCK || size == BAD_SIZE) return (Token){size, *at - start, 0};
    length = take_code(&codes->distances, input, at, &value);
    const unsigned distance = take_meaning(&codes->distances, input, at, length, value);
    return (Token){size, *at - start, distance};
}

/* Where the lanes' tokens start and end, in bits from each lane's first byte, and how many they are. */
typedef struct {
    uint16_t first_bytes[LANES], entries[LANES], exits[LANES], counts[LANES];
} Stretches;

TARGET_VBMI2 ALWAYS_INLINE void run_lanes(Round *round, Stretches *lanes, const Codes *codes, const uint8_t *input,
                                          int first_bit, int lane_bits, int expects_literals) {
    const Words bytes = _mm512_loadu_si512(lanes->first_bytes), warm = _mm512_maskz_set1_epi16(~1u, WARM_UP_BITS);
    Words at = advance_lanes(codes, input, bytes, all_of(first_bit), warm, NULL, NULL, expects_literals);
    _mm512_storeu_si512(lanes->entries, at);
    at = advance_lanes(codes, input, bytes, at, all_of(WARM_UP_BITS + lane_bits), round->tokens, lanes->counts,
                       expects_literals);
    _mm512_storeu_si512(lanes->exits, at);
}

/* Decodes about `size` bits from `start`, which is a true place, and returns where they end: at most at `limit`. */
TARGET_VBMI2 static size_t decode_round(Round *round, const Codes *codes, const uint8_t *input, size_t start,
                                        size_t size, size_t limit) {
    size_t lane_bits = size / LANES;
    lane_bits = lane_bits < MIN_LANE_BITS ? MIN_LANE_BITS : lane_bits > MAX_LANE_BITS ? MAX_LANE_BITS : lane_bits;
    const size_t lane_bytes = (lane_bits + 7) / 8, first_byte = start / 8;
    Stretches lanes;
    for (int lane = 0; lane < LANES; lane++) lanes.first_bytes[lane] = lane * lane_bytes;
    if (is_mostly_literals(codes)) run_lanes(round, &lanes, codes, input + first_byte, start % 8, 8 * lane_bytes, 1);
    else run_lanes(round, &lanes, codes, input + first_byte, start % 8, 8 * lane_bytes, 0);

    /* The true path has come to `place`. It goes on token by token until it meets a place of the next lane. */
    Span *span = round->spans;
    Token *bridge_end = round->bridges;
    size_t place = start;
    for (int lane = 0; lane < LANES && place <= limit; lane++) {
        const size_t origin = 8 * (first_byte + lanes.first_bytes[lane]);
        const Token *next = round->tokens[lane], *const end = next + lanes.counts[lane], *const bridge = bridge_end;
        size_t lane_place = origin + lanes.entries[lane];
        while (place != lane_place && next < end) {
            if (lane_place < place) lane_place += next++->bits;
            else *bridge_end++ = take_token(codes, input, &place);
        }
        if (bridge < bridge_end) *span++ = (Span){bridge, bridge_end};
        if (next == end) continue;
        *span++ = (Span){next, end};
        place = origin + lanes.exits[lane];
    }
    while (place > limit) {
        place -= (--span[-1].end)->bits;
        span -= span[-1].end == span[-1].next;
    }
    round->span_count = place > start ? span - round->spans : 0; /* empty tokens alone are no progress */
    return place;
}
