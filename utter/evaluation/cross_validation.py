"""Judging a dictionary by rules that did not see the words: folds, suspects, a learning curve."""

import math
import zlib
from collections.abc import Callable, Sequence
from typing import TypeVar

import pandas as pd

from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.core.records import Entry
from utter.evaluation.error_rates import compare, error_rates, mistakes, references
from utter.execution.likelihood import score_entries
from utter.execution.pronouncer import Pronouncer, sources_of
from utter.inference.accent import induce_accent
from utter.inference.learner import learn
from utter.rules.model import Model
from utter.rules.presets import Preset

Result = TypeVar("Result")
Kind = Preset | Model  # of rules to learn; a model stands for an accent over its own base

_CURVE_FOLDS = 10
_SMALLEST_CURVE_POINT = 30
# Entries that fit no alignment have no probability. Most are abbreviations, and some are another
# word's phones, so they rank below the clearest errors and above the mildly odd.
_UNALIGNED_SURPRISE = 12.0


def cross_validate(
    entries: Sequence[Entry], preset: Kind, folds: int, seed: int, jobs: int, progress: Progress
) -> pd.DataFrame:
    """`compare` for every word, as said by the rules of the other folds."""
    tables = _by_folds(_compared, entries, preset, folds, seed, jobs, progress)
    return pd.concat(tables).sort_values("word", ignore_index=True)


def suspects(
    entries: Sequence[Entry], preset: Kind, folds: int, seed: int, jobs: int, progress: Progress
) -> pd.DataFrame:
    """Every entry that the rules of the other folds would say otherwise, likeliest error first."""
    tables = _by_folds(surprises, entries, preset, folds, seed, jobs, progress)
    return pd.concat(tables).sort_values(
        ["surprise", "word"], ascending=[False, True], ignore_index=True
    )


def surprises(model: Model, entries: Sequence[Entry]) -> pd.DataFrame:
    """`surprise` grows with the log of the odds for the rules' answer against the entry."""
    entries = [entry._replace(word=headword(entry.word)) for entry in entries]
    listed, rows = references(entries), []
    for entry, (chance, best, sure) in zip(entries, score_entries(model, entries), strict=True):
        if best != entry.phones:
            surprise = (
                math.log(max(sure, 1e-12)) - chance if chance > -math.inf else _UNALIGNED_SURPRISE
            )
            # A slip is one very odd phone, and a loanword is many that are a little odd.
            surprise /= math.sqrt(len(mistakes(entry.phones, best)))
            # A variant beside one that the rules agree with was probably listed on purpose.
            surprise /= 2 if best in listed[entry.word] else 1
            said = " ".join(entry.phones), " ".join(best)
            rows.append((entry.word, *said, math.exp(chance), surprise))
    return pd.DataFrame(rows, columns=["word", "listed", "suggested", "probability", "surprise"])


def learning_curve(
    entries: Sequence[Entry], preset: Kind, seed: int, jobs: int, progress: Progress
) -> pd.DataFrame:
    """Word error on a tenth of the words, for rules from ever more of the others."""
    words = _shuffled_words(entries, seed, _CURVE_FOLDS)
    tested = set(words[::_CURVE_FOLDS])
    pool = [word for word in words if word not in tested]
    sizes = [len(pool)]
    while sizes[0] // 3 >= _SMALLEST_CURVE_POINT or len(sizes) < 2:
        sizes.insert(0, sizes[0] // 3)
    test, errors = _having(entries, tested), {}
    for done, size in enumerate(sizes):
        progress("Drawing the learning curve", done, len(sizes))
        model = _learned(_having(entries, set(pool[:size])), preset, seed, jobs)
        errors[size] = error_rates(_compared(model, test))["word error %"]
    return pd.DataFrame.from_dict(errors, orient="index").rename_axis("training words")


def _compared(model: Model, entries: Sequence[Entry]) -> pd.DataFrame:
    listed = references(entries)
    if model.accent:
        said = [found[0] for found in Pronouncer(model).predict(list(listed))]
        return compare(listed, [tuple(s.phonemes) for s in said], [s.probability for s in said])
    best = [
        (found[0].phones, found[0].probability) if found else ((), 0.0)
        for found in model.guess(list(listed))
    ]
    return compare(listed, *zip(*best, strict=True))


def _by_folds(
    judge: Callable[[Model, Sequence[Entry]], Result],
    entries: Sequence[Entry],
    preset: Kind,
    folds: int,
    seed: int,
    jobs: int,
    progress: Progress,
) -> list[Result]:
    if folds < 2:
        raise InputError(f"cross-validation needs at least 2 folds, not {folds}")
    words = _shuffled_words(entries, seed, folds)
    parts = (set(words[fold::folds]) for fold in range(folds))
    tasks = (
        (judge, _having(entries, set(words) - part), _having(entries, part), preset, seed)
        for part in parts
    )
    results: list[Result] = []
    progress("Cross-validating", 0, folds)
    for result in run_tasks(_learn_and_judge, tasks, jobs):
        results.append(result)
        progress("Cross-validating", len(results), folds)
    return results


def _learn_and_judge(
    judge: Callable[[Model, Sequence[Entry]], Result],
    training: Sequence[Entry],
    test: Sequence[Entry],
    preset: Kind,
    seed: int,
) -> Result:
    return judge(_learned(training, preset, seed, 1), test)


def kind_of(model: Model) -> Kind:
    return model if model.accent else model.preset


def _learned(entries: Sequence[Entry], kind: Kind, seed: int, jobs: int) -> Model:
    if isinstance(kind, Preset):
        return learn(entries, kind, seed=seed, jobs=jobs)
    sources = sources_of(kind.plain, (headword(entry.word) for entry in entries), jobs)
    return induce_accent(kind.plain, entries, sources, seed=seed, jobs=jobs)


def _shuffled_words(entries: Sequence[Entry], seed: int, folds: int) -> list[str]:
    words = sorted(references(entries))
    if len(words) < folds:
        raise InputError(f"{len(words)} words are too few for {folds} folds")
    return sorted(words, key=lambda word: zlib.crc32(f"{word} {seed}".encode()))


def _having(entries: Sequence[Entry], words: set[str]) -> list[Entry]:
    return [entry for entry in entries if headword(entry.word) in words]
