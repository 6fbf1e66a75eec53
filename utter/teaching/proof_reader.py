"""Finds the words of a text that are worth checking, and ranks them by the errors expected.

A book is read once and only counted. A word is looked at more closely where it first occurs.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import PurePath

from utter.core.documents import Text
from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.records import Phones, Word
from utter.execution.corrections import ANY, EXACT
from utter.execution.lookup import PLURAL_ENDINGS
from utter.execution.pronouncer import Pronouncer
from utter.origins.catalogue import origin_of_language, title_of
from utter.reading.doubts import CloseCall, ReadingRecount, close_sense, skipped_in
from utter.reading.occurrences import Place
from utter.reading.spoken_forms import is_ordinary
from utter.reading.transcriber import BATCH_CHARACTERS, Sentence, analyse
from utter.rules.english import stems
from utter.teaching.lesson_words import place_of, words_among
from utter.teaching.proof_names import NameOrigins, is_common
from utter.teaching.proof_sheet import Proof, ProofRow, guess_for, lexicon_rows
from utter.teaching.suggestions import LessonWord, expected_errors, is_unknown
from utter.workspace.folder import Workspace

# The sources of a word's phones.
_GUESSED = frozenset({"rules", "parts", "sel", "cel", "family", "affix"})
_LISTED = frozenset({"classified", "stem"})
_TOLD = frozenset({"correction", "pel", "override"})

_SURE = 0.9  # an ordinary English word that the rules are this sure of is not listed
_USUAL_CONFIDENCE = 0.7  # where nothing has measured one, as for a compound or spelt letters
# Outside names, the rules' errors are mostly in weak vowels, which a listener hardly notices.
_WORD_WEIGHT = 0.4
# The dictionary's way is often acceptable even if the name is foreign.
_WRONG_IF_FOREIGN = 0.6
_MANY_TIMES = 20  # a name that occurs so often is worth a look even if the dictionary has it
_EXAMPLE_MARGIN = 70  # characters on each side of the word
_LONGEST_SPAN = 60  # characters of a phrase or of skipped text in a row
_CLITIC = re.compile(r"(?<=[^\W_])'(?:s|d|ll|ve|re)?\Z", re.IGNORECASE)


@dataclass
class _Finding:
    """A word or a span, with its first occurrence and a count of its spellings."""

    kind: str
    place: Place
    where: str
    phones: Phones
    confidence: float
    why: str = ""
    rival: Phones | str = ()  # the phones or the words of another way to say it
    case: str = ""
    in_context: bool = False  # an answer must not reach the word's other uses
    is_listed: bool = False
    spellings: Counter[str] = field(default_factory=Counter)

    @property
    def need(self) -> float:
        weight = _WORD_WEIGHT if self.kind == "word" else 1
        return weight * expected_errors(self.spellings.total(), self.confidence)


def proof_of(
    text: Text,
    workspace: Workspace,
    abbreviations: Mapping[str, str] | None,
    top: int | None,
    markup: str,
    read_code: bool,
) -> Proof:
    """See `Utter.proof`."""
    if top is not None and (not isinstance(top, int) or top < 1):
        raise InputError(f"top must be a whole number of at least 1, not {top!r}")
    pronouncer = workspace.pronouncer()
    # An accent would hide where each word's phones came from, so it is applied to the rows alone.
    reader = _ProofReader(pronouncer.plain, abbreviations)
    options = "arpabet", markup, read_code, "paper", BATCH_CHARACTERS  # prosody plays no part
    for sentence in analyse(text, pronouncer.plain, abbreviations, *options):
        reader.read(sentence)
    rows = [row for lexicon in workspace.lexicons for row in lexicon_rows(lexicon.path)]
    earlier = _EarlierRows(pronouncer, [(row.written, row.context) for row in rows])
    findings = [each for each in reader.findings(earlier.names) if not earlier.has(each)]
    findings.sort(key=lambda each: -each.need)
    return Proof((_row_of(each, pronouncer) for each in findings[:top]), pronouncer)


class _EarlierRows:
    """The rows of the lexicons. One that was left blank has been checked, and was found right."""

    def __init__(self, pronouncer: Pronouncer, rows: list[tuple[str, str]]) -> None:
        self._pronouncer = pronouncer
        self._rows = {self._key(word, context) for word, context in rows}
        self.names = [headword(word) for word, _ in rows if word.isalpha() and word.istitle()]

    def _key(self, word: str, context: str) -> tuple[str, ...]:
        """Only the context's words count, as an editor may change its quotes and spaces."""
        return self._pronouncer.lookup.key(headword(word)), *re.findall(r"[^\W_]+", context.lower())

    def has(self, finding: _Finding) -> bool:
        word = _word_of(finding)
        if finding.in_context:
            return self._key(word, finding.place.marked) in self._rows
        forms = [word, *_stems_of(self._pronouncer, headword(word))]
        return any(self._key(form, "") in self._rows for form in forms)


