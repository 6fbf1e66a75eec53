"""Divide the phones of transcribed sentences among their words, and count the results.

The file is read once, into a temporary file of batches. The aligner learns from a sample of the
sentences and then aligns each batch, so time grows with the corpus and memory only with its
vocabulary. A sentence whose alignment is implausible is reported and never counted.
"""

import pickle
import random
import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from tempfile import TemporaryFile
from typing import BinaryIO, NamedTuple

from utter.core.errors import InputError
from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.files.input_file import InputFile
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.teaching.transcripts.boundaries import (
    MARK,
    MAX_LENGTH,
    NOISE,
    PAUSE,
    EmissionTables,
    Segmenter,
    Transcript,
    TranscriptArrays,
    WordSpan,
    find_spans,
)
from utter.teaching.transcripts.sentence_lists import SentenceList, TranscribedSentence
from utter.teaching.transcripts.tally import Tally
from utter.teaching.transcripts.text import LetterSpeller, TranscriptWord, speller_for

_BATCH = 500  # sentences
_SAMPLE = 3_000  # sentences that the aligner learns from
_MAX_DEFERRED = 20_000  # sentences that wait for a second occurrence of a doubtful pronunciation
_MIN_NOISY_SENTENCES = 5  # needed to tell whether a file omits the noise at a sentence's ends
_NOT_PHONES = (MARK, PAUSE, NOISE)

# Lower limits on `WordSpan.fit`, the log odds that a spelling gave its phones.
_MIN_FIT_PER_PHONE = 0.5  # over a whole sentence
_MIN_KNOWN_WORD_FIT = -4.0
_MIN_WORD_FIT = -12.0
_SHORT_SENTENCE = 4  # a sentence of fewer words is allowed one badly fitting word
# A small corpus can teach the aligner the corpus's own errors, so known words are also compared
# directly with their expected phones. A sentence is rejected if this share of them differ.
_MAX_UNLIKE_SHARE = 0.4
_MAX_BOUNDARY_SHIFT = 3  # phones
_MAX_WORDS_PER_NOISE = 4  # consecutive words that one noise can stand for
_MAX_SURPLUS = 3.5  # extra phones in two neighbouring words; more suggests a word is missing
_INITIALS = re.compile("[b-df-hj-np-tv-xz]{2,5}")
_OFTEN_DROPPED = ("R", "T", "D", "HH")
_MISFIT = "its phones do not fit its text"

_WordPhones = tuple[str, Phones]


class ParsedSentence(NamedTuple):
    """A sentence that is ready for the aligner."""

    sentence: TranscribedSentence
    words: list[TranscriptWord]
    transcript: Transcript
    sounds: list[Phones]  # each phone in the spellings' symbols; empty if spellings are letters


class AlignedSentence(NamedTuple):
    """A sentence's words with their phones, or the reason that the sentence was rejected."""

    sentence: TranscribedSentence
    words: list[_WordPhones]
    doubtful: list[_WordPhones]  # words that may have been given another word's phones
    fault: str = ""
    has_extra_phones: Sequence[_WordPhones] = ()  # words that may hold a missing word's phones


def tally_sentences(
    file: InputFile, form: SentenceList, pronouncer: Pronouncer, jobs: int, progress: Progress
) -> Tally:
    """Align the sentences of a file, and count each word's pronunciations."""
    tally = Tally(file.name)
    sentences = _within_limits(form.read(file), file.name)
    first_batch = list(islice(sentences, _BATCH))
    speller = speller_for(first_batch, pronouncer, form.is_xsampa)
    tally.form = f"{form}, and parted into words {speller.description}"
    sentences = chain(first_batch, sentences)
    if _omits_noise_at_edges(first_batch):
        sentences = map(_with_noise_at_edges, sentences)
    with TemporaryFile() as spool:
        sample, batch_count = _write_batches(sentences, speller, spool, tally, progress)
        if sample:
            segmenter = Segmenter(
                sample, speller.similarity, speller.prior_weight, speller.rounds, jobs, progress
            )
            spool.seek(0)
            batches = (pickle.load(spool) for _ in range(batch_count))
            tasks = (
                (batch, segmenter.encode([parsed.transcript for parsed in batch]), segmenter.tables)
                for batch in batches
            )
            results = run_tasks(_align, tasks, jobs if batch_count > 1 else 1)
            _count(chain.from_iterable(_with_progress(results, batch_count, progress)), tally)
    return tally


