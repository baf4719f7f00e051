"""Writes gzip members with any codes and matches that the format allows, most of which no real encoder would choose."""

import random
import struct
import zlib

END_OF_BLOCK = 256
SIZE_EXTRA_BITS = [0] * 8 + [bits for bits in range(1, 6) for _ in range(4)] + [0]
DISTANCE_EXTRA_BITS = [0, 0] + [bits for bits in range(14) for _ in range(2)]
SIZE_BASES = [3 + sum(1 << bits for bits in SIZE_EXTRA_BITS[:n]) for n in range(28)] + [258]
DISTANCE_BASES = [1 + sum(1 << bits for bits in DISTANCE_EXTRA_BITS[:n]) for n in range(30)]
RUN_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]
FIXED_SIZES = dict(enumerate([8] * 144 + [9] * 112 + [7] * 24 + [8] * 8))
FIXED_DISTANCES = dict.fromkeys(range(32), 5)

Lengths = dict[int, int]  # of each symbol's code


def number(value: int, width: int) -> str:
    """Bits are text here, in the order in which they are read."""
    return f"{value:0{width}b}"[::-1] if width else ""


def codes(lengths: Lengths) -> dict[int, str]:
    found, value, last = {}, 0, 0
    for symbol in sorted(lengths, key=lambda symbol: (lengths[symbol], symbol)):
        value <<= lengths[symbol] - last
        found[symbol] = f"{value:0{lengths[symbol]}b}"
        value, last = value + 1, lengths[symbol]
    return found


def drawn_lengths(rng: random.Random, symbols: list[int], longest: int = 15) -> Lengths:
    """A full tree: deep, flat or anything between."""
    leaves, choose = [1, 1], rng.choice([min, max, rng.choice])
    while len(leaves) < len(symbols):
        leaves.remove(depth := choose([leaf for leaf in leaves if leaf < longest]))
        leaves += [depth + 1] * 2
    rng.shuffle(leaves)
    return dict(zip(symbols, leaves, strict=False))


def described(rng: random.Random, sizes: Lengths, distances: Lengths) -> str:
    """The header of a block with these codes."""
    size_count, distance_count = max(sizes) + 1, max(distances, default=0) + 1
    lengths = [sizes.get(symbol, 0) for symbol in range(size_count)]
    lengths += [distances.get(symbol, 0) for symbol in range(distance_count)]
    run_lengths = drawn_lengths(rng, RUN_ORDER, 7)
    run_codes, at = codes(run_lengths), 0
    bits = number(size_count - 257, 5) + number(distance_count - 1, 5) + number(15, 4)
    bits += "".join(number(run_lengths[kind], 3) for kind in RUN_ORDER)
    while at < len(lengths):
        ahead = lengths[at : at + 138]
        alike = next((n for n, length in enumerate(ahead) if length != ahead[0]), len(ahead))
        if alike >= 11 and not ahead[0]:
            run, word = alike, run_codes[18] + number(alike - 11, 7)
        elif alike >= 3 and at and lengths[at - 1] == ahead[0]:
            run, word = min(alike, 6), run_codes[16] + number(min(alike, 6) - 3, 2)
        elif alike >= 3 and not ahead[0]:
            run, word = alike, run_codes[17] + number(alike - 3, 3)
        else:
            run, word = 1, run_codes[ahead[0]]
        bits, at = bits + word, at + run
    return bits


