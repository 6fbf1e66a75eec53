"""Compare a corpus with the model's pronunciations, and choose which to store as corrections."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.core.stress import stress_of, strip_digit, with_stress, without_stress
from utter.execution.corrections import ARPABET, Correction
from utter.lexicon.alphabets.arpabet import VOWELS, complete_stress
from utter.reading.spoken_forms import is_ordinary, readings_in_context, shipped_senses
from utter.reading.transcriber import transcribe
from utter.teaching.checks import checked_correction
from utter.teaching.transcripts.tally import SLIP_RATIO, Tally, Variant, places_of
from utter.workspace.folder import Workspace

# Reasons for which a difference does not become a correction.
ONLY_A_REDUCTION = "running speech makes that of ours"
TOO_RARE = "it is heard too seldom"
_OUTNUMBERED = "another way is at least as common"

_EXAMPLES = 5  # sentences that are stored for a sense, unless more than these are misread
_MIN_SENSE_SHARE = 0.1  # of the count of the word's commonest pronunciation
_MIN_COUNT_TO_OVERRULE = 2  # an everyday word's pronunciation, or one that the user has taught

# Reductions: what running English speech does to a word without making it another pronunciation.
_CENTRAL = frozenset(["AH", "IH", "ER"])
_OFTEN_DROPPED = frozenset(["T", "D", "HH"])
_DROPPED_WHEN_WEAK = _OFTEN_DROPPED | {"DH", "V", "R", "L", "W", "Y"}  # 'em, o', ya, 'll
_VOICELESS = {"Z": "S", "V": "F", "DH": "TH", "D": "T"}
_MAX_REDUCED_LENGTH = 60  # phones; longer words are compared exactly


@dataclass
class Difference:
    """A pronunciation in the corpus that differs from the model's."""

    variant: Variant
    total: int  # occurrences of the word, in any pronunciation
    predicted: Phones  # the model's pronunciation
    misread: list[str] = field(default_factory=list)  # examples that the model reads differently
    corrections: list[Correction] = field(default_factory=list)
    reason_ignored: str = ""  # why the model's pronunciation is kept, if there are no corrections

    @property
    def example(self) -> str:
        return (self.misread or self.variant.examples)[0]


def find_differences(
    workspace: Workspace,
    tally: Tally,
    alphabet: str | None = None,
    pin: bool | None = None,
    min_count: int | None = None,
) -> list[Difference]:
    """Close the tally and list its differences, the commonest first. Nothing is stored.

    With `min_count`, a pronunciation must occur that often, and reductions count too.
    """
    english = workspace.pronouncer().lookup.phone_set == ARPABET
    tally.close(alphabet if english else None, ARPABET if english else None)
    comparer = _Comparer(workspace, tally, pin, min_count)
    found = [
        difference
        for variants in tally.words.values()
        for difference in comparer.differences(variants)
    ]
    return sorted(found, key=lambda difference: -difference.variant.count)


_IGNORED_NAMED = 20  # in the notes of an import


