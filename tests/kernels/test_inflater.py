"""The kernel that inflates gzip, against the text that went in and against zlib."""

import gzip
import random
import zlib

import deflate as libdeflate
import pytest
from hypothesis import given
from hypothesis import strategies as st
from isal import igzip

from fuzz import deflate
from fuzz.deflate import FIXED_DISTANCES, FIXED_SIZES, codes, framed, number
from fuzz.draw import Draw
from fuzz.targets.gzip_members import by_kernel, inflating
from unadapt.io.streams import Held
from unadapt.kernels.inflate import inflater

pytestmark = pytest.mark.skipif(not inflater.is_supported(), reason="needs AVX-512 with VBMI2")

SIZE, DISTANCE = codes(FIXED_SIZES), codes(FIXED_DISTANCES)
LAST_FIXED_BLOCK = "1" + number(1, 2)


def with_strategy(strategy, memory_level=8):
    def pack(text):
        packer = zlib.compressobj(6, zlib.DEFLATED, 31, memory_level, strategy)
        return packer.compress(text) + packer.flush()

    return pack


ENCODERS = {
    **{f"zlib {n}": lambda text, n=n: gzip.compress(text, n) for n in (0, 1, 6)},
    **{f"ISA-L {n}": lambda text, n=n: igzip.compress(text, n) for n in (0, 1, 3)},
    "libdeflate": lambda text: bytes(libdeflate.gzip_compress(text, 6)),
    "fixed codes": with_strategy(zlib.Z_FIXED),
    "literals alone": with_strategy(zlib.Z_HUFFMAN_ONLY),
    "runs alone": with_strategy(zlib.Z_RLE),
    "small blocks": with_strategy(zlib.Z_DEFAULT_STRATEGY, 1),
}


@pytest.fixture(scope="module")
def text():
    """Longer than the kernel's buffers, with stretches of every kind of redundancy."""
    rng = random.Random(1)
    reads = [
        b"@run:%d\n%s\n+\n%s\n"
        % (n, bytes(rng.choices(b"ACGT", k=150)), bytes(rng.choices(b"F:,", [30, 2, 1], k=150)))
        for n in range(1500)
    ]
    periods = [rng.randbytes(period) * 300 for period in range(1, 70)]
    even_codes = bytes(rng.choices(range(64), k=100_000))  # lanes never fall into step by chance
    return b"".join([*reads, bytes(400_000), rng.randbytes(300_000), *periods, even_codes, *reads])


@pytest.mark.parametrize("pack", ENCODERS.values(), ids=ENCODERS)
@pytest.mark.parametrize(("piece", "room"), [(1 << 30, 1 << 22), (4099, 777)])
def test_what_real_encoders_write_gives_its_text(text, pack, piece, room):
    assert by_kernel(pack(text), piece, room) == (text, None)


@given(st.integers(0, 2**32), st.sampled_from([30, 3000]), st.sampled_from([1, 50, 1 << 30]))
def test_any_codes_give_their_text_however_the_input_arrives(seed, most_tokens, piece):
    data, text = deflate.member(random.Random(seed), most_tokens)
    assert gzip.decompress(data) == text
    assert by_kernel(data + bytes(3) + data, piece) == (text * 2, None)


@pytest.mark.parametrize("seed", range(8))
def test_blocks_that_fill_the_lanes_give_their_text(seed):
    data, text = deflate.member(random.Random(seed), 60_000)
    assert by_kernel(data) == (text, None)


def test_a_lane_has_room_for_a_token_in_every_bit():
    lengths = {ord("A"): 1, deflate.END_OF_BLOCK: 1}
    block = number(2, 2) + deflate.described(random.Random(1), lengths, {}) + "0" * 600_000 + "1"
    text = b"A" * 1_800_000
    assert by_kernel(framed("0" + block + "0" + block + "1" + block, text)) == (text, None)


@pytest.mark.parametrize("matches", [0, 100_000])
def test_codes_that_promise_literals_may_give_none(matches):
    """Lanes then store three empty tokens for each match, and for each false end in the stored block."""
    lengths = {ord("A"): 1, ord("C"): 2, ord("G"): 4, 257: 4, deflate.END_OF_BLOCK: 3}
    code, text = codes(lengths), b""
    header = "0" + number(2, 2) + deflate.described(random.Random(1), lengths, {0: 1})
    bits = ""
    for literals in (600_000, 600_000, 1):
        bits += header + code[ord("A")] * literals + (code[257] + "0") * matches
        bits += code[deflate.END_OF_BLOCK]
        text += b"A" * (literals + 3 * matches)
    ends = code[deflate.END_OF_BLOCK] * 160_000
    stored = int(ends[::-1], 2).to_bytes(60_000, "little")
    bits += "1"
    bits += deflate.stored_block(stored, len(bits))
    assert by_kernel(framed(bits, text + stored)) == (text + stored, None)


def test_the_checksum_is_right_at_every_size():
    text = random.Random(2).randbytes(1100)
    for size in range(len(text)):
        assert by_kernel(gzip.compress(text[:size], 0)) == (text[:size], None)


@pytest.mark.parametrize("seed", range(4))
def test_wherever_a_member_is_cut_the_text_is_zlibs_and_the_end_is_missed(seed):
    data, _ = deflate.member(random.Random(seed), 200)
    for size in range(1, len(data)):
        text, fault = by_kernel(data[:size])
        assert text == deflate.by_zlib(data[:size])[0]
        assert isinstance(fault, EOFError)


def test_damaged_members_are_judged_as_zlib_judges_them():
    for seed in range(400):
        inflating(Draw(seed.to_bytes(4, "little")))


def after_a_literal(bits):
    return framed(LAST_FIXED_BLOCK + SIZE[ord("A")] + bits + SIZE[deflate.END_OF_BLOCK], b"A")


SOUND = after_a_literal("")


@pytest.mark.parametrize(
    ("data", "text", "cause"),
    [
        (after_a_literal(SIZE[257] + DISTANCE[1]), b"A", "a match starts before the text"),
        (SOUND + after_a_literal(SIZE[257] + DISTANCE[1]), b"AA", "a match starts before the text"),
        (after_a_literal(SIZE[286] + DISTANCE[0]), b"A", "invalid symbol"),
        (after_a_literal(SIZE[257] + DISTANCE[30]), b"A", "invalid symbol"),
        (framed("1" + number(3, 2), b""), b"", "invalid header"),
        (framed("1" + "0" * 39, b""), b"", "invalid header"),
        (framed("1" + number(2, 2) + "0" * 200, b""), b"", "invalid codes"),
        (SOUND[:-8] + bytes(4) + SOUND[-4:], b"A", "CRC"),
        (SOUND[:-4] + bytes(4), b"A", "length"),
        (SOUND + b"@", b"A", "gzip header"),
    ],
)
def test_a_fault_is_named_after_the_text_before_it(data, text, cause):
    found, fault = by_kernel(data)
    assert found == text
    assert isinstance(fault, ValueError)
    assert cause in str(fault)


def test_a_fault_is_for_good():
    stream, buffer = inflater.Inflater(Held(SOUND[:-4] + bytes(4) + SOUND)), bytearray(9)
    assert stream.readinto(buffer) == 1
    for _ in range(2):
        with pytest.raises(ValueError, match="length"):
            stream.readinto(buffer)
