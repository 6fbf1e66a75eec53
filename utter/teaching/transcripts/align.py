"""Transcribed sentences as words with phones. A sentence that does not align is never counted.

The file is read once, into a spool. The aligner learns from a sample of it, and then parts the
words of each batch. So time grows with the corpus, and memory only with its vocabulary.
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
from utter.teaching.transcripts.text import Letters, TranscriptWord, speller_for

# Whether an aligned sentence is to be believed, and which of its words.


# Log odds that letters gave their phones, against chance.
_WORST_SENTENCE = 0.5  # for each phone
_WORST_KNOWN_WORD = -4.0
_WORST_WORD = -12.0
# A small corpus can teach the aligner its own faults, so known words are also judged without it.
_MOST_UNLIKE = 0.4  # of a sentence's known words
_INITIALS = re.compile("[b-df-hj-np-tv-xz]{2,5}")
_NUDGE = 3  # phones by which a boundary may move
_MOST_UNHEARD = 4  # words in a row that one noise can stand for
_MOST_SURPLUS = 3.5  # phones in two neighbours; more is likely a word that the text lacks


class ParsedSentence(NamedTuple):
    sentence: TranscribedSentence
    words: list[TranscriptWord]
    pair: Transcript
    sounds: list[Phones]


class AlignedSentence(NamedTuple):
    sentence: TranscribedSentence
    words: list[tuple[str, Phones]]
    odd: list[tuple[str, Phones]]
    fault: str = ""
    has_extra_phones: Sequence[
        tuple[str, Phones]
    ] = ()  # words that may hold the phones of a missing one


def judged(read: ParsedSentence, spans: Sequence[WordSpan]) -> AlignedSentence:
    sentence, phones = read.sentence, read.sentence.phones
    if not spans:
        return AlignedSentence(sentence, [], [], "its marks between words do not fit its text")
    if read.sounds and not read.pair.is_marked:
        spans = _nudged(read, list(spans))
    words, odd = [], []
    fit, unheard = 0.0, 0
    for said, span in zip(read.words, spans, strict=True):
        around = range(max(span.start - 1, 0), min(span.end + 1, len(phones)))
        noises = [at for at in around if phones[at] == NOISE]
        is_odd = not read.pair.is_marked and _is_odd(said, span, read.sounds)
        unheard = 0 if span.start < span.end else unheard + 1
        if unheard > (_MOST_UNHEARD if noises else 0):
            return AlignedSentence(sentence, [], [], f"no phones are left for {said.word!r}")
        # In "Stuckey's", the noise may stand for all but the ending.
        if not unheard and not (
            (is_odd or _is_short(said, span)) and any(0 < at < len(phones) - 1 for at in noises)
        ):
            words.append((said.word, phones[span.start : span.end]))
            odd += words[-1:] * is_odd
            fit += span.fit if said.is_known or not read.sounds else max(span.fit, 0.0)
            if said.is_read_out and _is_otherwise(
                said.spelling, read.sounds[span.start : span.end]
            ):
                cause = f"we read out {said.word!r}, which was not said; write it out in words"
                return AlignedSentence(sentence, [], [], cause)
    spoken = sum(len(each) for _, each in words)
    # A short sentence may be little but the odd word that it is there to teach.
    if fit - _WORST_WORD * (len(words) < 4 or read.pair.is_marked) < _WORST_SENTENCE * spoken:
        return AlignedSentence(sentence, [], [], "its phones do not fit its text")
    known = [pair for pair in zip(read.words, spans, strict=True) if pair[0].is_known]
    unlike = sum(
        _is_unlike(said.spelling, read.sounds[a:b]) for said, (a, b, _, _) in known if a < b
    )
    if unlike > 1 and unlike >= _MOST_UNLIKE * len(known):
        return AlignedSentence(sentence, [], [], "its phones do not fit its text")
    # "TGV" has more phones than its letters usually do because they are spelt out.
    spans = [
        span._replace(surplus=0.0) if _INITIALS.fullmatch(said.word) else span
        for said, span in zip(read.words, spans, strict=True)
    ]
    has_extra_phones = {
        (read.words[at].word, phones[span.start : span.end])
        for at, span in enumerate(spans)
        if not read.pair.is_marked
        and _is_swollen(spans, at, bool(read.sounds) and not read.words[at].is_known)
    }
    return AlignedSentence(
        sentence, words, odd, "", [word for word in words if word in has_extra_phones]
    )


def _nudged(read: ParsedSentence, spans: list[WordSpan]) -> list[WordSpan]:
    """Beside a word whose phones we only guessed, an everyday word keeps what is most like it."""
    for at, (left, right) in enumerate(pairwise(read.words)):
        one, other = spans[at : at + 2]
        if left.is_known != right.is_known and one.start < one.end == other.start < other.end:
            near = range(max(one.start + 1, one.end - _NUDGE), min(other.end, one.end + _NUDGE + 1))
            costs = {
                end: _distance(left.spelling, read.sounds[one.start : end])
                if left.is_known
                else _distance(right.spelling, read.sounds[end : other.end])
                for end in near
            }
            *_, end = min((cost, abs(end - one.end), end) for end, cost in costs.items())
            moved = end - one.end
            spans[at] = one._replace(end=end, surplus=one.surplus + moved)
            spans[at + 1] = other._replace(start=end, surplus=other.surplus - moved)
    return spans


def _distance(expected: Sequence[str], sounds: Sequence[Phones]) -> float:
    """Levenshtein's. One vowel for another counts half, and so does a sound that often drops."""
    heard = [phone for sound in sounds for phone in sound]
    row: list[float] = list(range(len(heard) + 1))
    for ours in expected:
        drop = 0.5 if ours in ("R", "T", "D", "HH") else 1.0
        above, row = row, [row[0] + drop]
        for at, theirs in enumerate(heard):
            change = 0.0 if ours == theirs else 0.5 if {ours, theirs} <= VOWELS else 1.5
            row.append(min(above[at] + change, above[at + 1] + drop, row[at] + 1))
    return row[-1]


