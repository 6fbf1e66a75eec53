"""Transcribed sentences as words with phones. A sentence that does not align is never counted.

The file is read once, into a spool. The aligner learns from a sample of it, and then parts the
words of each batch. So time grows with the corpus, and memory only with its vocabulary.
"""

import pickle
import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import BinaryIO, NamedTuple

from utter.core.errors import InputError
from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.files.input_file import InputFile
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.lexicon.sentence_lists import Sentence, SentenceList
from utter.lexicon.sentence_paths import Batch, Tables
from utter.lexicon.word_boundaries import (
    MARK,
    MAX_LENGTH,
    NOISE,
    PAUSE,
    Pair,
    Segmenter,
    Span,
    find_spans,
)
from utter.teaching.transcripts_tally import Tally
from utter.teaching.transcripts_text import Letters, Said, speller_for

_BATCH = 500  # sentences
_SAMPLE = 3_000  # sentences that the aligner learns from
_MOST_HELD = 20_000  # sentences with an odd word, which wait for that word to be said so again
_FEWEST_NOISY = 5  # sentences that show where a list has its noise
_MOST_UNHEARD = 4  # words in a row that one noise can stand for
_NOT_PHONES = (MARK, PAUSE, NOISE)

# Log odds that letters gave their phones, against chance.
_WORST_SENTENCE = 0.5  # for each phone
_WORST_KNOWN_WORD = -4.0
_WORST_WORD = -12.0
# A small corpus can teach the aligner its own faults, so known words are also judged without it.
_MOST_UNLIKE = 0.4  # of a sentence's known words


class _Read(NamedTuple):
    sentence: Sentence
    words: list[Said]
    pair: Pair
    sounds: list[Phones]


class _Aligned(NamedTuple):
    sentence: Sentence
    words: list[tuple[str, Phones]]
    odd: list[tuple[str, Phones]]
    fault: str = ""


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


def _within_limits(sentences: Iterable[Sentence], name: str) -> Iterator[Sentence]:
    for sentence in sentences:
        if max(len(sentence.text), len(sentence.phones)) > MAX_LENGTH:
            raise InputError(
                f"{name}, line {sentence.line}: over {MAX_LENGTH:,} characters or phones; "
                "give a sentence a row"
            )
        yield sentence


def _are_trimmed(sentences: Sequence[Sentence]) -> bool:
    """Lists for speech synthesis keep the noise of an unknown word, but not at either end."""
    noisy = [each.phones for each in sentences if NOISE in each.phones]
    return len(noisy) >= _FEWEST_NOISY and not any(NOISE in (each[0], each[-1]) for each in noisy)


def _with_noise_at_edges(sentence: Sentence) -> Sentence:
    if MARK in sentence.phones:
        return sentence
    return sentence._replace(phones=(NOISE, *sentence.phones, NOISE))


def _spool(
    sentences: Iterator[Sentence],
    speller: Letters,
    spool: BinaryIO,
    tally: Tally,
    progress: Progress,
) -> tuple[list[Pair], int]:
    """Write the batches. Gives an even sample of all the sentences, and the number of batches."""
    sample: list[Pair] = []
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


def _read(sentence: Sentence, speller: Letters) -> _Read:
    words = speller.words(sentence.text)
    phones: list[str] = []
    marked = noisy = False
    for phone in sentence.phones:  # one mark or noise at most stands between two words
        marked, noisy = marked or phone == MARK, noisy or phone == NOISE
        if phone not in _NOT_PHONES or not phones or phones[-1] not in _NOT_PHONES:
            phones.append(phone)
        elif phone == NOISE:
            phones[-1] = NOISE
    if not words or all(phone in _NOT_PHONES for phone in phones):
        raise InputError("no phones" if words else "no words")
    if sum(len(word.spelling) + 1 for word in words) > 2 * MAX_LENGTH:
        raise InputError("too long once its numbers are read out")
    gaps = sum(phone in _NOT_PHONES for phone in phones[1:-1])
    keys = [phone if phone in _NOT_PHONES else speller.key(phone) for phone in phones]
    pair = Pair(
        [word.spelling for word in words], keys, marked and not noisy and gaps + 1 == len(words)
    )
    return _Read(sentence._replace(phones=tuple(phones)), words, pair, speller.sounds(keys))


