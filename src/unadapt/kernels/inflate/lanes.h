/* Decodes 32 stretches of a block at once, one in each 16-bit lane of a vector. */
#pragma once
#include "codes.h"

enum { SIZE_BITS = 9 };

/* One literal or match. */
typedef struct {
    uint16_t size : SIZE_BITS, bits : 16 - SIZE_BITS; /* of text, and of input */
    uint16_t source;                                  /* a literal's rank, a match's distance, or else 0 */
} Token;

enum {
    LANES = 32,
    HELD_WORDS = 8,                  /* of input, that a lane loads at once */
    HELD_BITS = 16 * HELD_WORDS - 7, /* at least, since a lane may stand inside a byte */
    GROUP = HELD_WORDS / 2,          /* tokens that a lane decodes from them, and stores at once */
    MAX_GOAL = 8192,
    /* A group takes at least 3 bits. The rest is for a last group, and keeps lanes from sharing sets of the cache. */
    LANE_TOKENS = MAX_GOAL / 3 * GROUP + 88,
};

typedef __m512i Words;
#define EACH(i, count) _Pragma("GCC unroll 8") for (int i = 0; i < (count); i++)

TARGET_VBMI2 ALWAYS_INLINE Words all_of(int number) { return _mm512_set1_epi16((int16_t)number); }

TARGET_VBMI2 ALWAYS_INLINE Words plus(Words words, int number) { return _mm512_add_epi16(words, all_of(number)); }

TARGET_VBMI2 ALWAYS_INLINE Words look_up(const uint16_t table[SYMBOLS], Words index) {
    return _mm512_permutexvar_epi16(index, _mm512_loadu_si512(table));
}

TARGET_VBMI2 ALWAYS_INLINE Words reversed_words(Words words) {
    const Words turned = _mm512_gf2p8affine_epi64_epi8(words, _mm512_set1_epi64(BIT_REVERSAL), 0);
    return _mm512_shldi_epi16(turned, turned, 8);
}

/* Transposes the 8 by 8 words in each quarter of the vectors. */
TARGET_VBMI2 ALWAYS_INLINE void transpose(Words rows[8]) {
    Words pairs[8], fours[8];
    EACH(i, 4) {
        pairs[i] = _mm512_unpacklo_epi16(rows[2 * i], rows[2 * i + 1]);
        pairs[4 + i] = _mm512_unpackhi_epi16(rows[2 * i], rows[2 * i + 1]);
    }
    EACH(i, 4) {
        fours[i / 2 * 4 + i % 2] = _mm512_unpacklo_epi32(pairs[2 * i], pairs[2 * i + 1]);
        fours[i / 2 * 4 + i % 2 + 2] = _mm512_unpackhi_epi32(pairs[2 * i], pairs[2 * i + 1]);
    }
    EACH(i, 4) {
        rows[2 * i] = _mm512_unpacklo_epi64(fours[2 * i], fours[2 * i + 1]);
        rows[2 * i + 1] = _mm512_unpackhi_epi64(fours[2 * i], fours[2 * i + 1]);
    }
}

/* Each lane's next bits, the first of them highest in `held[0]`. */
TARGET_VBMI2 ALWAYS_INLINE void load_bits(Words held[HELD_WORDS], const uint8_t *input, Words first_bytes, Words at) {
    uint16_t bytes[LANES] __attribute__((aligned(64)));
    _mm512_store_si512(bytes, _mm512_add_epi16(first_bytes, _mm512_srli_epi16(at, 3)));
    __asm__("" : "+m"(bytes)); /* loads are cheaper than the extractions that the compiler would make of them */
    EACH(i, HELD_WORDS) {
        Words row = _mm512_castsi128_si512(_mm_loadu_si128((const __m128i *)(input + bytes[i])));
        row = _mm512_inserti32x4(row, _mm_loadu_si128((const __m128i *)(input + bytes[8 + i])), 1);
        row = _mm512_inserti32x4(row, _mm_loadu_si128((const __m128i *)(input + bytes[16 + i])), 2);
        row = _mm512_inserti32x4(row, _mm_loadu_si128((const __m128i *)(input + bytes[24 + i])), 3);
        held[i] = reversed_words(row);
    }
    transpose(held);
}

/* Drops up to 15 bits from each lane. */
TARGET_VBMI2 ALWAYS_INLINE void drop_bits(Words held[HELD_WORDS], Words count) {
    EACH(i, HELD_WORDS - 1) held[i] = _mm512_shldv_epi16(held[i], held[i + 1], count);
    held[HELD_WORDS - 1] = _mm512_sllv_epi16(held[HELD_WORDS - 1], count);
}

/* The length and the value of the code that each lane's bits start with. */
TARGET_VBMI2 ALWAYS_INLINE Words find_codes(const Code *code, Words head, Words *value) {
    const Words one = all_of(1);
    /* Two sums, so that neither is a long chain. */
    Words sums[2] = {_mm512_maskz_permutex2var_epi8(0x5555555555555555, _mm512_load_si512(code->short_lengths),
                                                    _mm512_srli_epi16(head, 16 - SHORT_CODE_BITS),
                                                    _mm512_load_si512(code->short_lengths + 64)),
                     _mm512_setzero_si512()};
    EACH(i, MAX_CODE_BITS - SHORT_CODE_BITS - 1) {
        const Words last = _mm512_set1_epi32(code->last[SHORT_CODE_BITS + 1 + i]);
        sums[i < 4] = _mm512_mask_add_epi16(sums[i < 4], _mm512_cmpgt_epu16_mask(head, last), sums[i < 4], one);
    }
    const Words length = _mm512_add_epi16(sums[0], sums[1]);
    *value = _mm512_shldv_epi16(_mm512_setzero_si512(), head, length);
    return length;
}

