"""The `utter` command."""

import gc
import importlib
import io
import os
import re
import signal
import sys
from collections.abc import Container

import typer

from utter import __version__
from utter.cli.console import show_library_messages
from utter.core.errors import UtterError

# Each command's line in `utter --help`. The module of the same name has a `command`, which is a
# function, or a Typer if it has subcommands.
COMMANDS = {
    "say": "Speak text or phonemes.",
    "transcribe": "Turn running text into phonemes.",
    "predict": "Pronounce a list of words as they are given.",
    "origins": "List the languages whose names it can say.",
    "explain": "Show why a word is said as it is.",
    "parse": "Show word classes, breath groups and intonation.",
    "plot": "Draw the voice's tracks over a spectrogram.",
    "correct": "Say how a word is said.",
    "teach": "Go through a text and say which words are wrong.",
    "proof": "List the words of a text that are worth checking, as a sheet.",
    "history": "List the changes to your corrections.",
    "undo": "Take a change back.",
    "exceptions": "Show and edit the exception lists.",
    "generations": "List, compare, roll back and prune the rules.",
    "learn": "Induce rules from dictionaries or from your corrections.",
    "clashes": "List examples that the attributes cannot tell apart.",
    "evaluate": "Measure error rates, and find suspect entries.",
    "induce": "Learn, correct and export rules for any table.",
    "lexicon": "Convert dictionaries, or write out the model's.",
    "export": "Freeze the rules as C, Python, JSON or dot.",
    "serve": "Teach it in a browser, and give other programs its voice.",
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


def _placeholder() -> None:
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
    for name, summary in COMMANDS.items():
        command = _placeholder
        if name in names:
            command = importlib.import_module(f"utter.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, short_help=summary)
        else:
            app.command(name, short_help=summary)(command)
    return app


def _with_dashed_text_last(arguments: list[str]) -> list[str]:
    """Move text such as "-12 degrees" and "- item" behind a "--", since it is no option."""
    if "--" in arguments:
        return arguments
    others, texts = [], []
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        is_text = _DASHED_TEXT.match(argument) and not previous.startswith("-")
        if is_text:
            texts.append(argument)
        else:
            others.append(argument)
    return [*others, "--", *texts] if texts else arguments


def _exit_on_signal(number: int, frame: object) -> None:
    """Leave by an exception, so that unfinished files are removed and transactions rolled back."""
    signal.signal(number, signal.SIG_DFL)  # a second signal does not wait
    sys.exit(128 + number)


def run() -> None:
    """The `utter` program."""
    # What the imports create lives until the end, so it is not worth searching for garbage.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_DFL:  # nohup ignores SIGHUP
            signal.signal(number, _exit_on_signal)
    try:
        main()
    except SystemExit as ending:
        # A command that failed or was interrupted does not wait for kernels that are compiling.
        if ending.code and (kernels := sys.modules.get("utter.core.kernels")):
            kernels.stop_compiling()
        raise
    finally:
        gc.freeze()  # nor is it worth a last collection at exit


def main(arguments: list[str] | None = None) -> None:
    """Run one command; bad input ends in one message and no traceback."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # IPA must survive any console's code page
            stream.reconfigure(encoding="utf-8", errors="replace")
    show_library_messages()
    named = [word for word in arguments if not word.startswith("-")][:1]
    try:
        try:
            build_app(named)(_with_dashed_text_last(arguments), prog_name="utter")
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
