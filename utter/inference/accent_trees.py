"""Inducing an accent from words whose base pronunciations are known."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from utter.core.errors import InputError
from utter.core.parallel import check_jobs, run_tasks
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones
from utter.induction.examples import Examples, screen
from utter.induction.settings import Induction
from utter.induction.tree import LEAF
from utter.induction.windows import induce
from utter.inference.accent_examples import (
    Example,
    coded,
    examples_of,
    narrowed,
    pairs_of,
    vowels_among,
)
from utter.inference.accent_symbols import spelling_of, stand_in
from utter.inference.learner import check_seed
from utter.inference.sound_changes import changes_of
from utter.rules.accent_map import NO_MARK, ON_OTHERS, ON_VOWELS, WHOLE_VOTE, AccentMap, Forests
from utter.rules.archive import WITH_ACCENT, write_archive
from utter.rules.attributes.sounds import tree_of
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model
from utter.rules.model_parts import pack_list

FOREST = Induction(trees=24, attribute_share=0.25, smoothing=1.2)

_LEAST_SHARE = 0.03  # of a leaf's vote, for a result to be stored
_FEWER_TREES_FROM = 5000  # words, by when more trees no longer pay for their size
_STAGE = "Growing trees"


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
    """The accent of `entries`, where `sources` has how the plain model `base` says each word."""
    check_seed(seed)
    check_jobs(jobs)
    taught = ClassifiedList.of(entries)
    if trees is None:
        trees = FOREST.trees // (1 + (len(taught) > _FEWER_TREES_FROM))
    settings = replace(
        FOREST, trees=trees, attribute_share=FOREST.attribute_share if trees > 1 else 1
    )
    pairs = pairs_of(base, taught, sources, progress)
    if not pairs:
        raise InputError(
            "no entry aligns with how the model says its word: is this the model's language?"
        )
    vowels = vowels_among(pairs, base)
    examples = examples_of(pairs, base, vowels)
    spelling = spelling_of(examples, vowels, base)
    changes = changes_of(examples, spelling.sounds)

    unheard = sorted(set(map(tree_of, base.symbols.phones)) - examples.keys())
    for phone in unheard:
        chunk = stand_in(phone, spelling)
        examples[phone] = [Example(("",), chunk, "", 1)]
        spelling.sounds.setdefault(chunk[0], phone)
        vowels += chunk if phone in base.vowel_phones else ()
    examples |= narrowed(examples)
    for marker in (ON_VOWELS, ON_OTHERS):
        examples.setdefault(marker, [Example(("",), NO_MARK, "", 1)])

    roots, values, results, forests = _grow_all(examples, settings, seed, jobs, progress)
    accent = AccentMap(taught, roots, values, results, spelling, changes, unheard, forests)
    stored, arrays = accent.packed()
    words, aligned = len(set(taught.words)), len({pair.word for pair in pairs})
    header = {
        "accent": stored,
        "base": base.shipped_name,
        "seed": int(seed),
        "counts": {"entries": len(taught), "words": words, "unaligned": words - aligned},
    }
    if base.shipped_name is None:
        arrays["base"] = np.frombuffer(base.archive.data, np.uint8)
    return Model(write_archive(header, pack_list(taught) | arrays, WITH_ACCENT))


def _grow_all(
    examples: Mapping[str, list[Example]],
    settings: Induction,
    seed: int,
    jobs: int,
    progress: Progress,
) -> tuple[dict[str, list[int]], list[str], list[Phones], Forests]:
    """Every forest, laid end to end, with the values and results that they number."""
    values: dict[str, int] = {}
    results: dict[Phones, int] = {}
    tasks = []
    for name in sorted(examples):
        table, kinds = coded(examples[name], values)
        numbers = np.array([results.setdefault(kind, len(results)) for kind in kinds])
        tasks.append((name, table, numbers, settings, seed))
    roots: dict[str, list[int]] = {}
    parts, nodes, votes = [], 0, 0
    progress(_STAGE, 0, len(tasks))
    for name, trees in run_tasks(_grow, tasks, jobs):
        for tree in trees:
            leaf = tree.attributes == LEAF
            moved = tree.values + votes * leaf, tree.otherwise + np.where(leaf, votes, nodes)
            parts.append(tree._replace(values=moved[0], otherwise=moved[1]))
            roots.setdefault(name, []).append(nodes)
            nodes, votes = nodes + len(leaf), votes + len(tree.results)
        progress(_STAGE, len(roots), len(tasks))
    forests = Forests(*map(np.concatenate, zip(*parts, strict=True)))
    tests = forests.attributes != LEAF
    used, forests.values[tests] = np.unique(forests.values[tests], return_inverse=True)
    names = list(values)
    return roots, [names[value] for value in used], list(results), forests


def _grow(
    name: str, examples: Examples, results: np.ndarray, settings: Induction, seed: int
) -> tuple[str, list[Forests]]:
    """The trees of one phone or marker. Their seed follows from it, so they can grow anywhere."""
    if len(results) == 1:
        settings = replace(settings, trees=1)
    trees = []
    for induced in induce(examples, screen(examples), settings, (seed, zlib.crc32(name.encode()))):
        nodes, leaf = induced.tree, induced.tree["attribute"] == LEAF
        kept = (induced.probabilities >= _LEAST_SHARE) & leaf[:, None]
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
