"""Compression, pairing, lanes and the replay of what was looked at ahead."""

import bz2
import gzip
import lzma
import os
import threading
import zlib

import pytest

from tests.io.formats.bam_files import bgzipped
from unadapt.errors import DataError, UsageError
from unadapt.io import source as source_module
from unadapt.io.compression import library
from unadapt.io.source import open_reads


def fastq(count, suffix=b"", first=0, quality=b"I", bases=b"ACGTTGCA"):
    return b"".join(
        b"@read%dx%s\n%s\n+\n%s\n" % (n, suffix, bases, quality * len(bases))
        for n in range(first, first + count)
    )


def put(path, data):
    path.write_bytes(data)
    return path


def in_small_batches(paths, batch_bytes, interleaved=False):
    """With the quality base given, nothing is read ahead in batches of the usual size."""
    return open_reads(paths, interleaved, 33, batch_bytes)


@pytest.fixture(autouse=True, params=["best", "avx2"])
def inflater(request, monkeypatch):
    """Without AVX-512, gzip goes to ISA-L."""
    monkeypatch.setenv("UNADAPT_SIMD", request.param)


def names(source):
    return [
        name
        for batch in source
        for name in zip(*(reads.names() for reads in batch.mates), strict=True)
    ]


PACKERS = {
    "gzip": gzip.compress,
    "gzip twice": lambda text: gzip.compress(gzip.compress(text)),
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": library("zstd").compress,
    "BGZF": bgzipped,
}


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_archives_are_known_by_content_and_may_be_joined(tmp_path, pack):
    text = b"\xef\xbb\xbf" + fastq(500)
    path = put(tmp_path / "reads.txt", pack(text[:777]) + pack(b"") + pack(text[777:]))
    with in_small_batches([path], 1000) as source:
        assert names(source) == [(b"read%dx" % n,) for n in range(500)]


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
@pytest.mark.parametrize("missing", [1, 8, 200])
def test_a_truncated_archive_is_refused(tmp_path, pack, missing):
    path = put(tmp_path / "reads", pack(fastq(3000))[:-missing])
    with (
        pytest.raises(DataError, match=f"^{path}: .*truncated"),
        in_small_batches([path], 1000) as source,
    ):
        names(source)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_corrupt_archive_is_refused(tmp_path, pack):
    data = bytearray(pack(fastq(3000)))
    data[-6] ^= 0x10
    path = put(tmp_path / "reads", data)
    with pytest.raises(DataError, match=f"^{path}: .*corrupt"), open_reads([path]) as source:
        names(source)


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_damage_at_the_start_of_a_later_member_loses_no_read_silently(tmp_path, pack):
    path = put(tmp_path / "reads", pack(fastq(300)) + bytes([7]) + pack(fastq(300, first=300))[1:])
    with pytest.raises(DataError, match=f"^{path}: "), open_reads([path]) as source:
        names(source)


