"""Find the word boundaries in a sentence's phones, by expectation maximisation.

Each letter emits a chunk of zero, one or two phones, and occasionally a phone is inserted that no
letter accounts for. A letter has separate emission probabilities at the start, inside and at the
end of a word and, in the later rounds, beside each common neighbour. Between words stands a gap
symbol, and only a gap can emit a word mark, a pause or noise. A "letter" is any symbol of a word's
spelling, so it can also be a phone that the word is expected to have.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.core.kernels import expect_work, kernel, may_run_uncompiled
from utter.core.parallel import run_tasks
from utter.core.progress import Progress, silent

# Symbols among a sentence's phones. They hold spaces, which no phone does.
MARK, PAUSE, NOISE = " | ", " sp ", " spn "
MAX_LENGTH = 2_000  # letters, and phones, in a sentence; the work for one is quadratic

# Reserved numbers of letters and phones. _UNSEEN is any letter or phone that the sample lacked.
_GAP = 0
_MARK_PHONE, _NOISE_PHONE, _UNSEEN = 0, 1, 2
# Reserved numbers of chunks. After them come the single phones, and then the pairs of phones.
_NO_CHUNK, _EMPTY = 0, 1
# Steps of a path, besides a letter's emitting 0, 1 or 2 phones.
_INSERT, _SKIP_WORD = 3, 4
# Columns of the result of `_best_spans`.
_START, _END, _FIT = 0, 1, 2

_INSERTION_PROBABILITY = 1e-3
_SKIP_WORD_LOG_PROBABILITY = math.log(0.01)  # that noise stands for a whole word
_PRIOR_OF_LENGTH = (0.15, 0.8, 0.05)  # that a letter emits no phone, one phone and two
_POSITIONS = 4  # of a letter in its word: inside, first, last, alone
_ROUNDS_WITHOUT_CONTEXT = 4
_MIN_CONTEXT_COUNT = 4
# Smoothing, as numbers of examples: of a letter in one position towards the same letter in all
# positions, and of a letter beside a neighbour towards the same letter beside any.
_POSITION_SMOOTHING = 3.0
_CONTEXT_SMOOTHING = 8.0
_MAX_CONTEXT_CELLS = 2_000_000  # emission probabilities of letters beside neighbours
_MAX_TABLE_CELLS = 20_000_000
_SENTENCES_PER_TASK = 500
_CELL_SECONDS = 4e-6  # uncompiled, for one letter and one phone

Spelling = Sequence[str]


class TranscriptArrays(NamedTuple):
    """A batch of sentences as flat arrays. Sentence i runs from starts[i] to starts[i + 1]."""

    letters: np.ndarray  # rows of the emission table, with a gap before and after each word
    letter_starts: np.ndarray
    phones: np.ndarray
    phone_starts: np.ndarray
    is_marked: np.ndarray  # (sentences,): see `Transcript`

    @property
    def seconds(self) -> float:
        """The estimated time of one uncompiled pass over the batch."""
        return float(np.diff(self.letter_starts) @ np.diff(self.phone_starts)) * _CELL_SECONDS


class EmissionTables(NamedTuple):
    emissions: np.ndarray  # (letters by position and context, chunks): P(chunk | letter)
    pairs: np.ndarray  # (phones, phones): the chunk number of each pair
    unigrams: np.ndarray  # (phones,): each phone's relative frequency


class Transcript(NamedTuple):
    """A sentence's words and phones. If `is_marked`, a MARK stands between every two words."""

    words: Sequence[Spelling]
    phones: Sequence[str]
    is_marked: bool = False


class WordSpan(NamedTuple):
    """The range of a sentence's phones that belongs to one word."""

    start: int
    end: int
    fit: float  # log odds that the word's letters emitted the phones, against the unigram model
    surplus: float  # how many more phones the word has than its letters emit on average


