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

Mistakes = list[tuple[str, str]]  # what was expected, and what was said


def references(entries: Iterable[Entry]) -> dict[str, list[Phones]]:
    """Each word's listed pronunciations."""
    listed: dict[str, list[Phones]] = {}
    for entry in entries:
        listed.setdefault(headword(entry.word), []).append(entry.phones)
    return listed


def compare(
    listed: Mapping[str, Sequence[Phones]], said: Sequence[Phones], confidence: Sequence[float]
) -> pd.DataFrame:
    """A row for each word, judged against its nearest variant. `plain_` columns ignore stress."""
    rows = []
    for (word, variants), phones, sure in zip(listed.items(), said, confidence, strict=True):
        found, expected = _nearest(variants, phones)
        plain_found, plain = _nearest([_plain(each) for each in variants], _plain(phones))
        counts = len(found), len(expected), len(plain_found), len(plain)
        rows.append((word, " ".join(expected), " ".join(phones), sure, found, *counts))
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
    """How often each phone was said for another, commonest first, with a word that shows it."""
    counts: Counter[tuple[str, str]] = Counter()
    examples: dict[tuple[str, str], str] = {}
    for word, found in zip(words["word"], words["mistakes"], strict=True):
        counts.update(found)
        for pair in found:
            examples.setdefault(pair, word)
    rows = [(*pair, count, examples[pair]) for pair, count in counts.most_common()]
    return pd.DataFrame(rows, columns=["expected", "said", "count", "example"])


def calibration(confidence: Sequence[float], right: Sequence[bool]) -> tuple[pd.DataFrame, float]:
    """Mean confidence against the share right, in tenths; and the mean gap between them, in %."""
    rows = pd.DataFrame({"confidence %": confidence, "right %": right}).astype(float) * 100
    bins = (rows["confidence %"] * _CALIBRATION_BINS // 100).clip(upper=_CALIBRATION_BINS - 1)
    groups = rows.groupby(bins.to_numpy())
    table = groups.mean().assign(answers=groups.size()).reset_index(drop=True)
    gaps = (table["confidence %"] - table["right %"]).abs()
    return table, float(np.average(gaps, weights=table["answers"]))


def mistakes(expected: Phones, said: Phones) -> Mistakes:
    """The fewest substitutions, insertions and deletions that lead from one to the other."""
    if expected == said:
        return []
    row: list[Mistakes] = [[(NOTHING, phone) for phone in said[:n]] for n in range(len(said) + 1)]
    for wanted in expected:
        above, row = row, [[*row[0], (wanted, NOTHING)]]
        for at, phone in enumerate(said):
            ways = (
                above[at] if phone == wanted else [*above[at], (wanted, phone)],
                [*above[at + 1], (wanted, NOTHING)],
                [*row[at], (NOTHING, phone)],
            )
            row.append(min(ways, key=len))
    return row[-1]


def _nearest(variants: Sequence[Phones], said: Phones) -> tuple[Mistakes, Phones]:
    if said in variants:
        return [], said
    return min(((mistakes(each, said), each) for each in variants), key=lambda pair: len(pair[0]))


def _plain(phones: Phones) -> Phones:
    return tuple(filter(None, map(without_stress, phones)))
