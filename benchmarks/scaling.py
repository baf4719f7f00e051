"""Start-up time, memory, the stages that one thread does at a time, and what they predict for more cores."""

import argparse
import contextlib
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import pysam

from benchmarks.measure import (
    CASES,
    CORES,
    UNADAPT,
    Run,
    Word,
    output_flags,
    print_table,
    repeated,
    timed,
)
from benchmarks.speed import BAM, repeated_bam
from simulator import write_fastq
from unadapt.cli.main import main as unadapt
from unadapt.io import bgzf, gunzip, packing
from unadapt.io.formats.bam import reading
from unadapt.io.limits import BATCH_BYTES
from unadapt.io.outputs import OutputFile
from unadapt.io.source import ReadSource
from unadapt.trim import engine, run

BGZF = "bgzf"  # the single reads
TINY_READS = 100
SMALL_BATCHES = 8  # times as many batches; the time that adds is Python's, which holds the GIL
PREDICTED_CORES = (8, 32)
# A call's CPU time counts for its stage, less that of the calls within it that are listed too.
STAGES: list[tuple[Any, str, str]] = [
    (run, "run_steps", "shared"),
    (packing.Members, "pack", "shared compression"),
    (packing.Bgzf, "pack", "shared compression"),
    (bgzf, "_inflated", "shared compression"),
    (reading, "_converted", "shared"),
    (gunzip.GzipStream, "readinto", "inflating plain gzip"),
    (ReadSource, "next_batch", "indexing"),
    (engine._Engine, "_hand_in", "ordered work"),
    # Threads write at their own offsets, but most file systems let only one at a time copy into a file.
    (OutputFile, "_put", "writing"),
]
SERIAL = ("inflating plain gzip", "indexing", "ordered work", "writing", "Python")
WITH_PYTHON = ("shared", "indexing", "ordered work")  # the others would add only their noise
PER_FILE = ("inflating plain gzip", "indexing", "writing")  # the two mates' run side by side


@contextlib.contextmanager
def stage_clock(is_plain_gzip: bool) -> Iterator[Counter[str]]:
    """CPU seconds of the pass by stage, for a run on one thread."""
    seconds: Counter[str] = Counter()
    within: list[float] = []

    def clocked(function: Callable[..., Any], stage: str, starts_pass: bool) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            if not within and not starts_pass:
                return function(*arguments)
            within.append(0)
            start = time.thread_time()
            try:
                return function(*arguments)
            finally:
                spent = time.thread_time() - start
                seconds[stage] += spent - within.pop()
                if within:
                    within[-1] += spent

        return call

    with contextlib.ExitStack() as patches:
        for owner, name, stage in STAGES:
            if is_plain_gzip or owner is not gunzip.GzipStream:
                function = clocked(getattr(owner, name), stage, owner is run)
                patches.enter_context(mock.patch.object(owner, name, function))
        yield seconds


def stage_seconds(inputs: Sequence[Path], is_plain_gzip: bool, *flags: Word) -> Counter[str]:
    words = ["trim", "--quiet", "-j", 1, *flags, *output_flags(inputs), *inputs]
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        stage_clock(is_plain_gzip) as seconds,
    ):
        if unadapt(list(map(str, words))):
            raise SystemExit("unadapt failed")
    return seconds


def serial_fractions(inputs: Sequence[Path], is_plain_gzip: bool) -> dict[str, float]:
    seconds = stage_seconds(inputs, is_plain_gzip)
    crumbled = stage_seconds(inputs, is_plain_gzip, "--buffer-size", BATCH_BYTES // SMALL_BATCHES)
    work = seconds.total()
    added = sum(crumbled[stage] - seconds[stage] for stage in WITH_PYTHON)
    seconds["Python"] = max(0, added) / (SMALL_BATCHES - 1)
    return {
        stage: seconds[stage] / work / (len(inputs) if stage in PER_FILE else 1) for stage in SERIAL
    }


def predicted_speedup(fractions: dict[str, float], cores: int) -> float:
    """Of the pass, over one core. A file is inflated and indexed under one lock."""
    reader = fractions["inflating plain gzip"] + fractions["indexing"]
    return 1 / max(1 / cores, reader, *fractions.values())


def inputs_of(case: str, sizes: Sequence[int], folder: Path) -> list[list[Path]]:
    """A few reads, and then the library so many times."""
    library = CASES[{BAM: "long", BGZF: "single"}.get(case, case)]()
    tiny = [
        write_fastq(folder / f"tiny{number}.fastq.gz", mate[:TINY_READS])
        for number, mate in enumerate(library.records)
    ]
    if case == BAM:
        return [tiny, *([repeated_bam(library, copies, folder)] for copies in sizes)]
    if case != BGZF:
        return [tiny, *(repeated(library, copies, folder) for copies in sizes)]
    (plain,) = repeated(library, 1, folder, compress=False)
    pysam.tabix_compress(str(plain), str(once := folder / "once.gz"))
    paths = [folder / f"x{copies}.fastq.gz" for copies in sizes]
    for path, copies in zip(paths, sizes, strict=True):
        with path.open("wb") as file:
            file.writelines([once.read_bytes()] * copies)
    return [tiny, *([path] for path in paths)]


def trim(inputs: Sequence[Path], cores: int) -> Run:
    return timed([*UNADAPT, "trim", "-j", cores, *output_flags(inputs), *inputs])


def main() -> None:
    cases = [*CASES, BGZF, BAM]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=cases, help=", ".join(cases))
    parser.add_argument(
        "--copies",
        type=int,
        default=10,
        help="of each library; the large input has five times as many",
    )
    parser.add_argument("--stages-only", action="store_true", help="needs no idle machine")
    arguments = parser.parse_args()
    growth, serial = [], []
    for case in arguments.cases:
        with tempfile.TemporaryDirectory() as scratch:
            sizes = [arguments.copies, 5 * arguments.copies]
            tiny, small, large = inputs_of(case, sizes, Path(scratch))
            fractions = serial_fractions(large, is_plain_gzip=case in CASES)
            speedups = [f"{predicted_speedup(fractions, cores):.1f}" for cores in PREDICTED_CORES]
            serial.append([case, *(f"{part:.0%}" for part in fractions.values()), *speedups])
            if not arguments.stages_only:
                runs = [trim(inputs, CORES) for inputs in (tiny, small, large)]
                shown = [f"{run.seconds:.2f} s, {run.megabytes:.0f} MB" for run in runs]
                growth.append([case, *shown, f"{trim(large, 32).megabytes:.0f} MB"])
    if growth:
        print_table(
            ["", f"{TINY_READS} reads", "input", "five times the input", "with 32 threads"], growth
        )
    print_table(
        ["", *SERIAL, *(f"predicted speed-up on {cores} cores" for cores in PREDICTED_CORES)],
        serial,
    )


if __name__ == "__main__":
    main()
