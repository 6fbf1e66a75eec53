"""The class that joins the stages."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from utter.api.base import pos_of
from utter.api.correcting import Correcting
from utter.api.learning import Learning, ListedGeneration
from utter.core.arguments import as_text
from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.records import Entry, Pronunciation, Transcription
from utter.lexicon.alphabets.conversion import check_alphabet, convert
from utter.workspace.folder import Workspace, shipped_name

if TYPE_CHECKING:
    from utter.speech import Speech

__all__ = ["ListedGeneration", "Utter"]


class Utter(Correcting, Learning):
    """Text to phonemes and speech. Threads can share one, and it can be forked and pickled.

    `model` is "forest", "tree", "paper", "british" or the path of a model file; by default the
    workspace's current generation, else "forest". `workspace` holds the corrections; by default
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
        self._workspace = Workspace(workspace, model)
        self._abbreviations = dict(abbreviations) if abbreviations else None
        self._pronouncer()  # so that an unusable workspace is reported here

    def __getstate__(self) -> dict[str, Any]:
        """A worker may have another working folder and environment, or lack the model's file."""
        model = self._workspace.model
        return {
            "model": model and (shipped_name(model) or model),
            "workspace": str(self._workspace.folder),
            "abbreviations": self._abbreviations,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Utter.__init__(self, **state)

    def transcribe(
        self,
        text: str,
        *,
        alphabet: str = "arpabet",
        markup: str = "auto",
        read_code: bool = False,
        prosody: str = "learned",
    ) -> Transcription:
        """Running text as spoken words, with their phonemes and their offsets into `text`.

        `markup` is "auto", "none", "markdown" or "ssml". Blocks of code are announced and skipped,
        unless you `read_code`. Stress and pauses are "learned", or by the rules of the "paper".
        """
        from utter.reading.transcriber import transcribe

        options = alphabet, self._abbreviations, markup, read_code, prosody
        return transcribe(as_text(text), self._pronouncer(), *options)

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
        words, alphabet = list(map(as_text, words)), check_alphabet(alphabet)
        pos = pos_of(pos)
        found = self._pronouncer().predict(words, [pos] * len(words), nbest, rules_only, jobs)
        for pronunciations in found if alphabet != "arpabet" else ():
            for pronunciation in pronunciations:
                pronunciation.phonemes = convert(pronunciation.phonemes, alphabet)
        return found

    def score(self, word: str, phones: str, *, pos: str | None = None) -> float:
        """The probability that the rules give to saying `word` so. No list is consulted."""
        from utter.execution.likelihood import score_entries

        pronouncer = self._pronouncer()
        entry = Entry(
            headword(as_text(word)), pronouncer.parse_phones(as_text(phones)), pos_of(pos)
        )
        return math.exp(score_entries(pronouncer.model, [entry])[0].log_probability)

    def speak(self, text: str, **options: Any) -> "Speech":
        """The sound of `text`, with the times of its words and phones.

        Options: `voice` (a name, or the path of a table or an .onnx file), `rate`, `pitch` in Hz,
        `pitch_range`, `volume`, `sample_rate`, `processes`; `phonemes=True` takes the text as
        phones in `alphabet`; `markup`, `read_code` and `prosody` are as in `transcribe`. A natural
        voice has no pitch or processes. It has `speaker`, `seed` for another take, and
        `download=True` to fetch it by name. With no `voice` it is "diphone", or "formant" if there
        are `processes`.
        """
        from utter.speech import speak

        return speak(
            as_text(text), self._pronouncer(), abbreviations=self._abbreviations, **options
        )

    def stream(self, text: str | Iterable[str], **options: Any) -> "Iterator[Speech]":
        """As `speak`, a breath group at a time. The text may come in pieces, as from a file.

        A natural voice gives a sentence at a time. With `read_first=True` all the text is read
        before any is spoken, so that a fault in it is raised before the first piece.
        """
        from utter.speech import stream

        return stream(text, self._pronouncer(), abbreviations=self._abbreviations, **options)

    def export(self, output: str | os.PathLike[str], **options: Any) -> str:
        """Freeze the rules and corrections as `utter export` does. Gives what the budget bought.

        Options: `format`, `budget` (bytes, or "64k"), the file `vocabulary`, `alphabet`, `jobs`;
        and `speech=True` for C that speaks, with `voice` and `sample_rate`.
        """
        from utter.speech.chip.exporting import export

        return export(self._pronouncer(), output, **options)
