"""Teaching an accent from nothing. It reads no key and prints nothing: a front end drives it."""

import os
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from utter.core.errors import InputError
from utter.core.headwords import MAX_WORD
from utter.core.records import Entry, Phones
from utter.execution.pronouncer import Pronouncer, sources_of
from utter.files.paths import check_writable, shipped
from utter.inference.accent import induce_accent
from utter.lexicon.alphabets import conversion, ipa
from utter.rules.accent import AccentMap
from utter.rules.attributes.marks import readings, unmarked
from utter.rules.attributes.sounds import PhoneContext, tree_of
from utter.rules.model import Model

# Which word to ask for next, so that an accent is learned from the fewest.
#
# A word is worth the contexts of its phones: each by how often it recurs among the other words, by
# how unsettled its phone still is, and the less the more often it has been heard.


POOL = 4000  # words to choose among: more would only make the user wait

_FADING = 1.5  # the power by which a context's worth falls with the times that it was heard
_PER_PHONE = 0.3  # the power of its length that a word's worth is divided by
_LEAST_DOUBT = 0.03  # of a vowel


def _contexts(site: PhoneContext) -> Iterable[tuple[str, ...]]:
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


class Order:
    def __init__(
        self, plain: Model, pool: Mapping[str, Phones], times: Mapping[str, int] | None = None
    ) -> None:
        """`pool` has the base phones of the words to choose among, which occur so many `times`."""
        self._words = list(pool)
        self._places = {word: place for place, word in enumerate(pool)}
        numbers: dict[tuple[str, ...], int] = {}
        own = [
            sorted(
                {
                    numbers.setdefault(c, len(numbers))
                    for s in plain.sites(word, phones)
                    for c in _contexts(s)
                }
            )
            for word, phones in pool.items()
        ]
        self._contexts = np.array([number for each in own for number in each], int)
        self._owners = np.repeat(np.arange(len(own)), list(map(len, own)))
        occurs = np.array([(times or {}).get(word, 1) for word in pool], float)
        self._recurs = np.bincount(self._contexts, occurs[self._owners], len(numbers))
        self._trees, self._tree_of = np.unique(
            [tree_of(c[0]) for c in numbers], return_inverse=True
        )
        self._is_vowel = [tree in plain.vowel_phones for tree in self._trees]
        self._sizes = np.array([len(p) for p in pool.values()])

    def __len__(self) -> int:
        return len(self._words)

    def best(
        self,
        accent: AccentMap | None,
        heard: Collection[str],
        passed: Collection[str] = (),
        count: int = 1,
    ) -> list[str]:
        """The next words, given those that were `heard` and those that were `passed` over."""
        is_heard, is_open = np.zeros(len(self._words), bool), np.ones(len(self._words), bool)
        is_heard[[self._places[word] for word in heard if word in self._places]] = True
        is_open[[self._places[word] for word in (*heard, *passed) if word in self._places]] = False
        seen = np.bincount(self._contexts[is_heard[self._owners]], minlength=len(self._recurs))
        worth = self._recurs * self._doubts(accent)[self._tree_of]
        chosen: list[str] = []
        while len(chosen) < count and is_open.any():
            gains = worth / (1 + seen) ** _FADING
            scores = (
                np.bincount(self._owners, gains[self._contexts], len(is_open))
                / self._sizes**_PER_PHONE
            )
            best = int(np.where(is_open, scores, -1).argmax())
            chosen.append(self._words[best])
            is_open[best] = False
            seen[self._contexts[self._owners == best]] += 1
        return chosen

    def _doubts(self, accent: AccentMap | None) -> np.ndarray:
        """How often each phone was not its commonest result. Accents differ most in vowels."""
        results: defaultdict[str, Counter[Phones]] = defaultdict(Counter)
        cases: Counter[str] = Counter()
        for change in accent.changes if accent else ():
            results[change.phone][change.result] += change.right
            cases[change.phone] += change.cases
        return np.array(
            [
                (cases[tree] - max(results[tree].values(), default=0) + (2 if vowel else 0.5))
                / (cases[tree] + 4)
                + _LEAST_DOUBT * vowel
                for tree, vowel in zip(self._trees, self._is_vowel, strict=True)
            ]
        )


_ALTERNATIVES = 4
_SHORTEST = 3  # letters; shorter words are mostly weak forms and abbreviations


@dataclass(frozen=True)
class AccentQuestion:
    word: str
    base: Phones  # as the model under the accent says it
    guesses: list[tuple[Phones, float]]  # likeliest first; none before the first answer
    taught: int  # words so far


