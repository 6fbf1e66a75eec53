"""Take sentences through the stages, a batch at a time."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING

import numpy as np

from utter.core.errors import InputError, unknown
from utter.core.kernels import may_run_uncompiled
from utter.core.records import Answer, Word
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import check_alphabet, convert, convert_unstressed
from utter.reading.answers import BadOverride, syllables
from utter.reading.cache import knowledge_of
from utter.reading.spoken_forms import choose_senses
from utter.text.prosody.breath_groups import delimit
from utter.text.prosody.parser import parse
from utter.text.prosody.prominence import shipped_phraser
from utter.text.prosody.weak_forms import STRONG_PHONES, WEAK, WEAK_PHONES, weaken
from utter.text.recognisers.own_words import compile_abbreviations
from utter.text.sentences import is_one_sentence, split_sentences
from utter.text.table import FULL_STOP, TONES, table_of
from utter.text.tokens import Form, Scan, Skipped, Token, followed_by
from utter.text.traits import POS_NAMES

if TYPE_CHECKING:
    from utter.reading.marked import Cue, Marked
    from utter.text.documents.passages import ProsodySettings


# Sentences that go through the stages together, as one table and a few lists.


_ROW, _WORD = attrgetter("row"), attrgetter("word")


class Batch:
    """`forms`, `pos`, `answers` and `table` have an item for each word of all the `scans`."""

    def __init__(self, scans: list[Scan]) -> None:
        self.scans = scans
        self._gather()
        self.table = table_of(map(_ROW, self.forms))
        pauses = self.table["pause"]
        for stop in filter(None, self.bounds):
            pauses[stop - 1] = FULL_STOP
        self.pos: list[str | None] = []
        self.answers: list[Answer] = []

    def _gather(self) -> None:
        own = [scan.forms for scan in self.scans]
        self.forms = own[0] if len(own) == 1 else list(chain.from_iterable(own))
        self.bounds = [0, *accumulate(map(len, own))]

    def parse(self) -> None:
        parse(self.table)
        self.pos = [POS_NAMES[each] for each in self.table["pos"].tobytes()]

    def spelt(self) -> Iterator[str]:
        return map(_WORD, self.forms)

    def rows(self, sentence: int) -> np.ndarray:
        return self.table[self.bounds[sentence] : self.bounds[sentence + 1]]

    def locate(self, place: int) -> tuple[int, int]:
        """A word's sentence, and its place in that."""
        sentence = bisect_right(self.bounds, place) - 1
        return sentence, place - self.bounds[sentence]

    def replace(self, place: int, form: Form) -> None:
        """The form must have the same row."""
        sentence, at = self.locate(place)
        self.forms[place] = self.scans[sentence].forms[at] = form

    def leave_out(self, flawed: list[int]) -> None:
        """Note what of these words is not spoken. One with no sound gives up its punctuation."""
        silent = []
        for place in reversed(flawed):
            answer, (sentence, at) = self.answers[place], self.locate(place)
            scan = self.scans[sentence]
            if answer.skipped.strip("'-") or not answer.phones:
                cause = f"the model knows no {answer.skipped!r}" if answer.skipped else "no sound"
                scan.skipped.append(
                    Skipped(scan.starts[at], scan.ends[at], cause, not answer.phones)
                )
            if answer.phones:
                continue
            if at:
                self._hand_back(scan, at, place)
            scan.remove(at)
            del self.answers[place], self.pos[place]
            silent.append(place)
        if silent:
            self.table = np.delete(self.table, silent)
            self._gather()

    def _hand_back(self, scan: Scan, at: int, place: int) -> None:
        (last, gone), rows = scan.forms[at - 1 : at + 1], self.table[place - 1 : place + 1]
        marks, pause = last.punctuation + gone.punctuation, max(last.pause, gone.pause)
        scan.forms[at - 1] = last = followed_by(last, marks, pause)
        rows["flags"][0], rows["pause"][0] = table_of([last.row])["flags"][0], rows["pause"].max()

    def words(self, offsets: list[int]) -> list[Word]:
        """What a caller gets. `offsets` are those of the sentences."""
        table, answers = self.table, self.answers
        phrasing = table["stress"].tobytes(), table["pause"].tobytes(), table["tone"].tobytes()
        rest = zip(answers, self.pos, *phrasing, strict=True)
        words = [
            Word(
                form.word,
                start + offset,
                end + offset,
                [*answer.phones],
                answer.source,
                answer.confidence,
                pos,
                stress,
                pause,
                TONES[tone],
                form.punctuation,
            )
            for scan, offset in zip(self.scans, offsets, strict=True)
            for form, start, end, (answer, pos, stress, pause, tone) in zip(
                scan.forms, scan.starts, scan.ends, rest, strict=False
            )
        ]
        strengths = table["strength"].tobytes()
        for at in table["strength"].nonzero()[0].tolist():
            if (word := words[at]).source != "function":
                continue
            if strengths[at] == WEAK:
                word.phonemes[:] = WEAK_PHONES[word.word][answers[at + 1].phones[0][0] in "AEIOU"]
            elif word.word in STRONG_PHONES:
                word.phonemes[:] = STRONG_PHONES[word.word]
        return words


