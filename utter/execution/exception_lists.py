"""The SEL and the CEL: where the rules differ from the corrections (the paper's steps 5 and 8).

Both lists are derived from the corrections when they are needed, and never stored. So they hold
for any model, and an entry that a new generation covers is gone without being removed.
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
# entry reaches only a word that begins with this many letters of the corrected one, more than of
# any dictionary word. Those letters must hold the exception, and a margin after it.
LEAST_SHARED = 6
_MARGIN = 2


class ExceptionEntry(NamedTuple):
    """An entry of the SEL, whose results are offsets from the key syllable, or of the CEL."""

    list: str  # "sel" or "cel"
    correction: Correction
    number: int  # of the stressed syllable, or of the cluster from 1
    letters: str
    start: int  # of the letters in the word
    attributes: dict[str, str]
    wrong: int | Phones | None
    right: int | Phones | None

    @property
    def worded_attributes(self) -> str:
        return "; ".join(f"{name} = {value}" for name, value in self.attributes.items())

    def __str__(self) -> str:
        if self.list == "sel":
            return f"stress {worded(self.right)} (on {self.letters!r}), not {worded(self.wrong)}"
        return f"{self.letters!r} is {worded(self.right)}, not {worded(self.wrong)}"


def worded(result: int | Phones | None) -> str:
    if isinstance(result, tuple):
        return " ".join(result) or "silent"
    return "none" if result is None else str(result)


def derive(model: Model, correction: Correction) -> tuple[ExceptionEntry, ...]:
    """What must overrule the rules for them to say a correction; nothing if they cover it."""
    return _derived(ref(model), correction) if correction.is_learned and not model.accent else ()


@lru_cache(4096)
def _derived(held: "ref[Model]", correction: Correction) -> tuple[ExceptionEntry, ...]:
    from utter.execution.word_analysis import as_said, by_rules

    model, (word, phones, pos, _) = held(), correction
    assert model is not None  # the caller holds it; the cache must not
    said = as_said(model, word, phones, pos)
    ruled = said and by_rules(model, word, pos)
    if said is None or ruled is None or ruled.phones == phones:
        return ()
    found, starts = [], _starts(said)
    mended = _mended(ruled, said)
    if len(mended) > 1 and said.stressed is not None and said.stressed != ruled.stressed:
        first = [cluster.syllable for cluster in said.clusters].index(said.stressed)
        place = (said.stressed, said.syllable(said.stressed), starts[first])
        found.append(
            ExceptionEntry("sel", correction, *place, said.attributes, ruled.stress, said.stress)
        )
        ruled = by_rules(model, word, pos, said.stressed) or ruled
        mended = _mended(ruled, said)
    for at, right in mended.items():
        letters, _, wrong, attributes = ruled.clusters[at]
        place = (at + 1, letters, starts[at])
        found.append(ExceptionEntry("cel", correction, *place, attributes, wrong, right))
    return tuple(found)


def _mended(ruled: "Analysis", said: "Analysis") -> dict[int, Phones]:
    """The clusters that need other phones. The aligner only guesses at what it never saw."""
    chunks, phones = [cluster.phones for cluster in ruled.clusters], said.phones
    differing = {at: c.phones for at, c in enumerate(said.clusters) if c.phones != chunks[at]}
    for at in differing:
        before, after = sum(chunks[:at], ()), sum(chunks[at + 1 :], ())
        middle = phones[len(before) : len(phones) - len(after)]
        if before + middle + after == phones:
            return {} if middle == chunks[at] else {at: middle}
    if len(phones) == len(ruled.phones):
        edges = pairwise(accumulate(map(len, chunks), initial=0))
        in_place = {at: phones[a:b] for at, (a, b) in enumerate(edges) if phones[a:b] != chunks[at]}
        return min(in_place, differing, key=len)
    return differing


def without(model: Model, correction: Correction, dropped: Collection[ExceptionEntry]) -> Phones:
    """A corrected word's phones once the rules decide in place of some of its entries."""
    from utter.execution.word_analysis import by_rules

    kept = [entry for entry in derive(model, correction) if entry not in dropped]
    stressed = next((entry.number for entry in kept if entry.list == "sel"), None)
    mended = {entry.number: entry.right for entry in kept if isinstance(entry.right, tuple)}
    ruled = by_rules(model, correction.word, correction.pos, stressed)
    clusters = enumerate(ruled.clusters if ruled else (), 1)
    return tuple(phone for at, cluster in clusters for phone in mended.get(at, cluster.phones))


def apply(
    model: Model, lists: Lookup, word: str, pos: str | None
) -> tuple[Phones, list[ExceptionEntry]] | None:
    """An unlisted word's phones where an entry overrules the rules, and the entries that do."""
    near = _within_reach(model, lists, word)
    if not near:
        return None
    from utter.execution.word_analysis import by_rules

    if (analysis := by_rules(model, word, pos)) is None:
        return None
    before = analysis.phones
    hits = [entry for entry in near if entry.list == "sel" and _stress_matches(entry, analysis)]
    if hits:
        analysis = by_rules(model, word, pos, hits[0].number) or analysis
    phones: list[str] = []
    for number, cluster in enumerate(analysis.clusters, 1):
        same = (number, cluster.attributes, cluster.phones)
        hit = next((e for e in near if (e.number, e.attributes, e.wrong) == same), None)
        hits += [hit] if hit else []
        phones += hit.right if hit and isinstance(hit.right, tuple) else cluster.phones
    if not phones or tuple(phones) == before or _majors(phones) != _majors(before):
        return None
    return tuple(phones), hits


def _within_reach(model: Model, lists: Lookup, word: str) -> list[ExceptionEntry]:
    """The entries of the word's nearest relative, if that is corrected, in the shared letters."""
    key = key_of(word, lists.phone_set)
    shared, relative = nearest(lists.corrections.keys, key)
    if shared < LEAST_SHARED or relative == key:
        return []
    if shared <= nearest(lists.base.classified.words, key)[0]:
        return []
    reach = shared if shared == len(relative) else shared - _MARGIN
    return [
        entry
        for correction in lists.corrections_of(relative)
        if correction.pos is None
        for entry in derive(model, correction)
        if entry.start + len(entry.letters) <= reach
    ]


def _stress_matches(entry: ExceptionEntry, analysis: "Analysis") -> bool:
    """The entry is for any part of speech, so that attribute is left out."""
    attributes = analysis.attributes | {"part_of_speech": entry.attributes["part_of_speech"]}
    return (attributes, analysis.stress) == (entry.attributes, entry.wrong)


def _starts(analysis: "Analysis") -> list[int]:
    return list(accumulate((len(cluster.letters) for cluster in analysis.clusters[:-1]), initial=0))


def _majors(phones: Iterable[str]) -> int:
    return sum(stress_of(phone) == "1" for phone in phones)
