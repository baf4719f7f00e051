from unadapt.io.streams import Stream

def is_supported() -> bool:
    """Whether this processor has the instructions, and UNADAPT_SIMD allows them."""

class Inflater:
    """The text of any gzip members. Zeros after a member are padding."""

    def __init__(self, packed: Stream) -> None: ...
    def readinto(self, buffer: memoryview, /) -> int:
        """All text before a fault comes first. Then EOFError says truncated, and ValueError corrupt."""
