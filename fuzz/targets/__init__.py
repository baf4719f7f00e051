"""The targets. Each draws files into the current folder, has unadapt work on them, and raises on a finding."""

from collections.abc import Callable

from fuzz.draw import Draw
from fuzz.targets import commands, gzip_members, notations, reads, tags

Target = Callable[[Draw], None]

PARSERS: tuple[Target, ...] = (
    *(reads.text, reads.archives, reads.pairs, reads.solid, reads.sff, tags.bam, tags.header_tags),
    *(notations.layout, notations.adapter, notations.sheet, gzip_members.inflating),
)
COMMANDS: tuple[Target, ...] = (
    *(commands.trim_by_layout, commands.trim_named, commands.trim_pairs, commands.trim_barcodes),
    *(commands.trim_unaided, commands.discover, commands.qc),
)
TARGETS = {target.__name__: target for target in PARSERS + COMMANDS}
