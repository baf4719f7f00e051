"""The `unadapt` command: picks the subcommand, and turns expected errors into one line and an exit code."""

import contextlib
import importlib
import logging
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from typing import NoReturn

from unadapt.cli.signals import interrupt_on_signals
from unadapt.errors import UnadaptError, one_line
from unadapt.io.memory import tune_heap
from unadapt.options import Parser
from unadapt.spelling import check_inputs
from unadapt.version import __version__

COMMANDS = {
    "run": "trim a whole project with the workflow, and write one report",
    "trim": "trim one sample; with no adapter named, discover the adapters first",
    "discover": "find the adapters of one sample",
    "qc": "statistics and error rates of one sample, without trimming",
    "snakefile": "print the path of the workflow's Snakefile",
}
EXAMPLES = {
    "run": {
        "every sample in a folder": "unadapt run reads/",
        "a sample sheet, with the steps for RNA-seq": "unadapt run samples.tsv --preset rna_seq -o results",
    },
    "trim": {
        "paired-end reads, and a report": (
            "unadapt trim -o 1.fq.gz -p 2.fq.gz --html report.html R1.fq.gz R2.fq.gz"
        ),
        "single-end or long reads, keeping 20 bases or more": "unadapt trim -m 20 -o out.fq.gz in.fq.gz",
        "a named adapter, as Cutadapt cuts it": "unadapt trim -a AGATCGGAAGAGC -o out.fq.gz in.fq.gz",
    },
    "discover": {
        "what paired-end reads hold besides the insert": "unadapt discover R1.fq.gz R2.fq.gz",
        "the same, stored for `unadapt trim --layout`": "unadapt discover --json in.fq.gz > layout.json",
    },
    "qc": {
        "tables in the terminal": "unadapt qc R1.fq.gz R2.fq.gz",
        "a report with plots as well": "unadapt qc --html report.html in.fq.gz",
    },
    "snakefile": {
        "the workflow, run by Snakemake itself": (
            'snakemake -s "$(unadapt snakefile)" --cores 8 --config samples=reads/'
        ),
    },
}
INTERRUPTED = 128 + signal.SIGINT
PIPE_CLOSED = 128 + signal.SIGPIPE


def command_parser(name: str) -> Parser:
    """The parser of one subcommand. Only that command's modules are imported."""
    examples = (f"  # {purpose}\n  {line}" for purpose, line in EXAMPLES[name].items())
    parser = Parser(
        prog=f"unadapt {name}",
        description=f"{COMMANDS[name][0].upper()}{COMMANDS[name][1:]}.",
        epilog="\n".join(["Examples:", *examples]),
    )
    parser.add_argument("--version", action="version", version=__version__)
    importlib.import_module(f"unadapt.cli.{name}").add_arguments(parser)
    return parser


def _top_parser() -> Parser:
    parser = Parser(
        prog="unadapt",
        description="Finds the adapters in sequencing reads and trims them.",
        epilog="Start with `unadapt run FOLDER`. `unadapt COMMAND --help` lists flags and examples.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        commands.add_parser(name, help=purpose)
    return parser


def _dispatch(argv: list[str]) -> int:
    if not argv or argv[0] not in COMMANDS:
        _top_parser().parse_args(argv[:1] or ["--help"])
    parser = command_parser(argv[0])
    at = argv.index("--") if "--" in argv else len(argv)
    arguments = parser.parse_intermixed_args(argv[1:at])
    check_inputs(getattr(arguments, "inputs", ()), argv[0])
    if at < len(argv):
        # What follows is for Snakemake, or else inputs whose names may look like flags.
        rest = "handed_on" if hasattr(arguments, "handed_on") else "inputs"
        setattr(arguments, rest, [*getattr(arguments, rest, []), *argv[at + 1 :]])
    arguments.argv = argv[1:]
    status: int | None = importlib.import_module(f"unadapt.cli.{argv[0]}").run(arguments)
    sys.stdout.flush()
    return status or 0


class _WarningLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return f"unadapt: warning: {one_line(record.getMessage())}"


@contextlib.contextmanager
def _warnings_to_stderr() -> Iterator[None]:
    handler = logging.StreamHandler()
    handler.setFormatter(_WarningLine())
    logger = logging.getLogger("unadapt")
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def main(argv: Sequence[str | os.PathLike[str]] | None = None) -> int:
    """Run a command line, such as `["trim", "-o", "out.fastq", "in.fastq"]`, and return its exit code."""
    try:
        with _warnings_to_stderr():
            return _dispatch(sys.argv[1:] if argv is None else [str(word) for word in argv])
    except UnadaptError as error:
        print(f"unadapt: error: {error}", file=sys.stderr)
        return error.exit_code
    except MemoryError:
        print("unadapt: error: out of memory", file=sys.stderr)
        return 1
    except BrokenPipeError:
        return PIPE_CLOSED
    except KeyboardInterrupt:
        print("unadapt: interrupted; no output was kept", file=sys.stderr)
        return INTERRUPTED
    except SystemExit as request:  # --help and --version
        return request.code if isinstance(request.code, int) else 1


def command() -> NoReturn:
    """The entry point of the process."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would slow the start
    tune_heap()
    interrupt_on_signals()
    status = main()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            stream.flush()
    # Every file is closed, and tearing the modules down takes longer than a small run.
    os._exit(status)
