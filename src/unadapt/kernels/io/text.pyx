"""Copies stretches of a batch's text: into records, names, bytes objects and matrices."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy, memset

from unadapt.kernels.view cimport CODE_PAST_END, View, base_code, view

import numpy as np


cdef extern from "simd.h" nogil:
    void fetch_ahead(const void *text)


cdef enum:
    BLOCK = 64  # copies run on to a multiple of this, which the text's padding allows


cdef inline uint8_t *copy_blocks(uint8_t *to, const uint8_t *source, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t done = BLOCK
    fetch_ahead(source)
    fetch_ahead(to)
    memcpy(to, source, BLOCK)
    while done < size:
        fetch_ahead(source + done)
        fetch_ahead(to + done)
        memcpy(to + done, source + done, BLOCK)
        done += BLOCK
    return to + size


cdef inline uint8_t *put_record(uint8_t *to, const View *v, Py_ssize_t row, bint fasta) noexcept nogil:
    cdef Py_ssize_t start = v.start[row], size = v.end[row] - start
    to[0] = 62 if fasta else 64  # > or @
    to = copy_blocks(to + 1, v.text + v.name_at[row], v.name_length[row])
    to[0] = b"\n"
    to = copy_blocks(to + 1, v.text + v.bases_at[row] + start, size)
    if not fasta:
        memcpy(to, b"\n+\n", 3)
        to = copy_blocks(to + 3, v.text + v.qualities_at[row] + start, size)
    to[0] = b"\n"
    return to + 1


def format_records(mates, bint fasta):
    cdef View views[2]
    cdef Py_ssize_t row, mate, size = 0, count = len(mates)
    cdef bint inverted = False
    if not 1 <= count <= 2 or len(mates[0]) != len(mates[count - 1]):
        raise ValueError("expected one mate, or two of the same number of reads")
    for mate in range(count):
        views[mate] = view(mates[mate])
        for row in range(views[mate].count):
            inverted |= views[mate].end[row] < views[mate].start[row]
            size += views[mate].name_length[row] + 3 + views[mate].end[row] - views[mate].start[row]
            if not fasta:
                size += 3 + views[mate].end[row] - views[mate].start[row]
    if inverted:
        raise ValueError("a read ends before it starts")
    text = np.empty(size + BLOCK, np.uint8)
    cdef uint8_t[::1] out = text
    cdef uint8_t *to = &out[0]
    with nogil:
        for row in range(views[0].count):
            for mate in range(count):
                to = put_record(to, &views[mate], row, fasta)
    return text.data[:size]


cdef check_stretches(const uint8_t[::1] text, const int32_t[::1] at, const int32_t[::1] length, Py_ssize_t count):
    cdef Py_ssize_t row
    if at.shape[0] != count or length.shape[0] != count:
        raise ValueError("expected a stretch for each read")
    for row in range(count):
        if length[row] < 0 or (length[row] and (at[row] < 0 or at[row] > text.shape[0] - length[row])):
            raise ValueError("a stretch lies outside the text")


def slices(const uint8_t[::1] text, const int32_t[::1] at, const int32_t[::1] length):
    cdef Py_ssize_t row
    check_stretches(text, at, length, at.shape[0])
    return [PyBytes_FromStringAndSize(<const char *>&text[0] + at[row], length[row]) for row in range(at.shape[0])]


def join(const uint8_t[::1] text, Py_ssize_t count, pieces):
    pieces = [
        piece if isinstance(piece, bytes) else [np.ascontiguousarray(part, np.int32) for part in piece]
        for piece in pieces
    ]
    sizes = np.zeros(count, np.int32)
    for piece in pieces:
        if not isinstance(piece, bytes):
            check_stretches(text, piece[0], piece[1], count)
        sizes += len(piece) if isinstance(piece, bytes) else piece[1]
    joined = PyBytes_FromStringAndSize(NULL, sizes.sum())
    cdef char *out = PyBytes_AS_STRING(joined)
    cdef Py_ssize_t[::1] cursor = np.cumsum(sizes, dtype=np.intp) - sizes
    cdef const int32_t[::1] at, length
    cdef const char *constant
    cdef Py_ssize_t row, size
    for piece in pieces:
        if isinstance(piece, bytes):
            constant, size = piece, len(piece)
            with nogil:
                for row in range(count):
                    memcpy(out + cursor[row], constant, size)
                    cursor[row] += size
        else:
            at, length = piece
            with nogil:
                for row in range(count):
                    memcpy(out + cursor[row], &text[0] + at[row], length[row])
                    cursor[row] += length[row]
    return joined, sizes


def code_matrix(reads, Py_ssize_t width, bint from_end):
    cdef View v = view(reads)
    matrix = np.empty((v.count, width), np.uint8)
    cdef uint8_t[:, ::1] out = matrix
    cdef Py_ssize_t row, column, size
    cdef const uint8_t *bases
    cdef uint8_t *codes
    with nogil:
        for row in range(v.count):
            size, codes = min(width, v.end[row] - v.start[row]), &out[row, 0]
            if from_end:
                bases = v.text + v.bases_at[row] + v.end[row] - 1
                for column in range(size):
                    codes[column] = base_code(bases[-column])
            else:
                bases = v.text + v.bases_at[row] + v.start[row]
                for column in range(size):
                    codes[column] = base_code(bases[column])
            memset(codes + size, CODE_PAST_END, width - size)
    return matrix


def quality_range(reads):
    cdef View v = view(reads)
    cdef uint8_t lowest = 255, highest = 0
    cdef const uint8_t *qualities
    cdef Py_ssize_t row, column
    with nogil:
        for row in range(v.count):
            qualities = v.text + v.qualities_at[row]
            for column in range(v.length[row]):
                lowest, highest = min(lowest, qualities[column]), max(highest, qualities[column])
    return lowest, highest
