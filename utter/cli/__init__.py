"""The `utter` command."""

import gc
import importlib
import io
import os
import re
import sys
from collections.abc import Container
from itertools import compress
from operator import not_

import typer

from utter import __version__
from utter.cli.console import show_library_messages
from utter.core.errors import UtterError

# Each command's module and its line in `utter --help`. The module's `command` is a function, or a
# Typer if it has subcommands.
COMMANDS = {
    "say": ("say", "Speak text or phonemes."),
    "transcribe": ("transcribe", "Turn running text into phonemes."),
    "predict": ("predict", "Pronounce a list of words as they are given."),
    "explain": ("explain", "Show why a word is said as it is."),
    "parse": ("parse", "Show word classes, breath groups and intonation."),
    "plot": ("plot", "Draw the voice's tracks over a spectrogram."),
    "correct": ("correct", "Say how a word is said."),
    "teach": ("teach", "Go through a text and say which words are wrong."),
    "exceptions": ("exceptions", "Show and edit the exception lists."),
    "generations": ("generations", "List, compare, roll back and prune the rules."),
    "learn": ("learn", "Induce rules from dictionaries or from your corrections."),
    "clashes": ("clashes", "List examples that the attributes cannot tell apart."),
    "evaluate": ("evaluate", "Measure error rates, and find suspect entries."),
    "induce": ("induce", "Learn, correct and export rules for any table."),
    "lexicon": ("lexicon", "Convert dictionaries, or write out the model's."),
    "export": ("export", "Freeze the rules as C, Python, JSON or dot."),
    "serve": ("serve", "Teach it in a browser, and give other programs its voice."),
}
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_DASHED_TEXT = re.compile(r"-[\d.$]|-[^\s=]*\s")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"utter {__version__}")
        raise typer.Exit


def _root(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Learn pronunciation rules as decision trees, correct them, speak them and export them."""


def _only_listed() -> None:
    """Stands in for a command that was not asked for."""


def build_app(names: Container[str] = COMMANDS) -> typer.Typer:
    """The application. Only the named commands are imported; the others are only listed."""
    app = typer.Typer(
        name="utter",
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name, (module, summary) in COMMANDS.items():
        asked = name in names
        command = importlib.import_module(f"utter.cli.{module}").command if asked else _only_listed
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, short_help=summary)
        else:
            app.command(name, short_help=summary)(command)
    return app


def _with_dashed_text_last(arguments: list[str]) -> list[str]:
    """Let "-12 degrees" and "- item" be text: no option looks like them."""
    after = zip(arguments, ["", *arguments], strict=False)
    text = [bool(_DASHED_TEXT.match(this)) and not before.startswith("-") for this, before in after]
    if "--" in arguments or not any(text):
        return arguments
    return [*compress(arguments, map(not_, text)), "--", *compress(arguments, text)]


def run() -> None:
    """The `utter` program. What the imports create lives for ever, so is not worth collecting."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        main()
    finally:
        gc.freeze()  # nor on the way out


def main(arguments: list[str] | None = None) -> None:
    """Run one command; bad input ends in one message and no traceback."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # IPA must survive any console's code page
            stream.reconfigure(encoding="utf-8", errors="replace")
    show_library_messages()
    asked = [word for word in arguments if not word.startswith("-")][:1]
    try:
        try:
            build_app(asked)(_with_dashed_text_last(arguments), prog_name="utter")
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except (UtterError, OSError) as error:
        print(f"utter: error: {error}", file=sys.stderr)
        sys.exit(1)
