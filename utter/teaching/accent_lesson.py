"""A lesson that teaches an accent. It does no input or output: a front end drives it."""

import os
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from utter.core.documents import Text
from utter.core.errors import InputError
from utter.core.headwords import MAX_WORD
from utter.core.records import Entry, Phones
from utter.execution.pronouncer import Pronouncer, base_pronunciations
from utter.files.locks import locked
from utter.files.paths import check_writable, shipped
from utter.inference.accent import induce_accent
from utter.lexicon.alphabets import conversion, ipa
from utter.rules.accent import AccentMap
from utter.rules.attributes.marks import readings, split_marks
from utter.rules.attributes.sounds import PhoneContext, tree_of
from utter.rules.model import Model
from utter.teaching.accents import accent_summary
from utter.teaching.lesson_words import find_words
from utter.teaching.suggestions import in_order

POOL_SIZE = 4000  # words to choose the questions from; more would only make the user wait

_ALTERNATIVES = 4
_MIN_LETTERS = 3  # shorter words are mostly weak forms and abbreviations
_REPEAT_EXPONENT = 1.5  # a context that was heard n times counts 1 / (1 + n) ** this
_LENGTH_EXPONENT = 0.3  # a word's score is divided by its number of phones ** this
_MIN_VOWEL_UNCERTAINTY = 0.03
_CENTRING_DIPHTHONGS = (("e", "ə"), ("ɛ", "ə"), ("ɪ", "ə"), ("ʊ", "ə"))


@dataclass(frozen=True)
class AccentQuestion:
    word: str
    base: Phones  # the word's phones in the base model, without the accent
    guesses: list[tuple[Phones, float]]  # with probabilities, likeliest first; empty at the start
    taught: int  # words so far


class _Step(NamedTuple):
    """An answer or a skip, with what is needed to undo it."""

    word: str
    before: Model | None  # the accent that the answer was added to
    entries_before: list[Entry]
    saved: Model | None  # None for a skip


