"""Stress exceptions and cluster exceptions: where the rules differ from the corrections.

These are the paper's SEL and CEL (its steps 5 and 8). Both lists are derived from the corrections
when they are needed, and never stored. So they hold for any model, and an exception disappears by
itself once a new generation of rules gets its word right.
"""

from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple
from weakref import ref

from utter.core.records import Phones
from utter.core.stress import stress_of
from utter.execution.corrections import Correction, key_of, nearest
from utter.execution.lookup import Lookup
from utter.rules.model import Model

if TYPE_CHECKING:
    from utter.execution.word_analysis import Analysis

# Hundreds of words share the paper's attributes, and the rules are right about most of them. So an
# exception applies only to a word that has a prefix of at least this many letters in common with
# the corrected word, and a shorter one with every dictionary word. The common prefix must include
# the exception's letters and a margin after them.
_LEAST_SHARED = 6
_MARGIN = 2

LIST_NAMES = {"pel": "pin", "sel": "stress exception", "cel": "cluster exception"}  # in messages


class ExceptionEntry(NamedTuple):
    """A stress exception or a cluster exception."""

    list: str  # "sel" or "cel"
    correction: Correction
    number: int  # of the stressed syllable, or of the cluster from 1
    letters: str
    start: int  # of the letters in the word
    attributes: dict[str, str]  # the paper's, which another word must match
    # A stress is an offset from the key syllable, and a cluster's result is its phones.
    wrong: int | Phones | None  # what the rules give
    right: int | Phones | None  # what the correction has

    @property
    def worded_attributes(self) -> str:
        return "; ".join(f"{name} = {value}" for name, value in self.attributes.items())

    def __str__(self) -> str:
        if self.list == "sel":
            return f"stress {worded(self.right)} (on {self.letters!r}), not {worded(self.wrong)}"
        return f"{self.letters!r} is {worded(self.right)}, not {worded(self.wrong)}"


def worded(result: int | Phones | None) -> str:
    """The `wrong` or `right` result of an exception, for messages."""
    if isinstance(result, tuple):
        return " ".join(result) or "silent"
    return "none" if result is None else str(result)


def derive(model: Model, correction: Correction) -> tuple[ExceptionEntry, ...]:
    """The exceptions that make the rules say a correction; none if the rules already do."""
    if not correction.is_learned or model.accent:
        return ()
    return _derive(ref(model), correction)


@lru_cache(4096)
def _derive(weak_model: "ref[Model]", correction: Correction) -> tuple[ExceptionEntry, ...]:
    from utter.execution.word_analysis import analyse_phones, by_rules

    model = weak_model()
    assert model is not None  # the caller keeps the model alive; the cache must not
    word, phones, pos, _ = correction
    corrected = analyse_phones(model, word, phones, pos)
    if corrected is None:
        return ()
    ruled = by_rules(model, word, pos)
    if ruled is None or ruled.phones == phones:
        return ()
    exceptions = []
    starts = _cluster_starts(corrected)
    changes = _changed_clusters(ruled, corrected)
    stressed = corrected.stressed
    if len(changes) > 1 and stressed is not None and stressed != ruled.stressed:
        first_cluster = [cluster.syllable for cluster in corrected.clusters].index(stressed)
        exceptions.append(
            ExceptionEntry(
                "sel",
                correction,
                number=stressed,
                letters=corrected.syllable(stressed),
                start=starts[first_cluster],
                attributes=corrected.attributes,
                wrong=ruled.stress,
                right=corrected.stress,
            )
        )
        ruled = by_rules(model, word, pos, stressed) or ruled
        changes = _changed_clusters(ruled, corrected)
    for at, right in changes.items():
        letters, _, wrong, attributes = ruled.clusters[at]
        exceptions.append(
            ExceptionEntry("cel", correction, at + 1, letters, starts[at], attributes, wrong, right)
        )
    return tuple(exceptions)


