"""A model's answers for the words of a dictionary, set beside the dictionary's own."""

import logging
import math
from collections.abc import Callable, Sequence

import pandas as pd

from utter.core.records import Entry, Pronunciation
from utter.core.stress import stress_of, without_stress
from utter.evaluation.error_rates import compare, references
from utter.lexicon.alphabets.arpabet import VOWELS

_GUESSED = ("rules", "stem", "accent")  # the sources whose answers have a confidence

_log = logging.getLogger(__name__)


def judge_answers(
    entries: Sequence[Entry], predict: Callable[[list[str]], list[list[Pronunciation]]]
) -> pd.DataFrame:
    """The table of `error_rates.compare` for what `predict` says. Doubts about it are logged."""
    expected = references(entries)
    best = [variants[0] for variants in predict(list(expected))]
    if listed := sum(answer.source not in _GUESSED for answer in best):
        _log.warning(
            f"{listed:,} of {len(best):,} words were answered from a list; --folds judges the rules"
        )
    if skipped := [answer.word for answer in best if answer.skipped]:
        _log.warning(
            f"{len(skipped):,} words have letters that the model never saw, such as {skipped[0]!r}"
        )
    confidences = [each.probability if each.source in _GUESSED else math.nan for each in best]
    answers = [tuple(answer.phonemes) for answer in best]
    expected_phones = {phone for entry in entries for phone in entry.phones}
    if expected_phones & VOWELS and not any(map(stress_of, expected_phones)):
        _log.info("the pronunciations mark no stress, so none is counted")
        answers = [tuple(map(without_stress, phones)) for phones in answers]
    table = compare(expected, answers, confidences)
    never_said = expected_phones - {phone for phones in answers for phone in phones}
    if 2 * len(never_said) > len(expected_phones) and table["plain_errors"].all():
        _log.warning("the dictionary seems to use another phone set than the model")
    return table
