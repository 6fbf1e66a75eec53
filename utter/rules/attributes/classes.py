"""Parts of speech for training the stress rule, since a dictionary seldom gives them."""

from collections.abc import Sequence
from functools import cache
from itertools import groupby

import numpy as np

from utter.files.paths import shipped
from utter.rules.attributes.catalogue import pos_number

UNKNOWN, VERB = pos_number(None), pos_number("verb")
# How many words a name counts for in the shipped supplement, since most unlisted words are names.
NAME_WEIGHT = 3


@cache
def _verbs() -> tuple[frozenset[str], ...]:
    """The words that are only verbs, and those that are also something else."""
    text = (shipped("training_sets") / "word_classes.txt").read_text(encoding="utf-8")
    return tuple(frozenset(part.partition("]")[2].split()) for part in text.split("\n[")[1:])


def classes_of(
    words: Sequence[str], offsets: np.ndarray, pos: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Two masks over the stress rule's examples: those of verbs, and those of other words.

    The examples must be sorted by word, and `offsets` gives the position of each one's stress. An
    entry's own part of speech decides its class. A correction (heavier than a name) with no part of
    speech is in both classes. If a word is in both classes and is listed with two stress positions,
    as "record" is, the later stress belongs to the verb.
    """
    only_verbs, also_verbs = _verbs()
    is_verb = np.array([word in only_verbs or word in also_verbs for word in words], bool)
    is_other = np.array([word not in only_verbs for word in words], bool)
    for _, group in groupby(np.flatnonzero(is_verb & is_other).tolist(), words.__getitem__):
        if len(indices := list(group)) > 1:
            stresses = offsets[indices]
            is_verb[indices], is_other[indices] = (
                stresses == max(stresses),
                stresses == min(stresses),
            )
    tagged, corrected = pos != UNKNOWN, weights > NAME_WEIGHT
    return (
        np.where(tagged, pos == VERB, is_verb | corrected),
        np.where(tagged, pos != VERB, is_other | corrected),
    )