def tokens(
    rng: random.Random, sizes: Lengths, distances: Lengths, count: int, text: bytearray
) -> str:
    """Up to `count` literals and matches, whose text is added to `text`, and the block's end."""
    size_codes, distance_codes, words = codes(sizes), codes(distances), []
    usable = [symbol for symbol in sizes if symbol != END_OF_BLOCK and symbol < 286]
    reaches = [symbol for symbol in distances if symbol < 30]
    for symbol in rng.choices(usable, k=count) if usable else ():
        if symbol < END_OF_BLOCK:
            text.append(symbol)
            words.append(size_codes[symbol])
        elif reaches and DISTANCE_BASES[reach := rng.choice(reaches)] <= len(text):
            size_bits, distance_bits = SIZE_EXTRA_BITS[symbol - 257], DISTANCE_EXTRA_BITS[reach]
            longer = rng.randrange(1 << size_bits)
            furthest = min((1 << distance_bits) - 1, len(text) - DISTANCE_BASES[reach])
            further = rng.choice([furthest, rng.randint(0, furthest)])
            size, distance = SIZE_BASES[symbol - 257] + longer, DISTANCE_BASES[reach] + further
            text += (text[-distance:][:size] * (size // distance + 1))[:size]
            words += [size_codes[symbol], number(longer, size_bits)]
            words += [distance_codes[reach], number(further, distance_bits)]
    return "".join(words) + size_codes[END_OF_BLOCK]


def coded_block(rng: random.Random, count: int, text: bytearray) -> str:
    if not rng.randrange(5):
        return number(1, 2) + tokens(rng, FIXED_SIZES, FIXED_DISTANCES, count, text)
    literals = rng.sample(range(256), rng.choice([0, 1, 3, 40, 256]))
    matches = rng.sample(range(257, 286), rng.choice([0, 1, 5, 29]))
    sizes = drawn_lengths(rng, [END_OF_BLOCK, *literals, *matches])
    distances = drawn_lengths(rng, rng.sample(range(30), rng.choice([0, 1, 4, 30])))
    header = number(2, 2) + described(rng, sizes, distances)
    return header + tokens(rng, sizes, distances, count, text)


def stored_block(data: bytes, at: int) -> str:
    """Its type starts at bit `at` of the stream, and its size at the next whole byte."""
    kind = number(0, 2) + "0" * (-(at + 2) % 8)
    sizes = number(len(data), 16) + number(len(data) ^ 0xFFFF, 16)
    return kind + sizes + number(int.from_bytes(data, "little"), 8 * len(data))


def header(rng: random.Random) -> bytes:
    flags = rng.choice([0, rng.randrange(32)])
    data = b"\x1f\x8b\x08" + bytes([flags]) + rng.randbytes(6)
    if flags & 4:
        extra = rng.randbytes(rng.choice([0, 6, 700]))
        data += struct.pack("<H", len(extra)) + extra
    data += b"".join(b"x" * rng.randrange(40) + b"\0" for field in (8, 16) if flags & field)
    return data + (struct.pack("<H", zlib.crc32(data) & 0xFFFF) if flags & 2 else b"")


def framed(bits: str, text: bytes, start: bytes = b"\x1f\x8b\x08" + bytes(7)) -> bytes:
    packed = int(bits[::-1], 2).to_bytes(-(-len(bits) // 8), "little")
    return start + packed + struct.pack("<II", zlib.crc32(text), len(text))


def member(rng: random.Random, most_tokens: int) -> tuple[bytes, bytes]:
    """A sound member, and its text."""
    bits, text = "", bytearray()
    for left in reversed(range(rng.randint(1, 5))):
        bits += number(not left, 1)
        count = rng.choice([0, rng.randrange(40), most_tokens, rng.randint(0, most_tokens)])
        if rng.randrange(5):
            bits += coded_block(rng, count, text)
        else:
            stored = rng.randbytes(min(count, 0xFFFF))
            bits += stored_block(stored, len(bits))
            text += stored
    return framed(bits, bytes(text), header(rng)), bytes(text)


def by_zlib(data: bytes) -> tuple[bytes, bool]:
    """The text of the members, as far as zlib gives it, and whether they are sound."""
    text = b""
    while data:
        reader = zlib.decompressobj(31)
        try:
            text += reader.decompress(data)
        except zlib.error:
            return text, False
        if not reader.eof:
            return text, False
        data = reader.unused_data.lstrip(b"\0")
    return text, True