def _within_limits(
    sentences: Iterable[TranscribedSentence], name: str
) -> Iterator[TranscribedSentence]:
    for sentence in sentences:
        if max(len(sentence.text), len(sentence.phones)) > MAX_LENGTH:
            raise InputError(
                f"{name}, line {sentence.line}: over {MAX_LENGTH:,} characters or phones; "
                "give a sentence a row"
            )
        yield sentence


def _omits_noise_at_edges(sentences: Sequence[TranscribedSentence]) -> bool:
    """Lists for speech synthesis write an unknown word as noise, except at a sentence's ends."""
    noisy = [sentence.phones for sentence in sentences if NOISE in sentence.phones]
    at_edge = any(NOISE in (phones[0], phones[-1]) for phones in noisy)
    return len(noisy) >= _MIN_NOISY_SENTENCES and not at_edge


def _with_noise_at_edges(sentence: TranscribedSentence) -> TranscribedSentence:
    if MARK in sentence.phones:
        return sentence
    return sentence._replace(phones=(NOISE, *sentence.phones, NOISE))


def _write_batches(
    sentences: Iterator[TranscribedSentence],
    speller: LetterSpeller,
    spool: BinaryIO,
    tally: Tally,
    progress: Progress,
) -> tuple[list[Transcript], int]:
    """Pickle parsed sentences into `spool`. Returns a reservoir sample and the batch count."""
    sample: list[Transcript] = []
    generator = random.Random(0)
    seen = batch_count = 0
    while unparsed := list(islice(sentences, _BATCH)):
        progress("Reading sentences", batch_count, batch_count + 1)
        batch = []
        for sentence in unparsed:
            try:
                batch.append(_parse(sentence, speller))
            except InputError as error:
                tally.skip(f"{tally.name}, line {sentence.line}: {error}")
        for parsed in batch:
            seen += 1
            if len(sample) < _SAMPLE:
                sample.append(parsed.transcript)
            elif (slot := generator.randrange(seen)) < _SAMPLE:
                sample[slot] = parsed.transcript
        if batch:
            pickle.dump(batch, spool)
            batch_count += 1
    progress("Reading sentences", batch_count, batch_count)
    return sample, batch_count


def _parse(sentence: TranscribedSentence, speller: LetterSpeller) -> ParsedSentence:
    has_marks = MARK in sentence.phones
    phones: list[str] = []
    for phone in sentence.phones:  # keep at most one mark, pause or noise between two words
        if phone not in _NOT_PHONES or not phones or phones[-1] not in _NOT_PHONES:
            phones.append(phone)
        elif phone == NOISE:
            phones[-1] = NOISE
    gaps = sum(phone in _NOT_PHONES for phone in phones[1:-1])
    keys = [phone if phone in _NOT_PHONES else speller.key(phone) for phone in phones]
    sounds = speller.sounds(keys)
    heard = list(chain.from_iterable(sounds))
    words = speller.words(sentence.text, heard, gaps + 1 if has_marks else 0)
    if not words or all(phone in _NOT_PHONES for phone in phones):
        raise InputError("no phones" if words else "no words")
    if sum(len(word.spelling) + 1 for word in words) > 2 * MAX_LENGTH:
        raise InputError("too long once its numbers are read out")
    is_marked = has_marks and NOISE not in sentence.phones and gaps + 1 == len(words)
    transcript = Transcript([word.spelling for word in words], keys, is_marked)
    return ParsedSentence(sentence._replace(phones=tuple(phones)), words, transcript, sounds)


def _with_progress(
    results: Iterable[list[AlignedSentence]], batch_count: int, progress: Progress
) -> Iterator[list[AlignedSentence]]:
    for done, result in enumerate(results, 1):
        progress("Parting words", done, batch_count)
        yield result


def _align(
    batch: Sequence[ParsedSentence], encoded: TranscriptArrays, tables: EmissionTables
) -> list[AlignedSentence]:
    return list(map(_check_alignment, batch, find_spans(encoded, tables)))


