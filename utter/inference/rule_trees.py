"""Inducing the stress rule and the cluster rule, whose trees are independent tasks."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.induction.examples import encode, screen
from utter.induction.settings import Induction
from utter.induction.windows import induce
from utter.rules.attributes.catalogue import FIRST_RELATIVE
from utter.rules.attributes.classes import classes_of
from utter.rules.attributes.symbols import Symbols
from utter.rules.beam.branches import by_class
from utter.rules.beam.search import Rules
from utter.rules.beam.votes import Rule, as_rule, join, no_rule
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import STRESS_RULE, Corpus, RuleExamples, examples_of
from utter.rules.presets import Preset

_FEWEST_OF_A_CLASS = 2000  # with fewer, trees of its own know less than the trees of all words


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
) -> tuple[Symbols, Rules, Counter[str]]:
    """The rules, the symbols with the stress rule's results, and counts of what they fail.

    With `classes`, a large enough list of English gets stress trees for verbs and for others.
    """
    steps = (STRESS_RULE, -1, 1) if preset.rescored else (STRESS_RULE, -1)
    total = int(np.count_nonzero(corpus.counts)) + (len(steps) - 1) * len(corpus.outcomes)
    offsets: list[int] = []

    def tasks() -> Iterator[tuple[Any, ...]]:
        for step in steps:
            columns = preset.columns(stress=step == STRESS_RULE)
            if step == 1:  # a second opinion is worth more if it does not lean on the same words
                columns = [column for column in columns if column < FIRST_RELATIVE]
            rows = examples_of(classified, symbols, corpus, step, columns)
            if step == STRESS_RULE:
                rows = _number_offsets(rows, offsets)
            for unit in np.argsort(-np.diff(rows.firsts), kind="stable").tolist():  # longest first
                part = slice(rows.firsts[unit], rows.firsts[unit + 1])
                weights = classified.weights[rows.entries[part]]
                examples = rows.attributes[part], rows.results[part], weights
                yield (step, unit), *examples, np.array(columns), preset.induction, seed
            if step == STRESS_RULE and classes:
                for branch, examples in enumerate(_by_class(classified, rows, offsets), 1):
                    yield (step, branch), *examples, np.array(columns), preset.induction, seed

    grown: dict[tuple[int, int], Rule] = {}
    counts: Counter[str] = Counter()
    done = 0
    progress(stage, done, total)
    for (step, unit), rule, tally in run_tasks(_grow_unit, tasks(), jobs):
        grown[step, unit] = rule
        if step == STRESS_RULE and unit:
            continue
        done += tally["examples"]
        progress(stage, done, total)
        if step != 1:
            kind = "stress" if step == STRESS_RULE else "cluster"
            counts.update({f"{kind}_{name}": count for name, count in tally.items()})

    def cluster_rule(step: int) -> Rule:
        units = range(len(symbols.units))
        return (
            join([grown.pop((step, u)) for u in units], len(units)) if step in steps else no_rule()
        )

    stress = grown[STRESS_RULE, 0]
    if (STRESS_RULE, 1) in grown:
        stress = by_class(stress, grown[STRESS_RULE, 1], grown[STRESS_RULE, 2])
    rules = Rules(stress, cluster_rule(-1), cluster_rule(1))
    return replace(symbols, stress_offsets=offsets), rules, counts


def _by_class(
    classified: ClassifiedList, rows: RuleExamples, offsets: list[int]
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The stress rule's examples of verbs, then of other words; nothing if verbs are few."""
    words, weights = [classified.words[at] for at in rows.entries], classified.weights[rows.entries]
    stresses = np.array(offsets)[rows.results]
    chosen = classes_of(words, stresses, classified.pos[rows.entries], weights)
    if min(map(np.count_nonzero, chosen)) >= _FEWEST_OF_A_CLASS:
        yield from ((rows.attributes[each], rows.results[each], weights[each]) for each in chosen)


def _number_offsets(rows: RuleExamples, offsets: list[int]) -> RuleExamples:
    """List the stress rule's results in `offsets`, commonest first, and number them so."""
    values, results, counts = np.unique(rows.results, return_inverse=True, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    offsets += values[order].tolist()
    return rows._replace(results=np.argsort(order)[results])


def _grow_unit(
    task: tuple[int, int],
    attributes: np.ndarray,
    results: np.ndarray,
    weights: np.ndarray,
    columns: np.ndarray,
    settings: Induction,
    seed: int,
) -> tuple[tuple[int, int], Rule, dict[str, int]]:
    """The trees of one unit. Their seed follows from the task, so it can run anywhere."""
    tally = {"examples": len(results), "outvoted": 0, "failures": 0}
    if not len(results):  # a single leaf, with the commonest result
        attributes, results, weights = np.zeros((1, len(columns)), int), np.zeros(1), np.ones(1)
    examples = encode(attributes, results, weights)
    screening = screen(examples)
    step, unit = task
    trees, failed = [], np.zeros(len(results), int)
    for induced in induce(examples, screening, settings, (seed, step + 1, unit)):
        failed += induced.failures(results)
        trees.append(as_rule(induced.tree, induced.probabilities, columns))
    tally["outvoted"] = int(screening.outvoted.sum())
    tally["failures"] = int(np.sum(2 * failed > len(trees)))
    return task, join(trees, 1), tally
