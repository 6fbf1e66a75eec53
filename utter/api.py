"""The class that joins the stages."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from utter.core.arguments import as_pieces, as_text
from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Pronunciation, Transcription
from utter.execution.corrections import Correction
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import check_alphabet, convert
from utter.lexicon.parts_of_speech import parse_pos
from utter.workspace.folder import Workspace, shipped_name

if TYPE_CHECKING:
    from utter.speech import Speech
    from utter.teaching.accent_lesson import AccentLesson
    from utter.teaching.generations import Report
    from utter.teaching.lesson import Lesson

__all__ = ["ListedGeneration", "Utter"]


class ListedGeneration(NamedTuple):
    number: int
    current: bool
    corrections: int  # that it was learned from
    created: str


class Utter:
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
        pos = _pos_of(pos)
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
            headword(as_text(word)), pronouncer.parse_phones(as_text(phones)), _pos_of(pos)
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

        return export(self._workspace, output, **options)

    def correct(
        self,
        word: str,
        phones: str | Iterable[str] | None = None,
        *,
        pos: str | None = None,
        sounds_like: str | None = None,
        pin: bool | None = None,
        alphabet: str | None = None,
        case: str | None = None,
        context: str | None = None,
        dry_run: bool = False,
    ) -> Correction:
        """Store how a word or phrase is said. It holds at once, everywhere, for its forms too.

        Give `phones` in any alphabet, or words that it `sounds_like`. With `pos` it holds for that
        part of speech alone, and with `context` for that sentence and others like it. `case` is
        "exact" for this spelling alone, or "any"; by default any, but for a word such as LED whose
        phones spell its capitals. `pin` puts it on the PEL, which no rule learns from, or takes it
        off. A `dry_run` gives the correction, and stores nothing.
        """
        from utter.teaching import scopes

        pronouncer, word = self._pronouncer(), as_text(word)
        if sounds_like is not None and phones is None:
            from utter.teaching import respellings

            said = respellings.sounds_like(pronouncer, as_text(sounds_like))
        elif phones is not None and sounds_like is None:
            spaced = not isinstance(phones, str) and isinstance(phones, Iterable)
            text = " ".join(map(as_text, phones)) if spaced else as_text(phones)
            said = pronouncer.parse_phones(text, alphabet)
        else:
            raise InputError("give either phones or words that it sounds like")
        correction = scopes.checked_correction(
            self._workspace, word, said, _pos_of(pos), pin, _text_of(case), _text_of(context)
        )
        if not dry_run:
            scopes.store(self._workspace, word, correction)
        return correction

    def correct_from(
        self,
        path: str | os.PathLike[str],
        *,
        dry_run: bool = False,
        pin: bool | None = None,
        min_count: int | None = None,
        encoding: str | None = None,
        alphabet: str | None = None,
        columns: str | None = None,
        sheet: str | None = None,
        tiers: str | Iterable[str] = (),
        skip_bad: bool = False,
        jobs: int = 1,
    ) -> list[Correction]:
        """Store what a dictionary, sentences or TextGrids say differently, as `correct -f` does."""
        from utter.lexicon.read_options import ReadOptions
        from utter.teaching.correction_files import Import

        pairs = [tiers] if isinstance(tiers, str) else list(tiers)
        options = ReadOptions(encoding, alphabet, columns, sheet, pairs, skip_bad)
        found = Import(self._workspace, path, options, pin, min_count, jobs)
        if not dry_run:
            found.store()
        return list(found)

    def pin(
        self,
        word: str,
        pinned: bool = True,
        *,
        pos: str | None = None,
        case: str | None = None,
        context: str | None = None,
    ) -> list[Correction]:
        """Put a word on the PEL as it is now said, each sense apart; or take it off."""
        from utter.teaching.scopes import set_pin

        scope = _pos_of(pos), _text_of(case), _text_of(context)
        return set_pin(self._workspace, as_text(word), pinned, *scope)

    def remove_correction(
        self,
        word: str | Correction,
        *,
        pos: str | None = None,
        case: str | None = None,
        context: str | None = None,
    ) -> list[Correction]:
        """Remove a word's corrections, or those for one `pos`, `case` or `context`; give them.

        Given one of `corrections()`, it removes that alone.
        """
        if isinstance(word, Correction):
            gone = [each for each in self._workspace.stored(word.word) if each.scope == word.scope]
            self._workspace.change(delete=gone)
            return gone
        return self._workspace.remove(
            as_text(word), _pos_of(pos), _text_of(case), _text_of(context)
        )

    def restress(self, word: str, phones: Iterable[str], syllable: int) -> tuple[str, ...]:
        """The word's phones with the main stress on a syllable, from 1. Nothing is stored."""
        from utter.teaching.phone_edits import move_stress

        pronouncer = self._pronouncer()
        said = pronouncer.parse_phones(phones if isinstance(phones, str) else " ".join(phones))
        return move_stress(pronouncer.model, headword(as_text(word)), said, None, syllable)

    def export_corrections(self, format: str = "tsv") -> str:
        """What `utter exceptions export` writes, and `correct_from` reads back."""
        from utter.teaching.correction_files import export_lines

        return "".join(f"{line}\n" for line in export_lines(self._workspace, format))

    def corrections(self) -> list[Correction]:
        """The corrections and the PEL, in order of word."""
        return list(self._pronouncer().lists.all_corrections())

    def teach(
        self,
        text: str | Iterable[str],
        *,
        suggest: bool = False,
        step: bool = False,
        at: int | None = None,
        markup: str = "auto",
    ) -> "Lesson":
        """The oracle's dialogue about the words of `text`, from where it last stopped.

        `suggest` asks only about unknown words, the frequent and uncertain first. `step` asks
        after every application of a rule. `at` asks only about the word at that offset.
        """
        if at is not None:
            from utter.teaching.lesson_words import lesson_at

            whole = "".join(as_pieces(text))
            return lesson_at(whole, at, self._workspace, self._abbreviations, step)
        from utter.teaching.lesson_words import lesson_on

        return lesson_on(
            as_pieces(text), self._workspace, self._abbreviations, suggest, step, markup
        )

    def teach_accent(
        self, path: str | os.PathLike[str], text: str | Iterable[str] | None = None
    ) -> "AccentLesson":
        """The oracle's dialogue about the accent in the model file `path`, which may be new.

        It asks first for the words that settle most: those of `text`, or else common ones.
        """
        from utter.teaching.lesson_words import accent_lesson_on

        chunks = None if text is None else as_pieces(text)
        return accent_lesson_on(chunks, self._pronouncer(), path, self._abbreviations)

    def learn_accent(
        self,
        words: str | os.PathLike[str] | Mapping[str, str] | Iterable[Entry],
        path: str | os.PathLike[str],
        *,
        seed: int = 0,
        jobs: int = 1,
    ) -> list[str]:
        """Learn how `words` differ from this model, save that at `path`, and give its rules.

        `words` is a file, a mapping of words to phones split by spaces, or entries.
        """
        from utter.teaching.accents import save_accent

        return save_accent(self._pronouncer(), words, path, seed, jobs)

    def learn(
        self,
        text: str | Iterable[str] = "",
        *,
        preset: str | None = None,
        jobs: int = 1,
        force: bool = False,
        progress: Progress = silent,
        attributes: Iterable[str] = (),
    ) -> "Report":
        """Learn the workspace's next generation of rules, verify it and switch to it.

        The report has the unknown words of `text` that moved. A `model` that this object was given
        becomes the workspace's base, and the object follows the workspace from then on. Rules
        that are clearly worse on unseen words are refused, unless you `force` them. `progress` is
        called with a stage's name, its steps done and its steps in all. The rules may also test
        the `attributes`, which the report's `clashes` suggest.
        """
        from utter.teaching import generations
        from utter.teaching.lesson_words import words_for_rules

        words = words_for_rules(as_pieces(text), self._pronouncer(), self._abbreviations)
        candidate = generations.prepare(
            self._workspace,
            words,
            preset,
            jobs=jobs,
            progress=progress,
            force=force,
            attributes=attributes,
        )
        return generations.adopt(self._workspace, candidate)

    def generations(self) -> list[ListedGeneration]:
        """The generations that `use_generation` can switch to, from 0."""
        store = self._workspace.store
        current = store.snapshot().generation
        return [ListedGeneration(0, current is None, 0, "")] + [
            ListedGeneration(each.number, each == current, each.corrections, each.created)
            for each in store.generations()
        ]

    def use_generation(self, number: int) -> None:
        """Switch the workspace to another generation; 0 is the base model. Corrections stay."""
        from utter.teaching import generations

        generations.use(self._workspace, number)

    def _pronouncer(self) -> Pronouncer:
        return self._workspace.pronouncer()


def _pos_of(pos: str | None) -> str | None:
    return None if pos is None else parse_pos(as_text(pos))


def _text_of(text: str | None) -> str | None:
    return None if text is None else as_text(text)
