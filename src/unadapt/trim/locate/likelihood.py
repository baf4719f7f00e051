"""Cuts short reads where their insert most probably ends."""

from collections.abc import Sequence

import numpy as np

from unadapt.discover.heads import representative
from unadapt.io.batch import Batch
from unadapt.io.records import Ints, Reads
from unadapt.io.step import Step
from unadapt.model.layout import SHORT_KINDS
from unadapt.model.matches import NONE
from unadapt.trim.context import Context
from unadapt.trim.locate.anchors import Anchor, anchors_of
from unadapt.trim.locate.likelihood_model import SAMPLE_READS, learn

FRAGMENT_LENGTH = "fragment_length"  # a column of the batch; -1 where it is not known
MAX_LEADS = 16  # lengths that are tried between a pair's overlap and an anchor

# For each mate: the number of each read's 3' adapter and where its anchor starts, or -1 for both.
Found = list[tuple[Ints, Ints]]


class AnchorSearch:
    """Finds the 3' adapters of single reads, or of both mates at once, by a model that it learns from a sample."""

    def __init__(
        self,
        sample: Sequence[Reads],
        anchors: Sequence[Sequence[Anchor]],
        dimer_length: int = 0,
        overhangs: Sequence[int] = (0, 0),
    ) -> None:
        """`overhangs` are further bases between the overlap of a pair and each mate's adapter."""
        # In pairs the segments before an anchor lie past the overlap. In single reads a later step measures them.
        paired = len(sample) == 2
        forms = [
            [
                (anchor.adapter, overhang + lead, sequence)
                for anchor in of_mate
                for lead in (anchor.leads[-MAX_LEADS:] if paired else [0])
                for sequence in anchor.forms
            ]
            for of_mate, overhang in zip(anchors, overhangs, strict=False)
        ]
        self._numbers = [
            np.array([*(adapter.number for adapter, _, _ in of_mate), NONE], np.int32)
            for of_mate in forms
        ]
        self._leads = [
            np.array([*(lead for _, lead, _ in of_mate), 0], np.int32) for of_mate in forms
        ]
        self.scorer = learn(
            sample,
            [
                [
                    ("N" * lead + sequence, adapter.read_fraction)
                    for adapter, lead, sequence in of_mate
                ]
                for of_mate in forms
            ],
            dimer_length,
        )

    def place(self, mates: Sequence[Reads], with_overlaps: bool = False) -> tuple[Ints, Found]:
        """The length of each fragment, or -1, and what each mate shows."""
        lengths, forms = self.scorer.place(mates, with_overlaps)
        found = []
        for reads, numbers, leads, form in zip(
            mates, self._numbers, self._leads, forms, strict=True
        ):
            anchored_at = lengths | form >> 31  # -1 without a form, faster than np.where
            if leads.any():
                anchored_at = np.minimum(anchored_at + leads.take(form), reads.length)
            found.append((numbers.take(form), anchored_at))
        return lengths, found


class Fragments:
    """The model of a library."""

    def __init__(self, context: Context) -> None:
        sample = sample_for(context).mates
        anchors = [anchors_of(structure) for structure in context.structures]
        before_insert = [structure.five_prime_length for structure in context.structures]
        dimer_length = sum(before_insert)
        # What was clipped from the start of one mate lies past the overlap in the other.
        overhangs = context.clipped[::-1]
        # It is insert, unless it lay outside technical segments.
        self.insert_past_overlap = [
            0 if other else overhang
            for overhang, other in zip(overhangs, before_insert[::-1], strict=False)
        ]
        self.joint: AnchorSearch | None = None
        if context.mates_overlap or not context.source.paired:
            self.joint = AnchorSearch(sample, anchors, dimer_length, overhangs)
        self.separate = {
            mate: AnchorSearch([reads], [anchors[mate]], dimer_length)
            for mate, reads in enumerate(sample)
            if anchors[mate] and (overhangs[mate] or not self.joint)
        }

    def lengths(self, batch: Batch) -> Ints:
        """The fragment length of each pair whose mates overlap, else -1."""
        if not self.joint:
            return np.full(len(batch), NONE, np.int32)
        return self.joint.scorer.place(batch.mates, with_overlaps=True)[0]


def sample_for(context: Context) -> Batch:
    """The reads that models are learned from."""
    return representative(context.source).sample(SAMPLE_READS)


def fragments_of(context: Context) -> Fragments:
    """The run's model, which is learned once however many steps use it."""
    if Fragments not in context.learned:
        context.learned[Fragments] = Fragments(context)
    fragments: Fragments = context.learned[Fragments]
    return fragments


class CutAdapters(Step):
    name = "adapters"

    def __init__(self, context: Context) -> None:
        self._fragments, self._clipped = fragments_of(context), context.clipped
        # A read can end within the mirror of its mate's 5' segments, and then only the overlap shows it.
        self._with_overlaps = context.mates_overlap and any(
            structure.has_five_prime for structure in context.structures
        )

    def run(self, batch: Batch) -> None:
        fragments = self._fragments
        if fragments.joint:
            lengths, found = fragments.joint.place(batch.mates, self._with_overlaps)
            batch.columns[FRAGMENT_LENGTH] = lengths
            for reads, own, extra in zip(
                batch.mates, found, fragments.insert_past_overlap, strict=True
            ):
                reads.adapter, reads.adapter_at = own
                reads.narrow(end=_ends(lengths + extra * (lengths >= 0) if extra else lengths))
        for mate, search in fragments.separate.items():
            reads = batch.mates[mate]
            _, [(adapters, anchored_at)] = search.place([reads])
            # Clipping can leave the mates of a short fragment nothing in common.
            if fragments.joint:
                is_placed = (adapters == NONE) | (anchored_at >= self._clipped[1 - mate])
                adapters = np.where(is_placed, reads.adapter, adapters)
                anchored_at = np.where(is_placed, reads.adapter_at, anchored_at)
            reads.adapter, reads.adapter_at = adapters, anchored_at
            reads.narrow(end=_ends(anchored_at))


def _ends(lengths: Ints) -> Ints:
    return lengths & np.iinfo(np.int32).max  # -1 becomes a length that no read has


def has_anchors(context: Context) -> bool:
    """Whether these are short reads with a 3' adapter to search for."""
    return context.layout.kind in SHORT_KINDS and any(map(anchors_of, context.structures))


def build(context: Context) -> list[Step]:
    return [CutAdapters(context)] if context.method == "likelihood" and has_anchors(context) else []
