"""Pronunciations in JSON: an object keyed by word or a list of records, at any depth."""

import json
import re
from collections.abc import Iterator
from typing import Any

from utter.core.errors import InputError
from utter.lexicon.headings import find_column, heading
from utter.lexicon.listing import Listing, Row, normalise_word
from utter.lexicon.parts_of_speech import is_tag
from utter.lexicon.pls import is_narrow_role
from utter.lexicon.read_options import LeftOut

MAX_DEPTH = 20  # of objects and lists around an entry

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"|\n')
_SPACE = re.compile(r"\s*+")
_ABOUT_THE_FILE = re.compile(r"meta(?:data)?|settings|[_$/#]++(?:comment|note|schema|readme).*|//")
_DEFAULT = "DEFAULT"  # in Misaki's lexicons, beside the parts of speech


class _Object(list[tuple[str, Any]]):
    """A JSON object as its pairs, so that a repeated key is not lost."""


def read_json(text: str, name: str) -> Listing:
    """The rows of one JSON document, or of one on each line."""
    decoder = json.JSONDecoder(object_pairs_hook=_Object, parse_int=str, parse_float=str)
    documents, at = [], 0
    try:
        while (at := _end_of_space(text, at)) < len(text):
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
        reader = _JsonReader(text, name)
        reader.read(documents, 0)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: bad JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{name}: JSON nested over {MAX_DEPTH} deep") from None
    if reader.listing.left_out and not reader.listing.rows:
        raise InputError(f"{name}: no words with pronunciations were found in this JSON")
    return reader.listing


def _end_of_space(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


class _JsonReader:
    def __init__(self, text: str, name: str) -> None:
        self.listing = Listing(name, [], "JSON")
        # The json module gives no positions, so the lines of each string are found apart.
        self._lines: dict[str, list[int]] = {}
        line = 1
        for string in _STRING.findall(text):
            if string == "\n":
                line += 1
            else:
                key = json.loads(string) if "\\" in string else string[1:-1]
                self._lines.setdefault(key, []).append(line)
        for lines in self._lines.values():
            lines.reverse()
        self._line = 1

    def _line_of(self, string: str) -> int:
        """The line of the string's next occurrence."""
        lines = self._lines.get(string, [])
        while lines and lines[-1] < self._line:
            lines.pop()
        self._line = lines.pop() if lines else self._line
        return self._line

    def read(self, value: Any, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise RecursionError
        if isinstance(value, _Object):
            word = find_column([key for key, _ in value], "word")
            if word is not None and _is_record(value) and isinstance(value[word][1], str):
                self._add(value[word][1], value)
            else:
                self._read_keyed(value, depth)
        elif _are_strings(value) and len(value) == 2:
            self._add(*value)
        elif isinstance(value, list):
            for item in value:
                self.read(item, depth + 1)
        else:
            self._leave_out(str(value), "it has no pronunciation")

    def _read_keyed(self, pairs: _Object, depth: int) -> None:
        pairs = _Object(pair for pair in pairs if not _ABOUT_THE_FILE.fullmatch(pair[0]))
        has_sections = any(not _is_entry(value) for _, value in pairs)
        for key, value in pairs:
            if not _is_entry(value):
                self.read(value, depth + 1)
            elif has_sections and not isinstance(value, _Object):
                self._leave_out(key, "it stands beside the list of words, and not in it")
            else:
                self._add(key, value)

    def _leave_out(self, word: str, reason: str) -> None:
        self.listing.left_out.append(LeftOut(self._line_of(word), word[:60], reason))

    def _add(self, spelling: str, value: Any) -> None:
        word, written = normalise_word(spelling)
        self.listing.rows += _rows(Row(self._line_of(spelling), word, "", written=written), value)


def _rows(row: Row, value: Any) -> Iterator[Row]:
    if not isinstance(value, _Object):
        yield from (row._replace(phones=text) for text in _variants(value))
    elif _is_record(value):
        keys = [key for key, _ in value]
        phones, like, pos = (find_column(keys, role) for role in ("phones", "sounds_like", "pos"))
        columns = {heading(key): _variants(cell)[0] for key, cell in value}
        if pos is not None:
            row = row._replace(tag=_variants(value[pos][1])[0])
        if like is not None:
            row = row._replace(like=_variants(value[like][1])[0])
        is_ipa = "ipa" in (columns.get("alphabet"), phones is not None and heading(keys[phones]))
        row = row._replace(columns=columns, alphabet="ipa" if is_ipa else "")
        yield from _rows(row, None if phones is None else value[phones][1])
    else:
        for tag, phones in value:
            if tag.upper() == _DEFAULT:
                yield from _rows(row, phones)
            elif phones is not None:  # Misaki's null means "as the default"
                role = tag if is_narrow_role(tag) or tag == "None" else ""
                yield from _rows(row._replace(tag=tag if is_tag(tag) else "", role=role), phones)


def _variants(value: Any) -> list[str]:
    """The texts of a value. A list of single phones is one text."""
    if isinstance(value, str | bool):
        return [str(value).strip()]
    if not _are_strings(value):
        is_nested = isinstance(value, list) and value and all(map(_are_strings, value))
        return [" ".join(phones) for phones in value] if is_nested else [""]
    return [" ".join(value)] if all(len(text) <= 3 for text in value) else value


def _are_strings(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, str) for x in value)


def _is_record(pairs: _Object) -> bool:
    """Whether an object has named fields, of which one holds a pronunciation.

    An object that is keyed by word may also have "say" or "like", but then among many other keys.
    """
    keys = [key for key, value in pairs if not isinstance(value, _Object)]
    if len(keys) > 16:
        return False
    found = (find_column(keys, role, exactly=True) for role in ("phones", "sounds_like"))
    values = [dict(pairs)[keys[at]] for at in found if at is not None]
    return any(not isinstance(value, list) or _are_strings(value) for value in values)


def _is_entry(value: Any) -> bool:
    """Whether a value says how its key is said, and is not a further list of words."""
    if isinstance(value, _Object):
        keys = [key for key, _ in value]
        is_tagged = _DEFAULT in map(str.upper, keys) or all(len(k) > 1 and is_tag(k) for k in keys)
        return _is_record(value) or is_tagged
    if isinstance(value, list) and not _are_strings(value):
        return all(_are_strings(item) and max(map(len, item)) <= 3 for item in value)
    return True