class _Comparer:
    """Compares the variants of one word at a time with what the workspace says."""

    def __init__(
        self, workspace: Workspace, tally: Tally, pin: bool | None, min_count: int | None
    ) -> None:
        pronouncer = workspace.pronouncer()
        self._workspace = workspace
        self._pronouncer = pronouncer
        self._pin = pin
        self._min_count = min_count
        self._english = pronouncer.base.english
        self._accent = pronouncer.accent
        self._is_stressed = tally.is_stressed
        self._transcribe = lru_cache(1_000)(lambda text: transcribe(text, pronouncer).words)

    def differences(self, variants: Sequence[Variant]) -> Iterator[Difference]:
        """The differences of one word, given all its variants.

        Below, `usual` is the model's answer for the word alone, `senses` are the pronunciations of
        a homograph, and `listed` are those in the dictionary and the corrections.
        """
        word = variants[0].word
        total = sum(variant.count for variant in variants)
        usual = self._pronouncer.pronounce(word).phones
        senses = set().union(*shipped_senses(self._pronouncer, word).values())
        if self._accent:
            senses = {self._accent.say(word, sense, "homograph")[0] for sense in senses}
        has_narrow_correction = any(not c.is_general for c in self._workspace.stored(word))
        by_sense = len(senses) > 1 or has_narrow_correction
        if not by_sense and all(self._same(variant.phones, usual) for variant in variants):
            return
        listed = [answer.phones for answer in self._pronouncer.listed(word)]
        variants = [self._in_model_phones(v, [usual, *senses, *listed]) for v in variants]
        found = [
            self._compared(variant, total, usual, by_sense)
            for variant in self._merged_by_sense(variants, senses)
            if not self._is_weak_form(variant, listed)
        ]
        if listed and self._min_count is None:
            for difference in found:
                if difference.misread and self._is_slight(
                    difference.variant.phones, difference.predicted
                ):
                    difference.reason_ignored = ONLY_A_REDUCTION
        candidates = [difference for difference in found if not difference.reason_ignored]
        variants = [difference.variant for difference in candidates]
        in_senses = variants if by_sense else self._senses_among(variants, listed)
        rivals = [difference.variant for difference in candidates if difference.misread]
        # Weak forms count for the model's pronunciation, which also wins a tie.
        agreeing = total - sum(variant.count for variant in rivals)
        winners = in_senses or [variant for variant in rivals[:1] if variant.count > agreeing]
        for difference in candidates:
            if difference.variant not in winners:
                difference.reason_ignored = _OUTNUMBERED
            elif difference.misread and not self._is_frequent_enough(difference, senses, listed):
                difference.reason_ignored = TOO_RARE
        accepted = [difference for difference in candidates if not difference.reason_ignored]
        if any(difference.misread for difference in accepted):
            for difference in accepted:
                self._add_corrections(difference, by_examples=bool(in_senses))
        yield from (d for d in found if d.misread or d.corrections)

    def _same(self, one: Phones, other: Phones) -> bool:
        """Whether the phones are equal, ignoring stress if the corpus marks none."""
        if self._is_stressed or one == other:
            return one == other
        return list(map(without_stress, one)) == list(map(without_stress, other))

    def _in_model_phones(self, variant: Variant, known: Sequence[Phones]) -> Variant:
        """The variant in the model's symbols, with the model's stress if the corpus marks none.

        `known` has the model's pronunciations of the word, the usual one first.
        """
        if self._pronouncer.lookup.phone_set != ARPABET:
            phones = variant.phones
            with suppress(InputError):  # which is reported if the phones are to be stored
                phones = self._pronouncer.parse_phones(" ".join(phones))
            matches = (candidate for candidate in known if self._same(candidate, phones))
            return replace(variant, phones=next(matches, phones))
        stresses = set(map(stress_of, variant.phones))
        lacks_main_stress = "1" not in stresses and not self._pronouncer.listed(variant.word)
        if self._is_stressed and not lacks_main_stress:
            return variant
        unstressed = tuple(map(without_stress, variant.phones))
        usual_stresses = list(filter(None, map(stress_of, known[0])))
        phones = next(
            (
                candidate
                for candidate in known
                if tuple(map(without_stress, candidate)) == unstressed
            ),
            complete_stress(unstressed),
        )
        if phones not in known and len(usual_stresses) == len(list(filter(stress_of, phones))):
            phones = tuple(
                with_stress(p, usual_stresses.pop(0)) if stress_of(p) else p for p in phones
            )
        return replace(variant, phones=self._pronouncer.lookup.in_model_phones(phones) or phones)

    def _merged_by_sense(self, variants: Sequence[Variant], senses: set[Phones]) -> list[Variant]:
        """Count a reduced form of one sense of a homograph as that sense. Commonest first."""
        merged: dict[Phones, Variant] = {}
        for variant in variants:
            near = [sense for sense in sorted(senses) if self._is_slight(variant.phones, sense)]
            phones = near[0] if len(near) == 1 and variant.phones not in senses else variant.phones
            merged.setdefault(phones, Variant(variant.word, phones, variant.place)).add(variant)
        return sorted(merged.values(), key=lambda variant: -variant.count)

    def _as_arpabet(self, phones: Phones) -> Phones:
        """The nearest ARPAbet to an English accent's phones. Other phones are unchanged."""
        if self._accent and self._english and self._accent.symbols.fit(phones):
            return tuple(self._accent.symbols.nearest(phones, ()))
        return phones

    def _is_slight(self, phones: Phones, expected: Phones) -> bool:
        """Whether the two differ only as a reduced and a full form of an English word do."""
        phones, expected = self._as_arpabet(phones), self._as_arpabet(expected)
        is_fuller = len(phones) == len(expected) and _is_reduction(expected, phones)
        return self._english and (is_fuller or _is_reduction(phones, expected))

    def _is_weak_form(self, variant: Variant, listed: Sequence[Phones]) -> bool:
        """Whether the variant is a weak form, which running speech makes of the word anyway."""
        word = variant.word
        phones = self._as_arpabet(variant.phones)
        listed = list(map(self._as_arpabet, listed))
        if not self._english or not listed:
            return False
        if not self._pronouncer.lookup.is_function_word(word):
            stresses = list(map(stress_of, phones))
            return "0" in stresses and "1" not in stresses and phones not in listed[:1]
        forms = [*listed, *readings_in_context(self._pronouncer.plain, word, None, "function")]
        if sum(bool(stress_of(phone)) for phone in listed[0]) > 1:  # "either" has no weak form
            forms = forms[:1]
        return any(_is_reduction(phones, form, weak=True) for form in forms)

    def _compared(self, variant: Variant, total: int, usual: Phones, by_sense: bool) -> Difference:
        """Transcribe the variant's examples, and note those that the model reads differently."""
        difference = Difference(variant, total, variant.phones)
        if not by_sense and self._same(variant.phones, usual):
            return difference
        examples = variant.examples if by_sense else variant.examples[:_EXAMPLES]
        for text in examples:
            readings = list(self._model_readings(variant.word, text))
            if not readings and not by_sense:  # the word is not written out in this text
                readings = [usual]
            wrong = [phones for phones in readings if not self._agrees(variant, phones, usual)]
            if wrong:
                if not difference.misread:
                    difference.predicted = wrong[0]
                difference.misread.append(text)
        return difference

    def _agrees(self, variant: Variant, reading: Phones, usual: Phones) -> bool:
        """Whether the model's reading in a sentence matches the variant.

        Stress is ignored in a word such as "FBI", whose letters the model stresses one by one.
        """
        is_spelt = reading != usual and sum(stress_of(phone) == "1" for phone in reading) > 1
        plain = [list(map(without_stress, phones)) for phones in (variant.phones, reading)]
        return self._same(variant.phones, reading) or (is_spelt and plain[0] == plain[1])

    def _model_readings(self, word: str, text: str) -> Iterator[Phones]:
        """The model's phones for each occurrence of the word in the text."""
        for start, end in places_of(word, text):
            parts = [
                part for part in self._transcribe(text) if part.start < end and part.end > start
            ]
            if parts:
                yield tuple(phone for part in parts for phone in part.phonemes)

    def _senses_among(self, variants: Sequence[Variant], listed: Sequence[Phones]) -> list[Variant]:
        """The common variants that could be different senses; empty unless there are several."""
        senses = list(variants[:1])
        for variant in variants[1:]:
            top_count = variants[0].count
            is_slip = variant.count == 1 and (top_count >= SLIP_RATIO or bool(listed))
            is_common = not is_slip and variant.count >= _MIN_SENSE_SHARE * top_count
            if is_common and all(
                self._are_distinct_senses(variant, other, listed) for other in senses
            ):
                senses.append(variant)
        return senses if len(senses) > 1 else []

    def _are_distinct_senses(self, one: Variant, other: Variant, listed: Sequence[Phones]) -> bool:
        """False for different speakers' habits, reductions, and the dictionary's variants."""
        if one.speakers.isdisjoint(other.speakers) or {one.phones, other.phones} <= set(listed):
            return False
        if self._english and listed:
            first, second = (self._as_arpabet(variant.phones) for variant in (one, other))
            return _main_stress(first) != _main_stress(second)
        return not self._is_slight(one.phones, other.phones)

    def _is_frequent_enough(
        self, difference: Difference, senses: set[Phones], listed: Sequence[Phones]
    ) -> bool:
        """One occurrence is enough, unless the model's pronunciation is well founded."""
        variant, word = difference.variant, difference.variant.word
        if self._min_count is not None:
            return variant.count >= self._min_count
        if not listed:  # the model only guessed
            return True
        stressed = [
            _main_stress(self._as_arpabet(phones))
            for phones in (variant.phones, difference.predicted)
        ]
        is_variant = variant.phones in senses or (
            variant.phones in listed and stressed[0] != stressed[1]
        )
        is_trusted = not self._english or (is_ordinary(word.partition("'")[0]) and not is_variant)
        is_taught = any(correction.is_general for correction in self._workspace.stored(word))
        return variant.count >= _MIN_COUNT_TO_OVERRULE or not (is_trusted or is_taught)

    def _add_corrections(self, difference: Difference, by_examples: bool) -> None:
        """Add one general correction or, `by_examples`, one for each of several sentences."""
        word, phones, examples = (
            difference.variant.word,
            difference.variant.phones,
            difference.variant.examples,
        )
        contexts: Sequence[str | None] = [None]
        if by_examples:
            misread = difference.misread  # all of these are stored, and a few of the others
            contexts = list(dict.fromkeys(misread + examples))[: max(len(misread), _EXAMPLES)]
        spellings = {text[a:b] for text in examples for a, b in places_of(word, text)}
        typed = word.upper() if spellings == {word.upper()} else word
        for context in contexts:
            try:
                self._pronouncer.parse_phones(" ".join(phones))
                correction = checked_correction(
                    self._workspace, typed, phones, None, self._pin, None, context
                )
            except InputError as error:
                difference.reason_ignored = re.sub(
                    r" in the sentence .*", " in the sentence", str(error)
                )
                continue
            if correction not in self._workspace.stored(word):
                difference.corrections.append(correction)