class AccentLesson:
    """Questions from which an accent is learned; see `Utter.teach_accent`.

    Read `question`, and call one method to answer it. The accent is learned again and saved
    before the method returns. An answer that cannot be used raises UtterError.

    Other lessons and programs may change the file meanwhile, so each answer and each undo is
    applied to the file as it then is, under a lock.
    """

    def __init__(
        self, rules: Model, path: str | os.PathLike[str], words: Mapping[str, int] | None = None
    ) -> None:
        self._path = Path(path)
        check_writable(self._path)
        self._plain = rules.plain
        self._word_counts = words
        self._history: list[_Step] = []
        self.question: AccentQuestion | None = None
        """What to ask now; None once there are no more words."""
        self.model = self._read_file()
        """The accent so far."""
        self._start_from(self.model)
        self.resumed = len(self._entries)
        """How many entries the file had already."""
        self._ask()

    def voiced(self) -> Phones:
        """The English phones in which a voice can say the question's best guess."""
        if self.question is None:
            return ()
        accent = Pronouncer(self.model).accent if self.model else None
        if accent is None:
            return self.question.base
        guess = self.question.guesses[0][0] if self.question.guesses else ()
        return accent.settled(self.question.word, guess)

    def summary(self) -> str | None:
        """The accent so far with its rules, as text; None if no word has been taught."""
        return accent_summary(self.model) if self.model else None

    def accept(self) -> None:
        """Confirm the first guess."""
        self.pick(1)

    def pick(self, number: int) -> None:
        """Take one of the question's guesses, counting from 1."""
        guesses = self._open_question().guesses
        if not 1 <= number <= len(guesses):
            raise InputError(
                f"there is no choice {number}" if guesses else "no guess yet: type its phones"
            )
        self._learn(guesses[number - 1][0])

    def type_phones(self, phones: str) -> list[str]:
        """Give any symbols split by spaces, or unspaced IPA. Returns the symbols that are new."""
        typed = self._parse_phones(phones)
        symbols = split_marks(typed)[0]
        if not 0 < len(symbols) <= min(3 * len(self._open_question().base), MAX_WORD):
            raise InputError(f"{phones!r} cannot be the phones of {self._open_question().word!r}")
        known = {symbol for entry in self._entries for symbol in split_marks(entry.phones)[0]}
        self._learn(typed)
        return [symbol for symbol in dict.fromkeys(symbols) if symbol not in known]

    def skip(self) -> None:
        """Go on to the next word without an answer."""
        self._history.append(_Step(self._open_question().word, self.model, self._entries, None))
        self._ask()

    def undo(self) -> None:
        """Take back the last answer, and ask it again."""
        if not self._history:
            raise InputError("there is nothing to undo")
        step = self._history[-1]
        if step.saved:
            with locked(self._path):
                self._follow_file()
                if _are_same(self.model, step.saved):
                    self._save(step.before, step.entries_before)
                else:
                    self._remove_answer(step)
        self._history.pop()
        self._ask(step.word if self._sources[step.word] else None)

    def _open_question(self) -> AccentQuestion:
        if self.question is None:
            raise InputError("the lesson is over")
        return self.question

    def _learn(self, phones: Phones) -> None:
        word = self._open_question().word
        with locked(self._path):
            self._follow_file()
            before, entries_before = self.model, self._entries
            self._replace_entries(word, [Entry(word, phones)])
        self._history.append(_Step(word, before, entries_before, self.model))
        self._ask()

    def _remove_answer(self, step: _Step) -> None:
        """Undo an answer in a file that has changed since. A later answer on its word stays."""
        if _taught_phones(self.model, step.word) == _taught_phones(step.saved, step.word):
            earlier = [entry for entry in step.entries_before if entry.word == step.word]
            self._replace_entries(step.word, earlier)

    def _replace_entries(self, word: str, new: list[Entry]) -> None:
        """Learn and save the accent with `new` as the entries of one word."""
        entries = [entry for entry in self._entries if entry.word != word] + new
        model = induce_accent(self._plain, entries, self._sources) if entries else None
        self._save(model, entries)

    def _save(self, model: Model | None, entries: list[Entry]) -> None:
        if model:
            model.save(self._path)
        else:
            self._path.unlink(missing_ok=True)
        self.model, self._entries = model, entries

    def _read_file(self) -> Model | None:
        if not self._path.exists():
            return None
        model = Model.load(self._path)
        if not model.accent:
            raise InputError(
                f"{self._path} is a model, but no accent; give the accent another name"
            )
        return model

    def _follow_file(self) -> None:
        """Take up any change that someone else has made to the file. Call it under the lock."""
        model = self._read_file()
        if not _are_same(model, self.model):
            self._start_from(model)

    def _start_from(self, model: Model | None) -> None:
        """Continue from this accent, over its base model, or from no accent."""
        plain = model.plain if model else self._plain
        if not plain.symbols.letters:
            raise InputError("an accent is learned over a model that has rules; this one has none")
        entries = list(model.accent.taught) if model and model.accent else []
        counts = self._word_counts
        pool = _common_words(plain) if counts is None else _commonest(counts)
        words = [*pool, *(entry.word for entry in entries), *(step.word for step in self._history)]
        if self.question:
            words.append(self.question.word)
        self._sources = base_pronunciations(
            plain, words
        )  # each word's pronunciations in the base model
        base_phones = {word: self._sources[word][0] for word in pool if self._sources[word]}
        self._order = QuestionOrder(plain, base_phones, counts)
        self._plain = plain
        self.model, self._entries = model, entries

    def _ask(self, word: str | None = None) -> None:
        """Set the question: about `word`, or else about the best word that is left."""
        heard = {entry.word for entry in self._entries}
        asked = [step.word for step in self._history]
        accent = self.model.accent if self.model else None
        word = word or next(iter(self._order.best(accent, heard, asked)), None)
        if not word:
            self.question = None
            return
        guesses = []
        if self.model:
            (found,) = Pronouncer(self.model).predict([word], nbest=_ALTERNATIVES)
            guesses = [(tuple(guess.phonemes), guess.probability) for guess in found]
        self.question = AccentQuestion(word, self._sources[word][0], guesses, len(heard))

    def _parse_phones(self, text: str) -> Phones:
        """Split unspaced text by the accent's own symbols where possible, or else as IPA."""
        typed = conversion.parse_own_phones(text, ())
        if len(typed) > 1:
            return typed
        if self.model and (accent := Pronouncer(self.model).accent):
            if accent.map.spelling.alphabet != "ipa":
                return accent.symbols.parse(text)
            if not accent.map.spelling.stresses or accent.symbols.are_known(typed):
                with suppress(InputError):
                    return accent.symbols.parse(text)
        if typed[0].isascii() and text.strip()[0] not in "/[":
            raise InputError(
                f"cannot read {text!r} as phones; split them with spaces, or put IPA in slashes"
            )
        return _with_diphthongs(ipa.segment(typed[0].replace(":", "ː")))