def _check_alignment(parsed: ParsedSentence, spans: Sequence[WordSpan]) -> AlignedSentence:
    """Reject an implausible alignment. Otherwise give its words, and say which are doubtful."""
    sentence, sounds = parsed.sentence, parsed.sounds
    phones = sentence.phones
    is_marked = parsed.transcript.is_marked

    def rejected(fault: str) -> AlignedSentence:
        return AlignedSentence(sentence, [], [], fault)

    if not spans:
        return rejected("its marks between words do not fit its text")
    if sounds and not is_marked:
        spans = _adjust_boundaries(parsed, list(spans))
    words: list[_WordPhones] = []
    doubtful: list[_WordPhones] = []
    fit = 0.0
    without_phones = 0  # consecutive words
    for word, span in zip(parsed.words, spans, strict=True):
        nearby = range(max(span.start - 1, 0), min(span.end + 1, len(phones)))
        noises = [at for at in nearby if phones[at] == NOISE]
        if span.start >= span.end:
            without_phones += 1
            if not noises or without_phones > _MAX_WORDS_PER_NOISE:
                return rejected(f"no phones are left for {word.word!r}")
            continue
        without_phones = 0
        is_doubtful = not is_marked and _is_doubtful(word, span, sounds)
        beside_inner_noise = any(0 < at < len(phones) - 1 for at in noises)
        if beside_inner_noise and (is_doubtful or _has_too_few_phones(word, span)):
            continue  # in "Stuckey's", the noise may stand for all but the ending
        words.append((word.word, phones[span.start : span.end]))
        if is_doubtful:
            doubtful.append(words[-1])
        fit += span.fit if word.is_known or not sounds else max(span.fit, 0.0)
        if word.is_read_out and _is_far(word.spelling, sounds[span.start : span.end]):
            return rejected(f"we read out {word.word!r}, which was not said; write it out in words")
    # A short sentence may hold little but the unusual word that it is meant to teach.
    if len(words) < _SHORT_SENTENCE or is_marked:
        fit -= _MIN_WORD_FIT
    phone_count = sum(len(word_phones) for _, word_phones in words)
    if fit < _MIN_FIT_PER_PHONE * phone_count or _known_words_differ(parsed, spans):
        return rejected(_MISFIT)
    too_long = set() if is_marked else _words_with_extra_phones(parsed, spans)
    return AlignedSentence(sentence, words, doubtful, "", [w for w in words if w in too_long])


def _adjust_boundaries(parsed: ParsedSentence, spans: list[WordSpan]) -> list[WordSpan]:
    """Move each boundary between a known word and a guessed one to best fit the known word."""
    for at, (left_word, right_word) in enumerate(pairwise(parsed.words)):
        left, right = spans[at : at + 2]
        are_adjacent = left.start < left.end == right.start < right.end
        if left_word.is_known == right_word.is_known or not are_adjacent:
            continue
        lowest = max(left.start + 1, left.end - _MAX_BOUNDARY_SHIFT)
        candidates = []
        for end in range(lowest, min(right.end, left.end + _MAX_BOUNDARY_SHIFT + 1)):
            if left_word.is_known:
                cost = _edit_distance(left_word.spelling, parsed.sounds[left.start : end])
            else:
                cost = _edit_distance(right_word.spelling, parsed.sounds[end : right.end])
            candidates.append((cost, abs(end - left.end), end))
        *_, end = min(candidates)
        shift = end - left.end
        spans[at] = left._replace(end=end, surplus=left.surplus + shift)
        spans[at + 1] = right._replace(start=end, surplus=right.surplus - shift)
    return spans


def _edit_distance(expected: Sequence[str], sounds: Sequence[Phones]) -> float:
    """Levenshtein distance, in which a changed vowel or a commonly dropped sound costs half."""
    heard = list(chain.from_iterable(sounds))
    row: list[float] = list(range(len(heard) + 1))
    for expected_phone in expected:
        deletion = 0.5 if expected_phone in _OFTEN_DROPPED else 1.0
        above, row = row, [row[0] + deletion]
        for at, heard_phone in enumerate(heard):
            if expected_phone == heard_phone:
                substitution = 0.0
            elif {expected_phone, heard_phone} <= VOWELS:
                substitution = 0.5
            else:
                substitution = 1.5
            row.append(min(above[at] + substitution, above[at + 1] + deletion, row[at] + 1))
    return row[-1]


def _is_far(expected: Sequence[str], sounds: Sequence[Phones]) -> bool:
    return _edit_distance(expected, sounds) > max(1, 0.4 * len(expected))


