"""Applying an accent: from a word's base phones to the accent's own symbols.

The base phones are those of the plain model, over which the accent was learned. `Accent` converts
them. `PlainLookup` gives the listed words in base phones, and `AccentLookup` in the accent's.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain

from utter.core.errors import InputError
from utter.core.modern_words import ModernWord
from utter.core.records import Answer, Entry, Phones, Pronunciation, Word
from utter.core.stress import strip_digit
from utter.execution.accent_symbols import AccentSymbols, Settled, own_phones
from utter.execution.corrections import OWN, Corrections, grouped, key_of
from utter.execution.lookup import Lookup, phone_set_of
from utter.lexicon.alphabets import conversion, respelling
from utter.rules.accent import Choice
from utter.rules.attributes.chunks import distance
from utter.rules.english import inflect, stems
from utter.rules.model import Model

_CACHED_WORDS = 30_000
_BY_CONTEXT = ("homograph", "function", "letter")  # sources whose phones the sentence chose
_GUESSED = ("rules", "stem", "sel", "cel", "origin", "family", "affix")  # with a confidence
_INFLECTIONS = frozenset({"s", "es", "ed", "ing", "'s", "'"})
_SHORTEST_STEM = 3
_LINKING_R = re.compile(r"r(?:ing|er|est)'?s?'?$")


class Accent:
    """An immutable accent, with the trees of `model` and the taught words of `base`."""

    def __init__(self, model: Model, base: Model) -> None:
        assert model.accent is not None and base.accent is not None
        self.map = model.accent
        self.taught = base.accent.taught
        self._plain = model.plain
        self.symbols = AccentSymbols(self.map, model.english)
        self._by_trees = lru_cache(_CACHED_WORDS)(partial(_by_trees, model))
        self.choices = partial(_choices, model)

    def settled(self, word: str, phones: Phones) -> Phones:
        """Turn a word's phones in the accent's symbols into `Settled` base phones."""
        like = next(iter(self._plain.classified.variants(word.lower())), ())
        return self.symbols.settled(phones, like)

    def say(self, word: str, phones: Phones, source: str = "rules") -> tuple[Phones, float]:
        """A headword's base phones in the accent's symbols, and the probability of those."""
        if not any(isinstance(phone, Settled) for phone in phones):
            if source in _BY_CONTEXT and (taught := self.taught_for(word, phones)):
                return taught, 1.0
            return self._by_trees(word, phones)
        if all(isinstance(phone, Settled) for phone in phones):
            return own_phones(phones), 1.0
        return _joined(self.choices(word, _with_linking_r(word, phones)))

    def taught_for(self, word: str, phones: Phones) -> Phones | None:
        """The taught pronunciation that matches these base phones better than the word's others.

        So teaching the noun "record" does not change the verb.
        """
        taught = self.taught.variants(word)
        if not taught:
            return None
        converted, _ = self._by_trees(word, phones)
        nearest = min(taught, key=lambda variant: distance(variant, converted))
        listed = self._plain.classified.variants(word)
        rivals = (self._by_trees(word, other)[0] for other in listed if other != phones)
        to_rival = min((distance(nearest, rival) for rival in rivals), default=math.inf)
        lead = to_rival - distance(nearest, converted)
        return nearest if lead > 0 or (lead == 0 and phones == listed[0]) else None

    def answer(self, word: str, plain: Answer) -> Answer:
        """Convert an answer. Its source becomes "accent" if only the conversion is a guess."""
        phones, chance = self.say(word, plain.phones, plain.source)
        if plain.confidence is not None:
            return plain._replace(phones=phones, confidence=plain.confidence * chance)
        if any(isinstance(phone, Settled) for phone in plain.phones) and chance == 1:
            return plain._replace(phones=phones)
        if phones in self.taught.variants(word):
            return plain._replace(phones=phones)
        return Answer(phones, "accent", chance, plain.skipped)

    def pronunciations(
        self, word: str, plain: Sequence[Pronunciation], nbest: int
    ) -> list[Pronunciation]:
        """A headword's `nbest` likeliest pronunciations, given those of the plain model."""
        found: dict[Phones, Pronunciation] = {}

        def add(base: Pronunciation, phones: Phones, source: str, chance: float) -> None:
            new = Pronunciation(base.word, list(phones), source, 0.0, base.skipped)
            found.setdefault(phones, new).probability += base.probability * chance

        for base in plain:
            confidence = 1.0 if base.source in _GUESSED else None
            best = self.answer(word, Answer(tuple(base.phonemes), base.source, confidence))
            add(base, best.phones, best.source, 1.0 if best.confidence is None else best.confidence)
            if nbest > 1 and base is plain[0] and best.confidence is not None:
                for phones, chance in self._alternatives(word, tuple(base.phonemes)):
                    if phones != best.phones:
                        add(base, phones, best.source, min(chance, best.confidence))
        first, *others = found.values()
        for other in others:  # the first must not depend on `nbest`, so none may overtake it
            other.probability = min(other.probability, first.probability)
        return [first, *sorted(others, key=lambda each: -each.probability)][:nbest]

    def _alternatives(self, word: str, phones: Phones) -> list[tuple[Phones, float]]:
        """The results of giving one phone its second or third choice, likeliest first."""
        first = self.choices(word, phones)
        others = (
            _joined(self.choices(word, phones, {at: chunk}))
            for at, choice in enumerate(first)
            for chunk in list(choice.votes)[1:3]
        )
        return sorted((each for each in others if each[0]), key=lambda each: -each[1])

    def respell(self, words: Iterable[Word], alphabet: str = "arpabet") -> None:
        """Put the words of running text into the accent.

        For an alphabet other than the accent's, the words get the nearest ARPAbet phones, which the
        caller converts.
        """
        keeps_symbols = (
            alphabet in ("arpabet", self.map.spelling.alphabet) or not self._plain.english
        )
        for word in words:
            plain = Answer(tuple(word.phonemes), word.source, word.confidence)
            phones, word.source, word.confidence, _ = self.answer(word.word.lower(), plain)
            if not keeps_symbols:
                phones = self.symbols.settled(phones, plain.phones)
            word.phonemes = list(phones)

    def voiced(self, word: Word) -> list[str]:
        """The phones that a voice should say for a word that the plain pronouncer has read."""
        base_phones = tuple(word.phonemes)
        phones, _ = self.say(word.word.lower(), base_phones, word.source)
        return list(self.symbols.settled(phones, base_phones))

    def parse_phones(self, text: str, alphabet: str | None = None) -> Phones:
        """Read typed phones. Those in ARPAbet or another `alphabet` are put into the accent."""
        named = alphabet and conversion.check_alphabet(alphabet)
        in_arpabet = text.isupper() and conversion.is_arpabet(text.split())
        foreign = in_arpabet or named not in (None, self.map.spelling.alphabet)
        if not (foreign and self._plain.english) or self.symbols.are_known(tuple(text.split())):
            return self.symbols.parse(text)
        if phones := self._by_trees("", conversion.parse_phones(text, alphabet))[0]:
            return phones
        raise InputError(f"{text!r} is silent in this accent")


