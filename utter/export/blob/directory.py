"""The layout of a blob, as utter.c reads it: a header, a directory and tables of numbers."""

import struct
import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain, pairwise

from utter.core.errors import InputError, ModelError
from utter.export.frozen import VERSION
from utter.export.walker_attributes import names

MAGIC = b"UTTR"
SETTINGS = names("""
    base span letter_bits phone_bits stress_tree word_count spaced english alphabet patterns
""")
_FLAT_TABLES = names("""
    settings capitals small_letters characters spellings letters letter_classes prefixes suffixes
    questions nodes units unit_trees phone_marks writing_trees word_blocks words
""")
# Each of these is stored as two tables: the start of every row, and the rows end to end.
_ROW_TABLES = names("ballots results chunks symbols own_words own_phones number_phones")
_MESSAGES_VERSION = 3  # from this version on, the table of rows "messages" follows the others

LEAF, LEAF_IF_PASSED, LEAF_IF_FAILED, SKIP_IF_FAILED = range(4)  # a node's lowest two bits
LESS_THAN = 8  # flag of a question that tests "<" rather than "="
FULL_VOWEL = 8  # flag of a phone
IN_WORDS = 1  # flag of a character that does not end a word
QUESTION_SIZE = 5  # bytes; a question is an attribute and a comparison, without the value
OFFSET_BIAS = 128  # added to an offset in letters, so that it is stored unsigned
STRESS_BIAS = 64  # the same for an offset in syllables
NO_OFFSET = 255  # in place of the offset, in a vote for no stress
# From version 2, the first byte of an own word (one that is matched as text) may ask for exact
# case. With SIGNIFICANT_CASE, the capitals must also not be due to the word's place in the text.
EXACT_CASE, SIGNIFICANT_CASE = 1, 2
ENGLISH_WITH_READINGS = 2  # a value of the setting "english"
KIND_SHIFT, ENDING_SHIFT = 5, 2  # in the head of a message's item, whose lowest bits are its stress
STYLE_BITS, STYLE_COUNT = 2, 6  # of a slot, whose styles are packed into two bytes
WORDS_PER_BLOCK = 16  # listed words from one entry of the index to the next

# The parameter (number of low bits) of each Rice code in a listed word.
SHARED_LETTERS_BITS = 2  # letters in common with the word before
OTHER_LETTERS_BITS = 1  # the remaining letters, less one
GAP_BITS = 1  # decisions between two fixes
FIX_BITS = 2  # the result that a fix gives
PHONE_COUNT_BITS = 2

_HEADER = struct.Struct("<4sIII")  # magic, version, size, checksum of what follows
_ENTRY = struct.Struct("<II")  # offset; count, with the width in the top byte
_SIZE_LIMIT = 1 << 24

Tables = Mapping[str, Sequence]


def _row_tables(with_messages: object) -> tuple[str, ...]:
    return (*_ROW_TABLES, "messages") if with_messages else _ROW_TABLES


def _directory_end(with_messages: object) -> int:
    return _HEADER.size + _ENTRY.size * (len(_FLAT_TABLES) + 2 * len(_row_tables(with_messages)))


def _flattened(tables: Tables) -> Iterable[Sequence[int]]:
    yield from (tables[name] for name in _FLAT_TABLES)
    for name in _row_tables(tables["messages"]):
        yield [0, *accumulate(map(len, tables[name]))]
        yield list(chain.from_iterable(tables[name]))


def _width(table: Sequence[int]) -> int:
    """The bytes that each number of a table takes."""
    return max(1, (max(table, default=0).bit_length() + 7) // 8)


def size_of(tables: Tables) -> int:
    """The length of the blob that `join_tables` would make."""
    data = sum(len(table) * _width(table) for table in _flattened(tables))
    return _directory_end(tables["messages"]) + data


def join_tables(tables: Tables, version: int) -> bytes:
    directory, data = bytearray(), bytearray()
    start = _directory_end(tables["messages"])
    for table in _flattened(tables):
        width = _width(table)
        directory += _ENTRY.pack(start + len(data), len(table) | width << 24)
        data += b"".join([number.to_bytes(width, "little") for number in table])
    size = start + len(data)
    if size >= _SIZE_LIMIT:
        raise InputError(f"the rules take {size:,} bytes, and a blob holds 16 MB; give a budget")
    body = bytes(directory + data)
    return _HEADER.pack(MAGIC, version, size, zlib.crc32(body)) + body


def split_tables(blob: bytes) -> dict[str, list]:
    """The tables of a blob, which may be followed by padding."""
    if len(blob) < _directory_end(with_messages=False):
        raise ModelError("it is cut short")
    _, version, size, checksum = _HEADER.unpack_from(blob)
    check_version(version)
    if size > len(blob):
        raise ModelError(f"it is cut short: {len(blob):,} bytes of {size:,}")
    if zlib.crc32(blob[_HEADER.size : size]) != checksum:
        raise ModelError("it is damaged: the checksum is wrong")
    stored, with_messages = [], version >= _MESSAGES_VERSION
    entries = blob[_HEADER.size : _directory_end(with_messages)]
    if size < _directory_end(with_messages):
        raise ModelError("it is damaged: its directory lies outside it")
    for offset, width_and_count in _ENTRY.iter_unpack(entries):
        width, count = divmod(width_and_count, _SIZE_LIMIT)
        if not 1 <= width <= 4 or offset + count * width > size:
            raise ModelError("it is damaged: a table lies outside it")
        positions = range(offset, offset + count * width, width)
        stored.append(
            [int.from_bytes(blob[position : position + width], "little") for position in positions]
        )
    tables: dict[str, list] = dict(zip(_FLAT_TABLES, stored, strict=False))
    row_parts = stored[len(_FLAT_TABLES) :]
    tables["messages"] = []
    for name, starts, items in zip(
        _row_tables(with_messages), row_parts[::2], row_parts[1::2], strict=True
    ):
        tables[name] = [items[start:end] for start, end in pairwise(starts)]
    return tables


def settings_in(tables: Tables) -> dict[str, int]:
    """The settings by name. As in utter.c, a missing one is 0, and further ones are ignored."""
    return dict.fromkeys(SETTINGS, 0) | dict(zip(SETTINGS, tables["settings"], strict=False))


def version_in(blob: bytes) -> int:
    return _HEADER.unpack_from(blob)[1]


def check_version(version: object) -> None:
    if isinstance(version, int) and version > VERSION:
        raise ModelError(f"its format is version {version}, newer than {VERSION}; upgrade utter")
    if version not in range(1, VERSION + 1):
        raise ModelError(f"it is damaged: {version!r:.20} is not a version")
