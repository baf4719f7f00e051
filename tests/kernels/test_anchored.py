"""The kernel that aligns a pattern at a known place, against a search that drops no cell."""

import functools
import random

import numpy as np
import pytest

from unadapt.io.records import Reads
from unadapt.kernels.segments.anchored import Patterns
from unadapt.trim.locate.inline.patterns import Pattern

MATCH, MISMATCH, SHIFT, DELETION, INSERTION = 14, -36, -40, -50, -65


def best_alignments(adapter, read, max_lost):
    """The start, the end and the errors of each alignment with the best score."""

    @functools.cache
    def onwards(step, at):
        if step == len(adapter):
            return 0, {(at, 0)}
        is_shown = 0 <= at < len(read)
        differs = is_shown and read[at] != adapter[step]
        paired = 0 if not is_shown or read[at] == "N" else MISMATCH if differs else MATCH
        moves = [(1, paired, differs)]
        if is_shown:
            moves.append((0, DELETION, 1))
        if is_shown and step + 1 < len(adapter):
            moves.append((2, paired + INSERTION, differs + 1))
        ways = [
            (score + rest, (end, errors + more))
            for length, score, errors in moves
            for rest, ends in [onwards(step + 1, at + length)]
            for end, more in ends
        ]
        best = max(score for score, _ in ways)
        return best, {way for score, way in ways if score == best}

    scores = {at: onwards(0, at)[0] + SHIFT * bool(at) for at in range(-max_lost, 1)}
    starts = [at for at, score in scores.items() if score == max(scores.values())]
    return {(start, *way) for start in starts for way in onwards(0, start)[1]}


def damaged(rng, adapter):
    read = list(adapter[rng.choice([0, 0, rng.randrange(12)]) :])
    for _ in range(rng.choice([0, 1, 1, 2])):
        at = rng.randrange(len(read))
        read[at : at + 1] = rng.choices("ACGTN", k=rng.choice([0, 1, 1, 2]))
    return "".join(read + rng.choices("ACGT", k=5))[: rng.randint(1, len(adapter) + 5)]


@pytest.mark.parametrize("seed", range(6))
def test_a_pattern_gets_one_of_its_best_alignments(seed):
    rng = random.Random(seed)
    adapter = "".join(rng.choices("ACGT" if seed % 2 else "AC", k=20))
    texts = [damaged(rng, adapter) for _ in range(150)]
    patterns = Patterns([Pattern([(adapter, len(adapter))], max_lost=10, allows_gaps=True)])
    reads = Reads.from_records((b"r", text.encode(), None) for text in texts)
    zeros = np.zeros(len(texts), np.int32)
    *_, edges, errors = patterns.place(reads, zeros, False, zeros)
    for text, (start, end), (count,) in zip(texts, edges.tolist(), errors.tolist(), strict=True):
        assert (start, end, count) in best_alignments(adapter, text, 10), text
