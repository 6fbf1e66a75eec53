"""Finding the families that some corrections show: first origins, and then shared letters.

Families are derived from the corrections whenever they are needed, and are never stored. So taking
back a correction takes back what was learned from it. A cache only saves the time.
"""

import hashlib
import json
import zlib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

from utter.core.errors import UtterError
from utter.core.kernels import cache_folder
from utter.core.records import Phones
from utter.core.stress import has_digit
from utter.files.paths import write_atomically
from utter.origins import rule_set
from utter.origins.english_rules import (
    Chunks,
)
from utter.origins.evidence import MOST_EXAMINED, Evidence, Taught, distance, with_confidence
from utter.origins.family import Family, plain_letters
from utter.origins.guesser import guesser
from utter.origins.patches import Mending, learn_patches
from utter.origins.pattern_families import FEWEST_OF_NEW_AFFIX, pattern_families
from utter.rules.attributes.chunks import align_chunks
from utter.rules.model import Model

# An origin is inferred from so many corrections that show it, with so much gain in all.
_FEWEST_NAMES, _LEAST_TOTAL_GAIN = 3, 2.5

_BY_CHANCE = 0.007  # the share of any list of corrections that may show one origin by chance
_LONGEST_CHUNK = 3  # phones for one letter
_CACHE_FILES = 16

_EVIDENCE: "WeakKeyDictionary[Model, dict[Taught, Evidence]]" = WeakKeyDictionary()


def families_of(model: Model, taught: Sequence[Taught]) -> list[Family]:
    """The families that some corrections show. Those of patterns come before those of origins."""
    if len(taught) < FEWEST_OF_NEW_AFFIX or not model.symbols.letters:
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
    known = _EVIDENCE.get(model, {})
    new = [each for each in taught if each not in known]
    for each, guesses in zip(new, model.guess([each.word for each in new]), strict=True):
        known[each] = Evidence(model, each, guesses[0].phones if guesses else ())
    examples = [known[each] for each in taught]
    _EVIDENCE[model] = dict(zip(taught, examples, strict=True))

    by_origin = []
    has_stress = any(map(has_digit, model.symbols.phones))
    while model.english and (found := _best_origin(examples)):
        origin, members = found
        by_origin.append(_origin_family(model, origin, members, has_stress))
        taken = set(members)
        examples = [each for each in examples if each not in taken]
    by_pattern = list(pattern_families(model, [each for each in examples if each.chunks]))
    return by_pattern + by_origin


def _best_origin(examples: list[Evidence]) -> tuple[str, list[Evidence]] | None:
    """The origin that best explains several corrections, with all those that are its names."""
    showing: dict[str, list[Evidence]] = defaultdict(list)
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
        sure = sum(origin in each.shown_origins for each in alike)
        against = sum(each.gain(origin) < 0 for each in alike)
        fewest = max(_FEWEST_NAMES - 1 + int(_BY_CHANCE * len(examples)), against)
        if gain >= _LEAST_TOTAL_GAIN and sure >= fewest:
            return origin, members
    return None


def _origin_family(model: Model, origin: str, members: list[Evidence], has_stress: bool) -> Family:
    """The patches are for the ways in which this user departs from the shipped rules."""
    mendings = []
    for member in members[:MOST_EXAMINED] if has_stress else ():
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
    return with_confidence(model, family, members)


def _aligned_with(chunks: Chunks, phones: Phones) -> Chunks:
    """Divide phones among letters so that they differ least from the letters' `chunks`."""

    def cost(unit: str, chunk: Phones) -> float:
        return distance(tuple(unit.split()), chunk)

    return align_chunks([" ".join(chunk) for chunk in chunks], phones, cost, _LONGEST_CHUNK)[1]
