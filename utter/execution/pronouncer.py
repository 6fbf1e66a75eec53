"""Pronouncing a word: the first list that has it answers, and else the rules."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import partial
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any

from utter.core.errors import InputError
from utter.core.memo import Memo
from utter.core.records import Answer, Entry, Phones, Pronunciation
from utter.execution import exception_lists
from utter.execution.corrections import Corrections
from utter.execution.lookup import Lookup
from utter.lexicon.alphabets import conversion, ipa
from utter.rules.model import Model

if TYPE_CHECKING:
    from utter.execution.accent import Accent

_CACHED_WORDS = 60_000
# How often a compound is right: of the 5,361 words of CMUdict that split, the share said as listed.
_COMPOUND_PROBABILITY = 0.67
_FINAL_E_ACUTE = re.compile(r"ée?(s?)\Z")
_SHORTEST_FRENCH_WORD = 4

Asked = tuple[str, str | None, Phones | None]  # a word, its part of speech and its sense
Unlisted = tuple[str, str | None]


class Pronouncer:
    """Never changes once made, so its answers can be cached and threads can share it.

    `model` has the rules. Known words come from `base`, of which it may be a later generation.
    With an `accent`, the `plain` pronouncer answers first, in base phones and with the `inherited`
    corrections too. Running text is read by that one, and then put into the accent.

    An English model also has the `builtin_words`: the modern words, compounds and loanwords with
    accents. A measure of what a model has learned from its own dictionary turns them off.
    """

    def __init__(
        self,
        model: Model,
        base: Model | None = None,
        corrections: Corrections | None = None,
        inherited: Corrections | None = None,
        *,
        builtin_words: bool = True,
    ) -> None:
        self.model, self.base, self.english = model, base or model, model.english
        self.accent: Accent | None = None
        self._plain: Pronouncer | None = None
        corrections = corrections or Corrections()
        if model.accent is None:
            self._use(Lookup(self.base, corrections, self.english, builtin_words))
            return
        from utter.execution.accent import AccentLists, PlainLists, accent_of

        self.accent = accent = accent_of(model, self.base)
        lists = PlainLists(
            accent, self.base.plain, corrections, inherited or Corrections(), builtin_words
        )
        self._plain = _Plain(accent, lists)
        self._use(AccentLists(accent, self.base, corrections, lists))

    def _use(self, lists: Lookup) -> None:
        self.lists, self.knows = lists, lists.knows
        self.taught: Collection[str] = lists.corrections.general  # in any case and sentence
        # Not a bound method, so that a replaced pronouncer and its cache are freed at once.
        answer = partial(_pronounce, self.model, lists)
        if self.accent:
            answer = partial(_in_accent, self.accent, self.plain)
        self._answers: Memo[Answer] = Memo(answer, _CACHED_WORDS)

    def pronounce(self, word: str, pos: str | None = None, sense: Phones | None = None) -> Answer:
        """A word as running text says it, given the part of speech and sense that it has there."""
        return self._answers[word, pos, sense]

    def guess_all(self, unlisted: Iterable[Unlisted]) -> dict[Unlisted, Answer]:
        """`pronounce` for words that no list has. The rules take them all at once."""
        found: dict[Unlisted, Any] = {key: self._answers.get((*key, None)) for key in unlisted}
        if new := [key for key, answer in found.items() if answer is None]:
            new.sort(key=itemgetter(0))  # alike words reach alike parts of the rules
            heads = [self.base.headword(word) for word, _ in new]
            for_rules = {pos: pos_for_rules(self.model, pos) for pos in {pos for _, pos in new}}
            guessed = _guess(
                self.model, self.lists, heads, [for_rules[pos] for _, pos in new], 1, 1
            )
            found.update(zip(new, [guesses[0] for guesses in guessed], strict=True))
            self._answers.keep({(*key, None): found[key] for key in new})
        return found

    @property
    def plain(self) -> "Pronouncer":
        return self._plain or self

    def entries(self) -> Iterable[Entry]:
        """Every listed word as it is now said, the taught ones included."""
        return self.lists.entries()

    def lexicon(self) -> list[Entry]:
        """The `entries` and the modern words in order of word, each as `predict` says it."""
        modern = self.lists.modern_entries()
        replaced = {entry.word for entry in modern}
        kept = [entry for entry in self.entries() if entry.word not in replaced]
        return sorted(kept + modern, key=attrgetter("word"))

    def taught_entries(self) -> list[Entry]:
        """The PEL and the corrections. A word's first entry is for when no context is known."""
        return self.lists.taught_entries()

    def parse_phones(self, text: str, alphabet: str | None = None) -> Phones:
        """Phones in any of our alphabets, or for another language in the model's own set."""
        if self.accent:
            return self.accent.parse_phones(text, alphabet)
        if self.base.english:
            return conversion.parse_phones(text, alphabet)
        if not self.lists.is_open:
            return conversion.parse_own_phones(text, self.base.symbols.phones)
        typed = conversion.parse_own_phones(text, ())
        if len(typed) > 1 or typed[0] in self.model.symbols.phones or conversion.is_arpabet(typed):
            return typed
        with suppress(InputError):
            return tuple(ipa.segment(typed[0]))
        return typed

    def listed(self, word: str, pos: str | None = None) -> list[Answer]:
        """The variants of a headword on the first list that has it."""
        return self.lists.answers(word, pos)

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
        heads = [self.base.headword(" ".join(word.split())) for word in words]
        if self.accent:
            plain = self.plain.predict(words, pos, nbest, rules_only, jobs)
            pairs = zip(heads, plain, strict=True)
            return [self.accent.pronunciations(head, found, nbest) for head, found in pairs]
        pos = [None] * len(words) if pos is None else pos
        answers = [
            [] if rules_only else self.lists.as_written(word, tag) or self.listed(head, tag)
            for word, head, tag in zip(words, heads, pos, strict=True)
        ]
        unsure = [
            at
            for at, found in enumerate(answers)
            if not found or (nbest > 1 and found[0].confidence is not None)
        ]
        asked = [heads[at] for at in unsure], [pos[at] for at in unsure], nbest, jobs
        if rules_only:
            guessed = _by_rules(self.model, *asked)
        else:
            guessed = _guess(self.model, self.lists, *asked)
        for at, guesses in zip(unsure, guessed, strict=True):
            if answers[at]:
                guesses = _with_alternatives(answers[at][0], guesses)
            elif guesses[0].confidence is None:
                compound = guesses[0]._replace(confidence=_COMPOUND_PROBABILITY)
                guesses = _with_alternatives(compound, guesses[1:])
            answers[at] = guesses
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