class _ProofReader:
    """Collects findings from a text's sentences, in memory that grows only with their number."""

    def __init__(self, pronouncer: Pronouncer, abbreviations: Mapping[str, str] | None) -> None:
        self._pronouncer = pronouncer
        self._recount = ReadingRecount(pronouncer, abbreviations)
        self._words: dict[str, _Finding] = {}  # by headword
        self._spans: dict[tuple[str, ...], _Finding] = {}
        # For a written word and its spoken word, the count of spellings that it adds to, if any.
        self._known: dict[tuple[str, str], Counter[str] | None] = {}

    def read(self, sentence: Sentence) -> None:
        text, offset, known = sentence.text, sentence.offset, self._known
        foreign = self._read_foreign_phrases(sentence) if sentence.languages else ()
        new = set()
        for number, word in enumerate(sentence.words):
            source = word.source
            if source == "function" or number in foreign:
                continue
            if source == "homograph":
                if call := close_sense(sentence, number):
                    self._add_close_call(sentence, call)
            elif source == "letter":
                new.add(number)
            elif source in _GUESSED or (source in _LISTED and text[word.start - offset].isupper()):
                written = text[word.start - offset : word.end - offset]
                if (written, word.word) not in known:
                    new.add(number)
                elif (spellings := known[written, word.word]) is not None:
                    spellings[written] += 1
        for call in self._recount.close_calls(sentence):
            new -= set(self._add_close_call(sentence, call))
        if new:
            self._read_new_words(sentence, new)
        if sentence.warnings:
            self._read_skipped(sentence)

    def _read_new_words(self, sentence: Sentence, numbers: set[int]) -> None:
        for number in sorted(numbers):  # the usual case, which needs no closer look
            word = sentence.words[number]
            if word.source in _LISTED and not self._may_be_name(word.word):
                self._known[_source_of(sentence, word), word.word] = None
                numbers.remove(number)
        if not numbers:
            return
        for lesson_word, covered in words_among(sentence, numbers, self._pronouncer):
            words = sentence.words[covered.start : covered.stop]
            if numbers.isdisjoint(covered) or any(word.source in _TOLD for word in words):
                continue
            finding = self._finding_for(sentence, lesson_word, words)
            assert lesson_word.place is not None
            written, source = lesson_word.place.written, _source_of(sentence, words[0])
            is_whole = not lesson_word.spelt_out and source.startswith(written)
            if finding:
                finding.spellings[source if is_whole else written] += 1
            if is_whole:
                self._known[source, words[0].word] = finding.spellings if finding else None

    def _may_be_name(self, listed: str) -> bool:
        """Whether a word of the dictionary is only a name, and the model can say foreign ones."""
        stem = _CLITIC.sub("", listed)
        is_word = is_ordinary(stem) or is_ordinary(listed)
        return self._pronouncer.english and stem.isalpha() and not is_word

    def _finding_for(
        self, sentence: Sentence, lesson_word: LessonWord, words: list[Word]
    ) -> _Finding | None:
        """The finding that an occurrence belongs to, which is made if it is the first."""
        pronouncer, place, first = self._pronouncer, lesson_word.place, words[0]
        assert place is not None
        if lesson_word.spelt_out:
            if not is_unknown(pronouncer, lesson_word):
                return None
            why = "not in the dictionary, so it is read by its letters or parts"
            phones = lesson_word.sense or ()
            made = _Finding("letters", place, sentence.place, phones, _USUAL_CONFIDENCE, why)
            made.case = EXACT if place.written.isupper() else ANY
            return self._spans.setdefault((made.kind, place.written), made)
        if pronouncer.english and (clitic := _CLITIC.search(place.written.replace("’", "'"))):
            place = place._replace(end=place.end - len(clitic[0]))
        spelling = headword(place.written)
        key = pronouncer.lookup.key(spelling)
        is_listed = first.source in _LISTED
        if is_listed and first.source == "stem" and first.confidence is None:
            return None  # a form of a corrected word
        if key not in self._words:
            phones, confidence = tuple(first.phonemes), first.confidence
            if place.end - place.start != first.end - first.start or first.pos == "verb":
                phones, _, confidence, _ = pronouncer.pronounce(spelling)  # as it is said alone
            confidence = _USUAL_CONFIDENCE if confidence is None else confidence
            made = _Finding("word", place, sentence.place, phones, confidence, is_listed=is_listed)
            self._words[key] = made
        return self._words[key]

    def _span_finding(
        self, sentence: Sentence, start: int, end: int, kind: str, confidence: float, why: str
    ) -> tuple[_Finding, list[int]]:
        """A finding for a span of the source, not yet recorded, and the numbers of its words."""
        first, last = sentence.offset + start, sentence.offset + end
        numbers = [n for n, w in enumerate(sentence.words) if w.start < last and first < w.end]
        phones = tuple(phone for number in numbers for phone in sentence.words[number].phonemes)
        place = place_of(sentence, start, end)
        return _Finding(kind, place, sentence.place, phones, confidence, why), numbers

    def _record(self, finding: _Finding) -> None:
        place = finding.place
        context = place.marked if finding.in_context else ""
        recorded = self._spans.setdefault((finding.kind, place.written.lower(), context), finding)
        recorded.spellings[place.written] += 1

    def _add_close_call(self, sentence: Sentence, call: CloseCall) -> list[int]:
        """Record a close call, and give the numbers of its words."""
        start, end, confidence, rival = call
        why = "a word with two sounds: a close call in this sentence"
        finding, numbers = self._span_finding(sentence, start, end, "homograph", confidence, why)
        words = [sentence.words[number] for number in numbers]
        if isinstance(rival, str):
            said = " ".join(w.word.upper() if w.source == "letter" else w.word for w in words)
            finding.kind, finding.why = (
                "reading",
                f'read as "{said}": a close call in this sentence',
            )
        finding.rival, finding.in_context = rival, True
        # Without words it is among what was skipped.
        if words and not any(word.source in _TOLD for word in words):
            self._record(finding)
        return numbers

    def _read_foreign_phrases(self, sentence: Sentence) -> set[int]:
        """Record what markup gives another language, and give the numbers of its words."""
        taken: set[int] = set()
        if not self._pronouncer.english:
            return taken
        for tag, numbers in _foreign_runs(sentence):
            words = [sentence.words[number] for number in numbers]
            start, end = words[0].start - sentence.offset, words[-1].end - sentence.offset
            taken.update(numbers)
            if any(word.source in _TOLD for word in words):
                continue
            origin = origin_of_language(tag)
            why = f"marked as {title_of(origin) if origin else f'the language {tag!r}'}"
            is_by_origin = all(word.source == "origin" for word in words)
            confidence = _USUAL_CONFIDENCE if is_by_origin else 1 - _USUAL_CONFIDENCE
            finding, _ = self._span_finding(sentence, start, end, "foreign", confidence, why)
            # French "chat" must not change the English word.
            finding.in_context = len(words) == 1 and self._pronouncer.knows(words[0].word)
            finding.case = ANY
            self._record(finding)
        return taken

    def _read_skipped(self, sentence: Sentence) -> None:
        for start, end, reason, whole in skipped_in(sentence):
            why = f"{'skipped' if whole else 'partly skipped'}: {reason}"
            source = " ".join(sentence.text[start:end].split())
            finding, _ = self._span_finding(
                sentence, start, max(end, start + 1), "skipped", 0.0, why
            )
            finding.phones = ()
            # A lexicon ignores a row that opens a code fence, or whose word is in brackets.
            shown = source.strip("`[]<>{}+ ")[:_LONGEST_SPAN].rstrip() or source[:1] or "?"
            sentence_text, first, last = finding.place
            first = sentence_text.find(shown, first, last)
            if first < 0:  # markup is not in the sentence's own words
                sentence_text, first = shown, 0
            finding.place = Place(sentence_text, first, first + len(shown))
            # A sign or a number means something else elsewhere, and a word in Greek does not.
            finding.in_context = any(character.isascii() for character in source.replace(" ", ""))
            self._record(finding)

    def findings(self, other_names: list[str]) -> Iterator[_Finding]:
        """All that is worth checking. `other_names` also show which origins the text has."""
        pronouncer, words = self._pronouncer, self._words
        for key in list(words):
            stem = next((each for each in _stems_of(pronouncer, key) if each in words), None)
            if stem and words[stem].is_listed == words[key].is_listed:
                words[stem].spellings += words.pop(key).spellings
        names = [each for each in words.values() if _is_name(each)]
        unlisted = [headword(each.place.written) for each in names if not each.is_listed]
        unlisted += [name for name in other_names if name not in pronouncer.base.classified]
        origins = None
        if names and pronouncer.english:
            origins = NameOrigins(pronouncer, dict.fromkeys(unlisted))
        for finding in words.values():
            spelling = headword(finding.place.written)
            if _is_name(finding):
                _judge_name(finding, origins)
            elif not (finding.is_listed or (is_ordinary(spelling) and finding.confidence >= _SURE)):
                finding.why = "a word that is not in the dictionary"
            if finding.why and finding.phones:
                yield finding
        yield from self._spans.values()


