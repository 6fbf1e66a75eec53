"""Whether the stress rule gains if an affix is stripped only from a plausible stem.

    python -m scripts.benchmarks.stems

Each way of stripping gives the stress rule's attributes anew. One tree is grown on the paper's and
one on those of `tree`, from two thirds of the dictionary, and judged by its stress on the rest.
"""

import re
import zlib
from collections import Counter
from collections.abc import Callable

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
PAPERS = 4  # the first attributes; the part of speech is not known
MOST_OFFSET = 6


def onset(letters: str) -> str:
    return re.split("[aeiouy]", letters, maxsplit=1)[0]


ONSETS = {letters for letters, count in Counter(map(onset, dictionary())).items() if count >= 15}


def anywhere(word: str, cut: int) -> bool:
    return True


def well_formed(word: str, cut: int) -> bool:
    """Not ba+by, les+son or rep+ly."""
    doubled = word[cut] == word[cut - 1] != "l"
    return cut >= 3 and not doubled and not word.startswith("ply", cut - 1)


def is_word(word: str, cut: int) -> bool:
    stem = word[:cut]
    return cut >= 3 and (stem in dictionary() or f"{stem.removesuffix('i')}y" in dictionary())


def can_begin(word: str, cut: int) -> bool:
    """Not re+ntal."""
    return len(word) - cut >= 3 and onset(word[cut:]) in ONSETS


WAYS: dict[str, tuple[Check, Check]] = {
    "By its letters alone": (anywhere, anywhere),
    "A neutral suffix, from a well-formed stem": (well_formed, anywhere),
    "A neutral suffix, from a word": (is_word, anywhere),
    "A prefix, from what can begin a word": (anywhere, can_begin),
}


def vc_map(word: str) -> str:
    marked = re.sub("[aeio]|(?<![gq])u|(?<=.)y", "V", word)
    return re.sub("[^Vlr]", "c", re.sub("(?<=V)w+", lambda w: "V" * len(w[0]), marked))


def attributes(word: str, suffix_check: Check, prefix_check: Check) -> tuple[object, ...]:
    """The paper's, then the key syllable's number and the rest of `tree`'s."""
    shape = vc_map(word)
    first = shape.find("V") % (len(word) + 1)
    end, inner, kind = len(word), len(word), "none"
    for _ in range(4):
        cuts = (cut for cut in range(first + 1, end) if word[cut:end] in SUFFIXES)
        cut = next(
            (c for c in cuts if SUFFIXES[word[c:end]] != "neutral" or suffix_check(word, c)), 0
        )
        if not cut:
            break
        kind, inner, end = SUFFIXES[word[cut:end]], end, cut
        if kind != "neutral":
            break
    syllables = [(s.start(), s.start(1), s.end()) for s in re.finditer("V+([^V]*)", shape[:end])]
    left, key = [(0, 0, 0), (0, 0, min(first, end)), *syllables][-2:]
    cuts = (cut for cut in range(shape[:end].rfind("V"), 0, -1) if word[:cut] in PREFIXES)
    prefix = next((cut for cut in cuts if prefix_check(word, cut)), 0)
    return (
        shape[key[0] : key[2]], shape[left[0] : left[2]], kind, left[0] < min(prefix, left[2]),
        len(syllables), len(re.findall("V+", shape)), word[end:inner], word[:prefix], word[end:],
        shape[-5:], *(word[s[a] : s[b]] for s in (key, left) for a, b in ((0, 1), (1, 2), (0, 2))),
        *(word[-size:] for size in range(1, 6)), *(word[:size] for size in range(1, 5)),
    )  # fmt: skip


def stressed_syllables() -> dict[str, int]:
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
    judged = np.array([zlib.crc32(word.encode()) % 3 == 0 for word in stressed])
    rows = []
    for name, checks in WAYS.items():
        columns = list(zip(*(attributes(word, *checks) for word in stressed), strict=True))
        table = np.array(
            [pd.factorize(np.array(column, object))[0] for column in columns], np.int32
        )
        origins = np.array(columns[PAPERS]) - MOST_OFFSET
        results, row = np.clip(truth - origins, 0, 2 * MOST_OFFSET), [name]
        for used in (table[:PAPERS], table):
            examples = encode(used[:, ~judged].T, results[~judged])
            (induced,) = induce(examples, screen(examples), TREE.induction, (0,))
            reached = leaves(induced.tree, np.ascontiguousarray(used[:, judged]), 0)
            said = induced.probabilities[reached].argmax(axis=1) + origins[judged]
            row.append(f"{100 * np.mean(said.clip(1) == truth[judged].clip(1)):.1f}")
        rows.append(row)
    print(f"Stress right, % of {judged.sum():,} words")
    print_table(["An affix is stripped", "The paper's attributes", "Those of `tree`"], rows)


if __name__ == "__main__":
    main()
