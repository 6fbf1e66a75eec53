"""The attributes of a phone that the learned trees test. Training and synthesis share them."""

import zlib
from functools import lru_cache

import numpy as np

from synth.allophones import CLASSES, SOUNDS, SYMBOLS, VOWELS, sounds_and_contexts
from synth.kernels import kernel
from synth.words import BreathGroup, Word

# Manners run from the most open to the most closed, and places from the front back, so that a
# test on a range of either makes sense. A sound takes the first class that has it.
_MANNERS = ("reduced", "vowel", "r", "l", "glide", "nasal", "h", "fricative", "palatal", "stop")
_PLACES = (
    "labial",
    "dental",
    "alveolar",
    "palatal",
    "front",
    "low-front",
    "velar",
    "reduced",
    "low",
    "r",
    "l",
    "round",
    "h",
)


def _class_numbers(names: tuple[str, ...]) -> list[int]:
    """For each sound, the index of the first class that has it. Silence comes after all others."""
    numbers = [len(names) + 1]
    for sound in SOUNDS[1:]:
        matching = (number for number, name in enumerate(names) if sound in CLASSES[name])
        numbers.append(next(matching, len(names)))
    return numbers


_VOICELESS = [sound in CLASSES["voiceless"] | CLASSES["silence"] for sound in SOUNDS]
_TRAITS = np.array(
    [range(len(SOUNDS)), _class_numbers(_MANNERS), _class_numbers(_PLACES), _VOICELESS]
).T
_TRAIT_NAMES = ("sound", "manner", "place", "voiceless")
_OFFSETS = (0, -1, 1, -2, 2)

_OF_WORD = (
    "own sound",
    "stress",  # of its syllable: 0 none, 1 secondary, 2 primary
    "part",  # of its syllable: 0 onset, 1 vowel, 2 coda
    "phones before in word",
    "phones after in word",
    "syllables before in word",
    "syllables after in word",
    "syllables from main stress",  # plus 8, so that it is never negative
    "weight",  # of the word: 0 a function word, 1 stressed, 2 accented, 3 the tonic
    "function word",  # a hash of its phones
)
_OF_GROUP = (
    "opening",  # the pause before the group
    "ending",  # the index in _ENDINGS of how the group ends
    "phones after",
    "previous syllable's stress",
    "previous word's weight",
    "syllables before",
    "words before",
    "accents before",
    "syllables since accent",
    "next syllable's stress",
    "next word's weight",
    "syllables after",
    "words after",
    "accents after",
    "syllables until accent",
)
ATTRIBUTES = (
    *_OF_WORD,
    *_OF_GROUP,
    *(f"{trait} {offset:+}" for offset in _OFFSETS for trait in _TRAIT_NAMES),
)
SOUND, _STRESS, _PART, _PHONES_BEFORE, _PHONES_AFTER = range(5)
_WEIGHT, _OPENING = ATTRIBUTES.index("weight"), ATTRIBUTES.index("opening")
_ENDING, _PHONES_LEFT = _OPENING + 1, _OPENING + 2
_SIDES = _OPENING + 3  # six columns about what precedes the phone, then six about what follows
_NEIGHBOURS = len(_OF_WORD) + len(_OF_GROUP)  # the first column of the neighbours' traits
_WIDTH = len(ATTRIBUTES)
_ENDINGS = ("runs on", "rise", "fall", "full stop", "exclamation", "question")
_VOWEL = 1  # a value of "part"
_PRIMARY = 2  # a value of "stress"
_ACCENTED = 2  # a value of "weight"
_NONE = 4  # the stress or weight of a neighbour that does not exist
_MAX_COUNT = 40
_SILENCE = np.zeros((1, _WIDTH), np.uint8)