def _source_of(sentence: Sentence, word: Word) -> str:
    return sentence.text[word.start - sentence.offset : word.end - sentence.offset]


def _foreign_runs(sentence: Sentence) -> Iterator[tuple[str, list[int]]]:
    """The phrases in another language. One ends at a pause, or where it would be too long."""
    for tag, group in groupby(range(len(sentence.words)), sentence.languages.__getitem__):
        if not tag or re.fullmatch(r"(en|eng|und|zxx)([-_].*)?", tag, re.IGNORECASE):
            continue
        run: list[int] = []
        for number in group:
            last, word = sentence.words[run[-1] if run else number], sentence.words[number]
            is_too_long = run and word.end - sentence.words[run[0]].start > _LONGEST_SPAN
            if run and (is_too_long or last.punctuation.strip("-")):
                yield tag, run
                run = []
            run.append(number)
        yield tag, run


def _stems_of(pronouncer: Pronouncer, word: str) -> list[str]:
    """The words whose correction would reach this one as their plural."""
    found = stems(word) if pronouncer.english else []
    is_form = pronouncer.lookup.is_form
    return [stem for stem, end in found if end in PLURAL_ENDINGS and is_form(word, stem, end)]


def _is_name(finding: _Finding) -> bool:
    """Whether a word always has a capital, and is no ordinary word."""
    is_capitalised = all(spelling[0].isupper() for spelling in finding.spellings)
    return is_capitalised and not is_ordinary(headword(finding.place.written))


