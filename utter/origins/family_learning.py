"""Finding the families that some corrections show: first origins, and then shared letters.

Families are derived from the corrections whenever they are needed, and are never stored. So taking
back a correction takes back what was learned from it. A cache only saves the time.
"""

import hashlib
import json
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

from utter.core.errors import UtterError
from utter.core.kernels import cache_folder
from utter.core.records import Phones
from utter.core.stress import has_digit, strip_digit, without_stress
from utter.files.paths import write_atomically
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.origins import rule_set
from utter.origins.english_rules import (
    Chunks,
    chunks_of,
    joined,
    ruled_chunks,
    stressed_letter,
    syllables_of,
)
from utter.origins.family import Family, plain_letters, span_of
from utter.origins.guesser import guesser
from utter.origins.patches import Mending, learn_patches
from utter.rules.attributes.chunks import align_chunks
from utter.rules.model import Model

# A correction shows an origin that is among its likeliest few, if that origin's rules come within
# a distance of it for each phone, and nearer than the model's rules by some margin.
_LIKELIEST_ORIGINS = 4
_MOST_DISTANCE, _LEAST_GAIN = 0.2, 0.3
# An origin is inferred from so many corrections that show it, with so much gain in all.
_FEWEST_NAMES, _LEAST_TOTAL_GAIN = 3, 2.5

_PATTERN_LENGTHS = range(2, 9)  # in letters
_SHORTEST_AFFIX = 3
_LEAST_AGREEMENT = 0.75  # the share of the corrections with a pattern that must say it alike
# A pattern may reach this share of the dictionary, and so about as many of other unknown words. One
# that only a few of its words have is new to the rules, and needs fewer corrections.
_WIDEST_REACH, _FEW_WORDS = 0.004, 5
_FEWEST_OF_NEW_AFFIX, _FEWEST_OF_AFFIX, _FEWEST_OF_INNER_LETTERS = 2, 3, 4
_FEWEST_FOR_PATCHES, _MOST_FOR_PATCHES = 5, 200
_CACHE_FILES = 16

# Vowels that one listener or another takes for the same foreign vowel.
_NEAR_VOWELS = [
    set(group.split()) for group in ("AA AE AH", "EH EY", "IH IY", "AA AO", "AO OW", "UH UW")
]


class Taught(NamedTuple):
    """A correction that families may be learned from."""

    word: str  # in lower case, with any accents
    phones: Phones
    origin: str | None = None  # if the user told it


class _Example:
    """A correction beside what the rules say of its word. Each part is worked out once."""

    def __init__(self, model: Model, taught: Taught, ruled: Phones) -> None:
        self.taught, self.ruled = taught, ruled
        self.spelling = spelling = model.spell(taught.word)[0]
        self.chunks = chunks_of(model, spelling, taught.phones)
        self.ruled_chunks = chunks_of(model, spelling, ruled)
        self.is_wrong = _main_stress_only(ruled) != _main_stress_only(taught.phones)
        self._gains: dict[str, float] = {}
        self.with_stress: dict[int | None, Chunks] = {None: self.ruled_chunks}

    def gain(self, origin: str) -> float:
        """How much nearer to the correction an origin's rules come than the model's own."""
        if origin not in self._gains:
            said = rule_set.rule_set(origin).read(self.taught.word).phones
            self._gains[origin] = self._distance - distance(said, self.taught.phones)
        return self._gains[origin]

    @cached_property
    def _distance(self) -> float:
        return distance(self.ruled, self.taught.phones)

    @cached_property
    def shown_origins(self) -> dict[str, float]:
        """The origins that the correction shows, each with its probability by the letters alone."""
        if self.taught.origin:
            return {self.taught.origin: 1.0}
        if self._distance < _LEAST_GAIN:
            return {}
        least_gain = max(_LEAST_GAIN, self._distance - _MOST_DISTANCE * len(self.taught.phones))
        likeliest = guesser().likeliest(self.taught.word)[:_LIKELIEST_ORIGINS]
        return {origin: share for origin, share in likeliest if self.gain(origin) >= least_gain}

    @cached_property
    def patterns(self) -> list[str]:
        text = f"<{self.spelling}>"
        found = (
            text[a:b] for a in range(len(text)) for b in range(a + 2, min(a + 10, len(text) + 1))
        )
        return [
            pattern
            for pattern in dict.fromkeys(found)
            if len(letters := pattern.strip("<>")) in _PATTERN_LENGTHS and letters != self.spelling
        ]

    def said_at(self, pattern: str, chunks: Chunks) -> Phones:
        span = span_of(pattern, self.spelling) or range(0)
        return joined(chunks[span.start : span.stop])


