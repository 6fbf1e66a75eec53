"""An accent's own symbols: parsing typed phones, and finding the nearest base phones."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import permutations

from utter.core.errors import InputError, unknown
from utter.core.records import Phones
from utter.core.stress import has_digit, strip_digit, without_stress
from utter.lexicon.alphabets import arpabet, conversion, ipa
from utter.rules.accent import AccentMap
from utter.rules.attributes.chunks import align_chunks, difference
from utter.rules.attributes.marks import readings, split_marks

_IPA_MARKS = {"ˈ": "1", "ˌ": "2"}
_BREAK = "."  # between syllables
_IPA_TWINS = ("rɹ", "gɡ", "ʌɐ")  # pairs of symbols that are used for the same sound
_OPEN_BACK_VOWEL = re.compile("ɑː|ɒ|ɔː")


class Settled(str):
    """A base phone that carries the accent's `own` phones, which the accent's trees must keep.

    Running text is read in base phones. A word that was taught in the accent's symbols passes
    through that stage as its nearest base phones, so that it takes endings like any other word.
    Afterwards the symbols that were taught are restored.
    """

    own: Phones = ()


def own_phones(phones: Phones) -> Phones:
    """The accent's symbols that the `Settled` phones carry."""
    return tuple(own for phone in phones if isinstance(phone, Settled) for own in phone.own)


def with_own_vowels(symbols: Sequence[str], phones: Sequence[str]) -> list[str]:
    """British symbols for some base phones, with the open back vowels that an accent gave them.

    ARPAbet has the same phones for "cod" and for "card" without its r, so a conversion must guess.
    """
    kept = list(symbols)
    for at, phone in enumerate(phones):
        if isinstance(phone, Settled) and (own := _OPEN_BACK_VOWEL.search("".join(phone.own))):
            kept[at] = _OPEN_BACK_VOWEL.sub(own[0], kept[at], 1)
    return kept