class AccentLesson:
    """Questions that settle an accent; see `Utter.teach_accent`.

    Read `question`, and call one method to answer it. The accent is learned again and saved
    before the method returns. An answer that cannot be used raises UtterError.
    """

    def __init__(
        self, rules: Model, path: str | os.PathLike[str], words: Mapping[str, int] | None = None
    ) -> None:
        self._path = Path(path)
        check_writable(self._path)
        self.model = Model.load(self._path) if self._path.exists() else None
        """The accent so far."""
        if self.model and not self.model.accent:
            raise InputError(f"{path} is a model, but no accent; give the accent another name")
        self._plain = (self.model or rules).plain
        if not self._plain.symbols.letters:
            raise InputError("an accent is learned over a model that has rules; this one has none")
        self._entries = list(self.model.accent.taught) if self.model and self.model.accent else []
        self.resumed = len(self._entries)
        """How many entries the file had already."""
        pool = _common_words(self._plain) if words is None else _commonest(words)
        self._sources = sources_of(self._plain, [*pool, *(each.word for each in self._entries)])
        said = {word: self._sources[word][0] for word in pool if self._sources[word]}
        self._order = Order(self._plain, said, words)
        self._history: list[tuple[str, Model | None, list[Entry]]] = []
        self._ask()

    def accept(self) -> None:
        """The first guess is right."""
        self.pick(1)

    def pick(self, number: int) -> None:
        guesses = self._asking().guesses
        if not 1 <= number <= len(guesses):
            raise InputError(
                f"there is no choice {number}" if guesses else "no guess yet: type its phones"
            )
        self._learn(guesses[number - 1][0])

    def type_phones(self, phones: str) -> list[str]:
        """Any symbols split by spaces, or unspaced IPA. Gives the symbols that are new."""
        typed = self._parsed(phones)
        symbols = unmarked(typed)[0]
        if not 0 < len(symbols) <= min(3 * len(self._asking().base), MAX_WORD):
            raise InputError(f"{phones!r} cannot be the phones of {self._asking().word!r}")
        known = {symbol for each in self._entries for symbol in unmarked(each.phones)[0]}
        self._learn(typed)
        return [symbol for symbol in dict.fromkeys(symbols) if symbol not in known]

    def skip(self) -> None:
        self._history.append((self._asking().word, self.model, self._entries))
        self._ask()

    def undo(self) -> None:
        """Take back the last answer, and ask it again."""
        if not self._history:
            raise InputError("there is nothing to undo")
        word, model, entries = self._history[-1]
        if model:
            model.save(self._path)
        else:
            self._path.unlink(missing_ok=True)
        self._history.pop()
        self.model, self._entries = model, entries
        self._ask(word)

    def _asking(self) -> AccentQuestion:
        if self.question is None:
            raise InputError("the lesson is over")
        return self.question

    def _learn(self, phones: Phones) -> None:
        word = self._asking().word
        entries = [*self._entries, Entry(word, phones)]
        model = induce_accent(self._plain, entries, self._sources)
        model.save(self._path)
        self._history.append((word, self.model, self._entries))
        self.model, self._entries = model, entries
        self._ask()

    def _ask(self, word: str | None = None) -> None:
        heard, asked = {each.word for each in self._entries}, [each[0] for each in self._history]
        accent = self.model.accent if self.model else None
        word = word or next(iter(self._order.best(accent, heard, asked)), None)
        self.question: AccentQuestion | None = None
        """What to ask now; None once there are no more words."""
        if word:
            found = (
                Pronouncer(self.model).predict([word], nbest=_ALTERNATIVES)[0] if self.model else []
            )
            guesses = [(tuple(each.phonemes), each.probability) for each in found]
            self.question = AccentQuestion(word, self._sources[word][0], guesses, len(heard))

    def _parsed(self, text: str) -> Phones:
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


def _with_diphthongs(segments: list[str]) -> Phones:
    phones: list[str] = []
    for segment in segments:
        joined = unmarked(tuple(phones[-1:]))[0] + (segment,)
        sounds = readings("".join(joined)).get("ipa", ())
        if (
            len(joined) == 2
            and (len(sounds) == 1 or joined in (("e", "ə"), ("ɛ", "ə"), ("ɪ", "ə"), ("ʊ", "ə")))
            and segment not in "rɹ"
        ):
            phones[-1] += segment
        else:
            phones.append(segment)
    return tuple(phones)


def _commonest(words: Mapping[str, int]) -> list[str]:
    return sorted(words, key=words.__getitem__, reverse=True)[:POOL]


def _common_words(plain: Model) -> list[str]:
    """Words that any speaker knows, and that have one pronunciation to begin from."""
    listed, words = plain.classified, []
    if plain.english:
        words = (shipped("training_sets") / "frequent_words.txt").read_text("utf-8").splitlines()
    words = [word for word in words if word in listed] or listed.words[:: len(listed) // POOL + 1]
    plain_words = (
        w for w in words if w.isalpha() and len(w) >= _SHORTEST and len(listed.places(w)) == 1
    )
    return list(islice(plain_words, POOL)) or words[:POOL]
