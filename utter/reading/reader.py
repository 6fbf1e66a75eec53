"""Takes batches of sentences through normalising, parsing, pronouncing and phrasing."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from utter.core.errors import InputError, unknown
from utter.core.kernels import may_run_uncompiled
from utter.core.records import Answer, Word
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import check_alphabet, convert, convert_unstressed
from utter.reading.answers import BadOverride, syllables
from utter.reading.cache import cache_for
from utter.reading.spoken_forms import choose_senses
from utter.text.documents.links import is_override
from utter.text.plain_forms import fold, unfold
from utter.text.prosody.breath_groups import delimit
from utter.text.prosody.parser import parse
from utter.text.prosody.prominence import shipped_phraser
from utter.text.prosody.weak_forms import STRONG_PHONES, WEAK, WEAK_PHONES, weaken
from utter.text.recognisers.own_words import compile_abbreviations
from utter.text.sentences import split_sentences
from utter.text.table import FULL_STOP, TONES, table_of
from utter.text.tokens import Form, NormalisedSentence, Skipped, Token, followed_by
from utter.text.traits import POS_NAMES

if TYPE_CHECKING:
    from utter.reading.marked import Cue, Marked
    from utter.text.documents.passages import ProsodySettings, VoiceRequest


PROSODIES = ("learned", "paper")

_MAX_QUOTED = 40  # characters of skipped text in a warning
# What the uncompiled kernels take for a batch and for a word, before pronouncing or after.
_BATCH_SECONDS, _WORD_SECONDS = 3e-4, 2.5e-5
_OVERRIDE = re.compile(r"\[([^\[\]\n]{1,100}+)\]\(/([^/\n]{0,400}+)/\)")
_ROW, _WORD = attrgetter("row"), attrgetter("word")


class Batch:
    """Normalised sentences that are parsed, pronounced and phrased together, for speed.

    `forms`, `pos`, `answers` and `table` have an item for each word of all the `sentences`. The
    words of sentence n are those from `bounds[n]` up to `bounds[n + 1]`.
    """

    def __init__(self, sentences: list[NormalisedSentence]) -> None:
        self.sentences = sentences
        self._collect_forms()
        self.table = table_of(map(_ROW, self.forms))
        pauses = self.table["pause"]
        for stop in filter(None, self.bounds):
            pauses[stop - 1] = FULL_STOP
        self.pos: list[str | None] = []
        self.answers: list[Answer] = []

    def _collect_forms(self) -> None:
        by_sentence = [normalised.forms for normalised in self.sentences]
        self.forms = (
            by_sentence[0] if len(by_sentence) == 1 else list(chain.from_iterable(by_sentence))
        )
        self.bounds = [0, *accumulate(map(len, by_sentence))]

    def parse(self) -> None:
        parse(self.table)
        self.pos = [POS_NAMES[number] for number in self.table["pos"].tobytes()]

    def spellings(self) -> Iterator[str]:
        return map(_WORD, self.forms)

    def rows(self, sentence: int) -> np.ndarray:
        return self.table[self.bounds[sentence] : self.bounds[sentence + 1]]

    def locate(self, index: int) -> tuple[int, int]:
        """The number of a word's sentence, and the word's index in that sentence."""
        sentence = bisect_right(self.bounds, index) - 1
        return sentence, index - self.bounds[sentence]

    def replace(self, index: int, form: Form) -> None:
        """Replace a word by a form that has the same row of the word table."""
        sentence, in_sentence = self.locate(index)
        self.forms[index] = self.sentences[sentence].forms[in_sentence] = form

    def leave_out(self, flawed: list[int]) -> None:
        """Record what is not spoken of the words at the indices `flawed`.

        A word with no phones at all is removed, and the word before it takes its punctuation.
        """
        silent = []
        for index in reversed(flawed):
            answer, (sentence, in_sentence) = self.answers[index], self.locate(index)
            normalised = self.sentences[sentence]
            if answer.skipped.strip("'-") or not answer.phones:
                cause = f"the model knows no {answer.skipped!r}" if answer.skipped else "no sound"
                normalised.skipped.append(
                    Skipped(
                        normalised.starts[in_sentence],
                        normalised.ends[in_sentence],
                        cause,
                        not answer.phones,
                    )
                )
            if answer.phones:
                continue
            if in_sentence:
                self._move_punctuation_back(normalised, in_sentence, index)
            normalised.remove(in_sentence)
            del self.answers[index], self.pos[index]
            silent.append(index)
        if silent:
            self.table = np.delete(self.table, silent)
            self._collect_forms()

    def _move_punctuation_back(
        self, normalised: NormalisedSentence, in_sentence: int, index: int
    ) -> None:
        last, removed = normalised.forms[in_sentence - 1 : in_sentence + 1]
        marks = last.punctuation + removed.punctuation
        normalised.forms[in_sentence - 1] = last = followed_by(
            last, marks, max(last.pause, removed.pause)
        )
        rows = self.table[index - 1 : index + 1]
        rows["flags"][0] = table_of([last.row])["flags"][0]
        rows["pause"][0] = rows["pause"].max()

    def words(self, offsets: list[int]) -> list[Word]:
        """The finished words, with weak forms applied. `offsets` are where the sentences start."""
        table, answers = self.table, self.answers
        phrasing = table["stress"].tobytes(), table["pause"].tobytes(), table["tone"].tobytes()
        starts, ends = [], []
        for normalised, offset in zip(self.sentences, offsets, strict=True):
            starts += [offset + at for at in normalised.starts] if offset else normalised.starts
            ends += [offset + at for at in normalised.ends] if offset else normalised.ends
        columns = zip(self.forms, starts, ends, answers, self.pos, *phrasing, strict=True)
        words = [
            Word(
                form.word,
                start,
                end,
                [*answer.phones],
                answer.source,
                answer.confidence,
                pos,
                stress,
                pause,
                TONES[tone],
                form.punctuation,
            )
            for form, start, end, answer, pos, stress, pause, tone in columns
        ]
        strengths = table["strength"].tobytes()
        for index in table["strength"].nonzero()[0].tolist():
            if (word := words[index]).source != "function":
                continue
            if strengths[index] == WEAK:
                before_vowel = answers[index + 1].phones[0][0] in "AEIOU"
                word.phonemes[:] = WEAK_PHONES[word.word][before_vowel]
            elif word.word in STRONG_PHONES:
                word.phonemes[:] = STRONG_PHONES[word.word]
        return words


@dataclass(slots=True, eq=False)
class Sentence:
    """One sentence with its `text`, `words` and `warnings`.

    Its `offset`, and the offsets in its words, count from the start of the input.

    `ends` is the largest unit that a sentence with words ends: "sentence", "paragraph", "scene",
    "heading" or "chapter". Only what follows can tell, so unless the text is read ahead, it is
    final once the next sentence with words has been given.
    """

    offset: int
    text: str
    words: list[Word]
    _batch: Batch
    _number: int
    _tokens: list[Token] | None = None
    warnings: Sequence[str] = ()
    cues: "Sequence[Cue]" = ()  # SSML's breaks and marks
    prosody: "Sequence[ProsodySettings | None]" = ()  # for each word, if SSML gives any
    place: str = ""  # the name of its file, as it goes before a warning
    voices: "Sequence[VoiceRequest | None]" = ()  # for each word, if any is inside a <voice>
    languages: Sequence[str | None] = ()  # for each word, if any is inside an xml:lang
    ends: str = "sentence"
    _marked: "Marked | None" = None

    @property
    def written(self) -> str:
        """The sentence in the text's own spelling, on one line and without markup."""
        text = self._marked.written() if self._marked else self.text
        if "](/" in text:
            text = _OVERRIDE.sub(lambda link: link[int(is_override(link[1], link[2]))], text)
        return " ".join(text.split())

    @property
    def unspoken(self) -> list[tuple[int, int]]:
        """The start and end of each word that is skipped, as one in another script is."""
        spans: list[tuple[int, int]] = []
        skipped = self._batch.sentences[self._number].skipped if self.warnings else ()
        for start, end, _, whole in sorted(skipped):
            # Many scripts write vowels as marks, which a pattern's \w does not match.
            kinds = "".join(unicodedata.category(each)[0] for each in self.text[start:end])
            first, words = self.offset + start, re.finditer("L[LM]*+", kinds if whole else "")
            spans += ((first + word.start(), first + word.end()) for word in words)
        return spans

    def _without_markup(self, start: int, end: int) -> tuple[str, int, int]:
        """The sentence's text without markup, and where a token's span lies in that."""
        if not (marked := self._marked):
            return self.text, start, end
        return marked.written(), marked.in_written(start), marked.in_written(end - 1) + 1

    def shift(self, characters: int) -> None:
        """Count the offsets from so many characters earlier."""
        self.offset += characters
        for word in self.words:
            word.start += characters
            word.end += characters
        self.cues = [cue._replace(offset=cue.offset + characters) for cue in self.cues]

    @property
    def tokens(self) -> list[Token]:
        """The words with their classes and their parse, made on first use."""
        if self._tokens is None:
            self._tokens = self._batch.sentences[self._number].tokens(
                self._batch.rows(self._number)
            )
        return self._tokens


