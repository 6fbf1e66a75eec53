"""Learning a card of points from a table: the rows to search, and points that are short to write.

On a small table, a search among millions of rules mostly finds luck. So the table is first enlarged
with made-up rows that a forest labels, and the rules then follow the forest's smoother answers.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from utter.core.errors import InputError
from utter.core.kernels import may_run_uncompiled
from utter.induction.table.additive import AdditiveFit
from utter.induction.table.bins import MAX_BINS, Bins
from utter.induction.table.card import POINTS_PER_NAT, UNSEEN_CLASS_POINTS, Card
from utter.induction.table.conditions import Range, Rule
from utter.induction.table.forest import forest_answers
from utter.induction.table.rows import Training, rounded
from utter.induction.table.selection import Selection, Term
from utter.induction.table.tree_learning import learn_tree, seconds_to_learn
from utter.induction.table.trees import Growth, condition_at
from utter.induction.tree import LEAF

DEFAULT_RULES = 20  # or one and a half for each class, if that is more
MAX_CLASSES = 200
TREES_PER_CARD = 30  # a card takes about as long as so many trees without the compiler

_DEFAULT_TESTS = 4  # the most tests in a rule
_REVISIONS = 3  # how many times each rule's tests are searched again
_MAX_ROWS = 100_000  # more rows would not change twenty rules, so a larger table is sampled

_TREE_RULES = 20  # the size of the tree that suggests thresholds
_ROWS_PER_EXACT_RULE = 20  # a faultless tree with fewer rows for each rule may be luck
_FAULTLESS_RIDGE = 0.05  # where there is no noise, the points need little holding back

# These were chosen on generated tables and on those that come with scikit-learn.
_ENLARGED_ROWS = 1500  # a table of under three quarters of this is enlarged towards it
_MAX_ENLARGEMENT = 5  # made-up rows for each real one
_FINE_ROWS = 3000  # made-up rows where there is only one output
_ENLARGED_QUANTILES = 48
_SMALL_TABLE_TESTS = 3
_CROSSOVER = 0.5  # the share of a made-up row's cells that come from a second row
_SAME_CLASS = 0.8  # the share of made-up rows whose two real rows are of one class
_FOREST_TREES = 60
_SHARPNESS = 1.7  # the power to which the forest's votes are raised
_MADE_UP_CLASS_WEIGHT = 2.0
_MADE_UP_NUMBER_WEIGHT = 0.3
_CLEAR_LEAD = 0.2  # the rules' error on their own rows is optimistic, so it must be this far ahead


def learn_card(
    training: Training,
    classes: Sequence[Any],
    growth: Growth,
    pins: Sequence[Rule],
    kept: Sequence[Rule] = (),
) -> Card:
    """Learn rules to stand beside the `pins` that add points, starting from the rules `kept`."""
    if len(classes) > MAX_CLASSES:
        raise InputError(
            f"points suit up to {MAX_CLASSES} classes, not {len(classes):,}; use a tree"
        )
    budget = growth.max_rules
    if budget is None:
        budget = max(DEFAULT_RULES, len(kept), 3 * len(classes) // 2)
    is_small = 4 * training.weights.sum() < 3 * _ENLARGED_ROWS
    training = _distinct(training) if is_small else _sample(training)
    cuts, is_faultless = _ask_a_tree(training, growth)
    # A pinned start moves every total alike. Fitting the rest around it would only undo it.
    fixed = [pin for pin in pins if pin.answer is None and (pin.conditions or pin.linear)]

    def selected(enlarged: bool) -> Selection:
        features, matrix, _, weights, _ = training
        bins = Bins(
            features, matrix, weights, _ENLARGED_QUANTILES if enlarged else MAX_BINS - 1, cuts
        )
        targets = training.targets()
        if enlarged:
            matrix, targets, weights = _enlarge(training, bins)
        elif growth.confidence is None and is_small:
            weights = weights * _ENLARGED_ROWS / weights.sum()  # so that a single row earns a rule
        offsets = Card(tuple(fixed)).totals(matrix, classes)
        offsets /= training.moments()[1] if training.is_numeric else POINTS_PER_NAT
        if len(classes) == 2:  # one score, of the second class against the first
            targets, offsets = targets[:, 1:], offsets[:, 1:] - offsets[:, :1]
        real = np.append(training.weights, np.zeros(len(weights) - len(training.weights)))
        fit = AdditiveFit(targets, weights, real, offsets, training.is_numeric)
        if is_faultless:
            fit.ridge = _FAULTLESS_RIDGE
        min_weight = growth.min_samples_leaf * min(1.0, training.weights.min())
        max_tests = growth.max_depth or (_SMALL_TABLE_TESTS if enlarged else _DEFAULT_TESTS)
        selection = Selection(fit, bins, matrix, max_tests, min_weight, fixed)
        if training.is_numeric or len(classes) > 1:
            selection.start_from(kept)
            selection.select(budget, revisions=1 if enlarged else _REVISIONS)
        fit.refit(20)
        return selection

    may_enlarge = is_small and growth.confidence is not None and not is_faultless
    with may_run_uncompiled(TREES_PER_CARD * seconds_to_learn(*training.matrix.shape[::-1])):
        selection = selected(may_enlarge and not training.is_numeric)
        if may_enlarge and training.is_numeric and not _beats_a_forest(selection, training):
            selection = selected(True)
    return _written_card(selection, training, classes)


def _beats_a_forest(selection: Selection, training: Training) -> bool:
    """Whether rules for numbers leave so little error that a forest has nothing to teach them."""
    bins, targets, weights = selection.bins, training.targets(), training.weights
    held = np.arange(len(weights)) % 4 == 0
    if held.all():
        return True
    known, asked = bins.cells[~held], bins.cells[held]
    answers = forest_answers(bins, known, targets[~held], weights[~held], asked, _FOREST_TREES)
    forest_error = np.average((answers - targets[held])[:, 0] ** 2, weights=weights[held])
    return bool(selection.fit.variance < _CLEAR_LEAD * forest_error)


def _distinct(training: Training) -> Training:
    """Equal rows as one, in a fixed order, so that neither order nor repetition matters."""
    by_name = sorted(range(len(training.features)), key=lambda n: training.features[n].name)
    table = np.vstack([training.matrix[by_name], training.results])
    ranks = [np.unique(cells, return_inverse=True)[1] for cells in table]
    _, first, groups = np.unique(ranks, axis=1, return_index=True, return_inverse=True)
    return training.take(first)._replace(weights=np.bincount(groups.ravel(), training.weights))


def _sample(training: Training) -> Training:
    """At most _MAX_ROWS rows, weighted to stand for all. A rare class keeps all its rows."""
    rows = len(training.weights)
    if rows <= _MAX_ROWS:
        return training
    groups = np.zeros(rows, int) if training.is_numeric else training.results
    sizes = np.bincount(groups)
    chances = np.minimum(1.0, _MAX_ROWS / np.count_nonzero(sizes) / sizes[groups])
    chosen = np.random.default_rng(0).random(rows) < chances
    return training._replace(weights=training.weights / chances).take(chosen)


def _ask_a_tree(training: Training, growth: Growth) -> tuple[list[Range], bool]:
    """The thresholds of a small tree, and whether that tree makes no error.

    The tree sees every number, so its thresholds are sharper than quantiles. If it makes no error,
    a forest could only blur the rules.
    """
    if training.is_numeric:
        return [], False
    tree = learn_tree(training, growth._replace(max_rules=_TREE_RULES, max_depth=None))
    is_leaf = tree.nodes["attribute"] == LEAF
    conditions = (condition_at(tree, index) for index in np.flatnonzero(~is_leaf).tolist())
    is_right = (tree.right_counts == tree.row_counts)[is_leaf].all()
    is_short = is_leaf.sum() * _ROWS_PER_EXACT_RULE <= training.weights.sum()
    return [each for each in conditions if isinstance(each, Range)], bool(is_right and is_short)


def _enlarge(training: Training, bins: Bins) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Append made-up rows to `bins`, and return the matrix, targets and weights of all the rows.

    A made-up row mixes the cells of two real ones, as in MUNGE (Bucilua and others, 2006).
    """
    _, matrix, results, weights, _ = training
    total, random = weights.sum(), np.random.default_rng(0)
    added = min(_ENLARGED_ROWS - total, _MAX_ENLARGEMENT * total)
    # With one output, rows are cheap, so the same weight is spread over more of them.
    count = int(
        added
        if len(training.factors) > 2
        else max(added, min(_FINE_ROWS, 4 * _MAX_ENLARGEMENT * total))
    )
    first = np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) * total / count)
    second = random.permutation(first)
    if not training.is_numeric:  # some pairs share a class, so that rows also fall within classes
        alike = np.flatnonzero(random.random(count) < _SAME_CLASS)
        shuffled = random.permutation(first[alike])
        by_class = np.argsort(results[first[alike]], kind="stable")
        second[alike[by_class]] = shuffled[np.argsort(results[shuffled], kind="stable")]
    sources = np.where(random.random((len(matrix), count)) < _CROSSOVER, second, first)
    cells = np.take_along_axis(bins.cells, sources.T, 0)
    made_up = np.take_along_axis(matrix, sources[np.argsort(bins.columns)], 1)

    targets = training.targets()
    answers = forest_answers(bins, bins.cells, targets, weights, cells, _FOREST_TREES)
    if not training.is_numeric:  # a forest's votes are less sure than its accuracy warrants
        answers = answers**_SHARPNESS / (answers**_SHARPNESS).sum(axis=1, keepdims=True)
    weight = _MADE_UP_NUMBER_WEIGHT if training.is_numeric else _MADE_UP_CLASS_WEIGHT
    bins.cells = np.vstack([bins.cells, cells])
    all_weights = np.append(weights, np.full(count, weight * added / count))
    return np.hstack([matrix, made_up]), np.vstack([targets, answers]), all_weights


