/* Reads the members of a gzip file (RFC 1952), and checks each one's text against its trailer. */
#pragma once
#include <stddef.h>

#include "crc.h"
#include "deflate.h"

typedef struct {
    enum { FIRST_HEADER, NEXT_HEADER, MEMBER, TRAILER } stage;
    Status waiting;     /* what is to be said or done once the text is handed over */
    int32_t handed;     /* how far it is */
    uint32_t crc, size; /* of the member's text */
    Deflate stream;
} Gzip;

enum { GZIP_BYTES = sizeof(Gzip) + _Alignof(Gzip) };

/* Only the input is cleared, since it is read past its end. Most of the rest is never touched. */
static Gzip *start_gzip(uint8_t memory[GZIP_BYTES]) {
    Gzip *const gzip = (Gzip *)(memory + -(uintptr_t)memory % _Alignof(Gzip));
    memset(gzip, 0, offsetof(Gzip, stream.text));
    gzip->handed = gzip->stream.text.end = WINDOW_BYTES;
    return gzip;
}

/* Moves the input that is left to the front, and returns the room behind it. */
static uint8_t *make_input_room(Gzip *gzip, size_t *size) {
    Deflate *const stream = &gzip->stream;
    const size_t dropped = stream->at / 8;
    memmove(stream->input, stream->input + dropped, stream->limit / 8 - dropped);
    stream->at -= 8 * dropped, stream->limit -= 8 * dropped;
    *size = INPUT_BYTES - stream->limit / 8;
    return stream->input + stream->limit / 8;
}

TARGET_VBMI2 static Status read_member_header(Gzip *gzip) {
    enum { HAS_CRC = 2, HAS_EXTRA = 4, HAS_NAME = 8, HAS_COMMENT = 16, RESERVED = 0xE0, FIXED_BYTES = 10 };
    Deflate *const stream = &gzip->stream;
    while (gzip->stage == NEXT_HEADER && stream->at < stream->limit && !stream->input[stream->at / 8])
        stream->at += 8; /* zeros after a member are padding */
    const uint8_t *const header = stream->input + stream->at / 8;
    const size_t held = (stream->limit - stream->at) / 8;
    if (memcmp(header, "\x1f\x8b\x08", held < 3 ? held : 3)) return BAD_HEADER;
    if (held < FIXED_BYTES) return NEEDS_INPUT;
    const int flags = header[3];
    if (flags & RESERVED) return BAD_HEADER;
    size_t size = FIXED_BYTES;
    if (flags & HAS_EXTRA) size += 2 + (uint16_t)bits_at(header, 8 * size);
    for (int field = HAS_NAME; field <= HAS_COMMENT; field *= 2)
        if (flags & field) size += size < held ? strnlen((const char *)header + size, held - size) + 1 : 1;
    if (flags & HAS_CRC) size += 2;
    if (size > held) return held == INPUT_BYTES ? BAD_HEADER : NEEDS_INPUT;
    if (flags & HAS_CRC && (uint16_t)(bits_at(header, 8 * (size - 2)) ^ extended_crc(0, header, size - 2)))
        return BAD_HEADER;
    stream->at += 8 * size;
    start_stream(stream);
    gzip->stage = MEMBER, gzip->crc = gzip->size = 0;
    return GOES_ON;
}

TARGET_VBMI2 static Status inflate_member(Gzip *gzip) {
    Text *const text = &gzip->stream.text;
    if (text->end >= TEXT_END) {
        make_room(text);
        gzip->handed = text->end;
    }
    const Status status = inflate_blocks(&gzip->stream);
    gzip->crc = extended_crc(gzip->crc, text->bytes + gzip->handed, text->end - gzip->handed);
    gzip->size += text->end - gzip->handed;
    if (status == STREAM_ENDED) gzip->stage = TRAILER, gzip->stream.at += -gzip->stream.at % 8;
    return status == STREAM_ENDED || status == NEEDS_ROOM ? GOES_ON : status;
}

static Status read_trailer(Gzip *gzip) {
    Deflate *const stream = &gzip->stream;
    if (stream->at + 64 > stream->limit) return NEEDS_INPUT;
    const uint64_t trailer = bits_at(stream->input, stream->at);
    stream->at += 64;
    gzip->stage = NEXT_HEADER;
    return (uint32_t)trailer != gzip->crc ? BAD_CHECKSUM : trailer >> 32 != gzip->size ? BAD_LENGTH : GOES_ON;
}

/* Fills `out` from `*filled` on. All text that comes before a fault is handed over first, and a fault is for good. */
TARGET_VBMI2 static Status read_gzip(Gzip *gzip, uint8_t *out, size_t size, size_t *filled) {
    for (;;) {
        const size_t held = gzip->stream.text.end - gzip->handed, room = size - *filled;
        const size_t taken = held < room ? held : room;
        memcpy(out + *filled, gzip->stream.text.bytes + gzip->handed, taken);
        gzip->handed += taken, *filled += taken;
        if (*filled == size) return NEEDS_ROOM;
        if (gzip->waiting) return gzip->waiting;
        gzip->waiting = gzip->stage == MEMBER    ? inflate_member(gzip)
                        : gzip->stage == TRAILER ? read_trailer(gzip)
                                                 : read_member_header(gzip);
    }
}

static void add_input(Gzip *gzip, size_t size) {
    gzip->stream.limit += 8 * size;
    gzip->waiting = GOES_ON;
}

/* Whether the file may end here. */
static int is_whole(const Gzip *gzip) { return gzip->stage <= NEXT_HEADER && gzip->stream.at == gzip->stream.limit; }