def _judge_name(finding: _Finding, origins: NameOrigins | None) -> None:
    """Say why a name is worth checking. A listed one is only if it is frequent or foreign."""
    finding.kind = "name"
    name = headword(finding.place.written)
    foreign = origins.foreign_reading(name, finding.phones) if origins else None
    if not finding.is_listed:
        finding.why = "a name that is not in the dictionary"
    if foreign:
        lead = finding.why or "a name that is said the English way"
        finding.why = (
            f"{lead}: it may be {title_of(foreign.origin) if foreign.origin else 'foreign'}"
        )
        finding.rival = foreign.phones if foreign.origin else ()
        chance_right = 1 - _WRONG_IF_FOREIGN * foreign.probability
        finding.confidence = (1 if finding.is_listed else finding.confidence) * chance_right
    elif finding.is_listed and finding.spellings.total() >= _MANY_TIMES and not is_common(name):
        finding.why, finding.confidence = "a frequent name, said as the dictionary has it", _SURE


def _word_of(finding: _Finding) -> str:
    """A name keeps its capital. An answer about any other word must hold in every case."""
    written = finding.place.written.replace("’", "'")
    if finding.kind in ("word", "homograph"):
        return written.lower()
    return written.title() if finding.kind == "name" and written.isupper() else written


def _row_of(finding: _Finding, pronouncer: Pronouncer) -> ProofRow:
    word, phones, rival = _word_of(finding), finding.phones, finding.rival
    if phones and (accent := pronouncer.accent):
        source = "homograph" if finding.kind == "homograph" else "rules"
        phones = accent.say(headword(word), phones, source)[0]
    forms = {headword(spelling): spelling for spelling in reversed(finding.spellings)}
    forms.pop(headword(word), None)
    return ProofRow(
        word,
        finding.spellings.total(),
        phones,
        finding.confidence,
        finding.kind,
        finding.why,
        _example_of(finding.place),
        guess_for(pronouncer, phones),
        rival if isinstance(rival, str) else guess_for(pronouncer.plain, rival),
        tuple(sorted(forms.values())),
        PurePath(finding.where.removesuffix(", ")).name,
        finding.case,
        " ".join(finding.place.marked.split()) if finding.in_context else "",
    )


def _example_of(place: Place) -> str:
    """The sentence, or the part of a long one that is around the word."""
    text, start, end = place
    before, after = text[:start].lstrip(), text[end:].rstrip()
    if len(before) > _EXAMPLE_MARGIN:
        before = "..." + before[-_EXAMPLE_MARGIN:].partition(" ")[2]
    if len(after) > _EXAMPLE_MARGIN:
        after = after[:_EXAMPLE_MARGIN].rpartition(" ")[0] + "..."
    return " ".join(f"{before}{text[start:end]}{after}".split())