class WrittenSentence(NamedTuple):
    """A sentence that is waiting to be read, and where it stands in its document."""

    text: str  # without markup
    marked: "Marked | None" = None
    offset: int = 0
    line: int = 1
    place: str = ""  # what goes before "line 3: ..." in an error

    @property
    def source(self) -> str:
        return self.marked.source if self.marked else self.text

    def line_at(self, position: int) -> int:
        """The number of the line that has this position of the source."""
        return self.line + line_breaks(self.source[:position])


def check_prosody(prosody: str) -> str:
    if (name := str(prosody).lower()) not in PROSODIES:
        raise unknown("prosody", str(prosody), PROSODIES)
    return name


class TextReader:
    """Reads batches of sentences, which may come from different texts."""

    def __init__(
        self,
        pronouncer: Pronouncer,
        abbreviations: Mapping[str, str] | None,
        alphabet: str,
        prosody: str,
    ) -> None:
        self.alphabet = alphabet if alphabet == "arpabet" else check_alphabet(alphabet)
        # The text is read in base phones, and then put into any accent.
        self.accent, self.origin = pronouncer.accent, pronouncer.origin
        self.pronouncer = plain = pronouncer.plain
        self.cache = cache = cache_for(plain)
        self.abbreviations = (
            compile_abbreviations(abbreviations, plain.english) if abbreviations else None
        )
        self.normaliser = cache.normalisers[self.abbreviations]
        self.matcher = cache.matcher
        is_learned = prosody == "learned" or check_prosody(prosody) == "learned"
        self.phraser = shipped_phraser() if is_learned and plain.english else None

    def split(self, chunks: Iterable[str]) -> Iterator[str]:
        """Cut the input into sentences, but never inside an abbreviation or a corrected phrase."""
        sentences = split_sentences(
            chunks, self.abbreviations.with_period if self.abbreviations else ()
        )
        whole = self.matcher.finder.whole_sentences(sentences) if self.matcher else sentences
        return map(itemgetter(1), whole)

    def is_corrected(self, text: str, start: int, end: int) -> bool:
        """Whether a correction of the user's covers any of a span of a sentence."""
        word = fold(text[start:end])[0].lower()
        if any(each in self.cache.vocabulary.taught for each in (word, word.removesuffix("'s"))):
            return True
        if not self.matcher:
            return False
        folded, origins = fold(text)
        spans = (
            unfold(origins, mention.start, mention.end) if origins else mention[:2]
            for mention in self.matcher.finder.find(folded)
        )
        return any(first < end and start < last for first, last in spans)

    def read(self, written: Sequence[WrittenSentence]) -> list[Sentence]:
        """Read sentences as one batch. Each is read as it would be alone."""
        texts = [each.text for each in written]
        marks = {number: each.marked for number, each in enumerate(written) if each.marked}
        normalised_sentences = self._normalise(texts)
        for number, marked in marks.items():
            marked.insert_readings(normalised_sentences[number], self.pronouncer, self.normaliser)
        batch = Batch(normalised_sentences)
        seconds = _BATCH_SECONDS + len(batch.forms) * _WORD_SECONDS
        with may_run_uncompiled(seconds):
            batch.parse()
        self._pronounce(batch, written)
        cues, settings, languages = {}, {}, {}
        for number, marked in marks.items():
            cues[number] = marked.cues(normalised_sentences[number], batch.rows(number))
            settings[number] = marked.settings(normalised_sentences[number])
            languages[number] = settings[number].languages
        if self.origin or any(languages.values()):
            self._apply_origins(batch, texts, languages)
        with may_run_uncompiled(seconds):
            self._phrase(batch)
            for number, marked in marks.items():
                marked.apply_emphasis(normalised_sentences[number], batch.rows(number))
                marked.to_source(normalised_sentences[number])
            weaken(batch.table)
        sentences = self._make_sentences(batch, written)
        for number, marked in marks.items():
            sentence = sentences[number]
            sentence._marked, sentence.cues = marked, cues[number]
            sentence.prosody, sentence.voices, sentence.languages = settings[number]
        return sentences

    def _normalise(self, texts: list[str]) -> list[NormalisedSentence]:
        if self.matcher:
            return [self.matcher.normalise(text, self.normaliser) for text in texts]
        normalised_sentences = list(map(self.normaliser.normalise, texts))
        if self.pronouncer.english:
            for normalised, text in zip(normalised_sentences, texts, strict=True):
                choose_senses(normalised, text, self.cache.vocabulary)
        return normalised_sentences

    def _pronounce(self, batch: Batch, written: Sequence[WrittenSentence]) -> None:
        if self.matcher:
            for place in [index for index, form in enumerate(batch.forms) if form.mention]:
                batch.replace(
                    place, self.matcher.with_correction(batch.forms[place], batch.pos[place])
                )
        try:
            batch.answers, flawed = self.cache.answers.pronounce_all(batch.forms, batch.pos)
        except BadOverride as error:
            number, index = batch.locate(error.place)
            sentence, start = written[number], batch.sentences[number].starts[index]
            start = sentence.marked.in_source(start) if sentence.marked else start
            raise InputError(f"{sentence.place}line {sentence.line_at(start)}: {error}") from None
        if flawed:
            batch.leave_out(flawed)

    def _apply_origins(
        self, batch: Batch, texts: list[str], languages: Mapping[int, Sequence[str | None]]
    ) -> None:
        from utter.reading.origins import with_origins

        for number, normalised in enumerate(batch.sentences) if self.pronouncer.english else ():
            words = slice(batch.bounds[number], batch.bounds[number + 1])
            batch.answers[words] = with_origins(
                self.pronouncer,
                texts[number],
                normalised,
                batch.answers[words],
                languages.get(number, ()),
                self.origin,
            )

    def _phrase(self, batch: Batch) -> None:
        if self.phraser:
            self.phraser.phrase(batch.table, batch.spellings())
        else:
            delimit(
                batch.table,
                np.array([syllables(answer.phones) for answer in batch.answers], np.int64),
            )

    def _make_sentences(self, batch: Batch, written: Sequence[WrittenSentence]) -> list[Sentence]:
        words, bounds = batch.words([each.offset for each in written]), batch.bounds
        sentences = []
        if self.accent:
            self.accent.respell(words, self.alphabet)
        if self.alphabet != "arpabet" and self.pronouncer.english:
            _to_alphabet(words, self.alphabet, self.accent is not None)
        for number, each in enumerate(written):
            sentence_words = words[bounds[number] : bounds[number + 1]]
            sentence = Sentence(each.offset, each.source, sentence_words, batch, number)
            sentences.append(sentence)
            if skipped := batch.sentences[number].skipped:
                sentence.warnings = [_warning(each, span) for span in sorted(skipped)]
        return sentences


