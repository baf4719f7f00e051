"""Copies some records out of the texts of batches."""

import numpy as np

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from unadapt.kernels.view cimport View, view


def copy_records(parts, const int64_t[::1] part_numbers, const int64_t[::1] rows, Py_ssize_t padding):
    cdef uint8_t[::1] memory = np.empty(len(parts) * sizeof(View) + 1, np.uint8)
    cdef View *views = <View *>&memory[0]
    cdef const View *v
    cdef Py_ssize_t n, row, part_count = len(parts), size = 0, at = 0
    if part_numbers.shape[0] != rows.shape[0]:
        raise ValueError("expected a part for each row")
    for n in range(part_count):
        views[n] = view(parts[n])
    for n in range(rows.shape[0]):
        if not 0 <= part_numbers[n] < part_count or not 0 <= rows[n] < views[part_numbers[n]].count:
            raise IndexError("a row lies outside the reads")
        v, row = views + part_numbers[n], rows[n]
        size += v.name_length[row] + 1 + 2 * <Py_ssize_t>v.length[row]
    if padding < 1 or size + padding > INT32_MAX:
        raise ValueError("the records do not fit one text")
    text, columns = np.empty(size + padding, np.uint8), np.empty((9, rows.shape[0]), np.int32)
    cdef uint8_t[::1] out = text
    cdef int32_t[:, ::1] index = columns
    with nogil:
        for n in range(rows.shape[0]):
            v, row = views + part_numbers[n], rows[n]
            index[0, n], index[1, n] = at, v.name_length[row]
            memcpy(&out[at], v.text + v.name_at[row], v.name_length[row])
            at += v.name_length[row] + 1
            out[at - 1] = v.text[max(v.bases_at[row] - 1, 0)]  # SOLiD's primer base
            index[2, n], index[3, n], index[4, n] = at, at + v.length[row], v.length[row]
            memcpy(&out[at], v.text + v.bases_at[row], v.length[row])
            memcpy(&out[at + v.length[row]], v.text + v.qualities_at[row], v.length[row])
            at += 2 * v.length[row]
            index[5, n], index[6, n] = v.start[row], v.end[row]
            index[7, n], index[8, n] = v.adapter[row], v.adapter_at[row]
        memset(&out[at], 0, padding)
    return text, columns
