/* gzip's CRC-32, by carry-less multiplication: text far from the end is folded onto later text without changing it. */
#pragma once
#include <stdint.h>

#include "simd.h"

static uint32_t crc_of_byte[256];
static uint64_t fold_64[2], fold_256[2];

/* `remainder` times x to this power, modulo gzip's polynomial. The highest power has the lowest bit. */
static uint32_t crc_shifted(uint32_t remainder, int power) {
    while (power--) remainder = remainder >> 1 ^ (remainder & 1 ? 0xEDB88320 : 0);
    return remainder;
}

static void prepare_crc(void) {
    const uint32_t one = 1u << 31;
    for (int byte = 0; byte < 256; byte++) crc_of_byte[byte] = crc_shifted(byte, 8);
    for (int half = 0; half < 2; half++) {
        fold_64[half] = (uint64_t)crc_shifted(one, 8 * 64 + 32 - 64 * half) << 1;
        fold_256[half] = (uint64_t)crc_shifted(one, 8 * 256 + 32 - 64 * half) << 1;
    }
}

static uint32_t crc_by_bytes(uint32_t remainder, const uint8_t *text, size_t size) {
    while (size--) remainder = remainder >> 8 ^ crc_of_byte[(uint8_t)(remainder ^ *text++)];
    return remainder;
}

TARGET_VBMI2 ALWAYS_INLINE __m512i folded(__m512i earlier, const uint64_t factors[2], __m512i later) {
    const __m512i by = _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)factors));
    return _mm512_clmulepi64_epi128(earlier, by, 0x00) ^ _mm512_clmulepi64_epi128(earlier, by, 0x11) ^ later;
}

/* The checksum of what had the checksum `crc`, followed by `text`. */
TARGET_VBMI2 static uint32_t extended_crc(uint32_t crc, const uint8_t *text, size_t size) {
    if (size < 256) return ~crc_by_bytes(~crc, text, size);
    __m512i sums[4];
    for (int i = 0; i < 4; i++) sums[i] = _mm512_loadu_si512(text + 64 * i);
    sums[0] ^= _mm512_maskz_set1_epi32(1, ~crc);
    size_t done = 256;
    for (; done + 256 <= size; done += 256)
        for (int i = 0; i < 4; i++) sums[i] = folded(sums[i], fold_256, _mm512_loadu_si512(text + done + 64 * i));
    __m512i sum = sums[0];
    for (int i = 1; i < 4; i++) sum = folded(sum, fold_64, sums[i]);
    for (; done + 64 <= size; done += 64) sum = folded(sum, fold_64, _mm512_loadu_si512(text + done));
    uint8_t rest[64];
    _mm512_storeu_si512(rest, sum);
    return ~crc_by_bytes(crc_by_bytes(0, rest, 64), text + done, size - done);
}