def _is_otherwise(expected: Sequence[str], sounds: Sequence[Phones]) -> bool:
    return _distance(expected, sounds) > max(1, 0.4 * len(expected))


def _is_short(said: TranscriptWord, span: WordSpan) -> bool:
    return not said.is_known and 2 * (span.end - span.start) <= len(said.spelling)


def _is_swollen(spans: Sequence[WordSpan], at: int, is_guessed: bool) -> bool:
    most = _MOST_SURPLUS * (2 if is_guessed else 1)
    beside = [span.surplus for span in (*spans[max(at - 1, 0) : at], *spans[at + 1 : at + 2])]
    return spans[at].surplus > 0.5 and spans[at].surplus + max([0.0, *beside]) > most


def _is_unlike(expected: Sequence[str], sounds: Sequence[Phones]) -> bool:
    """Whether they share less than half of their consonants. Accents change mostly vowels."""
    ours = Counter(phone for phone in expected if phone not in VOWELS)
    theirs = Counter(phone for sound in sounds for phone in sound if phone not in VOWELS)
    return ours != theirs and 2 * (ours & theirs).total() < max(ours.total(), theirs.total())


def _is_odd(said: TranscriptWord, span: WordSpan, sounds: Sequence[Phones]) -> bool:
    """Whether the word may have been given another's phones."""
    if said.is_known:
        surplus = span.end - span.start - len(said.spelling)
        is_far = _distance(said.spelling, sounds[span.start : span.end]) > 1
        return is_far and (span.fit < _WORST_KNOWN_WORD or surplus > 1)
    return span.fit < _WORST_WORD * (2 if sounds else 1)


_BATCH = 500  # sentences
_SAMPLE = 3_000  # sentences that the aligner learns from
_MOST_HELD = 20_000  # sentences with an odd word, which wait for that word to be said so again
_FEWEST_NOISY = 5  # sentences that show where a list has its noise
_NOT_PHONES = (MARK, PAUSE, NOISE)


def tally_sentences(
    file: InputFile, form: SentenceList, pronouncer: Pronouncer, jobs: int, progress: Progress
) -> Tally:
    tally = Tally(file.name)
    sentences = _within_limits(form.read(file), file.name)
    first = list(islice(sentences, _BATCH))
    speller = speller_for(first, pronouncer, form.is_xsampa)
    tally.form = f"{form}, and parted into words {speller.description}"
    restore = _with_noise_at_edges if _are_trimmed(first) else lambda sentence: sentence
    with TemporaryFile() as spool:
        sample, batches = _spool(
            map(restore, chain(first, sentences)), speller, spool, tally, progress
        )
        if sample:
            segmenter = Segmenter(
                sample, speller.alike, speller.trust, speller.rounds, jobs, progress
            )
            spool.seek(0)
            spooled = (pickle.load(spool) for _ in range(batches))
            tasks = (
                (batch, segmenter.encode([each.pair for each in batch]), segmenter.tables)
                for batch in spooled
            )
            results = run_tasks(_align, tasks, jobs if batches > 1 else 1)
            _count(chain.from_iterable(_reporting(results, batches, progress)), tally)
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


def _are_trimmed(sentences: Sequence[TranscribedSentence]) -> bool:
    """Lists for speech synthesis keep the noise of an unknown word, but not at either end."""
    noisy = [each.phones for each in sentences if NOISE in each.phones]
    return len(noisy) >= _FEWEST_NOISY and not any(NOISE in (each[0], each[-1]) for each in noisy)


