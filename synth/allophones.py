"""The English sounds that a voice knows: their classes, allophones and contexts.

A sound is a phone or one of its allophones. A context is a fact about a phone's surroundings,
stored as one bit. The voice table lengthens a segment, or moves its targets, according to the
contexts of its phone.
"""

import re
from functools import lru_cache

import numpy as np

from synth.errors import SynthError, unknown

SILENCE = "SIL"
_FULL_VOWELS = "IY IH EY EH AE AA AO OW UH UW AH ER AY AW OY"
_CONSONANTS = "W Y R L M N NG HH F V TH DH S Z SH ZH P B T D K G CH JH"
REDUCED = {"AH": "AX", "IH": "IX", "ER": "AXR", "IY": "IY0"}  # allophones without stress
AFTER_VOWEL = {"R": "RX", "L": "LX"}  # the second is dark l
FLAP = "DX"


def _set(names: str) -> frozenset[str]:
    return frozenset(names.split())


VOWELS = _set(_FULL_VOWELS) | set(REDUCED.values())
SOUNDS = (SILENCE, *sorted(VOWELS), *_CONSONANTS.split(), *AFTER_VOWEL.values(), FLAP)
SOUND_NUMBERS = {sound: number for number, sound in enumerate(SOUNDS)}

CLASSES = {
    "silence": _set(SILENCE),
    "vowel": VOWELS,
    "consonant": frozenset(SOUNDS) - VOWELS - {SILENCE},
    "front": _set("IY IY0 IH IX EY Y"),
    "low-front": _set("EH AE"),
    "low": _set("AA AH AY AW"),
    "round": _set("AO OW OY UH UW W"),
    "reduced": frozenset(REDUCED.values()),
    "r": _set("R RX ER AXR"),
    "l": _set("L LX"),
    "glide": _set("W Y R L"),
    "nasal": _set("M N NG"),
    "labial": _set("P B M F V"),
    "dental": _set("TH DH"),
    "alveolar": _set("T D N S Z DX"),
    "palatal": _set("SH ZH CH JH"),
    "velar": _set("K G NG"),
    "h": _set("HH"),
    "stop": _set("P B T D K G"),
    "fricative": _set("F V TH DH S Z SH ZH"),
    "voiceless": _set("P T K CH F TH S SH HH"),
    "voiced-obstruent": _set("B D G JH V DH Z ZH"),
}
# To the phone after it, a diphthong has the classes of the vowel that it ends like.
_ENDS_AS = {"AY": "EY", "OY": "EY", "AW": "OW"}

_POSITIONS = (
    "primary-stress",
    "secondary-stress",
    "tonic",  # the stressed vowel of the breath group's main word
    "function-word",
    "word-start",
    "word-end",
    "two-syllables",  # or more
    "three-syllables",  # or more
    "last-rhyme",  # from the word's last vowel on
    "rhyme-before-pause",
    "stressed-onset",  # a consonant that leads into a stressed vowel of its word
    "coda",  # a consonant after a vowel of its word, with no vowel next
    "voiceless-coda",  # a voiceless sound follows in the word, perhaps after a sonorant
    "voiced-coda",  # the same, with a voiced obstruent
    "after-s",  # within the word, where stops lose their aspiration
    "rhyme-before-break",  # the end of a breath group with no silence after it
    "cluster-goes-on",  # a consonant before another in its word
    "cluster-began",  # a consonant after another in its word
    "links-to-vowel",  # the end of a word, when the next begins with a vowel
)
CONTEXTS = (*(f"{side}-{name}" for side in ("after", "before") for name in CLASSES), *_POSITIONS)
BIT = {context: 1 << number for number, context in enumerate(CONTEXTS)}


def _class_bits(side: str, sound: str) -> int:
    return sum(BIT[f"{side}-{name}"] for name, members in CLASSES.items() if sound in members)


# The contexts that each sound gives to the phone after it, and to the phone before it.
CONTEXTS_FOR_NEXT = np.array([_class_bits("after", _ENDS_AS.get(sound, sound)) for sound in SOUNDS])
CONTEXTS_FOR_PREVIOUS = np.array([_class_bits("before", sound) for sound in SOUNDS])

# UNRELEASED[stop, next sound]: a stop is not released into another with the same place of
# articulation.
_SAME_PLACE = (_set("P B"), _set("T D CH JH"), _set("K G"))
UNRELEASED = np.array(
    [[any({a, b} <= same for same in _SAME_PLACE) for b in SOUNDS] for a in SOUNDS]
)