def attributes_of(group: BreathGroup) -> np.ndarray:
    """A group's attributes, as (phone, attribute) of uint8.

    The first and last rows are the silence or the neighbouring sound on each side.
    """
    before = _word_rows(group.previous)[-1:] if group.previous else _SILENCE
    after = _word_rows(group.following)[:1] if group.following else _SILENCE
    rows = np.concatenate([before, *map(_word_rows, group.words), after])
    last = group.words[-1]
    tone = last.tone or ("fall" if last.pause == 3 else "rise")
    ending = "runs on" if group.following else tone
    if ending == "fall" and last.pause == 3:
        ending = "full stop"
    rows[:, _OPENING], rows[:, _ENDING] = group.opening, _ENDINGS.index(ending)
    _add_group_attributes(rows)
    return rows


def _word_rows(word: Word) -> np.ndarray:
    weight = 3 if word.stress == 2 else word.stress * (1 + word.accented)
    return _cached_word_rows(tuple(word.phonemes), weight)


@lru_cache(maxsize=1 << 13)
def _cached_word_rows(phonemes: tuple[str, ...], weight: int) -> np.ndarray:
    """A row for each phone, with only the attributes within the word filled in."""
    sounds = sounds_and_contexts(phonemes, min(weight, 1), 0)[0]
    vowels = [at for at, sound in enumerate(sounds) if SOUNDS[sound] in VOWELS] or [0]
    stresses = [(0, 2, 1)[SYMBOLS[phonemes[at]][1]] * bool(weight) for at in vowels]
    main_stress = stresses.index(max(stresses))
    word_hash = 0 if weight else 1 + zlib.crc32(bytes(sounds)) % 255
    rows = np.zeros((len(sounds), _WIDTH), np.uint8)
    syllable = 0
    for at, sound in enumerate(sounds):
        if syllable + 1 < len(vowels) and at > vowels[syllable]:
            # The next syllable's onset is one consonant or, if it is stressed, the larger half of
            # the cluster.
            between = vowels[syllable + 1] - vowels[syllable] - 1
            onset = (between + 2) // 2 if stresses[syllable + 1] else 1
            if at >= vowels[syllable + 1] - onset:
                syllable += 1
        part = 1 + (at > vowels[syllable]) - (at < vowels[syllable])
        counts = at, len(sounds) - 1 - at, syllable, len(vowels) - 1 - syllable
        from_main = min(max(syllable - main_stress, -8), 8) + 8
        rows[at, :_OPENING] = sound, stresses[syllable], part, *counts, from_main, weight, word_hash
    return rows


@kernel
def _add_group_attributes(rows: np.ndarray) -> None:
    """Fill in the attributes that depend on the rest of the breath group."""
    count = len(rows)
    for phone in range(count):
        rows[phone, _PHONES_LEFT] = min(count - 1 - phone, _MAX_COUNT)
        for at, offset in enumerate(_OFFSETS):
            sound = rows[min(max(phone + offset, 0), count - 1), SOUND]
            for trait in range(4):
                rows[phone, _NEIGHBOURS + 4 * at + trait] = _TRAITS[sound, trait]
    for side in range(2):  # what lies before each phone, then what lies after
        stress, weight, syllables, words, accents, since_accent = _NONE, _NONE, 0, 0, 0, _MAX_COUNT
        for step in range(1, count - 1):
            phone = count - 1 - step if side else step
            row, following = rows[phone], rows[phone - 1 if side else phone + 1]
            for at, value in enumerate((stress, weight, syllables, words, accents, since_accent)):
                row[_SIDES + 6 * side + at] = min(value, _MAX_COUNT)
            leaves_word = row[_PHONES_BEFORE if side else _PHONES_AFTER] == 0
            earlier, later = (following, row) if side else (row, following)
            if leaves_word or (earlier[_PART] >= _VOWEL and later[_PART] <= _VOWEL):
                is_accent = row[_STRESS] == _PRIMARY and row[_WEIGHT] >= _ACCENTED
                stress, syllables = int(row[_STRESS]), syllables + 1
                if is_accent:
                    accents += 1
                    since_accent = 0
                else:
                    since_accent += 1
            if leaves_word:
                weight, words = int(row[_WEIGHT]), words + 1
