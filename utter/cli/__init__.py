"""The `utter` command."""

import gc
import importlib
import io
import os
import re
import sys
from itertools import compress
from operator import not_

import typer

from utter.cli.console import show_library_messages
from utter.core.errors import UtterError

# Each is a module here whose `command` is a function, or a Typer if it has subcommands.
COMMANDS = (
    "say",
    "transcribe",
    "predict",
    "explain",
    "parse",
    "teach",
    "correct",
    "exceptions",
    "learn",
    "generations",
    "clashes",
    "evaluate",
    "lexicon",
    "export",
    "plot",
)
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_DASHED_TEXT = re.compile(r"-[\d.$]|-[^\s=]*\s")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"utter {version('utter-tts')}")
        raise typer.Exit


def _root(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Learn pronunciation rules as decision trees, correct them, speak them and export them."""


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    """The application with the named commands."""
    app = typer.Typer(
        name="utter",
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in names:
        command = importlib.import_module(f"utter.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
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
    # Building only the command that was asked for keeps start-up short.
    asked = tuple(name for name in arguments[:1] if name in COMMANDS)
    try:
        try:
            build_app(asked or COMMANDS)(_with_dashed_text_last(arguments), prog_name="utter")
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
