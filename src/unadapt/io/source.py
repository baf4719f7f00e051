"""The reads of a sample: looked at ahead by discovery, then used up by the engine."""

import bisect
import contextlib
import itertools
import logging
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from unadapt.errors import DataError, UsageError
from unadapt.io.batch import Batch
from unadapt.io.feed import Feed, text_bytes
from unadapt.io.limits import BATCH_BYTES, HEAD_START_BYTES, LATER_BATCH_BYTES, SAMPLE_BYTES
from unadapt.io.qualities import guess_quality_base
from unadapt.io.read_ahead import ReadAhead
from unadapt.io.reader import FileReader
from unadapt.io.records import Reads

StrPath = str | os.PathLike[str]
Mates = list[Reads]

logger = logging.getLogger(__name__)


class ReadSource:
    """Made by `open_reads` or `sample_of`. What is looked at ahead is kept and replayed, so a pipe works.

    The head is always read in batches of BATCH_BYTES, so that nothing learned from it depends on `batch_bytes`.
    """

    def __init__(
        self,
        paths: Sequence[str],
        two_mates: bool,
        open_feed: Callable[[], Feed] | None,
        batch_bytes: int = BATCH_BYTES,
    ) -> None:
        self.paths = tuple(paths)
        self._open_feed, self._batch_bytes = open_feed, batch_bytes
        self._feed = open_feed() if open_feed else None
        self.interleaved = bool(self._feed and self._feed.interleaved)
        self.paired = two_mates or self.interleaved
        self.format: str = self._feed.decoded.format if self._feed else "fastq"
        self.has_qualities: bool = self._feed.decoded.has_qualities if self._feed else True
        self.header: Any = self._feed.decoded.header if self._feed else None
        self.side_files = self._feed.decoded.side_files if self._feed else ()
        self.quality_base = 33
        self.records = 0  # reads or pairs handed out
        self._ahead: deque[Mates] = deque()
        self._ahead_bytes = 0
        self._replayed_rows = 0  # of the first batch in `_ahead`
        self._head = ReadAhead(_head_jobs(self._feed), depth=sys.maxsize)  # what follows `_ahead`
        self._head_reader: threading.Thread | None = None
        self._head_is_done = False
        self._batches = 0
        self._failed = False
        self._first_stage, self._second_stage = threading.Lock(), threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._stop_reading_head()
        if self._feed:
            self._feed.close()

    def __iter__(self) -> Iterator[Batch]:
        return iter(self.next_batch, None)

    def next_batch(self) -> Batch | None:
        """Any thread may call it. After a fault, which is raised once, there are no more batches."""
        while True:
            with self._turn_to_read():
                if self._failed:
                    return None
                try:
                    if mates := self._replayed():
                        return self._numbered(mates)
                    started = self._start_batch(self._feed) if self._feed else None
                except BaseException:
                    with self._second_stage:  # a fault in an earlier batch comes first
                        earlier, self._failed = self._failed, True
                    if earlier:
                        return None
                    raise
                if started is None or self._feed is None:
                    return None
                readers, first = started
                before = readers[0].records - len(first)
                self._second_stage.acquire()
            try:
                if self._failed:
                    return None
                mates = self._feed.finish(readers, first, before)
                if len(first):
                    return self._numbered(mates)
            except BaseException:
                self._failed = True
                raise
            finally:
                self._second_stage.release()

    def is_being_read(self) -> bool:
        """Whether `next_batch` would have to wait for another thread."""
        return self._first_stage.locked()

    def _start_batch(self, feed: Feed) -> tuple[list[FileReader], Reads] | None:
        """Batches grow only beyond all that may be read ahead, so threads do not change where they end."""
        grows = self._batch_bytes == BATCH_BYTES and feed.started_bytes >= HEAD_START_BYTES
        return feed.start(LATER_BATCH_BYTES if grows else self._batch_bytes)

    @contextlib.contextmanager
    def _turn_to_read(self) -> Iterator[None]:
        """Holds the first stage's lock. While another thread has it, this one works ahead for it."""
        while not self._first_stage.acquire(blocking=False):
            is_replaying = self._ahead or self._head.has_pending()
            if is_replaying or self._failed or not self._feed or not self._feed.help():
                self._first_stage.acquire()
                break
        try:
            yield
        finally:
            self._first_stage.release()

    def _replayed(self) -> Mates | None:
        """The next reads that were read ahead, in a batch of no more than about the size asked for."""
        self._stop_reading_head()
        if not self._ahead:
            return self._head.take() if self._head.has_pending() else None
        mates = self._ahead[0]
        total, start = len(mates[0]), self._replayed_rows
        count = total
        if self._batch_bytes < BATCH_BYTES:
            count = max(1, total * self._batch_bytes // len(mates[0].text))
        self._replayed_rows += count
        if self._replayed_rows >= total:
            self._ahead.popleft()
            self._replayed_rows = 0
        if count >= total:
            return mates
        return [reads.take(slice(start, start + count)).compacted() for reads in mates]

    def _numbered(self, mates: Mates) -> Batch:
        batch = self._batch(mates, self._batches, self.records)
        self._batches += 1
        self.records += len(batch)
        return batch

    def _batch(self, mates: Mates, number: int = 0, first_record: int = 0) -> Batch:
        for reads in mates:
            reads.quality_base = self.quality_base
        return Batch(mates, number, first_record, lane=self._lane_of(first_record))

    def _lane_of(self, record: int) -> int:
        return bisect.bisect_right(self._feed.lane_starts, record) - 1 if self._feed else 0

    def place(self, record: int, mate: int = 0) -> tuple[str, int]:
        """The file of a read that was handed out, counted from 0, and its record there, counted from 1."""
        if not self._feed:
            return "the reads", record + 1
        lane = self._lane_of(record)
        within = record - self._feed.lane_starts[lane]
        if self.interleaved:
            path, within = self.paths[lane], 2 * within + mate
        else:
            path = self.paths[lane * (1 + self.paired) + mate]
        return "standard input" if path == "-" else path, within + 1

    def read_meanwhile(self) -> None:
        """Have a second thread read on into the files until the first batch is asked for, as during discovery."""
        # With another batch size, how far it gets would decide where the batches end.
        is_safe = self._batch_bytes == BATCH_BYTES and self._can_reopen()
        if is_safe and self._feed and not self._head_reader:
            self._head_reader = threading.Thread(
                target=self._read_head, args=[self._feed], daemon=True
            )
            self._head_reader.start()

    def _read_head(self, feed: Feed) -> None:
        while not self._head_is_done and feed.text_bytes < HEAD_START_BYTES and self._head.help():
            pass

    def _stop_reading_head(self) -> None:
        self._head_is_done = True
        if self._head_reader:
            self._head_reader.join()

    def _held(self) -> Iterator[Mates]:
        """The first batches, as far as SAMPLE_BYTES allows."""
        for number in itertools.count():
            if number == len(self._ahead):
                if self._ahead_bytes >= SAMPLE_BYTES or not (mates := self._head.take()):
                    return
                self._ahead.append(mates)
                self._ahead_bytes += text_bytes(mates)
            yield self._ahead[number]

    def _can_reopen(self) -> bool:
        return all(path != "-" and Path(path).is_file() for path in self.paths)

    def _beyond_held(self) -> Iterator[Mates]:
        if self._ahead_bytes < SAMPLE_BYTES or not self._open_feed or not self._can_reopen():
            return
        feed = self._open_feed()
        try:
            yield from itertools.islice(
                iter(lambda: _next_mates(feed), None), len(self._ahead), None
            )
        finally:
            feed.close()

    def look_ahead(self) -> Iterator[Batch]:
        """Batches from the head, without using them up: all those of a file, and SAMPLE_BYTES of a pipe."""
        records = 0
        for number, mates in enumerate(itertools.chain(self._held(), self._beyond_held())):
            yield self._batch([reads.take(slice(None)) for reads in mates], number, records)
            records += len(mates[0])

    def sample(self, count: int) -> Batch:
        """The first `count` reads or pairs, or as many as the input or SAMPLE_BYTES holds."""
        parts, held = [], 0
        for mates in self._held():
            parts.append(mates)
            held += len(mates[0])
            if held >= count:
                break
        if not parts:
            nothing = Reads.from_records([])
            nothing.has_qualities = self.has_qualities
            parts = [[nothing] * (1 + self.paired)]
        joined = [
            mate[0] if len(mate) == 1 else Reads.joined(mate) for mate in zip(*parts, strict=True)
        ]
        return self._batch([reads.take(slice(count)) for reads in joined])

    def progress(self) -> tuple[int, int | None]:
        """Bytes read of the first mate's files, and their size if it is known."""
        return self._feed.progress() if self._feed else (0, None)


def _head_jobs(feed: Feed | None) -> Iterator[Callable[[], Mates]]:
    """One thread at a time must read the head, so each job only hands its batch over."""
    while feed and (mates := _next_mates(feed)):
        yield mates.copy


def _next_mates(feed: Feed) -> Mates | None:
    while started := feed.start(BATCH_BYTES):
        readers, first = started
        mates = feed.finish(readers, first, readers[0].records - len(first))
        if len(first):
            return mates
    return None


def open_reads(
    paths: Sequence[StrPath | Sequence[StrPath]],
    interleaved: bool = False,
    quality_base: int | None = None,
    batch_bytes: int = BATCH_BYTES,
) -> ReadSource:
    """Open one mate or two. Each is a path, "-" for standard input, or a list of files to join.

    Without `quality_base` it is 33, or 64 where the first reads show it.
    """
    mates = [
        [os.fspath(p) for p in ([mate] if isinstance(mate, str | os.PathLike) else mate)]
        for mate in paths
    ]
    if not 1 <= len(mates) <= 2:
        raise UsageError(f"expected one input file, or two for pairs, not {len(mates)}")
    if len(mates[0]) != len(mates[-1]) or not mates[0]:
        raise UsageError(f"read 1 has {len(mates[0])} files and read 2 has {len(mates[-1])}")
    lanes = list(zip(*mates, strict=True))
    files = [path for lane in lanes for path in lane]
    _refuse_repeats(files)
    source = ReadSource(files, len(mates) == 2, lambda: Feed(lanes, interleaved), batch_bytes)
    try:
        source.quality_base = (
            guess_quality_base(next(source._held(), [])) if quality_base is None else quality_base
        )
    except BaseException:
        source.close()
        raise
    if quality_base is None and source.quality_base == 64:
        logger.warning(
            "%s: the qualities are Phred+64; they are read so, and written unchanged",
            source.paths[0],
            extra={"code": "phred64"},
        )
    return source


def _refuse_repeats(paths: list[str]) -> None:
    seen: dict[object, str] = {}
    for path in paths:
        try:
            status = os.fstat(0) if path == "-" else Path(path).stat()
        except OSError as error:
            raise DataError(f"{path}: {error.strerror}") from None
        identity = (status.st_dev, status.st_ino)
        if identity in seen and not Path(path).is_char_device():
            raise UsageError(f"{path}: it is the same file as the input {seen[identity]}")
        seen[identity] = path


def sample_of(*mates: Reads) -> ReadSource:
    """A source of reads that are in memory already."""
    source = ReadSource((), len(mates) == 2, None)
    source.has_qualities, source.quality_base = mates[0].has_qualities, mates[0].quality_base
    source.format = "fastq" if source.has_qualities else "fasta"
    if len(mates[0]):
        source._ahead.append([reads.take(slice(None)) for reads in mates])
    return source
