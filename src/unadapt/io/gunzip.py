"""Inflates gzip: with our kernel where the processor has its instructions, and else with ISA-L."""

import io
from typing import Any

from isal import isal_zlib

from unadapt.io.limits import READ_BYTES
from unadapt.io.streams import Stream
from unadapt.kernels.inflate import inflater


class GzipStream:
    """Any gzip members, inflated by the thread that reads."""

    def __init__(self, packed: Stream) -> None:
        self._text = inflater.Inflater(packed) if inflater.is_supported() else IsalStream(packed)

    def readinto(self, buffer: memoryview, /) -> int:
        return self._text.readinto(buffer)


class IsalStream:
    def __init__(self, packed: Stream) -> None:
        # The public IGzipFile wraps this reader, and copies every byte once more.
        self._reader = isal_zlib._GzipReader(_File(packed), READ_BYTES)  # type: ignore[arg-type]
        self._fault: Exception | None = None

    def readinto(self, buffer: memoryview, /) -> int:
        if self._fault:
            raise self._fault
        before = self._reader.tell()
        try:
            return self._reader.readinto(buffer)
        except Exception as fault:
            self._fault = fault  # what came before it shows how far the file is sound
            return (self._reader.tell() - before) or self.readinto(buffer)


class _File(io.RawIOBase):
    """ISA-L's reader takes only what has `read` too."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream

    def readinto(self, buffer: Any, /) -> int:
        return self._stream.readinto(buffer)