@lru_cache(2)
def accent_of(model: Model, base: Model) -> Accent:
    """A shared `Accent`, whose cache outlives the pronouncer that each correction replaces."""
    return Accent(model, base)


def _choices(
    model: Model, word: str, phones: Phones, given: dict[int, Phones] | None = None
) -> list[Choice]:
    """The trees' choice for each base phone. `given` forces the result at some places."""
    assert model.accent is not None
    word = key_of(word, phone_set_of(model.plain))  # English running text drops accents
    choices = model.accent.choose(model.phone_contexts(word, tuple(map(str, phones))), given or {})
    return [
        choice._replace(phones=phone.own, votes={}, probability=1.0)
        if isinstance(phone, Settled)
        else choice
        for phone, choice in zip(phones, choices, strict=True)
    ]


def _by_trees(model: Model, word: str, phones: Phones) -> tuple[Phones, float]:
    if not word and model.plain.english:
        # The trees test each phone's letters, and drop a weak vowel that has none.
        word = "".join(next(respelling.spellings(each)) for each in respelling.syllables(phones))
    choices = _choices(model, word, phones)
    if choices and not any(choice.phones for choice in choices):  # no word is silent
        audible = [
            (-share, at, chunk)
            for at, choice in enumerate(choices)
            for chunk, share in choice.votes.items()
            if chunk
        ]
        if audible:
            _, at, chunk = min(audible)
            choices = _choices(model, word, phones, {at: chunk})
    return _joined(choices)


def _joined(choices: Sequence[Choice]) -> tuple[Phones, float]:
    """The phones of all the choices, and their joint probability."""
    phones = tuple(phone for choice in choices for phone in choice.phones)
    return phones, min(math.prod(choice.probability for choice in choices), 1.0)


def _with_linking_r(word: str, phones: Phones) -> Phones:
    """A stem that was taught without its last r has it again before a vowel: "starring"."""
    end = max(at for at, phone in enumerate(phones) if isinstance(phone, Settled)) + 1
    own = own_phones(phones)
    rhotic = strip_digit(phones[end - 1]) == "R" or re.search("[ɚɝ˞`]", own[-1])
    if end < len(phones) and _LINKING_R.search(word) and not rhotic:
        return (*phones[:end], "R", *phones[end:])
    return phones


