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
    """The words whose predicted phones are among the true ones, stress included."""
    guesses = (found[0] for found in utter.predict_all(list(words)))
    return {guess.word for guess in guesses if tuple(guess.phonemes) in truth[guess.word]}
