"""Scoring against the dictionary."""

from collections.abc import Iterable, Mapping, Sequence

from utter import Utter
from utter.core.records import Entry, Phones

Truth = Mapping[str, Sequence[Phones]]


def variants_of(entries: Iterable[Entry]) -> dict[str, list[Phones]]:
    variants: dict[str, list[Phones]] = {}
    for entry in entries:
        variants.setdefault(entry.word, []).append(entry.phones)
    return variants


def right_words(utter: Utter, words: Iterable[str], truth: Truth) -> set[str]:
    """Those that are said as the truth has them, stress included."""
    said = (found[0] for found in utter.predict_all(list(words)))
    return {each.word for each in said if tuple(each.phonemes) in truth[each.word]}
