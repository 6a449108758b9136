"""The options and the error handling that both commands have."""

import sys
import tempfile
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable
from pathlib import Path

from .tools import Failure

INTERRUPTED = 130


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise ArgumentTypeError(f"{text!r} is not a positive integer")
    return int(text)


def new_parser(description: str) -> ArgumentParser:
    parser = ArgumentParser(
        description=description,
        epilog="Whatever follows -- is passed to oric build.",
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--oric", metavar="PATH", help="the compiler to use (default: a release build of this tree)")
    parser.add_argument("--runs", type=positive_integer, default=5, metavar="N", help="runs of each (default: 5)")
    return parser


def parse(parser: ArgumentParser) -> tuple[Namespace, list[str]]:
    """Returns the command's own arguments, and those after -- that are meant for oric."""
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    return parser.parse_intermixed_args(words[:split]), words[split + 1 :]


def start(main: Callable[[Path], None]) -> None:
    """Calls `main` with a temporary folder, and turns a failure into a message and a status."""
    try:
        with tempfile.TemporaryDirectory(prefix="oric-bench-") as scratch:
            main(Path(scratch))
    except (Failure, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
