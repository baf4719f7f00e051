"""The kernel that inflates gzip, against zlib."""

from fuzz import deflate
from fuzz.draw import Draw
from unadapt.io.streams import Held
from unadapt.kernels.inflate import inflater


class Pipe:
    """Gives at most `piece` bytes at once."""

    def __init__(self, data: bytes, piece: int) -> None:
        self._held, self._piece = Held(data), piece

    def readinto(self, buffer: memoryview, /) -> int:
        return self._held.readinto(buffer[: self._piece])


def by_kernel(data: bytes, piece: int = 1 << 30, room: int = 1 << 16) -> tuple[bytes, object]:
    """The text, and the fault that ended it, if any."""
    stream, buffer, text = inflater.Inflater(Pipe(data, piece)), bytearray(room), bytearray()
    try:
        while size := stream.readinto(memoryview(buffer)):
            text += buffer[:size]
    except (EOFError, ValueError) as fault:
        return bytes(text), fault
    return bytes(text), None


def inflating(draw: Draw) -> None:
    if not inflater.is_supported():
        return
    most_tokens = draw.pick([10, 300, 3000])
    members = [deflate.member(draw.bulk, most_tokens)[0] for _ in range(draw.pick([1, 1, 3]))]
    data = bytearray(draw.maybe_damaged(bytes(draw.pick([0, 0, 9])).join(members)))
    if data and draw.one_in(3):  # most bits of a block's header lie near the start
        data[draw.below(min(len(data), 150))] ^= 1 << draw.below(8)
    expected, is_sound = deflate.by_zlib(bytes(data))
    text, fault = by_kernel(bytes(data), draw.pick([1 << 30, 1 + draw.size(5000)]))
    assert (fault is None) == is_sound, f"zlib judges otherwise: {fault!r}"
    assert text == expected if is_sound else text.startswith(expected), "zlib gives other text"
