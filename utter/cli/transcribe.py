"""`utter transcribe`: running text to phonemes."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

from typer import Option

from utter import Sentence
from utter.api import Utter
from utter.cli import chapters, options
from utter.cli.console import warn
from utter.cli.inputs import input_lines, input_text, reads_standard_input, user_abbreviations
from utter.core.errors import unknown
from utter.core.records import Word
from utter.files.delimited import format_row
from utter.lexicon.alphabets.conversion import VOICE_ALPHABETS, check_alphabet
from utter.lexicon.alphabets.piper import mark_after

FORMATS = ("text", "tsv", "json")
COLUMNS = ("word", "phonemes", "pos", "source", "start", "end")
_OPENING_MARKS = "\"'([{“‘«„¿¡"
_IN_MEMORY = 1 << 20  # characters of one JSON object; the rest waits in a temporary file
# JSON may hold these as they are, but a reader that splits lines would cut the object there.
_LINE_ENDS = {point: f"\\u{point:04x}" for point in (0x85, 0x2028, 0x2029)}


def command(
    text: options.Text = None,
    files: options.Files = None,
    alphabet: options.Alphabet = "arpabet",
    format: Annotated[
        str, Option("--format", metavar="text|tsv|json", help="The form of the output.")
    ] = "text",
    lines: options.Lines = False,
    punctuation: Annotated[
        bool, Option("--punctuation", "--keep-punctuation", help="Keep punctuation in the output.")
    ] = False,
    markup: options.Markup = "auto",
    read_code: options.ReadCode = False,
    prosody: options.Prosody = "learned",
    origin: options.Origin = None,
    abbreviations: options.AbbreviationFiles = None,
    name_emoji: options.NameEmoji = False,
    lexicon: options.Lexicons = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    encoding: options.Encoding = None,
    chosen: chapters.Chosen = None,
    list_chapters: chapters.Listing = False,
) -> None:
    """Turn running text into phonemes.

    The text format has a line for each sentence, and | between words. TSV has a row for each
    word; edit it and give it to `utter correct -f`. JSON has one object for the input, or with
    --lines one for each line. Write [word](/PHONES/) to say how one word sounds.

    \b
    Examples:
      utter transcribe "Dr. Lee read 3 books on 10/31/2025."
      utter transcribe -f book.txt --alphabet ipa --punctuation
      utter transcribe -f book.epub --chapter 3-5
    """
    alphabet, format = check_alphabet(alphabet), format.lower()
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    if list_chapters:
        return chapters.list_chapters(files, encoding, chosen)
    own_abbreviations = user_abbreviations(abbreviations, encoding)
    utter = Utter(
        model, workspace, abbreviations=own_abbreviations, lexicon=lexicon, name_emoji=name_emoji
    )
    source = text, files, encoding, chosen, markup
    utterances = input_lines(*source) if lines else [input_text(*source)]
    # Another program may be waiting for each sentence of a pipe.
    is_live = reads_standard_input(text, files) or not all(map(Path.is_file, files or ()))
    for number, utterance in enumerate(utterances, 1):
        sentences = _warning(
            utter.sentences(
                utterance,
                alphabet=alphabet,
                markup=markup,
                read_code=read_code,
                prosody=prosody,
                origin=origin,
                read_ahead=not is_live,
            )
        )
        if format == "json":
            output = _json(sentences)
        elif format == "tsv":
            output = _tsv(sentences, punctuation, line=number if lines else None)
        else:
            output = _text(sentences, alphabet, punctuation, one_line=lines)
        for piece in output:
            sys.stdout.write(piece)
            if is_live:
                sys.stdout.flush()


def _warning(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """The same sentences, whose warnings are shown as they pass."""
    for sentence in sentences:
        for warning in sentence.warnings:
            warn(sentence.place + warning)
        yield sentence


def _text(
    sentences: Iterable[Sentence], alphabet: str, punctuation: bool, one_line: bool
) -> Iterator[str]:
    separator = " " if alphabet in VOICE_ALPHABETS else " | "

    def written(sentence: Sentence) -> str:
        if alphabet in VOICE_ALPHABETS:
            return separator.join(_for_a_voice(sentence.words))
        if punctuation:
            return separator.join(_punctuated(sentence))
        return separator.join([" ".join(word.phonemes) for word in sentence.words])

    lines = (written(sentence) for sentence in sentences if sentence.words)
    if one_line:
        yield separator.join(lines) + "\n"
    else:
        yield from (line + "\n" for line in lines)


def _punctuated(sentence: Sentence) -> Iterator[str]:
    """The phones of each word, between the marks that open and follow it."""
    done = 0
    for word in sentence.words:
        before = sentence.text[done : word.start - sentence.offset]
        if before and word.source == "override":
            before = before.removesuffix("[")
        if opening := before[len(before.rstrip(_OPENING_MARKS)) :]:
            yield opening
        yield " ".join(word.phonemes)
        if word.punctuation:
            yield word.punctuation
        done = word.end - sentence.offset


def _for_a_voice(words: list[Word]) -> Iterator[str]:
    return ("".join(word.phonemes) + mark_after(word.punctuation, word.pause) for word in words)


def _tsv(sentences: Iterable[Sentence], punctuation: bool, line: int | None) -> Iterator[str]:
    """A row for each word. `line` is the number of the utterance, under --lines."""
    columns = list(COLUMNS)
    if punctuation:
        columns.append("punctuation")
    if line is not None:
        columns.append("line")
    # The header waits for the first sentence, so that bad input leaves no output.
    pending = format_row(columns) + "\n" if line in (None, 1) else ""
    for sentence in sentences:
        for word in sentence.words:
            row: list[object] = [word.word, " ".join(word.phonemes), word.pos, word.source]
            row += [word.start, word.end]
            if punctuation:
                row.append(word.punctuation)
            if line is not None:
                row.append(line)
            pending += format_row(row) + "\n"
        yield pending
        pending = ""
    yield pending


def _json(sentences: Iterable[Sentence]) -> Iterator[str]:
    """One object. Its parts are spooled, so that a book needs no more memory than a page."""
    from json import JSONEncoder
    from tempfile import SpooledTemporaryFile

    encode = JSONEncoder(ensure_ascii=False).encode
    with (
        SpooledTemporaryFile(_IN_MEMORY, "w+", encoding="utf-8", errors="replace") as text,
        SpooledTemporaryFile(_IN_MEMORY, "w+", encoding="utf-8", errors="replace") as words,
        SpooledTemporaryFile(_IN_MEMORY, "w+", encoding="utf-8", errors="replace") as warnings,
    ):
        for sentence in sentences:
            text.write(encode(sentence.text)[1:-1])
            fields = [
                {key: getattr(word, key) for key in Word.__slots__} for word in sentence.words
            ]
            for spool, items in ((words, fields), (warnings, sentence.warnings)):
                if items:
                    spool.write((", " if spool.tell() else "") + encode(items)[1:-1])
        for opening, spool in (
            ('{"text": "', text),
            ('", "words": [', words),
            ('], "warnings": [', warnings),
        ):
            yield opening
            spool.seek(0)
            while piece := spool.read(1 << 16):
                yield piece if piece.isascii() else piece.translate(_LINE_ENDS)
        yield "]}\n"
