"""Pronouncing a word: by the first list that has it, or else by a guess."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from copy import copy
from functools import partial
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from utter.core.errors import InputError
from utter.core.memo import Memo
from utter.core.records import Answer, Entry, Phones, Pronunciation
from utter.execution import exception_lists, names, word_structure
from utter.execution.corrections import Correction, Corrections
from utter.execution.lookup import Lookup
from utter.lexicon.alphabets import conversion, ipa
from utter.rules.model import Model

if TYPE_CHECKING:
    from utter.execution.accent import Accent
    from utter.origins.family import Family

_CACHED_WORDS = 60_000
# How often a compound is right: of the 5,361 words of CMUdict that split, the share said as listed.
_COMPOUND_PROBABILITY = 0.67
_FINAL_E_ACUTE = re.compile(r"ée?(s?)\Z")
_SHORTEST_FRENCH_WORD = 4
_GENERALISED = ("affix", "family")  # the sources of the answers that a `Generaliser` gives

_Request = tuple[str, str | None, Phones | None]  # a word, its part of speech and its sense
Unlisted = tuple[str, str | None]  # a word that no list has, and its part of speech


class Pronouncer:
    """A model with the user's corrections. It is immutable, so it caches and is thread-safe.

    `model` has the rules. The dictionary comes from `base`, of which `model` may be a later
    generation. If the model has an `accent`, the `plain` pronouncer answers first, in the phones
    of the underlying model and with that model's `inherited` corrections too. The accent then
    converts the answer. Running text is read with the plain pronouncer, and converted afterwards.

    An English model also has the `builtin_words`: the modern words, compounds and loanwords with
    accents. A measure of what a model has learned from its own dictionary turns them off.

    Other words follow the corrections whose word and phones are among the `learned`, as `families`.
    """

    origin: str | None = None  # of the unknown names in running text; see `with_origin`

    def __init__(
        self,
        model: Model,
        base: Model | None = None,
        corrections: Corrections | None = None,
        inherited: Corrections | None = None,
        *,
        builtin_words: bool = True,
        learned: Collection[tuple[str, Phones]] = frozenset(),
    ) -> None:
        self.model = model
        self.base = base or model
        self.english = model.english
        self.accent: Accent | None = None
        self._plain: Pronouncer | None = None
        corrections = corrections or Corrections()
        self._inherited, self.learned = inherited, learned
        learned_words = _learned_words(learned, corrections, inherited)
        if model.accent is None:
            self._use(Lookup(self.base, corrections, self.english, builtin_words), learned_words)
            return
        from utter.execution.accent import AccentLookup, PlainLookup, accent_of

        self.accent = accent = accent_of(model, self.base)
        inherited = inherited or Corrections()
        plain = PlainLookup(accent, self.base.plain, corrections, inherited, builtin_words)
        self._plain = _PlainPronouncer(accent, plain, learned_words)
        self._use(AccentLookup(accent, self.base, corrections, plain))

    def _use(self, lookup: Lookup, learned_words: Collection[str] = ()) -> None:
        self.lookup = lookup
        self._with_origin: dict[str, Pronouncer] = {}
        self.generaliser = names.Generaliser(self.model, lookup, learned_words)
        self._guesser = _Guesser(self.model, lookup, self.generaliser)
        self.knows = lookup.knows
        self.corrected_words: Collection[str] = (
            lookup.corrections.general
        )  # the keys of general corrections
        # Not a bound method, so that a replaced pronouncer and its cache are freed at once.
        pronounce = partial(_pronounce, self._guesser)
        if self.accent:
            pronounce = partial(_pronounce_in_accent, self.accent, self.plain)
        self._answers: Memo[Answer] = Memo(pronounce, _CACHED_WORDS)

    def pronounce(self, word: str, pos: str | None = None, sense: Phones | None = None) -> Answer:
        """A word as running text says it, given the part of speech and sense that it has there."""
        return self._answers[word, pos, sense]

    def guess_all(self, unlisted: Iterable[Unlisted]) -> dict[Unlisted, Answer]:
        """`pronounce` for words that no list has. One call to the rules covers them all."""
        found: dict[Unlisted, Any] = {key: self._answers.get((*key, None)) for key in unlisted}
        new = [key for key, answer in found.items() if answer is None]
        if new:
            new.sort(key=itemgetter(0))  # similar words visit the same nodes, which stay in cache
            heads = [self.base.headword(word) for word, _ in new]
            tags = [pos_for_rules(self.model, pos) for _, pos in new]
            guessed = _guess(self._guesser, heads, tags, nbest=1, jobs=1)
            found.update(zip(new, [guesses[0] for guesses in guessed], strict=True))
            self._answers.add_all({(*key, None): found[key] for key in new})
        return found

    @property
    def plain(self) -> "Pronouncer":
        """The pronouncer without any accent."""
        return self._plain or self

    def without_builtin_words(self) -> "Pronouncer":
        """The same model and corrections alone, for measuring what the model has learned."""
        corrections = self.lookup.corrections
        return Pronouncer(
            self.model,
            self.base,
            corrections,
            self._inherited,
            builtin_words=False,
            learned=self.learned,
        )

    @property
    def families(self) -> "Sequence[Family]":
        """What has been learned from the corrections. `str` gives each in words."""
        return self.plain.generaliser.families

    def exceptions_of(self, correction: Correction) -> Sequence[exception_lists.ExceptionEntry]:
        """A correction's stress and cluster exceptions; none if its family says it right."""
        followed = correction.is_learned and self.generaliser.answer(correction.word)
        if followed and followed.phones == correction.phones:
            return ()
        return exception_lists.derive(self.model, correction)

    def by_origin(self, word: str, origin: str) -> Answer:
        """A name as the rules of an origin say it, whatever the lists have."""
        answer = names.by_origin(self.plain.lookup, word, origin)
        if self.accent and answer.phones:
            return self.accent.answer(self.base.headword(word), answer)
        return answer

    def with_origin(self, origin: str | None) -> "Pronouncer":
        """A copy with which running text says its unknown names as this origin does."""
        if origin is None:
            return self
        origin = names.checked_origin(self.plain.lookup, origin)
        if origin not in self._with_origin:  # it is kept for the sake of what reading caches
            told = copy(self)
            told.origin, told._with_origin = origin, {}
            told._plain = self._plain and self._plain.with_origin(origin)
            self._with_origin[origin] = told
        return self._with_origin[origin]

    def parse_origin(self, word: str, origin: str) -> tuple[str, Phones]:
        """An origin's usual name, and the phones that it gives a word, for a correction."""
        from utter.origins.catalogue import origin_named, title_of

        origin, answer = origin_named(origin), self.by_origin(word, origin)
        if answer.skipped or not answer.phones:
            cause = f"they know no {answer.skipped!r}" if answer.skipped else "it has no sound"
            raise InputError(f"the rules of {title_of(origin)} cannot say {word!r}: {cause}")
        return origin, answer.phones

    def origin_choices(self, word: str, count: int = 3) -> list[names.OriginChoice]:
        """A name as its likeliest origins say it. Of two that say it alike, one is left out."""
        choices: dict[Phones, names.OriginChoice] = {}
        word = self.base.headword(word)
        for origin, probability in names.likeliest_origins(word) if self.english else ():
            answer = self.by_origin(word, origin)
            if answer.phones and not answer.skipped:
                choice = names.OriginChoice(origin, answer.phones, probability)
                choices.setdefault(answer.phones, choice)
            if len(choices) == count:
                break
        return list(choices.values())

    def entries(self) -> Iterable[Entry]:
        """The dictionary with the corrections and their regular forms, in order of word."""
        return self.lookup.entries()

    def lexicon(self) -> list[Entry]:
        """The `entries` and the modern words in order of word, each as `predict` says it."""
        modern = self.lookup.modern_entries()
        replaced = {entry.word for entry in modern}
        kept = [entry for entry in self.entries() if entry.word not in replaced]
        return sorted(kept + modern, key=attrgetter("word"))

    def taught_entries(self) -> list[Entry]:
        """The general corrections as entries. A word's first is for no known part of speech."""
        return self.lookup.taught_entries()

    def parse_phones(self, text: str, alphabet: str | None = None) -> Phones:
        """Read typed phones: for English in any alphabet, and otherwise in the model's own."""
        if self.accent:
            return self.accent.parse_phones(text, alphabet)
        if self.base.english:
            return conversion.parse_phones(text, alphabet)
        if not self.lookup.began_empty:
            return conversion.parse_own_phones(text, self.base.symbols.phones)
        typed = conversion.parse_own_phones(text, ())
        if len(typed) > 1 or typed[0] in self.model.symbols.phones or conversion.is_arpabet(typed):
            return typed
        with suppress(InputError):
            return tuple(ipa.segment(typed[0]))
        return typed

    def listed(self, word: str, pos: str | None = None) -> list[Answer]:
        """The pronunciations of a headword on the first list that has it."""
        return self.lookup.answers(word, pos)

    def predict(
        self,
        words: Sequence[str],
        pos: Sequence[str | None] | None = None,
        nbest: int = 1,
        rules_only: bool = False,
        jobs: int = 1,
        origin: str | None = None,
    ) -> list[list[Pronunciation]]:
        """Up to `nbest` pronunciations of each word. Listed variants are equally probable.

        An `origin` gives each word one pronunciation, and no list is consulted.
        """
        if nbest < 1:
            raise InputError(f"nbest must be at least 1, not {nbest}")
        if origin is not None:
            return [_pronunciations(word, [self.by_origin(word, origin)], 1) for word in words]
        heads = [self.base.headword(" ".join(word.split())) for word in words]
        if self.accent:
            plain = self.plain.predict(words, pos, nbest, rules_only, jobs)
            pairs = zip(heads, plain, strict=True)
            return [self.accent.pronunciations(head, found, nbest) for head, found in pairs]
        pos = [None] * len(words) if pos is None else pos
        answers = [
            [] if rules_only else self.lookup.as_written(word, tag) or self.listed(head, tag)
            for word, head, tag in zip(words, heads, pos, strict=True)
        ]
        # A regular form of a listed stem has a confidence, and so the rules give alternatives.
        unsure = [
            at
            for at, found in enumerate(answers)
            if not found or (nbest > 1 and found[0].confidence is not None)
        ]
        unsure_heads = [heads[at] for at in unsure]
        unsure_pos = [pos[at] for at in unsure]
        if rules_only:
            guessed = _by_rules(self.model, unsure_heads, unsure_pos, nbest, jobs)
            for at, word in enumerate(unsure_heads):  # families are rules too
                if first := self.generaliser.answer(word):
                    guessed[at] = _with_alternatives(first, guessed[at])
        else:
            guessed = _guess(self._guesser, unsure_heads, unsure_pos, nbest, jobs)
        for at, guesses in zip(unsure, guessed, strict=True):
            if answers[at]:
                guesses = _with_alternatives(answers[at][0], guesses)
            elif guesses[0].confidence is None:
                compound = guesses[0]._replace(confidence=_COMPOUND_PROBABILITY)
                guesses = _with_alternatives(compound, guesses[1:])
            answers[at] = guesses
        return [
            _pronunciations(word, found, nbest) for word, found in zip(words, answers, strict=True)
        ]


