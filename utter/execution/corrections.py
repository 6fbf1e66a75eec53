"""The user's corrections, and an index of them.

A general correction holds in any case and any sentence. A narrow one is for one spelling or sense.
"""

import re
from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from string import ascii_lowercase
from typing import Any, NamedTuple, Self

from utter.core.records import Phones
from utter.rules.attributes.symbols import Symbols

# English corrections are ARPAbet. Those for any other model are in that model's own symbols.
ARPABET, OWN = PHONE_SETS = ("arpabet", "own")
ANY, EXACT = CASES = ("any", "exact")
ENDING, BEGINNING = AFFIXES = ("ending", "beginning")
# What is kept of the way in which a correction was given.
DETAILS = ("written", "sounds_like", "note", "origin", "affix")

# A piece is a run of letters, a run of digits or another character. "k8s" and "e-mail" have three.
PIECES = re.compile(r"[^\W\d_]+|\d+|\S")

_ASCII = Symbols(ascii_lowercase + "'", "", (), "", {})
_DASHES = dict.fromkeys(map(ord, "‐‑‒–"), "-")


class _CorrectionFields(NamedTuple):
    word: str
    phones: Phones
    pos: str | None = None
    pinned: bool = False  # on the permanent exception list (PEL), so never learned from


class Correction(_CorrectionFields):
    """How the user says a word or a phrase: as any part of speech, or as `pos` alone.

    With `case` "exact" it is for the spelling `word` alone, capitals and all. With a `context` it
    is for that sentence and others like it. It unpacks as word, phones, pos and pinned.

    `written` is the word with the user's own capitals, and `sounds_like` is the respelling that
    gave the phones. Like the other details, they take no part in comparisons.
    """

    case: str = ANY
    context: str | None = None
    sounds_like: str | None = None
    note: str | None = None
    origin: str | None = None  # the language whose spelling gave the phones
    affix: str | None = None  # "ending" or "beginning", if it is for every word with that part
    _written: str | None = None

    def __new__(
        cls,
        word: str,
        phones: Phones,
        pos: str | None = None,
        pinned: bool = False,
        case: str = ANY,
        context: str | None = None,
        *,
        written: str | None = None,
        sounds_like: str | None = None,
        note: str | None = None,
        origin: str | None = None,
        affix: str | None = None,
    ) -> Self:
        self = tuple.__new__(cls, (word, phones, pos, pinned))
        if case != ANY or context:
            self.case, self.context = case, context or None
        if written and written != word:
            self._written = written
        if sounds_like or note or origin or affix:
            self.sounds_like, self.note = sounds_like or None, note or None
            self.origin, self.affix = origin or None, affix or None
        return self

    @property
    def written(self) -> str:
        return self._written or self.word

    def as_dict(self) -> dict[str, Any]:
        """Every field, by the names that the constructor takes."""
        return self._asdict() | {key: getattr(self, key) for key in ("case", "context", *DETAILS)}

    def _replace(self, /, **changes: Any) -> Self:
        fields: dict[str, Any] = {**self.as_dict(), "written": self._written, **changes}
        return type(self)(**fields)

    def is_identical(self, other: "Correction | None") -> bool:
        """Whether the two are equal, and have the same details too."""
        return other is not None and self.as_dict() == other.as_dict()

    def __eq__(self, other: object) -> bool:
        if tuple.__eq__(self, other) is not True:
            return False
        other_case, other_context = getattr(other, "case", ANY), getattr(other, "context", None)
        return self.case == other_case and self.context == other_context

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    @property
    def source(self) -> str:
        """The `source` of the answers that the correction gives."""
        return "pel" if self.pinned else "correction"

    @property
    def scope(self) -> tuple[str, str | None, str, str | None]:
        """(word, pos, case, context). A later correction of the same scope replaces this one."""
        return self.word, self.pos, self.case, self.context

    @property
    def is_general(self) -> bool:
        """Whether the correction is of a whole word, and holds in any case and any sentence."""
        return self.case == ANY and not self.context and not self.affix

    @property
    def is_name(self) -> bool:
        """Whether the user wrote it with a capital."""
        return self.written != self.written.lower()

    def covers(self, other: "Correction") -> bool:
        """Whether this applies wherever another correction of the same key does."""
        return (
            (self.case == ANY or (self.word, self.case) == (other.word, other.case))
            and self.pos in (None, other.pos)
            and self.context in (None, other.context)
        )

    @property
    def is_learned(self) -> bool:
        """Whether the rules learn from it. They cannot see capitals, sentences or phrases."""
        return self.is_general and not self.pinned and " " not in self.word

    def __str__(self) -> str:
        limits = [self.pos] if self.pos else []
        if self.case == EXACT:
            limits.append("exact case")
        about = f" ({', '.join(limits)})" if limits else ""
        where = f" in {self.context!r}" if self.context else ""
        return f"{self.word}{about} {' '.join(self.phones)}{where}"

    def __repr__(self) -> str:
        more = "" if self.is_general else f", case={self.case!r}, context={self.context!r}"
        return f"{super().__repr__()[:-1]}{more})"


