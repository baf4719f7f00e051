/* Finds the records in FASTQ and FASTA text. A wrapped record is joined in place. */
#pragma once
#include <stddef.h>
#include <stdint.h>

#include "simd.h"

typedef struct {
    int32_t name_at, name_length, bases_at, qualities_at, length;
} Record;

typedef enum {
    PARSED,
    INCOMPLETE, /* the text ends inside the record */
    NO_MARKER,
    BAD_NAME,
    BAD_BASE,
    BAD_QUALITY,
    NO_PLUS,
    UNEQUAL_LENGTHS,
    NAME_TOO_LONG,
    READ_TOO_LONG,
} Status;

typedef struct {
    uint8_t *text; /* 64 or more zero bytes follow `size`, which end every scan */
    ptrdiff_t size, at, longest_name, longest_read;
    int is_last, is_fasta;
    ptrdiff_t found, expected; /* about the fault: a byte, or two lengths */
} Parser;

/* Each gives the first byte that is below `lowest`, or that is past '~' if `ascii` is set. */
typedef uint8_t *(*Scan)(uint8_t *from, uint8_t lowest, int ascii);

ALWAYS_INLINE uint8_t *scan_portable(uint8_t *from, uint8_t lowest, int ascii) {
    for (;; from += 16) {
        uint8_t stops = 0;
        for (int i = 0; i < 16; i++) stops |= (from[i] < lowest) | (ascii & (from[i] > '~'));
        if (stops) break;
    }
    while (*from >= lowest && !(ascii && *from > '~')) from++;
    return from;
}

#if HAVE_X86
TARGET_AVX2 static inline uint8_t *scan_avx2(uint8_t *from, uint8_t lowest, int ascii) {
    const __m256i low = _mm256_set1_epi8(lowest), span = _mm256_set1_epi8((ascii ? '~' : 255) - lowest);
    for (;; from += 32) {
        fetch_ahead(from);
        __m256i above = _mm256_sub_epi8(_mm256_loadu_si256((const __m256i *)from), low);
        uint32_t stops = ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_min_epu8(above, span), above));
        if (stops) return from + __builtin_ctz(stops);
    }
}

TARGET_AVX512 static inline uint8_t *scan_avx512(uint8_t *from, uint8_t lowest, int ascii) {
    const __m512i low = _mm512_set1_epi8(lowest), span = _mm512_set1_epi8((ascii ? '~' : 255) - lowest);
    for (;; from += 64) {
        fetch_ahead(from);
        uint64_t stops = _mm512_cmpgt_epu8_mask(_mm512_sub_epi8(_mm512_loadu_si512(from), low), span);
        if (stops) return from + __builtin_ctzll(stops);
    }
}
#endif

ALWAYS_INLINE int is_blank(uint8_t letter) { return letter == ' ' || letter == '\t'; }

/* Steps over the line end at `*cursor`. Any other byte there is the fault `otherwise`. */
ALWAYS_INLINE Status end_line(Parser *parser, uint8_t **cursor, Status otherwise) {
    uint8_t *at = *cursor;
    if (__builtin_expect(*at != '\n', 0)) {
        at += *at == '\r';
        if (at >= parser->text + parser->size) return INCOMPLETE;
        if (*at != '\n') return parser->found = **cursor, otherwise;
    }
    *cursor = at + 1;
    return PARSED;
}

ALWAYS_INLINE Status header_line(Parser *parser, uint8_t **cursor, int32_t *length, Scan scan) {
    uint8_t *first = *cursor + 1, *last = scan(first, ' ', 0);
    while (*last == '\t' || *last == 1) last = scan(last + 1, ' ', 0); /* NCBI joins titles with byte 1 */
    if (last - first > parser->longest_name) return NAME_TOO_LONG;
    *length = (int32_t)(last - first);
    *cursor = last;
    return end_line(parser, cursor, BAD_NAME);
}

/* Adds the length of one line of bases or qualities to `*total`. */
ALWAYS_INLINE Status data_line(Parser *parser, uint8_t **cursor, ptrdiff_t *total, Status fault, Scan scan) {
    uint8_t *last = scan(*cursor, '!', 1);
    *total += last - *cursor;
    if (*total > parser->longest_read) return READ_TOO_LONG;
    *cursor = last;
    if (parser->is_fasta)
        while (is_blank(**cursor)) ++*cursor;
    Status status = end_line(parser, cursor, fault);
    if (status == fault) parser->found = *last;
    return status;
}

