"""Whether the stress rule gains if an affix is stripped only from a plausible stem.

    python -m scripts.benchmarks.stems

The stress rule's attributes are computed again for each way of stripping affixes. One tree is grown
on the paper's attributes and one on those of the preset `tree`, from two thirds of the dictionary.
Each is scored by how often it finds the stressed syllable of the other words.
"""

import re
import zlib
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from scripts.benchmarks.measuring import print_table
from utter.induction.examples import encode, screen
from utter.induction.tree import leaves
from utter.induction.windows import induce
from utter.rules.attributes.catalogue import NO_STRESS, Attribute
from utter.rules.corpus import STRESS_RULE, examples_of
from utter.rules.english import word_lists
from utter.rules.model import Model
from utter.rules.presets import TREE
from utter.text.word_classes import dictionary

Check = Callable[[str, int], bool]  # whether a word may be cut at a place

AFFIXES = word_lists("affixes.txt")
SUFFIXES = {suffix: kind for kind in ("neutral", "weak", "strong") for suffix in AFFIXES[kind]}
PREFIXES = frozenset(AFFIXES["prefix"])
PAPER_COLUMNS = 4  # the paper's attributes come first; its fifth, the part of speech, is not known
KEY_NUMBER_COLUMN = 4
MOST_OFFSET = 6  # of the stress from the key syllable
MOST_SUFFIXES = 4
FEWEST_WORDS_WITH_ONSET = 15


class Syllable(NamedTuple):
    """Places in a word: the vowel letters, and then the consonant letters that follow them."""

    start: int
    consonants: int
    end: int


def onset(letters: str) -> str:
    """The consonant letters before the first vowel."""
    return re.split("[aeiouy]", letters, maxsplit=1)[0]


ONSETS = {
    letters
    for letters, count in Counter(map(onset, dictionary())).items()
    if count >= FEWEST_WORDS_WITH_ONSET
}


def anywhere(word: str, cut: int) -> bool:
    return True


def well_formed(word: str, cut: int) -> bool:
    """Whether the stem before the cut is plausible, unlike ba+by, les+son or rep+ly."""
    doubled = word[cut] == word[cut - 1] != "l"
    return cut >= 3 and not doubled and not word.startswith("ply", cut - 1)


def is_word(word: str, cut: int) -> bool:
    stem = word[:cut]
    return cut >= 3 and (stem in dictionary() or f"{stem.removesuffix('i')}y" in dictionary())


def can_begin(word: str, cut: int) -> bool:
    """Whether the rest after the cut could begin a word, unlike re+ntal."""
    return len(word) - cut >= 3 and onset(word[cut:]) in ONSETS


# For each way of stripping, the check on a neutral suffix and the check on a prefix.
WAYS: dict[str, tuple[Check, Check]] = {
    "By its letters alone": (anywhere, anywhere),
    "A neutral suffix, from a well-formed stem": (well_formed, anywhere),
    "A neutral suffix, from a word": (is_word, anywhere),
    "A prefix, from what can begin a word": (anywhere, can_begin),
}


def vc_map(word: str) -> str:
    """The vowel-consonant map: V for a vowel, l and r for themselves, c for other consonants."""
    marked = re.sub("[aeio]|(?<![gq])u|(?<=.)y", "V", word)
    return re.sub("[^Vlr]", "c", re.sub("(?<=V)w+", lambda w: "V" * len(w[0]), marked))


def strip_suffixes(word: str, first_vowel: int, check: Check) -> tuple[int, int, str]:
    """The end of the stem, the end of the innermost suffix, and that suffix's kind."""
    stem_end = suffix_end = len(word)
    kind = "none"
    for _ in range(MOST_SUFFIXES):
        for cut in range(first_vowel + 1, stem_end):
            found = SUFFIXES.get(word[cut:stem_end])
            if found and (found != "neutral" or check(word, cut)):
                break
        else:
            break
        kind = found
        stem_end, suffix_end = cut, stem_end
        if kind != "neutral":
            break
    return stem_end, suffix_end, kind


def attributes(word: str, suffix_check: Check, prefix_check: Check) -> list[object]:
    """The paper's attributes, then the key syllable's number, then the others of `tree`."""
    shape = vc_map(word)
    first_vowel = shape.index("V") if "V" in shape else len(word)
    stem_end, suffix_end, suffix_kind = strip_suffixes(word, first_vowel, suffix_check)
    syllables = [
        Syllable(match.start(), match.start(1), match.end())
        for match in re.finditer("V+([^V]*)", shape[:stem_end])
    ]
    first_consonants = Syllable(0, 0, min(first_vowel, stem_end))
    *_, left, key = [Syllable(0, 0, 0), first_consonants, *syllables]
    cuts = (cut for cut in range(shape[:stem_end].rfind("V"), 0, -1) if word[:cut] in PREFIXES)
    prefix_end = next((cut for cut in cuts if prefix_check(word, cut)), 0)
    values: list[object] = [
        shape[key.start : key.end],
        shape[left.start : left.end],
        suffix_kind,
        left.start < min(prefix_end, left.end),  # whether the left syllable is in a prefix
        len(syllables),
        len(re.findall("V+", shape)),
        word[stem_end:suffix_end],
        word[:prefix_end],
        word[stem_end:],
        shape[-5:],
    ]
    for start, consonants, end in (key, left):
        values += [word[start:consonants], word[consonants:end], word[start:end]]
    values += [word[-size:] for size in range(1, 6)]
    values += [word[:size] for size in range(1, 5)]
    return values


def stressed_syllables() -> dict[str, int]:
    """The number of the stressed syllable in each dictionary word's first pronunciation."""
    model = Model.load("tree")
    corpus, columns = model.contents.corpus, [Attribute.KEY_NUMBER]
    rows = examples_of(model.classified, model.symbols, corpus, STRESS_RULE, columns)
    stressed: dict[str, int] = {}
    for entry, key, offset in zip(rows.entries, rows.attributes[:, 0], rows.results, strict=True):
        if offset != NO_STRESS and (word := model.classified.words[entry]).isalpha():
            stressed.setdefault(word, key + offset)
    return stressed


def main() -> None:
    stressed = stressed_syllables()
    truth = np.array(list(stressed.values()))
    held_out = np.array([zlib.crc32(word.encode()) % 3 == 0 for word in stressed])
    rows = []
    for name, checks in WAYS.items():
        columns = list(zip(*(attributes(word, *checks) for word in stressed), strict=True))
        table = np.array(
            [pd.factorize(np.array(column, object))[0] for column in columns], np.int32
        )
        # The trees predict the offset from the key syllable, shifted so that it is not negative.
        origins = np.array(columns[KEY_NUMBER_COLUMN]) - MOST_OFFSET
        results = np.clip(truth - origins, 0, 2 * MOST_OFFSET)
        row = [name]
        for used in (table[:PAPER_COLUMNS], table):
            examples = encode(used[:, ~held_out].T, results[~held_out])
            (induced,) = induce(examples, screen(examples), TREE.induction, (0,))
            reached = leaves(induced.tree, np.ascontiguousarray(used[:, held_out]), 0)
            predicted = induced.probabilities[reached].argmax(axis=1) + origins[held_out]
            row.append(f"{100 * np.mean(predicted.clip(1) == truth[held_out].clip(1)):.1f}")
        rows.append(row)
    print(f"Stress right, % of {held_out.sum():,} words")
    print_table(["An affix is stripped", "The paper's attributes", "Those of `tree`"], rows)


if __name__ == "__main__":
    main()
