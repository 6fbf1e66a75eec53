"""An accent's own symbols: reading what people type in them, and the voice's nearest sounds."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import permutations

from utter.core.errors import InputError, unknown
from utter.core.records import Phones
from utter.core.stress import bare, has_digit, without_stress
from utter.lexicon.alphabets import arpabet, conversion, ipa
from utter.rules.accent import AccentMap
from utter.rules.attributes.chunks import difference, share_out
from utter.rules.attributes.marks import readings, unmarked

_IPA_MARKS = {"ˈ": "1", "ˌ": "2"}
_BREAK = "."


class Settled(str):
    """A base phone that stands in for the accent's `own` phones, which no tree is to change.

    Running text is read in base phones. What was taught in the accent's symbols goes through that
    as the nearest base phones, takes endings like any other word, and comes out as it went in.
    """

    own: Phones = ()


def own_phones(phones: Phones) -> Phones:
    return tuple(own for phone in phones if isinstance(phone, Settled) for own in phone.own)


class OwnSymbols:
    def __init__(self, accent: AccentMap, english: bool) -> None:
        self._accent, self._english = accent, english
        self._alphabet, self._sounds, self._vowels, self._stresses = accent.spelling

    @cached_property
    def _known(self) -> set[str]:
        return {*self._sounds, *unmarked(tuple(self._accent.taught.phone_names))[0]}

    def are_known(self, phones: Phones) -> bool:
        """Whether the taught words are written like this, marks of stress and all."""
        symbols, marks = unmarked(phones)
        return self._known.issuperset(symbols) and (
            bool(self._stresses) or not any(map(any, marks))
        )

    def fit(self, phones: Phones) -> bool:
        """Whether these are its symbols, or others of its alphabet that no taught word had."""
        symbols = unmarked(phones)[0]
        return bool(symbols) and all(s in self._known or self._reading(s) for s in symbols)

    def _reading(self, symbol: str) -> Phones:
        found = readings(symbol).get(self._alphabet or "", ())
        return found if len(found) <= 2 else ()

    def parse(self, text: str) -> Phones:
        """Spaced or not. In IPA, stress may be marked before the syllable, as dictionaries do."""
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
            if not self.fit((phone,)) and unmarked((phone,))[0]:
                raise unknown("phone", phone, sorted(names))
        return self._restyled(typed)

    def _as_own(self, text: str) -> str:
        """IPA has two ways to write some sounds, and an accent keeps to one."""
        text = unicodedata.normalize("NFC", text).replace("'", "ˈ").replace(":", "ː")
        for twins in ("rɹ", "gɡ", "ʌɐ"):
            for one, other in permutations(twins):
                if other in self._known and one not in self._known:
                    text = text.replace(one, other)
        return text

    def _restyled(self, phones: Phones) -> Phones:
        """A mark that stands alone moves to its vowel, or goes, if the accent has none such."""
        names, styled, waiting = self._accent.taught.phone_names, [], ""
        for phone in phones:
            if phone in (*_IPA_MARKS, _BREAK) and phone not in names:
                waiting = phone if phone in self._stresses else waiting
            elif waiting and (phone in self._vowels or waiting + phone in names):
                styled.append(waiting + phone)
                waiting = ""
            else:
                styled.append(
                    without_stress(phone)
                    if not self._stresses and phone[0] in _IPA_MARKS
                    else phone
                )
        return tuple(styled)

    def nearest(self, phones: Phones, like: Phones = ()) -> Phones:
        """The base phones nearest to these. An accent that marks no stress has that of `like`."""
        return tuple(map(str, self.settled(phones, like)))

    def settled(self, phones: Phones, like: Phones = ()) -> Phones:
        """The nearest base phones, which between them hold `phones`."""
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
        """The phones in runs, each with its sounds. A marked stress goes to the next vowel."""
        ends = [at + 1 for at, phone in enumerate(phones) if unmarked((phone,))[0]]
        (symbols, marks), at, start, stress = unmarked(phones), 0, 0, ""
        ends[-1:] = [len(phones)]
        while at < len(symbols):
            pair = " ".join(symbols[at : at + 2])
            whole = " " in pair and pair in self._sounds and not any(marks[at + 1])
            name, written = pair if whole else symbols[at], "".join(marks[at])
            sounds = self._sounds.get(name, "").split() or list(self._reading(name))
            stress = next((self._stresses[m] for m in written if m in self._stresses), stress)
            sounds = sounds or ["AH0" if self._english else name]
            if stress and self._english and bare(sounds[0]) in arpabet.VOWELS:
                sounds[0], stress = bare(sounds[0]) + stress, ""
            at += 1 + whole
            yield phones[start : ends[at - 1]], sounds
            start = ends[at - 1]


def _with_stress(sounds: list[str], like: Phones) -> list[str]:
    chunks = share_out(like, tuple(_digit(s, "0") for s in sounds), difference, 3)[1]
    if not chunks:
        guessed = not like and not any(re.search("[12]", sound) for sound in sounds)
        return (
            list(arpabet.complete_stress(sounds)) if guessed else [_digit(s, "0") for s in sounds]
        )
    stressed: list[str] = []
    for phone, chunk in zip(like, chunks, strict=True):
        digit = phone[-1] if has_digit(phone) else "0"
        for sound in sounds[len(stressed) : len(stressed) + len(chunk)]:
            stressed.append(_digit(sound, digit))
            digit = "0" if sound in arpabet.VOWELS else digit
    if not any(sound.endswith("1") for sound in stressed) and any("1" in phone for phone in like):
        return list(arpabet.complete_stress(sounds))
    return stressed


def _digit(sound: str, digit: str) -> str:
    return sound + digit if sound in arpabet.VOWELS else sound
