"""Scoring pronunciations against a dictionary, as pandas tables."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from utter.core.headwords import headword
from utter.core.records import Entry, Phones
from utter.core.stress import without_stress

NOTHING = "-"  # the other side of an insertion or a deletion
_CALIBRATION_BINS = 10

Mistakes = list[tuple[str, str]]  # pairs (expected phone, predicted phone)


def references(entries: Iterable[Entry]) -> dict[str, list[Phones]]:
    """Each word's listed pronunciations."""
    listed: dict[str, list[Phones]] = {}
    for entry in entries:
        listed.setdefault(headword(entry.word), []).append(entry.phones)
    return listed


def compare(
    listed: Mapping[str, Sequence[Phones]], predicted: Sequence[Phones], confidence: Sequence[float]
) -> pd.DataFrame:
    """A row for each word, scored against the listed variant that is closest to its prediction.

    `predicted` and `confidence` are in the order of `listed`. The `plain_` columns ignore stress.
    """
    rows = []
    for (word, variants), phones, probability in zip(
        listed.items(), predicted, confidence, strict=True
    ):
        edits, expected = _nearest(variants, phones)
        plain_edits, plain = _nearest([_plain(variant) for variant in variants], _plain(phones))
        counts = len(edits), len(expected), len(plain_edits), len(plain)
        rows.append((word, " ".join(expected), " ".join(phones), probability, edits, *counts))
    names = "word expected said confidence mistakes errors length plain_errors plain_length"
    return pd.DataFrame(rows, columns=names.split())


def error_rates(words: pd.DataFrame) -> pd.DataFrame:
    """Word and phone error in percent, with and without stress."""
    rates = {
        name: {
            "word error %": 100 * (words[f"{kind}errors"] > 0).mean(),
            "phone error %": 100 * words[f"{kind}errors"].sum() / words[f"{kind}length"].sum(),
        }
        for name, kind in (("with stress", ""), ("without stress", "plain_"))
    }
    return pd.DataFrame.from_dict(rates, orient="index")


def confusions(words: pd.DataFrame) -> pd.DataFrame:
    """How often each phone was predicted for another, commonest first, with an example word."""
    counts: Counter[tuple[str, str]] = Counter()
    examples: dict[tuple[str, str], str] = {}
    for word, edits in zip(words["word"], words["mistakes"], strict=True):
        counts.update(edits)
        for pair in edits:
            examples.setdefault(pair, word)
    rows = [(*pair, count, examples[pair]) for pair, count in counts.most_common()]
    return pd.DataFrame(rows, columns=["expected", "said", "count", "example"])


def calibration(confidence: Sequence[float], right: Sequence[bool]) -> tuple[pd.DataFrame, float]:
    """A reliability table with ten bins of confidence, and the expected calibration error in %."""
    rows = pd.DataFrame({"confidence %": confidence, "right %": right}).astype(float) * 100
    bins = (rows["confidence %"] * _CALIBRATION_BINS // 100).clip(upper=_CALIBRATION_BINS - 1)
    groups = rows.groupby(bins.to_numpy())
    table = groups.mean().assign(answers=groups.size()).reset_index(drop=True)
    gaps = (table["confidence %"] - table["right %"]).abs()
    return table, float(np.average(gaps, weights=table["answers"]))


def mistakes(expected: Phones, predicted: Phones) -> Mistakes:
    """The fewest substitutions, insertions and deletions that turn `expected` into `predicted`."""
    if expected == predicted:
        return []
    row: list[Mistakes] = [
        [(NOTHING, phone) for phone in predicted[:n]] for n in range(len(predicted) + 1)
    ]
    for wanted in expected:
        above, row = row, [[*row[0], (wanted, NOTHING)]]
        for column, phone in enumerate(predicted):
            options = (
                above[column] if phone == wanted else [*above[column], (wanted, phone)],
                [*above[column + 1], (wanted, NOTHING)],
                [*row[column], (NOTHING, phone)],
            )
            row.append(min(options, key=len))
    return row[-1]


def _nearest(variants: Sequence[Phones], predicted: Phones) -> tuple[Mistakes, Phones]:
    """The mistakes against the closest variant, and that variant."""
    if predicted in variants:
        return [], predicted
    return min(
        ((mistakes(variant, predicted), variant) for variant in variants),
        key=lambda pair: len(pair[0]),
    )


def _plain(phones: Phones) -> Phones:
    return tuple(filter(None, map(without_stress, phones)))
