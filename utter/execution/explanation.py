"""Why the rules say a word as they do.

`decisions` gives the trees' tests and votes, with the training words behind them. `contest` shows
why the best pronunciation beat the runner-up when the beam was rescored.
"""

import operator
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from utter.core.kernels import may_run_uncompiled
from utter.core.records import Phones
from utter.execution.training_examples import TrainingExamples, UnitExamples
from utter.execution.word_analysis import rows_of
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS, NOT_EQUAL, OPPOSITE_SIGNS, SIGNS
from utter.rules.attributes.catalogue import NAMES, NO_STRESS, RELATIVES, pos_number
from utter.rules.attributes.classes import UNKNOWN
from utter.rules.attributes.extractor import add_history
from utter.rules.attributes.labels import chunk_text, stress_text, value_text
from utter.rules.attributes.neighbours import ENTRY, OUTCOME, neighbour_features
from utter.rules.attributes.relatives import NO_ENTRY, find_relatives
from utter.rules.beam.branches import has_classes
from utter.rules.beam.nbest import FEATURE_NAMES
from utter.rules.beam.queries import Query
from utter.rules.beam.scorecard import (
    DIRECTIONS,
    NO_COLUMN,
    POINTS,
    SAME,
    SAME_BUT_STRESS,
    feature_keys,
    sum_weights,
)
from utter.rules.beam.votes import WHOLE_VOTE, Rule
from utter.rules.model import Model

_WORDS_SHOWN = 5
_TESTS_SHOWN = 4
_CUES_SHOWN = 4
_EXAMPLES_SEARCHED = 50  # for the distinct words that are shown
_LEAST_SHARE = 0.02  # smaller votes, and tests that add less to a result's share, are not shown
_LETTER_SECONDS = 3e-3  # the time to find a letter's cues without compiled code
_LEFTWARD = -1  # the direction of the cluster rule that is explained
_COMPARISONS = {EQUAL: operator.eq, NOT_EQUAL: operator.ne, LESS: operator.lt, GREATER: operator.gt}


class Decision(NamedTuple):
    """One application of a rule."""

    subject: str  # "stress", or the letters of a unit
    result: str
    votes: dict[str, float]  # each result's share of the votes, largest first
    paths: list[list[str]]  # the tests on the way through each tree
    mattered: list[str]  # the tests that most raised the result's share, over all the trees
    words: list[str]  # training words with this result that reach the same leaf in the most trees


class Dispute(NamedTuple):
    """A letter that the answer and its rival pronounce differently."""

    letter: str
    result: str  # its phones in the answer
    rival: str  # its phones in the rival
    cues: dict[str, float]  # the strongest scorecard features: points for `result` less `rival`


class Contest(NamedTuple):
    """The rules' answer against the runner-up."""

    rival: Phones
    probability: float  # the rival's
    judges: dict[str, float]  # what each rescoring model adds to the log odds against the rival
    disputes: list[Dispute]


class PathTest(NamedTuple):
    """One test on the path from a tree's root to a leaf."""

    attribute: int
    comparison: int  # EQUAL, NOT_EQUAL, LESS or GREATER
    value: int
    passed: bool
    next_node: int


def decisions(model: Model, word: str, pos: str | None = None) -> list[Decision]:
    """The stress rule's decision for a headword with a known letter, then each unit's."""
    symbols, (_, corpus, decoder) = model.symbols, model.contents
    query = Query(model.spell(word)[0], pos_number(pos))
    guess = decoder.guess([query])[0][0]
    shape, rows = rows_of(model, query)
    with may_run_uncompiled(0):
        outcomes = np.array(guess.outcomes, np.int32)
        add_history(rows, outcomes, guess.stressed, _LEFTWARD, shape, symbols.tables)

    training = TrainingExamples(model.classified, symbols, corpus)
    # The stress rule's results are offsets from the key syllable, numbered as in `offsets`.
    offsets = list(symbols.stress_offsets)
    offset = NO_STRESS if guess.stressed == NO_STRESS else guess.stressed - shape.key
    nearest = min(range(len(offsets)), key=lambda result: abs(offsets[result] - offset))
    examples = training.of_stress_rule(query.pos if has_classes(decoder.rules.stress) else UNKNOWN)
    numbered = np.argsort(offsets)[np.searchsorted(sorted(offsets), examples.results)]
    trees = _UnitTrees(model, decoder.rules.stress, 0, examples._replace(results=numbered))
    found = [trees.decide("stress", rows[0], nearest, list(map(stress_text, offsets)))]

    for row, unit, outcome in zip(rows, shape.units, guess.outcomes, strict=True):
        names = [chunk_text(symbols, chunk) for chunk in symbols.unit_chunks[unit]]
        trees = _UnitTrees(model, decoder.rules.leftward, unit, training.of_unit(unit))
        result = outcome - symbols.tables.first_outcomes[unit]
        found.append(trees.decide(symbols.units[unit], row, result, names))
    return found


