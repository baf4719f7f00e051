"""Time and memory of trimming on two cores, beside the floor of recompressing and the peers that are installed."""

import argparse
import array
import random
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pysam

from benchmarks.measure import (
    CASES,
    CORES,
    UNADAPT,
    Run,
    gzip_floor,
    output_flags,
    print_table,
    repeated,
    timed,
)
from benchmarks.peers import peer_commands
from simulator import Library

BAM = "bam"  # the long reads, with a methylation call for every fourth C
WORKFLOW = "`unadapt run`"  # with its QC and report


def repeated_bam(library: Library, copies: int, folder: Path) -> Path:
    once, path, rng = folder / "once.bam", folder / f"x{copies}.bam", random.Random(0)
    with pysam.AlignmentFile(str(once), "wb", header={"HD": {"VN": "1.6"}}) as file:
        for name, bases, qualities in library.records[0]:
            record, calls = pysam.AlignedSegment(), bases.count(b"C") // 4
            record.query_name, record.flag = name.split()[0].decode(), pysam.FUNMAP
            record.query_sequence = bases.decode()
            record.query_qualities = pysam.qualitystring_to_array(qualities.decode())
            record.set_tag("MM", f"C+m?{',3' * calls};")
            record.set_tag("ML", array.array("B", rng.randbytes(calls)))
            record.set_tag("MN", len(bases))
            file.write(record)
    pysam.cat("-o", str(path), *[str(once)] * copies)
    return path


def htslib_floor(path: Path) -> float:
    """Seconds for htslib to read a BAM file and write it again at level 1."""
    with tempfile.TemporaryDirectory() as scratch:
        flags = ["-@", str(CORES), "-O", "bam,level=1", "-o", f"{scratch}/out.bam"]
        start = time.perf_counter()
        pysam.view(*flags, str(path), catch_stdout=False)
        return time.perf_counter() - start


def race(
    library: Library, inputs: Sequence[Path], rounds: int, floor: Callable[[], float] | None
) -> tuple[dict[str, Run], float]:
    """The fastest run of each tool, and the seconds of the floor, or without one of unadapt.

    All take turns, so that a slow spell of the machine hits them alike.
    """
    trim = [*UNADAPT, "trim", "-j", CORES, *output_flags(inputs), *inputs]
    peers = {} if inputs[0].suffix == ".bam" else peer_commands(library, inputs)
    entrants = {
        "unadapt": (trim, {}),
        "with `--qc`": ([*trim, "--qc", "--statistics", "statistics.json"], {}),
        WORKFLOW: ([*UNADAPT, "run", "--cores", CORES, *inputs], {}),
        "AVX2": (trim, {"UNADAPT_SIMD": "avx2"}),
        "portable": (trim, {"UNADAPT_SIMD": "portable"}),
        **{name: (command, {}) for name, command in peers.items()},
    }
    floors, turns = [], []
    for _ in range(rounds):
        if floor:
            floors.append(floor())
        turns.append({name: timed(command, **env) for name, (command, env) in entrants.items()})
    runs = {name: min(turn[name] for turn in turns) for name in entrants}
    return runs, min(floors, default=runs["unadapt"].seconds)


def measure(case: str, copies: int, rounds: int, plain: bool) -> tuple[dict[str, Run], float]:
    """The runs, and the seconds that they are given in multiples of."""
    library = CASES["long" if case == BAM else case]()
    with tempfile.TemporaryDirectory() as folder:
        if case == BAM:
            path = repeated_bam(library, copies, Path(folder))
            return race(library, [path], rounds, partial(htslib_floor, path))
        inputs = repeated(library, copies, Path(folder), compress=not plain)
        return race(library, inputs, rounds, None if plain else partial(gzip_floor, inputs))


def main() -> None:
    cases = [*CASES, BAM]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=cases, help=", ".join(cases))
    parser.add_argument(
        "--copies", type=int, default=50, help="of each library (default: %(default)s)"
    )
    parser.add_argument(
        "--rounds", type=int, default=2, help="the fastest counts (default: %(default)s)"
    )
    parser.add_argument(
        "--plain", action="store_true", help="plain FASTQ in and out; the unit is unadapt's time"
    )
    arguments = parser.parse_args()
    columns: dict[str, dict[str, str]] = {}
    for case in arguments.cases:
        runs, unit = measure(case, arguments.copies, arguments.rounds, arguments.plain)
        cells = {
            name: f"{run.seconds / unit:.2f} ({run.megabytes:.0f} MB)" for name, run in runs.items()
        }
        # Its jobs are children of a server, so their memory is not seen.
        cells[WORKFLOW] = f"{runs[WORKFLOW].seconds / unit:.2f}"
        columns[case] = {"seconds in 1.00": f"{unit:.2f}", **cells}
    names = dict.fromkeys(name for column in columns.values() for name in column)
    print_table(
        ["", *columns],
        ([name, *(column.get(name, "") for column in columns.values())] for name in names),
    )


if __name__ == "__main__":
    main()