PROSODIES = ("learned", "paper")

_SHOWN = 40  # characters of skipped text in a warning
# Uncompiled, in the kernels before pronouncing or in those after.
_BATCH_SECONDS, _WORD_SECONDS = 3e-4, 2.5e-5


@dataclass(slots=True, eq=False)
class Sentence:
    """One sentence with every layer. Offsets in `words` count from the start of the input."""

    offset: int
    text: str
    words: list[Word]
    _batch: Batch
    _number: int
    _tokens: list[Token] | None = None
    warnings: Sequence[str] = ()
    cues: "Sequence[Cue]" = ()
    prosody: "Sequence[ProsodySettings | None]" = ()  # for each word, if SSML gives any

    @property
    def tokens(self) -> list[Token]:
        if self._tokens is None:
            self._tokens = self._batch.scans[self._number].tokens(self._batch.rows(self._number))
        return self._tokens


def check_prosody(prosody: str) -> str:
    if (name := str(prosody).lower()) not in PROSODIES:
        raise unknown("prosody", str(prosody), PROSODIES)
    return name


class TextReader:
    """Reads one input, and counts its characters and lines."""

    def __init__(
        self,
        pronouncer: Pronouncer,
        abbreviations: Mapping[str, str] | None,
        alphabet: str,
        line: int,
        prosody: str,
    ) -> None:
        self.alphabet = alphabet if alphabet == "arpabet" else check_alphabet(alphabet)
        # The text is read in base phones, and then put into any accent.
        self.accent, self.pronouncer = pronouncer.accent, (plain := pronouncer.plain)
        self.known = known = knowledge_of(plain)
        self.own = compile_abbreviations(abbreviations, plain.english) if abbreviations else None
        self.normaliser, self.taught = known.normalisers[self.own], known.taught
        is_learned = prosody == "learned" or check_prosody(prosody) == "learned"
        self.phraser = shipped_phraser() if is_learned and plain.english else None
        self.offset, self.line = 0, line

    def split(self, chunks: Iterable[str]) -> Iterator[str]:
        sentences = split_sentences(chunks, self.own.with_period if self.own else ())
        whole = self.taught.finder.whole_sentences(sentences) if self.taught else sentences
        return map(itemgetter(1), whole)

    def split_whole(self, text: str) -> list[str]:
        return [text] if is_one_sentence(text) else list(self.split([text]))

    def read(self, texts: list[str], marks: "Mapping[int, Marked]") -> list[Sentence]:
        """`texts` are the source's next sentences, with the `marks` of some taken off them."""
        scans = self._scan(texts)
        sources = texts.copy() if marks else texts
        for number, marked in marks.items():
            marked.give(scans[number], self.pronouncer, self.normaliser)
            sources[number] = marked.source
        batch = Batch(scans)
        seconds = _BATCH_SECONDS + len(batch.forms) * _WORD_SECONDS
        with may_run_uncompiled(seconds):
            batch.parse()
        self._pronounce(batch, sources, marks)
        cues = [marked.cues(scans[number], batch.rows(number)) for number, marked in marks.items()]
        prosody = [marked.prosody(scans[number]) for number, marked in marks.items()]
        with may_run_uncompiled(seconds):
            self._phrase(batch)
            for number, marked in marks.items():
                marked.stress(scans[number], batch.rows(number))
                marked.to_source(scans[number])
            weaken(batch.table)
        sentences = self._finished(batch, sources)
        for at, number in enumerate(marks):
            sentences[number].cues, sentences[number].prosody = cues[at], prosody[at]
        return sentences

    def _scan(self, texts: list[str]) -> list[Scan]:
        if self.taught:
            return [self.taught.scan(text, self.normaliser) for text in texts]
        scans = list(map(self.normaliser.scan, texts))
        for scan, text in zip(scans, texts, strict=True) if self.pronouncer.english else ():
            choose_senses(scan, text, self.known.vocabulary)
        return scans

    def _pronounce(self, batch: Batch, sources: list[str], marks: "Mapping[int, Marked]") -> None:
        if self.taught:
            for place in [at for at, form in enumerate(batch.forms) if form.mention]:
                batch.replace(place, self.taught.settled(batch.forms[place], batch.pos[place]))
        try:
            batch.answers, flawed = self.known.answers.of(batch.forms, batch.pos)
        except BadOverride as error:
            number, at = batch.locate(error.place)
            start = batch.scans[number].starts[at]
            start = marks[number].in_source(start) if number in marks else start
            line = self.line + sum(map(_line_breaks, [*sources[:number], sources[number][:start]]))
            raise InputError(f"line {line}: {error}") from None
        if flawed:
            batch.leave_out(flawed)

    def _phrase(self, batch: Batch) -> None:
        if self.phraser:
            self.phraser.phrase(batch.table, batch.spelt())
        else:
            delimit(batch.table, np.array([syllables(a.phones) for a in batch.answers], np.int64))

    def _finished(self, batch: Batch, sources: list[str]) -> list[Sentence]:
        *offsets, self.offset = accumulate(map(len, sources), initial=self.offset)
        words, bounds, sentences = batch.words(offsets), batch.bounds, []
        if self.accent:
            self.accent.respell(words, self.alphabet)
        if self.alphabet != "arpabet" and self.pronouncer.english:
            _to_alphabet(words, self.alphabet)
        for number, text in enumerate(sources):
            own, offset = words[bounds[number] : bounds[number + 1]], offsets[number]
            sentences.append(sentence := Sentence(offset, text, own, batch, number))
            if skipped := batch.scans[number].skipped:
                sentence.warnings = [_warning(text, offset, self.line, s) for s in sorted(skipped)]
            self.line += _line_breaks(text)
        return sentences


def _to_alphabet(words: list[Word], alphabet: str) -> None:
    for word in words:
        weak = word.word if not word.stress and word.pos == "function" else None
        word.phonemes[:] = _converted(alphabet, weak, *word.phonemes)


@lru_cache(1 << 15)
def _converted(alphabet: str, unstressed: str | None, *phones: str) -> list[str]:
    """`unstressed` is the word, if it is a function word that its sentence does not stress."""
    if unstressed is None:
        return convert(phones, alphabet)
    return convert_unstressed(unstressed, phones, alphabet)


def _line_breaks(text: str) -> int:
    return text.count("\n") or text.count("\r")


def _warning(text: str, offset: int, line: int, skipped: Skipped) -> str:
    start, end, reason, whole = skipped
    shown = repr(text[start : min(end, start + _SHOWN)]) + "..." * (end - start > _SHOWN)
    return (
        f"line {line + _line_breaks(text[:start])}: skipped {'' if whole else 'part of '}{shown}"
        f" (characters {start + offset}-{end + offset}): {reason}"
    )
