"""The paper's loop for any table: learn rules, correct a case, relearn, and freeze the result."""

import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from copy import deepcopy
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, is_regressor
from sklearn.metrics import r2_score
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from utter.core.errors import InputError, ModelError
from utter.induction.estimator import unchanged_on_failure
from utter.induction.settings import check_count
from utter.induction.table import editing, features, generations, review, storage
from utter.induction.table.card import Card
from utter.induction.table.exports import export as export_rules
from utter.induction.table.exports.notebook import as_html
from utter.induction.table.features import Feature
from utter.induction.table.rows import NOT_FOUND, Rows, read_labels, read_numbers, read_weights
from utter.induction.table.rules import (
    Case,
    RuleSet,
    counted,
    learned_lines,
    word_reasons,
    word_rule,
    word_rules,
)
from utter.induction.table.state import MAX_UNDO, Basis, State, rule_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class RuleChanges(NamedTuple):
    """What a relearning or a change of pins did.

    Scores are accuracy or R² on the corrected training rows.
    """

    added: list[str]
    gone: list[str]
    moved: np.ndarray  # the positions of the uncorrected training rows whose answers changed
    score_before: float
    score_after: float


def _joined(rules: str | Iterable[str]) -> str:
    return rules if isinstance(rules, str) else "\n".join(rules)


