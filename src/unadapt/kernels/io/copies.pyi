from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from unadapt.io.records import Bytes, Ints, Reads

def copy_records(
    parts: Sequence[Reads], part_numbers: NDArray[np.int64], rows: NDArray[np.int64], padding: int
) -> tuple[Bytes, Ints]:
    """A text that holds these rows of these parts alone, and a row for each of the columns of Reads."""
