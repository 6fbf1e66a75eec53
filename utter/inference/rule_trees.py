"""Fits the stress rule and the cluster rule. The trees of each unit are an independent task."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.induction.examples import encode, screen
from utter.induction.settings import InductionSettings
from utter.induction.windows import induce
from utter.inference.scorecard import fit_scorecard
from utter.rules.attributes.catalogue import FIRST_RELATIVE
from utter.rules.attributes.classes import classes_of
from utter.rules.attributes.symbols import Symbols
from utter.rules.beam.branches import by_class
from utter.rules.beam.scorecard import Scorecard
from utter.rules.beam.search import Rules
from utter.rules.beam.votes import Rule, as_rule, join, no_rule
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import STRESS_RULE, Corpus, RuleExamples, examples_of
from utter.rules.presets import Preset
from utter.rules.storage import no_scorecard

# With fewer examples of a part of speech, its own trees are worse than the trees of all words.
_MIN_CLASS_EXAMPLES = 2000
# The stress rule has one unit, so its tasks are numbered by the words that they learn from.
_ALL_WORDS, _VERBS, _OTHER_WORDS = range(3)


class _UnitExamples(NamedTuple):
    attributes: np.ndarray  # (examples, attributes)
    results: np.ndarray
    weights: np.ndarray


def fit_rules(
    classified: ClassifiedList,
    symbols: Symbols,
    preset: Preset,
    seed: int,
    jobs: int,
    progress: Progress,
    corpus: Corpus,
    stage: str,
    *,
    classes: bool = False,
    supplement: int = 0,
    with_scorecard: bool = True,
) -> tuple[Symbols, Rules, Scorecard, Counter[str]]:
    """`grow_rules`, together with a scorecard that is trained on the same corpus."""
    symbols, rules, counts = grow_rules(
        classified, symbols, preset, seed, jobs, progress, corpus, stage, classes, supplement
    )
    if with_scorecard:
        scorecard = fit_scorecard(classified, symbols, corpus, preset, seed, jobs, progress)
    else:
        scorecard = no_scorecard(symbols)
    return symbols, rules, scorecard, counts


def grow_rules(
    classified: ClassifiedList,
    symbols: Symbols,
    preset: Preset,
    seed: int,
    jobs: int,
    progress: Progress,
    corpus: Corpus,
    stage: str,
    classes: bool = False,
    supplement: int = 0,
) -> tuple[Symbols, Rules, Counter[str]]:
    """Grow the trees, reporting progress under the name `stage`.

    Returns `symbols` with the stress rule's results added, the rules, and for each rule the counts
    of examples, of outvoted examples and of failures. With `classes`, a large enough English list
    gets separate stress trees for verbs and for other words. `supplement` is the number of entries
    at the list's end that are a supplement's.
    """
    steps = (STRESS_RULE, -1, 1) if preset.rescored else (STRESS_RULE, -1)
    total = int(np.count_nonzero(corpus.counts)) + (len(steps) - 1) * len(corpus.outcomes)
    offsets: list[int] = []

    def tasks() -> Iterator[tuple[Any, ...]]:
        for step in steps:
            columns = preset.columns(stress=step == STRESS_RULE)
            if step == 1:  # rescoring helps more if these trees do not use the same relatives
                columns = [column for column in columns if column < FIRST_RELATIVE]
            rows = examples_of(classified, symbols, corpus, step, columns)
            if step == STRESS_RULE:
                rows = _number_offsets(rows, offsets)
            for unit in np.argsort(-np.diff(rows.firsts), kind="stable").tolist():  # longest first
                part = slice(rows.firsts[unit], rows.firsts[unit + 1])
                weights = classified.weights[rows.entries[part]]
                examples = _UnitExamples(rows.attributes[part], rows.results[part], weights)
                yield (step, unit), examples, np.array(columns), preset.induction, seed
            if step == STRESS_RULE and classes:
                branches = _by_class(classified, rows, offsets, supplement)
                for branch, examples in enumerate(branches, _VERBS):
                    yield (step, branch), examples, np.array(columns), preset.induction, seed

    grown: dict[tuple[int, int], Rule] = {}
    counts: Counter[str] = Counter()
    done = 0
    progress(stage, done, total)
    for (step, unit), rule, tally in run_tasks(_grow_unit, tasks(), jobs):
        grown[step, unit] = rule
        if step == STRESS_RULE and unit != _ALL_WORDS:
            continue
        done += tally["examples"]
        progress(stage, done, total)
        if step != 1:
            kind = "stress" if step == STRESS_RULE else "cluster"
            counts.update({f"{kind}_{name}": count for name, count in tally.items()})

    def cluster_rule(step: int) -> Rule:
        if step not in steps:
            return no_rule()
        units = len(symbols.units)
        return join([grown.pop((step, unit)) for unit in range(units)], units)

    stress = grown[STRESS_RULE, _ALL_WORDS]
    if (STRESS_RULE, _VERBS) in grown:
        stress = by_class(stress, grown[STRESS_RULE, _VERBS], grown[STRESS_RULE, _OTHER_WORDS])
    rules = Rules(stress, cluster_rule(-1), cluster_rule(1))
    return replace(symbols, stress_offsets=offsets), rules, counts


def _by_class(
    classified: ClassifiedList, rows: RuleExamples, offsets: list[int], supplement: int
) -> Iterator[_UnitExamples]:
    """The stress rule's examples of verbs and then of other words, if both are numerous enough."""
    words = [classified.words[entry] for entry in rows.entries]
    weights = classified.weights[rows.entries]
    stresses = np.array(offsets)[rows.results]
    # The list of verbs does not cover a supplement, so only the class of its names is known.
    has_class = (rows.entries < len(classified) - supplement) | (weights > 1)
    masks = [
        mask & has_class
        for mask in classes_of(words, stresses, classified.pos[rows.entries], weights)
    ]
    if min(map(np.count_nonzero, masks)) >= _MIN_CLASS_EXAMPLES:
        for mask in masks:
            yield _UnitExamples(rows.attributes[mask], rows.results[mask], weights[mask])


def _number_offsets(rows: RuleExamples, offsets: list[int]) -> RuleExamples:
    """Append the stress rule's results to `offsets`, commonest first, and renumber the rows."""
    values, results, counts = np.unique(rows.results, return_inverse=True, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    offsets += values[order].tolist()
    return rows._replace(results=np.argsort(order)[results])


def _grow_unit(
    task: tuple[int, int],
    unit_examples: _UnitExamples,
    columns: np.ndarray,
    settings: InductionSettings,
    seed: int,
) -> tuple[tuple[int, int], Rule, dict[str, int]]:
    """Grow the trees for `task`, which is (step, unit), and count their errors.

    The seed depends on the task, so any worker gives the same trees.
    """
    attributes, results, weights = unit_examples
    tally = {"examples": len(results), "outvoted": 0, "failures": 0}
    if not len(results):  # a single leaf, with the commonest result
        attributes, results, weights = np.zeros((1, len(columns)), int), np.zeros(1), np.ones(1)
    examples = encode(attributes, results, weights)
    screening = screen(examples)
    step, unit = task
    trees = []
    failed = np.zeros(len(results), int)
    for induced in induce(examples, screening, settings, (seed, step + 1, unit)):
        failed += induced.failures(results)
        trees.append(as_rule(induced.tree, induced.probabilities, columns))
    tally["outvoted"] = int(screening.outvoted.sum())
    tally["failures"] = int(np.sum(2 * failed > len(trees)))
    return task, join(trees, 1), tally