# Each ARPAbet symbol as its phone and stress. A vowel without a digit is stressed.
SYMBOLS = {consonant: (consonant, 0) for consonant in _CONSONANTS.split()} | {
    vowel + digit: (vowel, int(digit or 1))
    for vowel in _FULL_VOWELS.split()
    for digit in ("", "0", "1", "2")
}


@lru_cache(maxsize=1 << 15)
def sounds_and_contexts(
    phonemes: tuple[str, ...], stress: int, pause: int
) -> tuple[list[int], list[int]]:
    """One word's sounds as numbers, and for each the bits of the contexts within the word.

    `stress` and `pause` are those of `synth.Word`.
    """
    try:
        phones = [SYMBOLS[symbol][0] for symbol in phonemes]
        stresses = [SYMBOLS[symbol][1] if stress else 0 for symbol in phonemes]
    except KeyError as error:
        raise _not_a_phone(error.args[0]) from None
    sounds = _allophones(phones, stresses)
    contexts = _position_contexts(phones, stresses, stress, pause)
    return [SOUND_NUMBERS[sound] for sound in sounds], contexts


def _not_a_phone(symbol: object) -> SynthError:
    return unknown("phone", symbol, [name for name in SYMBOLS if not re.search("[02]", name)])


def _allophones(phones: list[str], stresses: list[int]) -> list[str]:
    """Reduce unstressed vowels, colour R and L after a vowel, and flap T and D."""
    sounds = []
    padded = ["", *phones, "", ""]
    for at, phone in enumerate(phones):
        previous, following = padded[at], padded[at + 2]
        if phone in REDUCED and not stresses[at]:
            phone = REDUCED[phone]
        elif phone in AFTER_VOWEL and previous in VOWELS and following not in VOWELS:
            phone = AFTER_VOWEL[phone]
        elif (
            phone in ("T", "D")
            and (previous in VOWELS or previous == "R")
            and following in VOWELS
            and not stresses[at + 1]
            and (following, padded[at + 3]) != ("AH", "N")  # "button" keeps its stop
        ):
            phone = FLAP
        sounds.append(phone)
    return sounds


_STRESS_BITS = (0, BIT["primary-stress"], BIT["secondary-stress"])
_PAUSE_BITS = (0, BIT["rhyme-before-break"], *[BIT["rhyme-before-pause"]] * 2)
_SONORANTS = _set("L R M N NG")
_CODA_BITS = dict.fromkeys(CLASSES["voiceless"], BIT["voiceless-coda"]) | dict.fromkeys(
    CLASSES["voiced-obstruent"], BIT["voiced-coda"]
)


def _position_contexts(
    phones: list[str], stresses: list[int], stress: int, pause: int
) -> list[int]:
    """The context bits that each phone has from its position in the word."""
    vowels = [at for at, phone in enumerate(phones) if phone in VOWELS]
    word_bits = 0 if stress else BIT["function-word"]
    if len(vowels) > 1:
        word_bits |= BIT["two-syllables"]
    if len(vowels) > 2:
        word_bits |= BIT["three-syllables"]
    rhyme_bits = BIT["last-rhyme"] | _PAUSE_BITS[pause]
    first_vowel, last_vowel = (vowels[0], vowels[-1]) if vowels else (0, 0)
    next_phones = [*phones[1:], "", ""]
    next_stresses = [*stresses[1:], 0, 0]
    contexts = []
    for at, phone in enumerate(phones):
        bits = word_bits | _STRESS_BITS[stresses[at]]
        if at >= last_vowel:
            bits |= rhyme_bits
        coda = next_phones[at + 1] if next_phones[at] in _SONORANTS else next_phones[at]
        bits |= _CODA_BITS.get(coda, 0)
        if phone in VOWELS:
            if stress == 2 and stresses[at] == 1:
                bits |= BIT["tonic"]
        else:
            before_vowel = next_phones[at] in VOWELS
            if next_stresses[at] or (next_stresses[at + 1] and not before_vowel):
                bits |= BIT["stressed-onset"]
            if at > first_vowel and not before_vowel:
                bits |= BIT["coda"]
            if next_phones[at] and not before_vowel:
                bits |= BIT["cluster-goes-on"]
            if at > 0 and phones[at - 1] == "S":
                bits |= BIT["after-s"]
            if at > 0 and phones[at - 1] not in VOWELS:
                bits |= BIT["cluster-began"]
        contexts.append(bits)
    if contexts:
        contexts[0] |= BIT["word-start"]
        contexts[-1] |= BIT["word-end"]
    return contexts
