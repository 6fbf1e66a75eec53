"""What the learned trees may ask about a phone. Learning and speaking share this one extractor."""

import zlib
from functools import lru_cache

import numpy as np

from synth.allophones import CLASSES, SOUNDS, SYMBOLS, VOWELS, spell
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


def _classified(names: tuple[str, ...]) -> list[int]:
    ranks = [next((n for n, c in enumerate(names) if s in CLASSES[c]), len(names)) for s in SOUNDS]
    return [len(names) + 1, *ranks[1:]]


_VOICELESS = [sound in CLASSES["voiceless"] | CLASSES["silence"] for sound in SOUNDS]
_TRAITS = np.array([range(len(SOUNDS)), _classified(_MANNERS), _classified(_PLACES), _VOICELESS]).T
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
    "syllables from main stress",  # 8 at it
    "weight",  # of the word: 0 a function word, 1 stressed, 2 accented, 3 the tonic
    "function word",  # a hash of its phones
)
_OF_GROUP = (
    "opening",  # the pause before the group
    "ending",  # its place in _ENDINGS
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
_ENDING, _LEFT, _BACKWARD = _OPENING + 1, _OPENING + 2, _OPENING + 3
_NEIGHBOURS, _WIDTH = len(_OF_WORD) + len(_OF_GROUP), len(ATTRIBUTES)
_ENDINGS = ("runs on", "rise", "fall", "full stop", "exclamation", "question")
_VOWEL, _PRIMARY, _ACCENTED, _NONE = 1, 2, 2, 4
_FAR = 40  # counts stop here


def attributes_of(group: BreathGroup) -> np.ndarray:
    """(phone, attribute) of uint8, with a row for the silence or the sound on each side too."""
    before = _of_word(group.previous)[-1:] if group.previous else _SILENCE
    after = _of_word(group.following)[:1] if group.following else _SILENCE
    rows = np.concatenate([before, *map(_of_word, group.words), after])
    last = group.words[-1]
    tone = last.tone or ("fall" if last.pause == 3 else "rise")
    ending = "runs on" if group.following else tone
    if ending == "fall" and last.pause == 3:
        ending = "full stop"
    rows[:, _OPENING], rows[:, _ENDING] = group.opening, _ENDINGS.index(ending)
    _place_in_group(rows)
    return rows


_SILENCE = np.zeros((1, _WIDTH), np.uint8)


def _of_word(word: Word) -> np.ndarray:
    weight = 3 if word.stress == 2 else word.stress * (1 + word.accented)
    return _rows(tuple(word.phonemes), weight)


@lru_cache(maxsize=1 << 13)
def _rows(phonemes: tuple[str, ...], weight: int) -> np.ndarray:
    sounds = spell(phonemes, min(weight, 1), 0)[0]
    vowels = [at for at, sound in enumerate(sounds) if SOUNDS[sound] in VOWELS] or [0]
    stresses = [(0, 2, 1)[SYMBOLS[phonemes[at]][1]] * bool(weight) for at in vowels]
    main = stresses.index(max(stresses))
    name = 0 if weight else 1 + zlib.crc32(bytes(sounds)) % 255
    rows, syllable = np.zeros((len(sounds), _WIDTH), np.uint8), 0
    for at, sound in enumerate(sounds):
        if syllable + 1 < len(vowels) and at > vowels[syllable]:
            # One consonant opens the next syllable; a stressed one takes the larger half.
            between = vowels[syllable + 1] - vowels[syllable] - 1
            onset = (between + 2) // 2 if stresses[syllable + 1] else 1
            syllable += at >= vowels[syllable + 1] - onset
        part = 1 + (at > vowels[syllable]) - (at < vowels[syllable])
        counts = at, len(sounds) - 1 - at, syllable, len(vowels) - 1 - syllable
        from_main = min(max(syllable - main, -8), 8) + 8
        rows[at, :_OPENING] = sound, stresses[syllable], part, *counts, from_main, weight, name
    return rows


@kernel
def _place_in_group(rows: np.ndarray) -> None:
    count = len(rows)
    for phone in range(count):
        rows[phone, _LEFT] = min(count - 1 - phone, _FAR)
        for at, offset in enumerate(_OFFSETS):
            sound = rows[min(max(phone + offset, 0), count - 1), SOUND]
            for trait in range(4):
                rows[phone, _NEIGHBOURS + 4 * at + trait] = _TRAITS[sound, trait]
    for side in range(2):  # what lies before each phone, then what lies after
        stress, weight, syllables, words, accents, since = _NONE, _NONE, 0, 0, 0, _FAR
        for step in range(1, count - 1):
            phone = count - 1 - step if side else step
            row, following = rows[phone], rows[phone - 1 if side else phone + 1]
            for at, value in enumerate((stress, weight, syllables, words, accents, since)):
                row[_BACKWARD + 6 * side + at] = min(value, _FAR)
            leaves_word = row[_PHONES_BEFORE if side else _PHONES_AFTER] == 0
            early, late = (following, row) if side else (row, following)
            if leaves_word or (early[_PART] >= _VOWEL and late[_PART] <= _VOWEL):
                accent = row[_STRESS] == _PRIMARY and row[_WEIGHT] >= _ACCENTED
                stress, syllables = int(row[_STRESS]), syllables + 1
                accents, since = (accents + 1, 0) if accent else (accents, since + 1)
            if leaves_word:
                weight, words = int(row[_WEIGHT]), words + 1