class _PlainPronouncer(Pronouncer):
    """The pronouncer under an accent. Phones within a text are typed in the accent's symbols."""

    def __init__(self, accent: "Accent", lookup: Lookup, learned_words: Collection[str]) -> None:
        self.model = self.base = lookup.base
        self.english = lookup.english
        self.accent = None
        self._plain = None
        self._inherited, self.learned = None, frozenset()
        self._outer_accent = accent
        self._use(lookup, learned_words)

    def parse_phones(self, text: str, alphabet: str | None = None) -> Phones:
        return self._outer_accent.settled("", self._outer_accent.parse_phones(text, alphabet))


class _Guesser(NamedTuple):
    """All that has a part in a guess."""

    model: Model
    lookup: Lookup
    generaliser: names.Generaliser


def _learned_words(
    learned: Collection[tuple[str, Phones]], *layers: Corrections | None
) -> set[str]:
    """The words whose present correction is the one that was learned."""
    present = (each for layer in layers if layer and learned for each in layer)
    return {each.word for each in present if (each.word, each.phones) in learned}


def base_pronunciations(
    plain: Model, words: Iterable[str], jobs: int = 1
) -> dict[str, list[Phones]]:
    """The base phones that an accent learns from: a headword's listed ones, else the best guess."""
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
    return pos if pos is None or pos == "verb" or model.classified.marks_pos else None


