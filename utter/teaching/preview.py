"""What a planned change would do to other words: those of the dictionary, and those of a text."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from heapq import merge
from itertools import chain, islice, takewhile
from typing import NamedTuple

from utter.core import modern_words
from utter.core.documents import Documents, Text
from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import read_alone
from utter.reading.transcriber import BATCH_CHARACTERS, Sentence, analyse
from utter.rules.english import stems
from utter.teaching.changes import MovedWord, Plan
from utter.teaching.scopes import coverage_of
from utter.workspace.folder import Workspace
from utter.workspace.history import Edit


def previewed(
    workspace: Workspace,
    plan: Plan,
    text: Text | None = None,
    abbreviations: Mapping[str, str] | None = None,
    words: Iterable[str] = (),
) -> Plan:
    """The plan with the words that it would move, and with what its main correction covers.

    Those of the `words` that follow a family are listed too, which is quicker than reading a text.
    """
    edited = workspace.after(plan.edits, plan.learned)
    before, after = workspace.pronouncer(), edited.pronouncer()
    moved = list(_dictionary_moves(before, after, plan.edits))
    if text is not None and plan.edits:
        moved += _text_moves(before, after, text, abbreviations)
    families = [str(family) for family in after.families if family not in before.families]
    if before.families != after.families:
        moved += _family_moves(before, after, words)
    plan = replace(plan, moved=moved, families=families)
    if plan.corrections and plan.action != "import":
        coverage = coverage_of(edited, plan.corrections[-1])
        warnings = coverage.warnings or _unheard(after, plan.corrections[-1])
        plan = replace(plan, covers=coverage.summary, cautions=[*plan.cautions, *warnings])
    return plan


def _unheard(pronouncer: Pronouncer, correction: Correction) -> list[str]:
    """A warning if running text would not say the word so, even where it stands alone."""
    if correction.context or correction.pos or correction.affix:
        return []
    written = correction.written
    reading = read_alone(pronouncer, written)
    if reading and reading.phones == pronouncer.lookup.in_model_phones(correction.phones):
        return []
    how = (
        f"reads it as {' '.join(word.word for word in reading.words)!r}" if reading else "skips it"
    )
    return [f"the correction of {written!r} is not heard in running text, which {how}"]


def _dictionary_moves(
    before: Pronouncer, after: Pronouncer, edits: Sequence[Edit]
) -> Iterator[MovedWord]:
    listed = [before.base.plain.classified.words, before.base.classified.words]
    if before.english:
        listed.append(sorted(modern_words.forms()))
    requests: dict[tuple[str, str | None], None] = {}
    for edit in edits:
        for word in _word_and_forms(before.plain.lookup.key(edit.key), listed):
            requests[word, None] = requests[word, edit.correction.pos] = None
    words, pos = [word for word, _ in requests], [pos for _, pos in requests]
    seen = set()
    for (old,), (new,) in zip(before.predict(words, pos), after.predict(words, pos), strict=True):
        if old.phonemes != new.phonemes and old.word not in seen:
            seen.add(old.word)
            yield MovedWord(old.word, tuple(old.phonemes), tuple(new.phonemes))


def _family_moves(
    before: Pronouncer, after: Pronouncer, words: Iterable[str]
) -> Iterator[MovedWord]:
    for word in dict.fromkeys(words):
        head = before.base.headword(word)
        follows = any(each.plain.generaliser.has(head) for each in (before, after))
        if follows and not (before.listed(head) or after.listed(head)):
            old, new = before.pronounce(head).phones, after.pronounce(head).phones
            if old != new:
                yield MovedWord(word, old, new, times=1)


def _word_and_forms(key: str, listed: Iterable[Sequence[str]]) -> Iterator[str]:
    """The words of some sorted lists that are the key, or the key with one or two endings."""
    prefix = key[:-1] if key.endswith(("e", "y")) and len(key) > 1 else key  # "hoping", "tries"
    for words in listed:
        following = (words[at] for at in range(bisect_left(words, prefix), len(words)))
        for word in takewhile(lambda word: word.startswith(prefix), following):
            once = [stem for stem, _ in stems(word)]
            twice = (inner for stem in once for inner, _ in stems(stem))
            if key in chain([word], once, twice):
                yield word


class _SpokenSpan(NamedTuple):
    """A word's offsets and phones in one of the two readings, with its sentence."""

    start: int
    end: int
    is_after: bool
    phones: Phones
    written: str
    sentence: Sentence


def _text_moves(
    before: Pronouncer, after: Pronouncer, text: Text, abbreviations: Mapping[str, str] | None
) -> list[MovedWord]:
    """Read the text both ways, and list each difference once, in order of first occurrence."""
    documents = [each._replace(chunks=list(each.chunks)) for each in Documents.of(text)]

    def spans(pronouncer: Pronouncer) -> Iterator[_SpokenSpan]:
        reading = analyse(Documents(documents), pronouncer, abbreviations, ahead=BATCH_CHARACTERS)
        for sentence in reading:
            for word in sentence.words:
                written = sentence.text[word.start - sentence.offset : word.end - sentence.offset]
                said = pronouncer is after, tuple(word.phonemes)
                yield _SpokenSpan(word.start, word.end, *said, written, sentence)

    moves: dict[object, MovedWord] = {}
    for group in _overlapping(merge(spans(before), spans(after), key=lambda span: span.start)):
        old = tuple(phone for span in group if not span.is_after for phone in span.phones)
        new = tuple(phone for span in group if span.is_after for phone in span.phones)
        if old != new:
            widest = max(group, key=lambda span: span.end - span.start)
            word, sentence = " ".join(widest.written.split()), widest.sentence.written
            move = moves.get((word, old, new), MovedWord(word, old, new, 0, sentence))
            moves[word, old, new] = move._replace(times=move.times + 1)
    return list(moves.values())


def _overlapping(spans: Iterator[_SpokenSpan]) -> Iterator[list[_SpokenSpan]]:
    """Group spans that overlap, since a corrected phrase is one word and was several."""
    group = list(islice(spans, 1))
    end = group[0].end if group else 0
    for span in spans:
        if span.start >= end and span.start > group[0].start:
            yield group
            group = []
        group.append(span)
        end = max(end, span.end)
    if group:
        yield group
