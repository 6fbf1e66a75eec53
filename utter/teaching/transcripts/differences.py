"""Where a corpus differs from what we would say, and which differences become corrections."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.core.stress import bare, stress_of, with_stress, without_stress
from utter.execution.corrections import ARPABET, Correction
from utter.lexicon.alphabets.arpabet import VOWELS, complete_stress
from utter.reading.spoken_forms import is_ordinary, said_in_context, shipped_senses
from utter.reading.transcriber import transcribe
from utter.teaching.scopes import checked_correction
from utter.teaching.transcripts.tally import SLIP, Tally, Variant, places_of
from utter.workspace.folder import Workspace

# What running English speech does to a word without making it another pronunciation.


_CENTRAL = frozenset(["AH", "IH", "ER"])
_OFTEN_DROPPED = frozenset(["T", "D", "HH"])
_DROPPED_WHEN_WEAK = _OFTEN_DROPPED | {"DH", "V", "R", "L", "W", "Y"}  # 'em, o', ya, 'll
_BY_VOICING = {"Z": "S", "V": "F", "DH": "TH", "D": "T"}
_LONGEST = 60  # phones


def is_reduction(said: Phones, full: Phones, weak: bool = False) -> bool:
    """Whether `said` is `full` but for minor stress, weakened vowels and sounds that often drop.

    In a `weak` form, the vowel with the main stress may weaken too.
    """
    if not said or len(full) > _LONGEST:
        return said == full
    reached = {0}  # how much of `said` the phones so far can account for
    for at, phone in enumerate(full):
        is_strong = phone.endswith("1") and not weak
        if bare(phone) in VOWELS:
            may_drop = weak or phone in ("AH0", "IH0")
        elif weak:
            may_drop = phone in _DROPPED_WHEN_WEAK
        else:  # "next" and "twenty", but not "often" and "herb"
            begins_syllable = bare("".join(full[at + 1 : at + 2])) in VOWELS and full[at - 1] != "N"
            may_drop = phone in _OFTEN_DROPPED and at > 0 and not begins_syllable
        ahead = {n + 1 for n in reached if n < len(said) and _fits(said[n], phone, is_strong, weak)}
        reached = ahead | reached if may_drop else ahead
    return len(said) in reached


def _fits(said: str, full: str, is_strong: bool, weak: bool) -> bool:
    if bare(full) not in VOWELS:
        voiceless = _BY_VOICING.get(said, said) == _BY_VOICING.get(full, full)
        return said == full or (weak and voiceless) or (full, bare(said)) == ("R", "ER")
    if is_strong:
        return said == full
    if said.endswith("1") and not weak:
        return bare(said) == bare(full)
    return bare(said) in _CENTRAL or bare(said) == bare(full) or (full, said) == ("ER0", "R")


SLIGHT, SELDOM = "running speech makes that of ours", "it is heard too seldom"

_EXAMPLES = 5  # that are taught of a sense, beside those that we say wrongly
_RAREST_SENSE = 0.1  # of the commonest
_TIMES_IF_GOOD = 2  # against an everyday word's pronunciation, or one that the user has taught


@dataclass
class Difference:
    """One way of saying a word that is not ours. Without corrections, `kept` says why not."""

    heard: Variant
    total: int  # how often the word was said in any way
    ours: Phones
    misread: list[str] = field(default_factory=list)  # the examples in which we say `ours`
    corrections: list[Correction] = field(default_factory=list)
    kept: str = ""

    @property
    def example(self) -> str:
        return (self.misread or self.heard.examples)[0]


def find_differences(
    workspace: Workspace,
    tally: Tally,
    alphabet: str | None = None,
    pin: bool | None = None,
    min_count: int | None = None,
) -> list[Difference]:
    """The commonest first."""
    english = workspace.pronouncer().lists.phone_set == ARPABET
    tally.close(alphabet if english else None, ARPABET if english else None)
    judge = _Judge(workspace, tally, pin, min_count)
    found = [each for ways in tally.words.values() for each in judge.differences(ways)]
    return sorted(found, key=lambda each: -each.heard.count)


class _Judge:
    def __init__(
        self, workspace: Workspace, tally: Tally, pin: bool | None, min_count: int | None
    ) -> None:
        self._workspace, self._pin, self._min_count = workspace, pin, min_count
        self._pronouncer = pronouncer = workspace.pronouncer()
        self._english, self._accent = pronouncer.base.english, pronouncer.accent
        self._is_stressed = tally.is_stressed
        self._read = lru_cache(1_000)(lambda text: transcribe(text, pronouncer).words)

    def differences(self, ways: Sequence[Variant]) -> Iterator[Difference]:
        word, total = ways[0].word, sum(heard.count for heard in ways)
        usual = self._pronouncer.pronounce(word).phones
        senses = set().union(*shipped_senses(self._pronouncer, word).values())
        if self._accent:
            senses = {self._accent.say(word, each, "homograph")[0] for each in senses}
        is_narrow = any(not each.is_general for each in self._workspace.stored(word))
        if len(senses) < 2 and not is_narrow and all(self._same(w.phones, usual) for w in ways):
            return
        listed = [answer.phones for answer in self._pronouncer.listed(word)]
        ways = [self._fitted(heard, [usual, *senses, *listed]) for heard in ways]
        ways = [heard for heard in self._merged(ways, senses) if not self._is_weak(heard, listed)]
        by_sense = len(senses) > 1 or is_narrow
        found = [self._compared(heard, total, usual, by_sense) for heard in ways]
        for each in found:
            is_slight = listed and each.misread and self._is_slight(each.heard.phones, each.ours)
            if is_slight and self._min_count is None:
                each.kept = SLIGHT
        ways = [each.heard for each in found if not each.kept]
        in_senses = ways if by_sense else self._senses_among(ways, listed)
        others = [each.heard for each in found if each.misread and not each.kept]
        # Weak forms speak for ours, and so does a tie.
        for_ours = total - sum(heard.count for heard in others)
        leaders = in_senses or [heard for heard in others[:1] if heard.count > for_ours]
        for each in (each for each in found if not each.kept):
            if each.heard not in leaders:
                each.kept = "another way is at least as common"
            elif each.misread and not self._is_enough(each, senses, listed):
                each.kept = SELDOM
        if any(each.misread and not each.kept for each in found):
            for each in (each for each in found if not each.kept):
                self._correct(each, by_examples=bool(in_senses))
        yield from (each for each in found if each.misread or each.corrections)

    def _same(self, one: Phones, other: Phones) -> bool:
        if self._is_stressed or one == other:
            return one == other
        return list(map(without_stress, one)) == list(map(without_stress, other))

    def _fitted(self, heard: Variant, known: Sequence[Phones]) -> Variant:
        """Where the corpus marks no stress, ours stays."""
        if self._pronouncer.lists.phone_set != ARPABET:
            phones = heard.phones
            with suppress(InputError):  # which is reported if the phones are to be stored
                phones = self._pronouncer.parse_phones(" ".join(phones))
            return replace(heard, phones=next((e for e in known if self._same(e, phones)), phones))
        stresses = set(map(stress_of, heard.phones))
        is_flat = "1" not in stresses and not self._pronouncer.listed(heard.word)
        if self._is_stressed and not is_flat:
            return heard
        plain = tuple(map(without_stress, heard.phones))
        ours = list(filter(None, map(stress_of, known[0])))
        phones = next(
            (each for each in known if tuple(map(without_stress, each)) == plain),
            complete_stress(plain),
        )
        if phones not in known and len(ours) == len(list(filter(stress_of, phones))):
            phones = tuple(with_stress(p, ours.pop(0)) if stress_of(p) else p for p in phones)
        return replace(heard, phones=self._pronouncer.lists.fitted(phones) or phones)

    def _merged(self, ways: Sequence[Variant], senses: set[Phones]) -> list[Variant]:
        """A homograph that is said a little carelessly is still said in that sense."""
        merged: dict[Phones, Variant] = {}
        for heard in ways:
            near = [each for each in sorted(senses) if self._is_slight(heard.phones, each)]
            phones = near[0] if len(near) == 1 and heard.phones not in senses else heard.phones
            merged.setdefault(phones, Variant(heard.word, phones, heard.place)).add(heard)
        return sorted(merged.values(), key=lambda heard: -heard.count)

    def _sounds(self, phones: Phones) -> Phones:
        """In ARPAbet, if they are English."""
        if self._accent and self._english and self._accent.symbols.fit(phones):
            return tuple(self._accent.symbols.nearest(phones, ()))
        return phones

    def _is_slight(self, phones: Phones, ours: Phones) -> bool:
        phones, ours = self._sounds(phones), self._sounds(ours)
        fuller = len(phones) == len(ours) and is_reduction(ours, phones)
        return self._english and (fuller or is_reduction(phones, ours))

    def _is_weak(self, heard: Variant, listed: Sequence[Phones]) -> bool:
        """Whether running speech makes this of the word anyway."""
        word, phones, listed = (
            heard.word,
            self._sounds(heard.phones),
            list(map(self._sounds, listed)),
        )
        if not self._english or not listed:
            return False
        if not self._pronouncer.lists.is_function_word(word):
            stresses = list(map(stress_of, phones))
            return "0" in stresses and "1" not in stresses and phones not in listed[:1]
        forms = [*listed, *said_in_context(self._pronouncer.plain, word, None, "function")]
        if sum(bool(stress_of(phone)) for phone in listed[0]) > 1:  # "either" has no weak form
            forms = forms[:1]
        return any(is_reduction(phones, form, weak=True) for form in forms)

    def _compared(self, heard: Variant, total: int, usual: Phones, by_sense: bool) -> Difference:
        """By reading its examples. A word that is not written in them is taken as it is alone."""
        found = Difference(heard, total, heard.phones)
        if by_sense or not self._same(heard.phones, usual):
            for text in heard.examples[: None if by_sense else _EXAMPLES]:
                said = list(self._said(heard.word, text)) or [usual] * (not by_sense)
                if others := [each for each in said if not self._is_like(heard, each, usual)]:
                    found.ours = found.ours if found.misread else others[0]
                    found.misread.append(text)
        return found

    def _is_like(self, heard: Variant, said: Phones, usual: Phones) -> bool:
        """The letters of "FBI" are read one by one, each with its stress."""
        is_spelt = said != usual and sum(stress_of(phone) == "1" for phone in said) > 1
        plain = [list(map(without_stress, each)) for each in (heard.phones, said)]
        return self._same(heard.phones, said) or (is_spelt and plain[0] == plain[1])

    def _said(self, word: str, text: str) -> Iterator[Phones]:
        for start, end in places_of(word, text):
            words = [each for each in self._read(text) if each.start < end and each.end > start]
            if words:
                yield tuple(phone for each in words for phone in each.phonemes)

    def _senses_among(self, ways: Sequence[Variant], listed: Sequence[Phones]) -> list[Variant]:
        """The ways that are common enough, if there are several that could be different words."""
        senses = list(ways[:1])
        for heard in ways[1:]:
            most = ways[0].count
            is_slip = heard.count == 1 and (most >= SLIP or bool(listed))
            is_common = not is_slip and heard.count >= _RAREST_SENSE * most
            if is_common and all(self._are_apart(heard, other, listed) for other in senses):
                senses.append(heard)
        return senses if len(senses) > 1 else []

    def _are_apart(self, one: Variant, other: Variant, listed: Sequence[Phones]) -> bool:
        """Not a speaker's habit, nor carelessness, nor variants that the dictionary knows."""
        if one.speakers.isdisjoint(other.speakers) or {one.phones, other.phones} <= set(listed):
            return False
        if self._english and listed:
            return _main_stress(self._sounds(one.phones)) != _main_stress(
                self._sounds(other.phones)
            )
        return not self._is_slight(one.phones, other.phones)

    def _is_enough(self, found: Difference, senses: set[Phones], listed: Sequence[Phones]) -> bool:
        heard, word = found.heard, found.heard.word
        if self._min_count is not None:
            return heard.count >= self._min_count
        if not listed:  # ours is a guess
            return True
        stressed = [_main_stress(self._sounds(each)) for each in (heard.phones, found.ours)]
        is_variant = heard.phones in senses or (
            heard.phones in listed and stressed[0] != stressed[1]
        )
        is_good = not self._english or (is_ordinary(word.partition("'")[0]) and not is_variant)
        is_taught = any(each.is_general for each in self._workspace.stored(word))
        return heard.count >= _TIMES_IF_GOOD or not (is_good or is_taught)

    def _correct(self, found: Difference, by_examples: bool) -> None:
        """For every sentence; or by examples: those that are misread, and a few of the others."""
        word, phones, examples = found.heard.word, found.heard.phones, found.heard.examples
        contexts: Sequence[str | None] = [None]
        if by_examples:
            misread = found.misread
            contexts = list(dict.fromkeys(misread + examples))[: max(len(misread), _EXAMPLES)]
        spellings = {text[a:b] for text in examples for a, b in places_of(word, text)}
        typed = word.upper() if spellings == {word.upper()} else word
        for context in contexts:
            try:
                self._pronouncer.parse_phones(" ".join(phones))
                new = checked_correction(
                    self._workspace, typed, phones, None, self._pin, None, context
                )
            except InputError as error:
                found.kept = re.sub(r" in the sentence .*", " in the sentence", str(error))
                continue
            if new not in self._workspace.stored(word):
                found.corrections.append(new)


def _main_stress(phones: Phones) -> list[str]:
    """The vowels up to the stressed one, which alone is named. Many speakers have no AO."""
    vowels = [phone for phone in phones if stress_of(phone)]
    main = next((at for at, vowel in enumerate(vowels) if stress_of(vowel) == "1"), 0)
    return [""] * main + [vowel.replace("AO", "AA") for vowel in vowels[main : main + 1]]
