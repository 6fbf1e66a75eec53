"""Edit a pronunciation without retyping it: move the stress, or change one cluster's phones."""

from typing import TYPE_CHECKING, NamedTuple

from utter.core.errors import InputError
from utter.core.plurals import plural_ending
from utter.core.records import Phones
from utter.core.stress import stress_of, with_stress
from utter.execution.pronouncer import Pronouncer
from utter.rules.model import Model

if TYPE_CHECKING:
    from utter.execution.word_analysis import Analysis

_SILENT = "-"


class Cluster(NamedTuple):
    """A run of vowel letters or of consonant letters, with its phones."""

    letters: str
    phones: Phones


def vowel_places(model: Model, phones: Phones) -> list[int]:
    """The index of each syllable's vowel; empty if these phones mark no stress."""
    if not any(map(stress_of, phones)):
        return []
    marks = dict(zip(model.symbols.phones, model.symbols.phone_stresses, strict=True))
    marks |= dict.fromkeys(model.accent.spelling.vowels if model.accent else (), "v")
    return [at for at, phone in enumerate(phones) if stress_of(phone) or marks.get(phone) == "v"]


def analysis_of(model: Model, word: str, phones: Phones, pos: str | None) -> "Analysis | None":
    """The word's clusters and attributes when said so; None if the phones do not align."""
    from utter.execution.word_analysis import analyse_phones

    return analyse_phones(model, word, phones, pos) if phones else None


def clusters_of(model: Model, word: str, phones: Phones, pos: str | None) -> list[Cluster]:
    """The phones divided among the word's clusters; one cluster if they do not align."""
    if analysis := analysis_of(model, word, phones, pos):
        return [Cluster(cluster.letters, cluster.phones) for cluster in analysis.clusters]
    return [Cluster(word, phones)]


def phones_of(clusters: list[Cluster]) -> Phones:
    return tuple(phone for cluster in clusters for phone in cluster.phones)


def move_stress(model: Model, word: str, phones: Phones, pos: str | None, syllable: int) -> Phones:
    """The phones with major stress on a syllable, counted from 1.

    The cluster rule decides the new quality of the vowels that gain or lose the stress.
    """
    vowels = vowel_places(model, phones)
    if not vowels:
        raise InputError(f"the phones of {word!r} mark no stress")
    if not 1 <= syllable <= len(vowels):
        raise InputError(f"{word!r} has syllables 1 to {len(vowels)}, not {syllable}")
    target = vowels[syllable - 1]
    ruled = _ruled_vowels(model, word, phones, pos, target)
    if len(ruled) != len(vowels) or stress_of(ruled[syllable - 1]) != "1":
        ruled = []
    moved = list(phones)
    for number, at in enumerate(vowels):
        if at == target:
            if ruled and phones[at] == "AH0":  # a schwa cannot simply be stressed
                moved[at] = ruled[number]
            else:
                moved[at] = with_stress(phones[at], "1")
        elif stress_of(phones[at]) == "1":
            if ruled and stress_of(ruled[number]) != "1":
                moved[at] = ruled[number]
            else:
                is_adjacent = abs(number + 1 - syllable) <= 1
                moved[at] = with_stress(phones[at], "0" if is_adjacent else "2")
    return tuple(moved)


def _ruled_vowels(
    model: Model, word: str, phones: Phones, pos: str | None, target: int
) -> list[str]:
    """The vowels that the rules give when told to stress the syllable of phone `target`."""
    from utter.execution.word_analysis import by_rules

    analysis = None if model.accent else analysis_of(model, word, phones, pos)
    if analysis is None:
        return []
    syllables = [cluster.syllable for cluster in analysis.clusters for _ in cluster.phones]
    ruled = by_rules(model, word, pos, syllables[target])
    return [ruled.phones[at] for at in vowel_places(model, ruled.phones)] if ruled else []


def find_cluster(clusters: list[Cluster], which: int | str) -> int:
    """The index of a cluster that is named by its number from 1, or by its letters."""
    name = str(which).strip().lower()
    if name.isdecimal() and 1 <= int(name) <= len(clusters):
        return int(name) - 1
    places = [at for at, cluster in enumerate(clusters) if cluster.letters == name]
    if len(places) == 1:
        return places[0]
    listed = " ".join(f"{at}={cluster.letters}" for at, cluster in enumerate(clusters, 1))
    raise InputError(f"{'more than one' if places else 'no'} cluster {name!r}; they are {listed}")


def mend(
    pronouncer: Pronouncer, clusters: list[Cluster], at: int, text: str, alphabet: str | None = None
) -> list[Cluster]:
    """The clusters with new phones for the one at `at`. Its stress stays unless `text` has one."""
    phones = () if text.strip() == _SILENT else pronouncer.parse_phones(text, alphabet)
    phones = pronouncer.lookup.in_model_phones(phones) or phones
    others = [*clusters[:at], *clusters[at + 1 :]]
    if not any(mark in text for mark in "012ˈˌ'") and "1" in map(stress_of, phones_of(others)):
        # Parsing gives any phones a major stress, as if they were a whole word.
        old_stress = next(filter(None, map(stress_of, clusters[at].phones)), "0")
        phones = tuple(with_stress(p, old_stress) if stress_of(p) == "1" else p for p in phones)
    elif "1" in map(stress_of, phones):
        others = [
            Cluster(
                letters,
                tuple(with_stress(p, "2") if stress_of(p) == "1" else p for p in cluster_phones),
            )
            for letters, cluster_phones in others
        ]
    return [*others[:at], Cluster(clusters[at].letters, phones), *others[at:]]


def without_possessive(phones: Phones) -> Phones | None:
    """The phones of a stem, if these are that stem's with a regular "'s"."""
    for length in (2, 1):
        if len(phones) > length and plural_ending(phones[:-length]) == phones[-length:]:
            return phones[:-length]
    return None
