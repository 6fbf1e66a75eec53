"""Points, probabilities, relearning and suspects for tables, each beside its peers.

python -m scripts.benchmarks.table_rules points|peers|regression|relearn|suspects FOLDER
python -m scripts.benchmarks.table_rules growth

FOLDER is as for scripts.benchmarks.tables. For `regression`, the last column holds numbers. `peers`
needs the packages imodels and wittgenstein. Times are CPU times on one core.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestClassifier
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import KFold, StratifiedKFold
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits

from scripts.benchmarks.measuring import print_table
from scripts.benchmarks.tables import MAX_ACCURACY_ROWS, floats, tables, words
from utter.induction import TeachableClassifier, TeachableRegressor

RULES = 20
CORRECTIONS = 5
FLIPPED_SHARE = 0.02
FORMS = ("tree", "points")

Part = tuple[pd.DataFrame, np.ndarray]


def small_tables(folder: Path) -> Iterator[tuple[str, pd.DataFrame, np.ndarray]]:
    for name, X, y in tables(folder):
        if len(X) <= MAX_ACCURACY_ROWS:
            yield name, X, pd.factorize(y, sort=True)[0]


def folds(X: pd.DataFrame, y: np.ndarray) -> Iterator[tuple[Part, Part]]:
    splitter = KFold if y.dtype.kind == "f" else StratifiedKFold
    for train, test in splitter(5, shuffle=True, random_state=0).split(X, y):
        yield (X.iloc[train], y[train]), (X.iloc[test], y[test])


def encoded(training: Part, test: Part) -> tuple[Part, Part]:
    """The two parts for a peer: names are one-hot, and a missing number is training's median."""
    first = pd.get_dummies(training[0], dtype=float)
    second = pd.get_dummies(test[0], dtype=float).reindex(columns=first.columns, fill_value=0.0)
    medians = first.median().fillna(0.0)
    return (first.fillna(medians), training[1]), (second.fillna(medians), test[1])


def auc(truth: np.ndarray, shares: np.ndarray, classes: np.ndarray) -> float:
    """The mean AUC of each class against the rest."""
    pairs = [(truth == label, each) for label, each in zip(classes, shares.T, strict=True)]
    return float(np.mean([roc_auc_score(*pair) for pair in pairs if pair[0].any()]))


def timed_fit(model: Any, X: pd.DataFrame, y: Any) -> float:
    start = time.process_time()
    model.fit(X, y)
    return time.process_time() - start


def scores(model: Any, training: Part, test: Part) -> list[float]:
    """The accuracy in percent, the AUC, and the seconds that fitting took."""
    seconds = timed_fit(model, *training)
    X, y = test
    right = 100 * np.mean(np.ravel(model.predict(X)) == y)
    return [right, auc(y, model.predict_proba(X), np.unique(training[1])), seconds]


def print_means(columns: dict[str, str], rows: dict[str, Any]) -> None:
    """Print each table's mean over its trials, and the mean of those. `columns` gives formats."""
    means = {name: np.mean(trials, axis=0) for name, trials in rows.items()}
    means["Mean"] = np.mean(list(means.values()), axis=0)
    lines = ([name, *map(format, row, columns.values())] for name, row in means.items())
    print_table(["Table", *columns], lines)


def warm_up() -> None:
    """Compile the kernels, which is no part of a fit's time."""
    for form in FORMS:
        TeachableClassifier(form=form).fit(*words(20_000)).fit(*words(300)).fit(*floats(300))


def points(folder: Path) -> None:
    """Points beside a random forest, and the tree's AUC beside that of a tree of 8 leaves."""
    warm_up()
    rows: dict[str, list] = {}
    for name, X, y in small_tables(folder):
        for parts in folds(X, y):
            card, numbers = TeachableClassifier(form="points", max_rules=RULES), encoded(*parts)
            *ours, seconds = scores(card, *parts)
            *forest, forest_seconds = scores(RandomForestClassifier(random_state=0), *numbers)
            tree = scores(TeachableClassifier(), *parts)[1]
            small = scores(DecisionTreeClassifier(max_leaf_nodes=8, random_state=0), *numbers)[1]
            figures = [*ours, card.get_n_leaves(), *forest, seconds / forest_seconds, tree, small]
            rows.setdefault(name, []).append(figures)
    columns = {"Points, %": ".1f", "AUC": ".3f", "Rules": ".1f", "Forest, %": ".1f"}
    columns |= {"Its AUC": ".3f", "Fit ratio": ".2f", "Tree's AUC": ".3f", "8 leaves": ".3f"}
    print_means(columns, rows)


class Ripper:
    """wittgenstein's RIPPER for the rarer of two classes, with its own handling of names."""

    def __init__(self, rules: int) -> None:
        from wittgenstein import RIPPER

        self.model = RIPPER(max_rules=rules, random_state=0)

    def fit(self, X: pd.DataFrame, y: np.ndarray) -> None:
        self.rarer = int(np.bincount(y).argmin())
        self.model.fit(X, y == self.rarer, pos_class=True)

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return np.where(self.model.predict(X), self.rarer, 1 - self.rarer)

    def predict_proba(self, X: pd.DataFrame) -> np.ndarray:
        shares = self.model.predict_proba(X)
        return shares if self.rarer else shares[:, ::-1]