def _with_noise_at_edges(sentence: TranscribedSentence) -> TranscribedSentence:
    if MARK in sentence.phones:
        return sentence
    return sentence._replace(phones=(NOISE, *sentence.phones, NOISE))


def _spool(
    sentences: Iterator[TranscribedSentence],
    speller: Letters,
    spool: BinaryIO,
    tally: Tally,
    progress: Progress,
) -> tuple[list[Transcript], int]:
    """Write the batches. Gives an even sample of all the sentences, and the number of batches."""
    sample: list[Transcript] = []
    chooser, seen, batches = random.Random(0), 0, 0
    while some := list(islice(sentences, _BATCH)):
        progress("Reading sentences", batches, batches + 1)
        batch = []
        for sentence in some:
            try:
                batch.append(_read(sentence, speller))
            except InputError as error:
                tally.skip(f"{tally.name}, line {sentence.line}: {error}")
        for each in batch:
            seen += 1
            if len(sample) < _SAMPLE:
                sample.append(each.pair)
            elif (at := chooser.randrange(seen)) < _SAMPLE:
                sample[at] = each.pair
        if batch:
            pickle.dump(batch, spool)
            batches += 1
    progress("Reading sentences", batches, batches)
    return sample, batches


def _read(sentence: TranscribedSentence, speller: Letters) -> ParsedSentence:
    phones: list[str] = []
    marked = noisy = False
    for phone in sentence.phones:  # one mark or noise at most stands between two words
        marked, noisy = marked or phone == MARK, noisy or phone == NOISE
        if phone not in _NOT_PHONES or not phones or phones[-1] not in _NOT_PHONES:
            phones.append(phone)
        elif phone == NOISE:
            phones[-1] = NOISE
    gaps = sum(phone in _NOT_PHONES for phone in phones[1:-1])
    keys = [phone if phone in _NOT_PHONES else speller.key(phone) for phone in phones]
    sounds = speller.sounds(keys)
    heard = [sound for each in sounds for sound in each]
    words = speller.words(sentence.text, heard, (gaps + 1) * marked)
    if not words or all(phone in _NOT_PHONES for phone in phones):
        raise InputError("no phones" if words else "no words")
    if sum(len(word.spelling) + 1 for word in words) > 2 * MAX_LENGTH:
        raise InputError("too long once its numbers are read out")
    pair = Transcript(
        [word.spelling for word in words], keys, marked and not noisy and gaps + 1 == len(words)
    )
    return ParsedSentence(sentence._replace(phones=tuple(phones)), words, pair, sounds)


def _reporting(
    results: Iterable[list[AlignedSentence]], batches: int, progress: Progress
) -> Iterator[list[AlignedSentence]]:
    for done, result in enumerate(results, 1):
        progress("Parting words", done, batches)
        yield result


def _align(
    batch: Sequence[ParsedSentence], encoded: TranscriptArrays, tables: EmissionTables
) -> list[AlignedSentence]:
    return list(map(judged, batch, find_spans(encoded, tables)))


def _count(aligned: Iterable[AlignedSentence], tally: Tally) -> None:
    """An odd word is believed if it is said the same way in another sentence."""
    held: list[AlignedSentence] = []
    for each in aligned:
        if (each.odd or each.has_extra_phones) and len(held) < _MOST_HELD:
            held.append(each)
        else:
            _settle(each, (), tally)
    texts = {each.sentence.text: each for each in held}
    times = Counter(word for each in texts.values() for word in {*each.odd, *each.has_extra_phones})
    believed = {word for word, count in times.items() if count > 1}
    for each in held:
        _settle(each, believed, tally)


def _settle(
    aligned: AlignedSentence, believed: Container[tuple[str, Phones]], tally: Tally
) -> None:
    sentence = aligned.sentence
    place = f"{tally.name}, line {sentence.line}"
    odd, has_extra_phones = (
        [w for w in some if w not in believed] for some in (aligned.odd, aligned.has_extra_phones)
    )
    if aligned.fault or odd:
        cause = aligned.fault or f"{odd[0][0]!r} would be {' '.join(odd[0][1])}"
        tally.skip(f"{place}: {sentence.text[:40]!r} does not align: {cause}")
        return
    if has_extra_phones:
        named = " and ".join(f"{word!r} ({' '.join(phones)})" for word, phones in has_extra_phones)
        tally.skip(f"{place}: the text may lack a word, as there are too many phones for {named}")
    said = [(*word, place) for word in aligned.words if word not in has_extra_phones]
    tally.add(said, sentence.text, sentence.speaker)
