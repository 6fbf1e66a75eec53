"""Why the rules say a word as they do: the votes, the tests and the training words behind them."""

import operator
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from utter.core.kernels import may_run_uncompiled
from utter.core.records import Phones
from utter.execution.word_analysis import rows_of
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS, NOT_EQUAL, OPPOSITE_SIGNS, SIGNS
from utter.rules.attributes.catalogue import NAMES, NO_STRESS, RELATIVES, Attribute, pos_number
from utter.rules.attributes.classes import VERB, classes_of
from utter.rules.attributes.extractor import add_history
from utter.rules.attributes.family import ENTRY, SAID, witnesses
from utter.rules.attributes.labels import word_chunk, word_stress, word_value
from utter.rules.attributes.relatives import NOBODY, find_relatives
from utter.rules.beam.branches import has_classes
from utter.rules.beam.nbest import JUDGES
from utter.rules.beam.queries import Query
from utter.rules.beam.scorecard import (
    NO_COLUMN,
    POINTS,
    SAME,
    SAME_BUT_STRESS,
    SIDES,
    award,
    cue_keys,
)
from utter.rules.beam.votes import WHOLE_VOTE, Rule
from utter.rules.corpus import STRESS_RULE, RuleExamples, examples_of
from utter.rules.model import Model

_WORDS_SHOWN = 5
_TESTS_SHOWN = 4
_LEAST_SHARE = 0.02
_COMPARISONS = {EQUAL: operator.eq, NOT_EQUAL: operator.ne, LESS: operator.lt, GREATER: operator.gt}


class Decision(NamedTuple):
    """One application of a rule."""

    subject: str  # "stress", or the letters of a unit
    result: str
    votes: dict[str, float]  # likeliest first
    paths: list[list[str]]  # the tests on the way through each tree
    mattered: list[str]  # the tests that most raised the result's share, over all the trees
    words: list[str]  # training words with this result that share the most leaves


def decisions(model: Model, word: str, pos: str | None = None) -> list[Decision]:
    """The stress rule's decision for a headword with a known letter, then each unit's."""
    symbols, (_, corpus, decoder) = model.symbols, model.contents
    query = Query(model.spell(word)[0], pos_number(pos))
    guess = decoder.guess([query])[0][0]
    shape, rows = rows_of(model, query)
    with may_run_uncompiled(0):
        outcomes = np.array(guess.outcomes, np.int32)
        add_history(rows, outcomes, guess.stressed, -1, shape, symbols.tables)

    def examples(step: int) -> tuple[RuleExamples, list[int]]:
        columns = model.preset.columns(stress=step == STRESS_RULE)
        return examples_of(model.classified, symbols, corpus, step, columns), columns

    offsets = list(symbols.stress_offsets)
    wanted = NO_STRESS if guess.stressed == NO_STRESS else guess.stressed - shape.key
    nearest = min(range(len(offsets)), key=lambda result: abs(offsets[result] - wanted))
    training, columns = examples(STRESS_RULE)
    if pos and has_classes(decoder.rules.stress):
        training = _of_class(model, training, query.pos, columns)
    numbered = np.argsort(offsets)[np.searchsorted(sorted(offsets), training.results)]
    site = _UnitTrees(model, decoder.rules.stress, 0, training._replace(results=numbered), columns)
    found = [site.decide("stress", rows[0], nearest, list(map(word_stress, offsets)))]

    training, columns = examples(-1)
    for row, unit, outcome in zip(rows, shape.units, guess.outcomes, strict=True):
        results = [word_chunk(symbols, chunk) for chunk in symbols.unit_chunks[unit]]
        site = _UnitTrees(model, decoder.rules.leftward, unit, training, columns)
        result = outcome - symbols.tables.first_outcomes[unit]
        found.append(site.decide(symbols.units[unit], row, result, results))
    return found


def relatives(model: Model, word: str) -> dict[str, str]:
    """The training words that the rules look at for a headword, if they look at any."""
    letters = model.symbols.number([model.spell(word)[0]])[0]
    lexicon = model.contents.decoder.lexicon
    with may_run_uncompiled(0):
        entries = [each for step in (1, -1) for each in find_relatives(letters, lexicon, step)[::2]]
    pairs = zip(RELATIVES, entries, strict=True)
    return {kind: model.classified.words[entry] for kind, entry in pairs if entry != NOBODY}