def _main_stress(phones: Phones) -> list[str]:
    """The stressed vowel, after an empty string for each syllable before it.

    AO is given as AA, since many speakers merge the two.
    """
    vowels = [phone for phone in phones if stress_of(phone)]
    main = next((at for at, vowel in enumerate(vowels) if stress_of(vowel) == "1"), 0)
    return [""] * main + [vowel.replace("AO", "AA") for vowel in vowels[main : main + 1]]


def _is_reduction(spoken: Phones, full: Phones, weak: bool = False) -> bool:
    """Whether `spoken` is `full` but for minor stress, reduced vowels and dropped sounds.

    In a `weak` form, the vowel with the main stress may be reduced too.
    """
    if not spoken or len(full) > _MAX_REDUCED_LENGTH:
        return spoken == full
    reached = {0}  # lengths of the prefixes of `spoken` that the phones so far can become
    for at, phone in enumerate(full):
        is_strong = phone.endswith("1") and not weak
        if strip_digit(phone) in VOWELS:
            may_drop = weak or phone in ("AH0", "IH0")
        elif weak:
            may_drop = phone in _DROPPED_WHEN_WEAK
        else:  # "next" and "twenty", but not "often" and "herb"
            begins_syllable = (
                strip_digit("".join(full[at + 1 : at + 2])) in VOWELS and full[at - 1] != "N"
            )
            may_drop = phone in _OFTEN_DROPPED and at > 0 and not begins_syllable
        ahead = {
            n + 1
            for n in reached
            if n < len(spoken) and _may_stand_for(spoken[n], phone, is_strong, weak)
        }
        reached = ahead | reached if may_drop else ahead
    return len(spoken) in reached


