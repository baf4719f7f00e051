"""Runs the steps on every batch, on several threads, and keeps the output in the input's order."""

import threading
from collections import deque
from collections.abc import Sequence

import numpy as np

from unadapt.io.batch import Batch, Task
from unadapt.io.source import ReadSource
from unadapt.io.step import Step
from unadapt.io.tally import Tally

# Batches that may be under way per thread. The second lets a thread go on while a slower one finishes.
BATCHES_PER_THREAD = 2
RESERVED_BATCHES = 1  # of those. Without it, threads of unequal speed waited a tenth of their time
# After a fault, a thread that waits on a stalled pipe is not waited for longer than this.
SECONDS_TO_STOP = 2.0
MAX_THREADS = 256  # more would only wait for the reader, and hold a batch each


def run_steps(source: ReadSource, steps: Sequence[Step], cores: int = 1) -> Tally:
    """Use up `source`. The last step must remove every row. The calling thread is one of the `cores`."""
    cores = min(cores, MAX_THREADS)
    engine = _Engine(source, steps, cores)
    tallies = [Tally() for _ in range(cores)]
    threads = [
        threading.Thread(target=engine.work, args=(tally,), daemon=True) for tally in tallies[1:]
    ]
    try:
        for thread in threads:
            thread.start()
        engine.work(tallies[0])
        for thread in threads:
            while thread.is_alive() and not engine.fault:
                thread.join(SECONDS_TO_STOP)
    except BaseException as error:
        engine.stop(error)
    if engine.fault:
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join(SECONDS_TO_STOP / len(threads))
        raise engine.fault
    for tally in tallies[1:]:
        tallies[0].merge(tally)
    _check_fates(tallies[0], source.records)
    return tallies[0]


class _Engine:
    """Each thread takes a batch through all stages, so its text stays in the processor's cache."""

    def __init__(self, source: ReadSource, steps: Sequence[Step], cores: int) -> None:
        self._source, self._steps, self._cores = source, steps, cores
        self.fault: BaseException | None = None
        self._room = threading.Semaphore(BATCHES_PER_THREAD * cores)
        self._lock = threading.Lock()
        self._reserve: deque[Batch] = deque()  # read, and waiting for a thread
        self._finished: dict[int, tuple[list[Task], list[Task]]] = {}
        self._after_turn: deque[list[Task]] = deque()
        self._turn = 0

    def stop(self, error: BaseException) -> None:
        with self._lock:
            self.fault = self.fault or error
        self._room.release(self._cores)

    def work(self, tally: Tally) -> None:
        try:
            while (batch := self._next_batch()) is not None:
                after_turn: list[Task] = []
                batch.tally, batch.after_turn = tally, after_turn
                _apply(self._steps, batch)
                self._hand_in(batch.number, batch.in_order, after_turn)
                del batch
                self._complete()
        except BaseException as error:
            self.stop(error)

    def _next_batch(self) -> Batch | None:
        """A thread that finds the reader free leaves a batch in reserve for one that finds it busy.

        No batch stays there, since a thread waits or ends only after it has found the reserve empty.
        """
        has_more = True
        while not self.fault:
            while has_more and self._may_read_ahead() and self._room.acquire(blocking=False):
                has_more = self._read()
            with self._lock:
                if self._reserve and not self.fault:
                    return self._reserve.popleft()
            if not has_more:
                break
            self._room.acquire()
            has_more = self._read()
        return None

    def _may_read_ahead(self) -> bool:
        is_short = self._cores > 1 and len(self._reserve) <= RESERVED_BATCHES
        return is_short and not self._source.is_being_read()

    def _read(self) -> bool:
        """Adds a batch to the reserve, if there is one more. The caller has taken the room for it."""
        if self.fault or (batch := self._source.next_batch()) is None:
            self._room.release()
            return False
        self._reserve.append(batch)
        return True

    def _hand_in(self, number: int, in_order: list[Task], after_turn: list[Task]) -> None:
        """Whichever thread holds the batch whose turn it is does the ordered work, and that of those after it."""
        with self._lock:
            self._finished[number] = in_order, after_turn
            work = self._finished.pop(self._turn, None)
        while work is not None and not self.fault:
            in_order, after_turn = work
            _run_all(in_order)
            with self._lock:
                self._after_turn.append(after_turn)
                self._turn += 1
                work = self._finished.pop(self._turn, None)

    def _complete(self) -> None:
        """Do what the ordered work has left, such as the writing. Threads share it."""
        while not self.fault:
            with self._lock:
                if not self._after_turn:
                    return
                tasks = self._after_turn.popleft()
            _run_all(tasks)
            self._room.release()


def _run_all(tasks: list[Task]) -> None:
    for task in tasks:  # a task may add more
        task()
    tasks.clear()


def _apply(steps: Sequence[Step], batch: Batch) -> None:
    counts = batch.tally.counts
    for mate, reads in enumerate(batch.mates):
        counts["bases in", mate] += int(reads.length.sum())
    before = [reads.kept_length() for reads in batch.mates]
    for step in steps:
        if not len(batch):
            return
        removed, mates = list(batch.bases_removed), batch.mates
        step.run(batch)
        if step.only_watches:
            continue
        after = [reads.kept_length() for reads in batch.mates]
        for mate, (was, now) in enumerate(zip(before, after, strict=True)):
            if mates is batch.mates and len(was) == len(now):
                shortened = was - now
                if np.count_nonzero(shortened):
                    counts["cut reads", step.name, mate] += int(np.count_nonzero(shortened > 0))
                    counts["cut bases", step.name, mate] += int(shortened.sum())
            elif cut := int(was.sum() - now.sum()) - (batch.bases_removed[mate] - removed[mate]):
                counts["cut bases", step.name, mate] += cut
        before = after


def _check_fates(tally: Tally, records: int) -> None:
    fates, pieces = sum(tally.under("fate").values()), sum(tally.under("piece fate").values())
    if (fates, pieces) != (records, tally.counts["pieces", "made"]):
        raise RuntimeError(
            f"{records} reads came in and {tally.counts['pieces', 'made']} pieces were made, "
            f"but {fates} reads and {pieces} pieces have a fate"
        )
