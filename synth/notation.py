"""Phonemes as text, with the optional duration and pitch of each phone, as in Witten's ISP.

    HH AH0 L OW1:300@140 , | W ER1 L D ?

`|` separates words and punctuation ends a breath group. `:300` is a duration in ms and `@140` a
pitch in Hz, for the phone before them.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from synth.allophones import SYMBOLS, sounds_and_contexts
from synth.errors import SynthError
from synth.words import Word, check

# The pause and the tone of each punctuation mark.
MARKS = {
    ",": (2, "rise"),
    ";": (2, "fall"),
    ".": (3, "fall"),
    "!": (3, "exclamation"),
    "?": (3, "question"),
}
NUMBER = r"\d+(?:\.\d+)?"
_SETTINGS = re.compile(rf"((?:\s*[:@]-?{NUMBER})+)")
# A full stop before a digit or a letter is a decimal point or IPA's syllable break.
_WORD = re.compile(r"((?:[^|,;.!?]|(?<=\S)\.(?=[^\s|,;.!?/\]]))+)([\s|,;.!?]*)")


def _arpabet(text: str) -> Sequence[str]:
    phones = tuple(text.upper().split())
    sounds_and_contexts(phones, 1, 0)  # raises for a symbol that is not a phone
    return phones


def parse_phonemes(text: str, read: Callable[[str], Sequence[str]] = _arpabet) -> list[Word]:
    """The words of `text`, each tagged with its (start, end) there.

    `read` turns one word of another alphabet into ARPAbet phones.
    """
    return list(_words(text, read))


def _words(text: str, read: Callable[[str], Sequence[str]]) -> Iterator[Word]:
    for match in _WORD.finditer(text):
        if not (written := match[1].strip()):
            continue
        pause, tone = max((MARKS[mark] for mark in match[2] if mark in MARKS), default=(0, None))
        phones, durations, pitches = _phones(written, read)
        start = match.start() + match[1].index(written)
        stressed = any(SYMBOLS.get(phone, ("", 0))[1] for phone in phones)
        span = (start, start + len(written))
        word = Word(phones, int(stressed), pause, tone, durations, pitches, span)
        check(word)
        yield word


def _phones(
    written: str, read: Callable[[str], Sequence[str]]
) -> tuple[Sequence[str], list[float | None] | None, list[float | None] | None]:
    """One word's phones, with their durations and their pitches (None if it has none)."""
    pieces = _SETTINGS.split(written)  # phones and settings alternate
    if not pieces[0].strip():
        raise SynthError(f"a duration or pitch must follow its phone, in {written[:40]!r}")
    phones = read("".join(pieces[::2]))
    values: dict[str, list[float | None]] = {}
    for at in range(1, len(pieces), 2):
        phone = min(len(read("".join(pieces[:at:2]))), len(phones)) - 1
        for sign, number in re.findall(rf"([:@])(-?{NUMBER})", pieces[at]):
            values.setdefault(sign, [None] * len(phones))[phone] = float(number)
    return phones, values.get(":"), values.get("@")
