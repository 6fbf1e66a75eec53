"""Spending a budget: how far to prune the trees, and which words to list with what is left.

Frequent words are the irregular ones, so pruned rules alone get only about half of running text
right. Listing a frequent word buys more than a test does, until the words become rare.
"""

import logging
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.core.progress import Progress, silent
from utter.core.records import Entry
from utter.export.blob import directory
from utter.export.blob.packer import Packer
from utter.export.freezer.assembly import Freezer, Listing
from utter.export.freezer.full_trees import source_of
from utter.export.freezer.listed_words import Misses
from utter.export.freezer.pruner import Pruned, Pruner, stumps, unpruned
from utter.export.frozen import ExactWord, Rules, has_phrases, version_of
from utter.export.templates.walker import Walker
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model

# utter.c without its tables, at -Os for Cortex-M0, and some room for other versions of gcc.
CODE_BYTES = 12_050
_READINGS_BYTES, _CASES_BYTES = 4250, 1380  # the parts of that which a small export does without
_READINGS_FROM = 24 * 1024  # a smaller budget is better spent on rules

_UNSEEN_SHARE = {True: 0.05, False: 0.3}  # of running words, beyond an English or other dictionary
_BYTES_PER_RANK = 3  # a budget reaches about this far down the frequent words
_PENALTIES = tuple(2 ** (step / 2) for step in range(20, -9, -1))  # in errors per test
_PATIENCE, _FINEST = 2, 1.5
_BEFORE_IMPLIED = 400  # the frequent words that matter more than a taught word's plural
_EARLY_FORMS = 60  # plurals and possessives of phrases that matter more still
_SIZE = re.compile(r"(\d+(?:\.\d+)?) ?(?:([km])i?)?b?")
_STAGE = "Fitting the budget"


class Export(NamedTuple):
    rules: Rules
    blob: bytes
    code: int = CODE_BYTES
    dictionary: ClassifiedList | None = None  # that the rules were made from
    reserved: int = 0  # bytes of the budget that go to a voice

    @property
    def size(self) -> int:
        return self.code + len(self.blob) + self.reserved


class _Allocation(NamedTuple):
    pruned: Pruned
    rules: Rules
    packer: Packer
    first: list[Listing]  # the taught words, then the vocabulary
    misses: Misses


def _code_bytes(with_readings: bool, with_cases: bool) -> int:
    left_out = 0 if with_readings else _READINGS_BYTES + _CASES_BYTES * (not with_cases)
    return CODE_BYTES - left_out


def parse_budget(text: str) -> int:
    """Bytes, for "65536", "64k" or "1.5M"."""
    if not (found := _SIZE.fullmatch(text.strip().lower().replace("_", "")[:40])):
        raise InputError(
            f"cannot read the budget {text!r}; give bytes, or a size such as 64k or 1M"
        )
    return int(float(found[1]) * {None: 1, "k": 1024, "m": 1024**2}[found[2]])


def freeze(
    model: Model,
    *,
    budget: int | None = None,
    taught: Iterable[Entry] = (),
    vocabulary: Iterable[Entry] = (),
    implied: Iterable[Entry] = (),
    exact: Sequence[ExactWord] = (),
    reserve: Callable[[Rules, float], int] | None = None,
    alphabet: str = "arpabet",
    jobs: int = 1,
    progress: Progress = silent,
) -> Export:
    """With no budget, or one that allows it: the whole trees, and every word that they miss.

    The `taught` and `exact` words are always listed. Room goes next to the `vocabulary`, then to
    the words of readings, the frequent words and those that are `implied` by taught ones. For
    speech, `reserve` is told the least rules and the bytes that they leave, and gives its share.
    """
    source, limit = source_of(model, jobs, progress), np.inf if budget is None else budget
    words = list(taught), list(vocabulary), list(implied)
    # Readings give way where the user's own words need the room.
    for with_readings in (True, False)[not source.english :]:
        if with_readings and limit < _READINGS_FROM and not reserve:
            continue
        freezer = Freezer(source, *words, alphabet, exact, with_readings, bool(reserve))
        smallest = _plan(freezer, stumps(source))
        phrases = has_phrases([*freezer.taught, *freezer.vocabulary, *freezer.implied])
        code = _code_bytes(with_readings, bool(exact or reserve) or phrases)
        least = code + _size(freezer, smallest, freezer.taught_listings())
        if reserve or least <= limit:
            break
    reserved = reserve(smallest.rules, limit - least) if reserve else 0
    if least + reserved > limit:
        raise InputError(
            f"a budget of {budget:,} bytes is too small; the least that works is "
            f"{least + reserved} bytes (--budget {-(-(least + reserved) // 1024)}k)"
        )
    room = limit - code - reserved
    plan = _best_plan(freezer, smallest, room, progress) if budget is not None else None
    progress("Listing the exceptions", 0, 1)
    export = _filled(freezer, plan or _plan(freezer, unpruned(source)), room)
    progress("Listing the exceptions", 1, 1)
    return export._replace(code=code, dictionary=model.classified, reserved=reserved)


