"""What an export starts from: one tree for each decision, and the examples that reach each leaf."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from utter.core.errors import ModelError
from utter.core.progress import Progress
from utter.files.paths import shipped
from utter.induction.tree import LEAF, leaves
from utter.inference.rule_trees import grow_rules
from utter.rules.attributes.catalogue import NO_STRESS, WIDTH, Attribute
from utter.rules.attributes.symbols import Symbols, starts_from
from utter.rules.beam.branches import without_classes
from utter.rules.beam.search import Rules
from utter.rules.beam.votes import Rule
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import STRESS_RULE, Corpus, examples_of
from utter.rules.model import SUFFIX, Model
from utter.rules.presets import TREE

Ballot = tuple[tuple[int, int], ...]  # offsets from the key syllable, each with its share


class Decisions(NamedTuple):
    """Every decision of every aligned entry, given that the earlier ones were right."""

    entries: np.ndarray
    turns: np.ndarray  # as in Fixes
    trees: np.ndarray
    reached: np.ndarray  # the leaf
    results: np.ndarray  # the right one
    fixes: np.ndarray  # the same, as in Fixes


@dataclass(frozen=True, eq=False)
class Source:
    """Tree 0 is the stress rule, and the units' follow. They lie end to end in `nodes`."""

    symbols: Symbols
    classified: ClassifiedList
    english: bool
    nodes: np.ndarray
    roots: np.ndarray
    labels: np.ndarray  # the model's own result at each leaf; for stress, a ballot
    ballots: list[Ballot]  # first one for each of the stress rule's results alone
    decisions: Decisions


def source_of(model: Model, jobs: int, progress: Progress) -> Source:
    if not model.symbols.letters:
        raise ModelError(f"{model.archive.name} has no rules yet; `utter learn` makes them")
    symbols, rules, corpus = _single_trees(model, jobs, progress)
    progress("Trying the rules on the dictionary", 0, 1)
    stress, units = rules.stress, rules.leftward
    ballots: dict[Ballot, int] = {
        ((offset, 1),): n for n, offset in enumerate(symbols.stress_offsets)
    }
    labels = [
        ballots.setdefault(_ballot(votes, symbols), len(ballots)) if votes else 0
        for votes in _votes(stress)
    ]
    # Of equal shares, the decoder takes the first result.
    labels += [
        min(votes, key=lambda v: (-v[1], v[0]))[0] if votes else 0 for votes in _votes(units)
    ]
    nodes = np.concatenate([stress.nodes, units.nodes], dtype=units.nodes.dtype)
    nodes["otherwise"][len(stress.nodes) :] += len(stress.nodes)
    roots = np.array([0, *(units.roots[:, 0] + len(stress.nodes))])
    decisions = _decisions(model.classified, symbols, corpus, nodes, roots)
    progress("Trying the rules on the dictionary", 1, 1)
    return Source(
        symbols, model.classified, model.english, nodes, roots, np.array(labels), list(ballots),
        decisions,
    )  # fmt: skip


def _single_trees(model: Model, jobs: int, progress: Progress) -> tuple[Symbols, Rules, Corpus]:
    """A forest gives way to one tree, learned from the same list."""
    if model.archive.name == str(shipped("models") / f"forest{SUFFIX}"):
        model = Model.load(shipped("models") / f"tree{SUFFIX}")
    preset, corpus = model.preset, model.contents.corpus
    corpus = corpus._replace(by_start=corpus.by_start[:0], by_end=corpus.by_end[:0])
    if preset.induction.trees == 1 and not preset.uses_relatives:
        rules = model.contents.decoder.rules  # an export is never told a word's class
        return model.symbols, rules._replace(stress=without_classes(rules.stress)), corpus
    single = replace(TREE, whole_clusters=preset.whole_clusters)
    symbols, rules, _ = grow_rules(
        model.classified, model.symbols, single, 0, jobs, progress, corpus, "Growing one tree"
    )
    return symbols, rules, corpus


def _votes(rule: Rule) -> Iterator[list[tuple[int, int]]]:
    """The results and shares of each node; none for a test."""
    votes = rule.votes.tolist()
    for attribute, first, last in rule.nodes[["attribute", "value", "otherwise"]].tolist():
        yield votes[first:last] if attribute == LEAF else []


def _ballot(votes: list[tuple[int, int]], symbols: Symbols) -> Ballot:
    """Offsets that fall on one syllable pool their shares, unless one wins in any case."""
    ballot = tuple((symbols.stress_offsets[result], share) for result, share in votes)
    if ballot[0][1] > sum(share for _, share in ballot[1:]):
        return ((ballot[0][0], 1),)
    return ballot


def _decisions(
    classified: ClassifiedList,
    symbols: Symbols,
    corpus: Corpus,
    nodes: np.ndarray,
    roots: np.ndarray,
) -> Decisions:
    def follow(step: int, trees: np.ndarray, part: slice) -> tuple[np.ndarray, ...]:
        tested = nodes["attribute"][part]
        columns = np.union1d(
            tested[tested != LEAF], [Attribute.KEY_NUMBER, Attribute.PART_OF_SPEECH]
        )
        rows = examples_of(classified, symbols, corpus, step, columns.tolist())
        rows.attributes[:, columns == Attribute.PART_OF_SPEECH] = 0  # an export is never told it
        places = np.full(WIDTH + 1, LEAF)  # the last is for LEAF itself
        places[columns] = np.arange(len(columns))
        renumbered = nodes.copy()
        renumbered["attribute"] = places[nodes["attribute"]]
        reached = [
            leaves(renumbered, rows.attributes.T[:, start:end], root)
            for root, start, end in zip(trees, rows.firsts, rows.firsts[1:], strict=False)
        ]
        key = rows.attributes[:, places[Attribute.KEY_NUMBER]].copy()
        return rows.entries, np.concatenate(reached), rows.results, key

    entries, reached, offsets, key = follow(STRESS_RULE, roots[:1], slice(roots[1]))
    numbers = {offset: number for number, offset in enumerate(symbols.stress_offsets)}
    results = np.array([numbers.get(offset, len(numbers)) for offset in offsets.tolist()])
    fixes, zeros = np.where(offsets == NO_STRESS, 0, key + offsets + 1), np.zeros_like(entries)
    stress = Decisions(entries, zeros, zeros, reached, results, fixes)

    entries, reached, results, _ = follow(-1, roots[1:], slice(roots[1], None))
    units = np.searchsorted(symbols.tables.first_outcomes, corpus.outcomes, "right") - 1
    by_unit = np.argsort(units, kind="stable")  # the order of the examples
    turns = starts_from(corpus.counts)[entries + 1] - by_unit
    clusters = Decisions(entries, turns, units[by_unit] + 1, reached, results, results)
    both = [np.concatenate(pair) for pair in zip(stress, clusters, strict=True)]
    order = np.lexsort((both[1], both[0]))
    return Decisions(*(column[order] for column in both))