def peers(folder: Path) -> None:
    """Each peer may have as many rules as the points took.

    RuleFit and RIPPER learn only two classes, so of more, the commonest is set against the rest.
    """
    from imodels import FIGSClassifier, RuleFitClassifier

    rows: dict[str, list] = {}
    for name, X, y in small_tables(folder):
        for parts in folds(X, (y == np.bincount(y).argmax()).astype(int)):
            card, numbers = TeachableClassifier(form="points", max_rules=RULES), encoded(*parts)
            figures = scores(card, *parts)[:2]
            size = max(card.get_n_leaves(), 1)
            figures += scores(FIGSClassifier(max_rules=size), *numbers)[:2]
            figures += scores(RuleFitClassifier(max_rules=size, random_state=0), *numbers)[:2]
            figures += scores(Ripper(size), *parts)[:2]
            rows.setdefault(name, []).append([size, *figures])
    columns = {"Rules": ".1f"}
    for learner in ("Points", "FIGS", "RuleFit", "RIPPER"):
        columns |= {f"{learner}, %": ".1f", f"{learner}, AUC": ".3f"}
    print_means(columns, rows)


def regression(folder: Path) -> None:
    rows: dict[str, list] = {}
    for name, X, y in tables(folder):
        for training, test in folds(X, y.to_numpy(float)):
            card, tree = (TeachableRegressor(form=f, max_rules=RULES) for f in FORMS[::-1])
            figures = [card.fit(*training).score(*test), card.get_n_leaves()]
            figures.append(tree.fit(*training).score(*test))
            training, test = encoded(training, test)
            figures.append(
                HistGradientBoostingRegressor(random_state=0).fit(*training).score(*test)
            )
            rows.setdefault(name, []).append(figures)
    print_means({"Points, R²": ".3f", "Rules": ".1f", "Tree": ".3f", "Boosting": ".3f"}, rows)


def relearn(folder: Path) -> None:
    """Correct five wrong answers among held-out rows, and count the other rows that move."""
    rows: dict[str, list] = {}
    for name, X, y in small_tables(folder):
        for training, test in folds(X, y):
            figures = []
            for form in FORMS:
                model = TeachableClassifier(form=form).fit(*training)
                before = model.predict(X)
                wrong = test[0].index[model.predict(test[0]) != test[1]][:CORRECTIONS]
                others = ~model.correct(X.loc[wrong], y[wrong]).is_corrected(X)
                for full in (False, True):
                    figures.append(
                        100 * np.mean((model.relearn(full).predict(X) != before)[others])
                    )
                    model.undo()
            rows.setdefault(name, []).append(figures)
    headings = ("Tree, % moved", "Afresh", "Points, % moved", "Points afresh")
    print_means(dict.fromkeys(headings, ".2f"), rows)
    print(f"The most in one trial: {np.vstack(list(rows.values()))[:, ::2].max():.2f}%")


def suspects(folder: Path) -> None:
    """Give 2% of the rows another class, and count those among as many suspects."""
    rows: dict[str, list] = {}
    outcomes: list[bool] = []
    for name, X, y in small_tables(folder):
        for seed in range(2):
            random, classes = np.random.default_rng(seed), y.max() + 1
            flipped = random.choice(len(y), round(FLIPPED_SHARE * len(y)), replace=False)
            labels = y.copy()
            labels[flipped] = (y[flipped] + random.integers(1, classes, len(flipped))) % classes
            found = TeachableClassifier().fit(X, labels).suspects(len(flipped))
            rows.setdefault(name, []).append([100 * np.isin(flipped, found).mean()])
            outcomes += np.isin(flipped, found).tolist()
    print_means({"Found, %": ".1f"}, rows)
    print(f"Of all {len(outcomes):,} flipped labels: {np.mean(outcomes):.1%}")


def growth() -> None:
    """The time to fit points as the rows grow. The forest is too slow for the largest tables."""
    warm_up()
    lines = []
    for count in (10_000, 100_000, 1_000_000):
        (X, y), test = floats(count), floats(20_001)
        card, forest = TeachableClassifier(form="points"), RandomForestClassifier(random_state=0)
        seconds = timed_fit(card, X, y)
        ratio = f"{seconds / timed_fit(forest, X, y):.2f}" if count <= 10_000 else ""
        lines.append([f"{count:,}", f"{seconds:.1f}", ratio, f"{card.score(*test):.1%}"])
    print_table(["Rows of 20 floats", "Fit, s", "Ratio to the forest", "Right"], lines)


def main() -> None:
    parts: dict[str, Callable[[Path], None]] = {
        part.__name__: part for part in (points, peers, regression, relearn, suspects)
    }
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("part", choices=[*parts, "growth"])
    parser.add_argument("folder", nargs="?", type=Path)
    given = parser.parse_args()
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        if given.part == "growth":
            growth()
        elif given.folder is None or not any(given.folder.glob("*.csv")):
            parser.error("give a folder of CSV files")
        else:
            parts[given.part](given.folder)


if __name__ == "__main__":
    main()
