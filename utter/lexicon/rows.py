"""Reading a dictionary file into rows. The format is detected once, from the whole file."""

import logging
import re
from collections.abc import Iterable, Iterator

from utter.core.errors import InputError, prefix_line_errors
from utter.core.records import PARTS_OF_SPEECH
from utter.files.delimited import DELIMITER_NAMES
from utter.files.encodings import split_lines
from utter.files.input_file import InputFile
from utter.files.textgrid import is_textgrid
from utter.lexicon import festival, listing
from utter.lexicon.listing import NO_COLUMNS, Listing, Row, normalise_word
from utter.lexicon.read_options import ReadOptions
from utter.lexicon.table_layout import (
    NUMBER,
    Cells,
    Layout,
    find_layout,
    is_arpabet_text,
    texts_after_word,
)

MAX_LINE = 100_000  # characters; a row may carry a definition or a sentence beside its word
_MAX_ACRONYMS = 50  # a longer table in capitals is not taken for a list of acronyms

_log = logging.getLogger(__name__)

# CMUdict 0.7 has entries named "#HASH-MARK" and "#POUND-SIGN". Excel may write a "sep=;" line.
_NOT_DATA = re.compile(r'\s*+(?:$|;;;(?!;*+[^;\s]++;)|```|"?sep=."?$|#(?!\w++-(?i:mark|sign)\s))')
_COMMENTED_HEADER = re.compile(r"# ?word[\t,;]", re.IGNORECASE)
_COLOUR = re.compile(r"\x1b\[[\d;]*+m")  # from a terminal
_COMMENT = re.compile(r"\s#")
_XML = re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w++:)?lexicon[\s>])")
_JSON = re.compile(r'\s*+(?:\[\s*+)?[\[{]\s*+"')
_NVDA = re.compile(r"[^\t]++\t[^\t]*+\t[01]\t[012]\s*+")
_HTK = re.compile(r"\s*+(\S++)\s++\[([^\]\s]*+)\]\s++(\S.*)")

Lines = list[tuple[int, str]]  # each with its line number


def read_listing(file: InputFile, options: ReadOptions) -> Listing:
    """The rows of a CMUdict, Kaldi, HTK, Festival or PLS file, or of any table of words."""
    if _XML.match(file.head):
        from utter.lexicon.pls import read_pls

        return read_pls(file.chunks(), file.name)
    if _JSON.match(file.head):
        raise InputError(
            f"{file.name}, line 1: JSON is not read; give a word and its phones a line"
        )
    if is_textgrid(file.head):
        raise InputError(f"{file.name} is a TextGrid, and only a dictionary is read here")
    with prefix_line_errors(f"{file.name}, "):
        if festival.begins(file.head):
            entries = festival.read_entries("\n".join(split_lines(file.chunks(), file.name)))
            return Listing(file.name, entries, "Festival entries")
        return _from_lines(list(data_lines(file)), file, options)


def data_lines(file: InputFile) -> Iterator[tuple[int, str]]:
    """Numbered lines, without comments and empty ones."""
    return numbered_data(split_lines(file.chunks(), file.name, MAX_LINE))


