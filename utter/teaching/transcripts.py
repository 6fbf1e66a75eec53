"""Transcribed sentences as words with phones. A sentence that does not align is never counted.

The file is read once, into a spool. The aligner learns from a sample of it, and then parts the
words of each batch. So time grows with the corpus, and memory only with its vocabulary.
"""

import pickle
import random
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import BinaryIO

from utter.core.errors import InputError
from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.files.input_file import InputFile
from utter.lexicon.sentence_lists import Sentence, SentenceList
from utter.lexicon.sentence_paths import Batch, Tables
from utter.lexicon.word_boundaries import (
    MARK,
    MAX_LENGTH,
    NOISE,
    PAUSE,
    Pair,
    Segmenter,
    find_spans,
)
from utter.teaching.transcripts_fit import Aligned, Read, judged
from utter.teaching.transcripts_tally import Tally
from utter.teaching.transcripts_text import Letters, speller_for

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


def _read(sentence: Sentence, speller: Letters) -> Read:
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
    pair = Pair(
        [word.spelling for word in words], keys, marked and not noisy and gaps + 1 == len(words)
    )
    return Read(sentence._replace(phones=tuple(phones)), words, pair, sounds)


def _reporting(
    results: Iterable[list[Aligned]], batches: int, progress: Progress
) -> Iterator[list[Aligned]]:
    for done, result in enumerate(results, 1):
        progress("Parting words", done, batches)
        yield result


def _align(batch: Sequence[Read], encoded: Batch, tables: Tables) -> list[Aligned]:
    return list(map(judged, batch, find_spans(encoded, tables)))


def _count(aligned: Iterable[Aligned], tally: Tally) -> None:
    """An odd word is believed if it is said the same way in another sentence."""
    held: list[Aligned] = []
    for each in aligned:
        if (each.odd or each.swollen) and len(held) < _MOST_HELD:
            held.append(each)
        else:
            _settle(each, (), tally)
    texts = {each.sentence.text: each for each in held}
    times = Counter(word for each in texts.values() for word in {*each.odd, *each.swollen})
    believed = {word for word, count in times.items() if count > 1}
    for each in held:
        _settle(each, believed, tally)


def _settle(aligned: Aligned, believed: Container[tuple[str, Phones]], tally: Tally) -> None:
    sentence = aligned.sentence
    place = f"{tally.name}, line {sentence.line}"
    odd, swollen = (
        [w for w in some if w not in believed] for some in (aligned.odd, aligned.swollen)
    )
    if aligned.fault or odd:
        cause = aligned.fault or f"{odd[0][0]!r} would be {' '.join(odd[0][1])}"
        tally.skip(f"{place}: {sentence.text[:40]!r} does not align: {cause}")
        return
    if swollen:
        named = " and ".join(f"{word!r} ({' '.join(phones)})" for word, phones in swollen)
        tally.skip(f"{place}: the text may lack a word, as there are too many phones for {named}")
    said = [(*word, place) for word in aligned.words if word not in swollen]
    tally.add(said, sentence.text, sentence.speaker)
