"""Finding the user's corrections in a sentence: phrases, odd tokens and exact spellings."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeVar

from utter.execution.corrections import ANY, PIECES, Correction
from utter.execution.lookup import Lookup
from utter.text.capitals import telling_spelling
from utter.text.plain_forms import fold
from utter.text.tables.abbreviations import WITH_PERIOD
from utter.text.tokens import Mention
from utter.text.word_classes import FUNCTION_WORDS, dictionary

_CHUNKS_KEPT = 50_000
_ENDING = r"(?P<ending>'(?:s|ll|ve|re|ed|d)|e?s|ed|ing)??"
_AFTER_WORD = r"(?![^\W_]|['.@][^\W_]|[,:]\d)"
_BEFORE = re.compile(r"(?:[^\W\d_]|[^\W_]['.@]|[$£€#]|\d[,:])\Z")
_ADDRESS = re.compile(r"\S*(?:://|\w@\w|\\)|www\.|[~.]*/")
_SPACE = re.compile(r"[^\S ]")
_WORD_PIECE = re.compile(r"[^\W\d_]+|\d+")
_BEFORE_STOP = re.compile(r"[^\W_]+(?=[.!?])")
# A word that the normaliser hands to the pronouncer as it is.
_PLAIN = re.compile(r"""["(]?(?=[A-Za-z]{4})[A-Za-z][^\Waeiou\d_A-Z]*[aeiou][a-z]*[,;:.!?]?[")]?""")

Keys = tuple[str, ...]


class _Start(NamedTuple):
    """The keys that could begin at one piece of a chunk, longest first."""

    offset: int
    size: int
    keys: Keys  # of one word
    longer: Mapping[str, list[tuple[str, str]]]  # by their second word's initial: it, and the key


@lru_cache(4096)
def _pattern(key: str) -> re.Pattern[str]:
    """A key however it is spaced or broken over lines, and then an ending."""
    pieces, parts = list(PIECES.finditer(key)), []
    for this, following in pairwise([*pieces, None]):
        assert this is not None
        mark = this[0]
        optional = (mark == "." and " " in key) or (mark == "!" and following is None)
        parts.append(re.escape(mark) + "?+" * (optional and this is not pieces[0]))
        if following is None:
            continue
        if this.end() < following.start():
            parts.append(r"\s++" if mark.isalnum() and following[0].isalnum() else r"\s*+")
        elif "&" in (mark, following[0]) or (mark == "." and len(pieces[0][0]) < 3):
            parts.append(" ?")  # "R & D", "U. S."
        elif mark == "-":
            parts.append(r"(?:\r?\n[ \t]*+)?")
    end = _AFTER_WORD if key[-1].isalnum() or key[-1] in ".!" else r"(?![^\W\d_]|'\w|[+#])"
    return re.compile("".join(parts) + _ENDING + end, re.IGNORECASE)


class Finder(dict[str, tuple[_Start, ...]]):
    """As a mapping, where keys could begin in a chunk of text between spaces. Most have nothing."""

    def __init__(self, lists: Lookup) -> None:
        self._lists, self._stored = lists, lists.corrections
        self._ordinary = dictionary() if lists.english else {}
        self._longer: dict[str, tuple[Keys, dict[str, list[tuple[str, str]]]]] = {}

    def __missing__(self, chunk: str) -> tuple[_Start, ...]:
        if len(self) > _CHUNKS_KEPT:
            self.clear()
        if self._begins_no_key(chunk.rstrip(',;.!?"').lower()):
            self[chunk] = ()
            return ()
        plain, starts = self._lists.english and bool(_PLAIN.fullmatch(chunk)), []
        for piece in PIECES.finditer(chunk):
            word = piece[0].lower()
            stems = dict.fromkeys((word, word[:-1], word[:-2], word[:-3]))
            keys = [key for key in stems if self._needs_finding(key, plain)]
            marked, longer = self._compounds(word) if word in self._stored.compound else ((), {})
            if keys or marked or longer:
                starts.append(_Start(piece.start(), len(piece[0]), (*marked, *keys), longer))
        self[chunk] = found = tuple(starts)
        return found

    def _begins_no_key(self, word: str) -> bool:
        """The short way for most chunks, which are a word and perhaps a mark."""
        stored = self._stored
        return (
            word.isalpha()
            and word.isascii()
            and word not in stored.compound
            and self._marks_begin_no_key
            and stored.by_key.keys().isdisjoint((word, word[:-1], word[:-2], word[:-3]))
        )

    @cached_property
    def _marks_begin_no_key(self) -> bool:
        stored = self._stored
        return not any(mark in stored.by_key or mark in stored.compound for mark in ',;.!?"')

    def _compounds(self, head: str) -> tuple[Keys, dict[str, list[tuple[str, str]]]]:
        """The keys that add only marks to a piece, and those that go on to another word."""
        if head not in self._longer:
            marked: Keys = ()
            longer: dict[str, list[tuple[str, str]]] = {}
            for key in sorted(self._stored.compound[head], key=len, reverse=True):
                if second := _WORD_PIECE.search(key, len(head)):
                    longer.setdefault(second[0][0], []).append((second[0], key))
                else:
                    marked += (key,)
            self._longer[head] = marked, longer
        return self._longer[head]

    def _needs_finding(self, key: str, plain: bool) -> bool:
        """The pronouncer itself knows a plain word that is corrected everywhere."""
        if key not in self._stored.general or key in self._stored.narrow:
            return key in self._stored.narrow
        plain = (plain and key not in WITH_PERIOD) or (len(key) == 1 and key.isalpha())
        return not (plain or key in self._ordinary)

    def find(self, text: str) -> list[Mention]:
        """The longest match at each place, from left to right. `text` is in its plain forms."""
        found: list[Mention] = []
        at, spaced = 0, ""
        for chunk in filter(self.__getitem__, text.split()):
            spaced = spaced or f" {_SPACE.sub(' ', text)} "
            at = spaced.find(f" {chunk} ", at)
            for offset, size, keys, longer in self[chunk]:
                start = at + offset
                if longer and (second := _WORD_PIECE.search(text, start + size)):
                    word = second[0].lower()
                    fitting = [key for own, key in longer.get(word[0], ()) if word.startswith(own)]
                    keys = (*fitting, *keys)
                if keys and not (found and start < found[-1].end) and _may_begin(text, start):
                    tried = (self._mention(text, start, key) for key in keys)
                    found += [mention] if (mention := next(filter(None, tried), None)) else []
            at += len(chunk)
        return found

    def _mention(self, text: str, start: int, key: str) -> Mention | None:
        if key.isalpha() and text[start : start + len(key) + 1].lower() == key + " ":
            stem_end = end = start + len(key)  # the common case needs no pattern
        elif match := _pattern(key).match(text, start):
            end = match.end()
            stem_end = end - len(match["ending"] or "")
        else:
            return None
        written, ending = text[start:stem_end], text[stem_end:end].lower()
        if ending and not (self._lists.english and self._takes(written, text[stem_end:end])):
            return None
        spelling = written
        own = self._lists.under(key)
        if any(each.case != ANY for each in own) and self._is_also_a_word(text[start:end], own):
            spelling = telling_spelling(text, start, stem_end)
        fitting = self._lists.fitting(own, spelling)
        if not fitting and spelling == written and not self._is_also_a_word(written, own):
            # A spelling that is nothing else is still itself when it opens a sentence.
            fitting = self._lists.fitting(own, spelling := telling_spelling(text, start, stem_end))
        if not fitting or (self._lists.english and _is_another_word(written, fitting)):
            return None
        if key in WITH_PERIOD and key not in self._ordinary and text[end : end + 1] == ".":
            end += 1
        return Mention(start, end, key, spelling, ending)

    def _is_also_a_word(self, written: str, own: list[Correction]) -> bool:
        """Whether its lower case means something else, so that only a telling capital counts."""
        words = re.split(r"[\s-]+", written.lower())
        known = self._ordinary.__contains__ if self._lists.english else self._lists.knows
        return all(map(known, words)) or any(each.word.islower() for each in own)

    def _takes(self, stem: str, ending: str) -> bool:
        """Whether this is a form of the stem: "LEDs" and "e-mails" are, and "Jobs" may not be."""
        if ending[0] == "'" or not stem.isalpha():
            return not (stem[-1].isdigit() and ending.isupper())
        if stem.isupper() and ending.islower():
            return len(stem) > 1
        return self._lists.is_form((stem + ending).lower(), stem.lower(), ending.lower())

    def whole_sentences(self, sentences: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """Join again what was split within a correction: "Mt. Zion", "Yahoo! said"."""
        held: tuple[int, str] | None = None
        for offset, text in sentences:
            if held and self._runs_on(held[1], text):
                offset, text = held[0], held[1] + text
            elif held:
                yield held
            held = (offset, text) if self._may_run_on(text) else None
            if held is None:
                yield offset, text
        if held:
            yield held

    @cached_property
    def _before_stops(self) -> frozenset[str]:
        keys = (key for keys in self._stored.compound.values() for key in keys)
        return frozenset(word for key in keys for word in _BEFORE_STOP.findall(key))

    def _may_run_on(self, text: str) -> bool:
        if not self._before_stops or not text.endswith((".", "!", "?")) or len(text) > 2000:
            return False
        return not self._before_stops.isdisjoint(_BEFORE_STOP.findall(text[-40:].lower())[-1:])

    def _runs_on(self, text: str, following: str) -> bool:
        first, second = (
            fold(each)[0] if self._lists.english else each for each in (text, following)
        )
        goes_on = second.lstrip(" ")[:1].islower() or second.lstrip(" ")[:1] in ("(", *"0123456789")
        return any(
            each.start < len(first)
            and (each.end > len(first) or (each.end == len(first) and goes_on))
            for each in self.find(first + second[:200])
        )


def _may_begin(text: str, start: int) -> bool:
    """Not within a word, an amount or an address. After a number it may: "16GB"."""
    if not start or text[start - 1].isspace():
        return True
    begin = start
    while begin and start - begin < 300 and not text[begin - 1].isspace():
        begin -= 1
    before = text[begin:start]
    if before[-1].isdigit():
        return before.replace(".", "").isdigit() and text[start + 1 : start + 2].isalpha()
    return not (_BEFORE.search(before[-2:]) or _ADDRESS.match(before.lstrip("(<[\"'")))


def _is_another_word(written: str, fitting: list[Correction]) -> bool:
    """A correction of "us" is not about the US, and one of "a" is not about the letter."""
    lower = written.lower()
    may_be_letters = written.isupper() and (lower in FUNCTION_WORDS or len(lower) == 1)
    return may_be_letters and lower.isalpha() and all(each.is_general for each in fitting)


Found = TypeVar("Found")


def picked(found: list[Found], place: Callable[[Found], tuple[str, int, int]]) -> list[Found]:
    """Those that stand in *stars* in their text, or all if none does."""

    def is_starred(each: Found) -> bool:
        text, start, end = place(each)
        return text[start - 1 : start] + text[end : end + 1] == "**"

    return list(filter(is_starred, found)) or found