_EXAMPLES: "WeakKeyDictionary[Model, dict[Taught, _Example]]" = WeakKeyDictionary()


def families_of(model: Model, taught: Sequence[Taught]) -> list[Family]:
    """The families that some corrections show. Those of patterns come before those of origins."""
    if len(taught) < _FEWEST_OF_NEW_AFFIX or not model.symbols.letters:
        return []
    # The end of a model's file holds the checksums of all its parts.
    identity = [_installation(), zlib.crc32(model.archive.data[-(1 << 16) :]), taught]
    name = hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:32]
    path = cache_folder() / "families" / name
    with suppress(OSError, ValueError, TypeError):
        return list(map(Family.from_json, json.loads(path.read_bytes())))
    families = _learn(model, taught)
    with suppress(OSError, UtterError):
        path.parent.mkdir(parents=True, exist_ok=True)
        files = sorted(path.parent.glob("[!.]*"), key=lambda each: each.stat().st_mtime)
        for old in files[:-_CACHE_FILES]:
            old.unlink()
        with write_atomically(path) as file:
            file.write(json.dumps(families).encode())
    return families


@cache
def _installation() -> list[tuple[int, int]]:
    """The sizes and times of this package's code and of the shipped origins."""
    files = [*Path(__file__).parent.glob("*.py"), *rule_set.folder().glob("*")]
    return [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, sorted(files))]


def _learn(model: Model, taught: Sequence[Taught]) -> list[Family]:
    known = _EXAMPLES.get(model, {})
    new = [each for each in taught if each not in known]
    for each, guesses in zip(new, model.guess([each.word for each in new]), strict=True):
        known[each] = _Example(model, each, guesses[0].phones if guesses else ())
    examples = [known[each] for each in taught]
    _EXAMPLES[model] = dict(zip(taught, examples, strict=True))

    by_origin = []
    has_stress = any(map(has_digit, model.symbols.phones))
    while model.english and (found := _best_origin(examples)):
        origin, members = found
        by_origin.append(_origin_family(model, origin, members, has_stress))
        examples = [each for each in examples if each not in members]
    by_pattern = list(_pattern_families(model, [each for each in examples if each.chunks]))
    return by_pattern + by_origin


def _best_origin(examples: list[_Example]) -> tuple[str, list[_Example]] | None:
    """The origin that best explains several corrections, with all those that are its names."""
    showing: dict[str, list[_Example]] = defaultdict(list)
    for example in examples:
        for origin in example.shown_origins:
            showing[origin].append(example)

    def evidence(origin: str) -> float:
        return sum(1 + each.shown_origins[origin] for each in showing[origin])

    for origin in sorted(showing, key=evidence, reverse=True):
        if len(showing[origin]) < _FEWEST_NAMES:
            continue
        # A correction counts against the origin if it looks like one of its names, and is not.
        alike = [each for each in examples if guesser().looks_like(each.taught.word, origin)]
        members = list(dict.fromkeys([*showing[origin], *alike]))
        gain = sum(
            max(each.gain(origin), 1) if each.taught.origin else each.gain(origin)
            for each in members
        )
        if gain >= _LEAST_TOTAL_GAIN and len(alike) >= _FEWEST_NAMES - 1:
            return origin, members
    return None


