"""CPU time of our kernel and of the installed libraries for reading gzip, as a multiple of ISA-L's."""

import argparse
import contextlib
import importlib
import importlib.util
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import deflate
from isal import igzip

from benchmarks.measure import CASES, CORES, print_table
from unadapt.io.limits import BATCH_BYTES
from unadapt.kernels.inflate import inflater

COPIES = 4  # of each library, so that rapidgzip has several chunks for each thread
GZIP_LEVEL = 6
ROUNDS = 5

Inflate = Callable[[Path], object]


def streaming(open_file: Callable[[str], Any]) -> Inflate:
    def inflate(path: Path) -> None:
        buffer = memoryview(bytearray(BATCH_BYTES))
        with open_file(str(path)) as file:
            while file.readinto(buffer):
                pass

    return inflate


@contextlib.contextmanager
def open_with_kernel(path: str) -> Iterator[inflater.Inflater]:
    with Path(path).open("rb", buffering=0) as file:
        yield inflater.Inflater(file)


def installed() -> dict[str, Inflate]:
    """libdeflate cannot stream, and so holds the whole file and its text."""
    rivals = {"unadapt": streaming(open_with_kernel)} if inflater.is_supported() else {}
    rivals["libdeflate"] = lambda path: deflate.gzip_decompress(path.read_bytes())
    if importlib.util.find_spec("zlib_ng"):
        rivals["zlib-ng"] = streaming(importlib.import_module("zlib_ng.gzip_ng").open)
    if importlib.util.find_spec("rapidgzip"):
        rapidgzip = importlib.import_module("rapidgzip")
        rivals["rapidgzip"] = streaming(lambda path: rapidgzip.open(path, CORES))
    return rivals


def cpu_seconds(inflate: Inflate, path: Path) -> float:
    start = time.process_time()
    inflate(path)
    return time.process_time() - start


def cost(inflate: Inflate, path: Path) -> float:
    """They take turns, so that a slow spell of the machine hits both alike."""
    isal = streaming(igzip.open)
    return statistics.median(
        cpu_seconds(inflate, path) / cpu_seconds(isal, path) for _ in range(ROUNDS)
    )


def one_stream(case: str, folder: Path) -> Path:
    """Read 1 as a single gzip member, as archives serve it."""
    text = CASES[case]().write(folder, case, False)[0].read_bytes()
    path = folder / f"{case}.fastq.gz"
    path.write_bytes(deflate.gzip_compress(text * COPIES, GZIP_LEVEL))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    rivals, rows = installed(), []
    for case in parser.parse_args().cases:
        with tempfile.TemporaryDirectory() as scratch:
            path = one_stream(case, Path(scratch))
            rows.append([case, *(f"{cost(inflate, path):.2f}" for inflate in rivals.values())])
    print_table(["", *rivals], rows)


if __name__ == "__main__":
    main()
