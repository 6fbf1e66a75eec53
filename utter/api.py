"""The class that joins the stages."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from utter.errors import InputError
from utter.lexicon.alphabets import check_alphabet, convert
from utter.pronouncer import Pronouncer
from utter.records import Entry, Pronunciation, Transcription
from utter.rules.classified import pos_number
from utter.rules.model import Model
from utter.rules.symbols import headword

if TYPE_CHECKING:
    from utter.speech import Speech


class Utter:
    """Text to phonemes and speech. Threads can share one, and it can be forked and pickled.

    `model` is "forest", "tree", "paper" or the path of a model file; by default the workspace's
    current generation, else "forest". `workspace` is the folder of the corrections; by default
    UTTER_WORKSPACE, else the user's data folder. `abbreviations` maps your own abbreviations to
    the words that they stand for.
    """

    def __init__(
        self,
        model: str | os.PathLike[str] | None = None,
        workspace: str | os.PathLike[str] | None = None,
        *,
        abbreviations: Mapping[str, str] | None = None,
    ) -> None:
        self._model, self._workspace = model, workspace
        self._abbreviations = dict(abbreviations) if abbreviations else None
        self._current = Pronouncer(Model.load() if model is None else Model.load(model))

    def __getstate__(self) -> dict[str, Any]:
        return {
            "model": self._model,
            "workspace": self._workspace,
            "abbreviations": self._abbreviations,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Utter.__init__(self, **state)

    def _pronouncer(self) -> Pronouncer:
        return self._current

    def transcribe(self, text: str, *, alphabet: str = "arpabet") -> Transcription:
        """Running text as spoken words, with their phonemes and their offsets into `text`."""
        from utter.reading import transcribe

        return transcribe(
            _text(text), self._pronouncer(), alphabet=alphabet, abbreviations=self._abbreviations
        )

    def predict(
        self,
        word: str,
        nbest: int = 1,
        *,
        pos: str | None = None,
        rules_only: bool = False,
        alphabet: str = "arpabet",
    ) -> list[Pronunciation]:
        """Up to `nbest` ways to say one word as it is given, likeliest first."""
        return self.predict_all([word], nbest, pos=pos, rules_only=rules_only, alphabet=alphabet)[0]

    def predict_all(
        self,
        words: Iterable[str],
        nbest: int = 1,
        *,
        pos: str | None = None,
        rules_only: bool = False,
        alphabet: str = "arpabet",
        jobs: int = 1,
    ) -> list[list[Pronunciation]]:
        """`predict` for many words at once, on `jobs` cores (-1 is all of them)."""
        if isinstance(words, str):
            raise InputError("predict_all takes a list of words; use predict for one")
        words, alphabet = list(map(_text, words)), check_alphabet(alphabet)
        pos_number(pos)
        found = self._pronouncer().predict(words, [pos] * len(words), nbest, rules_only, jobs)
        for pronunciations in found if alphabet != "arpabet" else ():
            for pronunciation in pronunciations:
                pronunciation.phonemes = convert(pronunciation.phonemes, alphabet)
        return found

    def score(self, word: str, phones: str, *, pos: str | None = None) -> float:
        """The probability that the rules give to saying `word` so. No list is consulted."""
        from utter.rules.scoring import score_entries

        pronouncer = self._pronouncer()
        entry = Entry(headword(_text(word)), pronouncer.parse_phones(_text(phones)), pos)
        return math.exp(score_entries(pronouncer.model, [entry])[0].log_probability)

    def speak(self, text: str, **options: Any) -> "Speech":
        """The sound of `text`, with the times of its words and phones.

        Options: `voice` ("default", "deep", "bright" or a table's path), `rate`, `pitch` in Hz,
        `pitch_range`, `volume`, `sample_rate`, `processes`; `phonemes=True` takes the text as
        phones in `alphabet`.
        """
        from utter.speech import speak

        return speak(_text(text), self._pronouncer(), abbreviations=self._abbreviations, **options)

    def stream(self, text: str | Iterable[str], **options: Any) -> "Iterator[Speech]":
        """As `speak`, a breath group at a time. The text may come in pieces, as from a file."""
        from utter.speech import stream

        return stream(text, self._pronouncer(), abbreviations=self._abbreviations, **options)


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text, not {type(value).__name__}: {value!r:.40}")
    return value
