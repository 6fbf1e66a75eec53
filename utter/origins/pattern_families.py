"""Families of words that share some letters: an ending, a beginning, or letters within."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from utter.core.records import Phones
from utter.origins.english_rules import (
    ruled_chunks,
    stressed_letter,
    syllables_of,
)
from utter.origins.evidence import MOST_EXAMINED, Evidence, bare, with_confidence
from utter.origins.family import Family, span_of
from utter.origins.patches import Mending, learn_patches, spoils
from utter.rules.model import Model

_SHORTEST_AFFIX = 3
_LEAST_AGREEMENT = 0.75  # the share of the corrections with a pattern that must say it alike
# A pattern may reach this share of the dictionary, and so about as many of other unknown words. One
# that only a few of its words have is new to the rules, and needs fewer corrections.
_WIDEST_REACH, _FEW_WORDS = 0.004, 5
FEWEST_OF_NEW_AFFIX, _FEWEST_OF_AFFIX, _FEWEST_OF_INNER_LETTERS = 2, 3, 4
_CORRECTIONS_PER_COINCIDENCE = 150  # in a long list, some words share letters by chance
_LEAST_MENDED = 0.5  # the share of a pattern's corrections in which the rules must have erred there
# Only an affix that few dictionary words have tells how the rest of a word is said.
_FEWEST_FOR_PATCHES, _RARE = 5, 20


def pattern_families(model: Model, examples: list[Evidence]) -> Iterator[Family]:
    """Endings and beginnings come first, and of those the ones with most wrong words."""
    having: dict[str, list[Evidence]] = defaultdict(list)
    for example in examples:
        for pattern in example.patterns:
            having[pattern].append(example)
    wrong = {pattern: sum(each.is_wrong for each in found) for pattern, found in having.items()}
    candidates = [pattern for pattern in having if wrong[pattern] >= FEWEST_OF_NEW_AFFIX]
    candidates.sort(key=lambda pattern: (not _is_affix(pattern), -wrong[pattern], -len(pattern)))
    taken: set[Evidence] = set()

    def draft_of(pattern: str) -> _PatternDraft | None:
        free = [each for each in having[pattern] if each not in taken]
        return _pattern_family(model, pattern, free, len(examples))

    found = []
    for pattern in candidates:
        draft = draft_of(pattern)
        if draft and draft.family.pattern != pattern:  # widened, it may have more corrections
            draft = draft_of(draft.family.pattern) or draft
        if draft:
            taken.update(having[draft.family.pattern])
            found.append(draft)
    # One user's families are often of one kind, such as drugs, and so can learn from each other.
    patched = [draft.mendings for draft in found if draft.mendings]
    everything = [mending for mendings in patched for mending in mendings][:MOST_EXAMINED]
    shared = learn_patches(everything, learns_habits=True) if len(patched) > 1 else []
    for family, members, mendings in found:
        fitting = [patch for patch in shared if mendings and not spoils(patch, mendings)]
        patches = [*family.patches, *(patch for patch in fitting if patch not in family.patches)]
        yield with_confidence(model, family._replace(patches=patches), members)


def _is_affix(pattern: str) -> bool:
    return pattern[0] == "<" or pattern[-1] == ">"


class _PatternDraft(NamedTuple):
    """A pattern's family, before it borrows the patches of others."""

    family: Family
    members: list[Evidence]
    mendings: list[Mending]  # none if it has too few members for patches


