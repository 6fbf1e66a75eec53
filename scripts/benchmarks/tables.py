"""`TeachableClassifier` beside C4.5 and scikit-learn's tree, and its exported C.

python -m scripts.benchmarks.tables accuracy|export FOLDER
python -m scripts.benchmarks.tables speed|growth

FOLDER holds CSV files, such as those of the UCI Machine Learning Repository, with the class in the
last column and missing cells empty. `accuracy` needs Debian's weka; `export` needs gcc and
arm-none-eabi-gcc.
"""

import argparse
import re
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.tree import DecisionTreeClassifier

from scripts.benchmarks.measuring import print_table
from scripts.checks.table_exports import disagreements, flash_bytes, with_edge_cases
from scripts.checks.targets import run
from utter.induction import TeachableClassifier

WEKA = "/usr/share/java/weka.jar"
MAX_ACCURACY_ROWS = 10_000  # rows; larger tables are for speed and export alone
ROWS = 50_000
CORRECTED = 10  # rows that `export` puts on the exception list

Table = tuple[pd.DataFrame, pd.Series]


def tables(folder: Path) -> Iterator[tuple[str, pd.DataFrame, pd.Series]]:
    for path in sorted(folder.glob("*.csv")):
        frame = pd.read_csv(path, keep_default_na=False, na_values=[""])
        yield path.stem, frame.iloc[:, :-1], frame.iloc[:, -1].astype(str)


def scikit_learn_tree(X: pd.DataFrame) -> Any:
    """scikit-learn's tree, behind a one-hot encoder if there is text."""
    tree = DecisionTreeClassifier(random_state=0)
    text = list(X.select_dtypes(exclude="number"))
    encoder = (OneHotEncoder(handle_unknown="ignore"), text)
    steps = [make_column_transformer(encoder, remainder="passthrough", sparse_threshold=0)]
    return make_pipeline(*steps, tree) if text else make_pipeline(tree)


def j48(X: pd.DataFrame, y: pd.Series, train: np.ndarray, test: np.ndarray) -> tuple[float, int]:
    """The share that Weka's C4.5 gets right with its defaults, and its leaves."""
    header, columns = ["@relation table"], []
    for number, (_, cells) in enumerate([*X.items(), ("", y)]):
        codes, names = pd.factorize(cells, sort=True)
        numeric = cells.dtype.kind in "if"
        kind = "numeric" if numeric else "{" + ",".join(map(str, range(len(names)))) + "}"
        header.append(f"@attribute a{number} {kind}")
        columns.append(
            np.where(codes < 0, "?", (cells.to_numpy() if numeric else codes).astype(str))
        )
    lines = np.array([",".join(row) for row in zip(*columns, strict=True)])
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in (("train", train), ("test", test)):
            Path(folder, f"{name}.arff").write_text("\n".join([*header, "@data", *lines[rows]]))
        java = ("java", "-XX:TieredStopAtLevel=1", "-cp", WEKA, "weka.classifiers.trees.J48")
        report = run(*java, "-t", "train.arff", "-T", "test.arff", "-v", folder=Path(folder))
    (right,) = re.findall(r"^Correctly Classified Instances\s+(\d+)", report, re.MULTILINE)
    (leaves,) = re.findall(r"Number of Leaves\s*:\s*(\d+)", report)
    return int(right) / len(test), int(leaves)


def accuracy(folder: Path) -> None:
    """Cross-validated accuracy and number of rules, beside C4.5 and scikit-learn."""
    warnings.filterwarnings("ignore", "The least populated class")
    means = {}
    for name, X, y in tables(folder):
        if len(X) > MAX_ACCURACY_ROWS:
            continue
        folds = []
        for train, test in StratifiedKFold(5, shuffle=True, random_state=0).split(X, y):
            training, held_out = (X.iloc[train], y.iloc[train]), (X.iloc[test], y.iloc[test])
            ours, theirs = TeachableClassifier().fit(*training), scikit_learn_tree(X).fit(*training)
            folds.append(
                [
                    (ours.score(*held_out), ours.get_n_leaves()),
                    j48(X, y, train, test),
                    (theirs.score(*held_out), theirs[-1].get_n_leaves()),
                ]
            )
        means[name] = (np.mean(folds, axis=0) * [100, 1]).ravel()
    means["Mean"] = np.mean(list(means.values()), axis=0)
    print_table(
        ["Table", "Right, %", "Rules", "C4.5", "Rules", "scikit-learn", "Rules"],
        ([name, *(f"{figure:.1f}" for figure in row)] for name, row in means.items()),
    )