def numbered_data(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Number the lines, and drop comments, empty lines and terminal colour codes."""
    for number, line in enumerate(lines, 1):
        if "\x1b" in line:
            line = _COLOUR.sub("", line)
        if not line[:1].isalpha() or line.startswith("sep="):
            line = line.lstrip("\ufeff\x1a")  # left where files were joined, and by DOS
            if _NOT_DATA.match(line) and not (number == 1 and _COMMENTED_HEADER.match(line)):
                continue
        yield number, line


def _from_lines(lines: Lines, file: InputFile, options: ReadOptions) -> Listing:
    name = file.name
    if lines and not options.columns and all(_NVDA.fullmatch(line) for _, line in lines):
        raise InputError(
            f"line {lines[0][0]}: these are patterns and replacements, as in an NVDA dictionary, "
            "not words and phones; if they are plain words, give --columns word,sounds_like"
        )
    is_htk = not options.columns and _is_htk(lines)
    if is_htk:
        lines = [(number, _without_output_symbol(line)) for number, line in lines]
    layout, table = find_layout(lines, "\t" if file.is_sheet else None, options.columns)
    for number in layout.titles:
        _log.warning("%s, line %d: taken for a title and skipped", name, number)
    for column in layout.ignored:
        message = "%s: column %d is not a part of speech, and is ignored; see --columns"
        _log.warning(message, name, column + 1)
    if layout.delimiter is None:
        rows = [_spaced_row(number, line) for number, line in lines if number >= layout.start]
        form = "an HTK dictionary" if is_htk else "a word and its phones a line"
    else:
        rows = [_table_row(number, cells, layout) for number, cells in table]
        split = f"a table split by {DELIMITER_NAMES[layout.delimiter]}"
        form = f"{'a sheet' if file.is_sheet else split} ({layout})"
    if "list" in layout.names.values():  # UTTER's own export, whose rows need no clean-up
        return Listing(name, rows, form)
    declared = layout.probability is not None if options.columns else None
    rows = listing.extract_probabilities(rows, name, declared)
    if any(row.probability is not None for row in rows):
        form += ", the likeliest variant first"
    spoken_rows = listing.without_noise(rows)
    if len(spoken_rows) < len(rows):
        form += f", less {len(rows) - len(spoken_rows):,} for silence or noise"
    spoken_rows = listing.likeliest_first(listing.split_variants(spoken_rows), layout.has_header)
    all_capitals = all(row.written == row.written.upper() for row in spoken_rows)
    by_convention = all_capitals and (layout.delimiter is None or len(spoken_rows) > _MAX_ACRONYMS)
    return Listing(
        name,
        spoken_rows,
        form,
        has_case=not by_convention,
        joins_phrases=layout.delimiter is None,
        columns=layout.columns,
    )


def _is_htk(lines: Lines) -> bool:
    """Whether the lines are HTK's `WORD [output symbol] phones`, not `word [phones] gloss`."""
    matches = [match for _, line in lines if "[" in line and (match := _HTK.fullmatch(line))]
    htk_lines = sum(
        all(len(symbol) <= 4 for symbol in match[3].split())
        and (match[2].isascii() or match[2].lower() == match[1].lower())
        and not match[3].strip().endswith(PARTS_OF_SPEECH)
        for match in matches
    )
    return 2 * htk_lines > len(matches) and (
        2 * htk_lines > len(lines)
        or any(is_arpabet_text(match[3]) or not match[2] for match in matches)
    )


def _without_output_symbol(line: str) -> str:
    """An HTK line as `word phones`, without a final short pause `sp`.

    The output symbol replaces a word that is only a number.
    """
    if match := _HTK.fullmatch(line):
        word, printed, phones = match.groups()
        line = f"{printed if word.isdigit() and printed else word} {phones}"
    return " ".join(line.split()).removesuffix(" sp")


def _spaced_row(number: int, line: str) -> Row:
    """`word [probabilities] phones [# comment]`; a comment may be the part of speech."""
    word, _, phones = line.partition(" ")
    if word.isalpha() and word.isascii() and phones.isupper() and "#" not in phones:  # fast path
        return Row(number, word.lower(), phones.strip(), "", NO_COLUMNS, word)
    word, *rest = line.split(None, 1)
    phones = rest[0].rstrip() if rest else ""
    tag = ""
    if "#" in phones:
        phones, *comment = (part.strip() for part in _COMMENT.split(f" {phones}", 1))
        tag = comment[0] if comment and comment[0] in PARTS_OF_SPEECH else ""
    elif phones.endswith(PARTS_OF_SPEECH) and phones.split()[-1] in PARTS_OF_SPEECH:
        tag = phones.split()[-1]
        phones = phones.removesuffix(tag).rstrip()
    word, written = normalise_word(word)
    return Row(number, word, phones, tag, written=written)


def _table_row(number: int, cells: Cells, layout: Layout) -> Row:
    def cell(column: int | None) -> str:
        return cells[column] if column is not None and column < len(cells) else ""

    if layout.phones is None and layout.like is None:
        raise InputError(
            f"line {number}: no column holds phones; head one `phones` or `sounds_like`, "
            "or name them all with --columns"
        )
    word, phones, tag = cell(layout.word), cell(layout.phones), cell(layout.pos)
    if layout.spread:
        phones = " ".join(filter(None, cells[1:]))
    elif not phones and not any(cells[1:]):  # typed with spaces in a file of tabs
        row = _spaced_row(number, cells[0] + " ")
        if is_arpabet_text(row.phones):
            return row
    elif (NUMBER.fullmatch(phones) or not phones) and layout.like is None:
        texts = texts_after_word(cells)  # only some rows have probabilities
        if len(texts) == 1 and texts[0] != tag and not (layout.names or layout.ignored):
            phones = texts[0] if texts[0] != word else phones
    if "#" in phones and is_arpabet_text(before := _COMMENT.split(phones, 1)[0]):
        phones = before
    word, written = normalise_word(word)
    return Row(
        number,
        word,
        phones.strip(),
        "" if tag[:1] == "#" else tag,
        {heading: cell(column) for column, heading in layout.names.items()},
        written,
        cell(layout.like),
        layout.alphabet,
        listing.number(cell(layout.probability)) if cell(layout.probability) != phones else None,
    )