def relatives(model: Model, word: str) -> dict[str, str]:
    """The similar training words that a headword's attributes come from, by kind of relative."""
    letters = model.symbols.number([model.spell(word)[0]])[0]
    lexicon = model.contents.decoder.lexicon
    with may_run_uncompiled(0):
        entries = [each for step in (1, -1) for each in find_relatives(letters, lexicon, step)[::2]]
    pairs = zip(RELATIVES, entries, strict=True)
    return {kind: model.training_list.words[entry] for kind, entry in pairs if entry != NO_ENTRY}


def decision_path(rule: Rule, node: int, row: np.ndarray) -> Iterator[PathTest]:
    """The tests that a row of attributes meets from `node` to its leaf."""
    while rule.nodes[node]["attribute"] != LEAF:
        value, otherwise, attribute, comparison = rule.nodes[node].item()
        passed = _COMPARISONS[comparison](row[attribute], value)
        node = node + 1 if passed else otherwise
        yield PathTest(attribute, comparison, value, passed, node)


def contest(model: Model, word: str, pos: str | None = None) -> Contest | None:
    """Compare the two best pronunciations of a headword with a known letter, if there are two."""
    decoder = model.contents.decoder
    query = Query(model.spell(word)[0], pos_number(pos))
    beams = decoder.beams([query])
    if len(beams.ranked) < 2:
        return None
    best, second = beams.ranked[:2]
    weights = decoder.weights_for([query])
    leads = (beams.features[best] - beams.features[second])[: len(weights)] * weights
    judges = {name: lead for name, lead in zip(FEATURE_NAMES, leads.tolist(), strict=False) if lead}
    outcomes = beams.outcomes[beams.starts[best] : beams.starts[best + 1]]
    rival = beams.outcomes[beams.starts[second] : beams.starts[second + 1]]
    disputes = []
    if len(decoder.scorecard.templates):
        for place in np.flatnonzero(outcomes != rival).tolist():
            disputes.append(_dispute(model, query, outcomes, place, rival[place]))
    probability = float(beams.coverages[0] * beams.shares[1])
    return Contest(decoder.phones_of(rival.tolist()), probability, judges, disputes)


def cue_points(
    model: Model, query: Query, outcomes: np.ndarray, place: int, rival: int
) -> Counter[str]:
    """Each scorecard feature's points for the outcome at `place`, less its points for `rival`.

    The points of the leftward and the rightward scorecard are added together.
    """
    symbols, decoder = model.symbols, model.contents.decoder
    card, tables = decoder.scorecard, symbols.tables
    letters = symbols.number([query.spelling])[0]
    first, last = tables.first_outcomes[letters[place] - 1 : letters[place] + 1]
    shape, rows = rows_of(model, query)
    here = slice(place, place + 1)
    chosen = outcomes[place]
    points: Counter[str] = Counter()

    # Features that are combinations of attributes.
    for side in range(DIRECTIONS):
        direction = 2 * side - 1
        add_history(rows, outcomes, NO_STRESS, direction, shape, tables)
        keys = feature_keys(card.templates, 0, len(card.templates), letters[here], rows[here])
        awarded = sum_weights(card, keys.reshape(-1, 1), last - first)[:, side::DIRECTIONS]
        for kind in (*range(card.template_ends[0]), *range(*card.template_ends[side : side + 2])):
            columns = card.templates[kind][card.templates[kind] != NO_COLUMN]
            tests = (f"{NAMES[at]} = {value_text(symbols, at, rows[place, at])}" for at in columns)
            lead = awarded[kind, chosen - first] - awarded[kind, rival - first]
            points[" and ".join(tests) or "the letter alone"] += int(lead)

    # Features that say how a similar training word pronounces the same letter.
    keys, similar = neighbour_features(letters, np.arange(len(letters)) == place, decoder.lexicon)
    weights = sum_weights(card, keys, 2)[:, :-1].reshape(-1, 2, DIRECTIONS).sum(axis=2).tolist()
    for theirs, entry, weight in zip(similar[:, OUTCOME], similar[:, ENTRY], weights, strict=True):
        phones = chunk_text(symbols, tables.outcome_chunks[theirs])
        name = f"{model.training_list.words[entry]} has {phones}"
        for sign, outcome in ((1, chosen), (-1, rival)):
            if theirs == outcome:
                points[name] += sign * int(weight[SAME])
            if card.stressless_results[theirs] == card.stressless_results[outcome]:
                points[name] += sign * int(weight[SAME_BUT_STRESS])
    return points