def export(folder: Path) -> None:
    """Learn from four rows in five, correct a few of the rest, and compare every row."""
    rows = []
    for name, X, y in tables(folder):
        training = np.arange(len(X)) % 5 > 0
        model = TeachableClassifier().fit(X[training], y[training])
        bytes_without_exceptions = flash_bytes(model)
        wrong = np.flatnonzero((model.predict(X) != y) & ~training)[:CORRECTED]
        model.correct(X.iloc[wrong], y.iloc[wrong])
        checked = with_edge_cases(model, X)
        differing = sum(disagreements(model, checked, ("c", "python", "json", "sqlite")).values())
        sizes = bytes_without_exceptions, len(model.exceptions_), flash_bytes(model)
        rows.append([name, model.get_n_leaves(), *sizes, len(checked), differing])
    header = ["Table", "Rules", "Flash, bytes", "Exceptions", "With them", "Rows checked", "Differ"]
    print_table(header, rows)
    if any(row[-1] for row in rows):
        sys.exit("an export disagrees with the library")


def floats(rows: int, noise: float = 0.1) -> Table:
    """20 measurements, of which five matter; a share of the classes is random."""
    random = np.random.default_rng(rows)
    X = pd.DataFrame(random.normal(size=(rows, 20))).add_prefix("x")
    y = (X.x0 * X.x1 + np.sin(2 * X.x2) + X.x3 - X.x4**2 / 2 > 0).astype(int)
    return X, y.mask(random.random(rows) < noise, pd.Series(random.integers(0, 2, rows)))


def words(rows: int, noise: float = 0.1) -> Table:
    """20 columns of text with 2 to 40 names each, of which five matter."""
    random = np.random.default_rng(rows)
    codes = random.integers(0, np.arange(2, 42, 2), (rows, 20))
    X = pd.DataFrame(np.array([f"name {n}" for n in range(40)])[codes]).add_prefix("x")
    y = pd.Series((codes[:, :5] % 3).sum(axis=1) // 3)
    return X, y.mask(random.random(rows) < noise, pd.Series(random.integers(0, 3, rows)))


SYNTHETIC_TABLES: dict[str, Callable[[int], Table]] = {
    "20 floats": floats,
    "20 floats, no noise": partial(floats, noise=0),
    "20 floats, all noise": partial(floats, noise=1),
    "20 text columns": words,
}


def cpu_seconds(work: Callable[[], object], times: int) -> float:
    """The least CPU time of so many runs."""
    seconds = []
    for _ in range(times):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


def speed() -> None:
    """CPU time to fit and to predict, and its ratio to that of scikit-learn's tree."""
    rows = []
    for name, make in SYNTHETIC_TABLES.items():
        (X, y), held_out = make(ROWS), make(ROWS + 1)
        figures = []
        for model in (
            TeachableClassifier().fit(X, y),
            scikit_learn_tree(X),
        ):  # the first fit compiles
            fit = cpu_seconds(partial(model.fit, X, y), 2)
            predict = cpu_seconds(partial(model.predict, held_out[0]), 9)
            figures.append((fit, predict, model.score(*held_out)))
        (fit, predict, right), (peer_fit, peer_predict, peer_right) = figures
        ratios = f"{fit / peer_fit:.2f}", f"{predict / peer_predict:.2f}"
        rows.append([name, f"{fit:.2f}", *ratios, f"{right:.1%}", f"{peer_right:.1%}"])
    print_table(["50,000 rows", "Fit, s", "Fit ratio", "Predict ratio", "Right", "Peer"], rows)


def growth() -> None:
    """Time and peak memory at ten times the rows, with the arrays of NumPy and the kernels."""
    rows = []
    TeachableClassifier().fit(*floats(ROWS))  # loading the compiler is no part of a fit
    for name, make in SYNTHETIC_TABLES.items():
        figures = []
        for X, y in (make(ROWS), make(10 * ROWS)):
            model = TeachableClassifier()
            tracemalloc.start()
            model.fit(X, y)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            fit = cpu_seconds(partial(model.fit, X, y), 1)
            figures.append((fit, cpu_seconds(partial(model.predict, X), 3), peak / 1e6))
        small, large = np.array(figures)
        rows.append([name, *(f"{a:.3g} ({a / b:.1f}x)" for a, b in zip(large, small, strict=True))])
    print_table(["500,000 rows, against 50,000", "Fit, s", "Predict, s", "Memory, MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("part", choices=["accuracy", "export", "speed", "growth"])
    parser.add_argument("folder", nargs="?", type=Path)
    given = parser.parse_args()
    if given.part == "speed":
        speed()
    elif given.part == "growth":
        growth()
    elif given.folder is None or not any(given.folder.glob("*.csv")):
        parser.error("give a folder of CSV files")
    elif given.part == "accuracy":
        accuracy(given.folder)
    else:
        export(given.folder)


if __name__ == "__main__":
    main()