/* What the symbols of these ranks mean, with their extra bits. Adds those to `bits`. */
TARGET_VBMI2 ALWAYS_INLINE Words take_meanings(const Code *code, Words held[HELD_WORDS], __mmask32 lanes, Words rank,
                                               Words *bits) {
    const Words count = _mm512_maskz_mov_epi16(lanes, look_up(code->ranked.extra_bits, rank));
    const Words extra = _mm512_andnot_si512(_mm512_sllv_epi16(all_of(-1), count), reversed_words(held[0]));
    drop_bits(held, count);
    *bits = _mm512_add_epi16(*bits, count);
    return _mm512_add_epi16(look_up(code->ranked.base, rank), extra);
}

/* Each lane's next token: its size, its source and its bits. */
TARGET_VBMI2 ALWAYS_INLINE Words take_tokens(const Codes *codes, Words held[HELD_WORDS], Words *source, Words *bits) {
    Words value, length = *bits = find_codes(&codes->sizes, held[0], &value);
    drop_bits(held, length);
    const __mmask32 is_other = _mm512_cmpge_epu16_mask(value, look_up(codes->sizes.literals_end, length));
    *source = _mm512_maskz_add_epi16(~is_other, value, look_up(codes->sizes.to_literal_rank, length));
    Words rank = _mm512_add_epi16(value, look_up(codes->sizes.to_rank, length));
    const Words size =
        _mm512_mask_mov_epi16(all_of(LITERAL), is_other, take_meanings(&codes->sizes, held, is_other, rank, bits));

    const __mmask32 is_match = _mm512_cmple_epu16_mask(plus(size, -MIN_MATCH), all_of(MAX_MATCH - MIN_MATCH));
    length = find_codes(&codes->distances, held[0], &value);
    rank = _mm512_add_epi16(value, look_up(codes->distances.to_rank, length));
    length = _mm512_maskz_mov_epi16(is_match, length);
    drop_bits(held, length);
    *bits = _mm512_add_epi16(*bits, length);
    *source = _mm512_mask_mov_epi16(*source, is_match, take_meanings(&codes->distances, held, is_match, rank, bits));
    return size;
}

/* As `take_tokens`, at a third of the cost. A lane whose next token is no literal gets an empty one, and stays. */
TARGET_VBMI2 ALWAYS_INLINE Words take_literals(const Codes *codes, Words held[HELD_WORDS], Words *source, Words *bits) {
    Words value;
    const Words length = find_codes(&codes->sizes, held[0], &value);
    const __mmask32 is_literal = _mm512_cmplt_epu16_mask(value, look_up(codes->sizes.literals_end, length));
    *source = _mm512_add_epi16(value, look_up(codes->sizes.to_literal_rank, length));
    *bits = _mm512_maskz_mov_epi16(is_literal, length);
    drop_bits(held, *bits);
    return _mm512_maskz_set1_epi16(is_literal, LITERAL);
}

TARGET_VBMI2 ALWAYS_INLINE void store_group(Token (*tokens)[LANE_TOKENS], int stored, Words fields[2 * GROUP]) {
    transpose(fields);
    EACH(i, 8) {
        _mm_storeu_si128((__m128i *)(tokens[i] + stored), _mm512_castsi512_si128(fields[i]));
        _mm_storeu_si128((__m128i *)(tokens[8 + i] + stored), _mm512_extracti32x4_epi32(fields[i], 1));
        _mm_storeu_si128((__m128i *)(tokens[16 + i] + stored), _mm512_extracti32x4_epi32(fields[i], 2));
        _mm_storeu_si128((__m128i *)(tokens[24 + i] + stored), _mm512_extracti32x4_epi32(fields[i], 3));
    }
}

/* With more than three literals in four tokens, it pays to try only for literals in most of a group. */
ALWAYS_INLINE int is_mostly_literals(const Codes *codes) { return codes->sizes.literal_share > 3 << 14; }

/* Decodes until each lane's bit, counted from its first byte, has reached its goal. Returns where the lanes stand.
 * A lane whose held bits run out fills its group with empty tokens. `tokens` may be NULL. */
TARGET_VBMI2 ALWAYS_INLINE Words advance_lanes(const Codes *codes, const uint8_t *input, Words first_bytes, Words at,
                                               Words goal, Token (*tokens)[LANE_TOKENS], uint16_t *counts,
                                               int expects_literals) {
    Words count = _mm512_setzero_si512();
    __mmask32 is_live;
    for (int stored = 0; (is_live = _mm512_cmplt_epu16_mask(at, goal)); stored += GROUP) {
        count = _mm512_mask_add_epi16(count, is_live, count, all_of(GROUP));
        Words held[HELD_WORDS], fields[2 * GROUP];
        const Words held_end = plus(at, HELD_BITS);
        load_bits(held, input, first_bytes, at);
        drop_bits(held, _mm512_and_si512(at, all_of(7)));
        EACH(i, GROUP) {
            Words bits;
            const Words size = expects_literals && i < GROUP - 1
                                   ? take_literals(codes, held, &fields[2 * i + 1], &bits)
                                   : take_tokens(codes, held, &fields[2 * i + 1], &bits);
            const Words next = _mm512_add_epi16(at, bits);
            /* Two tokens always fit, and so do three literals and a token. */
            if (i >= 2 && !expects_literals) is_live = _mm512_mask_cmple_epu16_mask(is_live, next, held_end);
            at = _mm512_mask_mov_epi16(at, is_live, next);
            fields[2 * i] = _mm512_maskz_add_epi16(is_live, size, _mm512_slli_epi16(bits, SIZE_BITS));
        }
        if (tokens) store_group(tokens, stored, fields);
    }
    if (tokens) _mm512_storeu_si512(counts, count);
    return at;
}
