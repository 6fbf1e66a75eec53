"""Reading a dictionary file into rows. The format is detected once, from the whole file."""

import logging
import re
from collections.abc import Callable, Container, Iterable, Iterator

from utter.core.errors import InputError, prefix_line_errors
from utter.core.records import PARTS_OF_SPEECH
from utter.files.delimited import DELIMITER_NAMES, find_delimiter
from utter.files.encodings import split_lines
from utter.files.input_file import InputFile
from utter.files.textgrid import is_textgrid
from utter.lexicon import espeak, festival, listing, replacements, typed_lists
from utter.lexicon.headings import find_column
from utter.lexicon.listing import NO_COLUMNS, Listing, Row, normalise_word
from utter.lexicon.read_options import LeftOut, ReadOptions
from utter.lexicon.table_layout import (
    HYPHENATED_STRESS,
    NUMBER,
    Cells,
    Layout,
    find_layout,
    is_arpabet_text,
    is_header,
    texts_after_word,
)

MAX_LINE = 100_000  # characters; a row may carry a definition or a sentence beside its word
_SAMPLE_LINES = 500  # that tell which program a dictionary is for
_MAX_ACRONYMS = 50  # a longer table in capitals is not taken for a list of acronyms

_log = logging.getLogger(__name__)

# CMUdict 0.7 has entries named "#HASH-MARK" and "#POUND-SIGN". Excel may write a "sep=;" line.
# A table in Markdown has a line of dashes below its header.
_NOT_DATA = re.compile(
    r'\s*+(?:$|;;;(?!;*+[^;\s]++;)|```|"?sep=."?$|#(?!\w++-(?i:mark|sign)\s)'
    r"|\|?(?: *+:?-{3,}+:? *+(?:\||$)){2,}+\s*+$)"
)
_COMMENTED_HEADER = re.compile(r"# ?word[\t,;]", re.IGNORECASE)
_COLOUR = re.compile(r"\x1b\[[\d;]*+m")  # from a terminal
_COMMENT = re.compile(r"\s#")
_XML = re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w++:)?lexicon[\s>])")
_AROUND_JSON = r"(?://|```).*+"  # a comment, or a fence that came along from Markdown
_JSON = re.compile(
    rf"(?:\s++|{_AROUND_JSON})*+"
    rf'(?:(?:\[\s*+)?[\[{{](?:\s++|{_AROUND_JSON})*+"|(?:\{{\s*+\}}|\[\s*+\])\s*+$)'
)
_CONFLICT = re.compile(r"(?:<{7}|>{7})(?: |$)")  # as git marks one
_HASHTAG = re.compile(r"#\w")
_HTK = re.compile(r"\s*+(\S++)\s++\[([^\]\s]*+)\]\s++(\S.*)")

Lines = list[tuple[int, str]]  # each with its line number


def read_listing(file: InputFile, options: ReadOptions) -> Listing:
    """The rows of a file in any format of dictionary, or of any table of words."""
    if _XML.match(file.head):
        from utter.lexicon.pls import read_pls

        _refuse_conflict(file.head.splitlines(), file.name)
        return read_pls(file.chunks(), file.name)
    if is_textgrid(file.head):
        raise InputError(f"{file.name} is a TextGrid, and only a dictionary is read here")
    is_json, is_festival = _JSON.match(file.head), festival.begins(file.head)
    if is_json or is_festival:
        all_lines = list(split_lines(file.chunks(), file.name))
    else:
        all_lines = list(split_lines(file.chunks(), file.name, MAX_LINE))
    _refuse_conflict(all_lines, file.name)
    with prefix_line_errors(f"{file.name}, "):
        if is_json:
            from utter.lexicon.json_entries import read_json

            return read_json("\n".join(map(_without_json_comment, all_lines)), file.name)
        if is_festival:
            entries = festival.read_entries("\n".join(all_lines))
            return Listing(file.name, entries, "Festival entries")
        lines = list(numbered_data(all_lines))
        if not (options.columns or file.is_sheet) and (read := _program_reader(lines, file.name)):
            return read(lines, file.name)
        comments = [pair for pair in enumerate(all_lines, 1) if pair[1][:1] == "#"]
        return _from_lines(_with_commented_header(lines, comments), comments, file, options)


def _without_json_comment(line: str) -> str:
    return "" if re.match(_AROUND_JSON, line.lstrip()) else line


def has_only_words(file: InputFile) -> bool:
    """Whether a file begins as one of the formats that never hold transcribed sentences."""
    lines = list(numbered_data(file.head.splitlines()))
    return bool(_JSON.match(file.head) or _program_reader(lines, file.name))


def _program_reader(lines: Lines, name: str) -> Callable[[Lines, str], Listing] | None:
    """The reader for another speech program's dictionary or a typed list, if the lines are one."""
    sample = lines[:_SAMPLE_LINES]
    if replacements.is_nvda(sample):
        return replacements.read_nvda
    if replacements.is_balabolka(sample):
        return replacements.read_balabolka
    if any(map(_is_header_line, sample[:1])):
        return None
    if espeak.is_espeak(sample, name):
        return espeak.read_espeak
    return typed_lists.read_typed_list if typed_lists.is_typed_list(sample) else None


