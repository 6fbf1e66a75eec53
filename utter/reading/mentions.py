"""Finds mentions: the spans of a sentence that the user has corrected.

A correction may be of a phrase, of a form with digits or marks, or of one exact spelling. Each is
stored under a key, which is its text in lower case.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeVar

from utter.execution.corrections import ANY, PIECES, Correction
from utter.execution.lookup import PLURAL_ENDINGS, Lookup
from utter.text.capitals import true_case
from utter.text.plain_forms import fold
from utter.text.tables.abbreviations import WITH_PERIOD
from utter.text.tokens import Mention
from utter.text.word_classes import FUNCTION_WORDS, dictionary

_CACHE_SIZE = 50_000
_ENDING = r"(?P<ending>'(?:s|ll|ve|re|ed|d)|e?s|ed|ing)??"
_AFTER_WORD = r"(?![^\W_]|['.@][^\W_]|[,:]\d)"
_BEFORE = re.compile(r"(?:[^\W\d_]|[^\W_]['.@]|[$£€#]|\d[,:])\Z")
_ADDRESS = re.compile(r"\S*(?:://|\w@\w|\\)|www\.|[~.]*/|[\w.-]+\.[a-z]{2,}/")
_UNIT_SIGNS = "°%‰"
_SPACE = re.compile(r"[^\S ]")
_WORD_PIECE = re.compile(r"[^\W\d_]+|\d+")
_BEFORE_STOP = re.compile(r"[^\W_]+(?=[.!?])")
# A word that the normaliser hands to the pronouncer as it is.
_PLAIN = re.compile(r"""["(]?(?=[A-Za-z]{4})[A-Za-z][^\Waeiou\d_A-Z]*[aeiou][a-z]*[,;:.!?]?[")]?""")

Keys = tuple[str, ...]
# Keys of several words, by the initial of their second word: (second word, key).
_Phrases = dict[str, list[tuple[str, str]]]
Found = TypeVar("Found")


class _Start(NamedTuple):
    """The keys that could begin at one place in a written word, longest first."""

    offset: int  # in the written word
    size: int  # of the run of letters, the run of digits or the mark that stands there
    keys: Keys  # those of one word
    phrases: _Phrases


@lru_cache(4096)
def _pattern(key: str) -> re.Pattern[str]:
    """A pattern for a key, however it is spaced or broken over lines, and an optional ending."""
    pieces = list(PIECES.finditer(key))
    parts = []
    for this, following in pairwise([*pieces, None]):
        assert this is not None
        mark = this[0]
        optional = (mark == "." and " " in key) or (mark == "!" and following is None)
        parts.append(re.escape(mark))
        if optional and this is not pieces[0]:
            parts.append("?+")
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


class MentionFinder(dict[str, tuple[_Start, ...]]):
    """Finds the mentions in a sentence.

    As a mapping, it caches where keys could begin in each written word. Most words have none.
    """

    def __init__(self, lists: Lookup) -> None:
        self._lists, self._corrections = lists, lists.corrections
        self._dictionary = dictionary() if lists.english else {}
        self._compounds_by_head: dict[str, tuple[Keys, _Phrases]] = {}

    def __missing__(self, written_word: str) -> tuple[_Start, ...]:
        if len(self) > _CACHE_SIZE:
            self.clear()
        if self._begins_no_key(written_word.rstrip(',;.!?"').lower()):
            self[written_word] = ()
            return ()
        plain = self._lists.english and bool(_PLAIN.fullmatch(written_word))
        starts = []
        for piece in PIECES.finditer(written_word):
            word = piece[0].lower()
            stems = dict.fromkeys((word, word[:-1], word[:-2], word[:-3]))
            keys = [key for key in stems if self._needs_finding(key, piece[0], plain)]
            with_marks: Keys = ()
            phrases: _Phrases = {}
            if word in self._corrections.by_first_piece:
                with_marks, phrases = self._compounds(word)
            if keys or with_marks or phrases:
                starts.append(_Start(piece.start(), len(piece[0]), (*with_marks, *keys), phrases))
        self[written_word] = found = tuple(starts)
        return found

    def _begins_no_key(self, word: str) -> bool:
        """A quick test for the usual case, which is a plain word and perhaps a mark."""
        corrections = self._corrections
        return (
            word.isalpha()
            and word.isascii()
            and word not in corrections.by_first_piece
            and self._marks_begin_no_key
            and corrections.by_key.keys().isdisjoint((word, word[:-1], word[:-2], word[:-3]))
        )

    @cached_property
    def _marks_begin_no_key(self) -> bool:
        corrections = self._corrections
        return not any(
            mark in corrections.by_key or mark in corrections.by_first_piece for mark in ',;.!?"'
        )

    def _compounds(self, head: str) -> tuple[Keys, _Phrases]:
        """The keys that begin with `head`: those that add only marks, and the phrases."""
        if head not in self._compounds_by_head:
            with_marks: Keys = ()
            phrases: _Phrases = {}
            for key in sorted(self._corrections.by_first_piece[head], key=len, reverse=True):
                if second := _WORD_PIECE.search(key, len(head)):
                    phrases.setdefault(second[0][0], []).append((second[0], key))
                else:
                    with_marks += (key,)
            self._compounds_by_head[head] = with_marks, phrases
        return self._compounds_by_head[head]

    def _needs_finding(self, key: str, written: str, plain: bool) -> bool:
        """False for a plain word that is corrected everywhere, which the lookup handles itself."""
        has_more_than_a_capital = written.isupper() or key != written.lower()
        if key in self._corrections.names and not written.islower() and has_more_than_a_capital:
            return True  # such as "WHO" or "Kennedys", whose capitals the lookup does not see
        if key not in self._corrections.general or key in self._corrections.narrow:
            return key in self._corrections.narrow
        plain = (plain and key not in WITH_PERIOD) or (len(key) == 1 and key.isalpha())
        return not (plain or key in self._dictionary)

    def find(self, text: str) -> list[Mention]:
        """The longest match at each position, from left to right. `text` is already folded."""
        found: list[Mention] = []
        position, spaced = 0, ""
        for written_word in filter(self.__getitem__, text.split()):
            spaced = spaced or f" {_SPACE.sub(' ', text)} "
            position = spaced.find(f" {written_word} ", position)
            for offset, size, keys, phrases in self[written_word]:
                start = position + offset
                if phrases and (second := _WORD_PIECE.search(text, start + size)):
                    word = second[0].lower()
                    candidates = phrases.get(word[0], ())
                    fitting = [
                        key for second_word, key in candidates if word.startswith(second_word)
                    ]
                    keys = (*fitting, *keys)
                if keys and not (found and start < found[-1].end) and _may_begin(text, start):
                    for key in keys:
                        if mention := self._mention(text, start, key):
                            found.append(mention)
                            break
            position += len(written_word)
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
        if ending and not (
            self._lists.english and self._is_inflection(written, text[stem_end:end])
        ):
            return None
        spelling = written
        corrections_of_key = self._lists.corrections_under_key(key)
        exact = [correction for correction in corrections_of_key if correction.case != ANY]
        if exact and self._is_also_a_word(text[start:end], corrections_of_key):
            is_example = any(_is_taught_in(correction, written, text) for correction in exact)
            spelling = written if is_example else true_case(text, start, stem_end)
        fitting = self._lists.covering_spelling(corrections_of_key, spelling)
        if (
            not fitting
            and spelling == written
            and not self._is_also_a_word(written, corrections_of_key)
        ):
            # A spelling that is no ordinary word still matches when it opens a sentence.
            spelling = true_case(text, start, stem_end)
            fitting = self._lists.covering_spelling(corrections_of_key, spelling)
        if not fitting or (self._lists.english and _is_another_word(written, fitting)):
            return None
        is_name = all(correction.is_name and correction.case == ANY for correction in fitting)
        if is_name and ending and self._only_looks_inflected(text, start, end, ending):
            return None
        if key in WITH_PERIOD and key not in self._dictionary and text[end : end + 1] == ".":
            end += 1
        return Mention(start, end, key, spelling, ending)

    def _is_also_a_word(self, written: str, corrections_of_key: list[Correction]) -> bool:
        """Whether the lower-case spelling is another word, so that its capitals matter."""
        words = re.split(r"[\s-]+", written.lower())
        known = self._dictionary.__contains__ if self._lists.english else self._lists.knows
        return all(map(known, words)) or any(
            correction.word.islower() for correction in corrections_of_key
        )

    def _only_looks_inflected(self, text: str, start: int, end: int, ending: str) -> bool:
        """Whether a name with an ending is another listed word, as "jeans" and "Billing" are."""
        written = text[start:end]
        if ending[0] == "'" or not self._lists.knows(written.lower()):
            return False
        if ending not in PLURAL_ENDINGS or written.islower():
            return True
        return written.lower() in self._dictionary and true_case(text, start, end).islower()

    def _is_inflection(self, stem: str, ending: str) -> bool:
        """Whether the ending inflects the stem: it does in "LEDs", and may not in "Jobs"."""
        if self._lists.corrections_of((stem + ending).lower()):
            return False  # the whole word has a correction of its own
        if ending[0] == "'" or not stem.isalpha():
            return not (stem[-1].isdigit() and ending.isupper())
        if stem.isupper() and ending.islower():
            return len(stem) > 1
        return self._lists.is_form((stem + ending).lower(), stem.lower(), ending.lower())

    def whole_sentences(self, sentences: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """Rejoin sentences that were split inside a correction, such as "Mt. Zion".

        Sentences come and go as (offset, text).
        """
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
    def _words_before_stops(self) -> frozenset[str]:
        """The words that are followed by . ! or ? in some key."""
        keys = (key for keys in self._corrections.by_first_piece.values() for key in keys)
        return frozenset(word for key in keys for word in _BEFORE_STOP.findall(key))

    def _may_run_on(self, text: str) -> bool:
        if not self._words_before_stops or not text.endswith((".", "!", "?")) or len(text) > 2000:
            return False
        return not self._words_before_stops.isdisjoint(
            _BEFORE_STOP.findall(text[-40:].lower())[-1:]
        )

    def _runs_on(self, text: str, following: str) -> bool:
        """Whether a mention crosses from the sentence `text` into the one `following`."""
        if self._lists.english:
            text, following = fold(text)[0], fold(following)[0]
        initial = following.lstrip(" ")[:1]
        goes_on = initial.islower() or initial in ("(", *"0123456789")
        return any(
            mention.start < len(text)
            and (mention.end > len(text) or (mention.end == len(text) and goes_on))
            for mention in self.find(text + following[:200])
        )


def _may_begin(text: str, start: int) -> bool:
    """A mention may not begin inside a word, an amount or an address, but may in "16GB"."""
    if not start or text[start - 1].isspace():
        return True
    begin = start
    while begin and start - begin < 300 and not text[begin - 1].isspace():
        begin -= 1
    before = text[begin:start]
    if before[-1].isdigit():
        is_unit = text[start + 1 : start + 2].isalpha() or text[start] in _UNIT_SIGNS
        return before.replace(".", "").isdigit() and is_unit
    return not (_BEFORE.search(before[-2:]) or _ADDRESS.match(before.lstrip("(<[\"'")))


def _is_another_word(written: str, fitting: list[Correction]) -> bool:
    """A correction of "us" is not about the US, and one of "a" is not about the letter."""
    lower = written.lower()
    may_be_letters = written.isupper() and (lower in FUNCTION_WORDS or len(lower) == 1)
    if not (may_be_letters and lower.isalpha()):
        return False
    return all(
        correction.is_general and (correction.written != written or len(lower) == 1)
        for correction in fitting
    )


def _is_taught_in(correction: Correction, written: str, text: str) -> bool:
    """Whether `text` is the very sentence in which this spelling was corrected.

    There even a capital that opens the sentence is the word's own.
    """
    if not correction.context or fold(correction.word)[0] != written:
        return False
    example, sentence = (
        " ".join(_WORD_PIECE.findall(each)) for each in (fold(correction.context)[0], text)
    )
    return f" {sentence} " in f" {example} " or (
        " " in example and f" {example} " in f" {sentence} "
    )


def starred_or_all(
    found: list[Found], locate: Callable[[Found], tuple[str, int, int]]
) -> list[Found]:
    """The items that stand in *stars*, or all if none does. `locate` gives (text, start, end)."""

    def is_starred(item: Found) -> bool:
        text, start, end = locate(item)
        return text[start - 1 : start] + text[end : end + 1] == "**"

    return list(filter(is_starred, found)) or found
