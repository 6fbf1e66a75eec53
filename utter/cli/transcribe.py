"""utter transcribe: running text to phonemes."""

import sys
from collections.abc import Iterable, Iterator
from typing import Annotated

from typer import Option

from utter.api import Utter
from utter.cli import options
from utter.cli.inputs import input_chunks, input_lines
from utter.cli.running_text import (
    AbbreviationsFile,
    Markup,
    Prosody,
    ReadCode,
    read_abbreviations,
    with_warnings,
)
from utter.core.errors import unknown
from utter.core.records import Word
from utter.files.delimited import format_row
from utter.lexicon.alphabets.conversion import FOR_VOICES, check_alphabet
from utter.lexicon.alphabets.piper import mark_after
from utter.reading.transcriber import AHEAD, Sentence, analyse

FORMATS = ("text", "tsv", "json")
COLUMNS = ("word", "phonemes", "pos", "source", "start", "end")
_OPENING_MARKS = "\"'([{“‘«„¿¡"
_IN_MEMORY = 1 << 20  # characters of one JSON object; the rest waits in a temporary file


def command(
    text: options.Text = None,
    file: options.File = None,
    alphabet: options.Alphabet = "arpabet",
    format: Annotated[
        str, Option("--format", metavar="text|tsv|json", help="The form of the output.")
    ] = "text",
    lines: options.Lines = False,
    punctuation: Annotated[
        bool, Option("--punctuation", "--keep-punctuation", help="Keep punctuation in the output.")
    ] = False,
    markup: Markup = "auto",
    read_code: ReadCode = False,
    prosody: Prosody = "learned",
    abbreviations: AbbreviationsFile = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    encoding: options.Encoding = None,
) -> None:
    """Turn running text into phonemes.

    The text format has a line for each sentence, and | between words. TSV has a row for each
    word; edit it and give it to `utter correct -f`. JSON has one object for the input, or with
    --lines one for each line. Write [word](/PHONES/) to say how one word sounds.

    \b
    Examples:
      utter transcribe "Dr. Lee read 3 books on 10/31/2025."
      utter transcribe -f book.txt --alphabet ipa --punctuation
    """
    alphabet, format = check_alphabet(alphabet), format.lower()
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    own = read_abbreviations(abbreviations, encoding)
    pronouncer = Utter(model, workspace)._pronouncer()
    utterances: Iterable[Iterable[str]] = (
        ([line] for line in input_lines(text, file, encoding))
        if lines
        else [input_chunks(text, file, encoding)]
    )
    header = [*COLUMNS, *["punctuation"] * punctuation, *["line"] * lines]
    is_live = text is None and (file is None or str(file) == "-")  # another program may be waiting
    ahead = 0 if is_live or (file and not file.is_file()) else AHEAD
    for number, chunks in enumerate(utterances, 1):
        sentences = with_warnings(
            analyse(chunks, pronouncer, own, alphabet, number, markup, read_code, prosody, ahead),
            file,
        )
        if format == "json":
            output = _json(sentences)
        elif format == "tsv":
            output = _tsv(sentences, header, number)
        else:
            output = _text(sentences, alphabet, punctuation, one_line=lines)
        for piece in output:
            sys.stdout.write(piece)
            if is_live:
                sys.stdout.flush()


def _text(
    sentences: Iterable[Sentence], alphabet: str, punctuation: bool, one_line: bool
) -> Iterator[str]:
    gap = " " if alphabet in FOR_VOICES else " | "
    written = (
        gap.join(_for_a_voice(s.words) if alphabet in FOR_VOICES else _spaced(s, punctuation))
        for s in sentences
        if s.words
    )
    return (line + "\n" for line in ([gap.join(written)] if one_line else written))


def _spaced(sentence: Sentence, punctuation: bool) -> Iterable[str]:
    return _punctuated(sentence) if punctuation else [" ".join(w.phonemes) for w in sentence.words]


def _punctuated(sentence: Sentence) -> Iterator[str]:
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


def _tsv(sentences: Iterable[Sentence], header: list[str], line: int) -> Iterator[str]:
    rows = [header] if line == 1 else []
    for sentence in sentences:
        for word in sentence.words:
            row: list = [word.word, " ".join(word.phonemes), word.pos, word.source]
            row += [word.start, word.end, *[word.punctuation] * ("punctuation" in header)]
            rows.append(row + [line] * ("line" in header))
        yield "".join(format_row(row) + "\n" for row in rows)
        rows = []
    yield "".join(format_row(row) + "\n" for row in rows)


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
                    spool.write(", " * bool(spool.tell()) + encode(items)[1:-1])
        for opening, spool in (
            ('{"text": "', text),
            ('", "words": [', words),
            ('], "warnings": [', warnings),
        ):
            yield opening
            spool.seek(0)
            while piece := spool.read(1 << 16):
                yield piece.translate(_LINE_ENDS) if not piece.isascii() else piece
        yield "]}\n"


# JSON may hold these as they are, but a reader that splits lines would cut the object there.
_LINE_ENDS = {point: f"\\u{point:04x}" for point in (0x85, 0x2028, 0x2029)}