def tests_on_the_way(
    rule: Rule, node: int, row: np.ndarray
) -> Iterator[tuple[int, int, int, bool, int]]:
    """Each test's attribute, kind and value, whether `row` passed it, and the next node."""
    while rule.nodes[node]["attribute"] != LEAF:
        value, otherwise, attribute, test = rule.nodes[node].item()
        passed = _COMPARISONS[test](row[attribute], value)
        node = node + 1 if passed else otherwise
        yield attribute, test, value, passed, node


def _of_class(model: Model, rows: RuleExamples, pos: int, columns: list[int]) -> RuleExamples:
    """The stress rule's examples as the branch for a part of speech was grown from them."""
    listed = model.classified
    words = [listed.words[entry] for entry in rows.entries]
    classes = classes_of(
        words, rows.results, listed.pos[rows.entries], listed.weights[rows.entries]
    )
    kept = classes[pos != VERB]
    attributes = rows.attributes[kept]
    attributes[:, np.equal(columns, Attribute.PART_OF_SPEECH)] = pos
    return RuleExamples(
        attributes, rows.results[kept], rows.entries[kept], np.array([0, len(attributes)])
    )


def _most_telling(credit: dict[str, float]) -> list[str]:
    """The tests with most credit. Beside "a = 1", "a != 2" says nothing."""
    tests = [test for test in sorted(credit, key=credit.__getitem__) if credit[test] > _LEAST_SHARE]
    settled = {test.split()[0] for test in tests if test.split()[1] == "="}
    telling = [test for test in tests if test.split()[1] == "=" or test.split()[0] not in settled]
    return telling[::-1][:_TESTS_SHOWN]


class _UnitTrees:
    """The trees of one unit, and its training examples."""

    def __init__(
        self, model: Model, rule: Rule, unit: int, rows: RuleExamples, columns: list[int]
    ) -> None:
        self.model, self.rule, self.roots = model, rule, rule.roots[unit].tolist()
        part = slice(rows.firsts[unit], rows.firsts[unit + 1])
        self.results, self.entries = rows.results[part], rows.entries[part]
        self.columns = dict(
            zip(columns, np.ascontiguousarray(rows.attributes[part].T), strict=True)
        )

    def decide(self, subject: str, row: np.ndarray, result: int, names: Sequence[str]) -> Decision:
        votes: Counter[str] = Counter()
        credit: defaultdict[str, float] = defaultdict(float)
        paths, together = [], np.zeros(len(self.results), int)
        agreeing = self.results == result
        for root in self.roots:
            leaf, company, path = root, np.arange(len(agreeing)), []
            share = agreeing.sum() / max(len(agreeing), 1)
            for step in self._walk(root, row):
                test, leaf, company = step
                before, share = share, agreeing[company].sum() / max(len(company), 1)
                credit[test] += (share - before) / len(self.roots)
                path.append(test)
            paths.append(path)
            together[company] += agreeing[company]
            node = self.rule.nodes[leaf]
            for chosen, part in self.rule.votes[node["value"] : node["otherwise"]].tolist():
                votes[names[chosen]] += part
        shares = {name: part / WHOLE_VOTE / len(paths) for name, part in votes.most_common()}
        closest = np.argsort(-together, kind="stable")[: np.count_nonzero(together)]
        words = (self.model.classified.words[entry] for entry in self.entries[closest[:50]])
        return Decision(
            subject,
            names[result],
            {name: share for name, share in shares.items() if share >= _LEAST_SHARE},
            paths,
            _most_telling(credit),
            list(dict.fromkeys(words))[:_WORDS_SHOWN],
        )

    def _walk(self, index: int, row: np.ndarray) -> Iterator[tuple[str, int, np.ndarray]]:
        """Each test as it came out, the node that it led to, and the examples that came along."""
        company = np.arange(len(self.results))
        for attribute, test, value, passed, node in tests_on_the_way(self.rule, index, row):
            company = company[_COMPARISONS[test](self.columns[attribute][company], value) == passed]
            sign = (SIGNS if passed else OPPOSITE_SIGNS)[test]
            worded = word_value(self.model.symbols, attribute, value)
            yield f"{NAMES[attribute]} {sign} {worded}", node, company


# Why the rules' answer for a word beat its closest rival: each judge's say, and the cues'.


