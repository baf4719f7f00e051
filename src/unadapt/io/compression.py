"""Reads compressed input, which is recognised by its content."""

import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from unadapt.io.bgzf import BgzfStream, is_block
from unadapt.io.gunzip import GzipStream
from unadapt.io.limits import READ_BYTES
from unadapt.io.streams import Peeked, Stream

MAX_LAYERS = 2  # downloads are sometimes compressed a second time


class _Members:
    """Joined bzip2 or xz archives. The standard readers end without a word at a damaged later one."""

    def __init__(self, packed: Peeked, decompressor: Callable[[], Any]) -> None:
        self._packed, self._decompressor = packed, decompressor
        self._member = decompressor()

    def readinto(self, buffer: memoryview, /) -> int:
        while True:
            data = b""
            if self._member.eof:
                data = self._member.unused_data.lstrip(b"\0")  # xz allows padding between members
                while not data:
                    if not (more := self._packed.read(READ_BYTES)):
                        return 0
                    data = more.lstrip(b"\0")
                self._member = self._decompressor()
            elif self._member.needs_input and not (data := self._packed.read(READ_BYTES)):
                raise EOFError
            if text := self._member.decompress(data, len(buffer)):
                buffer[: len(text)] = text
                return len(text)


def decompressed(path: str, stream: Stream) -> Peeked:
    peeked = Peeked(path, stream)
    for _ in range(MAX_LAYERS):
        if peeked.head.startswith(b"\x1f\x8b"):
            inflated = BgzfStream(peeked) if is_block(peeked.head) else GzipStream(peeked)
            peeked = Peeked(path, inflated, "gzip")
        elif peeked.head.startswith(b"BZh"):
            peeked = Peeked(path, _Members(peeked, library("bzip2").BZ2Decompressor), "bzip2")
        elif peeked.head.startswith(b"\xfd7zXZ\x00"):
            peeked = Peeked(path, _Members(peeked, library("xz").LZMADecompressor), "xz")
        elif (
            peeked.head.startswith(b"\x28\xb5\x2f\xfd") or peeked.head[1:4] == b"\x2a\x4d\x18"
        ):  # or a skippable frame
            peeked = Peeked(path, library("zstd").open(peeked), "zstd")
    return peeked


def library(archive: str) -> ModuleType:
    import importlib

    zstd = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
    return importlib.import_module({"bzip2": "bz2", "xz": "lzma", "zstd": zstd}[archive])


ARCHIVES = {
    ".gz": "gzip",
    ".bgz": "BGZF",
    ".bgzf": "BGZF",
    ".bz2": "bzip2",
    ".xz": "xz",
    ".zst": "zstd",
}


def without_archive_ending(path: str) -> str:
    return next(
        (path[: -len(ending)] for ending in ARCHIVES if path.lower().endswith(ending)), path
    )
