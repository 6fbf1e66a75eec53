"""From the words of running text to their phones."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, count
from operator import attrgetter, not_
from typing import Any

from utter.core.errors import InputError
from utter.core.kernels import expect_work
from utter.core.records import Answer, Phones
from utter.execution.pronouncer import Pronouncer, Unlisted
from utter.reading.compounds import by_parts
from utter.reading.spoken_forms import letter_name
from utter.text.tokens import Form, Said

LOADING = 1.0  # seconds of work: enough to load compiled code, never to compile it

_KEPT = 45_000
_MANY = 30  # a program that has given so many texts will give more
_ASKS = attrgetter("asks")


class BadOverride(InputError):
    place = 0  # among the words that were asked about


class PronunciationCache(dict[tuple[Said | str, str | None], Answer]):
    """What a form `asks`, and its part of speech: the answer, if all of the word is spoken."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self._pronouncer, self._calls = pronouncer, 0
        self._listed, self._headword = pronouncer.lists.first_answer, pronouncer.base.headword

    def of(self, forms: list[Form], pos: Sequence[str | None]) -> tuple[list[Answer], list[int]]:
        """Each word's answer, and the places of those that are not spoken whole."""
        self._calls += 1
        if len(self) >= _KEPT:
            self.clear()
        answers: list[Any] = list(map(self.__getitem__, zip(map(_ASKS, forms), pos, strict=True)))
        if all(answers):
            return answers, []
        missing = list(compress(count(), map(not_, answers)))
        if self._calls > _MANY:
            expect_work(LOADING)
        unknown = [(forms[at].word, pos[at]) for at in missing if forms[at].override is None]
        guesses, flawed = self._guessed(unknown), []
        for at in missing:
            form = forms[at]
            if form.override is not None:
                answer = self._overridden(form, at)
            elif (answer := guesses[form.word, pos[at]]).source == "rules":
                answer = self._by_parts(form.word, form.accented) or answer
            if answer.phones and not answer.skipped:
                self[form.asks, pos[at]] = answer
            else:
                flawed.append(at)
            answers[at] = answer
        return answers, flawed

    def __missing__(self, key: tuple[Said | str, str | None]) -> Answer | None:
        """None leaves it to `of`, which gives the rules all the unknown words at once."""
        asks, pos = key
        if isinstance(asks, str):
            answer = self._listed(self._headword(asks), pos, None)
        else:
            answer = self._special(asks, pos)
        if answer is None and isinstance(asks, str) and not self._pronouncer.has_exceptions:
            answer = self._by_parts(asks, "")  # whatever the rules would say
        if answer is None or not answer.phones:
            return None
        self[key] = answer
        return answer

    def _guessed(self, unknown: list[Unlisted]) -> dict[Unlisted, Answer]:
        if isinstance(self._pronouncer, Pronouncer):
            return self._pronouncer.guess_all(unknown)
        return {key: self._pronouncer.pronounce(*key) for key in unknown}  # a lesson's stand-in

    def _special(self, said: Said, pos: str | None) -> Answer | None:
        if said.taught or said.override is not None:
            return said.taught
        if said.letter:
            return letter_name(said.word, self._pronouncer)
        answer = self._listed(self._headword(said.word), pos, said.sense)
        is_modern = said.modern and answer and answer.source == "homograph"
        return answer._replace(source="modern") if answer and is_modern else answer

    def _by_parts(self, word: str, accented: str) -> Answer | None:
        return by_parts(word, accented, self._pronouncer) if self._pronouncer.english else None

    def _overridden(self, form: Form, place: int) -> Answer:
        try:
            return Answer(self._pronouncer.parse_phones(form.override or ""), "override")
        except InputError as error:
            located = BadOverride(f"in [{form.word}]({form.override}): {error}")
            located.place = place
            raise located from None


@lru_cache(maxsize=1 << 15)
def syllables(phones: Phones) -> int:
    """A phone set without stress digits has about five phones to two syllables."""
    written = "".join(phones)
    return written.count("0") + written.count("1") + written.count("2") or max(
        1, 2 * len(phones) // 5
    )
