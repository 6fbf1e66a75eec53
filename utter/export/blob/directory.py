"""The layout of a blob, as utter.c reads it: a header, a directory and tables of numbers."""

import struct
import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain, pairwise

from utter.core.errors import InputError, ModelError
from utter.export.frozen import VERSION
from utter.export.walker_attributes import names

MAGIC = b"UTTR"
SETTINGS = names("base span letter_bits phone_bits stress_tree word_count spaced english alphabet")
_FLAT = names("""
    settings capitals small_letters characters spellings letters letter_classes prefixes suffixes
    questions nodes units unit_trees phone_marks writing_trees word_blocks words
""")
_OF_ROWS = names("ballots results chunks symbols own_words own_phones number_phones")

LEAF, LEAF_IF_PASSED, LEAF_IF_FAILED, SKIP_IF_FAILED = range(4)  # a node's lowest two bits
LESS_THAN, FULL_VOWEL, IN_WORDS = 8, 8, 1  # flags of a question, a phone and a character
QUESTION_SIZE, OFFSET_BIAS, STRESS_BIAS, NO_OFFSET = 5, 128, 64, 255
EXACT_CASE, TELLING_CASE = 1, 2  # as the first byte of an own word, from version 2
ENGLISH_WITH_READINGS = 2  # as the setting "english"
BLOCK = 16  # listed words from one entry of the index to the next
SHARED_BITS, REST_BITS, GAP_BITS, FIX_BITS, SIZE_BITS = 2, 1, 1, 2, 2  # of the Rice codes

_HEADER = struct.Struct("<4sIII")  # magic, version, size, checksum of what follows
_ENTRY = struct.Struct("<II")  # offset; count, with the width in the top byte
_LARGEST = 1 << 24
_DIRECTORY_END = _HEADER.size + _ENTRY.size * (len(_FLAT) + 2 * len(_OF_ROWS))

Tables = Mapping[str, Sequence]


def _flattened(tables: Tables) -> Iterable[Sequence[int]]:
    yield from (tables[name] for name in _FLAT)
    for name in _OF_ROWS:
        yield [0, *accumulate(map(len, tables[name]))]
        yield list(chain.from_iterable(tables[name]))


def _width(table: Sequence[int]) -> int:
    return max(1, (max(table, default=0).bit_length() + 7) // 8)


def size_of(tables: Tables) -> int:
    return _DIRECTORY_END + sum(len(table) * _width(table) for table in _flattened(tables))


def join_tables(tables: Tables, version: int) -> bytes:
    directory, data = bytearray(), bytearray()
    for table in _flattened(tables):
        width = _width(table)
        directory += _ENTRY.pack(_DIRECTORY_END + len(data), len(table) | width << 24)
        data += b"".join([number.to_bytes(width, "little") for number in table])
    if (size := _DIRECTORY_END + len(data)) >= _LARGEST:
        raise InputError(f"the rules take {size:,} bytes, and a blob holds 16 MB; give a budget")
    body = bytes(directory + data)
    return _HEADER.pack(MAGIC, version, size, zlib.crc32(body)) + body


def split_tables(blob: bytes) -> dict[str, list]:
    """The tables of a blob, which may be followed by padding."""
    if len(blob) < _DIRECTORY_END:
        raise ModelError("it is cut short")
    _, version, size, checksum = _HEADER.unpack_from(blob)
    check_version(version)
    if size > len(blob):
        raise ModelError(f"it is cut short: {len(blob):,} bytes of {size:,}")
    if zlib.crc32(blob[_HEADER.size : size]) != checksum:
        raise ModelError("it is damaged: the checksum is wrong")
    found = []
    for offset, both in _ENTRY.iter_unpack(blob[_HEADER.size : _DIRECTORY_END]):
        width, count = divmod(both, _LARGEST)
        if not 1 <= width <= 4 or offset + count * width > size:
            raise ModelError("it is damaged: a table lies outside it")
        places = range(offset, offset + count * width, width)
        found.append([int.from_bytes(blob[at : at + width], "little") for at in places])
    tables: dict[str, list] = dict(zip(_FLAT, found, strict=False))
    rest = found[len(_FLAT) :]
    for name, starts, items in zip(_OF_ROWS, rest[::2], rest[1::2], strict=True):
        tables[name] = [items[start:end] for start, end in pairwise(starts)]
    return tables


def version_in(blob: bytes) -> int:
    return _HEADER.unpack_from(blob)[1]


def check_version(version: object) -> None:
    if isinstance(version, int) and version > VERSION:
        raise ModelError(f"its format is version {version}, newer than {VERSION}; upgrade utter")
    if version not in range(1, VERSION + 1):
        raise ModelError(f"it is damaged: {version!r:.20} is not a version")