def _to_alphabet(words: list[Word], alphabet: str, has_accent: bool) -> None:
    for word in words:
        weak = word.word if not word.stress and word.pos == "function" else None
        symbols = _converted(alphabet, weak, *word.phonemes)
        if has_accent and alphabet == "piper":
            from utter.execution.accent_symbols import with_own_vowels

            symbols = with_own_vowels(symbols, word.phonemes)
        word.phonemes[:] = symbols


@lru_cache(1 << 15)
def _converted(alphabet: str, unstressed: str | None, *phones: str) -> list[str]:
    """`unstressed` is the word, if it is a function word that its sentence does not stress."""
    if unstressed is None:
        return convert(phones, alphabet)
    return convert_unstressed(unstressed, phones, alphabet)


def line_breaks(text: str) -> int:
    return text.count("\n") or text.count("\r")


def _warning(sentence: WrittenSentence, skipped: Skipped) -> str:
    start, end, reason, whole = skipped
    text, offset = sentence.source, sentence.offset
    shown = repr(text[start : min(end, start + _MAX_QUOTED)])
    if end - start > _MAX_QUOTED:
        shown += "..."
    return (
        f"line {sentence.line_at(start)}: skipped {'' if whole else 'part of '}{shown}"
        f" (characters {start + offset}-{end + offset}): {reason}"
    )