def _refuse_conflict(lines: Iterable[str], name: str) -> None:
    marks = [n for n, line in enumerate(lines, 1) if line[:1] in "<>" and _CONFLICT.match(line)]
    if marks:
        raise InputError(
            f"{name}, line {marks[0]}: a merge conflict is not resolved; keep the rows that you "
            "want, and delete the lines of <<<<<<<, ======= and >>>>>>>"
        )


def _is_header_line(numbered: tuple[int, str]) -> bool:
    """Whether a line is a header. A comment may be prose, so it needs the usual headings."""
    line = numbered[1]
    if (mark := find_delimiter([line])) is None:
        return False
    cells = line.split(mark)
    if cells[0].strip() == "#":  # the heading of the rows' numbers
        return any(find_column(cells, role) for role in ("phones", "sounds_like"))
    return is_header(cells, exactly=line[0] == "#")


def _with_commented_header(lines: Lines, comments: Lines) -> Lines:
    """The lines with a header that looked like a comment, such as `#,Name,Say as`."""
    above = [pair for pair in comments if not lines or pair[0] < lines[0][0]][-1:]
    if any(map(_is_header_line, above)) and not any(map(_is_header_line, lines[:1])):
        return above + lines
    return lines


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


def _from_lines(lines: Lines, comments: Lines, file: InputFile, options: ReadOptions) -> Listing:
    name = file.name
    is_htk = not options.columns and _is_htk(lines)
    if is_htk:
        lines = [(number, _without_output_symbol(line)) for number, line in lines]
    layout, table = find_layout(lines, "\t" if file.is_sheet else None, options.columns)
    for number in layout.titles:
        _log.warning("%s, line %d: taken for a title and skipped", name, number)
    for column in layout.ignored:
        message = "%s: column %d is not a part of speech, and is ignored; see --columns"
        _log.warning(message, name, column + 1)
    left_out = _rows_like_comments(comments, layout)
    if layout.delimiter is None:
        rows = [_spaced_row(number, line) for number, line in lines if number >= layout.start]
        form = "an HTK dictionary" if is_htk else "a word and its phones a line"
    else:
        words = {cells[layout.word].lower() for _, cells in table if len(cells) > layout.word}
        rows = [_table_row(number, cells, layout, words) for number, cells in table]
        if headers := [row for row in rows if layout.has_header and _repeats_header(row)]:
            left_out += [LeftOut(row.line, row.written, "it repeats the header") for row in headers]
            rows = [row for row in rows if row not in headers]
        split = f"a table split by {DELIMITER_NAMES[layout.delimiter]}"
        form = f"{'a sheet' if file.is_sheet else split} ({layout})"
    editable = None if file.is_sheet else layout
    if _is_export(layout):  # whose rows need no clean-up
        return Listing(name, rows, form, is_export=True, layout=editable, left_out=left_out)
    declared = layout.probability is not None if options.columns else None
    rows = listing.extract_probabilities(rows, name, declared)
    if any(row.probability is not None for row in rows):
        form += ", the likeliest variant first"
    spoken_rows = listing.without_noise(rows)
    if len(spoken_rows) < len(rows):
        form += f", less {len(rows) - len(spoken_rows):,} for silence or noise"
        if layout.has_header:  # a person made this table, and not an aligner
            spoken_lines = {row.line for row in spoken_rows}
            left_out += [
                LeftOut(row.line, row.written, "it looks like a label for silence or noise")
                for row in rows
                if row.line not in spoken_lines
            ]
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
        layout=editable,
        left_out=left_out,
    )


def _is_export(layout: Layout) -> bool:
    return "list" in layout.names.values() and layout.phones is not None


def _repeats_header(row: Row) -> bool:
    """Whether a row is a header again, as where two files were joined."""
    said = row.like or row.phones
    if said.isupper() or HYPHENATED_STRESS.search(said):
        return False
    return is_header([row.word, said], exactly=False)


def _rows_like_comments(comments: Lines, layout: Layout) -> list[LeftOut]:
    """The comments that may have been meant as rows, such as `#metoo,me too`."""
    reason = 'a line that begins with # is a comment; write "{}" in quotes if it is a word'
    rows = [
        (number, line.split(layout.delimiter)[0])
        for number, line in comments
        if layout.delimiter and layout.delimiter in line and number > layout.header_line
        if _HASHTAG.match(line) and _NOT_DATA.match(line) and not _COMMENTED_HEADER.match(line)
    ]
    return [LeftOut(number, word, reason.format(word)) for number, word in rows if " " not in word]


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


def _table_row(number: int, cells: Cells, layout: Layout, words: Container[str]) -> Row:
    """`words` are all those of the table, in lower case."""

    def cell(column: int | None) -> str:
        return cells[column] if column is not None and column < len(cells) else ""

    if layout.phones is None and layout.like is None and "origin" not in layout.names.values():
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
    # Under a header, "(2)" numbers a variant only if the word also stands without it.
    is_variant = word.rpartition("(")[0].lower() in words and not _is_export(layout)
    word, written = normalise_word(word, is_variant or not layout.has_header)
    surplus = [] if layout.spread else [cell for cell in cells[layout.width :] if cell]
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
        surplus=", ".join(surplus) if surplus and surplus[0][0] != "#" else "",
    )
