"""Inflates gzip in the lanes of AVX-512's vectors."""

import numpy as np

from libc.stdint cimport uint8_t

cdef extern from "inflater.h" nogil:
    ctypedef struct Gzip
    ctypedef enum Status:
        NEEDS_INPUT
        NEEDS_ROOM
    enum:
        GZIP_BYTES
    bint can_inflate()
    void prepare_crc()
    Gzip *start_gzip(uint8_t *memory)
    Status read_gzip(Gzip *gzip, uint8_t *out, size_t size, size_t *filled)
    uint8_t *make_input_room(Gzip *gzip, size_t *size)
    void add_input(Gzip *gzip, size_t size)
    bint is_whole(const Gzip *gzip)
    const char *fault_cause(Status status)

prepare_crc()


def is_supported():
    return can_inflate()


cdef class Inflater:
    cdef Gzip *gzip
    cdef uint8_t[::1] memory
    cdef object packed, whole_memory

    def __cinit__(self, packed):
        if not can_inflate():
            raise RuntimeError("this processor lacks the instructions")
        self.packed, self.whole_memory = packed, np.empty(GZIP_BYTES, np.uint8).data
        self.memory = self.whole_memory
        self.gzip = start_gzip(&self.memory[0])

    def readinto(self, uint8_t[::1] buffer):
        cdef size_t filled = 0
        cdef Status status
        while buffer.shape[0]:
            with nogil:
                status = read_gzip(self.gzip, &buffer[0], buffer.shape[0], &filled)
            if filled:  # before anything that may fail, so that no text is lost
                break
            if status != NEEDS_INPUT:
                raise ValueError(fault_cause(status).decode())
            if not self.refill():
                if is_whole(self.gzip):
                    break
                raise EOFError
        return filled

    cdef size_t refill(self) except? 0:
        cdef size_t room = 0
        cdef size_t start = make_input_room(self.gzip, &room) - &self.memory[0]
        cdef size_t size = self.packed.readinto(self.whole_memory[start : start + room])
        if size > room:
            raise ValueError("the stream claims more bytes than there was room for")
        add_input(self.gzip, size)
        return size