def _origin_family(model: Model, origin: str, members: list[_Example], has_stress: bool) -> Family:
    """The patches are for the ways in which this user departs from the shipped rules."""
    mendings = []
    for member in members[:_MOST_FOR_PATCHES] if has_stress else ():
        reading = rule_set.rule_set(origin).read(member.taught.word)
        spelling = plain_letters(reading.letters)
        if corrected := _aligned_with(reading.chunks, member.taught.phones):
            mendings.append(Mending(spelling, reading.chunks, corrected, range(len(spelling))))
    words = [
        each.taught.word
        for each in members
        if origin in each.shown_origins or each.gain(origin) >= 0
    ]
    family = Family(words, origin, patches=learn_patches(mendings, learns_habits=False))
    return _with_confidence(family, members, lambda each: family.say(model, each.taught.word)[0])


def _aligned_with(chunks: Chunks, phones: Phones) -> Chunks:
    """Divide phones among letters so that they differ least from the letters' `chunks`."""
    units = [" ".join(chunk) for chunk in chunks]
    return align_chunks(units, phones, lambda unit, chunk: distance(tuple(unit.split()), chunk), 3)[
        1
    ]


def _with_confidence(
    family: Family, members: list[_Example], say: Callable[[_Example], Phones]
) -> Family:
    """The confidence is the share of its own corrections that a family says right, smoothed."""
    tried = members[:_MOST_FOR_PATCHES]
    right = sum(_bare(say(each)) == _bare(each.taught.phones) for each in tried)
    return family._replace(confidence=round((right + 1) / (len(tried) + 4), 2))


def _pattern_families(model: Model, examples: list[_Example]) -> Iterator[Family]:
    """Endings and beginnings come first, and of those the ones with most wrong words."""
    having: dict[str, list[_Example]] = defaultdict(list)
    for example in examples:
        for pattern in example.patterns:
            having[pattern].append(example)
    wrong = {pattern: sum(each.is_wrong for each in found) for pattern, found in having.items()}
    candidates = [pattern for pattern in having if wrong[pattern] >= _FEWEST_OF_NEW_AFFIX]
    candidates.sort(key=lambda pattern: (not _is_affix(pattern), -wrong[pattern], -len(pattern)))
    taken: set[_Example] = set()
    for pattern in candidates:
        members = [each for each in having[pattern] if each not in taken]
        if family := _pattern_family(model, pattern, members):
            taken.update(members)
            yield family


def _is_affix(pattern: str) -> bool:
    return pattern[0] == "<" or pattern[-1] == ">"


def _pattern_family(model: Model, pattern: str, having: list[_Example]) -> Family | None:
    """The family of a rare pattern that the corrections say alike, and the rules otherwise."""
    is_affix = _is_affix(pattern)
    fewest = _FEWEST_OF_NEW_AFFIX if is_affix else _FEWEST_OF_INNER_LETTERS
    if len(having) < fewest or (is_affix and len(pattern) <= _SHORTEST_AFFIX):
        return None
    said = {each: each.said_at(pattern, each.chunks) for each in having}
    ((bare, count),) = Counter(map(_bare, said.values())).most_common(1)
    if count < max(_LEAST_AGREEMENT * len(having), fewest):
        return None
    reach = _reach(model, pattern)
    if reach > max(_WIDEST_REACH * len(model.classified), _FEW_WORDS):
        return None
    members = [each for each in having if _bare(said[each]) == bare]
    ((phones, _),) = Counter(said[each] for each in members).most_common(1)
    stress = _shared_stress(model, pattern, members) if is_affix else None

    def is_mended(member: _Example) -> bool:
        is_moved = stressed_letter(member.chunks) != stressed_letter(member.ruled_chunks)
        ruled = member.said_at(pattern, member.ruled_chunks)
        return _bare(ruled) != bare or (stress is not None and is_moved)

    if is_affix and reach > _FEW_WORDS:
        fewest = _FEWEST_OF_AFFIX
    has_patches = is_affix and len(members) >= _FEWEST_FOR_PATCHES
    is_needed = len(members) >= fewest and sum(map(is_mended, members)) >= max(fewest - 1, 2)
    if not (is_needed or has_patches):
        return None
    pattern = _widened(model, pattern, members) if is_affix else pattern
    ((phones, _),) = Counter(each.said_at(pattern, each.chunks) for each in members).most_common(1)
    family = Family([each.taught.word for each in members], "", pattern, phones, stress)
    if is_affix:
        family = family._replace(longer=_longer_affixes(pattern, members))
    if has_patches:
        mendings = [_mending(model, family, each) for each in members[:_MOST_FOR_PATCHES]]
        patches = learn_patches(filter(lambda each: each.ruled, mendings), learns_habits=True)
        family = family._replace(patches=patches)
    if not (is_needed or family.patches):
        return None
    return _with_confidence(family, members, lambda each: family.say(model, each.taught.word)[0])


