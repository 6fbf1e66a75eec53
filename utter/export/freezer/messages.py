"""A device's sentences, frozen as the toolkit reads them. templates/messages.py has their form.

The toolkit's reading of a sentence may depend on the number in a slot: "1 degree" but "2 degrees",
"the 8" with another "the", and a code digit by digit. So a sentence is read with several numbers,
and the message keeps what changes.
"""

import logging
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.records import Transcription, Word
from utter.export.frozen import NUMBER_WORDS, Item
from utter.export.templates import messages as kinds
from utter.export.templates.readings import CARDINAL, DIGITS, ORDINAL, ORDINALS, PAIRS, in_style
from utter.export.templates.walker import MAX_PHONES
from utter.files.encodings import read_lines

Read = Callable[[str], Transcription]  # the toolkit's reading of a text

MAX_MESSAGES, MAX_LENGTH = 10_000, 1000
# One slot of a message: a {} with whatever makes it a single token, as in ${} or {}:{}.
_SLOT = re.compile(
    r"""[$£¥€]? (?:[0-9]++[.,:/-]?)*+ \{\} (?:[.,:/-]?(?:\{\}|[0-9]))*
        (?:(?i:st|nd|rd|th)(?![A-Za-z0-9]))?""",
    re.VERBOSE,
)
_OTHER_PLACEHOLDER = re.compile(r"\{[\w:.]+\}|%[0-9.]*[dfsu]\b")
_BLANKS = re.compile(r"[\0- ]+")
# Numbers to try in a slot. The first of _SORTS is plural and begins with a consonant, and the rest
# follow the sorts of `style_of`.
_SORTS = ("25", "472", "1984", "4821", "48213", "482135")
_ONE, _VOWEL = "1", "8"
_USUAL_FIRST_PART = "10"  # of a time or a date, where 25 would be none
_UNACCENTED = 3  # the stress of a content word that is not prominent
# The endings of a word, by its pause and its tune.
_ENDINGS = {(2, "fall"): 2, (2, "rise"): 3, (3, "fall"): 4, (3, "rise"): 6}

_log = logging.getLogger(__name__)


class Message(NamedTuple):
    line: str  # as the user wrote it
    items: list[Item]

    @property
    def needs_readings(self) -> bool:
        """Whether a slot is more than a number, as a price or a time is."""
        return any(slot != "{}" for slot in _SLOT.findall(self.line))

    def slot_words(self) -> list[str]:
        """The words other than those of numbers that its slots' styles say."""
        styles = {
            style for item in self.items if item.kind == kinds.SLOT for style in item.contents
        }
        return ["oh"] * (PAIRS in styles) + ORDINALS.split() * (ORDINAL in styles)

    def examples(self) -> Iterator[str]:
        """The sentence with various numbers in its slots."""
        slots = _SLOT.findall(self.line)
        yield _filled(self.line)[0]
        for index, slot in enumerate(slots):
            for number in (_ONE, _VOWEL, *_SORTS[1:]) if slot == "{}" else (_ONE, _VOWEL):
                yield _filled(self.line, index, number)[0]


def read_message_lines(path: Path, encoding: str | None) -> list[str]:
    """The sentences of a file, one a line. Empty lines and comments are skipped."""
    lines: list[str] = []
    for number, written in enumerate(read_lines(path, encoding), 1):
        line = _BLANKS.sub(" ", written.replace("\ufeff", "")).strip()
        if not line or line.startswith("# "):
            continue
        if len(line) > MAX_LENGTH:
            raise InputError(
                f"{path}, line {number}: a message has at most {MAX_LENGTH} characters"
            )
        if len(lines) >= MAX_MESSAGES:
            raise InputError(f"{path} has over {MAX_MESSAGES:,} messages, too many to export")
        if found := _OTHER_PLACEHOLDER.search(line):
            _log.warning(f"{path}, line {number}: {found[0]} is read as text; a slot is just {{}}")
        # A file from a word processor may have special spaces that the firmware's text lacks.
        lines += dict.fromkeys([line, " ".join(line.split())])
    if not lines:
        raise InputError(f"{path} has no messages")
    return lines


def frozen_messages(lines: Sequence[str], read: Read) -> list[Message]:
    """Those with fewer slots come first, so that "Alarm 1" is chosen before "Alarm {}"."""
    distinct = sorted(dict.fromkeys(lines), key=lambda line: (line.count("{}"), len(line)))
    if len(distinct) > MAX_MESSAGES:
        raise InputError(f"there are over {MAX_MESSAGES:,} messages, too many to export")
    return [Message(line, _items(line, read)) for line in distinct]


class _Reading(NamedTuple):
    """The toolkit's words for a sentence whose slots have been filled."""

    text: str
    spans: list[tuple[int, int]]  # of the slots in the text
    runs: list[list[Word]]  # the words before each slot, and those after the last
    numbers: list[list[Word]]  # the words of each slot
    styles: list[int | None]  # of each slot that holds plain digits, if one gives its words
    warnings: list[str]


def _filled(line: str, index: int = -1, number: str = "") -> tuple[str, list[tuple[int, int]]]:
    """The sentence with `number` in one slot and the usual one in the others, and their spans."""
    text, spans, end = "", [], 0
    for count, slot in enumerate(_SLOT.finditer(line)):
        usual = _SORTS[0] if slot[0] == "{}" else _USUAL_FIRST_PART
        first = number if count == index else usual
        filled = slot[0].replace("{}", first, 1).replace("{}", _SORTS[0])
        text += line[end : slot.start()] + filled
        spans.append((len(text) - len(filled), len(text)))
        end = slot.end()
    return text + line[end:], spans


