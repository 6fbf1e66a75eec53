"""Fitting an export to a budget: how far to prune the trees, and which words to list.

Frequent words are the irregular ones, so pruned rules alone get only about half of running text
right. Listing a frequent word gains more than keeping a test does, until the words become rare.
"""

import logging
import math
import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.core.progress import Progress, silent
from utter.export.blob import directory
from utter.export.blob.packer import Packer
from utter.export.freezer.assembly import Freezer, ListedWord, Wanted
from utter.export.freezer.full_trees import full_trees_of
from utter.export.freezer.listed_words import Misses
from utter.export.freezer.pruner import Pruned, Pruner, stumps, unpruned
from utter.export.frozen import FrozenRules, has_phrases, version_of
from utter.export.targets import CORTEX_M0, Parts, Target
from utter.export.templates.walker import Walker
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model

# A smaller budget for a Cortex-M0 is better spent on rules. Other targets need more, by as much as
# their code is larger.
_MIN_BUDGET_FOR_READINGS = 24 * 1024
_MIN_BUDGET_FOR_PATTERNS = {False: 30 * 1024, True: 48 * 1024}  # by whether the export speaks
_MIN_BUDGET_FOR_ALL = 60 * 1024  # with the code for messages, for the sake of a later blob

# The share of running words that are not in the dictionary, by whether the model is English.
_UNSEEN_SHARE = {True: 0.05, False: 0.3}
_BYTES_PER_RANK = 3  # a budget of n bytes lists words down to about rank n / 3
_PENALTIES = tuple(2 ** (step / 2) for step in range(20, -9, -1))  # for pruning, in errors per test
_PATIENCE = 2  # the search for a penalty ends once the score has fallen this often in a row
_MIN_PENALTY_RATIO = 1.5  # to the smallest weight of an error
_WORDS_BEFORE_IMPLIED = 400  # the frequent words that matter more than a taught word's plural
_EARLY_FORMS = 60  # this many plurals and possessives of phrases come before even those
_SIZE = re.compile(r"(\d+(?:\.\d+)?) ?(?:([km])i?)?b?")
_STAGE = "Fitting the budget"


class Export(NamedTuple):
    """Frozen rules and their blob. `size` is an upper bound on the flash that they need."""

    rules: FrozenRules
    blob: bytes
    parts: Parts = Parts()
    dictionary: ClassifiedList | None = None  # the entries that the rules were learned from
    reserved: int = 0  # bytes of the budget that go to a voice's tables
    target: Target = CORTEX_M0

    @property
    def size(self) -> int:
        return self.target.code_bytes(self.parts) + len(self.blob) + self.reserved


class _Plan(NamedTuple):
    """One pruning of the trees, with the words that it would need listed."""

    pruned: Pruned
    rules: FrozenRules
    packer: Packer
    first: list[ListedWord]  # the taught words, then the vocabulary
    misses: Misses


def parse_budget(text: str) -> int:
    """The number of bytes in a size such as "65536", "64k" or "1.5M"."""
    found = _SIZE.fullmatch(text.strip().lower().replace("_", "")[:40])
    if not found:
        raise InputError(
            f"cannot read the budget {text!r}; give bytes, or a size such as 64k or 1M"
        )
    number, unit = found.groups()
    return int(float(number) * {None: 1, "k": 1024, "m": 1024**2}[unit])


