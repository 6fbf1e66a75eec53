"""Words of other languages from WikiPron, in the nearest English phones and with stress."""

import re
import zlib
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scripts.builders.origins.nearest import Sound, nearest
from scripts.builders.origins.stress import Syllable, stressed_syllable
from utter.core.records import Phones
from utter.lexicon.alignment import UNALIGNED, Sequences, learn_aligner
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.origins.letters import VOWEL_LETTERS, letter_of, normalised, unaccented
from utter.rules.attributes.symbols import starts_of

FILES = {
    "czech": "ces_latn_narrow", "dutch": "nld_latn_broad", "french": "fra_latn_broad",
    "german": "deu_latn_broad", "hawaiian": "haw_latn_broad", "hungarian": "hun_latn_narrow",
    "icelandic": "isl_latn_broad", "irish": "gle_latn_broad", "italian": "ita_latn_broad",
    "polish": "pol_latn_broad", "portuguese": "por_latn_bz_narrow", "romanian": "ron_latn_broad",
    "serbo-croatian": "hbs_latn_broad", "spanish": "spa_latn_la_broad",
    "swedish": "swe_latn_broad", "turkish": "tur_latn_broad",
    "vietnamese": "vie_latn_hanoi_narrow", "welsh": "cym_latn_sw_broad",
}  # fmt: skip
_ENGLISH_FILE = "eng_latn_us_broad"

_MOST_HELD_OUT, _HELD_OUT_SHARE = 200, 0.2  # of each language's names
_SHORTEST_NAME = 3
_ENGLISH_TESTED, _ENGLISH_TUNED = 2000, 5000
# Icelandic b, d and g are voiceless but not aspirated, which English ears hear as B, D and G.
_ICELANDIC_STOPS = {("b", "P"): "B", ("d", "T"): "D", ("g", "K"): "G"}
_VIETNAMESE_TONE = re.compile("[˥˦˧˨˩]\\S*")


class TrainingWord(NamedTuple):
    """A normalised word, with each way that it is said."""

    spelling: str
    variants: list[Phones]
    is_name: bool = True
    weight: int = 1


class Split(NamedTuple):
    """A language's words. The names for `testing` are kept out of all that is shipped."""

    training: list[TrainingWord]
    tuning: list[TrainingWord]
    testing: list[TrainingWord]


def split(words: Sequence[TrainingWord]) -> Split:
    """Choose names by a hash. A word that differs from one only in its accents is left out."""
    names = [word for word in words if word.is_name and len(word.spelling) >= _SHORTEST_NAME]
    names.sort(key=lambda word: zlib.crc32(unaccented(word.spelling).encode()))
    count = min(_MOST_HELD_OUT, int(_HELD_OUT_SHARE * len(names)))
    testing = names[:count]
    tested = {unaccented(word.spelling) for word in testing}
    tuning = [name for name in names[count : 2 * count] if unaccented(name.spelling) not in tested]
    held_out = tested | {unaccented(word.spelling) for word in tuning}
    training = [word for word in words if unaccented(word.spelling) not in held_out]
    return Split(training, tuning, testing)


class EnglishSplit(NamedTuple):
    """English spellings. Those for `tuning` and `testing` are in no shipped dictionary."""

    training: list[str]
    tuning: list[str]
    testing: list[str]
    names: set[str]  # those of them that are only ever written with a capital


def split_english(folder: Path, dictionary: Container[str]) -> EnglishSplit:
    """WikiPron's English words, of which some that `dictionary` lacks are held out by a hash."""
    written = {word for word, _ in _rows(folder / f"{_ENGLISH_FILE}.tsv")}
    words = sorted(set(map(normalised, written)))
    unknown = [word for word in words if word not in dictionary and word.isascii()]
    unknown.sort(key=lambda word: zlib.crc32(word.encode()))
    testing, tuning = unknown[:_ENGLISH_TESTED], unknown[_ENGLISH_TESTED:][:_ENGLISH_TUNED]
    held_out = {*testing, *tuning}
    training = [word for word in words if word not in held_out]
    return EnglishSplit(training, tuning, testing, set(words) - written)