def _pronunciations(word: str, answers: list[Answer], nbest: int) -> list[Pronunciation]:
    return [
        Pronunciation(
            word,
            list(phones),
            source,
            1 / len(answers) if confidence is None else confidence,
            skipped,
        )
        for phones, source, confidence, skipped in answers[:nbest]
    ]


def _pronounce_in_accent(accent: "Accent", plain: Pronouncer, request: _Request) -> Answer:
    word, pos, sense = request
    return accent.answer(plain.base.headword(word), plain.pronounce(word, pos, sense))


def _pronounce(guesser: _Guesser, request: _Request) -> Answer:
    model, lookup, _ = guesser
    word, pos, sense = request
    word = lookup.base.headword(word)
    if listed := lookup.first_answer(word, pos, sense):
        return listed
    (guesses,) = _guess(guesser, [word], [pos_for_rules(model, pos)], nbest=1, jobs=1)
    return guesses[0]


def _guess(
    guesser: _Guesser,
    words: Sequence[str],
    pos: Sequence[str | None],
    nbest: int,
    jobs: int,
) -> list[list[Answer]]:
    """The guesses for each unlisted headword, best first. A possessive follows its stem."""
    guess = partial(_guess_stems, guesser, nbest=nbest, jobs=jobs)
    return word_structure.with_possessives(guesser.lookup, words, pos, guess)


