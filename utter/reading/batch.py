"""Sentences that go through the stages together, as one table and a few lists."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, chain
from operator import attrgetter

import numpy as np

from utter.core.records import Answer, Word
from utter.text.prosody.parser import parse
from utter.text.prosody.weak_forms import STRONG_PHONES, WEAK, WEAK_PHONES
from utter.text.table import FULL_STOP, TONES, table_of
from utter.text.tokens import Form, Scan, Skipped, followed_by
from utter.text.traits import POS_NAMES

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