def freeze(
    model: Model,
    wanted: Wanted = Wanted(),  # noqa: B008, since it is immutable
    *,
    budget: int | None = None,
    target: Target = CORTEX_M0,
    reserve: Callable[[FrozenRules, float], int] | None = None,
    alphabet: str = "arpabet",
    jobs: int = 1,
    progress: Progress = silent,
) -> Export:
    """Freeze a model's rules within `budget` bytes of code and tables on the `target`.

    With no budget, or a large one, the trees stay whole and every word that they miss is listed.
    What the user has taught, and the messages, are always kept. Room goes next to the vocabulary,
    then to the words of readings, the frequent words and those that are implied by taught ones.

    For speech, `reserve` is called with the smallest possible rules and the bytes that they and the
    code leave, and returns the bytes that the voice's tables take.
    """
    source = full_trees_of(model, jobs, progress)
    limit = np.inf if budget is None else budget
    for parts in _choices_of_parts(source.english, wanted, bool(reserve), limit, target):
        freezer = Freezer(source, wanted, alphabet, parts)
        smallest = _plan(freezer, stumps(source))
        phrases = has_phrases([*freezer.taught, *freezer.vocabulary, *freezer.implied])
        parts = parts._replace(cases=bool(wanted.exact) or phrases).completed()
        code = target.code_bytes(parts)
        least = code + _size(freezer, smallest, freezer.taught_listings())
        # If there is room for patterns, they and the code for messages take it from the rules
        # alone, so that the voice is no worse for them.
        extra = code - target.code_bytes(parts._replace(patterns=False, messages=False))
        spare = limit - least + (extra if parts.patterns else 0)
        reserved = reserve(smallest.rules, spare) if reserve else 0
        if least + reserved <= limit:
            break
    else:
        needing = " with these messages" if wanted.messages else ""
        raise InputError(
            f"a budget of {budget:,} bytes is too small{needing}; the least that works is "
            f"{least + reserved} bytes (a budget of {math.ceil((least + reserved) / 1024)}k)"
        )
    room = min(limit - code - reserved, target.largest_array)
    if least - code > room:
        raise InputError(
            f"the messages and corrections take {least - code:,} bytes, and {target.title} holds "
            f"no array over {target.largest_array:,}"
        )
    plan = _best_plan(freezer, smallest, room, progress) if room != np.inf else None
    progress("Listing the exceptions", 0, 1)
    export = _list_words(freezer, plan or _plan(freezer, unpruned(source)), room)
    progress("Listing the exceptions", 1, 1)
    return export._replace(
        parts=parts, dictionary=model.classified, reserved=reserved, target=target
    )


def _choices_of_parts(
    english: bool, wanted: Wanted, speech: bool, limit: float, target: Target
) -> Iterator[Parts]:
    """The most code that the budget is worth, and then less, in case the user needs the room."""
    least = Parts(readings=english and speech, messages=bool(wanted.messages), speech=speech)

    def is_affordable(parts: Parts, budget: int) -> bool:
        return limit >= budget + target.code_bytes(parts) - CORTEX_M0.code_bytes(parts)

    with_readings = least._replace(readings=True)
    with_patterns = with_readings._replace(patterns=True)
    with_all = with_patterns._replace(messages=True)
    if english and is_affordable(with_all, _MIN_BUDGET_FOR_ALL):
        yield with_all
    if english and is_affordable(with_patterns, _MIN_BUDGET_FOR_PATTERNS[speech]):
        yield with_patterns
    is_needed = any(message.needs_readings for message in wanted.messages)
    if (
        english
        and not speech
        and (is_needed or is_affordable(with_readings, _MIN_BUDGET_FOR_READINGS))
    ):
        yield with_readings
    yield least


def _plan(freezer: Freezer, pruned: Pruned) -> _Plan:
    rules = freezer.rules(pruned)
    first = [*freezer.taught_listings(), *freezer.missed(freezer.vocabulary, pruned, Walker(rules))]
    return _Plan(pruned, rules, Packer(rules), first, freezer.dictionary.misses(pruned))


def _size(freezer: Freezer, plan: _Plan, listings: list[ListedWord]) -> int:
    return directory.size_of(freezer.with_words(plan.rules, plan.packer, listings)[1])


def _score(freezer: Freezer, plan: _Plan, room: float) -> tuple[float, float]:
    """A plan's estimated merit, where higher is better.

    It is the pair (-vocabulary words that do not fit, -share of running words that come out wrong).
    """
    required = _size(freezer, plan, freezer.taught_listings())
    whole = _size(freezer, plan, plan.first)
    if required > room:
        return -np.inf, 0.0
    vocabulary_words = len(plan.first) - len(freezer.taught)
    left_out = vocabulary_words * (whole - room) / (whole - required) if whole > room else 0
    listed = np.searchsorted(np.cumsum(plan.misses.sizes), room - whole, "right")
    unseen = _UNSEEN_SHARE[freezer.source.english] * (1 - plan.misses.share_right)
    return -left_out, -plan.misses.gains[listed:].sum() - unseen


