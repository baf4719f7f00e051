"""Whether sequences occur in a reference: by bowtie for short ones, by minimap2 for the rest."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from unadapt.errors import DataError, UsageError
from unadapt.io.compression import decompressed
from unadapt.io.limits import READ_BYTES
from unadapt.io.records import Flags
from unadapt.io.source import StrPath
from unadapt.model.dna import PLAIN_BASES
from unadapt.paths import INDEX_NAME, existing_bowtie_index

LONGEST_QUERY = 1000  # bowtie refuses reads that are much longer
# minimap2 clips what does not fit, so a read with its adapter would count as mapped.
MIN_ALIGNED_FRACTION = 0.8
U_TO_T = bytes.maketrans(b"Uu", b"Tt")


def build_bowtie_index(reference: StrPath, folder: StrPath, threads: int = 1) -> Path:
    """Index a FASTA file of DNA or RNA in `folder`. The folder can then stand for the reference."""
    _check_readable(reference)
    program = _program("bowtie-build")
    Path(folder).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        _copy_as_dna(reference, Path(scratch, "reference.fa"))
        command = [program, "--quiet", "--threads", str(threads), "reference.fa", INDEX_NAME]
        _run(command, reference, scratch)
        for made in sorted(Path(scratch).glob(f"{INDEX_NAME}.*"), reverse=True):
            made.replace(Path(folder, made.name))
    return Path(folder, INDEX_NAME)


def _copy_as_dna(reference: StrPath, copy: Path) -> None:
    """bowtie-build would drop every U. Names change too, but nothing reads them."""
    try:
        with Path(reference).open("rb") as stored, copy.open("wb") as plain:
            text = decompressed(str(reference), stored)
            while block := text.read(READ_BYTES):
                plain.write(block.translate(U_TO_T))
    except OSError as error:
        raise DataError(f"{reference}: cannot be copied for indexing: {error.strerror}") from None


@contextmanager
def bowtie_index(reference: StrPath, threads: int = 1) -> Iterator[Path]:
    """The existing index of `reference`, or else one that is built for the while."""
    if prefix := existing_bowtie_index(reference):
        yield prefix
        return
    with tempfile.TemporaryDirectory(prefix="unadapt-index-") as folder:
        yield build_bowtie_index(reference, folder, threads)


def bowtie_hits(
    sequences: Sequence[bytes], index: Path, mismatches: int, threads: int = 1
) -> Flags:
    """Which sequences fit the reference from end to end."""
    command = [_program("bowtie"), "--quiet", "-f", "-v", str(mismatches), "-p", str(threads)]
    command += ["--suppress", "2,3,4,5,6,7,8", "-x", f"./{index.name}", "-"]
    queries = b"".join(
        b">%d\n%s\n" % (number, text.translate(PLAIN_BASES))
        for number, text in enumerate(sequences)
        if mismatches < len(text) <= LONGEST_QUERY
    )
    hits = np.zeros(len(sequences), np.bool_)
    if queries:
        hits[list(map(int, _run(command, index, index.parent, queries).split()))] = True
    return hits


class Minimap:
    """A FASTA file or a minimap2 index, held in memory."""

    def __init__(self, reference: StrPath, preset: str, threads: int = 1) -> None:
        import mappy

        _check_readable(reference)
        self._aligner = mappy.Aligner(str(reference), preset=preset, n_threads=threads)
        if not self._aligner or not self._aligner.n_seq:
            raise DataError(f"{reference}: neither FASTA nor a minimap2 index")

    def hits(self, sequences: Sequence[bytes]) -> Flags:
        """Which sequences align for most of their length, in one piece or in several."""
        return np.array(
            [self._aligns(text.translate(PLAIN_BASES).decode()) for text in sequences], np.bool_
        )

    def _aligns(self, text: str) -> bool:
        aligned = (
            sum(hit.q_en - hit.q_st for hit in self._aligner.map(text) if hit.is_primary)
            if text
            else 0
        )
        return bool(aligned > MIN_ALIGNED_FRACTION * len(text))


def _check_readable(reference: StrPath) -> None:
    try:
        Path(reference).open("rb").close()
    except OSError as error:
        raise DataError(f"{reference}: {error.strerror}") from None


def _program(name: str) -> str:
    if path := shutil.which(name):
        return str(Path(path).absolute())
    raise UsageError(
        f"{name} is not on the PATH, and short inserts are mapped with it. Install it with `apt install bowtie` or "
        "`conda install -c bioconda bowtie`, or let the workflow do so with `--sdm conda`"
    )


def _run(command: list[str], subject: StrPath, folder: StrPath, given: bytes = b"") -> bytes:
    done = subprocess.run(command, input=given, capture_output=True, cwd=folder, check=False)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().splitlines() or [
            f"exit code {done.returncode}"
        ]
        raise DataError(f"{subject}: {Path(command[0]).name} failed: {said[0]}")
    return done.stdout
