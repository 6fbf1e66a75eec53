"""`Utter`, the class through which programs, the commands and the server use the toolkit.

Most methods import their stage late, so that a program waits only for the stages that it uses.
"""

import logging
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any

from utter.core.arguments import as_text
from utter.core.documents import Documents, Text
from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones, Pronunciation, Transcription
from utter.execution.corrections import BEGINNING, ENDING, Correction
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import check_alphabet, convert
from utter.lexicon.parts_of_speech import parse_pos
from utter.teaching.workspaces import LexiconPaths, open_workspace
from utter.workspace.folder import Workspace, shipped_name
from utter.workspace.spellings import checked_affix, checked_spelling

if TYPE_CHECKING:
    from utter.execution.names import OriginChoice
    from utter.reading.books import Book
    from utter.reading.parse_table import ParsedWord
    from utter.reading.reader import Sentence
    from utter.speech import Speech
    from utter.speech.audiobook import Audiobook
    from utter.speech.speaker import SpeechPipeline
    from utter.teaching import (
        AccentLesson,
        Change,
        Coverage,
        ImportedCorrections,
        Lesson,
        Plan,
        Proof,
        Report,
    )
    from utter.teaching.generations import ListedGeneration

_log = logging.getLogger(__name__)


class Utter:
    """Text to phonemes and speech. Threads can share one, and it can be forked and pickled.

    `model` is "forest", "tree", "paper", "british" or the path of a model file; by default the
    workspace's current generation, else "forest". `workspace` holds the corrections; by default
    UTTER_WORKSPACE, else the user's data folder. `abbreviations` maps your own abbreviations to
    the words that they stand for. With `name_emoji` every emoji is said by its name, and not only
    one that stands for a word.

    `lexicon` is a file of corrections, or several, of which a later one overrules an earlier. They
    are read ahead of the workspace, and again whenever they change. Corrections are then written to
    the last file, which is created if need be, and not to the workspace.
    """

    def __init__(
        self,
        model: str | os.PathLike[str] | None = None,
        workspace: str | os.PathLike[str] | None = None,
        *,
        abbreviations: Mapping[str, str] | None = None,
        lexicon: LexiconPaths = None,
        name_emoji: bool = False,
    ) -> None:
        self._workspace = open_workspace(workspace, model, lexicon)
        if name_emoji:
            from utter.reading.spoken_forms import with_emoji_names

            abbreviations = with_emoji_names(abbreviations)
        self._abbreviations = dict(abbreviations) if abbreviations else None
        lexicons = self._workspace.lexicons
        if not lexicons or lexicons[-1].path.exists():  # a new lexicon may be about to be written
            self._pronouncer()  # so that an unusable workspace is reported here

    def __getstate__(self) -> dict[str, Any]:
        """A worker may have another working folder and environment, or lack the model's file."""
        model = self._workspace.model
        return {
            "model": model and (shipped_name(model) or model),
            "workspace": str(self._workspace.folder),
            "abbreviations": self._abbreviations,
            "lexicon": self.lexicons,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Utter.__init__(self, **state)

    @property
    def lexicons(self) -> list[str]:
        """The paths of the lexicons that are read. Corrections are written to the last."""
        return [str(lexicon.path) for lexicon in self._workspace.lexicons]

    def transcribe(
        self,
        text: str | Documents,
        *,
        alphabet: str = "arpabet",
        markup: str = "auto",
        read_code: bool = False,
        prosody: str = "learned",
        origin: str | None = None,
    ) -> Transcription:
        """Running text as spoken words, with their phonemes and their offsets into `text`.

        `markup` is "auto", "none", "markdown" or "ssml". Blocks of code are announced and skipped,
        unless you `read_code`. Stress and pauses are "learned", or by the rules of the "paper".
        With one of the `origins`, the names that no list has are said as that language spells them.
        """
        from utter.reading.transcriber import transcribe

        return transcribe(
            text,
            self._pronouncer().with_origin(_text_of(origin)),
            alphabet=alphabet,
            abbreviations=self._abbreviations,
            markup=markup,
            read_code=read_code,
            prosody=prosody,
        )

    def transcribe_all(
        self,
        texts: Iterable[str | Documents],
        *,
        alphabet: str = "arpabet",
        markup: str = "auto",
        read_code: bool = False,
        prosody: str = "learned",
        origin: str | None = None,
    ) -> list[Transcription]:
        """What `transcribe` gives for each text. It is faster, as the texts are read in batches."""
        from utter.reading.transcriber import transcribe_all

        if isinstance(texts, str | bytes | Documents) or not isinstance(texts, Iterable):
            raise InputError("transcribe_all takes a list of texts; use transcribe for one")
        if isinstance(texts, Mapping) or hasattr(texts, "columns"):  # these would give their keys
            raise InputError("transcribe_all takes a list of texts; give one column, or the values")
        return transcribe_all(
            texts,
            self._pronouncer().with_origin(_text_of(origin)),
            alphabet=alphabet,
            abbreviations=self._abbreviations,
            markup=markup,
            read_code=read_code,
            prosody=prosody,
        )

    def sentences(
        self,
        text: Text,
        *,
        alphabet: str = "arpabet",
        markup: str = "auto",
        read_code: bool = False,
        prosody: str = "learned",
        read_ahead: bool = False,
        origin: str | None = None,
    ) -> "Iterator[Sentence]":
        """As `transcribe`, a sentence at a time. The text may come in chunks, as from a file.

        Each sentence is given as soon as its end has been read. It is faster to `read_ahead`, if
        nobody waits for each one. Together the sentences hold all the text, so some have no words.
        """
        from utter.reading.transcriber import BATCH_CHARACTERS, analyse

        return analyse(
            text,
            self._pronouncer().with_origin(_text_of(origin)),
            self._abbreviations,
            alphabet=alphabet,
            markup=markup,
            read_code=read_code,
            prosody=prosody,
            ahead=BATCH_CHARACTERS if read_ahead else 0,
        )

    def parse(
        self,
        text: Text,
        *,
        markup: str = "auto",
        read_code: bool = False,
        prosody: str = "learned",
        why: bool = False,
    ) -> "Iterator[list[ParsedWord]]":
        """For each sentence, its words with their classes, breath groups, intonation and stress.

        With `why`, each word has the reasons of the learned trees.
        """
        from utter.reading.parse_table import parse_tables

        if why and (prosody.lower() == "paper" or not self._pronouncer().english):
            raise InputError(
                "--why explains the learned trees, which only an English model uses, and not "
                "under the paper's prosody"
            )
        sentences = self.sentences(text, markup=markup, read_code=read_code, prosody=prosody)
        return parse_tables(sentences, why)

    def predict(
        self,
        word: str,
        nbest: int = 1,
        *,
        pos: str | None = None,
        rules_only: bool = False,
        alphabet: str = "arpabet",
        origin: str | None = None,
    ) -> list[Pronunciation]:
        """Up to `nbest` ways to say one word as it is given, likeliest first.

        With one of the `origins`, there is one way: as that language's spelling asks.
        """
        return self.predict_all(
            [word], nbest, pos=pos, rules_only=rules_only, alphabet=alphabet, origin=origin
        )[0]

    def predict_all(
        self,
        words: Iterable[str],
        nbest: int = 1,
        *,
        pos: str | None = None,
        rules_only: bool = False,
        alphabet: str = "arpabet",
        jobs: int = 1,
        builtin_words: bool = True,
        origin: str | None = None,
    ) -> list[list[Pronunciation]]:
        """`predict` for many words at once, on `jobs` cores (-1 is all of them).

        Without `builtin_words`, the shipped modern words and compounds are left out, so that a
        model can be judged by itself.
        """
        if isinstance(words, str):
            raise InputError("predict_all takes a list of words; use predict for one")
        words, alphabet = list(map(as_text, words)), check_alphabet(alphabet)
        pos = _pos_of(pos)
        pronouncer = self._pronouncer()
        if not builtin_words:
            pronouncer = pronouncer.without_builtin_words()
        origin = _text_of(origin)
        found = pronouncer.predict(words, [pos] * len(words), nbest, rules_only, jobs, origin)
        if alphabet != "arpabet":
            for pronunciation in chain.from_iterable(found):
                pronunciation.phonemes = convert(pronunciation.phonemes, alphabet)
        return found

    def origins(self) -> list[str]:
        """The languages whose names can be said as they are spelt. ISO 639-1 codes also work."""
        from utter.origins.catalogue import ORIGINS

        return list(ORIGINS)

    def guess_origins(self, name: str, count: int = 3) -> "list[OriginChoice]":
        """A name's likeliest origins by its letters, each with its phones and probability."""
        return self._pronouncer().origin_choices(as_text(name), count)

    def score(self, word: str, phones: str, *, pos: str | None = None) -> float:
        """The probability that the rules give to saying `word` so. No list is consulted."""
        from utter.execution.likelihood import score_entries

        pronouncer = self._pronouncer()
        entry = Entry(
            headword(as_text(word)), pronouncer.parse_phones(as_text(phones)), _pos_of(pos)
        )
        return math.exp(score_entries(pronouncer.model, [entry])[0].log_probability)

    def explain(
        self,
        word: str,
        *,
        pos: str | None = None,
        context: str | None = None,
        paths: bool = False,
        origin: str | None = None,
    ) -> str:
        """Why a word is said as it is, by itself or in the sentence `context`, as text to read.

        With `paths`, it shows the path through every tree of a forest. With an `origin`, it shows
        how that language's rules say the word.
        """
        from utter.reading.explanation import explain

        asked = as_text(word), _pos_of(pos), _text_of(context), paths, _text_of(origin)
        return "\n".join(explain(self._pronouncer(), *asked))

    def parse_phones(self, phones: str, alphabet: str | None = None) -> Phones:
        """Typed phones in this model's own phone set. Without `alphabet`, it is detected."""
        return self._pronouncer().parse_phones(as_text(phones), alphabet)

    def phone_examples(self, alphabet: str = "arpabet") -> dict[str, str]:
        """The phones that can be typed for this model, each with a word that has it."""
        from utter.teaching.phone_examples import phone_examples

        return phone_examples(self._pronouncer(), alphabet)

    def speaker(self, *, origin: str | None = None, **options: Any) -> "SpeechPipeline":
        """An object whose `speak` and `stream` take text alone, with these options of `speak`.

        The options are checked and the voice is loaded here, once for many texts.
        """
        from utter.speech.speaker import SpeechPipeline

        pronouncer = self._pronouncer().with_origin(_text_of(origin))
        return SpeechPipeline(pronouncer, abbreviations=self._abbreviations, **options)

    def speak(self, text: str | Documents, **options: Any) -> "Speech":
        """The sound of `text`, with the times of its words and phones.

        Options: `voice` (a name, or the path of a table or an .onnx file), `rate`, `pitch` in Hz,
        `pitch_range`, `volume`, `sample_rate`, `processes`; `phonemes=True` takes the text as
        phones in `alphabet`; `markup`, `read_code`, `prosody` and `origin` are as in `transcribe`.
        A natural voice has no pitch or processes. It has `speaker`, `seed` for another take, and
        `download=True` to fetch it by name. With no `voice` it is "diphone", or "formant" if there
        are `processes`. Quoted speech can have a `quote_voice`, and a `cast` maps the names in
        SSML's <voice> to voices.
        """
        return self.speaker(**options).speak(_whole(text))

    def stream(self, text: Text, **options: Any) -> "Iterator[Speech]":
        """As `speak`, a breath group at a time. The text may come in chunks, as from a file.

        A natural voice gives a sentence at a time. With `read_first=True` all the text is read
        before any is spoken, so that a fault in it is raised before the first piece.
        """
        return self.speaker(**options).stream(text)

    def audiobook(
        self,
        book: "Book | str | os.PathLike[str] | Iterable[Book | str | os.PathLike[str]]",
        output: str | os.PathLike[str],
        *,
        chapters: bool = False,
        audio: str | None = None,
        times: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] = (),
        times_by: str | None = None,
        title: str | None = None,
        author: str | None = None,
        cover: str | os.PathLike[str] | bytes | None = None,
        jobs: int = -1,
        progress: Progress = silent,
        **options: Any,
    ) -> "Audiobook":
        """Speak a book, or a document at a path, into a .wav, .flac, .mp3, .opus or .m4b file.

        With `chapters`, `output` is a folder that gets a file for each, in the format `audio`. A
        later call makes only the chapters whose sound would differ. `times` are files of captions
        or times, or just their formats, such as "srt"; captions are by sentence unless `times_by`
        is "word". `title`, `author` and `cover` replace the book's own. The other options are
        those of `speak`.
        """
        from utter.speech.audiobook import write_audiobook

        return write_audiobook(
            self.speaker(**options),
            book,
            output,
            chapters=chapters,
            audio=audio,
            times=times,
            times_by=times_by,
            title=title,
            author=author,
            cover=cover,
            jobs=jobs,
            progress=progress,
        )

    def export(self, output: str | os.PathLike[str], **options: Any) -> str:
        """Freeze the rules and corrections to run without this toolkit, as `utter export` does.

        `output` is a folder for the formats "c" and "arduino". For "python", "json", "blob" and
        "dot" it is a file, or "-" for standard output, and for "js" either. An export never
        overwrites one of its own inputs. Returns a summary of the size and expected accuracy,
        which is empty for "dot".

        Options:

        - `format`: by default the one that the suffix of `output` implies, else "c".
        - `budget`: the most code and tables on the `target`, in bytes or as "64k". The targets are
          "cortex-m0" (the default), "rv32imc" and "avr".
        - `messages`: a file of sentences to say exactly as `transcribe` does, with {} for a number.
        - `vocabulary`: a file of words to get right first. `encoding` is that of both files.
        - `name`: in place of "utter" in the names of files and symbols.
        - `alphabet`: how the export writes phones.
        - `speech=True` adds the formant `voice`, at a `sample_rate` of 16000 or 8000.
        - For "dot": the `tree` ("stress" or a unit's letters), the `depth` in tests (4 by default,
          0 for all) and the node that is the `root` of the picture.
        - `jobs`: the cores to use. `progress(stage, done, total)` is called as the work goes on.
        """
        from utter.exporting import export

        return export(self._workspace, output, self._abbreviations, **options)

    def correct(
        self,
        word: str,
        phones: str | Iterable[str] | None = None,
        *,
        pos: str | None = None,
        sounds_like: str | None = None,
        origin: str | None = None,
        ending: bool = False,
        beginning: bool = False,
        pin: bool | None = None,
        alphabet: str | None = None,
        case: str | None = None,
        context: str | None = None,
        keep: Iterable[str] = (),
        dry_run: bool = False,
    ) -> Correction:
        """Store how a word or phrase is said. It holds at once, everywhere, for its forms too.

        Give `phones` in any alphabet, or words that it `sounds_like`. With `pos` it holds for that
        part of speech alone, and with `context` for that sentence and others like it. `case` is
        "exact" for this spelling alone, or "any". By default it is any, but for a word such as LED
        whose phones spell its capitals, and in a lexicon for a name that is also an ordinary word.
        `pin` pins it, so that no rule learns from it, or unpins it. The words to `keep` are stored
        as they are said now, so that they do not follow it. A `dry_run` gives the correction, and
        stores nothing.

        One of the `origins` can stand in for the phones. With `ending` or `beginning`, the word is
        that part of every word that no list has.
        """
        from utter.teaching import changes

        sound = phones, sounds_like, origin, alphabet
        plan = self._plan(word, *sound, pos, pin, case, context, _affix_of(ending, beginning), keep)
        if not dry_run:
            changes.apply(self._workspace, plan)
            for caution in plan.cautions:
                _log.warning(caution)
        return plan.corrections[-1]

    def preview(
        self,
        word: str | Correction,
        phones: str | Iterable[str] | None = None,
        *,
        pos: str | None = None,
        sounds_like: str | None = None,
        origin: str | None = None,
        ending: bool = False,
        beginning: bool = False,
        pin: bool | None = None,
        alphabet: str | None = None,
        case: str | None = None,
        context: str | None = None,
        keep: Iterable[str] = (),
        remove: bool = False,
        text: Text | None = None,
    ) -> "Plan":
        """What `correct` would do, or with `remove`, `remove_correction`. Nothing is stored.

        The plan has the corrections that would be `added`, `replaced` and `removed`, any
        `cautions`, and the words of the dictionary and of `text` that would have `moved`. Given
        only `pin`, it is the plan of the method `pin`. A removal also takes one of `corrections()`.
        """
        from utter.teaching import scopes
        from utter.teaching.preview import previewed

        workspace, scope = self._to_edit(), (_pos_of(pos), _text_of(case), _text_of(context))
        has_sound = any(sound is not None for sound in (phones, sounds_like, origin))
        if affix := _affix_of(ending, beginning):
            word = checked_affix(as_text(word), affix)
        if remove and has_sound:
            raise InputError("a removal takes no phones")
        if remove:
            named = word if isinstance(word, Correction) else as_text(word)
            plan = scopes.plan_removal(workspace, named, *scope)
        elif pin is not None and not has_sound:
            plan = scopes.plan_pins(workspace, as_text(word), pin, *scope)
        else:
            sound = phones, sounds_like, origin, alphabet
            plan = self._plan(as_text(word), *sound, pos, pin, case, context, affix, keep)
        return previewed(workspace, plan, text, self._abbreviations)

    def apply(self, plan: "Plan", *, force: bool = False) -> "Change | None":
        """Store a plan as one change, and give that; None if nothing was left to change.

        Unless you `force` it, it is refused if one of its corrections has changed meanwhile.
        """
        from utter.teaching import changes

        if not isinstance(plan, changes.Plan):
            raise InputError(f"apply takes what preview gives, not {type(plan).__name__}")
        return changes.apply(self._to_edit(), plan, as_planned=not force)

    def history(self, limit: int | None = None) -> "list[Change]":
        """The changes to the corrections, newest first. Those taken back are marked `undone`."""
        from utter.teaching import changes

        return changes.history(self._workspace, limit)

    def undo(self, number: int | None = None) -> "Change":
        """Take back that change, or else the last one that still stands, and give it.

        It is refused if a later change that still stands touched the same correction.
        """
        from utter.teaching import changes

        return changes.undo(self._workspace, number)

    def redo(self, number: int | None = None) -> "Change":
        """Make an undone change again, by default the newest, as a new change."""
        from utter.teaching import changes

        return changes.redo(self._workspace, number)

    def coverage(self, correction: Correction) -> "Coverage":
        """In words, where a stored correction holds."""
        from utter.teaching.scopes import coverage_of

        return coverage_of(self._workspace, correction)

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
        data: bytes | None = None,
        exact_names: bool = False,
        text: Text | None = None,
        jobs: int = 1,
        progress: Progress = silent,
    ) -> "ImportedCorrections":
        """Store the corrections of a dictionary, sentences or TextGrids, as `correct -f` does.

        The result lists them, and has a `report` and a `plan`, which is previewed on `text`. With
        `data`, those bytes are read and `path` is only their name. With `exact_names`, a name that
        is also an ordinary word gets its exact case. A refused file raises `BadFileError`.
        """
        from utter.lexicon.read_options import ReadOptions
        from utter.teaching.correction_files import ImportedCorrections

        pairs = [tiers] if isinstance(tiers, str) else list(tiers)
        options = ReadOptions(encoding, alphabet, columns, sheet, pairs, skip_bad)
        imported = ImportedCorrections(
            self._to_edit(),
            path,
            options,
            pin,
            min_count,
            jobs,
            progress,
            data=data,
            exact_names=exact_names,
            text=text,
            abbreviations=self._abbreviations,
        )
        if not dry_run:
            imported.store()
        return imported

    def pin(
        self,
        word: str,
        pinned: bool = True,
        *,
        pos: str | None = None,
        case: str | None = None,
        context: str | None = None,
    ) -> list[Correction]:
        """Pin a word as it is now said, each of its senses apart; or unpin it."""
        from utter.teaching import changes, scopes

        scope = _pos_of(pos), _text_of(case), _text_of(context)
        plan = scopes.plan_pins(self._to_edit(), as_text(word), pinned, *scope)
        changes.apply(self._workspace, plan)
        return list(plan.corrections)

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
        from utter.teaching import changes, scopes

        named = word if isinstance(word, Correction) else as_text(word)
        scope = _pos_of(pos), _text_of(case), _text_of(context)
        plan = scopes.plan_removal(self._workspace, named, *scope)
        change = changes.apply(self._workspace, plan)
        for caution in plan.cautions:
            _log.warning(caution)
        return change.removed if change else []

    def restress(self, word: str, phones: Iterable[str], syllable: int) -> tuple[str, ...]:
        """The word's phones with the main stress on a syllable, from 1. Nothing is stored."""
        from utter.teaching.phone_edits import move_stress

        pronouncer = self._pronouncer()
        said = pronouncer.parse_phones(_spaced(phones))
        return move_stress(pronouncer.model, headword(as_text(word)), said, None, syllable)

    def respell(self, phones: str | Iterable[str]) -> str | None:
        """Phones as a respelling such as "KWEE-vuh", or None if the model is not English."""
        from utter.teaching.respellings import respell

        pronouncer, spaced = self._pronouncer(), _spaced(phones)
        return respell(pronouncer, pronouncer.parse_phones(spaced, None)) if spaced else None

    def export_corrections(self, format: str | None = None) -> str:
        """What `utter exceptions export` writes, and `correct_from` reads back.

        By default it is a table of everything. The format "tsv" is that table without the columns
        for capitals, respellings and notes.
        """
        from utter.teaching.correction_files import export_lines

        lines = export_lines(self._workspace, format or "tsv", details=format is None)
        return "".join(f"{line}\n" for line in lines)

    def corrections(self) -> list[Correction]:
        """The corrections, pinned or not, in order of word."""
        return list(self._pronouncer().lookup.all_corrections())

    def teach(
        self,
        text: Text,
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
        from utter.teaching.lesson import lesson_at, lesson_on

        if at is not None:
            return lesson_at(text, at, self._to_edit(), self._abbreviations, step)
        return lesson_on(text, self._to_edit(), self._abbreviations, suggest, step, markup)

    def proof(
        self, text: Text, *, top: int | None = None, markup: str = "auto", read_code: bool = False
    ) -> "Proof":
        """The words of `text` that are worth checking, the most needed first, or the `top` ones.

        Words that are corrected, or that have a row in one of the lexicons, are left out.
        """
        from utter.teaching.proof_reader import proof_of

        return proof_of(text, self._workspace, self._abbreviations, top, markup, read_code)

    def teach_accent(
        self, path: str | os.PathLike[str], text: Text | None = None
    ) -> "AccentLesson":
        """The oracle's dialogue about the accent in the model file `path`, which may be new.

        It asks first for the words that settle most: those of `text`, or else common ones.
        """
        from utter.teaching.accent_lesson import accent_lesson_on

        return accent_lesson_on(text, self._pronouncer(), path, self._abbreviations)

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
        text: Text = "",
        *,
        full: bool = False,
        preset: str | None = None,
        jobs: int = 1,
        force: bool = False,
        progress: Progress = silent,
        attributes: Iterable[str] = (),
        seed: int = 0,
        dry_run: bool = False,
        only_if_needed: bool = False,
        output: str | os.PathLike[str] | None = None,
        trees: int | None = None,
        criterion: str | None = None,
        tests: str | None = None,
        window: int | None = None,
        max_rounds: int | None = None,
        clashes: str | None = None,
    ) -> "Report":
        """Learn the workspace's next generation of rules, verify it and switch to it.

        It keeps the present trees, and learns the origins and the patterns of letters that the
        corrections show. With `full`, an `output` or any setting, it grows all the trees again.

        The report has the unknown words of `text` that moved. A `model` that this object was given
        becomes the workspace's base, and the object follows the workspace from then on. Rules
        that are clearly worse on unseen words are refused, unless you `force` them. `progress` is
        called with a stage's name, its steps done and its steps in all. The rules may also test
        the `attributes`, which the report's `clashes` suggest.

        A `dry_run` stores nothing. `only_if_needed` learns nothing if there is no correction and no
        new setting. `output` is a file for a copy of the generation. The arguments after it are the
        settings of induction that `utter learn` takes, and overrule the preset.
        """
        from utter.teaching.lesson_words import words_for_rules
        from utter.teaching.relearning import relearn

        return relearn(
            self._workspace,
            words_for_rules(text, self._pronouncer(), self._abbreviations),
            preset=preset,
            attributes=attributes,
            induction={
                "trees": trees,
                "criterion": criterion,
                "tests": tests,
                "window": window,
                "max_rounds": max_rounds,
                "clashes": clashes,
            },
            seed=seed,
            jobs=jobs,
            progress=progress,
            force=force,
            dry_run=dry_run,
            only_if_needed=only_if_needed,
            output=output,
            full=full,
        )

    def generations(self) -> "list[ListedGeneration]":
        """The generations that `use_generation` can switch to, from 0."""
        from utter.teaching.generations import Generations

        return Generations(self._workspace).listed()

    def use_generation(self, number: int) -> None:
        """Switch the workspace to another generation; 0 is the base model. Corrections stay."""
        from utter.teaching.generations import Generations

        Generations(self._workspace).use(number)

    def _pronouncer(self) -> Pronouncer:
        return self._workspace.pronouncer()

    def _to_edit(self) -> Workspace:
        """The workspace, for a call that may write its last lexicon and so create it."""
        if self._workspace.lexicons:
            self._workspace.lexicons[-1].may_be_missing = True
        return self._workspace

    def _plan(
        self,
        word: str,
        phones: str | Iterable[str] | None,
        sounds_like: str | None,
        origin: str | None,
        alphabet: str | None,
        pos: str | None,
        pin: bool | None,
        case: str | None,
        context: str | None,
        affix: str | None,
        keep: Iterable[str],
    ) -> "Plan":
        """The plan of a call of `correct`."""
        from utter.teaching import checks, scopes

        workspace = self._to_edit()
        if origin is not None:
            if phones is not None or sounds_like is not None or affix:
                raise InputError("an origin says a whole name, and takes no phones")
            name = checked_spelling(as_text(word))
            origin, said = workspace.pronouncer().parse_origin(name, as_text(origin))
        elif sounds_like is not None and phones is None:
            from utter.teaching import respellings

            sounds_like = " ".join(as_text(sounds_like).split())
            said = respellings.sounds_like(workspace.pronouncer(), sounds_like)
            said = checks.affix_respelt(sounds_like, said) if affix else said
        elif phones is not None and sounds_like is None:
            said = workspace.pronouncer().parse_phones(_spaced(phones), alphabet)
        else:
            raise InputError("give either phones or words that it sounds like, or an origin")
        scope = _pos_of(pos), pin, _text_of(case), _text_of(context)
        correction = checks.checked_correction(
            workspace,
            as_text(word),
            said,
            *scope,
            sounds_like=sounds_like,
            origin=origin,
            affix=affix,
        )
        kept = [keep] if isinstance(keep, str) else list(map(as_text, keep))
        return scopes.with_kept_words(
            workspace, scopes.plan_correction(workspace, correction), kept
        )


def _whole(text: str | Documents) -> str | Documents:
    """A string, or a `Book` or one of its chapters."""
    return text if isinstance(text, Documents) else as_text(text)


def _pos_of(pos: str | None) -> str | None:
    return None if pos is None else parse_pos(as_text(pos))


def _affix_of(ending: bool, beginning: bool) -> str | None:
    if ending and beginning:
        raise InputError("the letters are either an ending or a beginning, not both")
    return ENDING if ending else BEGINNING if beginning else None


def _text_of(text: str | None) -> str | None:
    return None if text is None else as_text(text)


def _spaced(phones: str | Iterable[str]) -> str:
    """Phones that are given as text or as a sequence, as text."""
    if isinstance(phones, str) or not isinstance(phones, Iterable):
        return as_text(phones)
    return " ".join(map(as_text, phones))