class TeachableModel(BaseEstimator):
    """What `TeachableClassifier` and `TeachableRegressor` share. The former describes it."""

    _states: tuple[State, ...]  # the present state last, after those that `undo` goes back to
    _training: Rows  # the rows given to `fit`
    _training_classes: np.ndarray  # the classes that the results of those rows are indices of
    _weights: np.ndarray  # the weight of each training row
    correction_weight: float

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.categorical = tags.input_tags.string = tags.input_tags.allow_nan = True
        return tags

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Learn the first generation, with no corrections or pins. A failure changes nothing."""
        frame = features.as_frame(X)
        if 0 in frame.shape:
            raise InputError(f"X has the shape {frame.shape}: it needs a row and a column")
        with unchanged_on_failure(self):
            classes, results = self._read_targets(y, len(frame))
            name = getattr(y, "name", None)
            self.target_name_ = None if name is None or name == "" else str(name)
            self._weights = read_weights(sample_weight, len(frame))
            found, matrix = features.read_cells(frame, features.find_features(frame), learn=True)
            features.warn_of_numbers_as_names(frame, found)
            self._training, self._training_classes = Rows(matrix, results), classes
            none = self._training.take(np.arange(0))
            basis, listed = Basis({}, (), none.matrix), np.zeros(0, bool)
            start = State("", 0, classes, found, found, Card(()), basis, (), none, listed)
            self._states = (self._next_generation(start, full=True),)
            self._name_columns(features.has_names(frame))
            self.clashes_ = self._training.clashes()
            self.changes_: RuleChanges | None = None
        return self

    def correct(self, X: Any, y: Any) -> Self:
        """Put rows on the exception list. A later correction of a row replaces an earlier one."""
        state, given = self._read_rows(X, y)
        known = {str(label).strip().casefold(): label for label in self._state.labels}
        for label in {*state.labels} - {*self._state.labels}:
            if (alike := known.get(str(label).strip().casefold())) is not None:
                warnings.warn(f"{label!r} is a new class, beside {alike!r}", stacklevel=2)
        if clashes := given.clashes():
            warnings.warn(
                f"the corrections clash: rows {clashes[0][:10].tolist()} agree in every column "
                "and differ in their answers; the last one holds",
                stacklevel=2,
            )
        return self._teach(state, given, np.ones(len(given.results), bool), "correcting")

    def confirm(self, X: Any) -> Self:
        """Say that these rows have the right answers, which they then keep, as corrections do."""
        frame = self._select_columns(X, one_row=True)
        columns, matrix = features.read_cells(frame, self._state.features, learn=True)
        state = self._state._replace(features=columns)
        given = Rows(matrix, state.answers(matrix))
        is_exception = state.answers(matrix, exceptions=False) != given.results
        return self._teach(state, given, is_exception, "confirming")

    def forget(self, X: Any) -> Self:
        """Take back the corrections of these rows. What the rules learned lasts until `relearn`."""
        state, found = self._state, self._find_corrections(X)
        if (found == NOT_FOUND).any():
            raise InputError(f"row {found.argmin()} has not been corrected")
        kept = ~np.isin(np.arange(len(state.listed)), found)
        state = state._replace(taught=state.taught.take(kept), listed=state.listed[kept])
        return self._change(state, f"forgetting {counted(len(found), 'row')}")

    def is_corrected(self, X: Any) -> np.ndarray:
        """Whether each row has a correction, on the exception list or learned by the rules."""
        return self._find_corrections(X) != NOT_FOUND

    def pin(self, text: str | Iterable[str]) -> Self:
        """Make a rule hold from now on. It is written as `rules()` writes it, one on each line.

        The text of `rules()` with edits pins the edited lines. `relearn` fits the other rules
        around the pins. A list of rules, such as another model's `pins_`, counts as their lines.
        """
        return self._change_rules(editing.with_pins(self._state, _joined(text)), "pinning")

    def unpin(self, text: str | Iterable[str]) -> Self:
        """Take back the pins that have these rules' conditions."""
        return self._change_rules(editing.without_pins(self._state, _joined(text)), "unpinning")

    def relearn(self, full: bool = False) -> Self:
        """Learn the corrections and pins into the rules, and keep the rules that none touches.

        With `full`, or after a change of parameters, all the rules are learned afresh. The
        exception list becomes the corrections that the new rules get wrong. `changes_` reports.
        """
        self._change_rules(self._next_generation(self._state, full), "relearning")
        self.clashes_ = self._corrected(self._state).rows.clashes()
        return self

    def undo(self) -> Self:
        """Take back the last change: a correction, a pin or a relearning. Twenty are kept."""
        if self.last_change_ is None:
            raise InputError("there is no change to undo")
        undone, self._states = self._state, self._states[:-1]
        if undone.generation != self.generation_:
            self.set_params(**deepcopy(self._state.basis.parameters))
            learned = self._state.taught.take(~self._state.listed)
            self.clashes_ = self._corrected(self._state._replace(taught=learned)).rows.clashes()
        self.changes_ = None
        return self

    def suspects(self, top: int | None = 50) -> np.ndarray:
        """The positions of the training rows likeliest to be mislabelled, the likeliest first."""
        return self.suspect_table(top).index.to_numpy()

    def suspect_table(self, top: int | None = 50) -> pd.DataFrame:
        """`suspects` as a table of `label`, `likelier` and `doubt`, indexed by position.

        `doubt` is the out-of-fold probability that the label is wrong, or the error of a number.
        Rows that were corrected or confirmed are left out.
        """
        state = self._state
        if top is not None:
            check_count("top", top)
        rows = self._corrected(state)
        training, used = generations.training_of(state._replace(pins=()), rows, None)
        answers = review.out_of_fold_answers(training, state.labels)
        doubts = review.label_doubts(answers, training.results, training.is_numeric)
        if training.is_numeric:
            likelier = answers[:, 0]
        else:
            likelier = (answers - 2 * training.targets()).argmax(axis=1)
        columns = {"label": self._labelled(training.results), "likelier": self._labelled(likelier)}
        table = pd.DataFrame(columns | {"doubt": doubts}, np.flatnonzero(used))
        table = table[~rows.is_corrected[used]]
        return table.sort_values("doubt", ascending=False, kind="stable").iloc[:top]

    def questions(self, X: Any = None, top: int | None = 10) -> np.ndarray:
        """The positions of the rows most worth asking about, in X or else in the training table."""
        state = self._state
        if top is not None:
            check_count("top", top)
        matrix, results = self._original(state) if X is None else (self._read_matrix(X), None)
        return review.question_order(state, matrix, results)[:top]

    def proposals(self, X: Any, y: Any) -> list[review.Proposal]:
        """The simplest rules that give one row the answer y, with what each fixes and breaks."""
        state, row = self._read_rows(X, y)
        if len(row.results) != 1:
            raise InputError(f"proposals are made for one row, not {len(row.results):,}")
        known, weights, _ = self._corrected(state)
        result = row.results[0].item()
        answer = result if is_regressor(self) else state.labels[result]
        tolerance = generations.tolerance_of(state, self._original(state), self._weights)
        return review.proposals_for(state, known.take(weights > 0), row, answer, tolerance)

    def training_rows(self, positions: Any = slice(None)) -> tuple[pd.DataFrame, np.ndarray]:
        """The rows that `fit` was given at these positions, and their labels."""
        state = self._state
        matrix, results = self._original(state).take(positions)
        cells = {
            feature.name: list(map(feature.cell, values))
            for feature, values in zip(state.features, matrix.tolist(), strict=True)
        }
        return pd.DataFrame(cells, dtype=object), self._labelled(results)

    @property
    def generation_(self) -> int:
        return self._state.generation

    @property
    def exceptions_(self) -> list[Case]:
        return self._rule_set().cases()

    @property
    def corrections_(self) -> list[Case]:
        """Every corrected or confirmed row, also those that the rules have learned."""
        return self._rule_set()._replace(exceptions=self._state.taught).cases()

    @property
    def pins_(self) -> list[str]:
        return [word_rule(self._state.features, pin) for pin in self._state.pins]

    @property
    def pin_clashes_(self) -> list[str]:
        return list(editing.pin_clashes(self._state))

    @property
    def last_change_(self) -> str | None:
        """What `undo` would take back, in words."""
        return self._state.change if self._state is not self._states[0] else None

    @property
    def features_(self) -> list[Feature]:
        return list(self._state.features)

    @property
    def feature_importances_(self) -> np.ndarray:
        if isinstance(rules := self._state.rules, Card):
            return rules.importances(self._training.matrix, self._state.labels)
        return rules.importances.copy()

    def get_n_leaves(self) -> int:
        """The number of rules of either form, with the pins and without the exceptions."""
        return rule_count(self._state.rules) + len(self._state.answer_pins)

    def rules(self) -> str:
        """A line for each rule, with the rows that it covers, and then one for each exception."""
        return "\n".join(word_rules(self._rule_set()))

    def explain(self, X: Any) -> str:
        """The rules that answer a row, and its answer. Empty lines separate several rows."""
        rules = self._rule_set()
        frame = self._select_columns(X, one_row=True)
        matrix = self._read_matrix(frame)
        # Learning new names, in a copy of the features, lets the explanation quote them.
        columns = list(rules.features)
        for index, (_, cells) in enumerate(frame.items()):
            if columns[index].kind == features.TEXT:
                columns[index], names = columns[index].read(cells, learn=True)
                matrix[index] = names
        labels = [*(case.label for case in rules.cases()), None]  # NOT_FOUND indexes the last
        return "\n\n".join(
            "\n".join(word_reasons(rules, columns, row, labels[index]))
            for row, index in zip(matrix.T, rules.exceptions.find(matrix), strict=True)
        )

    def export(self, format: str, *, name: str = "rules", probability_of: Any = None) -> str:
        """The rules, pins and exceptions as "sql", "js", "c", "python", "json", "dot" or "html".

        `name` prefixes C's names. With a class as `probability_of`, the SQL gives its probability.
        """
        return export_rules(self._rule_set(), format, name, probability_of)

    def plot(self, max_depth: int | None = 5) -> "Figure":
        """The card, or the tree down to `max_depth` tests, as a Matplotlib figure."""
        from utter.induction.table.picture import draw_rules

        return draw_rules(self._rule_set(), max_depth)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        """A notebook shows the rules of a fitted model."""
        if not hasattr(self, "_states"):
            return dict(super()._repr_mimebundle_(**options))
        return {"text/plain": repr(self), "text/html": as_html(self._rule_set())}

    @property
    def _repr_html_(self) -> Any:
        if not hasattr(self, "_states"):
            return super()._repr_html_
        return lambda: as_html(self._rule_set())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, with its rows and changes, in a format that later releases read."""
        check_is_fitted(self)
        stored = storage.StoredModel(
            parameters=self.get_params(),
            target_name=self.target_name_,
            has_column_names=hasattr(self, "feature_names_in_"),
            clashes=self.clashes_,
            training=self._training,
            training_classes=self._training_classes,
            weights=self._weights,
            states=self._states,
        )
        storage.write(stored, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what `save` wrote. Unlike a pickle, the file can run no code."""
        return cls._from_stored(storage.read(path), path)

    @classmethod
    def _from_stored(cls, stored: storage.StoredModel, path: str | os.PathLike[str]) -> Self:
        model = cls()
        if is_regressor(model) == bool(len(stored.training_classes)):
            other = "TeachableClassifier" if is_regressor(model) else "TeachableRegressor"
            raise ModelError(f"{path} holds a {other}")
        with storage.reporting_damage(path):
            model.set_params(**stored.parameters)
        model._states = tuple(stored.states)
        model._training, model._training_classes = stored.training, stored.training_classes
        model._weights = stored.weights
        model.target_name_, model.clashes_ = stored.target_name, stored.clashes
        model.changes_ = None
        model._name_columns(stored.has_column_names)
        return model

    @staticmethod
    def lock(path: str | os.PathLike[str]) -> AbstractContextManager[None]:
        """Keep other processes and threads from saving to `path` during a `with` block.

        Load, change and save a shared model within the block, so that no correction is lost::

            with TeachableClassifier.lock(path):
                TeachableClassifier.load(path).correct(row, label).save(path)
        """
        return storage.lock(path)

    @property
    def _state(self) -> State:
        check_is_fitted(self)
        return self._states[-1]

    def _change(self, state: State, change: str) -> Self:
        """Make `state` the present one, and warn of the clashes with pins that are new in it."""
        known = {*editing.pin_clashes(self._state)}
        for clash in editing.pin_clashes(state):
            if clash not in known:
                warnings.warn(clash, stacklevel=3)
        if not state.is_like(self._state):
            self._states = (*self._states[-MAX_UNDO:], state._replace(change=change))
        return self

    def _change_rules(self, after: State, change: str) -> Self:
        """As `_change`, and report in `changes_` what that does to the training rows."""
        before = self._state.with_classes(after.classes) if len(after.classes) else self._state
        rows, weights, is_corrected = self._corrected(before)
        answers = [state.answers(rows.matrix, exceptions=False) for state in (before, after)]
        tolerance = generations.tolerance_of(before, self._original(before), self._weights)
        moved = np.flatnonzero((np.abs(answers[0] - answers[1]) > tolerance) & ~is_corrected)
        if is_regressor(self) and len(weights) > 1:
            scores = [r2_score(rows.results, each, sample_weight=weights) for each in answers]
        else:
            scores = [np.average(each == rows.results, weights=weights) for each in answers]
        old, new = (dict(learned_lines(state.rule_set(rows.matrix))) for state in (before, after))
        added, gone = [n for n in new if n not in old], [n for n in old if n not in new]
        self._change(after, change)
        self.changes_ = RuleChanges(added, gone, moved, *map(float, scores))
        return self

    def _teach(self, state: State, given: Rows, is_exception: np.ndarray, verb: str) -> Self:
        if not len(given.results):
            return self
        taught, listed = state.taught.followed_by(given), np.append(state.listed, is_exception)
        latest = taught.find(taught.matrix) == np.arange(len(listed))
        state = state._replace(taught=taught.take(latest), listed=listed[latest])
        return self._change(state, f"{verb} {counted(len(given.results), 'row')}")

    def _next_generation(self, state: State, full: bool) -> State:
        original, parameters = self._original(state), deepcopy(self.get_params())
        return generations.next_generation(state, original, self._weights, parameters, full)

    def _original(self, state: State) -> Rows:
        """The training rows, with results that are indices into the state's classes."""
        if len(state.classes) == len(self._training_classes):
            return self._training
        places = np.searchsorted(state.classes, self._training_classes)
        return self._training._replace(results=places[self._training.results])

    def _corrected(self, state: State) -> generations.Corrected:
        original, weight = self._original(state), self.correction_weight
        return generations.corrected_rows(original, self._weights, state.taught, weight)

    def _labelled(self, results: np.ndarray) -> np.ndarray:
        classes = self._state.classes
        return classes[results] if len(classes) else results

    def _read_targets(self, y: Any, rows: int) -> tuple[np.ndarray, np.ndarray]:
        """The sorted classes and the index of each row's, or no classes and each row's number."""
        return (np.zeros(0), read_numbers(y, rows)) if is_regressor(self) else read_labels(y, rows)

    def _read_rows(self, X: Any, y: Any) -> tuple[State, Rows]:
        """Rows with their answers, and the state with any new names and classes in them."""
        frame = self._select_columns(X, one_row=True)
        labels = np.full(len(frame), y) if np.isscalar(y) else y
        classes, results = self._read_targets(labels, len(frame))
        columns, matrix = features.read_cells(frame, self._state.features, learn=True)
        state = self._state._replace(features=columns)
        if len(classes):
            state = state.with_classes(classes)
            results = np.searchsorted(state.classes, classes)[results]
        return state, Rows(matrix, results)

    def _name_columns(self, named: bool) -> None:
        columns = self._states[-1].features
        self.n_features_in_ = len(columns)
        self.__dict__.pop("feature_names_in_", None)
        if named:
            self.feature_names_in_ = np.array([feature.name for feature in columns], object)

    def _select_columns(self, X: Any, one_row: bool = False) -> pd.DataFrame:
        """X as a frame of the model's columns. With `one_row`, X may be one flat list of cells."""
        columns = self._state.features
        if one_row and isinstance(X, list | tuple | np.ndarray) and len(X):
            holds_rows = np.ndim(X[0]) or isinstance(X[0], Mapping | np.void)
            if not holds_rows:
                X = [list(X)]
        by_name = hasattr(self, "feature_names_in_")
        return features.select(features.as_frame(X), columns, by_name, type(self).__name__)

    def _read_matrix(self, X: Any) -> np.ndarray:
        _, matrix = features.read_cells(self._select_columns(X), self._state.features)
        return matrix

    def _find_corrections(self, X: Any) -> np.ndarray:
        """The index of each row's correction, or NOT_FOUND."""
        return self._state.taught.find(self._read_matrix(self._select_columns(X, one_row=True)))

    def _rule_set(self) -> RuleSet:
        return self._state.rule_set(self._training.matrix)