def read_words(folder: Path, origin: str) -> list[TrainingWord]:
    """The words of one language, without abbreviations and those whose IPA is not understood."""
    rows = []
    names = set()
    for written, segments in _rows(folder / f"{FILES[origin]}.tsv"):
        word = normalised(written)
        sounds = nearest(origin, word, segments)
        if sounds and any(sound.phone in VOWELS for sound in sounds):
            rows.append((word, sounds))
            if not written.islower():
                names.add(word)
    alignments = align([(word, tuple(each.phone for each in sounds)) for word, sounds in rows])
    variants: dict[str, list[Phones]] = {}
    for (word, sounds), chunks in zip(rows, alignments, strict=True):
        if chunks:
            variants.setdefault(word, []).append(_with_stress(origin, word, sounds, chunks))
    return [
        TrainingWord(word, list(dict.fromkeys(found)), word in names)
        for word, found in variants.items()
    ]


def _rows(path: Path) -> Iterator[tuple[str, list[str]]]:
    """Single words with their IPA segments. Vietnamese writes each syllable as a word."""
    for line in path.read_text(encoding="utf-8").splitlines():
        written, ipa = line.split("\t")
        parts = written.split()
        said = _VIETNAMESE_TONE.split(ipa)[:-1] if _VIETNAMESE_TONE.search(ipa) else [ipa]
        for word, segments in zip(parts, said, strict=True) if len(parts) == len(said) else ():
            letters = unaccented(normalised(word)).replace("'", "")
            is_abbreviation = len(word) > 1 and word.isupper()
            if len(word) > 1 and letters.isascii() and letters.isalpha() and not is_abbreviation:
                yield word, segments.split()


def align(pairs: Sequence[tuple[str, Phones]]) -> list[list[Phones]]:
    """The phones of each letter of each word; nothing for a word with too many phones."""
    words, letter_count = _numbered([word for word, _ in pairs])
    phones, phone_count = _numbered([said for _, said in pairs])
    lengths = iter(learn_aligner(words, phones, letter_count, phone_count).align(words, phones))
    alignments = []
    for word, said in pairs:
        counts = [int(next(lengths)) for _ in word]
        remaining = iter(said)
        chunks = [tuple(next(remaining) for _ in range(count)) for count in counts]
        alignments.append([] if UNALIGNED in counts else chunks)
    return alignments


def _numbered(sequences: Sequence[Sequence[str]]) -> tuple[Sequences, int]:
    """Sequences of symbols as numbers from 1, and a bound on those numbers."""
    symbols = sorted({symbol for sequence in sequences for symbol in sequence})
    numbers = {symbol: number for number, symbol in enumerate(symbols, 1)}
    items = np.array([numbers[symbol] for sequence in sequences for symbol in sequence], np.int32)
    return Sequences(items, starts_of(sequences)), len(symbols) + 1


def _with_stress(origin: str, word: str, sounds: list[Sound], chunks: list[Phones]) -> Phones:
    places = [at for at, chunk in enumerate(chunks) for _ in chunk]  # the letter of each sound
    vowels = [number for number, sound in enumerate(sounds) if sound.phone in VOWELS]
    full = [number for number in vowels if not sounds[number].is_weak] or vowels

    def letters_at(at: int) -> str:
        """A letter, with the silent vowel letters beside it."""
        beside = [near for near in (at - 1, at + 1) if 0 <= near < len(word) and not chunks[near]]
        silent = [word[near] for near in beside if letter_of(word[near]).plain in VOWEL_LETTERS]
        return word[at] + "".join(silent)

    syllables = [Syllable(sounds[number], letters_at(places[number])) for number in full]
    stressed = full[stressed_syllable(origin, word, syllables)]
    phones = []
    for number, (phone, _, _) in enumerate(sounds):
        if number in vowels:
            phone += "1" if number == stressed else "0"
        elif origin == "icelandic":
            phone = _ICELANDIC_STOPS.get((word[places[number]], phone), phone)
        phones.append(phone)
    return tuple(phones)