def _changed_clusters(ruled: "Analysis", corrected: "Analysis") -> dict[int, Phones]:
    """The new phones of each cluster that the rules get wrong, by its place.

    The aligner only guesses where phones that it never saw belong, so an alignment that changes
    fewer clusters is preferred to its own.
    """
    chunks = [cluster.phones for cluster in ruled.clusters]
    phones = corrected.phones
    differing = {
        at: cluster.phones
        for at, cluster in enumerate(corrected.clusters)
        if cluster.phones != chunks[at]
    }
    for at in differing:  # perhaps one cluster can take the whole change
        before, after = sum(chunks[:at], ()), sum(chunks[at + 1 :], ())
        middle = phones[len(before) : len(phones) - len(after)]
        if before + middle + after == phones:
            return {} if middle == chunks[at] else {at: middle}
    if len(phones) == len(ruled.phones):  # perhaps each cluster can keep its number of phones
        edges = pairwise(accumulate(map(len, chunks), initial=0))
        in_place = {at: phones[a:b] for at, (a, b) in enumerate(edges) if phones[a:b] != chunks[at]}
        return min(in_place, differing, key=len)
    return differing


def phones_without(
    model: Model, correction: Correction, dropped: Collection[ExceptionEntry]
) -> Phones:
    """A corrected word's phones if the rules decide in place of the `dropped` exceptions."""
    from utter.execution.word_analysis import by_rules

    kept = [entry for entry in derive(model, correction) if entry not in dropped]
    stressed = next((entry.number for entry in kept if entry.list == "sel"), None)
    changes = {entry.number: entry.right for entry in kept if isinstance(entry.right, tuple)}
    ruled = by_rules(model, correction.word, correction.pos, stressed)
    if ruled is None:
        return ()
    clusters = enumerate(ruled.clusters, 1)
    return tuple(phone for at, cluster in clusters for phone in changes.get(at, cluster.phones))


def apply(
    model: Model, lookup: Lookup, word: str, pos: str | None
) -> tuple[Phones, list[ExceptionEntry]] | None:
    """An unlisted word's phones and the exceptions that change them, or None if none does."""
    candidates = _candidates(model, lookup, word)
    if not candidates:
        return None
    from utter.execution.word_analysis import by_rules

    analysis = by_rules(model, word, pos)
    if analysis is None:
        return None
    before = analysis.phones
    hits = [entry for entry in candidates if _stress_matches(entry, analysis)]
    if hits:
        analysis = by_rules(model, word, pos, hits[0].number) or analysis
    phones: list[str] = []
    for number, cluster in enumerate(analysis.clusters, 1):
        wanted = (number, cluster.attributes, cluster.phones)
        hit = next((e for e in candidates if (e.number, e.attributes, e.wrong) == wanted), None)
        if hit:
            hits.append(hit)
        phones += hit.right if hit and isinstance(hit.right, tuple) else cluster.phones
    if not phones or tuple(phones) == before or _main_stresses(phones) != _main_stresses(before):
        return None
    return tuple(phones), hits


def _candidates(model: Model, lookup: Lookup, word: str) -> list[ExceptionEntry]:
    """The exceptions within the prefix that a word shares with the nearest corrected word."""
    key = key_of(word, lookup.phone_set)
    shared, relative = nearest(lookup.corrections.keys, key)
    if shared < _LEAST_SHARED or relative == key:
        return []
    if shared <= nearest(lookup.base.classified.words, key)[0]:
        return []
    reach = shared if shared == len(relative) else shared - _MARGIN
    return [
        entry
        for correction in lookup.corrections_of(relative)
        if correction.pos is None
        for entry in derive(model, correction)
        if entry.start + len(entry.letters) <= reach
    ]


def _stress_matches(entry: ExceptionEntry, analysis: "Analysis") -> bool:
    """Whether this is a stress exception that fits the word, as whatever part of speech."""
    if entry.list != "sel":
        return False
    attributes = analysis.attributes | {"part_of_speech": entry.attributes["part_of_speech"]}
    return (attributes, analysis.stress) == (entry.attributes, entry.wrong)


def _cluster_starts(analysis: "Analysis") -> list[int]:
    return list(accumulate((len(cluster.letters) for cluster in analysis.clusters[:-1]), initial=0))


def _main_stresses(phones: Iterable[str]) -> int:
    return sum(stress_of(phone) == "1" for phone in phones)