def _has_too_few_phones(word: TranscriptWord, span: WordSpan) -> bool:
    return not word.is_known and 2 * (span.end - span.start) <= len(word.spelling)


def _is_doubtful(word: TranscriptWord, span: WordSpan, sounds: Sequence[Phones]) -> bool:
    """Whether the word may have been given another word's phones."""
    if word.is_known:
        surplus = span.end - span.start - len(word.spelling)
        differs = _edit_distance(word.spelling, sounds[span.start : span.end]) > 1
        return differs and (span.fit < _MIN_KNOWN_WORD_FIT or surplus > 1)
    return span.fit < _MIN_WORD_FIT * (2 if sounds else 1)


def _known_words_differ(parsed: ParsedSentence, spans: Sequence[WordSpan]) -> bool:
    """Whether too many of the known words are unlike their expected phones."""
    known = [(word, span) for word, span in zip(parsed.words, spans, strict=True) if word.is_known]
    unlike = sum(
        _consonants_differ(word.spelling, parsed.sounds[span.start : span.end])
        for word, span in known
        if span.start < span.end
    )
    return unlike > 1 and unlike >= _MAX_UNLIKE_SHARE * len(known)


def _consonants_differ(expected: Sequence[str], sounds: Sequence[Phones]) -> bool:
    """Whether under half of the consonants are shared. Accents change mostly vowels."""
    wanted = Counter(phone for phone in expected if phone not in VOWELS)
    heard = Counter(phone for sound in sounds for phone in sound if phone not in VOWELS)
    return wanted != heard and 2 * (wanted & heard).total() < max(wanted.total(), heard.total())


def _words_with_extra_phones(parsed: ParsedSentence, spans: Sequence[WordSpan]) -> set[_WordPhones]:
    """The words that, with a neighbour, have so many phones that the text may lack a word."""
    # Initials such as "TGV" are spelt out, so they rightly have more phones than letters.
    surpluses = [
        0.0 if _INITIALS.fullmatch(word.word) else span.surplus
        for word, span in zip(parsed.words, spans, strict=True)
    ]
    found = set()
    for at, (word, span) in enumerate(zip(parsed.words, spans, strict=True)):
        is_guessed = bool(parsed.sounds) and not word.is_known
        limit = 2 * _MAX_SURPLUS if is_guessed else _MAX_SURPLUS
        neighbours = surpluses[max(at - 1, 0) : at] + surpluses[at + 1 : at + 2]
        if surpluses[at] > 0.5 and surpluses[at] + max([0.0, *neighbours]) > limit:
            found.add((word.word, parsed.sentence.phones[span.start : span.end]))
    return found


def _count(sentences: Iterable[AlignedSentence], tally: Tally) -> None:
    """Tally the sentences. A doubtful pronunciation counts if a second sentence confirms it."""
    deferred: list[AlignedSentence] = []
    for aligned in sentences:
        if (aligned.doubtful or aligned.has_extra_phones) and len(deferred) < _MAX_DEFERRED:
            deferred.append(aligned)
        else:
            _add_or_skip(aligned, (), tally)
    distinct = {aligned.sentence.text: aligned for aligned in deferred}.values()
    counts = Counter(
        word for aligned in distinct for word in {*aligned.doubtful, *aligned.has_extra_phones}
    )
    confirmed = {word for word, count in counts.items() if count > 1}
    for aligned in deferred:
        _add_or_skip(aligned, confirmed, tally)


def _add_or_skip(aligned: AlignedSentence, confirmed: Container[_WordPhones], tally: Tally) -> None:
    sentence = aligned.sentence
    place = f"{tally.name}, line {sentence.line}"
    doubtful = [word for word in aligned.doubtful if word not in confirmed]
    too_long = [word for word in aligned.has_extra_phones if word not in confirmed]
    fault = aligned.fault
    if doubtful and not fault:
        word, phones = doubtful[0]
        fault = f"{word!r} would be {' '.join(phones)}"
    if fault:
        tally.skip(f"{place}: {sentence.text[:40]!r} does not align: {fault}")
        return
    if too_long:
        named = " and ".join(f"{word!r} ({' '.join(phones)})" for word, phones in too_long)
        tally.skip(f"{place}: the text may lack a word, as there are too many phones for {named}")
    spoken = [(*pair, place) for pair in aligned.words if pair not in too_long]
    tally.add(spoken, sentence.text, sentence.speaker)