def _best_plan(freezer: Freezer, best: _Plan, room: float, progress: Progress) -> _Plan:
    """Try ever larger trees while the score improves. `best` is the plan of the smallest."""
    if room > len(freezer.source.nodes):  # a node takes more than a byte
        whole = _plan(freezer, unpruned(freezer.source))
        if _size(freezer, whole, whole.first) + whole.misses.sizes.sum() <= room:
            return whole
    weights = _error_weights(freezer, room)
    pruner = Pruner(freezer.source, weights)
    best_score = _score(freezer, best, room)
    last_score = (-np.inf, 0.0)
    falls = 0
    for step, penalty in enumerate(_PENALTIES):
        progress(_STAGE, step, len(_PENALTIES))
        plan = _plan(freezer, pruner.prune(penalty))
        score = _score(freezer, plan, room)
        if score > best_score:
            best, best_score = plan, score
        falls = falls + 1 if score < last_score else 0
        last_score = score
        too_large = score[0] == -np.inf
        # A lower penalty would keep tests that serve one rare word.
        if falls == _PATIENCE or too_large or penalty < _MIN_PENALTY_RATIO * weights.min():
            break
    progress(_STAGE, len(_PENALTIES), len(_PENALTIES))
    return best


def _error_weights(freezer: Freezer, room: float) -> np.ndarray:
    """The cost of an error on each entry, by frequency.

    It is capped at 1 for a word frequent enough to be listed, since an error on such a word costs
    only bytes.
    """
    dictionary = freezer.dictionary
    shares = dictionary.frequencies + _UNSEEN_SHARE[freezer.source.english] / len(dictionary.words)
    marginal = np.sort(shares)[-min(int(room) // _BYTES_PER_RANK, len(shares))]
    by_word = np.minimum(shares / marginal, 1)
    vocabulary_words = [dictionary.place_of(*pair) for pair in freezer.vocabulary.items()]
    by_word[[place for place in vocabulary_words if place is not None]] = 1
    weights = np.full(len(dictionary.word_of), by_word.min())  # for the other variants
    weights[dictionary.entries] = by_word
    return weights


def _listings(freezer: Freezer, plan: _Plan, room: float) -> list[ListedWord]:
    """The words to list, the most important first. There are usually more than will fit."""
    spare = room - _size(freezer, plan, plan.first)
    likely = plan.misses.words[np.cumsum(plan.misses.sizes) < 1.5 * spare + 100]
    walker = Walker(plan.rules)
    frequent = list(freezer.dictionary.listings(likely, plan.pruned, walker))
    frequent = _with_modern_words(freezer, plan, walker, frequent)
    implied = list(freezer.missed(freezer.implied, plan.pruned, walker))
    # The scanner splits an unlisted form of a phrase, so its possessive would lose the phrase.
    forms = [
        (word, phones, fixes) for word, phones, fixes in implied if freezer.is_matched_as_text(word)
    ]
    implied = [
        (word, phones, fixes)
        for word, phones, fixes in implied
        if not freezer.is_matched_as_text(word)
    ]
    readings = freezer.missed(freezer.readings, plan.pruned, walker)
    common, rarer = frequent[:_WORDS_BEFORE_IMPLIED], frequent[_WORDS_BEFORE_IMPLIED:]
    early, late = forms[:_EARLY_FORMS], forms[_EARLY_FORMS:]
    return [*plan.first, *readings, *early, *common, *late, *implied, *rarer]


def _with_modern_words(
    freezer: Freezer, plan: _Plan, walker: Walker, frequent: list[ListedWord]
) -> list[ListedWord]:
    """The dictionary's words and the modern words that the rules miss, by falling gain per byte."""
    dictionary, misses = freezer.dictionary, plan.misses
    words = (dictionary.words[at] for at in misses.words.tolist())
    gains = dict(zip(words, (misses.gains / misses.sizes).tolist(), strict=True))
    modern = list(freezer.missed(freezer.modern, plan.pruned, walker))
    gains |= {word: dictionary.gain_per_byte(word, phones) for word, phones, _ in modern}
    return sorted(frequent + modern, key=lambda listed: -gains[listed[0]])


def _list_words(freezer: Freezer, plan: _Plan, room: float) -> Export:
    """List as many words as fit, measured by the blob's exact size."""
    listings = _listings(freezer, plan, room)

    def size(count: int) -> int:
        return _size(freezer, plan, listings[:count])

    count = len(listings)
    if room != np.inf and size(count) > room:
        count = bisect_right(range(count), room, len(freezer.taught), key=size) - 1
    if left_out := [word for word, _, _ in plan.first[count:]]:
        logging.getLogger(__name__).warning(
            f"{len(left_out):,} words of the vocabulary do not fit the budget and may be said "
            f"wrong, starting with {left_out[0]!r}"
        )
    rules, tables = freezer.with_words(plan.rules, plan.packer, listings[:count])
    return Export(rules, directory.join_tables(tables, version_of(rules)))