def _reading(line: str, read: Read, index: int = -1, number: str = "") -> _Reading:
    text, spans = _filled(line, index, number)
    transcription = read(text)
    reading = _Reading(text, spans, [], [], [], transcription.warnings)
    words = transcription.words
    for start, end in spans:
        first = next((at for at, word in enumerate(words) if word.end > start), len(words))
        last = next((at for at, word in enumerate(words) if word.start >= end), len(words))
        style, first, last = _find_number(text[start:end], words, first, max(first, last))
        reading.runs.append(words[:first])
        reading.numbers.append(words[first:last])
        reading.styles.append(style)
        words = words[last:]
    reading.runs.append(words)
    return reading


def _find_number(
    digits: str, words: list[Word], first: int, last: int
) -> tuple[int | None, int, int]:
    """The style of a slot, and which of the words from `first` to `last` are the number itself.

    The others, such as "the" and "of" in "the fifth of", are frozen like any word.
    """
    spoken = [word.word for word in words]
    for style in (ORDINAL, CARDINAL, PAIRS, DIGITS) if digits.isdigit() else ():
        wording = [w if isinstance(w, str) else NUMBER_WORDS[w] for w in in_style(digits, style)]
        for at in range(first, last - len(wording) + 1):
            if spoken[at : at + len(wording)] == wording:
                return style, at, at + len(wording)
    return None, first, last


def _items(line: str, read: Read) -> list[Item]:
    usual = _reading(line, read)
    for warning in usual.warnings:
        _log.warning(f"in the message {line!r:.60}: {warning}")
    slots = _SLOT.findall(line)
    items: list[Item] = []
    for index, run in enumerate(usual.runs):
        start = usual.spans[index - 1][1] if index else 0
        end = usual.spans[index][0] if index < len(slots) else len(usual.text)
        lead, *pieces = _pieces(usual.text, start, end, run)
        words = [_word_item(word, piece) for word, piece in zip(run, pieces, strict=True)]
        if index:
            items += _slot_items(line, read, usual, index - 1, lead)
            words = _with_singular(words, _reading(line, read, index - 1, _ONE).runs[index])
        elif lead and words:
            words[0] = words[0]._replace(piece=lead + words[0].piece)
        elif lead:
            items.append(Item(kinds.WORD, 0, 0, lead, ""))
        if index < len(slots):
            words = _with_form_for_vowel(words, _reading(line, read, index, _VOWEL).runs[index])
        items += _with_marks(words, run)
    return items


def _pieces(text: str, start: int, end: int, words: list[Word]) -> list[str]:
    """The text before the first word, and then each word's, up to the next word.

    Of several words that stand for the same characters, the last gets them.
    """
    edges = [start]
    for word in words:
        edges.append(min(max(word.start, edges[-1]), end))
    return [text[one:other] for one, other in pairwise([*edges, end])]


def _word_item(word: Word, piece: str = "") -> Item:
    if len(word.phonemes) > MAX_PHONES:
        raise InputError(f"{word.word!r:.60} has over {MAX_PHONES} phones, too many to export")
    is_unaccented = not word.stress and word.pos != "function"
    stress = _UNACCENTED if is_unaccented else word.stress
    ending = _ENDINGS.get((word.pause, word.tone or "fall"), word.pause)
    if word.pause == 3 and ("?" if word.tone == "rise" else "!") in word.punctuation:
        ending += 1  # the tune of a question or an exclamation
    return Item(kinds.WORD, stress, ending, piece, " ".join(word.phonemes))


def _marks(word: Word) -> list[Item]:
    return [Item(kinds.MARK, 0, 0, "", mark) for mark in word.punctuation if mark in ",.;:?!"]


def _with_marks(items: list[Item], run: list[Word]) -> Iterator[Item]:
    """The items of a run of words, with the punctuation that follows each of those words."""
    words = iter(run)
    for item in items:
        yield item
        if item.kind not in (kinds.IF_ONE, kinds.IF_VOWEL):  # these are additions to the run
            yield from _marks(next(words))


def _slot_items(line: str, read: Read, usual: _Reading, index: int, piece: str) -> list[Item]:
    styles = [CARDINAL] * len(_SORTS)
    if usual.styles[index] is not None:
        readings = (_reading(line, read, index, number) for number in _SORTS)
        styles = [reading.styles[index] or CARDINAL for reading in readings]
    if not usual.numbers[index]:  # as in a language whose numbers the toolkit cannot say
        return [Item(kinds.SLOT, 1, 0, piece, styles)]
    last = usual.numbers[index][-1]
    return [_word_item(last, piece)._replace(kind=kinds.SLOT, contents=styles), *_marks(last)]


def _with_singular(items: list[Item], after_one: list[Word]) -> list[Item]:
    """The words after a slot, with an alternative for each that is another word after "1"."""
    if len(items) != len(after_one):
        return items
    changed: list[Item] = []
    for item, word in zip(items, after_one, strict=True):
        phones = " ".join(word.phonemes)
        if phones != item.contents:
            changed.append(item._replace(kind=kinds.IF_ONE, piece="", contents=phones))
            item = item._replace(kind=kinds.UNLESS_ONE)
        changed.append(item)
    return changed


def _with_form_for_vowel(items: list[Item], before_vowel: list[Word]) -> list[Item]:
    """The words before a slot, with an alternative for the last if a vowel changes it."""
    if not items or not before_vowel or items[-1].kind != kinds.WORD:
        return items
    last, phones = items[-1], " ".join(before_vowel[-1].phonemes)
    if phones == last.contents or before_vowel[-1].pos != "function":
        return items
    other = last._replace(kind=kinds.IF_VOWEL, piece="", contents=phones)
    return [*items[:-1], other, last._replace(kind=kinds.UNLESS_VOWEL)]