@pytest.mark.parametrize("pack", [gzip.compress, bgzipped])
@pytest.mark.parametrize("batch_bytes", [700, 50_000, 2_000_000])
@pytest.mark.parametrize("mate", [1, 2])
def test_a_truncated_gzip_file_says_how_far_it_is_sound(tmp_path, pack, batch_bytes, mate):
    text = fastq(9000)
    packed = pack(text)
    packed = packed[: len(packed) * 3 // 4]
    readable, rest = b"", packed
    while rest:
        member = zlib.decompressobj(31)
        readable, rest = readable + member.decompress(rest), member.unused_data
    paths = [put(tmp_path / f"R{n}", packed if n == mate else text) for n in (1, 2)]
    records = readable.count(b"\n") // 4
    with (
        pytest.raises(DataError, match=f"R{mate}: after record {records:,}: .*truncated"),
        in_small_batches(paths, batch_bytes) as source,
    ):
        names(source)


def test_a_wrong_checksum_is_reported_after_the_last_record(tmp_path):
    data = bytearray(gzip.compress(fastq(3000)))
    data[-6] ^= 0x10
    with (
        pytest.raises(DataError, match=r"after record 3,000: .*corrupt"),
        open_reads([put(tmp_path / "r", data)]) as source,
    ):
        names(source)


@pytest.mark.parametrize("tail", [gzip.compress, lambda text: bgzipped(text) + bytes(700)])
def test_bgzf_may_go_on_as_other_gzip(tmp_path, tail):
    text = fastq(9000)
    path = put(tmp_path / "r", bgzipped(text[:150_000]) + tail(text[150_000:]))
    with open_reads([path]) as source:
        assert names(source) == [(b"read%dx" % n,) for n in range(9000)]


def test_what_is_looked_at_ahead_does_not_depend_on_the_batch_size(tmp_path, monkeypatch):
    monkeypatch.setattr(source_module, "SAMPLE_BYTES", 20_000)
    monkeypatch.setattr(source_module, "BATCH_BYTES", 3000)
    path, seen = put(tmp_path / "r", fastq(2000)), set()
    for batch_bytes in (100, 3000, 50_000):
        with open_reads([path], batch_bytes=batch_bytes) as source:
            seen.add((len(source.sample(2000)), *map(len, source.look_ahead())))
            batches = list(source)
        assert names(batches) == [(b"read%dx" % n,) for n in range(2000)]
        assert len(batches[0]) * len(fastq(1)) <= batch_bytes
    assert len(seen) == 1


def test_batches_grow_at_one_place_however_much_was_read_ahead(tmp_path, monkeypatch):
    sizes = {"BATCH_BYTES": 3000, "SAMPLE_BYTES": 20_000, "HEAD_START_BYTES": 30_000}
    for name, size in {**sizes, "LATER_BATCH_BYTES": 6000}.items():
        monkeypatch.setattr(source_module, name, size)
    paths, seen = [put(tmp_path / name, fastq(4000)) for name in "12"], set()
    for looks_ahead in (False, True):
        with open_reads(paths, batch_bytes=3000) as source:
            if looks_ahead:
                source.read_meanwhile()
                source.sample(4000)
                source._head_reader.join()
            seen.add(tuple(map(len, source)))
    (lengths,) = seen
    assert sum(lengths) == 4000
    assert lengths[-2] > 1.5 * lengths[0]


@pytest.mark.parametrize(
    "suffixes",
    [(b"", b""), (b"/1", b"/2"), (b".1", b".2"), (b" 1:N", b" 2:N"), (b"/1", b"/3"), (b"_F3", b"_R3"), (b".f", b".r"),
     (b"/1\tBC:Z:A", b"/2"), (b"_forward", b"_reverse")],
)  # fmt: skip
def test_each_convention_for_mates_names(tmp_path, suffixes):
    paths = [put(tmp_path / f"{n}.fq", fastq(50, suffix)) for n, suffix in enumerate(suffixes)]
    with in_small_batches(paths, 300) as source:
        assert len(names(source)) == 50


def test_mates_of_very_unequal_size_stay_in_step(tmp_path):
    second = (
        fastq(100, bases=b"A")
        + fastq(100, first=100, bases=b"ACGT" * 500)
        + fastq(100, first=200, bases=b"")
    )
    with in_small_batches(
        [put(tmp_path / "1", fastq(300)), put(tmp_path / "2", second)], 500
    ) as source:
        assert names(source) == [(b"read%dx" % n,) * 2 for n in range(300)]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (
            fastq(40) + fastq(10, first=41),
            "2: record 41: mates are out of step: it is named 'read41x', .* 'read40x'",
        ),
        (fastq(49), "2: it ends after record 49, but its mate file .*1 has more"),
        (fastq(51), "1: it ends after record 50, but its mate file .*2 has more"),
        (b"", "2: it ends after record 0"),
    ],
    ids=["out of step", "too few", "too many", "empty"],
)
def test_mates_that_do_not_fit_are_refused(tmp_path, second, message):
    paths = [put(tmp_path / "1", fastq(50)), put(tmp_path / "2", second)]
    with pytest.raises(DataError, match=message), in_small_batches(paths, 300) as source:
        names(source)


