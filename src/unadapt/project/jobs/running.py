"""Runs a rule's script: reads its command line, and ends it with one line that says how it went.

The rules call scripts from `shell:`, since Snakemake's `script:` would cost three times as much per job.
"""

import argparse
import dataclasses
import gc
import glob
import logging
import os
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from unadapt.errors import UnadaptError, one_line
from unadapt.io.memory import tune_heap
from unadapt.options import Parser, add_options, from_arguments, option
from unadapt.project.logs import DONE_MARK, ERROR_MARK

Job = TypeVar("Job")

_LOG = logging.StreamHandler()


def required(flag: str, help: str, **keywords: Any) -> Any:
    return option(None, flag, help=help, required=True, **keywords)


def paths(flag: str, help: str) -> Any:
    """Any number, so that a rule's command is the same for a sample that has none."""
    return option((), flag, help=help, action="extend", nargs="*", metavar="FILE")


def parse_job(kind: type[Job], words: Sequence[str]) -> Job:
    """`kind` is a dataclass of options. What follows `--` goes to its field `flags`."""
    parser = Parser(prog=Path(sys.argv[0]).name)
    add_options(parser, kind)
    end = words.index("--") if "--" in words else len(words)
    arguments = parser.parse_args(words[:end], argparse.Namespace(flags=list(words[end + 1 :])))
    return from_arguments(kind, arguments)


def run_job(kind: type[Job], work: Callable[[Job], object]) -> NoReturn:
    logging.basicConfig(format="unadapt: warning: %(message)s", handlers=[_LOG])
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that unfinished files go
    tune_heap()
    gc.freeze()  # the modules hold no garbage, and need not be searched again and again
    try:
        work(parse_job(kind, sys.argv[1:]))
    except UnadaptError as error:
        print(f"{ERROR_MARK}{one_line(str(error))}", file=sys.stderr)
        sys.exit(error.exit_code)
    sys.stdout.flush()
    print(DONE_MARK, file=sys.stderr, flush=True)
    os._exit(0)  # tearing the modules down takes a tenth of a small job's time


def keep_out_of_the_log(codes: Sequence[str]) -> None:
    """For warnings of `unadapt trim` that are not true of this job."""
    _LOG.addFilter(lambda record: getattr(record, "code", None) not in codes)


def remove_leftovers(outputs: Sequence[str]) -> None:
    """What a job that was killed had written. A name that is cut short there may be another job's too."""
    from unadapt.io.outputs import LONGEST_PART_STEM

    for output in map(Path, outputs):
        if len(output.name) < LONGEST_PART_STEM:
            for part in output.parent.glob(f".{glob.escape(output.name)}.????????.part"):
                part.unlink(missing_ok=True)


@dataclasses.dataclass(frozen=True)
class RawReads:
    """The sample's files, lane by lane."""

    r1: tuple[str, ...] = paths("--r1", "read 1")
    r2: tuple[str, ...] = paths("--r2", "read 2")
    i1: tuple[str, ...] = paths("--i1", "index read 1")
    i2: tuple[str, ...] = paths("--i2", "index read 2")

    @property
    def files(self) -> dict[str, list[str]]:
        """Of the reads that the sample has."""
        reads = {"R1": self.r1, "R2": self.r2, "I1": self.i1, "I2": self.i2}
        return {read: list(lanes) for read, lanes in reads.items() if lanes}

    @property
    def mates(self) -> list[list[str]]:
        return [list(lanes) for lanes in (self.r1, self.r2) if lanes]


@dataclasses.dataclass(frozen=True)
class SortedReads:
    """In their place, one barcode of a pool."""

    pool: tuple[str, ...] = paths("--pool", "the folder that demultiplex.py wrote")
    barcode: str = option("", "--barcode", help="the barcode's name")


@dataclasses.dataclass(frozen=True)
class Encoding:
    """How the reads are stored."""

    interleaved: bool = option(False, "--interleaved", help="mates alternate in one file")
    quality_base: int | None = option(None, "--quality-base", type=int, help="33 or 64")
