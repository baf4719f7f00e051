"""Watches a few cheap counts in each block of records, and has the reads examined where the counts change.

The counts change in sound files too: from tile to tile, or along a file that is sorted. So they only say where to
look, and `qc.changes` decides. Everything goes by record number, so threads and batches change nothing.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from unadapt.io.batch import Batch
from unadapt.io.records import Bytes, Ints, Reads
from unadapt.io.step import Step
from unadapt.kernels.qc import blocks as kernel
from unadapt.model.catalogue import Catalogue
from unadapt.qc.plan import record_numbers

# Long reads get smaller blocks, so that the reads of a few blocks fit in memory.
BLOCK_RECORDS, BLOCK_BASES, MIN_BLOCK_RECORDS = 4096, 2_500_000, 64
# Odd, so that they keep step with no pattern in the file. The first that samples few enough reads is used.
STRIDES = (1, 3, 5, 7, 11, 13)
SAMPLED_READS = 320
# A gross change shows in one block. An adapter that one read in 200 keeps takes the longest span.
SPANS = (1, 4, 16)
MIN_DEVIATIONS = 6.0  # chance reaches this once in a billion tests
WINDOW_BLOCKS = 5  # whose reads are examined: as many as settle discovery
# Random bases may come or go with no trace in the counts. So the last reads are examined in any case where the
# Layout has such bases, and in a file so large that the time does not matter.
LARGE_FILE_BLOCKS = 2500
# The least change that is worth a look. 0.1 is from 0 to 0.25% of the reads, or from 25 to 29%.
TOLERANCES = {
    "blank": 0.8,
    "read length": 0.4,
    "qualities": 0.8,
    "adapters cut": 0.15,
    "adapters kept": 0.1,
    "repeated ends": 0.12,
    "insert length": 0.2,
    "first bases": 0.1,
    "pooled bases": 0.07,
    "last bases": 0.15,
}
# A look that finds nothing makes the monitor this much more tolerant of the counts that called for it.
WIDENING = 2.5
WATCHED_ROLES = ("adapter", "primer", "flank")
WATCHED_BASES = 32  # of each known sequence, beside the insert

Traits = NDArray[np.int64]  # by mate and trait
# Takes a record, some raw reads from there on, and whether the counts changed there. Says whether the library did.
Examine = Callable[[int, Batch, bool], bool]


@dataclass(frozen=True)
class _RawReads:
    """The reads of a batch as they came in. Steps copy a text before they edit it, so it can be shared."""

    first_record: int
    mates: list[tuple[Bytes, Ints]]

    @classmethod
    def of(cls, batch: Batch) -> "_RawReads":
        mates = []
        for reads in batch.mates:
            index = [reads.name_at, reads.name_length, reads.bases_at, reads.qualities_at]
            mates.append((reads.text, np.array([*index, reads.length])))
        return cls(batch.first_record, mates)

    @property
    def stop(self) -> int:
        return self.first_record + int(self.mates[0][1].shape[1])


@dataclass(frozen=True)
class _Departure:
    mate: int
    trait: int  # the one that moved most
    span: int  # over how many blocks it showed
    groups: frozenset[str]
    blocks: list[tuple[int, Traits]]  # from the one in which it showed


class Monitor:
    """`before` must see the raw reads, and `at_junctions` the adapter cuts. `finish` ends the pass."""

    def __init__(self, head: Batch, examine: Examine, cuts_blindly: bool) -> None:
        """`cuts_blindly` says that the Layout has random bases, which are cut whether or not a read has them."""
        self._examine = examine
        self._has_qualities = head.mates[0].has_qualities
        self._quality_base = head.mates[0].quality_base
        mean_length = int(head.mates[0].length.sum()) // max(len(head), 1)
        fitting = BLOCK_BASES // max(mean_length, 1)
        self._block_size = max(MIN_BLOCK_RECORDS, min(BLOCK_RECORDS, fitting))
        self._stride = next(
            stride for stride in STRIDES if self._block_size <= stride * SAMPLED_READS
        )
        self._usual_lengths = [int(np.median(r.length)) if len(r) else 0 for r in head.mates]
        self._known_words = kernel.word_table(_watched_sequences())
        self._tolerances = np.full(kernel.TRAITS, np.inf)
        for group, traits in kernel.GROUPS.items():
            self._tolerances[traits] = TOLERANCES[group]
        if mean_length > BLOCK_BASES // BLOCK_RECORDS:  # long reads change in length as pores age
            self._tolerances[kernel.GROUPS["read length"]] = np.inf

        self._held: deque[_RawReads] = deque()
        self._open_block, self._open_counts = -1, np.zeros(0, np.int32)
        # The running totals after each of the last blocks. The oldest is what the later ones are compared with.
        self._totals: deque[tuple[int, Traits]] = deque(maxlen=SPANS[-1] + 2)
        self._closed_blocks = 0
        self._seen_ends = np.zeros((len(head.mates), kernel.SEEN_SLOTS, 2), np.int32)
        self._last_look_from = 2 * WINDOW_BLOCKS if cuts_blindly else LARGE_FILE_BLOCKS
        self._departure: _Departure | None = None
        self.before: Step = _Watch("monitor of raw reads", self._hold_later)
        self.at_junctions: Step = _Watch("monitor of cuts", self._count)

    def _hold_later(self, batch: Batch) -> None:
        record_numbers(batch)
        batch.in_order.append(partial(self._held.append, _RawReads.of(batch)))

    def _count(self, batch: Batch) -> None:
        first_block, counts = kernel.count_blocks(
            batch.mates,
            record_numbers(batch),
            self._block_size,
            self._stride,
            self._usual_lengths,
            self._known_words,
        )
        batch.in_order.append(partial(self._add, first_block, counts))

    def _add(self, first_block: int, counts: NDArray[np.int32]) -> None:
        for block, part in enumerate(counts, first_block):
            if block == self._open_block:
                self._open_counts += part
            else:
                self._close_block()
                self._open_block, self._open_counts = block, part
        first_needed = self._departure.blocks[0][0] if self._departure else self._open_block
        if self._closed_blocks >= self._last_look_from - WINDOW_BLOCKS:
            first_needed = min(first_needed, self._open_block - WINDOW_BLOCKS)
        while self._held and self._held[0].stop <= first_needed * self._block_size:
            self._held.popleft()

    def finish(self) -> None:
        self._close_block()
        if self._departure:
            self._look(self._departure)
        elif self._closed_blocks > self._last_look_from:
            last_blocks = list(range(self._open_block + 1 - WINDOW_BLOCKS, self._open_block + 1))
            self._examine(last_blocks[0] * self._block_size, self._reads_of(last_blocks), False)
        self._held.clear()

    def _close_block(self) -> None:
        if self._open_block < 0:
            return
        block = self._open_block
        traits = kernel.traits_of(self._open_counts, self._seen_ends, self._closed_blocks)
        self._closed_blocks += 1
        if self._departure:
            self._departure.blocks.append((block, traits))
            if len(self._departure.blocks) == WINDOW_BLOCKS:
                self._look(self._departure)
            return
        self._totals.append((block, self._totals[-1][1] + traits if self._totals else traits))
        self._departure = self._find_departure(block, traits)

    def _find_departure(self, block: int, traits: Traits) -> _Departure | None:
        """Compares the last blocks with all those before them. A long span is tried only now and then."""
        for span in SPANS:
            if len(self._totals) <= span or self._closed_blocks % max(span // 2, 1):
                continue
            expected = self._totals[-1 - span][1]
            seen = self._totals[-1][1] - expected
            if found := kernel.departures(seen, expected, self._tolerances, MIN_DEVIATIONS):
                _, mate, trait = max(found)
                groups = frozenset(_group_of(moved) for _, _, moved in found)
                return _Departure(mate, trait, span, groups, [(block, traits)])
        return None

    def _look(self, departure: _Departure) -> None:
        changed = self._changed_blocks(departure)
        level = np.sum([traits for _, traits in changed], axis=0)
        window = self._reads_of([block for block, _ in changed])
        if not self._examine(self._start_of(departure, level), window, True):
            for group in departure.groups:
                self._tolerances[kernel.GROUPS[group]] *= WIDENING
        is_lasting = changed[-1][0] == departure.blocks[-1][0]
        expected = level if is_lasting else self._totals[-1 - departure.span][1]
        self._totals.clear()
        self._totals.append((departure.blocks[-1][0], expected))
        self._departure = None

    def _changed_blocks(self, departure: _Departure) -> list[tuple[int, Traits]]:
        """The blocks in which the change lasts. The first may start before it, and serves only for want of others."""
        first, *later = departure.blocks
        if departure.span == 1:
            expected = _fraction(self._totals[-2][1], departure)
            shift = _fraction(first[1], departure) - expected
            later = [
                each for each in later if (_fraction(each[1], departure) - expected) / shift > 0.5
            ]
        has_enough = sum(int(traits[0, 0]) for _, traits in later) >= first[1][0, 0] / 2
        return later if later and has_enough else [first, *later]

    def _start_of(self, departure: _Departure, level: Traits) -> int:
        """The record at which the trait went from what was expected to its new `level`."""
        totals = list(self._totals)[-2 - departure.span :]
        expected = _fraction(totals[0][1], departure)
        recent = totals[-1][1] - totals[0][1]
        shift = _fraction(level, departure) - expected
        changed_fraction = (_fraction(recent, departure) - expected) / shift if shift else 1
        start = (totals[0][0] + 1) * self._block_size
        stop = min((totals[-1][0] + 1) * self._block_size, self._held[-1].stop)
        return round(stop - 1 - min(max(changed_fraction, 0), 1) * (stop - 1 - start))

    def _reads_of(self, blocks: list[int]) -> Batch:
        records = np.concatenate([np.arange(raw.first_record, raw.stop) for raw in self._held])
        rows = np.flatnonzero(np.isin(records // self._block_size, blocks))
        mates = []
        for held in zip(*(raw.mates for raw in self._held), strict=True):
            parts = [
                Reads.from_index(text, index, self._has_qualities, self._quality_base)
                for text, index in held
            ]
            mates.append(Reads.gathered(parts, rows))
        return Batch(mates)


class _Watch(Step):
    only_watches = True

    def __init__(self, name: str, watch: Callable[[Batch], None]) -> None:
        self.name, self._watch = name, watch

    def run(self, batch: Batch) -> None:
        self._watch(batch)


def _fraction(traits: Traits, departure: _Departure) -> float:
    counts = traits[departure.mate]
    return float(counts[departure.trait] / max(counts[kernel.TRIALS[departure.trait]], 1))


def _group_of(trait: int) -> str:
    return next(
        name for name, traits in kernel.GROUPS.items() if traits.start <= trait < traits.stop
    )


def _watched_sequences() -> list[str]:
    return [
        entry.sequence[:WATCHED_BASES] if entry.end == "3p" else entry.sequence[-WATCHED_BASES:]
        for entry in Catalogue.load().entries
        if entry.role in WATCHED_ROLES
    ]
