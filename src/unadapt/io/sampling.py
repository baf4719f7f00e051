"""A seeded uniform sample of all the reads, in one pass and bounded memory."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from unadapt.io.batch import Batch
from unadapt.io.limits import SAMPLE_BYTES
from unadapt.io.records import PADDING, Reads
from unadapt.io.source import ReadSource

# Discovery looks past the sample that it holds only where evidence is thin.
LARGEST_SAMPLE_BYTES = 2 * SAMPLE_BYTES

GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # its fraction, in 64 bits

Keys = NDArray[np.float64]


def uniform_sample(
    source: ReadSource, count: int, seed: int, max_bytes: int = LARGEST_SAMPLE_BYTES
) -> Batch:
    """Uses the source up. The reads come in random order, so that any head of the sample is uniform too.

    Each read draws a key, and those with the lowest are kept: `count`, or as many as `max_bytes` hold.
    """
    nothing = source.sample(1).take(slice(0))
    random = np.random.default_rng(seed)
    reservoir = Reservoir(count, max_bytes)
    for batch in source:
        reservoir.add(reservoir.draw(random.random(len(batch)), batch.mates))
    return reservoir.sample() or nothing


def keys_of(records: NDArray[np.integer]) -> Keys:
    """Keys from 0 to 1 for record numbers. The records below any bound lie evenly over the file.

    They are multiples of the golden ratio, which keeps step with no pattern.
    """
    return (records.astype(np.uint64) * GOLDEN_RATIO >> np.uint64(11)) / 2.0**53


@dataclass(frozen=True)
class Drawn:
    """Some reads in texts of their own, so that their batch's can be freed, and their keys."""

    keys: Keys
    mates: list[Reads]

    def sizes(self) -> NDArray[np.int64]:
        """The bytes of each read or pair."""
        sizes = np.zeros(len(self.keys), np.int64)
        for reads in self.mates:
            sizes += reads.name_length + 2 * reads.length
        return sizes


class Reservoir:
    """Keeps the reads with the lowest keys: `count`, or as many as `max_bytes` hold."""

    def __init__(self, count: int, max_bytes: int) -> None:
        self._count, self._max_bytes = count, max_bytes
        self._pool: list[Drawn] = []
        self._held = self._held_bytes = 0
        self.highest_key = 1.0  # only ever falls, so threads may filter by a stale value

    def draw(self, keys: Keys, mates: list[Reads]) -> Drawn | None:
        """The reads that may be kept, for `add`. Any thread may call it."""
        rows = np.flatnonzero(keys < self.highest_key)
        if not len(rows):
            return None
        return Drawn(keys[rows], [reads.compacted(rows) for reads in mates])

    def add(self, drawn: Drawn | None) -> None:
        """For one thread at a time."""
        if not drawn:
            return
        self._hold(drawn)
        if self._held > 2 * self._count or self._held_bytes > 2 * self._max_bytes:
            kept = self._gathered(np.sort(self._lowest()))  # in the text's order, which is faster
            self._pool, self._held, self._held_bytes = [], 0, 0
            self._hold(kept)

    def sample(self) -> Batch | None:
        """In the order of the keys, or None if no read came."""
        return Batch(self._gathered(self._lowest()).mates) if self._pool else None

    def _hold(self, drawn: Drawn) -> None:
        self._pool.append(drawn)
        self._held += len(drawn.keys)
        self._held_bytes += sum(len(reads.text) - PADDING for reads in drawn.mates)

    def _keys(self) -> Keys:
        return np.concatenate([part.keys for part in self._pool])

    def _gathered(self, rows: NDArray[np.intp]) -> Drawn:
        by_mate = zip(*(part.mates for part in self._pool), strict=True)
        return Drawn(self._keys()[rows], [Reads.gathered(parts, rows) for parts in by_mate])

    def _lowest(self) -> NDArray[np.intp]:
        """The rows of the pool to keep, in the order of their keys."""
        keys = self._keys()
        ascending = np.argsort(keys, kind="stable")
        # Some were drawn by a stale bound.
        ascending = ascending[keys[ascending] < self.highest_key]
        sizes = np.concatenate([part.sizes() for part in self._pool])
        fitting = int(np.searchsorted(np.cumsum(sizes[ascending]), self._max_bytes, "right"))
        kept = min(self._count, max(1, fitting))
        if kept < len(ascending):
            # The pieces of a split read share a key, and some of them may be kept.
            above_kept = np.nextafter(keys[ascending[kept - 1]], 1)
            self.highest_key = float(max(keys[ascending[kept]], above_kept))
        return ascending[:kept]
