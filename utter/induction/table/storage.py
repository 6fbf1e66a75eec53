"""The file of a table's model: a NumPy archive of a JSON header and arrays, with no pickle.

Version 1 holds one state of a classifier whose tree has no sets. Version 2 holds a list of states,
the present one last, and each state's arrays have its index after their names.
"""

import json
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

import numpy as np

from utter.core.errors import InputError, ModelError
from utter.files.locks import locked
from utter.files.paths import write_atomically
from utter.induction.probabilities import LeafCounts
from utter.induction.table.card import Card
from utter.induction.table.conditions import Choice, Linear, Range, Rule
from utter.induction.table.features import KINDS, ORDERED, TEXT, Feature
from utter.induction.table.grow import AMONG
from utter.induction.table.rows import Rows
from utter.induction.table.state import Basis, Learned, State
from utter.induction.table.trees import TABLE_NODE, CompactTableTree, TableTree
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS

VERSION = 2
MAX_UNPACKED = 4 << 30  # bytes

_HEADER = "utter_table_model"  # the name of the archive's first member
_ARRAY_HEADER_BYTES = 1 << 16  # room for the headers that NumPy puts before the arrays
_ADDED_PARAMETERS = {"form": "tree", "max_rules": None}  # those that version 1 lacks
_this_thread = threading.local()  # `locks` is the set of model files that the thread has locked


class StoredModel(NamedTuple):
    """All that a fitted model holds."""

    parameters: dict[str, Any]
    target_name: str | None
    has_column_names: bool
    clashes: list[np.ndarray]
    training: Rows  # its results are indices into `training_classes`, or numbers
    training_classes: np.ndarray
    weights: np.ndarray
    states: Sequence[State]  # the present one is last


def first_version_state(
    parameters: dict[str, Any], generation: int, classes: np.ndarray, parts: dict[str, Any]
) -> State:
    """The state of a model that release 0.2 saved or pickled. `parts` are named as in a pickle."""
    taught, listed = parts["_taught"], parts["_listed"]
    basis = Basis(_ADDED_PARAMETERS | parameters, (), taught.take(~listed).matrix)
    features, learned_features = parts["_features"], parts["_learned_features"]
    return State(
        "",
        generation,
        classes,
        features,
        learned_features,
        parts["_tree"],
        basis,
        (),
        taught,
        listed,
    )


def is_model(path: str | os.PathLike[str]) -> bool:
    """Whether the file begins as a saved model does. A truncated model is still recognised."""
    if not Path(path).is_file():
        return False
    with Path(path).open("rb") as file:
        start = file.read(100)
    return start.startswith(b"PK") and _HEADER.encode() in start


@contextmanager
def lock(path: str | os.PathLike[str]) -> Iterator[None]:
    """Keep other processes and threads from writing the model. The holder may lock it again."""
    held: set[tuple[int, str]] = vars(_this_thread).setdefault("locks", set())
    key = (os.getpid(), os.path.realpath(path))  # a forked child does not hold its parent's locks
    is_device = Path(path).exists() and not Path(path).is_file()
    if key in held or is_device:
        yield
        return
    with locked(path):
        held.add(key)
        try:
            yield
        finally:
            held.remove(key)


def write(model: StoredModel, path: str | os.PathLike[str]) -> None:
    arrays: dict[str, Any] = {
        "matrix": model.training.matrix,
        "results": model.training.results,
        "weights": model.weights,
    }
    # States share their rules and columns until a change replaces them, and so does the file.
    rules: dict[int, int] = {}
    columns: dict[tuple[Feature, ...], int] = {}
    states = []
    for index, state in enumerate(model.states):
        source = rules.setdefault(id(state.learned), index)
        own = {
            "taught_matrix": state.taught.matrix,
            "taught_results": state.taught.results,
            "listed": state.listed,
            "learned_corrections": state.basis.corrections,
            **(_tree_arrays(state.learned) if source == index else {}),
        }
        arrays |= {f"{name}{index}": array for name, array in own.items()}
        is_new_card = source == index and isinstance(state.learned, Card)
        states.append(
            {
                "change": state.change,
                "generation": state.generation,
                "classes": state.classes.tolist(),
                "features": columns.setdefault(tuple(state.features), len(columns)),
                "learned_features": columns.setdefault(tuple(state.learned_features), len(columns)),
                "rules_of": source,
                "card": state.learned[0] if is_new_card else None,
                "pins": state.pins,
                "learned_pins": state.basis.pins,
                "learned_parameters": _packed(state.basis.parameters),
            }
        )
    header = {
        "version": VERSION,
        "parameters": _packed(model.parameters),
        "target": model.target_name,
        "named": model.has_column_names,
        "classes": model.training_classes.tolist(),
        "clashes": [rows.tolist() for rows in model.clashes],
        "columns": [[astuple(feature) for feature in features] for features in columns],
        "states": states,
    }
    text = json.dumps(header, default=np.generic.item)
    arrays = {_HEADER: np.frombuffer(text.encode(), np.uint8), **arrays}
    if sum(array.nbytes for array in arrays.values()) > MAX_UNPACKED - _ARRAY_HEADER_BYTES:
        raise InputError(f"cannot write {path}: the model is over {MAX_UNPACKED >> 30} GB")
    with lock(path), write_atomically(path) as file:
        np.savez_compressed(file, **arrays)


