"""Applying an accent: from a word's base pronunciation to the accent's own symbols."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain

from utter.core.errors import InputError
from utter.core.modern_words import ModernWord
from utter.core.records import Answer, Entry, Phones, Pronunciation, Word
from utter.core.stress import bare
from utter.execution.accent_symbols import OwnSymbols, Settled, own_phones
from utter.execution.corrections import OWN, Corrections, grouped, key_of
from utter.execution.lookup import Lookup, phone_set_of
from utter.lexicon.alphabets import conversion
from utter.rules.accent import Choice
from utter.rules.attributes.chunks import distance
from utter.rules.english import inflect, stems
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
    word = key_of(word, phone_set_of(model.plain))  # English running text drops accents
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


# The lists of a model with an accent: as the plain pronouncer has them, and in its own symbols.


_INFLECTIONS = frozenset({"s", "es", "ed", "ing", "'s", "'"})
_SHORTEST_STEM = 3


class PlainLists(Lookup):
    """The plain model's lists, where all that was taught in the accent stands as base phones.

    The plain model's own corrections are `inherited`, but for words that the accent was taught.
    """

    def __init__(
        self,
        accent: Accent,
        plain: Model,
        own: Corrections,
        inherited: Corrections,
        builtin_words: bool,
    ) -> None:
        ours = [
            each._replace(phones=accent.settled(each.word, each.phones))
            for each in own
            if accent.symbols.fit(each.phones)
        ]
        overruled = {each.word for each in ours if each.is_general and not each.pos}
        scopes = {each.scope for each in ours}
        theirs = [
            each
            for each in (inherited if plain.english else ())
            if each.word not in overruled and each.scope not in scopes
            if not (each.is_general and each.word in accent.taught)
        ]
        corrections = Corrections(grouped([*ours, *theirs], phone_set_of(plain)))
        super().__init__(plain, corrections, plain.english, builtin_words)
        self._accent, self._variants = accent, _Variants(accent, plain)

    def knows(self, word: str) -> bool:
        return super().knows(word) or word in self._accent.taught

    def _is_overruled(self, entry: ModernWord) -> bool:
        return entry.spelling not in self._accent.taught and super()._is_overruled(entry)

    def fitted(self, phones: Phones) -> Phones | None:
        return phones if isinstance(phones[0], Settled) else super().fitted(phones)


class _Variants:
    def __init__(self, accent: Accent, plain: Model) -> None:
        self._accent, self._listed, self._english = accent, plain.classified.variants, plain.english

    def __call__(self, word: str, pos: str | None = None) -> list[Phones]:
        if taught := self._accent.taught.variants(word, pos):
            return [self._accent.settled(word, phones) for phones in taught]
        listed = self._listed(word, pos)
        forms = [self._form(word, phones) for phones in listed] if self._english else listed
        if word.endswith("s") and not pos:  # of the two "tomatoes", that of the taught "tomato"
            forms.sort(key=lambda phones: not isinstance(phones[0], Settled))
        return forms

    def _form(self, word: str, phones: Phones) -> Phones:
        """Whoever taught "bath" meant "baths" too, though the dictionary lists it apart."""
        for stem, ending in stems(word):
            if ending in _INFLECTIONS and len(stem) >= _SHORTEST_STEM:
                taught, listed = self._accent.taught.variants(stem), self._listed(stem)
                for plain in listed if taught else ():
                    if _is_form(phones, plain, ending) and (
                        own := self._accent.taught_for(stem, plain)
                    ):
                        return self._accent.settled(stem, own) + phones[len(plain) :]
        return phones


def _is_form(phones: Phones, stem: Phones, ending: str) -> bool:
    regular = inflect(stem, ending)
    same_end = len(phones) == len(regular) and bare(phones[-1]) == bare(regular[-1])
    return same_end and _majors_only(phones[: len(stem)]) == _majors_only(stem)


def _majors_only(phones: Phones) -> list[str]:
    return [phone.replace("2", "0") for phone in phones]


class AccentLists(Lookup):
    """The corrections that were made in the accent, and all answers in its symbols."""

    def __init__(self, accent: Accent, base: Model, own: Corrections, plain: PlainLists) -> None:
        super().__init__(base, own, base.english)
        self.phone_set, self._accent, self._plain = OWN, accent, plain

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

    def fitted(self, phones: Phones) -> Phones | None:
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
            said = dict.fromkeys(each.phones for each in self.answers(word, None))
            yield from (Entry(word, phones) for phones in said if phones)
