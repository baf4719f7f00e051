"""Order, fates and faults among threads."""

import random
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator import write_fastq
from unadapt.errors import DataError
from unadapt.io.source import open_reads
from unadapt.io.step import Step
from unadapt.io.tally import Tally
from unadapt.model.layout import Layout
from unadapt.trim.engine import BATCHES_PER_THREAD, _Engine, run_steps
from unadapt.trim.statistics import statistics


class Call(Step):
    def __init__(self, name, function):
        self.name, self.function = name, function

    def run(self, batch):
        self.function(batch)


WRITE = Call("write", lambda batch: batch.remove_reads("written"))


@pytest.fixture
def source(tmp_path):
    path = write_fastq(
        tmp_path / "r.fastq", [(b"r%d note" % n, b"ACGTACGTAC", b"I" * 10) for n in range(600)]
    )
    with open_reads([path], batch_bytes=500) as source:
        yield source


@pytest.mark.parametrize("cores", [1, 2, 7])
def test_ordered_work_keeps_the_order_and_few_batches_wait(source, cores):
    written, waiting = [], []

    def dawdle(batch):
        time.sleep(0.02 * (batch.number % 13 == 0))
        waiting.append(batch.number - len(written))
        names = batch.mates[0].names()
        batch.in_order.append(lambda: written.append(names))

    run_steps(source, [Call("dawdle", dawdle), WRITE], cores)
    assert [name for names in written for name in names] == [b"r%d note" % n for n in range(600)]
    assert max(waiting) < BATCHES_PER_THREAD * cores


@pytest.mark.parametrize(("cores", "reserved"), [(1, False), (2, True)])
def test_a_batch_is_read_ahead_only_if_another_thread_could_take_it(source, cores, reserved):
    is_ahead = []

    def look(batch):
        is_ahead.append(source.records > batch.first_record + len(batch))

    _Engine(source, [Call("look", look), WRITE], cores).work(Tally())  # the others never come
    *before, last = is_ahead
    assert set(before) == {reserved} and not last


@settings(max_examples=30)
@given(st.integers(2, 9), st.integers(0, 200), st.integers(0, 999))
def test_no_batch_stays_in_reserve_however_reading_and_steps_are_delayed(
    tmp_path_factory, cores, count, seed
):
    names = [b"r%d" % n for n in range(count)]
    path = tmp_path_factory.mktemp("delays") / "r.fastq"
    write_fastq(path, [(name, b"ACGT", b"IIII") for name in names])
    delays, written = random.Random(seed), []

    def dawdle():
        time.sleep(delays.choice([0, 0, 0, 0.001, 0.004]))

    def note(batch):
        dawdle()
        own = batch.mates[0].names()
        batch.in_order.append(lambda: written.extend(own))

    with open_reads([path], batch_bytes=150) as source:
        replay = source._replayed
        source._replayed = lambda: dawdle() or replay()  # under the reader's lock
        run_steps(source, [Call("note", note), WRITE], cores)
    assert written == names


def test_every_read_and_base_is_accounted_for(source):
    def number(batch):
        return np.array(
            [int(name[1:].split()[0].split(b"_")[0]) for name in batch.mates[0].names()]
        )

    def split_every_third(batch):
        rows = np.repeat(np.arange(len(batch)), 1 + (number(batch) % 3 == 0))
        second = np.diff(rows, prepend=-1) == 0
        batch.split(rows, np.where(second, 7, 0), np.where(np.roll(second, -1), 4, 9))

    names = []
    steps = [
        Call("cut", lambda batch: batch.mates[0].narrow(end=9)),
        Call("split", split_every_third),
        Call(
            "short", lambda batch: batch.remove_reads("too_short", batch.mates[0].kept_length() < 3)
        ),
        Call("note", lambda batch: names.extend(batch.mates[0].names())),
        WRITE,
    ]
    result = statistics(source, Layout(), steps, run_steps(source, steps))
    assert names[:3] == [b"r0_1 note", b"r1 note", b"r2 note"]
    assert result["fates"] == {"written": 400, "split": 200}
    assert result["piece_fates"] == {"too_short": 200, "written": 200}
    assert [step["bases_cut"] for step in result["steps"].values()] == [[600], [600], [0], [0], [0]]
    assert result["bases_by_fate"] == {"written": [400 * 9 + 200 * 4], "too_short": [400]}
    assert (result["reads_in"], result["reads_out"], result["bases_in"]) == (600, 600, [6000])


def test_a_step_that_loses_a_read_is_caught(source):
    def lose(batch):
        if batch.number == 3:
            batch.mates = batch.take(slice(1, None)).mates

    with pytest.raises(RuntimeError, match=r"600 reads came in .* but 599 reads"):
        run_steps(source, [Call("lose", lose), WRITE], 2)


@pytest.mark.parametrize("cores", [1, 3])
@pytest.mark.parametrize("in_order", [False, True])
def test_a_fault_on_any_thread_stops_the_run(source, cores, in_order):
    def fail():
        raise DataError("broken")

    def step(batch):
        if batch.number == 5:
            batch.in_order.append(fail) if in_order else fail()

    with pytest.raises(DataError, match="broken"):
        run_steps(source, [Call("step", step), WRITE], cores)
    assert source.records < 600
