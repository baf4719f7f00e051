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

/* Decodes about `size` bits from `start`, which is a true place, and returns where they end: at most at `limit`. */
TARGET_VBMI2 static size_t decode_round(Round *round, const Codes *codes, const uint8_t *input, size_t start,
                                        size_t size, size_t limit) {
    size_t lane_bits = size / LANES;
    lane_bits = lane_bits < MIN_LANE_BITS ? MIN_LANE_BITS : lane_bits > MAX_LANE_BITS ? MAX_LANE_BITS : lane_bits;
    const size_t lane_bytes = (lane_bits + 7) / 8, first_byte = start / 8;
    uint16_t first_bytes[LANES], entries[LANES], exits[LANES], counts[LANES];
    for (int lane = 0; lane < LANES; lane++) first_bytes[lane] = lane * lane_bytes;
    const Words bytes = _mm512_loadu_si512(first_bytes);
    Words at = advance_lanes(codes, input + first_byte, bytes, all_of(start % 8),
                             _mm512_maskz_set1_epi16(~1u, WARM_UP_BITS), NULL, NULL);
    _mm512_storeu_si512(entries, at);
    at = advance_lanes(codes, input + first_byte, bytes, at, all_of(WARM_UP_BITS + 8 * lane_bytes),
                       round->tokens, counts);
    _mm512_storeu_si512(exits, at);

    /* The true path has come to `place`. It goes on token by token until it meets a place of the next lane. */
    Span *span = round->spans;
    Token *bridge_end = round->bridges;
    size_t place = start;
    for (int lane = 0; lane < LANES && place <= limit; lane++) {
        const size_t origin = 8 * (first_byte + first_bytes[lane]);
        const Token *next = round->tokens[lane], *const end = next + counts[lane], *const bridge = bridge_end;
        size_t lane_place = origin + entries[lane];
        while (place != lane_place && next < end) {
            if (lane_place < place) lane_place += next++->bits;
            else *bridge_end++ = take_token(codes, input, &place);
        }
        if (bridge < bridge_end) *span++ = (Span){bridge, bridge_end};
        if (next == end) continue;
        *span++ = (Span){next, end};
        place = origin + exits[lane];
    }
    while (place > limit) {
        place -= (--span[-1].end)->bits;
        span -= span[-1].end == span[-1].next;
    }
    round->span_count = span - round->spans;
    return place;
}