def read(path: str | os.PathLike[str]) -> StoredModel:
    """Read and check a saved model. Any fault in the file raises a ModelError."""
    if not is_model(path):
        cause = "not a saved model of a table" if Path(path).exists() else "no such file"
        raise ModelError(f"{path}: {cause}")
    with reporting_damage(path):
        with ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
                raise ModelError(f"{path} unpacks to over {MAX_UNPACKED >> 30} GB")
        with np.load(path, allow_pickle=False) as arrays:
            header = json.loads(arrays[_HEADER].tobytes())
            if header["version"] > VERSION:
                raise ModelError(f"{path} is of format {header['version']}: it needs a newer UTTER")
            model = _unpack(header, arrays)
        _check(model)
    return model


@contextmanager
def reporting_damage(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn any error in the block into a ModelError which says that the file is damaged."""
    try:
        yield
    except ModelError:
        raise
    except Exception as error:  # zipfile, zlib, NumPy and json each raise their own types
        raise ModelError(f"{path} is damaged: {error}") from None


def _packed(parameters: dict[str, Any]) -> dict[str, Any]:
    if isinstance(parameters.get("class_weight"), str | None):
        return parameters
    # JSON's keys can only be text.
    return parameters | {"class_weight": list(parameters["class_weight"].items())}


def _unpacked(parameters: dict[str, Any]) -> dict[str, Any]:
    if isinstance(parameters.get("class_weight"), list):
        return parameters | {"class_weight": dict(parameters["class_weight"])}
    return parameters


def _tree_arrays(tree: Learned) -> dict[str, np.ndarray]:
    if isinstance(tree, Card):
        return {}
    if isinstance(tree, TableTree):
        return tree._asdict()
    return {
        "nodes": tree.nodes,
        "sets": tree.sets,
        "importances": tree.importances,
        "example_leaves": tree.counts.reached,
        "example_results": tree.counts.results,
        "example_weights": tree.counts.weights,
        "smoothing": np.array(tree.counts.smoothing),
    }


def _unpack(header: dict[str, Any], arrays: Any) -> StoredModel:
    parameters, classes = _unpacked(header["parameters"]), _unpack_classes(header["classes"])
    states: list[State] = []
    if header["version"] == 1:
        features = _unpack_features(header["features"])
        parts = {
            "_features": features,
            "_learned_features": _unpack_features(header["learned_features"]),
            "_tree": _unpack_tree(arrays, "", len(features), len(classes)),
            "_taught": Rows(arrays["taught_matrix"], arrays["taught_results"]),
            "_listed": arrays["listed"],
        }
        states.append(first_version_state(parameters, int(header["generation"]), classes, parts))
    else:
        columns = [_unpack_features(features) for features in header["columns"]]
        for stored in header["states"]:
            states.append(_unpack_state(stored, states, columns, arrays))
    return StoredModel(
        parameters=parameters,
        target_name=header["target"],
        has_column_names=header["named"],
        clashes=[np.array(rows) for rows in header["clashes"]],
        training=Rows(arrays["matrix"], arrays["results"]),
        training_classes=classes,
        weights=arrays["weights"],
        states=states,
    )


def _unpack_state(
    stored: dict[str, Any], earlier: list[State], columns: list[list[Feature]], arrays: Any
) -> State:
    index, classes = len(earlier), _unpack_classes(stored["classes"])
    features = columns[stored["features"]]
    if stored["rules_of"] != index:
        learned = earlier[stored["rules_of"]].learned
        _require(earlier[stored["rules_of"]].labels == (classes.tolist() or [None]))
    elif stored["card"] is None:
        learned = _unpack_tree(arrays, str(index), len(features), len(classes) or 1)
    else:
        learned = Card(_unpack_rules(stored["card"]))
    basis = Basis(
        _unpacked(stored["learned_parameters"]),
        _unpack_rules(stored["learned_pins"]),
        arrays[f"learned_corrections{index}"],
    )
    return State(
        str(stored["change"]), int(stored["generation"]), classes, features,
        columns[stored["learned_features"]], learned, basis, _unpack_rules(stored["pins"]),
        Rows(arrays[f"taught_matrix{index}"], arrays[f"taught_results{index}"]),
        arrays[f"listed{index}"],
    )  # fmt: skip


def _unpack_classes(classes: list[Any]) -> np.ndarray:
    return np.array(classes, object if classes and isinstance(classes[0], str) else None)


def _unpack_rules(stored: list[Any]) -> tuple[Rule, ...]:
    """Rules from the nested lists that JSON makes of them. A Choice has three fields."""
    return tuple(
        Rule(
            tuple(
                Choice(c[0], tuple(c[1]), c[2]) if len(c) == 3 else Range(*c) for c in conditions
            ),
            answer,
            tuple((label, float(amount)) for label, amount in points),
            Linear(*linear) if linear else None,
        )
        for conditions, answer, points, linear in stored
    )


def _unpack_tree(arrays: Any, suffix: str, column_count: int, class_count: int) -> Learned:
    """Read and check the tree. Compiled kernels check no index, so every index is checked here."""
    nodes, importances = arrays[f"nodes{suffix}"], arrays[f"importances{suffix}"]
    sets = arrays[f"sets{suffix}"] if suffix else np.zeros(0, np.int32)
    _require(_is_tree(nodes, column_count) and sets.dtype == np.int32 and sets.ndim == 1)
    starts = nodes["value"][nodes["test"] == AMONG]
    _require(_are_indices(starts, len(sets)))
    _require(_are_indices(starts + sets[starts.astype(int)].astype(float), len(sets)))
    if f"probabilities{suffix}" in arrays:
        shares, support = arrays[f"probabilities{suffix}"], arrays[f"support{suffix}"]
        _require(shares.shape == support.shape == (len(nodes), class_count))
        return TableTree(nodes, shares, support, importances, sets)

    reached, results = arrays[f"example_leaves{suffix}"], arrays[f"example_results{suffix}"]
    weights, smoothing = arrays[f"example_weights{suffix}"], float(arrays[f"smoothing{suffix}"])
    _require(reached.dtype == results.dtype == np.int32 and weights.dtype == float)
    _require(reached.shape == results.shape == weights.shape == (len(weights),))
    _require(np.isin(reached, np.flatnonzero(nodes["attribute"] == LEAF)).all())
    _require(_are_indices(results, class_count))
    _require((np.isfinite(weights) & (weights > 0)).all() and 0 < smoothing <= 1)
    counts = LeafCounts(nodes, reached, results, weights, class_count, smoothing)
    return CompactTableTree.from_counts(counts, importances, sets)


def _unpack_features(stored: list[Any]) -> list[Feature]:
    """JSON has made lists of their tuples."""
    return [
        Feature(*[tuple(part) if isinstance(part, list) else part for part in parts])  # type: ignore[arg-type]
        for parts in stored
    ]


def _require(condition: Any) -> None:
    if not condition:
        raise ValueError("its parts do not fit together")


def _is_tree(nodes: np.ndarray, column_count: int) -> bool:
    tests = np.flatnonzero(nodes["attribute"] != LEAF)
    checks = [
        nodes.dtype == TABLE_NODE and len(nodes) == 2 * len(tests) + 1,
        _are_indices(nodes["attribute"][tests], column_count),
        np.isin(nodes["test"], [EQUAL, LESS, GREATER, AMONG]).all(),
        (nodes["otherwise"][tests] > tests).all(),
        # Every node but the root has exactly one parent.
        sorted([0, *(tests + 1), *nodes["otherwise"][tests]]) == list(range(len(nodes))),
    ]
    return all(checks)


def _check(model: StoredModel) -> None:
    """Require that the rows, corrections and rules fit the columns and the classes."""
    weights = model.weights
    _require(model.states and weights.shape == model.training.results.shape)
    _require(np.isfinite(weights).all() and (weights >= 0).all() and weights.any())
    _check_rows(model.training, model.states[0].features, len(model.training_classes))
    for state in model.states:
        features = state.features
        _require(len(state.learned_features) == len(features) == len(model.training.matrix))
        _require(all(feature.kind in KINDS for feature in features))
        _require({*model.training_classes.tolist()} <= {*state.labels})
        _require(state.listed.dtype == bool and state.listed.shape == state.taught.results.shape)
        _require(
            state.basis.corrections.ndim == 2 and len(state.basis.corrections) == len(features)
        )
        _check_rows(state.taught, features, len(state.classes))
        for rule in (
            *state.pins,
            *(state.learned.rules if isinstance(state.learned, Card) else ()),
        ):
            _require(all(label in state.labels for label, _ in rule.points))
            _require(rule.answer is None or rule.answer in state.labels or not len(state.classes))
            for part in [rule.linear] if rule.linear else rule.conditions:
                _require((features[part.column].kind == TEXT) == isinstance(part, Choice))
                if isinstance(part, Choice):
                    _require(_are_indices(np.array(part.codes), len(features[part.column].names)))


def _check_rows(rows: Rows, features: Sequence[Feature], class_count: int) -> None:
    _require(rows.matrix.shape == (len(features), len(rows.results)))
    _require(
        _are_indices(rows.results, class_count) if class_count else np.isfinite(rows.results).all()
    )
    for feature, cells in zip(features, rows.matrix, strict=True):
        if feature.kind in (TEXT, ORDERED):
            codes = cells if feature.kind == TEXT else cells[~np.isnan(cells)]
            _require(_are_indices(codes, len(feature.names)))


def _are_indices(values: np.ndarray, size: int) -> bool:
    return bool(((values >= 0) & (values < size)).all())