def _written_card(selection: Selection, training: Training, classes: Sequence[Any]) -> Card:
    """Convert the coefficients to short points. The start makes up for their rounding."""
    fit = selection.fit
    mean, unit = training.moments() if training.is_numeric else (0.0, POINTS_PER_NAT)
    scored = list(classes[1:] if len(classes) == 2 else classes)

    def short(points: np.ndarray, term: Term | None) -> np.ndarray:
        if len(scored) > 1:  # only differences matter, so most classes can be given nothing
            points = points - np.sort(points)[len(points) // 2]
        scale = term.scale if term else 1.0
        if not training.is_numeric and (term is None or selection.rule(term).linear is None):
            return np.rint(points) + 0.0
        spread = (unit if training.is_numeric else 1000.0) / scale
        return np.array([rounded(each / scale, spread) for each in points])

    def labelled(points: np.ndarray) -> tuple[tuple[Any, float], ...]:
        pairs = zip(scored, points.tolist(), strict=True)
        return tuple(sorted((pair for pair in pairs if pair[1]), key=lambda pair: -pair[1]))

    start = mean + unit * np.average(fit.design @ fit.coefficients, axis=0, weights=fit.weights)
    rules = []
    for index in np.argsort(-fit.worths().astype(np.float32), kind="stable").tolist():
        term = selection.terms[index]
        points = short(unit * fit.coefficients[index + 1], term)
        start -= points * (np.average(term.amounts, weights=fit.weights) * term.scale + term.centre)
        if points.any():
            rules.append(selection.rule(term)._replace(points=labelled(points)))
    if not training.is_numeric:
        # Weighting a class multiplies its odds, so it moves the start and no rule.
        shifts = POINTS_PER_NAT * np.log(training.factors.clip(1e-300))
        shifts = np.maximum(shifts - shifts.max(), UNSEEN_CLASS_POINTS)
        start += shifts[1] - shifts[0] if len(classes) == 2 else shifts
    first = Rule((), points=labelled(short(start, None)) or ((scored[0], 0.0),))
    return Card((first, *rules))