class Segmenter:
    """Learns the emission `tables` from a `sample` of sentences, in `rounds` of EM.

    The prior favours the phones that have a high `similarity(letter, phone)`, and counts for
    `prior_weight` examples.
    """

    def __init__(
        self,
        sample: Sequence[Transcript],
        similarity: Callable[[str, str], float],
        prior_weight: float,
        rounds: int,
        jobs: int = 1,
        progress: Progress = silent,
    ) -> None:
        letters = sorted(
            {letter for sentence in sample for word in sentence.words for letter in word}
        )
        phones = sorted(
            {phone for sentence in sample for phone in sentence.phones} - {MARK, PAUSE, NOISE}
        )
        self._letters = {letter: at for at, letter in enumerate(letters, _UNSEEN + 1)}
        self._phones = {phone: at for at, phone in enumerate(phones, _UNSEEN + 1)}
        likeness = np.zeros((len(letters) + _UNSEEN + 1, len(phones) + _UNSEEN + 1))
        _check_size(len(letters), len(phones), max(likeness.size, len(phones) ** 2))
        for letter, row in self._letters.items():
            likeness[row, _UNSEEN + 1 :] = [similarity(letter, phone) for phone in phones]
        self._phones |= {MARK: _MARK_PHONE, PAUSE: _MARK_PHONE, NOISE: _NOISE_PHONE}
        self._contexts = np.zeros(0, np.int64)  # sorted keys of the common contexts
        self._rows = _POSITIONS * len(likeness)  # of letters without context
        batches = [
            self.encode(sample[at : at + _SENTENCES_PER_TASK])
            for at in range(0, len(sample), _SENTENCES_PER_TASK)
        ]
        prior = _prior_tables(np.concatenate([batch.phones for batch in batches]), likeness)
        emissions = prior.emissions.repeat(_POSITIONS, axis=0)
        if rounds > _ROUNDS_WITHOUT_CONTEXT:
            self._contexts = _common_contexts(
                batches, len(emissions), _MAX_CONTEXT_CELLS // len(emissions[0])
            )
            batches = list(map(self._in_context, batches))
        # For each row of the table, the row of the same letter without context.
        parents = np.concatenate([np.arange(len(emissions)), self._contexts // len(emissions)])
        self.tables = prior._replace(emissions=emissions[parents])
        expect_work(rounds * sum(batch.seconds for batch in batches))
        for done in range(rounds):
            progress("Learning to part words", done, rounds)
            tasks = ((batch, self.tables) for batch in batches)
            counts = sum(run_tasks(_count, tasks, jobs if len(batches) > 1 else 1), np.zeros(1))
            context_free = np.zeros_like(emissions)
            np.add.at(context_free, parents, counts)
            estimate = _smoothed(context_free, prior_weight * prior.emissions)[parents]
            if done >= _ROUNDS_WITHOUT_CONTEXT:
                smoothed = counts[self._rows :] + _CONTEXT_SMOOTHING * estimate[self._rows :]
                estimate[self._rows :] = smoothed / smoothed.sum(axis=1, keepdims=True)
            self.tables = prior._replace(emissions=estimate)
        progress("Learning to part words", rounds, rounds)

    def encode(self, sentences: Sequence[Transcript]) -> TranscriptArrays:
        """The sentences as the arrays that `find_spans` takes."""
        letters: list[int] = []
        phones: list[int] = []
        letter_starts, phone_starts = [0], [0]
        for sentence in sentences:
            letters.append(_GAP)
            for word in sentence.words:
                numbers = [_POSITIONS * self._letters.get(letter, _UNSEEN) for letter in word]
                numbers[0] += 1  # the position: first, last, or both
                numbers[-1] += 2
                letters += (*numbers, _GAP)
            phones += (self._phones.get(phone, _UNSEEN) for phone in sentence.phones)
            letter_starts.append(len(letters))
            phone_starts.append(len(phones))
        arrays = (
            letters,
            letter_starts,
            phones,
            phone_starts,
            [sentence.is_marked for sentence in sentences],
        )
        return self._in_context(
            TranscriptArrays(*(np.array(values, np.int64) for values in arrays))
        )

    def _in_context(self, batch: TranscriptArrays) -> TranscriptArrays:
        """Renumber each letter beside a common neighbour to the table's row for that context."""
        if not len(self._contexts):
            return batch
        keys = _context_keys(batch.letters, self._rows)
        at = np.searchsorted(self._contexts, keys)
        is_common = self._contexts.take(at, mode="clip") == keys
        return batch._replace(letters=np.where(is_common, self._rows + at, batch.letters))


def find_spans(batch: TranscriptArrays, tables: EmissionTables) -> list[list[WordSpan]]:
    """The word spans of each sentence. A sentence that cannot be aligned has none."""
    with may_run_uncompiled(batch.seconds):
        spans = _best_spans(batch, tables)
    first_pair = _EMPTY + 1 + len(tables.unigrams)
    # The mean length of each letter's chunks: pairs are in both sums, so they count twice.
    means = tables.emissions[:, _EMPTY + 1 :].sum(axis=1) + tables.emissions[:, first_pair:].sum(
        axis=1
    )
    is_letter = batch.letters != _GAP
    word_starts = np.flatnonzero(is_letter[1:] & ~is_letter[:-1]) + 1
    expected_lengths = np.add.reduceat(means[batch.letters] * is_letter, word_starts)
    found = np.column_stack([spans, spans[:, _END] - spans[:, _START] - expected_lengths]).tolist()
    word_counts = (
        np.add.reduceat(batch.letters == _GAP, batch.letter_starts[:-1], dtype=np.int64) - 1
    )
    sentences = [
        found[end - n : end] for n, end in zip(word_counts, np.cumsum(word_counts), strict=True)
    ]
    return [
        [
            WordSpan(int(start), int(end), fit, surplus)
            for start, end, fit, surplus in rows
            if end >= 0
        ]
        for rows in sentences
    ]


def _context_keys(letters: np.ndarray, rows: int) -> np.ndarray:
    """A number for each letter with the next letter or, at a word's end, the previous one."""
    after, before = np.roll(letters, -1), np.roll(letters, 1)
    return letters * rows + np.where(after == _GAP, before - before % _POSITIONS, after)


def _common_contexts(batches: Sequence[TranscriptArrays], rows: int, limit: int) -> np.ndarray:
    """The sorted keys of up to `limit` of the commonest contexts."""
    keys = np.concatenate([_context_keys(batch.letters, rows) for batch in batches])
    keys, counts = np.unique(keys[keys >= rows], return_counts=True)
    commonest = np.argsort(-counts, kind="stable")[:limit]
    return np.sort(keys[commonest[counts[commonest] >= _MIN_CONTEXT_COUNT]])


def _check_size(letters: int, phones: int, size: int) -> None:
    if size > _MAX_TABLE_CELLS:
        raise InputError(
            f"{letters:,} letters and {phones:,} phones are too many to align: "
            "is the script alphabetic, and are the phones split by spaces?"
        )


def _prior_tables(phones: np.ndarray, likeness: np.ndarray) -> EmissionTables:
    """The tables before learning: a chunk is as likely as its phones, or likelier if similar.

    `likeness` has shape (letters, phones). Only pairs that occur in `phones` become chunks.
    """
    letters, size = likeness.shape
    unigrams = (np.bincount(phones, minlength=size) + 1.0) / (len(phones) + size)
    seen = np.zeros((size, size), bool)
    seen[phones[:-1], phones[1:]] = True
    seen[:_UNSEEN] = seen[:, :_UNSEEN] = False
    first, second = seen.nonzero()
    _check_size(letters, size, _POSITIONS * letters * (size + len(first)))
    pairs = np.full((size, size), _NO_CHUNK, np.int64)
    pairs[first, second] = _EMPTY + 1 + size + np.arange(len(first))
    similar = likeness * unigrams
    similar /= np.maximum(similar.sum(axis=1, keepdims=True), 1e-300)
    single = unigrams + 4 * similar
    single[:, :_UNSEEN] = 0
    single /= single.sum(axis=1, keepdims=True)
    double = (single[:, first] * unigrams[second] + unigrams[first] * single[:, second]) / 2
    none = np.tile([0.0, _PRIOR_OF_LENGTH[0]], (letters, 1))
    emissions = np.hstack([none, _PRIOR_OF_LENGTH[1] * single, _PRIOR_OF_LENGTH[2] * double])
    return EmissionTables(emissions, pairs, unigrams)


def _smoothed(counts: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """Emission probabilities from `counts`, of shape (letters * positions, chunks).

    A letter in one position is smoothed towards that letter in all positions, which is smoothed
    towards the `prior` counts, of shape (letters, chunks).
    """
    anywhere = counts.reshape(len(prior), _POSITIONS, -1).sum(axis=1) + prior
    anywhere /= anywhere.sum(axis=1, keepdims=True)
    weights = np.maximum(_POSITION_SMOOTHING, prior.sum(axis=1, keepdims=True))
    counts = counts + (weights * anywhere).repeat(_POSITIONS, axis=0)
    return counts / counts.sum(axis=1, keepdims=True)


def _count(batch: TranscriptArrays, tables: EmissionTables) -> np.ndarray:
    with may_run_uncompiled(batch.seconds):
        return _expected_counts(batch, tables)


@kernel
def _chunks_ending_at(phones: np.ndarray, tables: EmissionTables) -> np.ndarray:
    """Shape (phones + 1, 3): the chunk of length 0, 1 and 2 that ends at each offset."""
    chunks = np.full((len(phones) + 1, 3), _NO_CHUNK, np.int64)
    chunks[:, 0] = _EMPTY
    for at in range(len(phones)):
        chunks[at + 1, 1] = _EMPTY + 1 + phones[at]
        if at:
            chunks[at + 1, 2] = tables.pairs[phones[at - 1], phones[at]]
    return chunks


@kernel
def _gap_probability(length: int, phone: int, needs_mark: bool) -> float:
    """The probability that a gap emits the chunk of this length that ends in `phone`."""
    if length == 0:
        return 0.0 if needs_mark else 1.0
    return 1.0 if length == 1 and phone <= _NOISE_PHONE else 0.0


@kernel
def _expected_counts(batch: TranscriptArrays, tables: EmissionTables) -> np.ndarray:
    """How often each letter is expected to emit each chunk, by the forward-backward algorithm.

    Each row of the forward table is scaled to sum to one. Letters that follow noise may well be
    silent, since the noise can stand for them, and that is not counted.
    """
    emissions, unigrams = tables.emissions, tables.unigrams
    counts = np.zeros_like(emissions)
    for sentence in range(len(batch.is_marked)):
        letters = batch.letters[batch.letter_starts[sentence] : batch.letter_starts[sentence + 1]]
        phones = batch.phones[batch.phone_starts[sentence] : batch.phone_starts[sentence + 1]]
        size, last = len(letters), len(phones)
        chunks = _chunks_ending_at(phones, tables)
        steps = np.zeros((size, last + 1, 4))  # the probability of each length, and of _INSERT
        forward = np.zeros((size + 1, last + 1))
        scales = np.ones(size + 1)
        forward[0, 0] = 1.0
        for at in range(size):
            letter = letters[at]
            total = 0.0
            needs_mark = batch.is_marked[sentence] == 1 and 0 < at < size - 1
            for end in range(last + 1):
                reached = 0.0
                for length in range(min(end, 2) + 1):
                    if forward[at, end - length] > 0.0:
                        probability = emissions[letter, chunks[end, length]]
                        if letter == _GAP:
                            probability = _gap_probability(length, phones[end - 1], needs_mark)
                        if length == 0 and end and phones[end - 1] == _NOISE_PHONE:
                            probability = max(probability, 0.5)
                        steps[at, end, length] = probability
                        reached += forward[at, end - length] * probability
                if end and letter != _GAP and phones[end - 1] > _NOISE_PHONE:
                    steps[at, end, _INSERT] = _INSERTION_PROBABILITY * unigrams[phones[end - 1]]
                    reached += forward[at + 1, end - 1] * steps[at, end, _INSERT]
                forward[at + 1, end] = reached
                total += reached
            scales[at + 1] = max(total, 1e-300)
            for end in range(last + 1):
                share = forward[at + 1, end] / scales[at + 1]
                forward[at + 1, end] = share if share > 1e-60 else 0.0
        if forward[size, last] == 0.0:
            continue
        backward = np.zeros(last + 1)
        backward[last] = 1.0 / forward[size, last]
        for at in range(size - 1, -1, -1):
            before = np.zeros(last + 1)
            for end in range(last, -1, -1):
                if forward[at + 1, end] == 0.0:
                    continue
                if end:
                    backward[end - 1] += backward[end] * steps[at, end, _INSERT]
                for length in range(min(end, 2) + 1):
                    onward = steps[at, end, length] * backward[end] / scales[at + 1]
                    before[end - length] += onward
                    if length or not end or phones[end - 1] != _NOISE_PHONE:
                        counts[letters[at], chunks[end, length]] += (
                            forward[at, end - length] * onward
                        )
            backward = before
    return counts


@kernel
def _best_spans(batch: TranscriptArrays, tables: EmissionTables) -> np.ndarray:
    """The best alignment of each sentence, by the Viterbi algorithm in log odds.

    Returns shape (words, 3): each word's start, end and fit. The end is -1 if there is no path.
    """
    spans = np.zeros((np.sum(batch.letters == _GAP) - len(batch.is_marked), 3))
    spans[:, _END] = -1
    emissions = tables.emissions
    word = 0
    for sentence in range(len(batch.is_marked)):
        letters = batch.letters[batch.letter_starts[sentence] : batch.letter_starts[sentence + 1]]
        phones = batch.phones[batch.phone_starts[sentence] : batch.phone_starts[sentence + 1]]
        size, last = len(letters), len(phones)
        chunks = _chunks_ending_at(phones, tables)
        unigram_sums = np.zeros(last + 1)
        for at in range(last):
            unigram_sums[at + 1] = unigram_sums[at] + math.log(tables.unigrams[phones[at]])
        best = np.full((size + 1, last + 1), -np.inf)
        taken = np.zeros((size + 1, last + 1), np.int8)  # a chunk's length, _INSERT or _SKIP_WORD
        best[0, 0] = 0.0
        word_start = 0
        for at in range(size):
            letter = letters[at]
            needs_mark = batch.is_marked[sentence] == 1 and 0 < at < size - 1
            ends_word = letter != _GAP and letters[at + 1] == _GAP
            word_start = at + 1 if letter == _GAP else word_start
            for end in range(last + 1):
                score, step = -np.inf, 0
                for length in range(min(end, 2) + 1):
                    probability = emissions[letter, chunks[end, length]]
                    if letter == _GAP:
                        probability = _gap_probability(length, phones[end - 1], needs_mark)
                    if probability > 0.0 and best[at, end - length] > -np.inf:
                        odds = (
                            math.log(probability) - unigram_sums[end] + unigram_sums[end - length]
                        )
                        if best[at, end - length] + odds > score:
                            score, step = best[at, end - length] + odds, length
                if end and letter != _GAP:
                    if phones[end - 1] > _NOISE_PHONE:
                        inserted = best[at + 1, end - 1] + math.log(_INSERTION_PROBABILITY)
                        if inserted > score:
                            score, step = inserted, _INSERT
                    elif ends_word and phones[end - 1] == _NOISE_PHONE:
                        skipped = best[word_start, end] + _SKIP_WORD_LOG_PROBABILITY
                        if skipped > score:
                            score, step = skipped, _SKIP_WORD
                best[at + 1, end], taken[at + 1, end] = score, step
        # Trace the best path back, from the sentence's last word to its first.
        word += int(np.sum(letters == _GAP)) - 1
        at, end, row = size, last, word
        while at and best[size, last] > -np.inf:
            step = int(taken[at, end])
            if letters[at - 1] == _GAP:
                if at < size:
                    spans[row, _START] = end
                    spans[row, _FIT] -= best[at, end]
                at, end = at - 1, end - step
                if at:
                    row -= 1
                    spans[row, _END], spans[row, _FIT] = end, best[at, end]
            elif step == _SKIP_WORD:
                while letters[at - 1] != _GAP:
                    at -= 1
            elif step == _INSERT:
                end -= 1
            else:
                at, end = at - 1, end - step
    return spans
