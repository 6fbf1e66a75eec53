"""The Helsinki Prosody Corpus (Helsinki-NLP/prosody, data/*.txt), as text with labelled spans."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from utter.core.records import Word
from utter.files.encodings import read_lines

FOLDS = 5


class Label(NamedTuple):
    """One written word. The corpus gives each label as 0, 1 or 2, and as the number behind it."""

    start: int
    end: int
    prominence: int
    boundary: int
    real_prominence: float
    real_boundary: float
    inside: bool = True  # not the sentence's last word


class Utterance(NamedTuple):
    speaker: int
    text: str
    labels: list[Label]

    def spoken(self, words: Sequence[Word]) -> Iterator[tuple[Label, list[int]]]:
        """Each label, and the indices of the spoken words that stand for its written word."""
        for label in self.labels:
            start, end = label[:2]
            yield label, [at for at, w in enumerate(words) if w.start < end and start < w.end]


def read_corpus(path: Path) -> list[Utterance]:
    blocks: list[list[list[str]]] = []
    for number, line in enumerate(read_lines(path), 1):
        cells = line.rstrip("\r\n").split("\t")
        if cells[0] == "<file>" and len(cells) == 2:
            blocks.append([cells])
        elif blocks and len(cells) == 5:
            blocks[-1].append(cells)
        elif line.strip():
            raise SystemExit(f"{path}, line {number}: expected <file>, or a word and four labels")
    return [_utterance(head[1], rows) for head, *rows in blocks]


def _utterance(name: str, rows: list[list[str]]) -> Utterance:
    text, labels = "", []
    for word, *cells in rows:
        if text and word not in ",.;:!?":
            text += " "
        text += word
        if "NA" not in cells:
            numbers = int(cells[0]), int(cells[1]), float(cells[2]), float(cells[3])
            labels.append(Label(len(text) - len(word), len(text), *numbers))
    if labels:
        labels[-1] = labels[-1]._replace(inside=False)
    return Utterance(int(name.partition("_")[0]), text, labels)


def folds(corpus: list[Utterance]) -> dict[int, int]:
    """The fold of each speaker. No speaker, and so no book, is in two."""
    return {speaker: n % FOLDS for n, speaker in enumerate(sorted({u.speaker for u in corpus}))}