class QuestionOrder:
    """Chooses the words to ask about, so that an accent is learned from as few as possible.

    A word's score is a sum over the contexts of its phones. A context counts more the more often
    it occurs in the pool and the more uncertain its phone is, and less each time it is heard.
    """

    def __init__(
        self, plain: Model, pool: Mapping[str, Phones], times: Mapping[str, int] | None = None
    ) -> None:
        """`pool` has each word's phones in the base model, and `times` its count in the text."""
        self._words = list(pool)
        self._indices = {word: index for index, word in enumerate(pool)}
        numbers: dict[tuple[str, ...], int] = {}  # of the contexts
        by_word = []
        for word, phones in pool.items():
            contexts = (
                context
                for site in plain.phone_contexts(word, phones)
                for context in _contexts(site)
            )
            by_word.append(sorted({numbers.setdefault(c, len(numbers)) for c in contexts}))
        # Two parallel arrays, with an item for each context of each word.
        self._contexts = np.array(list(chain.from_iterable(by_word)), int)
        self._word_of = np.repeat(np.arange(len(by_word)), list(map(len, by_word)))
        word_counts = np.array([(times or {}).get(word, 1) for word in pool], float)
        self._frequencies = np.bincount(self._contexts, word_counts[self._word_of], len(numbers))
        trees = [tree_of(phone) for phone, *_ in numbers]
        self._trees, self._tree_of = np.unique(trees, return_inverse=True)
        self._is_vowel = [tree in plain.vowel_phones for tree in self._trees]
        self._lengths = np.array([len(phones) for phones in pool.values()])

    def __len__(self) -> int:
        return len(self._words)

    def best(
        self,
        accent: AccentMap | None,
        heard: Collection[str],
        passed: Collection[str] = (),
        count: int = 1,
    ) -> list[str]:
        """The next `count` words, given those that were `heard` and those `passed` over."""
        is_heard = self._mask(heard)
        is_open = ~(is_heard | self._mask(passed))
        heard_contexts = self._contexts[is_heard[self._word_of]]
        times_heard = np.bincount(heard_contexts, minlength=len(self._frequencies))
        weights = self._frequencies * self._uncertainties(accent)[self._tree_of]
        chosen: list[str] = []
        while len(chosen) < count and is_open.any():
            gains = weights / (1 + times_heard) ** _REPEAT_EXPONENT
            totals = np.bincount(self._word_of, gains[self._contexts], len(is_open))
            scores = totals / self._lengths**_LENGTH_EXPONENT
            best = int(np.where(is_open, scores, -1).argmax())
            chosen.append(self._words[best])
            is_open[best] = False
            times_heard[self._contexts[self._word_of == best]] += 1
        return chosen

    def _mask(self, words: Iterable[str]) -> np.ndarray:
        mask = np.zeros(len(self._words), bool)
        mask[[self._indices[word] for word in words if word in self._indices]] = True
        return mask

    def _uncertainties(self, accent: AccentMap | None) -> np.ndarray:
        """For each phone's tree, the smoothed share of cases without its commonest result."""
        results: defaultdict[str, Counter[Phones]] = defaultdict(Counter)
        cases: Counter[str] = Counter()
        if accent:
            for change in accent.changes:
                results[change.phone][change.result] += change.right
                cases[change.phone] += change.cases
        uncertainties = []
        for tree, is_vowel in zip(self._trees, self._is_vowel, strict=True):
            misses = cases[tree] - max(results[tree].values(), default=0)
            if is_vowel:  # accents differ most in their vowels
                uncertainties.append((misses + 2) / (cases[tree] + 4) + _MIN_VOWEL_UNCERTAINTY)
            else:
                uncertainties.append((misses + 0.5) / (cases[tree] + 4))
        return np.array(uncertainties)


