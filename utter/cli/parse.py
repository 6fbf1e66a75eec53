"""`utter parse`: the table of Umeda and Teranishi's Fig. 4."""

from collections.abc import Iterator
from typing import Annotated

from typer import Option

from utter import ParsedWord
from utter.api import Utter
from utter.cli import chapters, options
from utter.cli.inputs import input_text, user_abbreviations
from utter.core.errors import InputError, unknown
from utter.core.wording import aligned
from utter.files.delimited import format_row

FORMATS = ("text", "tsv", "groups")
COLUMNS = ("word", "class", "c/f", "part", "separator", "intonation", "stress")
_WHY_COLUMNS = ("prominent", "break", "why")
_STRESS = ("unstressed", "stressed", "tonic")
_TERMINAL_MARKER = "7"  # the Part of punctuation
_STRESS_MARKS = ("", "'", "*")
_TONES = {"rise": "<", "fall": ">", None: ""}


def command(
    text: options.Text = None,
    files: options.Files = None,
    chosen: chapters.Chosen = None,
    list_chapters: chapters.Listing = False,
    format: Annotated[
        str,
        Option(
            "--format",
            metavar="text|tsv|groups",
            help="A table to read, a table for programs, or a line for each breath group.",
        ),
    ] = "text",
    prosody: options.Prosody = "learned",
    why: Annotated[
        bool, Option("--why", help="Add what the trees made of each word, and on what grounds.")
    ] = False,
    markup: options.Markup = "auto",
    read_code: options.ReadCode = False,
    abbreviations: options.AbbreviationFiles = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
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
    if list_chapters:
        return chapters.list_chapters(files, encoding, chosen)
    format = format.lower()
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    if why and format == "groups":
        raise InputError("--why explains the learned trees, in the formats text and tsv")
    own_abbreviations = user_abbreviations(abbreviations, encoding)
    utter = Utter(model, workspace, abbreviations=own_abbreviations, lexicon=lexicon)
    source = input_text(text, files, encoding, chosen, markup)
    sentences = utter.parse(source, markup=markup, read_code=read_code, prosody=prosody, why=why)
    header = COLUMNS + _WHY_COLUMNS if why else COLUMNS
    for number, words in enumerate(sentences):
        if format == "groups":
            lines = list(_groups(words))
        elif format == "tsv":
            rows = _rows(words) if number else [header, *_rows(words)]
            lines = [format_row(row) for row in rows]
        else:
            lines = aligned([header, *_rows(words)])
            if number:
                print()
        print("\n".join(lines), flush=True)


def _rows(words: list[ParsedWord]) -> Iterator[tuple[str, ...]]:
    """As in the paper, punctuation has a row of its own, which carries the M."""
    for word in words:
        start = (word.word, word.word_class, "C" if word.is_content else "F", str(word.part))
        group_end = (word.separator, _TONES[word.tone])
        if word.separator == "M" and word.punctuation:
            yield (*start, "", "", _STRESS[word.stress], *word.why)
            blanks = [""] * (1 + len(word.why))
            yield (word.punctuation, "Z", "", _TERMINAL_MARKER, *group_end, *blanks)
        else:
            yield (*start, *group_end, _STRESS[word.stress], *word.why)


def _groups(words: list[ParsedWord]) -> Iterator[str]:
    """A line for each breath group, as in the paper's Fig. 5: ' is stressed and * is the tonic."""
    group = []
    for word in words:
        group.append(_STRESS_MARKS[word.stress] + word.word + word.punctuation)
        if word.separator:
            yield f"{' '.join(group)} {word.separator}{_TONES[word.tone]}"
            group = []
