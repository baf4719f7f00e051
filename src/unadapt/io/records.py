"""Many reads as one buffer of text and arrays of offsets into it."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unadapt.kernels.io import parse
from unadapt.kernels.io import text as kernel
from unadapt.kernels.io.copies import copy_records

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]
Rows = NDArray[Any] | slice  # row numbers, a mask or a slice
# A piece of text for each row: the same bytes for all, or offsets into `Reads.text` and lengths.
Piece = bytes | tuple[NDArray[np.integer], NDArray[np.integer]]

PADDING = 256  # bytes after the text, so that vector loads may run past the last read
COLUMNS = (
    "name_at",
    "name_length",
    "bases_at",
    "qualities_at",
    "length",
    "start",
    "end",
    "adapter",
    "adapter_at",
)


@dataclass(eq=False)
class Reads:
    """The reads of one mate. Steps narrow `[start, end)`; the whole read stays in `text`.

    Bases are as the file had them: any letter case, U for T, or a dot for N.
    """

    text: Bytes
    name_at: Ints  # the header without its @ or >
    name_length: Ints
    bases_at: Ints
    qualities_at: Ints
    length: Ints  # of the whole read
    start: Ints  # the stretch that is kept, counted from the read's first base; start <= end
    end: Ints
    adapter: Ints  # which adapter was found, or -1
    adapter_at: Ints  # where a 3' adapter starts in the whole read, or -1
    has_qualities: bool = True
    quality_base: int = 33
    # The text before the first call of `editable`, at the same offsets.
    unedited_text: Bytes | None = None

    @classmethod
    def from_index(
        cls, text: Bytes, index: Ints, has_qualities: bool = True, quality_base: int = 33
    ) -> "Reads":
        """Untrimmed reads from the five rows of a parser's index."""
        name_at, name_length, bases_at, qualities_at, length = index
        start = np.zeros_like(length)
        return cls(
            text, name_at, name_length, bases_at, qualities_at, length, start, length.copy(), start - 1, start - 1,
            has_qualities, quality_base,
        )  # fmt: skip

    @classmethod
    def from_records(
        cls, records: Iterable[tuple[bytes, bytes, bytes | None]], quality_base: int = 33
    ) -> "Reads":
        """Reads from the name, bases and qualities of each."""
        rows = list(records)
        fields = [field or b"" for row in rows for field in row]
        sizes = np.array([len(field) for field in fields], np.int32)
        at = (np.cumsum(sizes) - sizes).reshape(-1, 3).T
        has_qualities = all(row[2] is not None for row in rows)
        index = np.array(
            [at[0], sizes[0::3], at[1], at[2 if has_qualities else 1], sizes[1::3]], np.int32
        )
        text = np.frombuffer(bytearray().join([*fields, bytes(PADDING)]), np.uint8)
        return cls.from_index(text, index, has_qualities, quality_base)

    @classmethod
    def joined(cls, parts: Sequence["Reads"]) -> "Reads":
        """A copy of the reads of all `parts`."""
        columns = {
            name: np.concatenate([getattr(part, name) for part in parts]) for name in COLUMNS
        }
        sizes = np.array([len(part.text) for part in parts])
        shift = np.repeat(np.cumsum(sizes) - sizes, [len(part) for part in parts]).astype(np.int32)
        for name in ("name_at", "bases_at", "qualities_at"):
            columns[name] += shift
        text = np.concatenate([part.text for part in parts])
        return cls(
            text,
            **columns,
            has_qualities=parts[0].has_qualities,
            quality_base=parts[0].quality_base,
        )

    @classmethod
    def gathered(cls, parts: Sequence["Reads"], rows: NDArray[np.int64]) -> "Reads":
        """Some reads of `parts` in a text of their own, with their cuts. `rows` count on through all parts."""
        first_rows = np.cumsum([0, *map(len, parts[:-1])])
        part_numbers = np.searchsorted(first_rows, rows, "right") - 1
        text, columns = copy_records(parts, part_numbers, rows - first_rows[part_numbers], PADDING)
        return cls(
            text,
            **dict(zip(COLUMNS, columns, strict=True)),
            has_qualities=parts[0].has_qualities,
            quality_base=parts[0].quality_base,
        )

    def __len__(self) -> int:
        return len(self.length)

    def take(self, rows: Rows) -> "Reads":
        """Some of the reads, in any order and any number of times. The text is shared, the columns are not."""
        if isinstance(rows, slice):
            rows = np.arange(len(self))[rows]
        elif rows.dtype == np.bool_:
            rows = np.flatnonzero(rows)
        return dataclasses.replace(
            self, **{name: getattr(self, name).take(rows) for name in COLUMNS}
        )

    def compacted(self, rows: NDArray[np.int64] | None = None) -> "Reads":
        """The reads, or some, in a text of their own, so that their batch's can be freed. Their cuts stay."""
        return Reads.gathered([self], np.arange(len(self)) if rows is None else rows)

    def kept_length(self) -> Ints:
        return self.end - self.start

    def narrow(
        self,
        start: NDArray[np.integer] | int | None = None,
        end: NDArray[np.integer] | int | None = None,
    ) -> None:
        """Keep only what also lies in `[start, end)` of the whole read."""
        if end is not None:
            np.maximum(np.minimum(self.end, end), self.start, out=self.end, casting="unsafe")
        if start is not None:
            np.minimum(np.maximum(self.start, start), self.end, out=self.start, casting="unsafe")

    def editable(self) -> Bytes:
        """The text, for a step that changes bases or qualities in place. It must call this first."""
        if self.unedited_text is None:
            self.unedited_text, self.text = self.text, self.text.copy()
        return self.text

    def append(self, data: bytes | Bytes) -> int:
        """Add to the text, for new names or reads. Returns the offset of `data`."""
        at = len(self.text)
        self.text = np.concatenate(
            [self.text, np.frombuffer(data, np.uint8), np.zeros(PADDING, np.uint8)]
        )
        return at

    def rename(self, rows: Rows, names: Sequence[bytes]) -> None:
        sizes = np.fromiter(map(len, names), np.int32, len(names))
        self.set_names(rows, b"".join(names), sizes)

    def rename_from(self, pieces: Sequence[Piece]) -> None:
        """Give every read the header that `pieces` make in a row, with no Python object per read."""
        self.set_names(slice(None), *self.join(pieces))

    def set_names(self, rows: Rows, names: bytes, sizes: Ints) -> None:
        """`names` holds the new headers end to end."""
        self.name_at[rows] = self.append(names) + np.cumsum(sizes) - sizes
        self.name_length[rows] = sizes

    def join(self, pieces: Sequence[Piece]) -> tuple[bytes, Ints]:
        """The `pieces` of the first read, then those of the second and so on; and each read's share of the size."""
        return kernel.join(self.text, len(self), pieces)

    def id_length(self) -> Ints:
        """The length of each header up to its first space or tab."""
        return parse.id_lengths(self)

    def codes(self, width: int, from_end: bool = False) -> Bytes:
        """A row of `dna` codes per kept stretch, filled with PAST_END. `from_end` reverses each, not complemented."""
        return kernel.code_matrix(self, width, from_end)

    def names(self) -> list[bytes]:
        return kernel.slices(self.text, self.name_at, self.name_length)

    def sequences(self) -> list[bytes]:
        return kernel.slices(self.text, self.bases_at + self.start, self.kept_length())

    def qualities(self) -> list[bytes]:
        return kernel.slices(self.text, self.qualities_at + self.start, self.kept_length())
