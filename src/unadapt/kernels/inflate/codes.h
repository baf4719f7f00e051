/* The Huffman codes of one deflate block (RFC 1951), in tables that are small enough to be looked up in registers. */
#pragma once
#include <stdint.h>

#include "simd.h"

enum {
    WINDOW_BYTES = 1 << 15,
    LITERALS = 256,
    SYMBOLS = 32, /* of a code, apart from its literals */
    MAX_CODE_BITS = 15,
    SHORT_CODE_BITS = 7,
};

/* A token's size also says what it is. */
enum { NO_TOKEN, LITERAL, END_OF_BLOCK, MIN_MATCH, MAX_MATCH = 258, BAD_SIZE = 511 };

/* Each symbol means its base plus the number in the extra bits that follow it. */
typedef struct {
    uint16_t base[SYMBOLS], extra_bits[SYMBOLS];
} Meanings;

static const Meanings SIZES = {
    {END_OF_BLOCK, 3,  4,  5,  6,  7,  8,  9,  10,  11,  13,  15,  17,  19,       23,      27,
     31,           35, 43, 51, 59, 67, 83, 99, 115, 131, 163, 195, 227, MAX_MATCH, BAD_SIZE, BAD_SIZE},
    {0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 0, 0, 0}};
/* The last two symbols are never valid, and nor is a distance of 0. */
static const Meanings DISTANCES = {
    {1,   2,   3,   4,   5,    7,    9,    13,   17,   25,   33,   49,    65,    97,    129, 193,
     257, 385, 513, 769, 1025, 1537, 2049, 3073, 4097, 6145, 8193, 12289, 16385, 24577, 0,   0},
    {0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13, 0, 0}};
/* The code in which the other two give their lengths: a length, or a run of lengths. */
static const Meanings RUNS = {{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18},
                              {[16] = 2, [17] = 3, [18] = 7}};

/* Codes count up as numbers: short before long, and within a length the literals before the other symbols. So a code's
 * length follows from comparisons, and its rank among the literals or among the others from one addition. */
typedef struct {
    uint8_t short_lengths[1 << SHORT_CODE_BITS] __attribute__((aligned(64))); /* 8 stands for all longer ones */
    /* By length: */
    uint16_t literals_end[SYMBOLS], to_literal_rank[SYMBOLS], to_rank[SYMBOLS];
    uint32_t last[MAX_CODE_BITS + 1]; /* the last 16 bits that start with a code no longer, twice for broadcasting */
    Meanings ranked;
    unsigned literal_share; /* of the 16-bit numbers, how many start with a literal's code */
} Code;

typedef struct {
    Code sizes, distances;
    uint8_t literals[LITERALS + 64]; /* by rank */
} Codes;

/* The 57 or more bits from `at` on, the first of them lowest. */
ALWAYS_INLINE uint64_t bits_at(const uint8_t *input, size_t at) {
    uint64_t word;
    memcpy(&word, input + at / 8, sizeof word);
    return word >> at % 8;
}

ALWAYS_INLINE unsigned take_bits(const uint8_t *input, size_t *at, unsigned count) {
    const unsigned bits = bits_at(input, *at) & ((1u << count) - 1);
    *at += count;
    return bits;
}

/* A matrix for GFNI that turns each byte's bits around. */
#define BIT_REVERSAL 0x8040201008040201

/* Reads one code and returns its length. */
TARGET_VBMI2 ALWAYS_INLINE unsigned take_code(const Code *code, const uint8_t *input, size_t *at, unsigned *value) {
    const __m128i turned =
        _mm_gf2p8affine_epi64_epi8(_mm_cvtsi32_si128(bits_at(input, *at)), _mm_set1_epi64x(BIT_REVERSAL), 0);
    const unsigned head = __builtin_bswap16(_mm_cvtsi128_si32(turned));
    unsigned length = code->short_lengths[head >> (16 - SHORT_CODE_BITS)];
    while (head > (uint16_t)code->last[length]) length++;
    *at += length;
    *value = head >> (16 - length);
    return length;
}

/* The symbols with codes of this length, appended to `ranked`. */
TARGET_VBMI2 ALWAYS_INLINE unsigned rank_symbols(__m512i lengths, int length, int first, uint8_t *ranked) {
    const __m512i counting = _mm512_set_epi64(0x3F3E3D3C3B3A3938, 0x3736353433323130, 0x2F2E2D2C2B2A2928,
                                              0x2726252423222120, 0x1F1E1D1C1B1A1918, 0x1716151413121110,
                                              0x0F0E0D0C0B0A0908, 0x0706050403020100);
    const __mmask64 chosen = _mm512_cmpeq_epi8_mask(lengths, _mm512_set1_epi8(length));
    _mm512_storeu_si512(ranked, _mm512_maskz_compress_epi8(chosen, _mm512_add_epi8(counting, _mm512_set1_epi8(first))));
    return __builtin_popcountll(chosen);
}

/* `literals`, if the code has any, takes them in the order of their ranks, and 64 bytes more.
 * As in zlib, the codes must fill their space exactly, unless there is none or just one of one bit. */