class AccentSymbols:
    """The symbols in which an accent was taught."""

    def __init__(self, accent: AccentMap, english: bool) -> None:
        self._accent, self._english = accent, english
        self._alphabet, self._sounds, self._vowels, self._stresses = accent.spelling

    @cached_property
    def _known(self) -> set[str]:
        return {*self._sounds, *split_marks(tuple(self._accent.taught.phone_names))[0]}

    def are_known(self, phones: Phones) -> bool:
        """Whether the taught words use all these symbols, and mark stress if these do."""
        symbols, marks = split_marks(phones)
        marks_are_allowed = bool(self._stresses) or not any(map(any, marks))
        return self._known.issuperset(symbols) and marks_are_allowed

    def fit(self, phones: Phones) -> bool:
        """Whether each phone is a symbol of the taught words, or another of their alphabet."""
        symbols = split_marks(phones)[0]
        return bool(symbols) and all(s in self._known or self._reading(s) for s in symbols)

    def _reading(self, symbol: str) -> Phones:
        """The one or two base phones that a symbol stands for in the accent's alphabet."""
        found = readings(symbol).get(self._alphabet or "", ())
        return found if len(found) <= 2 else ()

    def parse(self, text: str) -> Phones:
        """Read typed phones, with or without spaces. IPA may mark stress before the syllable."""
        names = self._accent.taught.phone_names
        typed = conversion.parse_own_phones(text, ())
        bare_names = {name for name in self._known if " " not in name}
        if set(typed) <= set(names):
            return typed
        with suppress(InputError):
            marks = (*_IPA_MARKS, _BREAK) if self._alphabet == "ipa" else ()
            return self._restyled(conversion.parse_own_phones(text, {*names, *bare_names, *marks}))
        if self._alphabet == "ipa":
            typed = tuple(map(self._as_own, typed))
            if len(typed) == 1:
                with suppress(InputError):
                    inventory = {*names, *bare_names, *_IPA_MARKS, _BREAK}
                    return self._restyled(conversion.parse_own_phones(typed[0], inventory))
                typed = tuple(ipa.segment(typed[0]))
        for phone in typed:
            if not self.fit((phone,)) and split_marks((phone,))[0]:
                raise unknown("phone", phone, sorted(names))
        return self._restyled(typed)

    def _as_own(self, text: str) -> str:
        """Where IPA has two symbols for a sound, use the one that the accent has."""
        text = unicodedata.normalize("NFC", text).replace("'", "ˈ").replace(":", "ː")
        for twins in _IPA_TWINS:
            for one, other in permutations(twins):
                if other in self._known and one not in self._known:
                    text = text.replace(one, other)
        return text

    def _restyled(self, phones: Phones) -> Phones:
        """Move each separate stress mark onto its vowel, or drop it if the accent has none."""
        names = self._accent.taught.phone_names
        styled = []
        pending_mark = ""
        for phone in phones:
            if phone in (*_IPA_MARKS, _BREAK) and phone not in names:
                if phone in self._stresses:
                    pending_mark = phone
            elif pending_mark and (phone in self._vowels or pending_mark + phone in names):
                styled.append(pending_mark + phone)
                pending_mark = ""
            elif not self._stresses and phone[0] in _IPA_MARKS:
                styled.append(without_stress(phone))
            else:
                styled.append(phone)
        return tuple(styled)

    def nearest(self, phones: Phones, like: Phones = ()) -> Phones:
        """The nearest base phones. If the accent marks no stress, it is copied from `like`."""
        return tuple(map(str, self.settled(phones, like)))

    def settled(self, phones: Phones, like: Phones = ()) -> Phones:
        """As `nearest`, but as `Settled` phones, which together carry `phones`."""
        sounds, owned = [], []
        for own, nearest in self._sounds_of(phones):
            sounds += nearest
            owned += [own, *[()] * (len(nearest) - 1)]
        if self._english:
            sounds = _with_stress(sounds, () if self._stresses else like)
        result = tuple(map(Settled, sounds))
        for phone, own in zip(result, owned, strict=True):
            phone.own = own
        return result

    def _sounds_of(self, phones: Phones) -> Iterator[tuple[Phones, list[str]]]:
        """Each run of the accent's symbols, with the base phones that it stands for.

        A stress mark applies to the next vowel.
        """
        symbols, marks = split_marks(phones)
        # Where each symbol ends in `phones`, in which a mark may be a phone by itself.
        ends = [at + 1 for at, phone in enumerate(phones) if split_marks((phone,))[0]]
        ends[-1:] = [len(phones)]
        at = start = 0
        stress = ""
        while at < len(symbols):
            pair = " ".join(symbols[at : at + 2])
            is_one_sound = " " in pair and pair in self._sounds and not any(marks[at + 1])
            name = pair if is_one_sound else symbols[at]
            sounds = self._sounds.get(name, "").split() or list(self._reading(name))
            if not sounds:
                sounds = ["AH0" if self._english else name]
            written = "".join(marks[at])
            stress = next((self._stresses[m] for m in written if m in self._stresses), stress)
            if stress and self._english and strip_digit(sounds[0]) in arpabet.VOWELS:
                sounds[0] = strip_digit(sounds[0]) + stress
                stress = ""
            at += 2 if is_one_sound else 1
            yield phones[start : ends[at - 1]], sounds
            start = ends[at - 1]


def _with_stress(sounds: list[str], like: Phones) -> list[str]:
    """Give each vowel without a stress digit that of the phone of `like` that it aligns to."""
    unstressed = [_with_digit(sound, "0") for sound in sounds]
    _, chunks = align_chunks(like, tuple(unstressed), difference, 3)
    if not chunks:
        if not like and not any(re.search("[12]", sound) for sound in sounds):
            return list(arpabet.complete_stress(sounds))
        return unstressed
    stressed: list[str] = []
    for phone, chunk in zip(like, chunks, strict=True):
        digit = phone[-1] if has_digit(phone) else "0"
        for sound in sounds[len(stressed) : len(stressed) + len(chunk)]:
            stressed.append(_with_digit(sound, digit))
            if sound in arpabet.VOWELS:  # only the first vowel of a chunk takes the stress
                digit = "0"
    if not any(sound.endswith("1") for sound in stressed) and any("1" in phone for phone in like):
        return list(arpabet.complete_stress(sounds))
    return stressed


def _with_digit(sound: str, digit: str) -> str:
    return sound + digit if sound in arpabet.VOWELS else sound