def _longer_affixes(affix: str, members: list[_Example]) -> list[tuple[str, Phones]]:
    """The affixes that extend one, and that several of its corrections all say alike."""
    said: dict[str, list[Phones]] = defaultdict(list)
    for member in members:
        for pattern in member.patterns:
            if affix in pattern and pattern != affix:
                said[pattern].append(member.said_at(pattern, member.chunks))
    return [
        (pattern, Counter(found).most_common(1)[0][0])
        for pattern, found in sorted(said.items(), key=lambda each: -len(each[0]))
        if len(found) >= _FEWEST_OF_NEW_AFFIX and len(set(map(_bare, found))) == 1
    ]


def _mending(model: Model, family: Family, member: _Example) -> Mending:
    if family.stress not in member.with_stress:
        member.with_stress[family.stress] = ruled_chunks(model, member.spelling, family.stress)
    span = span_of(family.pattern, member.spelling) or range(0)
    others = [at for at in range(len(member.spelling)) if at not in span]
    return Mending(member.spelling, member.with_stress[family.stress], member.chunks, others)


def _shared_stress(model: Model, pattern: str, members: list[_Example]) -> int | None:
    """The syllable that most of the words stress, counted from the affix's end of the word."""
    places: Counter[int | None] = Counter()
    for member in members:
        syllables, at = syllables_of(model, member.spelling), stressed_letter(member.chunks)
        from_end = max(syllables) + 1 if pattern[-1] == ">" else 0
        places[None if at is None else max(syllables[at], 1) - from_end] += 1
    ((place, count),) = places.most_common(1)
    return place if count >= _LEAST_AGREEMENT * len(members) else None


def _widened(model: Model, pattern: str, members: list[_Example]) -> str:
    """An affix without those inner letters that the dictionary shows it not to need.

    The corrections may all end in "-tinib", but hardly any more words end in "-nib".
    """
    reach = _reach(model, pattern)
    while reach <= _FEW_WORDS and len(pattern) > _SHORTEST_AFFIX + 1:
        shorter = pattern[1:] if pattern[-1] == ">" else pattern[:-1]
        said = {_bare(each.said_at(shorter, each.chunks)) for each in members}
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


def _bare(phones: Phones) -> Phones:
    return tuple(map(without_stress, phones))


def _main_stress_only(phones: Phones) -> list[str]:
    return [phone.replace("2", "0") for phone in phones]


def distance(one: Phones, other: Phones) -> float:
    """Edit distance between ARPAbet pronunciations, in which slight differences count for less."""
    row: list[float] = list(range(len(other) + 1))
    for count, phone in enumerate(one, 1):
        diagonal, row[0] = row[0], count
        for column, other_phone in enumerate(other, 1):
            substituted = diagonal + _difference(phone, other_phone)
            diagonal, row[column] = (
                row[column],
                min(substituted, row[column] + 1, row[column - 1] + 1),
            )
    return row[-1]


@cache
def _difference(one: str, other: str) -> float:
    pair = {strip_digit(one), strip_digit(other)}
    if not pair <= VOWELS:
        return 0.0 if one == other else 1.5 if pair & VOWELS else 1.0
    stress = 0.25 if one.endswith("1") != other.endswith("1") else 0.0
    if len(pair) == 1:
        return stress
    is_weak = "AH0" in (one, other) and not stress
    return stress + (0.3 if is_weak or any(pair <= group for group in _NEAR_VOWELS) else 0.8)
