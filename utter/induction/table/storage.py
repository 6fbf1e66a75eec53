"""The file of a `TeachableClassifier`: a NumPy archive of a JSON header and arrays, no pickle."""

import json
import os
import threading
from collections.abc import Iterator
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
from utter.induction.table.features import KINDS, TEXT, Feature
from utter.induction.table.rows import Rows
from utter.induction.table.trees import TABLE_NODE, CompactTableTree, LearnedTree, TableTree
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS

# The versions differ only in the tree. Version 1 holds a TableTree, and is written whenever
# possible, so that earlier releases can read the file. Version 2 holds a CompactTableTree.
_FULL_VERSION = 1
_COMPACT_VERSION = 2
MAX_UNPACKED = 4 << 30  # bytes

_HEADER = "utter_table_model"  # the name of the archive's first member
_ARRAY_HEADER_BYTES = 1 << 16  # room for the headers that NumPy puts before the arrays
_this_thread = threading.local()  # `locks` is the set of model files that the thread has locked


class StoredModel(NamedTuple):
    """All that a fitted `TeachableClassifier` holds. That class describes the parts."""

    parameters: dict[str, Any]
    generation: int
    target_name: str | None
    classes: np.ndarray
    has_column_names: bool
    features: list[Feature]
    learned_features: list[Feature]
    clashes: list[np.ndarray]
    tree: LearnedTree
    training: Rows
    weights: np.ndarray
    corrections: Rows
    is_exception: np.ndarray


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
    parameters = dict(model.parameters)
    if not isinstance(parameters["class_weight"], str | None):  # JSON's keys can only be text
        parameters["class_weight"] = list(parameters["class_weight"].items())
    header = {
        "version": _FULL_VERSION if isinstance(model.tree, TableTree) else _COMPACT_VERSION,
        "parameters": parameters,
        "generation": model.generation,
        "target": model.target_name,
        "classes": model.classes.tolist(),
        "named": model.has_column_names,
        "features": [astuple(feature) for feature in model.features],
        "learned_features": [astuple(feature) for feature in model.learned_features],
        "clashes": [rows.tolist() for rows in model.clashes],
    }
    text = json.dumps(header, default=np.generic.item)
    arrays: dict[str, Any] = {
        _HEADER: np.frombuffer(text.encode(), np.uint8),
        **_tree_arrays(model.tree),
        "matrix": model.training.matrix,
        "results": model.training.results,
        "weights": model.weights,
        "taught_matrix": model.corrections.matrix,
        "taught_results": model.corrections.results,
        "listed": model.is_exception,
    }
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
            if header["version"] > _COMPACT_VERSION:
                raise ModelError(f"{path} is of format {header['version']}: it needs a newer UTTER")
            model = _unpack(header, arrays)
        _require(_is_consistent(model))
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


def _tree_arrays(tree: LearnedTree) -> dict[str, np.ndarray]:
    if isinstance(tree, TableTree):
        return tree._asdict()
    return {
        "nodes": tree.nodes,
        "importances": tree.importances,
        "example_leaves": tree.counts.reached,
        "example_results": tree.counts.results,
        "example_weights": tree.counts.weights,
        "smoothing": np.array(tree.counts.smoothing),
    }


def _unpack(header: dict[str, Any], arrays: Any) -> StoredModel:
    parameters = header["parameters"]
    if isinstance(parameters.get("class_weight"), list):
        parameters["class_weight"] = dict(parameters["class_weight"])
    classes = header["classes"]
    return StoredModel(
        parameters=parameters,
        generation=int(header["generation"]),
        target_name=header["target"],
        classes=np.array(classes, object if isinstance(classes[0], str) else None),
        has_column_names=header["named"],
        features=_unpack_features(header["features"]),
        learned_features=_unpack_features(header["learned_features"]),
        clashes=[np.array(rows) for rows in header["clashes"]],
        tree=_unpack_tree(header, arrays),
        training=Rows(arrays["matrix"], arrays["results"]),
        weights=arrays["weights"],
        corrections=Rows(arrays["taught_matrix"], arrays["taught_results"]),
        is_exception=arrays["listed"],
    )


def _unpack_tree(header: dict[str, Any], arrays: Any) -> LearnedTree:
    """Read and check the tree. Compiled kernels check no index, so every index is checked here."""
    nodes = arrays["nodes"]
    class_count = len(header["classes"])
    _require(_is_tree(nodes, len(header["features"])))
    if header["version"] < _COMPACT_VERSION:
        tree = TableTree(nodes, arrays["probabilities"], arrays["support"], arrays["importances"])
        _require(tree.probabilities.shape == tree.support.shape == (len(nodes), class_count))
        return tree

    reached, results = arrays["example_leaves"], arrays["example_results"]
    weights, smoothing = arrays["example_weights"], float(arrays["smoothing"])
    _require(reached.dtype == results.dtype == np.int32 and weights.dtype == float)
    _require(reached.shape == results.shape == weights.shape == (len(weights),))
    _require(np.array_equal(np.unique(reached), np.flatnonzero(nodes["attribute"] == LEAF)))
    _require(_are_indices(results, class_count))
    _require(bool((np.isfinite(weights) & (weights > 0)).all()) and 0 < smoothing <= 1)
    counts = LeafCounts(nodes, reached, results, weights, class_count, smoothing)
    return CompactTableTree.from_counts(counts, arrays["importances"])


def _unpack_features(stored: list[Any]) -> list[Feature]:
    return [Feature(name, kind, tuple(names), gaps) for name, kind, names, gaps in stored]


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("its parts do not fit together")


def _is_tree(nodes: np.ndarray, column_count: int) -> bool:
    tests = np.flatnonzero(nodes["attribute"] != LEAF)
    checks = [
        nodes.dtype == TABLE_NODE and len(nodes) == 2 * len(tests) + 1,
        _are_indices(nodes["attribute"][tests], column_count),
        np.isin(nodes["test"], [EQUAL, LESS, GREATER]).all(),
        (nodes["otherwise"][tests] > tests).all(),
        # Every node but the root has exactly one parent.
        sorted([0, *(tests + 1), *nodes["otherwise"][tests]]) == list(range(len(nodes))),
    ]
    return all(checks)


def _is_consistent(model: StoredModel) -> bool:
    """Whether the rows and corrections fit the columns and the classes."""
    features, weights = model.features, model.weights
    class_count = len(model.classes)
    checks = [
        len(model.learned_features) == len(features),
        all(feature.kind in KINDS for feature in features),
        weights.shape == model.training.results.shape,
        np.isfinite(weights).all() and (weights >= 0).all() and weights.any(),
        model.is_exception.dtype == bool,
        model.is_exception.shape == model.corrections.results.shape,
    ]
    for matrix, results in (model.training, model.corrections):
        checks.append(matrix.shape == (len(features), len(results)))
        checks.append(_are_indices(results, class_count))
        for feature, cells in zip(features, matrix, strict=True):
            if feature.kind == TEXT:
                checks.append(_are_indices(cells, len(feature.names)))
    return all(checks)


def _are_indices(values: np.ndarray, size: int) -> bool:
    return bool(((values >= 0) & (values < size)).all())