def _are_same(one: Model | None, other: Model | None) -> bool:
    if one is None or other is None:
        return one is other
    return one.archive.data == other.archive.data


def _taught_phones(model: Model | None, word: str) -> list[Phones]:
    return list(model.accent.taught.variants(word)) if model and model.accent else []


def _contexts(site: PhoneContext) -> Iterable[tuple[str, ...]]:
    """The contexts of one phone in a word that an accent's rules might depend on."""
    phone = site.phone
    yield (tree_of(phone),)
    yield phone, "letters", site.letters
    yield phone, "kind", site.kind_after
    yield phone, "after", site.phone_after
    yield phone, "before", site.phone_before
    yield phone, "both", site.letters, site.phone_after
    if site.ending:
        yield phone, "ending", site.ending
    if site.beginning:
        yield phone, "beginning", site.beginning


def _with_diphthongs(segments: list[str]) -> Phones:
    """Join neighbouring IPA segments that are one English phone, such as a diphthong."""
    phones: list[str] = []
    for segment in segments:
        joined = split_marks(tuple(phones[-1:]))[0] + (segment,)
        sounds = readings("".join(joined)).get("ipa", ())
        is_one_phone = len(sounds) == 1 or joined in _CENTRING_DIPHTHONGS
        if len(joined) == 2 and is_one_phone and segment not in "rɹ":
            phones[-1] += segment
        else:
            phones.append(segment)
    return tuple(phones)


def _commonest(words: Mapping[str, int]) -> list[str]:
    return sorted(words, key=words.__getitem__, reverse=True)[:POOL_SIZE]


def _common_words(plain: Model) -> list[str]:
    """Words that any speaker knows, and that have only one pronunciation in the base model."""
    listed = plain.classified
    words = []
    if plain.english:
        words = (shipped("training_sets") / "frequent_words.txt").read_text("utf-8").splitlines()
    words = [word for word in words if word in listed] or listed.words[
        :: len(listed) // POOL_SIZE + 1
    ]
    plain_words = (
        w for w in words if w.isalpha() and len(w) >= _MIN_LETTERS and len(listed.places(w)) == 1
    )
    return list(islice(plain_words, POOL_SIZE)) or words[:POOL_SIZE]


def accent_lesson_on(
    text: Text | None,
    pronouncer: Pronouncer,
    path: str | os.PathLike[str],
    abbreviations: Mapping[str, str] | None = None,
) -> AccentLesson:
    """An accent lesson on the words of a text or, without one, on common words."""
    if text is None:
        return AccentLesson(pronouncer.model, path)
    times: Counter[str] = Counter()
    for lesson_word in in_order(
        pronouncer.plain, find_words(text, pronouncer.plain, abbreviations)
    ):
        if not lesson_word.sense:
            times[lesson_word.word] += lesson_word.times
    return AccentLesson(pronouncer.model, path, times)
