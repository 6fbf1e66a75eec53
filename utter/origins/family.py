"""A family of unlisted words, and how its members are said."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from utter.core.records import Phones
from utter.core.stress import stress_of, with_stress
from utter.origins.catalogue import title_of
from utter.origins.english_rules import Chunks, joined, ruled_chunks, syllables_of
from utter.origins.guesser import guesser, with_hyphens
from utter.origins.letters import letter_of
from utter.origins.patches import Patch, apply_patches
from utter.origins.rule_set import rule_set, without_doubles
from utter.origins.trees import Condition
from utter.rules.model import Model

_SHORTEST_NAME = 3  # letters, for a word to be taken for an origin's


class Family(NamedTuple):
    """Unlisted words that follow some corrections. `str` says in words what was learned.

    The members either look like the names of an `origin`, or have the letters of a `pattern`.
    """

    words: Sequence[str]  # the corrected words that it was learned from
    origin: str = ""
    pattern: str = ""  # in which < and > stand for the ends of a word: "mab>"
    phones: Phones = ()  # of the pattern's letters
    stress: int | None = None  # the stressed syllable, from 1 at the start or from -1 at the end
    patches: Sequence[Patch] = ()
    confidence: float = 0.5
    # Longer affixes that several of the corrections say alike, the longest first: "izumab>".
    longer: Sequence[tuple[str, Phones]] = ()

    def __str__(self) -> str:
        if self.origin:
            return f"{len(self.words):,} names read as {title_of(self.origin)}"
        text = f"{with_hyphens(self.pattern)} is {' '.join(self.phones) or 'silent'}"
        if self.stress and "1" not in map(stress_of, self.phones):
            end = "start" if self.stress > 0 else "end"
            text += f", with the stress on syllable {abs(self.stress)} from the {end}"
        return text

    def has(self, model: Model, word: str) -> bool:
        """Whether an unlisted headword is a member."""
        if self.origin:
            is_name = len(word) >= _SHORTEST_NAME and word.replace("'", "").isalpha()
            return is_name and guesser().looks_like(word, self.origin)
        return span_of(self.pattern, model.spell(word)[0]) is not None

    def say(self, model: Model, word: str) -> tuple[Phones, list[Patch]]:
        """A member's phones, which may be none, and the patches that had a part in them."""
        if self.origin:
            reading = rule_set(self.origin).read(word)
            spelling = plain_letters(reading.letters)
            if reading.skipped:
                return (), []
            places = range(len(spelling))
            chunks, applied = apply_patches(self.patches, spelling, reading.chunks, places)
            return with_one_main_stress(without_doubles(joined(chunks))), applied
        spelling = model.spell(word)[0]
        pattern, phones = self.longest_pattern(spelling)
        span = span_of(pattern, spelling)
        if span is None or not (ruled := ruled_chunks(model, spelling, self.stress)):
            return (), []
        others = [at for at in range(len(spelling)) if at not in span]
        chunks, applied = apply_patches(self.patches, spelling, ruled, others)
        return _with_span(model, chunks, span, phones), applied

    def longest_pattern(self, spelling: str) -> tuple[str, Phones]:
        """The longest of the family's patterns that a member has, and its phones."""
        found = (each for each in self.longer if span_of(each[0], spelling))
        return next(found, (self.pattern, self.phones))

    @classmethod
    def from_json(cls, stored: list[Any]) -> "Family":
        family = cls(*stored)
        patches = [
            Patch(letter, tuple(Condition(*each) for each in conditions), result, was, is_habit)
            for letter, conditions, result, was, is_habit in family.patches
        ]
        longer = [(pattern, tuple(phones)) for pattern, phones in family.longer]
        return family._replace(phones=tuple(family.phones), patches=patches, longer=longer)


def plain_letters(letters: str) -> str:
    return "".join(letter_of(letter).plain for letter in letters)


def span_of(pattern: str, spelling: str) -> range | None:
    """Where a pattern's letters first stand in a spelling that is more than those letters."""
    letters = pattern.strip("<>")
    found = f"<{spelling}>".find(pattern)
    if found < 0 or letters == spelling:
        return None
    start = found if pattern.startswith("<") else found - 1
    return range(start, start + len(letters))


def with_affix(model: Model, word: str, pattern: str, phones: Phones) -> Phones:
    """An unlisted word with a taught ending or beginning. The rules say the rest of it."""
    spelling = model.spell(word)[0]
    span = span_of(pattern, spelling)
    if span is None:
        return ()
    stressed = None
    stresses = [stress for stress in map(stress_of, phones) if stress]
    if "1" in stresses:  # the other vowels are weakened as they would be before this stress
        syllables = syllables_of(model, spelling)
        within = [syllables[at] for at in span if spelling[at] in "aeiouy"] or [syllables[span[0]]]
        stressed = max(min(within[0] + stresses.index("1"), within[-1]), 1)
    ruled = ruled_chunks(model, spelling, stressed)
    return _with_span(model, ruled, span, phones) if ruled else ()


def _with_span(model: Model, chunks: Chunks, span: range, phones: Phones) -> Phones:
    """A word's phones, with others in place of those of some letters."""
    before, after = joined(chunks[: span.start]), joined(chunks[span.stop :])
    if "1" in map(stress_of, phones):
        before, after = _without_main_stress(before), _without_main_stress(after)
    whole = before + phones + after
    return with_one_main_stress(without_doubles(whole)) if model.english else whole


def _without_main_stress(phones: Phones) -> Phones:
    return tuple(with_stress(phone, "2") if stress_of(phone) == "1" else phone for phone in phones)


def with_one_main_stress(phones: Phones) -> Phones:
    """ARPAbet phones in which the likeliest vowel takes the main stress, if none has it."""
    vowels = [at for at, phone in enumerate(phones) if stress_of(phone)]
    if not vowels or "1" in map(stress_of, phones):
        return phones
    main = max(vowels, key=lambda at: (stress_of(phones[at]) == "2", phones[at] != "AH0", at))
    return (*phones[:main], with_stress(phones[main], "1"), *phones[main + 1 :])
