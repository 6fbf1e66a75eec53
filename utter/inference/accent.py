"""Learning an accent from words whose base pronunciations are known."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from utter.core.errors import InputError
from utter.core.parallel import check_jobs, run_tasks
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones
from utter.core.stress import without_stress
from utter.induction.examples import Examples, screen
from utter.induction.settings import InductionSettings
from utter.induction.tree import LEAF
from utter.induction.windows import induce
from utter.inference.accent_examples import (
    SOLE_SYMBOL_WEIGHT,
    PhoneExample,
    align_words,
    by_context,
    encode_examples,
    examples_of,
    vowels_among,
)
from utter.inference.learner import check_seed
from utter.inference.sound_changes import changes_of
from utter.lexicon.alphabets.conversion import convert
from utter.rules.accent import (
    ATTRIBUTES,
    NO_MARK,
    ON_OTHERS,
    ON_VOWELS,
    WHOLE_VOTE,
    AccentAlphabet,
    AccentMap,
    Forests,
)
from utter.rules.archive import WITH_ACCENT, write_archive
from utter.rules.attributes.marks import readings
from utter.rules.attributes.sounds import (
    tree_of,
)
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model
from utter.rules.storage import pack_list

_FOREST = InductionSettings(trees=24, attribute_share=0.25, smoothing=1.2)
_FEWER_TREES_FROM = 5000  # entries; above this, half as many trees are worth their size
_MIN_SHARE = 0.03  # a result with less of a leaf's vote is not stored
_STAGE = "Growing trees"

_ALPHABETS = ("ipa", "x-sampa", "arpabet")
_MIN_FIT = 0.6  # an alphabet is recognised if this share of chunks spell their base phone in it
_DIGITS = {"ˈ": "1", "ˌ": "2", "1": "1", "2": "2", "0": "0"}  # the usual marks of stress
_STRESS, _OPENS = ATTRIBUTES.index("stress"), ATTRIBUTES.index("opens")


def induce_accent(
    base: Model,
    entries: Iterable[Entry],
    sources: Mapping[str, Sequence[Phones]],
    *,
    trees: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    progress: Progress = silent,
) -> Model:
    """Learn the accent of `entries`, over a model `base` that has no accent.

    `sources` holds the base model's pronunciations of each word.
    """
    check_seed(seed)
    check_jobs(jobs)
    taught = ClassifiedList.of(entries)
    if trees is None:
        trees = _FOREST.trees // 2 if len(taught) > _FEWER_TREES_FROM else _FOREST.trees
    settings = replace(
        _FOREST, trees=trees, attribute_share=_FOREST.attribute_share if trees > 1 else 1
    )
    alignments = align_words(base, taught, sources, progress)
    if not alignments:
        raise InputError(
            "no entry aligns with how the model says its word: is this the model's language?"
        )
    vowels = vowels_among(alignments, base)
    examples = examples_of(alignments, base, vowels)
    spelling = _infer_alphabet(examples, vowels, base)
    changes = changes_of(examples, spelling.sounds)

    # Phones that occur in no taught word get one example each, so that every phone has a tree.
    unheard = sorted(set(map(tree_of, base.symbols.phones)) - examples.keys())
    for phone in unheard:
        chunk = _default_symbols(phone, spelling)
        examples[phone] = [PhoneExample(("",), chunk, "", 1)]
        spelling.sounds.setdefault(chunk[0], phone)
        if phone in base.vowel_phones:
            spelling.vowels.extend(chunk)
    examples |= by_context(examples)
    for mark_tree in (ON_VOWELS, ON_OTHERS):
        examples.setdefault(mark_tree, [PhoneExample(("",), NO_MARK, "", 1)])

    roots, values, results, forests = _grow_all(examples, settings, seed, jobs, progress)
    accent = AccentMap(taught, roots, values, results, spelling, changes, unheard, forests)
    stored, arrays = accent.packed()
    words, aligned = len(set(taught.words)), len({alignment.word for alignment in alignments})
    header = {
        "accent": stored,
        "base": base.shipped_name,
        "seed": int(seed),
        "counts": {"entries": len(taught), "words": words, "unaligned": words - aligned},
    }
    if base.shipped_name is None:
        arrays["base"] = np.frombuffer(base.archive.data, np.uint8)
    return Model(write_archive(header, pack_list(taught) | arrays, WITH_ACCENT))


def _infer_alphabet(
    examples: Mapping[str, list[PhoneExample]], vowels: list[str], base: Model
) -> AccentAlphabet:
    """Work out from the aligned words what the accent's symbols and marks stand for."""
    chunk_counts = Counter(
        (phone, example.result)
        for phone in examples
        if phone not in (ON_VOWELS, ON_OTHERS)
        for example in examples[phone]
    )
    alphabet = _alphabet(chunk_counts) if base.english else None
    return AccentAlphabet(alphabet, _sounds(chunk_counts, alphabet), vowels, _stresses(examples))


def _alphabet(chunk_counts: Counter[tuple[str, Phones]]) -> str | None:
    """The known alphabet that fits the counts of (base phone, chunk) best, if one fits well."""

    def fit(alphabet: str) -> int:
        return sum(
            count
            for (phone, chunk), count in chunk_counts.items()
            if readings("".join(chunk)).get(alphabet) == (without_stress(phone),)
        )

    best = max(_ALPHABETS, key=fit)
    return best if fit(best) > _MIN_FIT * chunk_counts.total() else None