def test_one_file_cannot_be_both_mates(tmp_path):
    (tmp_path / "link").symlink_to(put(tmp_path / "1", fastq(5)))
    with pytest.raises(UsageError, match="link: it is the same file as the input"):
        open_reads([tmp_path / "1", tmp_path / "link"])


@pytest.mark.parametrize("batch_bytes", [1, 90, 10_000])
def test_interleaved_pairs(tmp_path, batch_bytes):
    text = b"".join(fastq(1, b"/1", n) + fastq(1, b"/2", n) for n in range(20))
    with in_small_batches([put(tmp_path / "i", text)], batch_bytes, interleaved=True) as source:
        assert names(source) == [(b"read%dx/1" % n, b"read%dx/2" % n) for n in range(20)]
    odd = put(tmp_path / "odd", text + fastq(1))
    with (
        pytest.raises(DataError, match="record 41: it is the last"),
        open_reads([odd], True) as source,
    ):
        names(source)


def test_lanes_are_joined_and_faults_name_their_own_file(tmp_path):
    texts = [fastq(30)[:-1], b"", gzip.compress(fastq(30, first=30))]
    lanes = [
        [put(tmp_path / f"L{lane}_R{mate}", text) for lane, text in enumerate(texts)]
        for mate in (1, 2)
    ]
    with in_small_batches(lanes, 400) as source:
        assert names(source) == [(b"read%dx" % n,) * 2 for n in range(60)]
    put(lanes[1][2], fastq(3, first=30) + fastq(27, first=34))
    with (
        pytest.raises(DataError, match="L2_R2: record 4: mates are out"),
        open_reads(lanes) as source,
    ):
        names(source)


def test_a_pipe_replays_its_sample(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    feeder = threading.Thread(
        target=pipe.write_bytes, args=(gzip.compress(fastq(5000)),), daemon=True
    )
    feeder.start()
    with open_reads([pipe], batch_bytes=2000) as source:
        sample = source.sample(700).mates[0]
        assert sample.names() == [b"read%dx" % n for n in range(700)]
        sample.narrow(end=2)
        sample.editable()[:] = 0
        assert [bases for batch in source for bases in batch.mates[0].sequences()] == [
            b"ACGTTGCA"
        ] * 5000
    feeder.join()


def test_looking_far_ahead_in_a_file_holds_only_the_head(tmp_path, monkeypatch):
    monkeypatch.setattr(source_module, "SAMPLE_BYTES", 5000)
    monkeypatch.setattr(source_module, "BATCH_BYTES", 1000)
    with open_reads([put(tmp_path / "r", fastq(2000))], batch_bytes=1000) as source:
        assert 100 < len(source.sample(2000)) < 200
        assert (
            names(source.look_ahead()) == names(source) == [(b"read%dx" % n,) for n in range(2000)]
        )


@pytest.mark.parametrize(
    ("qualities", "base"),
    [(b"Bh", 64), (b";h", 64), (b"#J", 33), (b"FF", 33), (b"F~", 33), (b"AS", 33), (b"#h", 33)],
)
def test_the_quality_base_needs_evidence(tmp_path, caplog, qualities, base):
    with open_reads([put(tmp_path / "r", b"@a\nAC\n+\n%s\n" % qualities)]) as source:
        assert source.quality_base == source.sample(1).mates[0].quality_base == base
    assert ("Phred+64" in caplog.text) == (base == 64)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"<!DOCTYPE html>", "web page"),
        ("@a".encode("utf-16"), "UTF-16"),
        (b"x,y\n", "found 'x,y'"),
    ],
)
def test_other_files_are_refused_for_what_they_are(tmp_path, text, cause):
    with pytest.raises(DataError, match=f"r.fastq.gz: line 1: .*{cause}"):
        open_reads([put(tmp_path / "r.fastq.gz", text)])
