"""`utter transcribe`: running text to phonemes."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Option

from utter import Sentence
from utter.api import Utter
from utter.cli import chapters, options
from utter.cli.console import warn
from utter.cli.inputs import (
    GROUP_CHARACTERS,
    input_line_groups,
    input_text,
    length_of,
    reads_standard_input,
    user_abbreviations,
)
from utter.core.documents import Document, Documents
from utter.core.errors import InputError, unknown
from utter.core.records import Transcription, Word
from utter.files.delimited import format_row
from utter.lexicon.alphabets.conversion import VOICE_ALPHABETS, check_alphabet
from utter.lexicon.alphabets.piper import mark_after

FORMATS = ("text", "tsv", "json")
COLUMNS = ("word", "phonemes", "pos", "source", "start", "end")
_OPENING_MARKS = "\"'([{“‘«„¿¡"
_IN_MEMORY = 1 << 20  # characters of one JSON object; the rest waits in a temporary file
# JSON may hold these as they are, but a reader that splits lines would cut the object there.
_LINE_ENDS = {point: f"\\u{point:04x}" for point in (0x85, 0x2028, 0x2029)}


class Part(NamedTuple):
    """What is written at one time: a sentence, or with --lines a whole line."""

    text: str
    words: list[Word]
    warnings: Sequence[str]
    place: str  # the name of its file, as it goes before a warning
    offset: int = 0


def command(
    text: options.Text = None,
    files: options.Files = None,
    alphabet: options.Alphabet = "arpabet",
    format: Annotated[
        str, Option("--format", metavar="text|tsv|json", help="The form of the output.")
    ] = "text",
    lines: options.Lines = False,
    skip_bad: Annotated[
        bool, Option("--skip-bad", help="With --lines, warn of a bad line and give it no words.")
    ] = False,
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
    if skip_bad and not lines:
        raise InputError("--skip-bad is for --lines")
    if list_chapters:
        return chapters.list_chapters(files, encoding, chosen)
    own_abbreviations = user_abbreviations(abbreviations, encoding)
    utter = Utter(
        model, workspace, abbreviations=own_abbreviations, lexicon=lexicon, name_emoji=name_emoji
    )
    source = text, files, encoding, chosen, markup
    # Another program may be waiting for each sentence of a pipe.
    is_live = reads_standard_input(text, files) or not all(map(Path.is_file, files or ()))
    settings: dict[str, Any] = {
        "alphabet": alphabet,
        "markup": markup,
        "read_code": read_code,
        "prosody": prosody,
        "origin": origin,
    }
    utterances: Iterable[Iterable[Part]]
    if lines:
        groups = input_line_groups(*source)
        utterances = (
            line for group in groups for line in _read_lines(utter, group, settings, skip_bad)
        )
    else:
        whole = utter.sentences(input_text(*source), read_ahead=not is_live, **settings)
        utterances = [map(_part, whole)]
    for number, utterance in enumerate(utterances, 1):
        parts = _warning(utterance)
        if format == "json":
            output = _json(parts)
        elif format == "tsv":
            output = _tsv(parts, punctuation, line=number if lines else None)
        else:
            output = _text(parts, alphabet, punctuation, one_line=lines)
        for piece in output:
            sys.stdout.write(piece)
            if is_live:
                sys.stdout.flush()


def _part(sentence: Sentence) -> Part:
    return Part(sentence.text, sentence.words, sentence.warnings, sentence.place, sentence.offset)


def _read_lines(
    utter: Utter, lines: list[Document], settings: dict[str, Any], skip_bad: bool
) -> Iterator[Iterable[Part]]:
    """The parts of each line. A long line is read by sentences, so that memory stays bounded."""
    texts = [Documents([line]) for line in lines]
    if length_of(lines[0]) > GROUP_CHARACTERS and not skip_bad:
        yield map(_part, utter.sentences(texts[0], read_ahead=True, **settings))
        return
    read: Iterable[Transcription]
    try:
        read = utter.transcribe_all(texts, **settings)
    except InputError:  # the lines before the bad one are still written
        read = (_read_alone(utter, line, settings, skip_bad) for line in lines)
    for line, each in zip(lines, read, strict=True):
        yield [Part(each.text, each.words, each.warnings, line.place)]


def _read_alone(
    utter: Utter, line: Document, settings: dict[str, Any], skip_bad: bool
) -> Transcription:
    try:
        return utter.transcribe(Documents([line]), **settings)
    except InputError as error:
        fault = str(error).removeprefix(line.place)
        if not (skip_bad and fault.startswith("line ")):  # a bad option is no line's fault
            raise
        return Transcription("".join(line.chunks), [], [f"{fault}; the line is skipped"])


def _warning(parts: Iterable[Part]) -> Iterator[Part]:
    """The same parts, whose warnings are shown as they pass."""
    for part in parts:
        for warning in part.warnings:
            warn(part.place + warning)
        yield part


def _text(parts: Iterable[Part], alphabet: str, punctuation: bool, one_line: bool) -> Iterator[str]:
    separator = " " if alphabet in VOICE_ALPHABETS else " | "

    def written(part: Part) -> str:
        if alphabet in VOICE_ALPHABETS:
            return separator.join(_for_a_voice(part.words))
        if punctuation:
            return separator.join(_punctuated(part))
        return separator.join([" ".join(word.phonemes) for word in part.words])

    lines = (written(part) for part in parts if part.words)
    if one_line:
        yield separator.join(lines) + "\n"
    else:
        yield from (line + "\n" for line in lines)


def _punctuated(part: Part) -> Iterator[str]:
    """The phones of each word, between the marks that open and follow it."""
    done = 0
    for word in part.words:
        before = part.text[done : word.start - part.offset]
        if before and word.source == "override":
            before = before.removesuffix("[")
        if opening := before[len(before.rstrip(_OPENING_MARKS)) :]:
            yield opening
        yield " ".join(word.phonemes)
        if word.punctuation:
            yield word.punctuation
        done = word.end - part.offset


def _for_a_voice(words: list[Word]) -> Iterator[str]:
    return ("".join(word.phonemes) + mark_after(word.punctuation, word.pause) for word in words)


def _tsv(parts: Iterable[Part], punctuation: bool, line: int | None) -> Iterator[str]:
    """A row for each word. `line` is the number of the utterance, under --lines."""
    columns = list(COLUMNS)
    if punctuation:
        columns.append("punctuation")
    if line is not None:
        columns.append("line")
    # The header waits for the first part, so that bad input leaves no output.
    pending = format_row(columns) + "\n" if line in (None, 1) else ""
    for part in parts:
        for word in part.words:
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


def _json(parts: Iterable[Part]) -> Iterator[str]:
    """One object. Its fields are spooled, so that a book needs no more memory than a page."""
    from json import JSONEncoder
    from tempfile import SpooledTemporaryFile

    encode = JSONEncoder(ensure_ascii=False).encode
    with (
        SpooledTemporaryFile(_IN_MEMORY, "w+", encoding="utf-8", errors="replace") as text,
        SpooledTemporaryFile(_IN_MEMORY, "w+", encoding="utf-8", errors="replace") as words,
        SpooledTemporaryFile(_IN_MEMORY, "w+", encoding="utf-8", errors="replace") as warnings,
    ):
        for part in parts:
            text.write(encode(part.text)[1:-1])
            fields = [{key: getattr(word, key) for key in Word.__slots__} for word in part.words]
            for spool, items in ((words, fields), (warnings, part.warnings)):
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