def _reporting(
    results: Iterable[list[_Aligned]], batches: int, progress: Progress
) -> Iterator[list[_Aligned]]:
    for done, result in enumerate(results, 1):
        progress("Parting words", done, batches)
        yield result


def _align(batch: Sequence[_Read], encoded: Batch, tables: Tables) -> list[_Aligned]:
    return list(map(_judged, batch, find_spans(encoded, tables)))


def _judged(read: _Read, spans: Sequence[Span]) -> _Aligned:
    sentence, phones = read.sentence, read.sentence.phones
    if not spans:
        return _Aligned(sentence, [], [], "its marks between words do not fit its text")
    words, odd = [], []
    fit, unheard = 0.0, 0
    for said, span in zip(read.words, spans, strict=True):
        around = range(max(span.start - 1, 0), min(span.end + 1, len(phones)))
        noises = [at for at in around if phones[at] == NOISE]
        is_odd = not read.pair.is_marked and _is_odd(said, span)
        unheard = 0 if span.start < span.end else unheard + 1
        if unheard > (_MOST_UNHEARD if noises else 0):
            return _Aligned(sentence, [], [], f"no phones are left for {said.word!r}")
        # In "Stuckey's", the noise may stand for all but the ending.
        if not unheard and not (is_odd and any(0 < at < len(phones) - 1 for at in noises)):
            words.append((said.word, phones[span.start : span.end]))
            odd += words[-1:] * is_odd
            fit += span.fit
    spoken = sum(len(each) for _, each in words)
    # A short sentence may be little but the odd word that it is there to teach.
    if fit - _WORST_WORD * (len(words) < 4 or read.pair.is_marked) < _WORST_SENTENCE * spoken:
        return _Aligned(sentence, [], [], "its phones do not fit its text")
    known = [pair for pair in zip(read.words, spans, strict=True) if pair[0].is_known]
    unlike = sum(
        _is_unlike(said.spelling, read.sounds[a:b]) for said, (a, b, _, _) in known if a < b
    )
    if unlike > 1 and unlike >= _MOST_UNLIKE * len(known):
        return _Aligned(sentence, [], [], "its phones do not fit its text")
    return _Aligned(sentence, words, odd)


def _is_unlike(expected: Sequence[str], sounds: Sequence[Phones]) -> bool:
    """Whether they share less than half of their consonants. Accents change mostly vowels."""
    ours = Counter(phone for phone in expected if phone not in VOWELS)
    theirs = Counter(phone for sound in sounds for phone in sound if phone not in VOWELS)
    return ours != theirs and 2 * (ours & theirs).total() < max(ours.total(), theirs.total())


def _is_odd(said: Said, span: Span) -> bool:
    """Whether the word may have been given another's phones."""
    if said.is_known:
        surplus = span.end - span.start - len(said.spelling)
        return span.fit < _WORST_KNOWN_WORD or surplus > 1
    return span.fit < _WORST_WORD


def _count(aligned: Iterable[_Aligned], tally: Tally) -> None:
    """An odd word is believed if it is said the same way in another sentence."""
    held: list[_Aligned] = []
    for each in aligned:
        if each.odd and len(held) < _MOST_HELD:
            held.append(each)
        else:
            _settle(each, each.odd, tally)
    texts = {each.sentence.text: each for each in held}
    times = Counter(word for each in texts.values() for word in set(each.odd))
    for each in held:
        _settle(each, [word for word in each.odd if times[word] < 2], tally)


def _settle(aligned: _Aligned, odd: Sequence[tuple[str, Phones]], tally: Tally) -> None:
    sentence = aligned.sentence
    place = f"{tally.name}, line {sentence.line}"
    if aligned.fault or odd:
        cause = aligned.fault or f"{odd[0][0]!r} would be {' '.join(odd[0][1])}"
        tally.skip(f"{place}: {sentence.text[:40]!r} does not align: {cause}")
    else:
        tally.add([(*word, place) for word in aligned.words], sentence.text, sentence.speaker)