class PlainLookup(Lookup):
    """The plain model's lookup, with all that was taught in the accent as `Settled` phones.

    The plain model's corrections are `inherited`, except for words that the accent was taught.
    """

    def __init__(
        self,
        accent: Accent,
        plain: Model,
        own: Corrections,
        inherited: Corrections,
        builtin_words: bool,
    ) -> None:
        kept = [
            correction._replace(phones=accent.settled(correction.word, correction.phones))
            for correction in own
            if accent.symbols.fit(correction.phones)
        ]
        if plain.english:
            overruled = {each.word for each in kept if each.is_general and not each.pos}
            scopes = {each.scope for each in kept}
            kept += [
                correction
                for correction in inherited
                if correction.word not in overruled and correction.scope not in scopes
                if not (correction.is_general and correction.word in accent.taught)
            ]
        corrections = Corrections(grouped(kept, phone_set_of(plain)))
        super().__init__(plain, corrections, plain.english, builtin_words)
        self._accent = accent
        self._variants = _Variants(accent, plain)

    def knows(self, word: str) -> bool:
        return super().knows(word) or word in self._accent.taught

    def _is_overruled(self, entry: ModernWord) -> bool:
        return entry.spelling not in self._accent.taught and super()._is_overruled(entry)

    def in_model_phones(self, phones: Phones) -> Phones | None:
        return phones if isinstance(phones[0], Settled) else super().in_model_phones(phones)


class _Variants:
    """As `ClassifiedList.variants` for the plain model, with the accent's taught words first."""

    def __init__(self, accent: Accent, plain: Model) -> None:
        self._accent = accent
        self._listed = plain.classified.variants
        self._english = plain.english

    def __call__(self, word: str, pos: str | None = None) -> list[Phones]:
        if taught := self._accent.taught.variants(word, pos):
            return [self._accent.settled(word, phones) for phones in taught]
        listed = self._listed(word, pos)
        forms = [self._form(word, phones) for phones in listed] if self._english else listed
        if word.endswith("s") and not pos:  # prefer the "tomatoes" that follows a taught "tomato"
            forms.sort(key=lambda phones: not isinstance(phones[0], Settled))
        return forms

    def _form(self, word: str, phones: Phones) -> Phones:
        """A listed form with its taught stem: whoever taught "bath" meant "baths" too."""
        for stem, ending in stems(word):
            if ending not in _INFLECTIONS or len(stem) < _SHORTEST_STEM:
                continue
            if not self._accent.taught.variants(stem):
                continue
            for stem_phones in self._listed(stem):
                if not _is_form(phones, stem_phones, ending):
                    continue
                if taught := self._accent.taught_for(stem, stem_phones):
                    return self._accent.settled(stem, taught) + phones[len(stem_phones) :]
        return phones


def _is_form(phones: Phones, stem: Phones, ending: str) -> bool:
    """Whether `phones` are the stem's with a regular ending, apart from secondary stress."""
    regular = inflect(stem, ending)
    same_end = len(phones) == len(regular) and strip_digit(phones[-1]) == strip_digit(regular[-1])
    return same_end and _main_stress_only(phones[: len(stem)]) == _main_stress_only(stem)


def _main_stress_only(phones: Phones) -> list[str]:
    return [phone.replace("2", "0") for phone in phones]


class AccentLookup(Lookup):
    """A lookup that has the corrections made in the accent, and answers in its symbols."""

    def __init__(self, accent: Accent, base: Model, own: Corrections, plain: PlainLookup) -> None:
        super().__init__(base, own, base.english)
        self.phone_set = OWN
        self._accent = accent
        self._plain = plain

    def answers(self, word: str, pos: str | None, sense: Phones | None = None) -> list[Answer]:
        return [self._accent.answer(word, each) for each in self._plain.answers(word, pos, sense)]

    def as_written(self, word: str, pos: str | None) -> list[Answer]:
        found = self._plain.as_written(word, pos)
        return [self._accent.answer(self.base.headword(word), each) for each in found]

    def narrowly_corrected(self, word: str, pos: str | None) -> list[Answer]:
        found = self._plain.narrowly_corrected(word, pos)
        return [self._accent.answer(self.base.headword(word), each) for each in found]

    def knows(self, word: str) -> bool:
        return self._plain.knows(word)

    def modern_entries(self) -> list[Entry]:
        return self._in_accent(self._plain.modern_entries())

    def in_model_phones(self, phones: Phones) -> Phones | None:
        return phones if self._accent.symbols.fit(phones) else None

    def taught_entries(self) -> list[Entry]:
        return self._in_accent(self._plain.taught_entries())

    def _in_accent(self, entries: list[Entry]) -> list[Entry]:
        return [
            entry._replace(phones=self._accent.say(entry.word, entry.phones)[0])
            for entry in entries
        ]

    def entries(self) -> Iterator[Entry]:
        corrected = (each.word for each in self._plain.taught_entries())
        words = chain(self.base.classified.words, self._accent.taught.words, corrected)
        for word in sorted(set(words)):
            variants = dict.fromkeys(answer.phones for answer in self.answers(word, None))
            yield from (Entry(word, phones) for phones in variants if phones)
