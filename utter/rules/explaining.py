"""Why the rules say a word as they do: the votes, the tests and the training words behind them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from utter.induction.tree import LEAF, OPPOSITE_SIGNS, SIGNS
from utter.induction.walking import leaves, passes
from utter.rules.analysis import rows_of
from utter.rules.attributes import NAMES, NO_STRESS, RELATIVES, WIDTH
from utter.rules.classified import pos_number
from utter.rules.corpus import STRESS_RULE, Rows, examples_of
from utter.rules.decoder import Query
from utter.rules.extraction import add_history
from utter.rules.model import Model
from utter.rules.relatives import NOBODY, find_relatives
from utter.rules.voting import WHOLE_VOTE, Rule
from utter.rules.wording import word_chunk, word_stress, word_value

_WORDS_SHOWN = 5
_TESTS_SHOWN = 4
_LEAST_SHARE = 0.02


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
    add_history(rows, np.array(guess.outcomes, np.int32), guess.stressed, -1, shape, symbols.tables)

    def examples(step: int) -> tuple[Rows, list[int]]:
        columns = model.preset.columns(stress=step == STRESS_RULE)
        return examples_of(model.classified, symbols, corpus, step, columns), columns

    offsets = list(symbols.stress_offsets)
    wanted = NO_STRESS if guess.stressed == NO_STRESS else guess.stressed - shape.key
    nearest = min(range(len(offsets)), key=lambda result: abs(offsets[result] - wanted))
    training, columns = examples(STRESS_RULE)
    numbered = np.argsort(offsets)[np.searchsorted(sorted(offsets), training.results)]
    site = _Site(model, decoder.rules.stress, 0, training._replace(results=numbered), columns)
    found = [site.decide("stress", rows[0], nearest, list(map(word_stress, offsets)))]

    training, columns = examples(-1)
    for row, unit, outcome in zip(rows, shape.units, guess.outcomes, strict=True):
        results = [word_chunk(symbols, chunk) for chunk in symbols.unit_chunks[unit]]
        site = _Site(model, decoder.rules.leftward, unit, training, columns)
        result = outcome - symbols.tables.first_outcomes[unit]
        found.append(site.decide(symbols.units[unit], row, result, results))
    return found


def relatives(model: Model, word: str) -> dict[str, str]:
    """The training words that the rules look at for a headword, if they look at any."""
    letters = model.symbols.number([model.spell(word)[0]])[0]
    lexicon = model.contents.decoder.lexicon
    entries = [entry for step in (1, -1) for entry in find_relatives(letters, lexicon, step)[::2]]
    pairs = zip(RELATIVES, entries, strict=True)
    return {kind: model.classified.words[entry] for kind, entry in pairs if entry != NOBODY}


class _Site:
    """The trees of one unit, and its training examples."""

    def __init__(self, model: Model, rule: Rule, unit: int, rows: Rows, columns: list[int]) -> None:
        self.model, self.rule, self.roots = model, rule, rule.roots[unit].tolist()
        part = slice(rows.firsts[unit], rows.firsts[unit + 1])
        self.results, self.entries = rows.results[part], rows.entries[part]
        self.columns = np.zeros((WIDTH, len(self.results)), np.int32)
        self.columns[columns] = rows.attributes[part].T

    def decide(self, subject: str, row: np.ndarray, result: int, names: Sequence[str]) -> Decision:
        votes: Counter[str] = Counter()
        credit: Counter[str] = Counter()
        paths, together = [], np.zeros(len(self.results), int)
        agreeing = self.results == result
        for root in self.roots:
            reached = leaves(self.rule.nodes, self.columns, root)
            # In preorder a subtree is a range of nodes, so its examples are a range of leaves.
            everyone, agreed = np.sort(reached), np.sort(reached[agreeing])
            leaf, share, path = root, agreeing.sum() / max(len(agreeing), 1), []
            for test, leaf, end in self._walk(root, row):
                below = [np.diff(np.searchsorted(x, [leaf, end]))[0] for x in (agreed, everyone)]
                before, share = share, below[0] / max(below[1], 1)
                credit[test] += share - before
                path.append(test)
            paths.append(path)
            together += agreeing & (reached == leaf)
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
            [test for test, gain in credit.most_common(_TESTS_SHOWN) if gain > _LEAST_SHARE],
            list(dict.fromkeys(words))[:_WORDS_SHOWN],
        )

    def _walk(self, index: int, row: np.ndarray) -> Iterator[tuple[str, int, int]]:
        """Each test as it came out, and the range of nodes that it led to."""
        nodes, end = self.rule.nodes, len(self.rule.nodes)
        while nodes[index]["attribute"] != LEAF:
            value, otherwise, attribute, test = nodes[index].item()
            passed = passes(test, int(row[attribute]), value)
            index, end = (index + 1, otherwise) if passed else (otherwise, end)
            sign = (SIGNS if passed else OPPOSITE_SIGNS)[test]
            worded = word_value(self.model.symbols, attribute, value)
            yield f"{NAMES[attribute]} {sign} {worded}", index, end
