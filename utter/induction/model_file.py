"""A saved `TeachableClassifier`: a NumPy archive of a JSON header and arrays, with no pickle."""

import json
import os
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zipfile import ZipFile

import numpy as np

from utter.core.errors import InputError, ModelError
from utter.files.paths import write_atomically
from utter.induction.features import KINDS, TEXT, Feature
from utter.induction.labelled_rows import Rows
from utter.induction.table_trees import TABLE_NODE, TableTree
from utter.induction.tree import EQUAL, GREATER, LEAF, LESS

if TYPE_CHECKING:
    from utter.induction.teachable import TeachableClassifier

VERSION = 1
MAX_UNPACKED = 4 << 30  # bytes

_HEADER = "utter_table_model"


def is_model(path: str | os.PathLike[str]) -> bool:
    """Told by the name of its first member, so that one which is cut short is still known."""
    if not Path(path).is_file():
        return False
    with Path(path).open("rb") as file:
        start = file.read(100)
    return start.startswith(b"PK") and _HEADER.encode() in start


def write(model: "TeachableClassifier", path: str | os.PathLike[str]) -> None:
    parameters = model.get_params()
    if not isinstance(parameters["class_weight"], str | None):  # JSON's keys can only be text
        parameters["class_weight"] = list(parameters["class_weight"].items())
    header = {
        "version": VERSION,
        "parameters": parameters,
        "generation": model.generation_,
        "target": model.target_name_,
        "classes": model.classes_.tolist(),
        "named": hasattr(model, "feature_names_in_"),
        "features": [astuple(each) for each in model._features],
        "learned_features": [astuple(each) for each in model._learned_features],
        "clashes": [rows.tolist() for rows in model.clashes_],
    }
    text = json.dumps(header, default=np.generic.item)
    arrays: dict[str, Any] = {
        _HEADER: np.frombuffer(text.encode(), np.uint8),
        **model._tree._asdict(),
        **model._training._asdict(),
        "weights": model._weights,
        "taught_matrix": model._taught.matrix,
        "taught_results": model._taught.results,
        "listed": model._listed,
    }
    if sum(array.nbytes for array in arrays.values()) > MAX_UNPACKED - (1 << 16):
        raise InputError(f"cannot write {path}: the model is over {MAX_UNPACKED >> 30} GB")
    with write_atomically(path) as file:
        np.savez_compressed(file, **arrays)


def read_into(model: "TeachableClassifier", path: str | os.PathLike[str]) -> None:
    if not is_model(path):
        cause = "not a saved model of a table" if Path(path).exists() else "no such file"
        raise ModelError(f"{path}: {cause}")
    try:
        with ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
                raise ModelError(f"{path} unpacks to over {MAX_UNPACKED >> 30} GB")
        with np.load(path, allow_pickle=False) as arrays:
            header = json.loads(arrays[_HEADER].tobytes())
            if header["version"] > VERSION:
                raise ModelError(f"{path} is of format {header['version']}: it needs a newer UTTER")
            _restore(model, header, arrays)
        _check(model)
    except ModelError:
        raise
    except Exception as error:  # zipfile, zlib, NumPy and json each have their own kinds
        raise ModelError(f"{path} is damaged: {error}") from None


def _restore(model: "TeachableClassifier", header: dict[str, Any], arrays: Any) -> None:
    model.set_params(**header["parameters"])
    if isinstance(model.class_weight, list):
        model.class_weight = dict(model.class_weight)
    classes = header["classes"]
    model.classes_ = np.array(classes, object if isinstance(classes[0], str) else None)
    model.generation_, model.target_name_ = int(header["generation"]), header["target"]
    model.clashes_ = [np.array(rows) for rows in header["clashes"]]
    model._features, model._learned_features = (
        [Feature(name, kind, tuple(names), gaps) for name, kind, names, gaps in header[key]]
        for key in ("features", "learned_features")
    )
    model._name_columns(header["named"])
    model._tree = TableTree(*(arrays[name] for name in TableTree._fields))
    model._training = Rows(arrays["matrix"], arrays["results"])
    model._taught = Rows(arrays["taught_matrix"], arrays["taught_results"])
    model._weights, model._listed = arrays["weights"], arrays["listed"]


def _check(model: "TeachableClassifier") -> None:
    """Compiled kernels check no index, so all that they will use as one is checked here."""
    features, kinds, tree = model._features, len(model.classes_), model._tree
    nodes = tree.nodes
    tests = np.flatnonzero(nodes["attribute"] != LEAF)
    sound = [
        nodes.dtype == TABLE_NODE and len(nodes) == 2 * len(tests) + 1,
        _within(nodes["attribute"][tests], len(features)),
        np.isin(nodes["test"], [EQUAL, LESS, GREATER]).all(),
        (nodes["otherwise"][tests] > tests).all(),
        sorted([0, *(tests + 1), *nodes["otherwise"][tests]]) == list(range(len(nodes))),
        tree.probabilities.shape == tree.support.shape == (len(nodes), kinds),
        len(model._learned_features) == len(features) and all(f.kind in KINDS for f in features),
        model._weights.shape == model._training.results.shape,
        np.isfinite(model._weights).all() and (model._weights >= 0).all() and model._weights.any(),
        model._listed.dtype == bool and model._listed.shape == model._taught.results.shape,
    ]
    for matrix, results in (model._training, model._taught):
        sound += [matrix.shape == (len(features), len(results)), _within(results, kinds)]
        pairs = zip(features, matrix, strict=True)
        sound += [_within(cells, len(f.names)) for f, cells in pairs if f.kind == TEXT]
    if not all(sound):
        raise ValueError("its parts do not fit together")


def _within(places: np.ndarray, size: int) -> bool:
    return bool(((places >= 0) & (places < size)).all())
