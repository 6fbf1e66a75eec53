"""Applying an accent: from a word's base pronunciation to the accent's own symbols."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial

from utter.core.errors import InputError
from utter.core.records import Answer, Phones, Pronunciation, Word
from utter.core.stress import bare
from utter.execution.accent_symbols import OwnSymbols, Settled, own_phones
from utter.lexicon.alphabets import conversion
from utter.rules.accent_map import Choice
from utter.rules.attributes.chunks import distance
from utter.rules.model import Model

_CACHED_WORDS = 30_000
_BY_CONTEXT = ("homograph", "function", "letter")  # sources whose phones the sentence chose
_GUESSED = ("rules", "stem", "sel", "cel")
_LINKING_R = re.compile(r"r(?:ing|er|est)'?s?'?$")


class Accent:
    """Never changes once made. The trees are those of `model`, and the taught words of `base`."""

    def __init__(self, model: Model, base: Model) -> None:
        assert model.accent is not None and base.accent is not None
        self.map, self.taught, self._plain = model.accent, base.accent.taught, model.plain
        self.symbols = OwnSymbols(self.map, model.english)
        self._by_trees = lru_cache(_CACHED_WORDS)(partial(_by_trees, model))
        self.choices = partial(_choices, model)

    def settled(self, word: str, phones: Phones) -> Phones:
        """A word's phones in the accent's symbols, in the form that running text can carry."""
        like = next(iter(self._plain.classified.variants(word.lower())), ())
        return self.symbols.settled(phones, like)

    def say(self, word: str, phones: Phones, source: str = "rules") -> tuple[Phones, float]:
        """What the accent makes of a headword's base phones, and how sure it is."""
        if not phones or not any(isinstance(phone, Settled) for phone in phones):
            taught = source in _BY_CONTEXT and self.taught_for(word, phones)
            return (taught, 1.0) if taught else self._by_trees(word, phones)
        if all(isinstance(phone, Settled) for phone in phones):
            return own_phones(phones), 1.0
        return _joined(self.choices(word, _linked(word, phones)))

    def taught_for(self, word: str, phones: Phones) -> Phones | None:
        """The taught variant that is this sense or form: the noun "record" is not the verb."""
        taught = self.taught.variants(word)
        if not taught:
            return None
        said = self._by_trees(word, phones)[0]
        nearest = min(taught, key=lambda each: distance(each, said))
        listed = self._plain.classified.variants(word)
        rivals = (self._by_trees(word, other)[0] for other in listed if other != phones)
        lead = min((distance(nearest, each) for each in rivals), default=math.inf) - distance(
            nearest, said
        )
        return nearest if lead > 0 or (lead == 0 and phones == listed[0]) else None

    def answer(self, word: str, plain: Answer) -> Answer:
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
        """The accent's likeliest for a headword, given those of the plain model."""
        found: dict[Phones, Pronunciation] = {}

        def add(each: Pronunciation, phones: Phones, source: str, chance: float) -> None:
            new = Pronunciation(each.word, list(phones), source, 0.0, each.skipped)
            found.setdefault(phones, new).probability += each.probability * chance

        for each in plain:
            guessed = 1.0 if each.source in _GUESSED else None
            said = self.answer(word, Answer(tuple(each.phonemes), each.source, guessed))
            add(each, said.phones, said.source, 1.0 if said.confidence is None else said.confidence)
            if nbest > 1 and each is plain[0] and said.confidence is not None:
                for phones, chance in self._alternatives(word, tuple(each.phonemes)):
                    if phones != said.phones:
                        add(each, phones, said.source, min(chance, said.confidence))
        first, *others = found.values()
        for other in others:  # the first does not depend on `nbest`, and none is likelier
            other.probability = min(other.probability, first.probability)
        return [first, *sorted(others, key=lambda each: -each.probability)][:nbest]

    def _alternatives(self, word: str, phones: Phones) -> list[tuple[Phones, float]]:
        """What comes of each other result that the sound rule had votes for, likeliest first."""
        first = self.choices(word, phones)
        others = (
            _joined(self.choices(word, phones, {at: chunk}))
            for at, choice in enumerate(first)
            for chunk in list(choice.votes)[1:3]
        )
        return sorted((each for each in others if each[0]), key=lambda each: -each[1])

    def respell(self, words: Iterable[Word], alphabet: str = "arpabet") -> None:
        """Put the words of running text into the accent.

        Asked for another alphabet than its own, it gives the nearest ARPAbet, to be converted.
        """
        own = alphabet in ("arpabet", self.map.spelling.alphabet) or not self._plain.english
        for word in words:
            plain = Answer(tuple(word.phonemes), word.source, word.confidence)
            phones, word.source, word.confidence, _ = self.answer(word.word.lower(), plain)
            word.phonemes = list(phones if own else self.symbols.nearest(phones, plain.phones))

    def voiced(self, word: Word) -> list[str]:
        """For a word as the plain pronouncer read it, the voice's sounds nearest to the accent."""
        phones = tuple(word.phonemes)
        return list(
            self.symbols.nearest(self.say(word.word.lower(), phones, word.source)[0], phones)
        )

    def parse_phones(self, text: str, alphabet: str | None = None) -> Phones:
        """Phones in the accent's symbols. Those typed in ARPAbet, or a named alphabet, get it."""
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
    """Its cache outlives the pronouncer, which every correction replaces."""
    return Accent(model, base)


def _choices(
    model: Model, word: str, phones: Phones, given: dict[int, Phones] | None = None
) -> list[Choice]:
    assert model.accent is not None
    choices = model.accent.choose(model.sites(word, tuple(map(str, phones))), given or {})
    return [
        choice._replace(phones=phone.own, votes={}, chance=1.0)
        if isinstance(phone, Settled)
        else choice
        for phone, choice in zip(phones, choices, strict=True)
    ]


def _by_trees(model: Model, word: str, phones: Phones) -> tuple[Phones, float]:
    choices = _choices(model, word, phones)
    if choices and not any(choice.phones for choice in choices):  # no word is silent
        heard = [
            (-share, at, chunk)
            for at, c in enumerate(choices)
            for chunk, share in c.votes.items()
            if chunk
        ]
        if heard:
            choices = _choices(model, word, phones, {min(heard)[1]: min(heard)[2]})
    return _joined(choices)


def _joined(choices: Sequence[Choice]) -> tuple[Phones, float]:
    phones = tuple(phone for choice in choices for phone in choice.phones)
    return phones, min(math.prod(choice.chance for choice in choices), 1.0)


def _linked(word: str, phones: Phones) -> Phones:
    """A stem that was taught without its last r has it again before a vowel: "starring"."""
    end = max(at for at, phone in enumerate(phones) if isinstance(phone, Settled)) + 1
    own = own_phones(phones)
    rhotic = bare(phones[end - 1]) == "R" or re.search("[ɚɝ˞`]", own[-1])
    if end < len(phones) and _LINKING_R.search(word) and not rhotic:
        return (*phones[:end], "R", *phones[end:])
    return phones