def _guess_stems(
    guesser: _Guesser,
    words: Sequence[str],
    pos: Sequence[str | None],
    nbest: int,
    jobs: int,
) -> list[list[Answer]]:
    """The guesses for each unlisted headword as it stands.

    A taught affix comes first, then a family, a stress or cluster exception, a guess from the
    word's structure, and last the rules. A compound has no confidence, and the rules' answers
    follow it with their own.
    """
    model, lookup, generaliser = guesser
    structural = [
        generaliser.answer(word) or _by_final_e(guesser, word) or lookup.compound(word)
        for word in words
    ]
    needs_rules = nbest > 1 or _has_exceptions(model, lookup)
    places = [at for at, answer in enumerate(structural) if needs_rules or not answer]

    def guess(places: list[int], count: int) -> dict[int, list[Answer]]:
        by_rules = partial(_by_exceptions_or_rules, model, lookup, nbest=count, jobs=jobs)
        found = word_structure.as_english(
            lookup, [words[at] for at in places], [pos[at] for at in places], by_rules
        )
        return dict(zip(places, found, strict=True))

    ruled = guess(places, nbest)
    # Two guesses can become one when they are made pronounceable, so later ones fill the list.
    if too_few := [at for at, guesses in ruled.items() if len(guesses) < nbest]:
        ruled |= guess(too_few, 2 * nbest)
    answers = [[answer] if answer else [] for answer in structural]
    for at, guesses in ruled.items():
        first = structural[at]
        if first is None or (guesses[0].source != "rules" and first.source not in _GENERALISED):
            answers[at] = guesses
        elif first.confidence is None:
            answers[at] = [first, *guesses]
        else:
            answers[at] = _with_alternatives(first, guesses)
    return answers


def _by_final_e(guesser: _Guesser, word: str) -> Answer | None:
    """A French loanword in -é or -ée, said as if it were spelt with a stressed -ay."""
    lookup = guesser.lookup
    if word.isascii() or not lookup.builtin_words or len(word) < _SHORTEST_FRENCH_WORD:
        return None
    if not (ending := _FINAL_E_ACUTE.search(word)):
        return None
    respelling = f"{lookup.key(word[: ending.start()])}ay{ending[1]}"
    answer = _pronounce(guesser, (respelling, None, None))
    vowels = [at for at, phone in enumerate(answer.phones) if phone[-1].isdecimal()]
    if not vowels or answer.skipped:
        return None
    phones = [phone.replace("1", "2") for phone in answer.phones]
    phones[vowels[-1]] = "EY1"
    return answer._replace(phones=tuple(phones))


def _has_exceptions(model: Model, lookup: Lookup) -> bool:
    """Whether an exception or a removed correction could overrule the rules."""
    return model is not lookup.base or bool(lookup.corrections.general)


def _by_exceptions_or_rules(
    model: Model,
    lookup: Lookup,
    words: Sequence[str],
    pos: Sequence[str | None],
    nbest: int,
    jobs: int,
) -> list[list[Answer]]:
    """The rules' answers, as changed by any stress or cluster exception."""
    answers = _by_rules(model, words, pos, nbest, jobs)
    if not _has_exceptions(model, lookup):
        return answers
    for at, word in enumerate(words):
        if model is not lookup.base and not lookup.began_empty and word in model.classified:
            # These rules learned the word from a correction that no longer applies to it.
            (answers[at],) = _by_rules(lookup.base, [word], [pos[at]], nbest, 1)
        elif overruled := exception_lists.apply(model, lookup, word, pos[at]):
            phones, hits = overruled
            first = answers[at][0]._replace(phones=phones, source=hits[0].list)
            answers[at] = _with_alternatives(first, answers[at])
    return answers


def _by_rules(
    model: Model, words: Sequence[str], pos: Sequence[str | None], nbest: int, jobs: int
) -> list[list[Answer]]:
    """At least one answer for each headword; it has no phones if no letter is known."""
    spelt = list(map(model.spell, words))
    guessed = model.guess_spellings([spelling for spelling, _ in spelt], pos, nbest, jobs)
    answers = []
    for (_, skipped), guesses in zip(spelt, guessed, strict=True):
        found = [Answer(guess.phones, "rules", guess.probability, skipped) for guess in guesses]
        answers.append(found or [Answer((), "rules", 0.0, skipped)])
    return answers


def _with_alternatives(first: Answer, guesses: list[Answer]) -> list[Answer]:
    """`first`, and then the rules' other answers, which share the probability that is left."""
    confidence = first.confidence or 0.0
    agreeing = sum(guess.confidence or 0.0 for guess in guesses if guess.phones == first.phones)
    scale = (1 - confidence) / max(1 - agreeing, 1e-9)
    return [first] + [
        guess._replace(confidence=min((guess.confidence or 0.0) * scale, confidence))
        for guess in guesses
        if guess.phones and guess.phones != first.phones
    ]