def _sounds(chunk_counts: Counter[tuple[str, Phones]], alphabet: str | None) -> dict[str, str]:
    """The base phones that each symbol sounds like.

    These are its reading in the alphabet, or else the base phone that it most often stands for.
    """
    stands_for: defaultdict[str, Counter[str]] = defaultdict(Counter)
    usual: dict[str, Phones] = {}
    for (phone, chunk), count in chunk_counts.most_common():
        usual.setdefault(phone, chunk)
        for symbol in chunk:
            stands_for[symbol][phone] += count * (SOLE_SYMBOL_WEIGHT if len(chunk) == 1 else 1)
    sounds = {}
    for symbol, phones in sorted(stands_for.items()):
        ((commonest, _),) = phones.most_common(1)
        reading = readings(symbol).get(alphabet or "", ())
        plain = (without_stress(commonest),)
        # ASCII alphabets have many dialects, so their reading must agree with the aligned words.
        trusted = reading and reading != plain and (alphabet == "ipa" or reading[:1] == plain)
        sounds[symbol] = " ".join(reading) if trusted else commonest
    for phone, chunk in usual.items():  # one sound written as two symbols: "a ɪ", "t ʃ"
        if len(chunk) == 2 and phone in ("AW", "AY", "EY", "OW", "OY", "CH", "JH"):
            sounds[" ".join(chunk)] = phone
    return sounds


def _stresses(examples: Mapping[str, list[PhoneExample]]) -> dict[str, str]:
    """The stress digit of each stress mark, whether it is on the vowel or before the syllable."""
    seen: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for mark_tree, column in ((ON_VOWELS, _STRESS), (ON_OTHERS, _OPENS)):
        for example in examples.get(mark_tree, ()):
            for mark in "".join(example.result).replace(" ", ""):
                seen[mark][example.row[column]] += 1
    stress_of_mark = {mark: counts.most_common(1)[0][0] for mark, counts in sorted(seen.items())}
    # Unless both 0 and 1 occur, digits merely tell symbols apart, as in "I2".
    digits_are_stress = "0" in stress_of_mark and "1" in stress_of_mark
    for mark in stress_of_mark:
        if mark in _DIGITS and (digits_are_stress or not mark.isdigit()):
            stress_of_mark[mark] = _DIGITS[mark]
    return {
        mark: digit for mark, digit in stress_of_mark.items() if digit in ("1", "2") and mark != "."
    }


def _default_symbols(phone: str, spelling: AccentAlphabet) -> Phones:
    """The symbols to write for a base phone that occurs in no taught word."""
    plain = without_stress(phone)
    if spelling.alphabet in ("ipa", "x-sampa"):
        return tuple(convert([phone], spelling.alphabet))
    is_lower_case = spelling.alphabet and "".join(spelling.sounds).islower()
    return (plain.lower() if is_lower_case else plain,)


def _grow_all(
    examples: Mapping[str, list[PhoneExample]],
    settings: InductionSettings,
    seed: int,
    jobs: int,
    progress: Progress,
) -> tuple[dict[str, list[int]], list[str], list[Phones], Forests]:
    """Grow every forest, and concatenate their trees.

    Returns the roots of each forest, the attribute values and the results that the nodes refer to
    by number, and the trees.
    """
    values: dict[str, int] = {}
    results: dict[Phones, int] = {}
    tasks = []
    for name in sorted(examples):
        table, forest_results = encode_examples(examples[name], values)
        numbers = np.array([results.setdefault(result, len(results)) for result in forest_results])
        tasks.append((name, table, numbers, settings, seed))
    roots: dict[str, list[int]] = {}
    parts = []
    node_offset = vote_offset = 0
    progress(_STAGE, 0, len(tasks))
    for name, trees in run_tasks(_grow, tasks, jobs):
        for tree in trees:
            leaf = tree.attributes == LEAF
            parts.append(
                tree._replace(
                    values=tree.values + np.where(leaf, vote_offset, 0),
                    otherwise=tree.otherwise + np.where(leaf, vote_offset, node_offset),
                )
            )
            roots.setdefault(name, []).append(node_offset)
            node_offset += len(leaf)
            vote_offset += len(tree.results)
        progress(_STAGE, len(roots), len(tasks))
    forests = Forests(*map(np.concatenate, zip(*parts, strict=True)))
    tests = forests.attributes != LEAF
    used, forests.values[tests] = np.unique(forests.values[tests], return_inverse=True)
    names = list(values)
    return roots, [names[value] for value in used], list(results), forests


def _grow(
    name: str, examples: Examples, results: np.ndarray, settings: InductionSettings, seed: int
) -> tuple[str, list[Forests]]:
    """Grow the forest `name`. Its seed depends on the name, so any worker gives the same trees."""
    if len(results) == 1:
        settings = replace(settings, trees=1)
    trees = []
    for induced in induce(examples, screen(examples), settings, (seed, zlib.crc32(name.encode()))):
        nodes = induced.tree
        leaf = nodes["attribute"] == LEAF
        kept = (induced.probabilities >= _MIN_SHARE) & leaf[:, None]
        kept[leaf, nodes["value"][leaf]] = True
        ends = np.cumsum(kept.sum(axis=1))
        trees.append(
            Forests(
                nodes["attribute"].astype(int),
                np.where(leaf, ends - kept.sum(axis=1), nodes["value"]),
                np.where(leaf, ends, nodes["otherwise"]),
                results[kept.nonzero()[1]],
                np.rint(induced.probabilities[kept] * WHOLE_VOTE).astype(int),
            )
        )
    return name, trees