class _Plain(Pronouncer):
    """The pronouncer under an accent. Phones within a text are typed in the accent's symbols."""

    def __init__(self, accent: "Accent", lists: Lookup) -> None:
        self.model = self.base = lists.base
        self.english, self.accent, self._plain, self._over = lists.english, None, None, accent
        self._use(lists)

    def parse_phones(self, text: str, alphabet: str | None = None) -> Phones:
        return self._over.settled("", self._over.parse_phones(text, alphabet))


def sources_of(plain: Model, words: Iterable[str], jobs: int = 1) -> dict[str, list[Phones]]:
    """The base pronunciations of headwords: all that are listed, else the one guess."""
    sources = {word: plain.classified.variants(word) for word in words}
    unknown = [word for word, listed in sources.items() if not listed]
    guesses = Pronouncer(plain, builtin_words=False).predict(unknown, jobs=jobs)
    for word, (guess,) in zip(unknown, guesses, strict=True):
        if guess.phonemes and not guess.skipped.strip("'-"):
            sources[word] = [tuple(guess.phonemes)]
    return sources


def pos_for_rules(model: Model, pos: str | None) -> str | None:
    """The part of speech that the rules are told of an unlisted word in running text.

    A verb may be stressed later than the word alone, which is a sense that the sentence chooses.
    Any other class makes the rules no more accurate, and would only give the word a second
    pronunciation. So it is withheld, unless the model's own dictionary marks parts of speech.
    """
    if pos is None or pos == "verb":
        return pos
    listed = model.classified
    marks_pos = listed.pos.any() and listed.pos[listed.weights == 1].any()  # corrections weigh more
    return pos if marks_pos else None


def _in_accent(accent: "Accent", plain: Pronouncer, asked: Asked) -> Answer:
    return accent.answer(plain.base.headword(asked[0]), plain.pronounce(*asked))