def _dispute(model: Model, query: Query, outcomes: np.ndarray, place: int, rival: int) -> Dispute:
    with may_run_uncompiled(_LETTER_SECONDS):
        points = cue_points(model, query, outcomes, place, rival)
    strongest = sorted(points, key=lambda cue: -abs(points[cue]))[:_CUES_SHOWN]
    cues = {cue: points[cue] / POINTS for cue in strongest if points[cue]}
    chunks = model.symbols.tables.outcome_chunks[[outcomes[place], rival]]
    result, other = (chunk_text(model.symbols, chunk) for chunk in chunks)
    return Dispute(query.spelling[place], result, other, cues)


def _most_important(gains: dict[str, float]) -> list[str]:
    """The tests with the largest gains. "a != 2" is left out where "a = 1" already implies it."""
    tests = [test for test in sorted(gains, key=gains.__getitem__) if gains[test] > _LEAST_SHARE]
    fixed = {test.split()[0] for test in tests if test.split()[1] == "="}
    informative = [test for test in tests if test.split()[1] == "=" or test.split()[0] not in fixed]
    return informative[::-1][:_TESTS_SHOWN]


class _UnitTrees:
    """The trees of one unit (a letter or a cluster), and their training examples."""

    def __init__(self, model: Model, rule: Rule, unit: int, examples: UnitExamples) -> None:
        self.model, self.rule = model, rule
        self.roots = rule.roots[unit].tolist()
        self.results, self.entries, self.values = examples

    def decide(self, subject: str, row: np.ndarray, result: int, names: Sequence[str]) -> Decision:
        """Explain `result` for a row of attributes. `names` words each of the unit's results."""
        votes: Counter[str] = Counter()
        # How much each test raises the share of examples with this result, averaged over trees.
        gains: defaultdict[str, float] = defaultdict(float)
        paths = []
        agreeing = self.results == result
        shared_leaves = np.zeros(len(self.results), int)  # counted only for agreeing examples
        for root in self.roots:
            leaf = root
            reaching = np.arange(len(agreeing))
            path = []
            share = agreeing.sum() / max(len(agreeing), 1)
            for step in self._walk(root, row):
                test, leaf, reaching = step
                new_share = agreeing[reaching].sum() / max(len(reaching), 1)
                gains[test] += (new_share - share) / len(self.roots)
                share = new_share
                path.append(test)
            paths.append(path)
            shared_leaves[reaching] += agreeing[reaching]
            node = self.rule.nodes[leaf]
            for chosen, vote in self.rule.votes[node["value"] : node["otherwise"]].tolist():
                votes[names[chosen]] += vote
        shares = {name: vote / WHOLE_VOTE / len(paths) for name, vote in votes.most_common()}
        closest = np.argsort(-shared_leaves, kind="stable")[: np.count_nonzero(shared_leaves)]
        entries = self.entries[closest[:_EXAMPLES_SEARCHED]]
        words = dict.fromkeys(self.model.classified.words[entry] for entry in entries)
        return Decision(
            subject,
            names[result],
            {name: share for name, share in shares.items() if share >= _LEAST_SHARE},
            paths,
            _most_important(gains),
            list(words)[:_WORDS_SHOWN],
        )

    def _walk(self, root: int, row: np.ndarray) -> Iterator[tuple[str, int, np.ndarray]]:
        """Each test in words, the node that it leads to, and the examples that reach that node."""
        reaching = np.arange(len(self.results))
        for attribute, comparison, value, passed, node in decision_path(self.rule, root, row):
            passing = _COMPARISONS[comparison](self.values(attribute, reaching), value)
            reaching = reaching[passing == passed]
            signs = SIGNS if passed else OPPOSITE_SIGNS
            worded = value_text(self.model.symbols, attribute, value)
            yield f"{NAMES[attribute]} {signs[comparison]} {worded}", node, reaching
