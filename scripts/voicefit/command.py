"""What the scripts that make a voice from a folder of recordings have in common."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from synth import SynthError
from utter.cli.console import progress_bars, show_library_messages
from utter.core.errors import UtterError
from utter.core.progress import Progress
from utter.files.paths import check_writable, write_atomically

# Takes the parsed arguments, and returns the voice file's bytes and a short summary.
Maker = Callable[[argparse.Namespace, Progress], tuple[bytes, str]]


def voice_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--credit", default="", help="a note to keep in the file")
    return parser


def write_voice(arguments: argparse.Namespace, make: Maker) -> None:
    """Run `make` with progress bars and write its voice, or exit with a message."""
    show_library_messages()
    try:
        check_writable(arguments.output)
        with progress_bars() as progress:
            data, summary = make(arguments, progress)
        with write_atomically(arguments.output) as file:
            file.write(data)
    except (UtterError, SynthError) as error:
        sys.exit(f"error: {error}")
    print(f"{arguments.output}: {summary}")
