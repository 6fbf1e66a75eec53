"""`utter correct`: corrections without a dialogue."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note, warn
from utter.cli.inputs import clean_argument
from utter.cli.train.correct_file import from_file, row_of
from utter.core.errors import InputError
from utter.execution.corrections import Correction
from utter.execution.exception_lists import derive
from utter.workspace.folder import Workspace

TypedAlphabet = Annotated[
    str | None,
    Option(
        "--alphabet",
        metavar="arpabet|ipa|wes|piper",
        help="How the phones are written. Default: detected.",
    ),
]
TypedPhones = Annotated[
    list[str] | None, Argument(metavar="[PHONES]", help="In ARPAbet, IPA or WES.")
]
SoundsLike = Annotated[
    str | None,
    Option("--sounds-like", "--like", metavar="WORDS", help="Words that it sounds like."),
]


def command(
    word: Annotated[str | None, Argument(metavar="[WORD]")] = None,
    phones: TypedPhones = None,
    sounds_like: SoundsLike = None,
    pos: options.PartOfSpeech = None,
    pin: Annotated[
        bool | None,
        Option(
            "--pin/--unpin", help="Put it on the PEL, which no rule learns from, or take it off."
        ),
    ] = None,
    remove: Annotated[bool, Option("--remove", help="Remove the word's correction.")] = False,
    file: Annotated[
        Path | None,
        Option(
            "--file",
            "-f",
            help="A lexicon, edited output of `transcribe --format tsv`, or an export "
            "(- is standard input). Only what differs is stored.",
        ),
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what the file would store, and store nothing.")
    ] = False,
    alphabet: TypedAlphabet = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    encoding: options.Encoding = None,
) -> None:
    """Say how a word is said. It holds at once, also for its plural and other regular forms.

    \b
    Examples:
      utter correct nginx "EH1 N JH IH0 N EH2 K S"
      utter correct sql --sounds-like sequel
      utter correct -f edited.tsv
    """
    utter = Utter(model, workspace)
    if word is None:
        if file is None:
            raise InputError('give WORD and "PHONES", or --file')
        if sounds_like or pos or remove:
            raise InputError("--sounds-like, --pos and --remove are for one WORD, not for --file")
        from_file(utter._workspace, file, encoding, alphabet, pin, dry_run)
    elif file is not None or dry_run:
        raise InputError("--file and --dry-run take no WORD")
    elif remove:
        if phones or sounds_like:
            raise InputError("--remove takes no phones")
        report_removed(word, utter.remove_correction(clean_argument(word), pos=pos))
    else:
        word, said = clean_argument(word), clean_argument(" ".join(phones)) if phones else None
        if said is None and sounds_like is None and pin is not None:
            said = " ".join(utter.predict(word, pos=pos)[0].phonemes)
        like = sounds_like and clean_argument(sounds_like)
        correction = utter.correct(
            word, said, pos=pos, sounds_like=like, pin=pin, alphabet=alphabet
        )
        report_stored(utter._workspace, correction)


def report_stored(workspace: Workspace, correction: Correction) -> None:
    """The correction as a row, and notes on where it went."""
    print(row_of(correction), flush=True)
    for entry in derive(workspace.pronouncer().model, correction):
        note(f"{entry.list.upper()}: {entry}")
    if correction.pinned:
        fits = workspace.can_be_learned(correction.word, correction.phones)
        note("PEL: pinned" if fits else "PEL: its letters and phones fit no alignment")
    for other in workspace.stored(correction.word):
        if other.pos and correction.pos is None and other.phones != correction.phones:
            warn(f"as {other.pos} it is still {' '.join(other.phones)}; see --remove and --pos")


def report_removed(word: str, removed: "list[Correction]") -> None:
    if not removed:
        raise InputError(f"there is no such correction of {word!r}; see `utter exceptions list`")
    for correction in removed:
        print(f"removed {correction}")