def key_of(word: str, phone_set: str) -> str:
    """A word's key in the index. English running text drops accents, so "Café" has "cafe"."""
    word = word.lower()
    if phone_set != ARPABET or word.isascii():
        return word
    return "".join(_ASCII.spell(letter)[0] or letter for letter in word.translate(_DASHES))


def head_of(key: str) -> str:
    """The first piece of a key, which is what a search of running text looks for."""
    return key if key.isalpha() else PIECES.findall(key)[0]


class Corrections:
    """An immutable index of the corrections in one phone set, by key."""

    def __init__(self, by_key: dict[str, tuple[Correction, ...]] | None = None) -> None:
        self.by_key: dict[str, tuple[Correction, ...]] = {}
        self.general: dict[str, tuple[Correction, ...]] = {}  # only the general corrections
        self.narrow: set[str] = set()  # the keys that have a narrow correction
        self.names: set[str] = set()  # the keys whose general correction has a capital
        # The keys that have several pieces, by their first piece.
        self.by_first_piece: dict[str, tuple[str, ...]] = {}
        for key, corrections in (by_key or {}).items():
            self._set(key, corrections)

    def __iter__(self) -> Iterator[Correction]:
        for key in self.keys:
            yield from self.by_key[key]

    def updated(self, changed: Mapping[str, tuple[Correction, ...]]) -> "Corrections":
        """A copy in which each key of `changed` has those corrections. An empty one is removed."""
        if not changed:
            return self
        # Copying the index is much faster than building it again for each new correction.
        result = Corrections()
        result.by_key = self.by_key.copy()
        result.general = self.general.copy()
        result.narrow = self.narrow.copy()
        result.names = self.names.copy()
        result.by_first_piece = self.by_first_piece.copy()
        result.keys = self.keys.copy()
        for key, corrections in changed.items():
            if result.by_key.pop(key, None):
                del result.keys[bisect_left(result.keys, key)]
            if corrections:
                insort(result.keys, key)
            result._set(key, corrections)
        return result

    def under(self, upper: "Corrections") -> "Corrections":
        """These with the `upper` corrections laid over them. Those that are covered are gone."""
        if not self.by_key:
            return upper
        merged = {}
        for key, above in upper.by_key.items():
            below = self.by_key.get(key, ())
            seen = (old for old in below if not any(new.covers(old) for new in above))
            merged[key] = (*above, *seen)
        return self.updated(merged)

    def _set(self, key: str, corrections: tuple[Correction, ...]) -> None:
        if corrections:
            self.by_key[key] = corrections
        corrections = tuple(each for each in corrections if not each.affix)  # no text has one
        self.general.pop(key, None)
        if general := [each for each in corrections if each.is_general]:
            self.general[key] = tuple(general)
        if len(general) < len(corrections):
            self.narrow.add(key)
        else:
            self.narrow.discard(key)
        if any(correction.is_name for correction in general):
            self.names.add(key)
        else:
            self.names.discard(key)
        if (head := head_of(key)) != key:
            others = [other for other in self.by_first_piece.get(head, ()) if other != key]
            self.by_first_piece[head] = (*others, key) if corrections else tuple(others)

    @cached_property
    def keys(self) -> list[str]:
        return sorted(self.by_key)


ByPhoneSet = Mapping[str, Corrections]
NO_CORRECTIONS: ByPhoneSet = {phone_set: Corrections() for phone_set in PHONE_SETS}


def nearest(words: Sequence[str], word: str) -> tuple[int, str]:
    """Of sorted `words`, the one with the longest prefix of `word`, as (prefix length, word)."""
    at = bisect_left(words, word)
    neighbours = words[max(at - 1, 0) : at + 1]
    return max(((_prefix_length(other, word), other) for other in neighbours), default=(0, ""))


def _prefix_length(one: str, other: str) -> int:
    pairs = zip(one, other, strict=False)
    return next((at for at, (a, b) in enumerate(pairs) if a != b), min(len(one), len(other)))


def grouped(corrections: Iterable[Correction], phone_set: str) -> dict[str, tuple[Correction, ...]]:
    """The corrections by key, as `Corrections` takes them."""
    by_key: dict[str, tuple[Correction, ...]] = {}
    for correction in corrections:
        key = key_of(correction.word, phone_set)
        by_key[key] = (*by_key.get(key, ()), correction)
    return by_key
