"""Evaluates a dictionary on held-out words: cross-validation, likely errors, a learning curve."""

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
from utter.execution.pronouncer import Pronouncer, base_pronunciations
from utter.inference.accent import induce_accent
from utter.inference.learner import learn
from utter.rules.model import Model
from utter.rules.presets import DEFAULT, Preset, preset_named

Result = TypeVar("Result")
# What to learn in each fold: rules with a preset, or an accent over the base of an accent model.
Kind = Preset | Model

_CURVE_FOLDS = 10
_SMALLEST_CURVE_POINT = 30  # training words
# An entry that cannot be aligned has no probability. Most such entries are abbreviations and some
# have another word's phones, so they rank below the clearest errors and above the mildly odd.
_UNALIGNED_SURPRISE = 12.0


def cross_validate(
    entries: Sequence[Entry], preset: Kind, folds: int, seed: int, jobs: int, progress: Progress
) -> pd.DataFrame:
    """The table of `compare`, with each word pronounced by rules learned from the other folds."""
    tables = _by_folds(_compare_model, entries, preset, folds, seed, jobs, progress)
    return pd.concat(tables).sort_values("word", ignore_index=True)


def suspects(
    entries: Sequence[Entry], preset: Kind, folds: int, seed: int, jobs: int, progress: Progress
) -> pd.DataFrame:
    """The entries that rules from the other folds pronounce differently, likeliest error first."""
    tables = _by_folds(surprises, entries, preset, folds, seed, jobs, progress)
    return pd.concat(tables).sort_values(
        ["surprise", "word"], ascending=[False, True], ignore_index=True
    )


def surprises(model: Model, entries: Sequence[Entry]) -> pd.DataFrame:
    """A table of the entries that the rules pronounce differently.

    Its column `surprise` grows with the log odds of the rules' answer against the entry.
    """
    entries = [entry._replace(word=headword(entry.word)) for entry in entries]
    listed = references(entries)
    rows = []
    for entry, (log_probability, best, confidence) in zip(
        entries, score_entries(model, entries), strict=True
    ):
        if best != entry.phones:
            if log_probability > -math.inf:
                surprise = math.log(max(confidence, 1e-12)) - log_probability
            else:
                surprise = _UNALIGNED_SURPRISE
            # A typing error has one very odd phone, while a loanword has many slightly odd ones.
            surprise /= math.sqrt(len(mistakes(entry.phones, best)))
            # If the rules' answer is listed too, this variant was probably added on purpose.
            if best in listed[entry.word]:
                surprise /= 2
            rows.append(
                (
                    entry.word,
                    " ".join(entry.phones),
                    " ".join(best),
                    math.exp(log_probability),
                    surprise,
                )
            )
    return pd.DataFrame(rows, columns=["word", "listed", "suggested", "probability", "surprise"])


def learning_curve(
    entries: Sequence[Entry], preset: Kind, seed: int, jobs: int, progress: Progress
) -> pd.DataFrame:
    """Word error on a held-out tenth of the words, for training sets that triple in size."""
    words = _shuffled_words(entries, seed, _CURVE_FOLDS)
    tested = set(words[::_CURVE_FOLDS])
    pool = [word for word in words if word not in tested]
    sizes = [len(pool)]
    while sizes[0] // 3 >= _SMALLEST_CURVE_POINT or len(sizes) < 2:
        sizes.insert(0, sizes[0] // 3)
    test = _entries_of_words(entries, tested)
    errors = {}
    for done, size in enumerate(sizes):
        progress("Drawing the learning curve", done, len(sizes))
        model = _learn_model(_entries_of_words(entries, set(pool[:size])), preset, seed, jobs)
        errors[size] = error_rates(_compare_model(model, test))["word error %"]
    return pd.DataFrame.from_dict(errors, orient="index").rename_axis("training words")


def _compare_model(model: Model, entries: Sequence[Entry]) -> pd.DataFrame:
    """The table of `compare` for a model that was not trained on these entries."""
    listed = references(entries)
    if model.accent:
        pronouncer = Pronouncer(model, builtin_words=False)
        answers = [nbest[0] for nbest in pronouncer.predict(list(listed))]
        phones = [tuple(answer.phonemes) for answer in answers]
        return compare(listed, phones, [answer.probability for answer in answers])
    guesses = model.guess(list(listed))
    phones = [nbest[0].phones if nbest else () for nbest in guesses]
    return compare(listed, phones, [nbest[0].probability if nbest else 0.0 for nbest in guesses])


def _by_folds(
    evaluate: Callable[[Model, Sequence[Entry]], Result],
    entries: Sequence[Entry],
    preset: Kind,
    folds: int,
    seed: int,
    jobs: int,
    progress: Progress,
) -> list[Result]:
    """For each fold, `evaluate` on its entries a model that was learned from the other folds."""
    if folds < 2:
        raise InputError(f"cross-validation needs at least 2 folds, not {folds}")
    words = _shuffled_words(entries, seed, folds)
    parts = (set(words[fold::folds]) for fold in range(folds))
    tasks = (
        (
            evaluate,
            _entries_of_words(entries, set(words) - part),
            _entries_of_words(entries, part),
            preset,
            seed,
        )
        for part in parts
    )
    results: list[Result] = []
    progress("Cross-validating", 0, folds)
    for result in run_tasks(_run_fold, tasks, jobs):
        results.append(result)
        progress("Cross-validating", len(results), folds)
    return results


def _run_fold(
    evaluate: Callable[[Model, Sequence[Entry]], Result],
    training: Sequence[Entry],
    test: Sequence[Entry],
    preset: Kind,
    seed: int,
) -> Result:
    return evaluate(_learn_model(training, preset, seed, 1), test)


def kind_for(preset: str | None, model: str | None) -> Kind:
    """What the folds learn: the named preset, or else whatever kind of rules `model` has."""
    if preset or not model:
        return preset_named(preset or DEFAULT)
    loaded = Model.load(model)
    return loaded if loaded.accent else loaded.preset


def _learn_model(entries: Sequence[Entry], kind: Kind, seed: int, jobs: int) -> Model:
    if isinstance(kind, Preset):
        return learn(entries, kind, seed=seed, jobs=jobs)
    sources = base_pronunciations(kind.plain, (headword(entry.word) for entry in entries), jobs)
    return induce_accent(kind.plain, entries, sources, seed=seed, jobs=jobs)


def _shuffled_words(entries: Sequence[Entry], seed: int, folds: int) -> list[str]:
    words = sorted(references(entries))
    if len(words) < folds:
        raise InputError(f"{len(words)} words are too few for {folds} folds")
    return sorted(words, key=lambda word: zlib.crc32(f"{word} {seed}".encode()))


def _entries_of_words(entries: Sequence[Entry], words: set[str]) -> list[Entry]:
    return [entry for entry in entries if headword(entry.word) in words]
