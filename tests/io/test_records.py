import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from unadapt.io.records import Reads


def record(number):
    bases = b"ACGT"[number % 4 :] * (number % 5)
    return b"read %d" % number, bases, bytes([40 + number]) * len(bases)


def parts_of(sizes):
    """Numbered reads in parts of these sizes, each without its first base."""
    stops = np.cumsum(sizes).tolist()
    parts = [
        Reads.from_records(map(record, range(stop - size, stop)))
        for size, stop in zip(sizes, stops, strict=True)
    ]
    for part in parts:
        part.narrow(start=1)
    return parts


@given(st.lists(st.integers(0, 6), min_size=1, max_size=6).filter(any), st.data())
def test_rows_are_gathered_from_all_parts_with_their_cuts(sizes, data):
    rows = data.draw(st.lists(st.integers(0, sum(sizes) - 1), max_size=20))
    reads = Reads.gathered(parts_of(sizes), np.array(rows, np.int64))
    found = zip(reads.names(), reads.sequences(), reads.qualities(), strict=True)
    assert list(found) == [
        (name, bases[1:], qualities[1:]) for name, bases, qualities in map(record, rows)
    ]


@pytest.mark.parametrize("row", [-1, 5])
def test_a_row_outside_the_parts_is_refused(row):
    with pytest.raises(IndexError):
        Reads.gathered(parts_of([2, 3, 0]), np.array([row]))
