"""The phones of the words of running text, from a pronouncer and through a cache."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, count
from operator import attrgetter, not_
from typing import Any

from utter.core.errors import InputError
from utter.core.kernels import expect_work
from utter.core.records import Answer, Phones
from utter.execution.pronouncer import Pronouncer, Unlisted
from utter.reading.spoken_forms import letter_name, with_final_accent
from utter.text.plain_forms import fold
from utter.text.tokens import Form, PronunciationKey

LOADING_SECONDS = (
    1.0  # seconds of expected work: enough to load compiled code, but not to compile it
)

_CACHED_WORDS = 45_000
_MANY_CALLS = 30  # a program that has read this many texts will probably read more
_ASKS = attrgetter("asks")
_FINAL_E_ACUTE = re.compile(r"(?:é|e\u0301)e?s?(?:['’]s?)?\Z", re.IGNORECASE)


class BadOverride(InputError):
    """Phones written in the text, as in [word](/phones/), that cannot be read."""

    place = 0  # of the word, among those given to `PronunciationCache.of`


class PronunciationCache(dict[tuple[PronunciationKey | str, str | None], Answer]):
    """Cache of pronunciations, keyed by (word, part of speech).

    The word is a form's `asks`: its spelling, with anything else that bears on its phones. A word
    with letters that the model skipped is not cached, so that its warning is given each time.
    """

    def __init__(self, pronouncer: Pronouncer) -> None:
        self._pronouncer = pronouncer
        self._calls = 0
        self._listed = pronouncer.lookup.first_answer
        self._headword = pronouncer.base.headword

    def pronounce_all(
        self, forms: list[Form], pos: Sequence[str | None]
    ) -> tuple[list[Answer], list[int]]:
        """Each word's answer, and the places of the words that are silent or partly skipped."""
        self._calls += 1
        if len(self) >= _CACHED_WORDS:
            self.clear()
        answers: list[Any] = list(map(self.__getitem__, zip(map(_ASKS, forms), pos, strict=True)))
        if all(answers):
            return answers, []
        missing = list(compress(count(), map(not_, answers)))
        if self._calls > _MANY_CALLS:
            expect_work(LOADING_SECONDS)
        unknown = {
            at: (_spelling(forms[at]), pos[at]) for at in missing if forms[at].override is None
        }
        guesses = self._guessed(list(unknown.values()))
        incomplete = []
        for at in missing:
            form = forms[at]
            answer = guesses[unknown[at]] if at in unknown else self._overridden(form, at)
            if answer.phones and not answer.skipped:
                self[form.asks, pos[at]] = answer
            else:
                incomplete.append(at)
            answers[at] = answer
        return answers, incomplete

    def __missing__(self, key: tuple[PronunciationKey | str, str | None]) -> Answer | None:
        """Look a word up. An unlisted one gives None, so that `of` can guess all such at once."""
        asks, pos = key
        if isinstance(asks, str):
            answer = self._listed(self._headword(asks), pos, None)
        else:
            answer = self._special(asks, pos)
        if answer is None or not answer.phones:
            return None
        self[key] = answer
        return answer

    def _guessed(self, unknown: list[Unlisted]) -> dict[Unlisted, Answer]:
        if isinstance(self._pronouncer, Pronouncer):
            return self._pronouncer.guess_all(unknown)
        # A lesson passes an object that acts as a pronouncer, but applies no rules.
        compound, pronounce = self._pronouncer.lookup.compound, self._pronouncer.pronounce
        return {(word, pos): compound(word) or pronounce(word, pos) for word, pos in unknown}

    def _special(self, said: PronunciationKey, pos: str | None) -> Answer | None:
        """Look up a form that has more than a spelling, such as a letter's name or a sense."""
        if said.taught or said.override is not None:
            return said.taught
        if said.letter:
            return letter_name(said.word, self._pronouncer)
        if not self._pronouncer.english:  # its dictionary keeps accents, and a sense is in ARPAbet
            accented = said.accented and self._listed(self._headword(said.accented), pos, None)
            return accented or self._listed(self._headword(said.word), pos, None)
        answer = self._listed(self._headword(said.word), pos, said.sense)
        if answer is None and said.accented:  # a dictionary may list the word with its é
            answer = self._listed(self._headword(_spelling(said)), pos, None)
        if said.modern and answer and answer.source == "homograph":
            return Answer(self._pronouncer.lookup.with_own_stress(answer.phones), "modern")
        return answer

    def _overridden(self, form: Form, place: int) -> Answer:
        """The phones that the text itself gives for a word."""
        try:
            return Answer(self._pronouncer.parse_phones(form.override or ""), "override")
        except InputError as error:
            located = BadOverride(f"in [{form.word}]({form.override}): {error}")
            located.place = place
            raise located from None


def _spelling(form: Form | PronunciationKey) -> str:
    """The word for the pronouncer, with the accents that the text stage has dropped.

    A final é is sounded, and the rules for a name's origin need all the accents.
    """
    written = unicodedata.normalize("NFC", form.accented.lower())
    if written and fold(written)[0] == form.word and not _FINAL_E_ACUTE.search(written):
        return written
    if form.accented and _FINAL_E_ACUTE.search(form.accented):
        return with_final_accent(form.word)
    return form.word


@lru_cache(maxsize=1 << 15)
def syllables(phones: Phones) -> int:
    """The number of syllables. Without stress digits, it is taken as two for every five phones."""
    written = "".join(phones)
    vowels = written.count("0") + written.count("1") + written.count("2")
    return vowels or max(1, 2 * len(phones) // 5)
