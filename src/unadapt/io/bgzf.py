"""BGZF: gzip in blocks of 64 kB that state their own size, so that threads can share the inflating."""

import functools
import struct
from collections.abc import Callable, Iterator

from isal import isal_zlib

from unadapt.io.gunzip import GzipStream
from unadapt.io.limits import READ_BYTES
from unadapt.io.read_ahead import ReadAhead
from unadapt.io.streams import Held, Peeked, Stream

Data = bytes | bytearray | memoryview

BLOCK_TEXT_BYTES = 0xFF00  # as in htslib: the block fits 64 kB even if its text does not compress
BLOCK_START = bytes.fromhex("1f8b08040000000000ff060042430200")
END_MARKER = BLOCK_START + bytes.fromhex("1b0003000000000000000000")
HEADER_BYTES, TRAILER_BYTES = 18, 8
MAX_BLOCK_BYTES = 1 << 16

BLOCKS_PER_JOB = 16
JOBS_AHEAD = 16


def is_block(data: Data) -> bool:
    """Whether `data` starts with the header of one. Its time and system may be any."""
    return (
        len(data) >= HEADER_BYTES
        and data[:4] == BLOCK_START[:4]
        and data[10:16] == BLOCK_START[10:16]
    )


class BgzfStream:
    """Blocks, inflated by any thread that helps. Ordinary members may follow them."""

    def __init__(self, packed: Peeked) -> None:
        self._packed = packed
        self._ahead = ReadAhead(self._jobs(), JOBS_AHEAD)
        self._text = Held()
        self.lacks_end_marker = False  # known once all is read

    def help(self) -> bool:
        return self._ahead.help()

    def readinto(self, buffer: memoryview, /) -> int:
        while not (size := self._text.readinto(buffer)):
            if (text := self._ahead.take()) is None:
                return 0
            self._text = text
        return size

    def _jobs(self) -> Iterator[Callable[[], Held]]:
        data, fault, has_ended = memoryview(b""), None, False
        while True:
            if len(data) < READ_BYTES and not has_ended:
                more = Held.read(_Chain(Held(data), self._packed), 4 * READ_BYTES)
                data, fault, has_ended = more.data, more.fault, len(more.data) < 4 * READ_BYTES
            size, text_sizes = _whole_blocks(data)
            if not size:
                break
            self.lacks_end_marker = text_sizes[-1] > 0
            yield functools.partial(_inflated, data[:size], sum(text_sizes))
            data = data[size:]
        if data or fault:
            self.lacks_end_marker &= not any(data)
            # After a member, as in the file, zeros are padding.
            rest = GzipStream(_Chain(Held(END_MARKER), Held(data, fault), self._packed))
            while (text := Held.read(rest, 4 * READ_BYTES)).data or text.fault:
                yield functools.partial(Held, text.data, text.fault)


def _whole_blocks(data: memoryview) -> tuple[int, list[int]]:
    """The bytes that one job's blocks take at the start of `data`, and the size of each one's text."""
    at = 0
    text_sizes: list[int] = []
    while len(text_sizes) < BLOCKS_PER_JOB and is_block(data[at : at + HEADER_BYTES]):
        end = at + struct.unpack_from("<H", data, at + len(BLOCK_START))[0] + 1
        if not at + HEADER_BYTES + TRAILER_BYTES <= end <= len(data):
            break
        (text_size,) = struct.unpack_from("<I", data, end - 4)
        if text_size > MAX_BLOCK_BYTES:
            break
        text_sizes.append(text_size)
        at = end
    return at, text_sizes


def _inflated(blocks: memoryview, size: int) -> Held:
    # The byte to spare leads on to the last checksum.
    text = Held.read(GzipStream(Held(blocks)), size + 1)
    if len(text.data) > size:
        return Held(fault=ValueError("a block holds more than it states"))
    return text


class _Chain:
    def __init__(self, *streams: Stream) -> None:
        self._streams = streams

    def readinto(self, buffer: memoryview, /) -> int:
        return next(filter(None, (stream.readinto(buffer) for stream in self._streams)), 0)


def packed(data: Data, deflate: Callable[[Data], Data]) -> bytes:
    """`data` as blocks of about equal size."""
    text, parts = memoryview(data), []
    count = -(-len(text) // BLOCK_TEXT_BYTES)
    for number in range(count):
        block = text[len(text) * number // count : len(text) * (number + 1) // count]
        deflated = deflate(block)
        if HEADER_BYTES + len(deflated) + TRAILER_BYTES > MAX_BLOCK_BYTES:
            deflated = struct.pack("<BHH", 1, len(block), len(block) ^ 0xFFFF) + block  # stored
        parts += [
            BLOCK_START,
            struct.pack("<H", HEADER_BYTES + len(deflated) + TRAILER_BYTES - 1),
            deflated,
            struct.pack("<II", isal_zlib.crc32(block), len(block)),
        ]
    return b"".join(parts)
