"""Word classes for the stress rule, which a dictionary seldom gives."""

from collections.abc import Sequence
from functools import cache
from itertools import groupby

import numpy as np

from utter.files.paths import shipped
from utter.rules.attributes.catalogue import pos_number

UNKNOWN, VERB = pos_number(None), pos_number("verb")


@cache
def _verbs() -> tuple[frozenset[str], ...]:
    """The words that are only verbs, and those that are also something else."""
    text = (shipped("training_sets") / "word_classes.txt").read_text(encoding="utf-8")
    return tuple(frozenset(part.partition("]")[2].split()) for part in text.split("\n[")[1:])


def classes_of(
    words: Sequence[str], offsets: np.ndarray, pos: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which of the stress rule's examples, in order of word, are of verbs, and which of others.

    An entry's own part of speech decides. A correction without one is of both. Of a word that is
    both and is stressed in two places, as "record" is, the verb has the later.
    """
    only, also = _verbs()
    is_verb = np.array([word in only or word in also for word in words], bool)
    is_other = np.array([word not in only for word in words], bool)
    for _, group in groupby(np.flatnonzero(is_verb & is_other).tolist(), words.__getitem__):
        if len(places := list(group)) > 1:
            stresses = offsets[places]
            is_verb[places], is_other[places] = stresses == max(stresses), stresses == min(stresses)
    tagged, corrected = pos != UNKNOWN, weights > 1
    return (
        np.where(tagged, pos == VERB, is_verb | corrected),
        np.where(tagged, pos != VERB, is_other | corrected),
    )