def _pronounce(model: Model, lists: Lookup, asked: Asked) -> Answer:
    word, pos, sense = asked
    word = lists.base.headword(word)
    return (
        lists.first_answer(word, pos, sense)
        or _guess(model, lists, [word], [pos_for_rules(model, pos)], 1, 1)[0][0]
    )


def _guess(
    model: Model,
    lists: Lookup,
    words: Sequence[str],
    pos: Sequence[str | None],
    nbest: int,
    jobs: int,
) -> list[list[Answer]]:
    """The guesses for each unlisted headword, best first.

    A stress or cluster exception comes first, then a guess from the word's structure, and then the
    rules. A compound has no confidence, and the rules' answers follow it with their own.
    """
    structural = [_by_final_e(model, lists, word) or lists.compound(word) for word in words]
    needs_rules = nbest > 1 or _has_exceptions(model, lists)
    places = [at for at, answer in enumerate(structural) if needs_rules or not answer]
    ruled = _by_exceptions_or_rules(
        model, lists, [words[at] for at in places], [pos[at] for at in places], nbest, jobs
    )
    answers = [[answer] if answer else [] for answer in structural]
    for at, guesses in zip(places, ruled, strict=True):
        first = structural[at]
        if first is None or guesses[0].source != "rules":
            answers[at] = guesses
        elif first.confidence is None:
            answers[at] = [first, *guesses]
        else:
            answers[at] = _with_alternatives(first, guesses)
    return answers


def _by_final_e(model: Model, lists: Lookup, word: str) -> Answer | None:
    """A French loanword in -é or -ée, said as if it were spelt with a stressed -ay."""
    if word.isascii() or not lists.builtin_words or len(word) < _SHORTEST_FRENCH_WORD:
        return None
    if not (ending := _FINAL_E_ACUTE.search(word)):
        return None
    respelling = f"{lists.key(word[: ending.start()])}ay{ending[1]}"
    answer = _pronounce(model, lists, (respelling, None, None))
    vowels = [at for at, phone in enumerate(answer.phones) if phone[-1].isdecimal()]
    if not vowels or answer.skipped:
        return None
    phones = [phone.replace("1", "2") for phone in answer.phones]
    phones[vowels[-1]] = "EY1"
    return answer._replace(phones=tuple(phones))


def _has_exceptions(model: Model, lists: Lookup) -> bool:
    """Whether anything could overrule the rules."""
    return model is not lists.base or bool(lists.corrections.general)


def _by_exceptions_or_rules(
    model: Model,
    lists: Lookup,
    words: Sequence[str],
    pos: Sequence[str | None],
    nbest: int,
    jobs: int,
) -> list[list[Answer]]:
    answers = _by_rules(model, words, pos, nbest, jobs)
    if not _has_exceptions(model, lists):
        return answers
    for at, word in enumerate(words):
        if model is not lists.base and not lists.is_open and word in model.classified:
            # These rules learned the word from a correction that no longer applies to it.
            (answers[at],) = _by_rules(lists.base, [word], [pos[at]], nbest, 1)
        elif overruled := exception_lists.apply(model, lists, word, pos[at]):
            phones, hits = overruled
            first = answers[at][0]._replace(phones=phones, source=hits[0].list)
            answers[at] = _with_alternatives(first, answers[at])
    return answers


def _by_rules(
    model: Model, words: Sequence[str], pos: Sequence[str | None], nbest: int, jobs: int
) -> list[list[Answer]]:
    """At least one answer for each headword; it has no phones if no letter is known."""
    answers, spelt = [], list(map(model.spell, words))
    guessed = model.guess_spellings([spelling for spelling, _ in spelt], pos, nbest, jobs)
    for (_, skipped), guesses in zip(spelt, guessed, strict=True):
        found = [Answer(guess.phones, "rules", guess.probability, skipped) for guess in guesses]
        answers.append(found or [Answer((), "rules", 0.0, skipped)])
    return answers


def _with_alternatives(first: Answer, guesses: list[Answer]) -> list[Answer]:
    """The rules' other answers share the probability that a stem or exception leaves over."""
    sure = first.confidence or 0.0
    agreed = sum(guess.confidence or 0.0 for guess in guesses if guess.phones == first.phones)
    scale = (1 - sure) / max(1 - agreed, 1e-9)
    return [first] + [
        guess._replace(confidence=min((guess.confidence or 0.0) * scale, sure))
        for guess in guesses
        if guess.phones and guess.phones != first.phones
    ]