def _plan(freezer: Freezer, pruned: Pruned) -> _Allocation:
    rules = freezer.rules(pruned)
    first = [*freezer.taught_listings(), *freezer.missed(freezer.vocabulary, pruned, Walker(rules))]
    return _Allocation(pruned, rules, Packer(rules), first, freezer.dictionary.misses(pruned))


def _size(freezer: Freezer, plan: _Allocation, listings: list[Listing]) -> int:
    return directory.size_of(freezer.with_words(plan.rules, plan.packer, listings)[1])


def _worth(freezer: Freezer, plan: _Allocation, room: float) -> tuple[float, float]:
    """Minus the vocabulary's words left out, then minus the share of running words said wrong."""
    required, whole = (_size(freezer, plan, w) for w in (freezer.taught_listings(), plan.first))
    if required > room:
        return -np.inf, 0.0
    wanted = len(plan.first) - len(freezer.taught)
    left_out = wanted * (whole - room) / (whole - required) if whole > room else 0
    listed = np.searchsorted(np.cumsum(plan.misses.sizes), room - whole, "right")
    unseen = _UNSEEN_SHARE[freezer.source.english] * (1 - plan.misses.share_right)
    return -left_out, -plan.misses.gains[listed:].sum() - unseen


def _best_plan(freezer: Freezer, best: _Allocation, room: float, progress: Progress) -> _Allocation:
    """From the smallest trees, which are the `best` so far, upwards while that helps."""
    if room > len(freezer.source.nodes):  # a node takes more than a byte
        whole = _plan(freezer, unpruned(freezer.source))
        if _size(freezer, whole, whole.first) + whole.misses.sizes.sum() <= room:
            return whole
    weights = _weights(freezer, room)
    pruner, best_worth = (
        Pruner(freezer.source, weights),
        _worth(freezer, best, room),
    )
    falls, last = 0, (-np.inf, 0.0)
    for step, penalty in enumerate(_PENALTIES):
        progress(_STAGE, step, len(_PENALTIES))
        plan = _plan(freezer, pruner.prune(penalty))
        worth = _worth(freezer, plan, room)
        if worth > best_worth:
            best, best_worth = plan, worth
        falls, last = falls + 1 if worth < last else 0, worth
        # A lower penalty would keep tests that serve one rare word.
        if falls == _PATIENCE or worth[0] == -np.inf or penalty < _FINEST * weights.min():
            break
    progress(_STAGE, len(_PENALTIES), len(_PENALTIES))
    return best


def _weights(freezer: Freezer, room: float) -> np.ndarray:
    """What an error on each entry costs. For a word that would be listed, it is only the bytes."""
    dictionary = freezer.dictionary
    shares = dictionary.frequencies + _UNSEEN_SHARE[freezer.source.english] / len(dictionary.words)
    marginal = np.sort(shares)[-min(int(room) // _BYTES_PER_RANK, len(shares))]
    by_word = np.minimum(shares / marginal, 1)
    wanted = [dictionary.place_of(*pair) for pair in freezer.vocabulary.items()]
    by_word[[place for place in wanted if place is not None]] = 1
    weights = np.full(len(dictionary.word_of), by_word.min())  # for the other variants
    weights[dictionary.entries] = by_word
    return weights


def _listings(freezer: Freezer, plan: _Allocation, room: float) -> list[Listing]:
    """More words than can fit, the most wanted first."""
    spare = room - _size(freezer, plan, plan.first)
    likely = plan.misses.words[np.cumsum(plan.misses.sizes) < 1.5 * spare + 100]
    walker = Walker(plan.rules)
    frequent = list(freezer.dictionary.listings(likely, plan.pruned, walker))
    implied = list(freezer.missed(freezer.implied, plan.pruned, walker))
    # Text would take these apart, so without them a phrase's possessive loses the phrase.
    forms = [listing for listing in implied if freezer.is_own(listing[0])]
    implied = [listing for listing in implied if not freezer.is_own(listing[0])]
    readings = freezer.missed(freezer.readings, plan.pruned, walker)
    common, rarer = frequent[:_BEFORE_IMPLIED], frequent[_BEFORE_IMPLIED:]
    early, late = forms[:_EARLY_FORMS], forms[_EARLY_FORMS:]
    return [*plan.first, *readings, *early, *common, *late, *implied, *rarer]


def _filled(freezer: Freezer, plan: _Allocation, room: float) -> Export:
    """List as many words as fit, by their true size."""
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