def _may_stand_for(spoken: str, full: str, is_strong: bool, weak: bool) -> bool:
    """Whether one spoken phone may be a reduced form of the phone `full`."""
    if strip_digit(full) not in VOWELS:
        same_but_for_voicing = _VOICELESS.get(spoken, spoken) == _VOICELESS.get(full, full)
        return (
            spoken == full
            or (weak and same_but_for_voicing)
            or (full, strip_digit(spoken)) == ("R", "ER")
        )
    if is_strong:
        return spoken == full
    if spoken.endswith("1") and not weak:
        return strip_digit(spoken) == strip_digit(full)
    return (
        strip_digit(spoken) in _CENTRAL
        or strip_digit(spoken) == strip_digit(full)
        or (full, spoken) == ("ER0", "R")
    )


def describe_ignored(differences: list[Difference]) -> list[str]:
    """Notes on the differences that do not become corrections: the main ones, and a total."""
    ignored = [each for each in differences if each.reason_ignored and not each.corrections]
    if not ignored:
        return []
    rare = [each for each in ignored if each.reason_ignored == TOO_RARE]
    others = [each for each in ignored if each.reason_ignored not in (TOO_RARE, ONLY_A_REDUCTION)]
    notes = [
        f"{each.variant.word!r} stays {' '.join(each.predicted)}: {' '.join(each.variant.phones)} "
        f"({each.variant.count:,} of {each.total:,}, as in {each.example[:60]!r}) is not stored, "
        f"since {each.reason_ignored}"
        for each in (rare + others)[:_IGNORED_NAMED]
    ]
    slight = len(ignored) - len(rare) - len(others)
    notes.append(
        f"differences not stored: {len(ignored):,}, of which {slight:,} are slight and "
        f"{len(rare):,} heard too seldom; --min-count N takes those that are heard N times"
    )
    return notes
