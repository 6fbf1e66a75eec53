"""The lists of a model with an accent: as the plain pronouncer has them, and in its own symbols."""

from collections.abc import Iterator
from itertools import chain

from utter.core.records import Answer, Entry, Phones
from utter.core.stress import bare
from utter.execution.accent import Accent
from utter.execution.accent_symbols import Settled
from utter.execution.corrections import OWN, Corrections, grouped
from utter.execution.lookup import Lists, phone_set_of
from utter.rules.english import inflect, stems
from utter.rules.model import Model

_INFLECTIONS = frozenset({"s", "es", "ed", "ing", "'s", "'"})
_SHORTEST_STEM = 3


class PlainLists(Lists):
    """The plain model's lists, where all that was taught in the accent stands as base phones.

    The plain model's own corrections are `inherited`, but for words that the accent was taught.
    """

    def __init__(
        self, accent: Accent, plain: Model, own: Corrections, inherited: Corrections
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
        super().__init__(plain, corrections, plain.english)
        self._accent, self._variants = accent, _Variants(accent, plain)

    def knows(self, word: str) -> bool:
        return super().knows(word) or word in self._accent.taught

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


class AccentLists(Lists):
    """The corrections that were made in the accent, and all answers in its symbols."""

    def __init__(self, accent: Accent, base: Model, own: Corrections, plain: PlainLists) -> None:
        super().__init__(base, own, base.english)
        self.phone_set, self._accent, self._plain = OWN, accent, plain

    def answers(self, word: str, pos: str | None, sense: Phones | None = None) -> list[Answer]:
        return [self._accent.answer(word, each) for each in self._plain.answers(word, pos, sense)]

    def as_written(self, word: str, pos: str | None) -> list[Answer]:
        found = self._plain.as_written(word, pos)
        return [self._accent.answer(self.base.headword(word), each) for each in found]

    def knows(self, word: str) -> bool:
        return self._plain.knows(word)

    def fitted(self, phones: Phones) -> Phones | None:
        return phones if self._accent.symbols.fit(phones) else None

    def taught_entries(self) -> list[Entry]:
        return [
            each._replace(phones=self._accent.say(each.word, each.phones)[0])
            for each in self._plain.taught_entries()
        ]

    def entries(self) -> Iterator[Entry]:
        corrected = (each.word for each in self._plain.taught_entries())
        words = chain(self.base.classified.words, self._accent.taught.words, corrected)
        for word in sorted(set(words)):
            said = dict.fromkeys(each.phones for each in self.answers(word, None))
            yield from (Entry(word, phones) for phones in said if phones)
