/* Inflates the blocks of one deflate stream (RFC 1951). It can stop and go on wherever its input or its room ends. */
#pragma once
#include "copies.h"
#include "status.h"

enum {
    INPUT_BYTES = 1 << 18,
    INPUT_PADDING = 1024, /* a block's codes and a round's last bits are read before it is known that they fit */
};

typedef struct {
    size_t at, limit; /* in bits: the next of the input, and its end */
    enum { BLOCK_HEADER, STORED_BLOCK, CODED_BLOCK } stage;
    int is_last_block, next_span;
    size_t stored_left, block_bits, last_block_bits[2];
    Codes codes;
    uint8_t input[INPUT_BYTES + INPUT_PADDING];
    Text text;
    Round round;
} Deflate;

static void start_stream(Deflate *stream) {
    stream->stage = BLOCK_HEADER;
    stream->is_last_block = 0;
    stream->text.start = stream->text.end;
}

TARGET_VBMI2 static Status read_block_header(Deflate *stream) {
    enum { STORED, FIXED, DYNAMIC };
    if (stream->is_last_block) return STREAM_ENDED;
    size_t at = stream->at;
    const int is_last = take_bits(stream->input, &at, 1), type = take_bits(stream->input, &at, 2);
    Status status = GOES_ON;
    if (type == STORED) {
        at += -at % 8;
        stream->stored_left = take_bits(stream->input, &at, 16);
        if ((take_bits(stream->input, &at, 16) ^ stream->stored_left) != 0xFFFF) status = BAD_BLOCK;
    } else if (type == FIXED) {
        make_fixed_codes(&stream->codes);
    } else if (type == DYNAMIC) {
        if (!read_codes(&stream->codes, stream->input, &at)) status = BAD_CODES;
    } else {
        status = BAD_BLOCK;
    }
    if (at > stream->limit) return NEEDS_INPUT;
    if (status) return status;
    stream->at = at;
    stream->is_last_block = is_last;
    stream->stage = type == STORED ? STORED_BLOCK : CODED_BLOCK;
    stream->block_bits = stream->next_span = stream->round.span_count = 0;
    return GOES_ON;
}

static Status copy_stored(Deflate *stream) {
    Text *const text = &stream->text;
    const size_t held = (stream->limit - stream->at) / 8, room = TEXT_END - text->end;
    size_t size = stream->stored_left;
    if (size && !held) return NEEDS_INPUT;
    if (size > held) size = held;
    if (size > room) size = room;
    memcpy(text->bytes + text->end, stream->input + stream->at / 8, size);
    stream->at += 8 * size, text->end += size;
    if (!(stream->stored_left -= size)) stream->stage = BLOCK_HEADER;
    return GOES_ON;
}

/* What the lanes decode past the block's end is wasted, and nothing says where that is. But encoders make blocks of
 * much the same size, so a round stops just after the last two would have. Beyond that, rounds start small and grow. */
static size_t bits_for_round(const Deflate *stream) {
    const size_t *const last = stream->last_block_bits, least = last[0] < last[1] ? last[0] : last[1];
    const size_t done = stream->block_bits, expected = least + least / 32, held = stream->limit - stream->at;
    const size_t size = done < expected ? expected - done : LANES * 4 * WARM_UP_BITS + (done - expected) / 4;
    return size < held ? size : held;
}

TARGET_VBMI2 static Status inflate_coded(Deflate *stream) {
    Round *const round = &stream->round;
    if (stream->next_span == round->span_count) {
        const size_t end =
            decode_round(round, &stream->codes, stream->input, stream->at, bits_for_round(stream), stream->limit);
        stream->next_span = 0;
        stream->block_bits += end - stream->at;
        stream->at = end;
        if (!round->span_count) return NEEDS_INPUT;
    }
    Span *const span = round->spans + stream->next_span;
    if (!write_batch(&stream->text, span, &stream->codes)) {
        stream->next_span += span->next == span->end;
        return GOES_ON;
    }
    const Token stop = *span->next++;
    if (stop.size != END_OF_BLOCK) return stop.source ? BAD_DISTANCE : BAD_SYMBOL;
    unsigned unused = 0;
    for (const Span *rest = span; rest < round->spans + round->span_count; rest++) unused += bits_of(rest);
    stream->at -= unused;
    stream->last_block_bits[1] = stream->last_block_bits[0];
    stream->last_block_bits[0] = stream->block_bits - unused;
    stream->stage = BLOCK_HEADER;
    return GOES_ON;
}

TARGET_VBMI2 static Status inflate_blocks(Deflate *stream) {
    Status status = GOES_ON;
    while (!status) {
        if (stream->text.end >= TEXT_END) return NEEDS_ROOM;
        status = stream->stage == BLOCK_HEADER   ? read_block_header(stream)
                 : stream->stage == STORED_BLOCK ? copy_stored(stream)
                                                 : inflate_coded(stream);
    }
    return status;
}

/* Moves the window to the front of the text. */
static void make_room(Text *text) {
    const int32_t dropped = text->end - WINDOW_BYTES;
    memcpy(text->bytes, text->bytes + dropped, WINDOW_BYTES);
    text->end -= dropped;
    text->start = text->start < dropped ? 0 : text->start - dropped;
}
