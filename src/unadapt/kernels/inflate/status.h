/* Why the inflater stops. */
#pragma once

typedef enum {
    GOES_ON,
    NEEDS_INPUT,
    NEEDS_ROOM,
    STREAM_ENDED,
    /* faults */
    BAD_BLOCK,
    BAD_CODES,
    BAD_SYMBOL,
    BAD_DISTANCE,
    BAD_HEADER,
    BAD_CHECKSUM,
    BAD_LENGTH,
} Status;

static const char *fault_cause(Status status) {
    static const char *const causes[] = {
        [BAD_BLOCK] = "a block has an invalid header",
        [BAD_CODES] = "a block has invalid codes",
        [BAD_SYMBOL] = "a block holds an invalid symbol",
        [BAD_DISTANCE] = "a match starts before the text",
        [BAD_HEADER] = "expected a gzip header",
        [BAD_CHECKSUM] = "the CRC check failed",
        [BAD_LENGTH] = "the text does not have the stated length",
    };
    return causes[status];
}
