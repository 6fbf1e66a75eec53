"""Choosing the few rules whose points add up to a good answer, by stepwise selection.

Each step finds conjunctions by a beam search on the loss's gradients, adds the one that gains most
beside the rules so far, and refits all the points. A rule must gain more than its tests cost. More
rules are grown than the budget allows, and the least useful are then dropped. Last, each rule's
tests are searched again in the light of the others.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from utter.induction.table.additive import AdditiveFit
from utter.induction.table.bins import Bins, BinTest
from utter.induction.table.conditions import Linear, Rule, merged
from utter.induction.table.features import NUMBER
from utter.induction.table.rows import rounded

_CLASS_TEST_COST = 1.2  # nats
_NUMBER_TEST_COST = 3.0  # nats
_RULE_COST = 0.5  # nats
_BEAM = 2
_BRANCHES = 3  # how many tests are tried after each conjunction in the beam
_EXTENDED = 2  # how many of the present rules each step tries with one more test
_OVERGROWTH = 1.3
_LINEAR_COLUMNS = 4  # how many columns each step tries as linear terms
_KNOTS = (0.25, 0.5, 0.75)  # the quantiles at which a linear term may begin or end
_MEASURED_DIGITS = 7  # a number with no more digits is written on a card as it is


class Term(NamedTuple):
    """A rule that is being fitted, with no points yet."""

    tests: tuple[BinTest, ...]
    amounts: np.ndarray  # its column of the design matrix
    cost: float
    given: Rule | None = None  # a linear term, or a rule of the last generation
    centre: float = 0.0  # `amounts` are the rule's own, less this and divided by `scale`
    scale: float = 1.0


class _Conjunction(NamedTuple):
    tests: tuple[BinTest, ...]
    rows: np.ndarray


def _partition(amounts: np.ndarray) -> bytes:
    """A key that is equal for two terms if they set the same rows apart."""
    return (
        np.packbits(amounts != amounts[0])
        if amounts.dtype == bool
        else amounts[:: len(amounts) // 256 + 1]
    ).tobytes()


def _shortened(marks: np.ndarray) -> list[float]:
    """The ends and knots of a linear term, without the long tails that computed numbers have."""
    gap = np.diff(np.unique(marks)).min()
    return [
        mark if float(f"{mark:.{_MEASURED_DIGITS}g}") == mark else rounded(mark, gap)
        for mark in marks.tolist()
    ]


class Selection:
    """The terms chosen so far for one table, which are the columns of `fit` after its intercept."""

    def __init__(
        self,
        fit: AdditiveFit,
        bins: Bins,
        matrix: np.ndarray,
        max_tests: int,
        min_weight: float,
        pins: Sequence[Rule],
    ) -> None:
        self._pinned = {_partition(pin.covers(matrix)) for pin in pins if not pin.linear}
        self._pinned_columns = {pin.linear.column for pin in pins if pin.linear}
        self.fit, self.bins, self.matrix = fit, bins, matrix
        self.max_tests, self.min_weight = max_tests, min_weight
        self.terms: list[Term] = []
        self._test_cost = _NUMBER_TEST_COST if fit.is_numeric else _CLASS_TEST_COST
        self._everything = _Conjunction((), np.arange(matrix.shape[1]))
        self._linear_terms: dict[int, list[Term]] = {}
        self._turn = 0

    def start_from(self, rules: Sequence[Rule]) -> None:
        """Take rules whose conditions are to stay as they are."""
        for rule in rules:
            self.terms.append(self._given(rule))
            self.fit.add(self.terms[-1].amounts)
        self.fit.refit(20)

    def select(self, budget: int, revisions: int) -> None:
        """Choose up to `budget` terms, and go over them so many times to improve their tests."""
        self._grow(int(budget * _OVERGROWTH))
        self.prune(budget)
        for _ in range(revisions):
            # A term that is replaced moves to the end, so going backwards visits each once.
            changes = sum(map(self._revise, reversed(range(len(self.terms)))))
            if not changes:
                break
            self._grow(budget + 1)
            self.prune(budget)

    def prune(self, budget: int) -> None:
        """Drop the least useful terms, until the rest pay their way and are within the budget."""
        self.fit.refit(3)
        while self.terms:
            profits = self.fit.worths() - [term.cost for term in self.terms]
            worst = int(profits.astype(np.float32).argmin())
            if profits[worst] > 0 and len(self.terms) <= budget:
                break
            del self.terms[worst]
            self.fit.remove(worst)
            self.fit.refit(2)

    def rule(self, term: Term) -> Rule:
        return term.given or Rule(merged(map(self.bins.condition, term.tests)))

    def _grow(self, size: int) -> None:
        while len(self.terms) < size:
            statistics = self.fit.statistics
            term, profit = self._best(self._new_terms(statistics), statistics)
            if term is None or profit <= 0:
                return
            self.terms.append(term)
            self.fit.add(term.amounts)
            self.fit.refit(2)

    def _revise(self, index: int) -> bool:
        """Replace a rule by a better one that differs in one test, if there is one."""
        old = self.terms[index]
        if old.given:
            return False
        statistics = self.fit.statistics_without(index)
        whole = statistics.sum(axis=0)
        shorter = [old.tests[:n] + old.tests[n + 1 :] for n in range(len(old.tests))]
        found = []
        for tests in [*shorter, *([old.tests] if len(old.tests) < self.max_tests else [])]:
            start = self._conjunction(tests)
            found += [start] if 0 < len(tests) < len(old.tests) else []
            found += [longer for _, longer in self._longer(start, statistics, whole, 2)]
        term, _ = self._best([old, *map(self._term, found)], statistics, index)
        if term is None or (np.array_equal(term.amounts, old.amounts) and term.cost >= old.cost):
            return False
        del self.terms[index]
        self.fit.remove(index)
        self.terms.append(term)
        self.fit.add(term.amounts)
        self.fit.refit(2)
        return True

    def _best(
        self, terms: list[Term], statistics: np.ndarray, without: int | None = None
    ) -> tuple[Term | None, float]:
        # A second rule for the same rows would only halve the penalty, or undo a pin's points.
        present = (term for index, term in enumerate(self.terms) if index != without)
        taken = self._pinned | {_partition(term.amounts) for term in present}
        terms = [term for term in terms if _partition(term.amounts) not in taken]
        if not terms:
            return None, 0.0
        candidates = np.array([term.amounts for term in terms], float).T
        profits = self.fit.gains(candidates, statistics, without) - [term.cost for term in terms]
        best = int((profits >= profits.max() - 1e-6).argmax())  # rounding must not break a tie
        return terms[best], profits[best]

    def _new_terms(self, statistics: np.ndarray) -> list[Term]:
        whole = statistics.sum(axis=0)
        single = self._longer(self._everything, statistics, whole, 2 * _BEAM)
        level = single
        found = [conjunction for _, conjunction in level]
        for _ in range(1, self.max_tests):
            beam = level[:_BEAM]
            level = []
            for gain, start in beam:
                longer = self._longer(start, statistics, whole, _BRANCHES)
                # One test may tell nothing until a second joins it, so a first is always extended.
                level += [each for each in longer if each[0] > gain or len(start.tests) == 1]
            distinct = {each.rows.tobytes(): (gain, each) for gain, each in reversed(level)}
            level = sorted(distinct.values(), key=lambda each: -np.float32(each[0]))
            found += [conjunction for _, conjunction in level[: 2 * _BEAM]]

        # Dividing a rule's own rows finds what the beam misses, as a tree's next split would.
        extensible = [term for term in self.terms if 0 < len(term.tests) < self.max_tests]
        for _ in range(min(_EXTENDED, len(extensible))):
            self._turn += 1
            term = extensible[self._turn % len(extensible)]
            start = _Conjunction(term.tests, np.flatnonzero(term.amounts))
            inside = statistics[start.rows].sum(axis=0)
            found += [longer for _, longer in self._longer(start, statistics, inside, 2)]
        terms = [self._term(conjunction) for conjunction in found]
        for _, conjunction in single[:_LINEAR_COLUMNS]:
            terms += self._linear(self.bins.columns[conjunction.tests[0].attribute])
        return terms

    def _longer(
        self, start: _Conjunction, statistics: np.ndarray, whole: np.ndarray, count: int
    ) -> list[tuple[float, _Conjunction]]:
        """The best conjunctions with one more test, each after its gain less its cost."""
        tests = self.bins.best_tests(
            start.rows, statistics, whole, self.fit.ridge, self.min_weight, count
        )
        cost = self._cost(start.tests) + self._test_cost
        return [
            (gain - cost, _Conjunction((*start.tests, test), self.bins.passing(start.rows, test)))
            for gain, test in tests
        ]

    def _cost(self, tests: Sequence[BinTest]) -> float:
        return _RULE_COST + sum(self._test_cost + test.cost for test in tests)

    def _conjunction(self, tests: tuple[BinTest, ...]) -> _Conjunction:
        rows = self._everything.rows
        for test in tests:
            rows = self.bins.passing(rows, test)
        return _Conjunction(tests, rows)

    def _term(self, conjunction: _Conjunction) -> Term:
        amounts = np.zeros(len(self._everything.rows), bool)
        amounts[conjunction.rows] = True
        return Term(conjunction.tests, amounts, self._cost(conjunction.tests))

    def _given(self, rule: Rule) -> Term:
        amounts = rule.amounts(self.matrix) if rule.linear else rule.covers(self.matrix)
        cost = _RULE_COST + self._test_cost * len(rule.conditions)
        if rule.linear is None:
            return Term((), amounts, cost, rule)
        centre = np.average(amounts, weights=self.fit.weights)
        # Twice the deviation gives the term the spread of a rule that covers half of the rows.
        scale = 2 * np.average((amounts - centre) ** 2, weights=self.fit.weights) ** 0.5 or 1.0
        return Term((), (amounts - centre) / scale, cost + self._test_cost / 2, rule, centre, scale)

    def _linear(self, column: int) -> list[Term]:
        """The linear terms on a column: over its whole range, and on each side of each knot."""
        if column not in self._linear_terms:
            self._linear_terms[column] = terms = []
            known = np.isfinite(self.matrix[column]) & (np.abs(self.matrix[column]) < 1e100)
            values, ranks = np.unique(self.matrix[column, known], return_inverse=True)
            is_free = column not in self._pinned_columns
            if is_free and self.bins.features[column].kind == NUMBER and len(values) > 2:
                shares = np.cumsum(np.bincount(ranks, self.fit.weights[known]))
                places = np.searchsorted(shares, shares[-1] * np.array([0.5, *_KNOTS]) - 1e-9)
                low, high, median, *knots = _shortened(values[[0, -1, *places]])
                inner = sorted({*knots} - {low, high})
                for ends in [(low, high), *((low, k) for k in inner), *((k, high) for k in inner)]:
                    linear = Linear(column, *ends, min(max(median, ends[0]), ends[1]))
                    term = self._given(Rule((), linear=linear))
                    knot_cost = self._test_cost / 2 * (ends != (low, high))
                    terms.append(term._replace(cost=term.cost + knot_cost))
        return self._linear_terms[column]
