"""Finds the reads that cover the start of other reads, on either strand."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from unadapt.kernels.view cimport CODE_N, CODE_PAST_END

cdef extern from * nogil:
    uint64_t reversed_bytes "__builtin_bswap64"(uint64_t word)

cdef enum:
    _SEED = 20

SEED = _SEED


cdef inline uint64_t slot_of(uint64_t key, int bits) noexcept nogil:
    return (key * <uint64_t>0x9E3779B97F4A7C15) >> (64 - bits)


cdef inline uint64_t reverse_complement(uint64_t key) noexcept nogil:
    cdef uint64_t pairs = 0x3333333333333333, nibbles = 0x0F0F0F0F0F0F0F0F
    key = (key & pairs) << 2 | key >> 2 & pairs
    key = (key & nibbles) << 4 | key >> 4 & nibbles
    return ~reversed_bytes(key) >> (64 - 2 * _SEED)


def covering_reads(
    const uint64_t[::1] keys, const int64_t[::1] queries, const int64_t[::1] places, const int64_t[::1] query_rows,
    mates, int columns, int max_reads, int min_offset,
):
    cdef int bits = max(4, int(len(keys)).bit_length() + 3)
    cdef uint64_t last_slot = (<uint64_t>1 << bits) - 1, mask = (<uint64_t>1 << 2 * _SEED) - 1
    cdef uint64_t slot, key, forward
    cdef int32_t[::1] table = np.full(last_slot + 1, -1, np.int32)
    # A bit for each seed on each strand. It fits the cache, and spares most places the look into the table.
    cdef int mark_bits = bits + 3
    cdef uint8_t[::1] marks = np.zeros(1 << (mark_bits - 3), np.uint8)
    result = np.full((len(query_rows), max_reads, columns), CODE_PAST_END, np.uint8)
    cdef uint8_t[:, :, ::1] bases = result
    cdef int32_t[::1] used = np.zeros(len(query_rows), np.int32)
    cdef int64_t[::1] latest = np.full(len(query_rows), -1, np.int64)
    cdef const uint8_t[:, ::1] codes
    cdef Py_ssize_t seed, row, at, length, run, query, start, column, strand
    cdef uint8_t code

    for seed in range(keys.shape[0]):
        slot = slot_of(keys[seed], bits)
        while table[slot] >= 0:
            slot = (slot + 1) & last_slot
        table[slot] = seed
        for strand in range(2):
            slot = slot_of(reverse_complement(keys[seed]) if strand else keys[seed], mark_bits)
            marks[slot >> 3] |= 1 << (slot & 7)
    for codes in mates:
        with nogil:
            for row in range(codes.shape[0]):
                length = codes.shape[1]
                while length and codes[row, length - 1] == CODE_PAST_END:
                    length -= 1
                forward = run = 0
                for at in range(length):
                    code = codes[row, at]
                    run = run + 1 if code < CODE_N else 0
                    forward = (forward << 2 | code & 3) & mask
                    slot = slot_of(forward, mark_bits)
                    if not marks[slot >> 3] >> (slot & 7) & 1 or run < _SEED:
                        continue
                    for strand in range(2):
                        key = reverse_complement(forward) if strand else forward
                        slot = slot_of(key, bits)
                        while table[slot] >= 0 and keys[table[slot]] != key:
                            slot = (slot + 1) & last_slot
                        seed = table[slot]
                        if seed < 0:
                            continue
                        query = queries[seed]
                        start = (length - 1 - at if strand else at + 1 - _SEED) - places[seed]
                        if start < min_offset or row == query_rows[query]:
                            continue
                        if latest[query] != row:  # else it is the same read, by another seed
                            if used[query] == max_reads:
                                continue
                            used[query] += 1
                            latest[query] = row
                        for column in range(min(places[seed], columns)):
                            code = codes[row, length - 1 - start - column if strand else start + column]
                            bases[query, used[query] - 1, column] = 3 - code if strand and code < CODE_N else code
    return result