def _pattern_family(
    model: Model, pattern: str, having: list[Evidence], total: int
) -> _PatternDraft | None:
    """The family of a rare pattern that the corrections say alike, and the rules otherwise.

    `having` are those that have the pattern, out of a `total` of corrections.
    """
    is_affix = _is_affix(pattern)
    fewest = FEWEST_OF_NEW_AFFIX if is_affix else _FEWEST_OF_INNER_LETTERS
    by_chance = total // _CORRECTIONS_PER_COINCIDENCE
    if len(having) < fewest + by_chance or (is_affix and len(pattern) <= _SHORTEST_AFFIX):
        return None
    said = {each: each.said_at(pattern, each.chunks) for each in having}
    ((agreed, count),) = Counter(map(bare, said.values())).most_common(1)
    if count < max(_LEAST_AGREEMENT * len(having), fewest):
        return None
    reach = _reach(model, pattern)
    if reach > max(_WIDEST_REACH * len(model.classified), _FEW_WORDS):
        return None
    members = [each for each in having if bare(said[each]) == agreed]
    stress = _shared_stress(model, pattern, members) if is_affix else None

    def is_mended(member: Evidence) -> bool:
        is_moved = stressed_letter(member.chunks) != stressed_letter(member.ruled_chunks)
        ruled = member.said_at(pattern, member.ruled_chunks)
        return bare(ruled) != agreed or (stress is not None and is_moved)

    if is_affix and reach > _FEW_WORDS:
        fewest = _FEWEST_OF_AFFIX
    has_patches = is_affix and reach <= _RARE and len(members) >= _FEWEST_FOR_PATCHES + by_chance
    fewest_mended = max(fewest - 1 + by_chance, _LEAST_MENDED * len(members), FEWEST_OF_NEW_AFFIX)
    is_needed = len(members) >= fewest and sum(map(is_mended, members)) >= fewest_mended
    if not (is_needed or has_patches):
        return None
    pattern = _widened(model, pattern, members) if is_affix else pattern
    ((phones, _),) = Counter(each.said_at(pattern, each.chunks) for each in members).most_common(1)
    family = Family([each.taught.word for each in members], "", pattern, phones, stress)
    if is_affix:
        family = family._replace(longer=_longer_affixes(pattern, members))
    mended = members[:MOST_EXAMINED] if has_patches else []
    mendings = [_mending(model, family, each) for each in mended]
    mendings = [mending for mending in mendings if mending.ruled]
    family = family._replace(patches=learn_patches(mendings, learns_habits=True))
    return _PatternDraft(family, members, mendings) if is_needed or family.patches else None


def _longer_affixes(affix: str, members: list[Evidence]) -> list[tuple[str, Phones]]:
    """The affixes that extend one, and that several of its corrections all say alike."""
    said: dict[str, list[Phones]] = defaultdict(list)
    for member in members:
        for pattern in member.patterns:
            if affix in pattern and pattern != affix:
                said[pattern].append(member.said_at(pattern, member.chunks))
    return [
        (pattern, Counter(found).most_common(1)[0][0])
        for pattern, found in sorted(said.items(), key=lambda each: -len(each[0]))
        if len(found) >= FEWEST_OF_NEW_AFFIX and len(set(map(bare, found))) == 1
    ]


def _mending(model: Model, family: Family, member: Evidence) -> Mending:
    if family.stress not in member.with_stress:
        member.with_stress[family.stress] = ruled_chunks(model, member.spelling, family.stress)
    span = span_of(family.pattern, member.spelling) or range(0)
    others = [at for at in range(len(member.spelling)) if at not in span]
    return Mending(member.spelling, member.with_stress[family.stress], member.chunks, others)


def _shared_stress(model: Model, pattern: str, members: list[Evidence]) -> int | None:
    """The syllable that most of the words stress, counted from the affix's end of the word."""
    places: Counter[int | None] = Counter()
    for member in members:
        syllables, at = syllables_of(model, member.spelling), stressed_letter(member.chunks)
        from_end = max(syllables) + 1 if pattern[-1] == ">" else 0
        places[None if at is None else max(syllables[at], 1) - from_end] += 1
    ((place, count),) = places.most_common(1)
    return place if count >= _LEAST_AGREEMENT * len(members) else None


def _widened(model: Model, pattern: str, members: list[Evidence]) -> str:
    """An affix without those inner letters that the dictionary shows it not to need.

    The corrections may all end in "-tinib", but hardly any more words end in "-nib".
    """
    reach = _reach(model, pattern)
    while reach <= _FEW_WORDS and len(pattern) > _SHORTEST_AFFIX + 1:
        shorter = pattern[1:] if pattern[-1] == ">" else pattern[:-1]
        said = {bare(each.said_at(shorter, each.chunks)) for each in members}
        if (
            len(members) < _FEWEST_FOR_PATCHES
            or len(said) > 1
            or _reach(model, shorter) > _FEW_WORDS
        ):
            break
        pattern = shorter
    return pattern


def _reach(model: Model, pattern: str) -> int:
    """How many of the dictionary's entries have a pattern."""
    return _marked_words(model).count(pattern)


@lru_cache(1)
def _marked_words(model: Model) -> str:
    return "<" + "><".join(model.classified.words) + ">"
