"""Named adapters, gzip to gzip on two cores: how many times as fast as Cutadapt, with the same reads written."""

import argparse
import hashlib
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from isal import igzip

from benchmarks.measure import CASES, CORES, UNADAPT, Word, gzip_floor, print_table, repeated, timed
from simulator import TRUSEQ, Genomic, ShortRecipe, random_barcodes, short_library

TOOLS = {"unadapt": [*UNADAPT, "trim"], "Cutadapt": [sys.executable, "-m", "cutadapt"]}
MIN_SPEEDUP = 2.5
ADAPTER_BASES = 33  # as Illumina gives the TruSeq adapters for trimming
BARCODES = 384


def prepare(
    case: str, copies: int, folder: Path
) -> tuple[list[Path], list[Word], list[tuple[str, str]]]:
    """The inputs, the flags, and the flag and file name of each output."""
    if case == "barcodes":
        barcodes = tuple(random_barcodes(BARCODES, 10))
        library = short_library(
            ShortRecipe(100_000, (150,), Genomic(320, 90), TRUSEQ[:1], prefixes=barcodes)
        )
        (folder / "barcodes.fa").write_text(
            "".join(f">b{n}\n{code}\n" for n, code in enumerate(barcodes))
        )
        return (
            repeated(library, copies, folder),
            ["-g", f"^file:{folder}/barcodes.fa"],
            [("-o", "{name}.fastq.gz")],
        )
    flags: list[Word] = [
        "-a",
        TRUSEQ[0][:ADAPTER_BASES],
        "-A",
        TRUSEQ[1][:ADAPTER_BASES],
        "-q",
        20,
        "-m",
        20,
    ]
    return (
        repeated(CASES[case](), copies, folder),
        flags,
        [("-o", "R1.fastq.gz"), ("-p", "R2.fastq.gz")],
    )


def digests(folder: Path) -> dict[str, str]:
    result = {}
    for path in folder.iterdir():
        with igzip.open(path) as file:
            result[path.name] = hashlib.file_digest(file, "sha1").hexdigest()
    return result


def race(case: str, copies: int, rounds: int) -> tuple[Sequence[object], bool]:
    """A row of the table, and whether the case holds."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        inputs, flags, outputs = prepare(case, copies, folder)
        commands = {}
        for tool, start in TOOLS.items():
            (folder / tool).mkdir()
            files = [word for flag, name in outputs for word in (flag, folder / tool / name)]
            commands[tool] = [*start, "-j", CORES, *flags, *files, *inputs]
        floors, turns = [], []
        for _ in range(rounds):
            floors.append(gzip_floor(inputs))
            turns.append({tool: timed(command) for tool, command in commands.items()})
        ours, theirs = (min(turn[tool] for turn in turns) for tool in TOOLS)
        floor = min(floors)
        same = digests(folder / "unadapt") == digests(folder / "Cutadapt")
    speedup = theirs.seconds / ours.seconds
    figures = (floor, ours.seconds, theirs.seconds, speedup, theirs.cpu_seconds / ours.cpu_seconds)
    return [
        case,
        *(f"{figure:.2f}" for figure in figures),
        "yes" if same else "NO",
    ], same and speedup >= MIN_SPEEDUP


def main() -> int:
    cases = ["paired", "overlapping", "barcodes"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=cases, help=", ".join(cases))
    parser.add_argument(
        "--copies", type=int, default=40, help="of each library (default: %(default)s)"
    )
    parser.add_argument(
        "--rounds", type=int, default=2, help="the fastest counts (default: %(default)s)"
    )
    arguments = parser.parse_args()
    results = [race(case, arguments.copies, arguments.rounds) for case in arguments.cases]
    heading = [
        "Library",
        "gzip floor, s",
        "unadapt, s",
        "Cutadapt, s",
        "Times as fast",
        "In CPU time",
        "Same bytes",
    ]
    print_table(heading, (row for row, _ in results))
    return 0 if all(holds for _, holds in results) else 1


if __name__ == "__main__":
    sys.exit(main())
