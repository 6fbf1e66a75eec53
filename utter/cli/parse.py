"""utter parse: the table of Umeda and Teranishi's Fig. 4."""

from collections.abc import Iterator
from itertools import repeat
from typing import Annotated

from typer import Option

from utter.api import Utter
from utter.cli import options
from utter.cli.inputs import input_chunks
from utter.cli.running_text import (
    AbbreviationsFile,
    Markup,
    Prosody,
    ReadCode,
    read_abbreviations,
    with_warnings,
)
from utter.core.errors import InputError, unknown
from utter.files.delimited import format_row
from utter.reading.transcriber import Sentence, analyse, check_prosody
from utter.text.prosody.parser import TERMINAL
from utter.text.prosody.reasons import explained
from utter.text.tokens import TONIC

FORMATS = ("text", "tsv", "groups")
COLUMNS = ("word", "class", "c/f", "part", "separator", "intonation", "stress")
_WHY = ("prominent", "break", "why")
_STRESS = ("unstressed", "stressed", "tonic")
_TONES = {"rise": "<", "fall": ">", None: ""}


def command(
    text: options.Text = None,
    file: options.File = None,
    format: Annotated[
        str,
        Option(
            "--format",
            metavar="text|tsv|groups",
            help="A table to read, a table for programs, or a line for each breath group.",
        ),
    ] = "text",
    prosody: Prosody = "learned",
    why: Annotated[
        bool, Option("--why", help="Add what the trees made of each word, and on what grounds.")
    ] = False,
    markup: Markup = "auto",
    read_code: ReadCode = False,
    abbreviations: AbbreviationsFile = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    encoding: options.Encoding = None,
) -> None:
    """Show each word's class, Part, breath group, intonation and stress.

    \b
    c/f         content or function word
    part        1 transformational marker, 2 sentence modifier, 3 subject, 4 verb group,
                5 object, 6 tail modifier, 7 terminal marker
    separator   ends a breath group: M punctuation, Z unit sentence, L before subject or verb,
                T before a tail modifier, S within a long Part
    intonation  < rises, > falls
    prominent   with --why, how likely the trees hold it that a reader stresses the word
    break       and that a reader breaks after it, where nothing is written

    \b
    Examples:
      utter parse --why "Turn off the kitchen light."
      utter parse --prosody paper "The queen had a little girl who was so beautiful."
    """
    format = format.lower()
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    if why and (format == "groups" or check_prosody(prosody) == "paper"):
        raise InputError("--why explains the learned trees, in the formats text and tsv")
    own = read_abbreviations(abbreviations, encoding)
    pronouncer = Utter(model, workspace)._pronouncer()
    chunks = input_chunks(text, file, encoding)
    sentences = with_warnings(
        analyse(chunks, pronouncer, own, markup=markup, read_code=read_code, prosody=prosody), file
    )
    if why and not pronouncer.english:
        raise InputError("--why explains the learned trees, which only an English model uses")
    header = COLUMNS + _WHY * why
    for number, sentence in enumerate(each for each in sentences if each.tokens):
        if format == "groups":
            lines = list(_groups(sentence))
        elif format == "tsv":
            rows = [header] * (number == 0) + list(_rows(sentence, why))
            lines = [format_row(row) for row in rows]
        else:
            lines = [""] * (number > 0) + _aligned([header, *_rows(sentence, why)])
        print("\n".join(lines), flush=True)


def _rows(sentence: Sentence, why: bool) -> Iterator[tuple[str, ...]]:
    """As in the paper, punctuation has a row of its own, which carries the M."""
    grounds = explained(sentence.tokens) if why else repeat(())
    for token, more in zip(sentence.tokens, grounds, strict=False):
        kind = "C" if token.classes[0].content or token.stress == TONIC else "F"
        word = (token.word, token.classes[0].code, kind, str(token.part))
        ending = (token.separator, _TONES[token.tone])
        if token.separator == "M" and token.punctuation:
            yield (*word, "", "", _STRESS[token.stress], *more)
            yield (token.punctuation, "Z", "", str(TERMINAL), *ending, "", *[""] * len(more))
        else:
            yield (*word, *ending, _STRESS[token.stress], *more)


def _aligned(rows: list[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _groups(sentence: Sentence) -> Iterator[str]:
    """Fig. 5, in words: ' is stressed and * tonic."""
    words = []
    for token in sentence.tokens:
        words.append(("", "'", "*")[token.stress] + token.word + token.punctuation)
        if token.separator:
            yield f"{' '.join(words)} {token.separator}{_TONES[token.tone]}"
            words = []