_CUES_SHOWN = 4
_LETTER_SECONDS = 3e-3  # what finding a letter's cues takes uncompiled


class Dispute(NamedTuple):
    """A letter that the two say differently."""

    letter: str
    result: str
    rival: str
    cues: dict[str, float]  # the weightiest, with their points for `result` less those for `rival`


class Contest(NamedTuple):
    rival: Phones
    probability: float  # the rival's
    judges: dict[str, float]  # what each adds to the log odds of the answer against it
    disputes: list[Dispute]


def contest(model: Model, word: str, pos: str | None = None) -> Contest | None:
    """For a headword with a known letter. None if the beam holds only one pronunciation."""
    decoder, query = model.contents.decoder, Query(model.spell(word)[0], pos_number(pos))
    beams = decoder.beams([query])
    if len(beams.ranked) < 2:
        return None
    pair, weights = beams.ranked[:2], decoder.weights_for([query])
    leads = (beams.features[pair[0]] - beams.features[pair[1]])[: len(weights)] * weights
    judges = {name: lead for name, lead in zip(JUDGES, leads.tolist(), strict=False) if lead}
    ours, theirs = (beams.outcomes[beams.starts[each] : beams.starts[each + 1]] for each in pair)
    places = np.flatnonzero(ours != theirs).tolist() if len(decoder.scorecard.kinds) else []
    return Contest(
        decoder.phones_of(theirs.tolist()),
        float(beams.coverages[0] * beams.shares[1]),
        judges,
        [_dispute(model, query, ours, place, theirs[place]) for place in places],
    )


def _dispute(model: Model, query: Query, outcomes: np.ndarray, place: int, rival: int) -> Dispute:
    tables = model.symbols.tables
    chunks = tables.outcome_chunks[[outcomes[place], rival]]
    with may_run_uncompiled(_LETTER_SECONDS):
        points = cue_points(model, query, outcomes, place, rival)
    weightiest = sorted(points, key=lambda cue: -abs(points[cue]))[:_CUES_SHOWN]
    cues = {cue: points[cue] / POINTS for cue in weightiest if points[cue]}
    result, other = (word_chunk(model.symbols, chunk) for chunk in chunks)
    return Dispute(query.spelling[place], result, other, cues)


def cue_points(
    model: Model, query: Query, outcomes: np.ndarray, place: int, rival: int
) -> Counter[str]:
    """What each cue, on both sides together, gives to the outcome at `place` beyond `rival`."""
    symbols, decoder, points = model.symbols, model.contents.decoder, Counter[str]()
    card, tables, letters = decoder.scorecard, symbols.tables, symbols.number([query.spelling])[0]
    first, last = tables.first_outcomes[letters[place] - 1 : letters[place] + 1]
    (shape, rows), here, pair = (
        rows_of(model, query),
        slice(place, place + 1),
        (outcomes[place], rival),
    )
    for side in range(SIDES):
        add_history(rows, outcomes, NO_STRESS, 2 * side - 1, shape, tables)
        keys = cue_keys(card.kinds, 0, len(card.kinds), letters[here], rows[here])
        given = award(card, keys.reshape(-1, 1), last - first)[:, side::SIDES]
        for kind in (*range(card.edges[0]), *range(*card.edges[side : side + 2])):
            columns = card.kinds[kind][card.kinds[kind] != NO_COLUMN]
            tests = (f"{NAMES[at]} = {word_value(symbols, at, rows[place, at])}" for at in columns)
            lead = given[kind, pair[0] - first] - given[kind, pair[1] - first]
            points[" and ".join(tests) or "the letter alone"] += int(lead)
    keys, heard = witnesses(letters, np.arange(len(letters)) == place, decoder.lexicon)
    trust = award(card, keys, 2)[:, :-1].reshape(-1, 2, SIDES).sum(axis=2).tolist()
    for said, entry, given_to in zip(heard[:, SAID], heard[:, ENTRY], trust, strict=True):
        phones = word_chunk(symbols, tables.outcome_chunks[said])
        name = f"{model.classified.words[entry]} has {phones}"
        for sign, outcome in zip((1, -1), pair, strict=True):
            is_alike = card.sounds[said] == card.sounds[outcome]
            points[name] += sign * int(
                given_to[SAME] * (said == outcome) + given_to[SAME_BUT_STRESS] * is_alike
            )
    return points