TARGET_VBMI2 static int make_code(Code *code, const uint8_t *lengths, int count, const Meanings *meanings,
                                  const uint8_t *literal_lengths, uint8_t *literals) {
    __m512i others = _mm512_maskz_loadu_epi8(((uint64_t)1 << count) - 1, lengths);
    uint8_t ranked[SYMBOLS + 64] = {0};
    unsigned next = 0, literal_count = 0, other_count = 0, covered = 0;
    code->literal_share = 0;
    for (int length = 1; length <= MAX_CODE_BITS; length++) {
        next *= 2;
        code->to_literal_rank[length] = literal_count - next;
        for (int first = 0; literals && first < LITERALS; first += 64) {
            const unsigned added =
                rank_symbols(_mm512_loadu_si512(literal_lengths + first), length, first, literals + literal_count);
            literal_count += added, next += added;
            code->literal_share += added << (16 - length);
        }
        code->literals_end[length] = next;
        code->to_rank[length] = other_count - next;
        const unsigned added = rank_symbols(others, length, 0, ranked + other_count);
        other_count += added, next += added;
        if (next > 1u << length) return 0;
        code->last[length] = (uint16_t)((next << (16 - length)) - 1) * 0x10001u;
        if (length <= SHORT_CODE_BITS + 1) {
            const unsigned end = length <= SHORT_CODE_BITS ? next << (SHORT_CODE_BITS - length) : 1 << SHORT_CODE_BITS;
            memset(code->short_lengths + covered, length, end - covered);
            covered = end;
        }
    }
    if (next < 1u << MAX_CODE_BITS) {
        if (meanings == &RUNS || literal_count + other_count > 1 || (next && code->short_lengths[0] != 1)) return 0;
        /* The codes that are left over get a symbol that is never valid. */
        memset(code->short_lengths, 1, sizeof code->short_lengths);
        memset(code->last, 0xFF, sizeof code->last);
        ranked[other_count] = ranked[1] = SYMBOLS - 1;
    }
    const __m512i order = _mm512_cvtepu8_epi16(_mm256_loadu_si256((const __m256i *)ranked));
    _mm512_storeu_si512(code->ranked.base, _mm512_permutexvar_epi16(order, _mm512_loadu_si512(meanings->base)));
    _mm512_storeu_si512(code->ranked.extra_bits,
                        _mm512_permutexvar_epi16(order, _mm512_loadu_si512(meanings->extra_bits)));
    return 1;
}

TARGET_VBMI2 static int make_codes(Codes *codes, const uint8_t *lengths, int size_count, int distance_count) {
    return make_code(&codes->sizes, lengths + LITERALS, size_count, &SIZES, lengths, codes->literals) &&
           make_code(&codes->distances, lengths + LITERALS + size_count, distance_count, &DISTANCES, NULL, NULL);
}

TARGET_VBMI2 static void make_fixed_codes(Codes *codes) {
    uint8_t lengths[LITERALS + 2 * SYMBOLS];
    memset(lengths, 8, LITERALS + SYMBOLS);
    memset(lengths + 144, 9, LITERALS - 144);
    memset(lengths + LITERALS, 7, 24);
    memset(lengths + LITERALS + SYMBOLS, 5, SYMBOLS);
    make_codes(codes, lengths, SYMBOLS, SYMBOLS);
}

/* Reads the codes that a block describes at `*at`. */
TARGET_VBMI2 static int read_codes(Codes *codes, const uint8_t *input, size_t *at) {
    enum { REPEAT = 16, FEW_ZEROS, MANY_ZEROS, KINDS, LONGEST_RUN = 138 };
    static const uint8_t order[KINDS] = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
    const int size_count = 1 + take_bits(input, at, 5), distance_count = 1 + take_bits(input, at, 5);
    const int total = LITERALS + size_count + distance_count, kind_count = 4 + take_bits(input, at, 4);
    uint8_t kind_lengths[KINDS] = {0}, lengths[LITERALS + 2 * SYMBOLS + LONGEST_RUN];
    for (int i = 0; i < kind_count; i++) kind_lengths[order[i]] = take_bits(input, at, 3);
    Code runs;
    if (size_count > 30 || distance_count > 30 || !make_code(&runs, kind_lengths, KINDS, &RUNS, NULL, NULL)) return 0;
    int count = 0;
    while (count < total) {
        unsigned value;
        const unsigned length = take_code(&runs, input, at, &value);
        const unsigned rank = (uint16_t)(value + runs.to_rank[length]), kind = runs.ranked.base[rank];
        if (kind < REPEAT) {
            lengths[count++] = kind;
            continue;
        }
        const int run = (kind == MANY_ZEROS ? 11 : 3) + take_bits(input, at, runs.ranked.extra_bits[rank]);
        if (kind == REPEAT && !count) return 0;
        memset(lengths + count, kind == REPEAT ? lengths[count - 1] : 0, run);
        count += run;
    }
    return count == total && lengths[LITERALS] && make_codes(codes, lengths, size_count, distance_count);
}