static void join_lines(uint8_t *first, ptrdiff_t length) {
    for (uint8_t *from = first, *to = first; to < first + length; from++)
        if (*from > ' ') *to++ = *from;
}

ALWAYS_INLINE Status fastq_body(Parser *parser, uint8_t **cursor, Record *record, Scan scan) {
    uint8_t *const end = parser->text + parser->size, *const bases = *cursor;
    ptrdiff_t length = 0, qualities_length = 0, base_lines = 0, quality_lines = 0;
    int32_t ignored;
    Status status;
    do {
        if (base_lines++ && **cursor == '@') return NO_PLUS;
        if ((status = data_line(parser, cursor, &length, BAD_BASE, scan))) return status;
    } while (**cursor != '+');
    if ((*cursor)[1] == '\n') *cursor += 2;
    else if ((status = header_line(parser, cursor, &ignored, scan))) return status;

    uint8_t *const qualities = *cursor;
    ptrdiff_t first_line = 0;
    while (length || *cursor < end || !parser->is_last) {
        status = data_line(parser, cursor, &qualities_length, BAD_QUALITY, scan);
        if (!quality_lines++) first_line = qualities_length;
        if (status == INCOMPLETE && !parser->is_last) return status;
        if (status && quality_lines == 1) return status;
        if (status || qualities_length > length) {
            /* Unless the bases were wrapped too, what followed the first line was the next record. */
            parser->found = base_lines > 1 ? qualities_length : first_line;
            parser->expected = length;
            return UNEQUAL_LENGTHS;
        }
        if (qualities_length == length) break;
    }
    if (base_lines > 1) join_lines(bases, length);
    if (quality_lines > 1) join_lines(qualities, length);
    record->qualities_at = (int32_t)(qualities - parser->text);
    record->length = (int32_t)length;
    return PARSED;
}

ALWAYS_INLINE Status fasta_body(Parser *parser, uint8_t **cursor, Record *record, Scan scan) {
    uint8_t *const end = parser->text + parser->size, *const bases = *cursor;
    ptrdiff_t length = 0, lines = 0;
    for (Status status; **cursor != '>' && !(*cursor == end && parser->is_last); lines++)
        if ((status = data_line(parser, cursor, &length, BAD_BASE, scan))) return status;
    if (lines > 1) join_lines(bases, length);
    while (record->name_length && is_blank(parser->text[record->name_at + record->name_length - 1])) record->name_length--;
    record->qualities_at = record->bases_at;
    record->length = (int32_t)length;
    return PARSED;
}

ALWAYS_INLINE Status parse_with(Parser *parser, Record *records, ptrdiff_t *count, ptrdiff_t max_count, Scan scan) {
    const uint8_t marker = parser->is_fasta ? '>' : '@';
    for (; *count < max_count; ++*count) {
        uint8_t *cursor = parser->text + parser->at;
        Record *record = records + *count;
        while (*cursor == '\n' || *cursor == '\r') cursor++;
        parser->at = cursor - parser->text;
        if (parser->at >= parser->size) return INCOMPLETE;
        if (*cursor != marker) return parser->found = *cursor, NO_MARKER;
        record->name_at = (int32_t)parser->at + 1;
        Status status = header_line(parser, &cursor, &record->name_length, scan);
        if (status) return status;
        record->bases_at = (int32_t)(cursor - parser->text);
        status = parser->is_fasta ? fasta_body(parser, &cursor, record, scan) : fastq_body(parser, &cursor, record, scan);
        if (status) return status;
        parser->at = cursor - parser->text;
    }
    return PARSED;
}

#if HAVE_X86
TARGET_AVX2 static Status parse_avx2(Parser *parser, Record *records, ptrdiff_t *count, ptrdiff_t max_count) {
    return parse_with(parser, records, count, max_count, scan_avx2);
}

TARGET_AVX512 static Status parse_avx512(Parser *parser, Record *records, ptrdiff_t *count, ptrdiff_t max_count) {
    return parse_with(parser, records, count, max_count, scan_avx512);
}
#endif

/* Fills records[*count] onward, up to `max_count`, and leaves `parser->at` before the first record not taken. */
static Status parse_records(Parser *parser, Record *records, ptrdiff_t *count, ptrdiff_t max_count, int level) {
#if HAVE_X86
    if (level == SIMD_AVX512) return parse_avx512(parser, records, count, max_count);
    if (level == SIMD_AVX2) return parse_avx2(parser, records, count, max_count);
#endif
    return parse_with(parser, records, count, max_count, scan_portable);
}
