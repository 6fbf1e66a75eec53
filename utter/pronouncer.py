"""Pronouncing a word: the first list that has it answers, and else the rules."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from utter.errors import InputError
from utter.lexicon import alphabets
from utter.records import Answer, Entry, Phones, Pronunciation
from utter.rules.english import from_listed_stem, word_lists
from utter.rules.model import Model
from utter.rules.symbols import headword

_CACHED_WORDS = 30_000


class Pronouncer:
    """Never changes once made, so its answers can be cached and threads can share it."""

    def __init__(self, model: Model) -> None:
        self.model, self.english = model, model.english
        self.taught: Collection[str] = frozenset()  # words with a correction or on the PEL
        self._function_words = frozenset(
            word_lists("function_words.txt")["function"] if model.english else ()
        )
        self.pronounce = lru_cache(_CACHED_WORDS)(self._pronounce)

    def knows(self, word: str) -> bool:
        return word in self.model.classified

    def entries(self) -> Iterable[Entry]:
        return self.model.classified

    def parse_phones(self, text: str, alphabet: str | None = None) -> Phones:
        """Phones in any of our alphabets, or for another language in the model's own set."""
        if self.english:
            return alphabets.parse_phones(text, alphabet)
        return alphabets.parse_own_phones(text, self.model.symbols.phones)

    def _pronounce(self, word: str, pos: str | None = None, sense: Phones | None = None) -> Answer:
        """`sense` is what the context makes of a homograph."""
        if sense is not None:
            return Answer(sense, "homograph")
        word = headword(word)
        if listed := self.listed(word, pos):
            return listed[0]
        return self._by_rules([word], [pos], 1, 1)[0][0]

    def listed(self, word: str, pos: str | None = None) -> list[Answer]:
        """The variants of a headword on the first list that has it."""
        variants = self.model.classified.variants
        if found := variants(word, pos):
            source = "function" if word in self._function_words else "classified"
            return [Answer(phones, source) for phones in found]
        if self.english and (phones := from_listed_stem(word, variants)):
            return [Answer(phones, "stem", self.model.stem_confidence)]
        return []

    def predict(
        self,
        words: Sequence[str],
        pos: Sequence[str | None] | None = None,
        nbest: int = 1,
        rules_only: bool = False,
        jobs: int = 1,
    ) -> list[list[Pronunciation]]:
        """Up to `nbest` pronunciations of each word. Listed variants are equally probable."""
        if nbest < 1:
            raise InputError(f"nbest must be at least 1, not {nbest}")
        heads = list(map(headword, words))
        pos = [None] * len(words) if pos is None else pos
        answers = [[] if rules_only else self.listed(*key) for key in zip(heads, pos, strict=True)]
        unsure = [
            at
            for at, found in enumerate(answers)
            if not found or (nbest > 1 and found[0].confidence is not None)
        ]
        guessed = self._by_rules(
            [heads[at] for at in unsure], [pos[at] for at in unsure], nbest, jobs
        )
        for at, guesses in zip(unsure, guessed, strict=True):
            answers[at] = _with_alternatives(answers[at][0], guesses) if answers[at] else guesses
        return [
            [
                Pronunciation(
                    word,
                    list(phones),
                    source,
                    1 / len(found) if chance is None else chance,
                    skipped,
                )
                for phones, source, chance, skipped in found[:nbest]
            ]
            for word, found in zip(words, answers, strict=True)
        ]

    def _by_rules(
        self, words: Sequence[str], pos: Sequence[str | None], nbest: int, jobs: int
    ) -> list[list[Answer]]:
        """At least one answer for each headword; it has no phones if no letter is known."""
        answers = []
        for word, guesses in zip(words, self.model.guess(words, pos, nbest, jobs), strict=True):
            skipped = self.model.spell(word)[1]
            found = [Answer(guess.phones, "rules", guess.probability, skipped) for guess in guesses]
            answers.append(found or [Answer((), "rules", 0.0, skipped)])
        return answers


def _with_alternatives(first: Answer, guesses: list[Answer]) -> list[Answer]:
    """The rules' other answers share the probability that a stem's answer leaves over."""
    sure = first.confidence or 0.0
    agreed = sum(guess.confidence or 0.0 for guess in guesses if guess.phones == first.phones)
    scale = (1 - sure) / max(1 - agreed, 1e-9)
    return [first] + [
        guess._replace(confidence=min((guess.confidence or 0.0) * scale, sure))
        for guess in guesses
        if guess.phones and guess.phones != first.phones
    ]
