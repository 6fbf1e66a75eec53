"""The unpruned trees that an export starts from, and the examples that reach each leaf."""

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

StressVotes = tuple[tuple[int, int], ...]  # (offset from the key syllable, share of the votes)


class Decisions(NamedTuple):
    """Every decision of every aligned entry, assuming that the earlier decisions were right.

    Each field is an array with one item for each decision.
    """

    entries: np.ndarray  # the index of the entry in the dictionary
    numbers_in_word: np.ndarray  # 0 for the stress, then 1, 2... for the units from the right
    trees: np.ndarray  # the tree that decides
    leaves_reached: np.ndarray
    results: np.ndarray  # the right result
    fixes: np.ndarray  # the right result as `Fixes` encodes it, which differs for the stress


@dataclass(frozen=True, eq=False)
class FullTrees:
    """A model's trees, end to end in `nodes`. Tree 0 places the stress; each unit's follows."""

    symbols: Symbols
    classified: ClassifiedList
    english: bool
    nodes: np.ndarray
    roots: np.ndarray
    labels: np.ndarray  # each leaf's result; in the stress tree, an index into `ballots`
    ballots: list[StressVotes]  # starts with a unanimous vote for each result of the stress rule
    decisions: Decisions


def full_trees_of(model: Model, jobs: int, progress: Progress) -> FullTrees:
    """Get one tree for each kind of decision, and run the trees over the model's dictionary."""
    if not model.symbols.letters:
        raise ModelError(f"{model.archive.name} has no rules yet; `utter learn` makes them")
    symbols, rules, corpus = _single_trees(model, jobs, progress)
    progress("Trying the rules on the dictionary", 0, 1)
    stress, units = rules.stress, rules.leftward
    ballots: dict[StressVotes, int] = {
        ((offset, 1),): n for n, offset in enumerate(symbols.stress_offsets)
    }
    labels = [
        ballots.setdefault(_stress_votes(votes, symbols), len(ballots)) if votes else 0
        for votes in _votes(stress)
    ]
    # Of equal shares, the decoder takes the first result.
    labels += [
        min(votes, key=lambda vote: (-vote[1], vote[0]))[0] if votes else 0
        for votes in _votes(units)
    ]
    nodes = np.concatenate([stress.nodes, units.nodes], dtype=units.nodes.dtype)
    nodes["otherwise"][len(stress.nodes) :] += len(stress.nodes)
    roots = np.array([0, *(units.roots[:, 0] + len(stress.nodes))])
    decisions = _decisions(model.classified, symbols, corpus, nodes, roots)
    progress("Trying the rules on the dictionary", 1, 1)
    return FullTrees(
        symbols, model.classified, model.english, nodes, roots, np.array(labels), list(ballots),
        decisions,
    )  # fmt: skip


def _single_trees(model: Model, jobs: int, progress: Progress) -> tuple[Symbols, Rules, Corpus]:
    """The model's trees, or for a forest, single trees learned from the same dictionary."""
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
    """The (result, share) votes of each node, which are empty for a test."""
    votes = rule.votes.tolist()
    for attribute, first, last in rule.nodes[["attribute", "value", "otherwise"]].tolist():
        yield votes[first:last] if attribute == LEAF else []


def _stress_votes(votes: list[tuple[int, int]], symbols: Symbols) -> StressVotes:
    """Keep all of a leaf's votes, since offsets that land on one syllable pool their shares.

    An absolute majority wins in any case, so it is kept alone.
    """
    ballot = tuple((symbols.stress_offsets[result], share) for result, share in votes)
    (top_offset, top_share), *others = ballot
    if top_share > sum(share for _, share in others):
        return ((top_offset, 1),)
    return ballot


def _decisions(
    classified: ClassifiedList,
    symbols: Symbols,
    corpus: Corpus,
    nodes: np.ndarray,
    roots: np.ndarray,
) -> Decisions:
    def walk_trees(step: int, trees: np.ndarray, part: slice) -> tuple[np.ndarray, ...]:
        """Each example's entry, leaf reached, right result and key syllable, as four arrays.

        `trees` has the roots of the trees, and `part` is the range of their nodes.
        """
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
        leaves_reached = [
            leaves(renumbered, rows.attributes.T[:, start:end], root)
            for root, start, end in zip(trees, rows.firsts, rows.firsts[1:], strict=False)
        ]
        key = rows.attributes[:, places[Attribute.KEY_NUMBER]].copy()
        return rows.entries, np.concatenate(leaves_reached), rows.results, key

    entries, leaves_reached, offsets, key = walk_trees(STRESS_RULE, roots[:1], slice(roots[1]))
    numbers = {offset: number for number, offset in enumerate(symbols.stress_offsets)}
    results = np.array([numbers.get(offset, len(numbers)) for offset in offsets.tolist()])
    fixes = np.where(offsets == NO_STRESS, 0, key + offsets + 1)
    zeros = np.zeros_like(entries)
    stress = Decisions(entries, zeros, zeros, leaves_reached, results, fixes)

    entries, leaves_reached, results, _ = walk_trees(-1, roots[1:], slice(roots[1], None))
    units = np.searchsorted(symbols.tables.first_outcomes, corpus.outcomes, "right") - 1
    by_unit = np.argsort(units, kind="stable")  # the order of the examples
    numbers_in_word = starts_from(corpus.counts)[entries + 1] - by_unit
    clusters = Decisions(
        entries, numbers_in_word, units[by_unit] + 1, leaves_reached, results, results
    )
    joined = Decisions(*(np.concatenate(pair) for pair in zip(stress, clusters, strict=True)))
    order = np.lexsort((joined.numbers_in_word, joined.entries))
    return Decisions(*(column[order] for column in joined))
