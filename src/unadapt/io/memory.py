"""Sets up the allocator and the garbage collector for a process whose threads pass large buffers around."""

import ctypes
import gc
import platform

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8  # in glibc's malloc.h
# Above the text of a batch, so that the next batch reuses its pages. The system would have to clear new ones.
MAX_REUSED_BYTES = 6 << 20
MAX_SPARE_BYTES = 64 << 20
# Loading modules makes many objects and no garbage. At Python's 700, searching them takes a tenth of the start.
OBJECTS_BETWEEN_COLLECTIONS = 10_000


def tune_heap() -> None:
    """For a process of our own, before it starts threads.

    glibc gives each thread a heap, and each keeps what it once needed: with 32 threads, twice the memory in all.
    Nearly all is allocated under the GIL, so one heap makes no thread wait.
    """
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    if platform.libc_ver()[0] == "glibc":
        set_option = ctypes.CDLL(None).mallopt
        set_option(M_ARENA_MAX, 1)
        set_option(M_MMAP_THRESHOLD, MAX_REUSED_BYTES)
        set_option(M_TRIM_THRESHOLD, MAX_SPARE_BYTES)
