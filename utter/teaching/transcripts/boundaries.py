"""Where one word's phones end and the next one's begin, by expectation maximisation.

Each letter of a sentence takes zero, one or two phones, and now and then a phone is inserted that
no letter accounts for. A word's first and last letters count as letters of their own, and in the
later rounds so does a letter beside a common neighbour. Between words stands a gap, which alone can
take a mark, a pause or noise. A "letter" is any symbol of a word's spelling, so it can also be a
phone that the word is expected to have.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.core.kernels import expect_work, kernel, may_run_uncompiled
from utter.core.parallel import run_tasks
from utter.core.progress import Progress, silent

# The paths by which a sentence's letters can take its phones: all of them, and the best.


GAP = MARK_PHONE = 0  # the number of a letter, and of a phone
NOISE_PHONE, UNSEEN = 1, 2  # phones; UNSEEN is a letter too
NO_CHUNK, EMPTY = 0, 1  # the next are single phones, and then pairs
_INSERTION = 1e-3
_SWALLOWED = math.log(0.01)  # a word that noise stands for
_CELL_SECONDS = 4e-6  # uncompiled, for one letter and one phone


class TranscriptArrays(NamedTuple):
    """Sentences as flat arrays, with starts."""

    letters: np.ndarray
    letter_starts: np.ndarray
    phones: np.ndarray
    phone_starts: np.ndarray
    is_marked: np.ndarray

    @property
    def seconds(self) -> float:
        return float(np.diff(self.letter_starts) @ np.diff(self.phone_starts)) * _CELL_SECONDS


class EmissionTables(NamedTuple):
    chances: np.ndarray  # (letters in their places, chunks)
    pairs: np.ndarray  # (phones, phones): the number of that chunk
    shares: np.ndarray  # of each phone among all


@kernel
def _steps(phones: np.ndarray, tables: EmissionTables) -> np.ndarray:
    """For each place among the phones, the chunks of each length that end there."""
    chunks = np.full((len(phones) + 1, 3), NO_CHUNK, np.int64)
    chunks[:, 0] = EMPTY
    for at in range(len(phones)):
        chunks[at + 1, 1] = EMPTY + 1 + phones[at]
        if at:
            chunks[at + 1, 2] = tables.pairs[phones[at - 1], phones[at]]
    return chunks


@kernel
def _gap_chance(length: int, phone: int, must: bool) -> float:
    """That a gap takes the chunk that ends in `phone`. It may be that it `must` take a mark."""
    if length == 0:
        return 0.0 if must else 1.0
    return 1.0 if length == 1 and phone <= NOISE_PHONE else 0.0


@kernel
def expected_counts(batch: TranscriptArrays, tables: EmissionTables) -> np.ndarray:
    """Forward-backward, each row scaled to a sum of one. After noise, letters may well be mute."""
    chances, shares = tables.chances, tables.shares
    counts = np.zeros_like(chances)
    for sentence in range(len(batch.is_marked)):
        letters = batch.letters[batch.letter_starts[sentence] : batch.letter_starts[sentence + 1]]
        phones = batch.phones[batch.phone_starts[sentence] : batch.phone_starts[sentence + 1]]
        size, last, chunks = len(letters), len(phones), _steps(phones, tables)
        steps = np.zeros((size, last + 1, 4))  # by length; the last is an insertion
        forward, scales = np.zeros((size + 1, last + 1)), np.ones(size + 1)
        forward[0, 0] = 1.0
        for at in range(size):
            letter, total = letters[at], 0.0
            must = batch.is_marked[sentence] == 1 and 0 < at < size - 1
            for end in range(last + 1):
                reached = 0.0
                for length in range(min(end, 2) + 1):
                    if forward[at, end - length] > 0.0:
                        chance = chances[letter, chunks[end, length]]
                        if letter == GAP:
                            chance = _gap_chance(length, phones[end - 1], must)
                        if length == 0 and end and phones[end - 1] == NOISE_PHONE:
                            chance = max(chance, 0.5)
                        steps[at, end, length] = chance
                        reached += forward[at, end - length] * chance
                if end and letter != GAP and phones[end - 1] > NOISE_PHONE:
                    steps[at, end, 3] = _INSERTION * shares[phones[end - 1]]
                    reached += forward[at + 1, end - 1] * steps[at, end, 3]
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
                    backward[end - 1] += backward[end] * steps[at, end, 3]
                for length in range(min(end, 2) + 1):
                    onward = steps[at, end, length] * backward[end] / scales[at + 1]
                    before[end - length] += onward
                    if length or not end or phones[end - 1] != NOISE_PHONE:
                        counts[letters[at], chunks[end, length]] += (
                            forward[at, end - length] * onward
                        )
            backward = before
    return counts


@kernel
def best_spans(batch: TranscriptArrays, tables: EmissionTables) -> np.ndarray:
    """Viterbi, in log odds. Each word's start, end and fit; its end is -1 if there is no path."""
    found = np.zeros((np.sum(batch.letters == GAP) - len(batch.is_marked), 3))
    found[:, 1] = -1
    word, chances = 0, tables.chances
    for sentence in range(len(batch.is_marked)):
        letters = batch.letters[batch.letter_starts[sentence] : batch.letter_starts[sentence + 1]]
        phones = batch.phones[batch.phone_starts[sentence] : batch.phone_starts[sentence + 1]]
        size, last, chunks = len(letters), len(phones), _steps(phones, tables)
        by_chance = np.zeros(last + 1)
        for at in range(last):
            by_chance[at + 1] = by_chance[at] + math.log(tables.shares[phones[at]])
        best = np.full((size + 1, last + 1), -np.inf)
        taken = np.zeros((size + 1, last + 1), np.int8)  # 3 is an insertion, 4 a swallowed word
        best[0, 0] = 0.0
        begun = 0
        for at in range(size):
            letter = letters[at]
            must = batch.is_marked[sentence] == 1 and 0 < at < size - 1
            ends_word = letter != GAP and letters[at + 1] == GAP
            begun = at + 1 if letter == GAP else begun
            for end in range(last + 1):
                most, how = -np.inf, 0
                for length in range(min(end, 2) + 1):
                    chance = chances[letter, chunks[end, length]]
                    if letter == GAP:
                        chance = _gap_chance(length, phones[end - 1], must)
                    if chance > 0.0 and best[at, end - length] > -np.inf:
                        odds = math.log(chance) - by_chance[end] + by_chance[end - length]
                        if best[at, end - length] + odds > most:
                            most, how = best[at, end - length] + odds, length
                if end and letter != GAP:
                    if phones[end - 1] > NOISE_PHONE:
                        if best[at + 1, end - 1] + math.log(_INSERTION) > most:
                            most, how = best[at + 1, end - 1] + math.log(_INSERTION), 3
                    elif ends_word and phones[end - 1] == NOISE_PHONE:  # noqa: SIM102
                        if best[begun, end] + _SWALLOWED > most:
                            most, how = best[begun, end] + _SWALLOWED, 4
                best[at + 1, end], taken[at + 1, end] = most, how
        word += int(np.sum(letters == GAP)) - 1
        at, end, row = size, last, word
        while at and best[size, last] > -np.inf:
            how = int(taken[at, end])
            if letters[at - 1] == GAP:
                if at < size:
                    found[row, 0] = end
                    found[row, 2] -= best[at, end]
                at, end = at - 1, end - how
                if at:
                    row -= 1
                    found[row, 1], found[row, 2] = end, best[at, end]
            elif how == 4:
                while letters[at - 1] != GAP:
                    at -= 1
            elif how == 3:
                end -= 1
            else:
                at, end = at - 1, end - how
    return found


MARK, PAUSE, NOISE = " | ", " sp ", " spn "  # among a sentence's phones; no phone has a space
MAX_LENGTH = 2_000  # letters, and phones, in a sentence; the work for one is quadratic

_PLACES = 4  # inside a word, first, last, alone
_PLAIN_ROUNDS = 4  # before neighbours count
_FEWEST_IN_CONTEXT = 4
_SHARED_IN_CONTEXT = 8.0  # examples' worth of the letter's habits beside any other
_MAX_CELLS = 2_000_000  # for letters with their neighbours
_MAX_PAIRS = 20_000_000
_FIRST_GUESS = (0.15, 0.8, 0.05)  # how often a letter takes no phone, one and two
_SHARED = 3.0  # examples' worth of a letter's habits elsewhere, in each of its places
_TASK = 500  # sentences

Spelling = Sequence[str]


class Transcript(NamedTuple):
    """A sentence's words and phones. If `is_marked`, a MARK stands between every two words."""

    words: Sequence[Spelling]
    phones: Sequence[str]
    is_marked: bool = False


class WordSpan(NamedTuple):
    """A word's phones. `fit` is the log odds that its letters gave them, against chance."""

    start: int
    end: int
    fit: float
    surplus: float  # phones, beyond as many as its letters take on average


class Segmenter:
    """Learns from `sample`. At first a letter is thought to take a phone that is `alike`.

    `trust` is how many examples that first thought is worth.
    """

    def __init__(
        self,
        sample: Sequence[Transcript],
        alike: Callable[[str, str], float],
        trust: float,
        rounds: int,
        jobs: int = 1,
        progress: Progress = silent,
    ) -> None:
        letters = sorted({letter for pair in sample for word in pair.words for letter in word})
        phones = sorted({phone for pair in sample for phone in pair.phones} - {MARK, PAUSE, NOISE})
        self._letters = {letter: at for at, letter in enumerate(letters, UNSEEN + 1)}
        self._phones = {phone: at for at, phone in enumerate(phones, UNSEEN + 1)}
        likeness = np.zeros((len(letters) + UNSEEN + 1, len(phones) + UNSEEN + 1))
        _check_size(len(letters), len(phones), max(likeness.size, len(phones) ** 2))
        for letter, row in self._letters.items():
            likeness[row, UNSEEN + 1 :] = [alike(letter, phone) for phone in phones]
        self._phones |= {MARK: MARK_PHONE, PAUSE: MARK_PHONE, NOISE: NOISE_PHONE}
        self._contexts, self._rows = np.zeros(0, np.int64), _PLACES * len(likeness)
        batches = [self.encode(sample[at : at + _TASK]) for at in range(0, len(sample), _TASK)]
        prior = _first_tables(np.concatenate([batch.phones for batch in batches]), likeness)
        chances = prior.chances.repeat(_PLACES, axis=0)
        if rounds > _PLAIN_ROUNDS:
            self._contexts = _common_contexts(batches, len(chances), _MAX_CELLS // len(chances[0]))
            batches = list(map(self._in_context, batches))
        parents = np.concatenate([np.arange(len(chances)), self._contexts // len(chances)])
        self.tables = prior._replace(chances=chances[parents])
        expect_work(rounds * sum(batch.seconds for batch in batches))
        for done in range(rounds):
            progress("Learning to part words", done, rounds)
            tasks = ((batch, self.tables) for batch in batches)
            counts = sum(run_tasks(_count, tasks, jobs if len(batches) > 1 else 1), np.zeros(1))
            plain = np.zeros_like(chances)
            np.add.at(plain, parents, counts)
            found = _estimated(plain, trust * prior.chances)[parents]
            if done >= _PLAIN_ROUNDS:
                own = counts[self._rows :] + _SHARED_IN_CONTEXT * found[self._rows :]
                found[self._rows :] = own / own.sum(axis=1, keepdims=True)
            self.tables = prior._replace(chances=found)
        progress("Learning to part words", rounds, rounds)

    def encode(self, pairs: Sequence[Transcript]) -> TranscriptArrays:
        letters: list[int] = []
        phones: list[int] = []
        letter_starts, phone_starts = [0], [0]
        for pair in pairs:
            letters.append(GAP)
            for word in pair.words:
                numbers = [_PLACES * self._letters.get(letter, UNSEEN) for letter in word]
                numbers[0] += 1
                numbers[-1] += 2
                letters += (*numbers, GAP)
            phones += (self._phones.get(phone, UNSEEN) for phone in pair.phones)
            letter_starts.append(len(letters))
            phone_starts.append(len(phones))
        arrays = (letters, letter_starts, phones, phone_starts, [pair.is_marked for pair in pairs])
        return self._in_context(TranscriptArrays(*(np.array(each, np.int64) for each in arrays)))

    def _in_context(self, batch: TranscriptArrays) -> TranscriptArrays:
        """A letter beside a common neighbour has a row of its own, after those of all letters."""
        if not len(self._contexts):
            return batch
        keys = _context_keys(batch.letters, self._rows)
        at = np.searchsorted(self._contexts, keys)
        is_common = self._contexts.take(at, mode="clip") == keys
        return batch._replace(letters=np.where(is_common, self._rows + at, batch.letters))


def _context_keys(letters: np.ndarray, rows: int) -> np.ndarray:
    """Each letter with the next, or the last of a word with the one before."""
    after, before = np.roll(letters, -1), np.roll(letters, 1)
    return letters * rows + np.where(after == GAP, before - before % _PLACES, after)


def _common_contexts(batches: Sequence[TranscriptArrays], rows: int, most: int) -> np.ndarray:
    keys = np.concatenate([_context_keys(batch.letters, rows) for batch in batches])
    keys, counts = np.unique(keys[keys >= rows], return_counts=True)
    commonest = np.argsort(-counts, kind="stable")[:most]
    return np.sort(keys[commonest[counts[commonest] >= _FEWEST_IN_CONTEXT]])


def find_spans(batch: TranscriptArrays, tables: EmissionTables) -> list[list[WordSpan]]:
    """The span of each word of each sentence; none where no alignment is possible."""
    with may_run_uncompiled(batch.seconds):
        spans = best_spans(batch, tables)
    singles = EMPTY + 1 + len(tables.shares)
    means = tables.chances[:, EMPTY + 1 :].sum(axis=1) + tables.chances[:, singles:].sum(axis=1)
    is_letter = batch.letters != GAP
    firsts = np.flatnonzero(is_letter[1:] & ~is_letter[:-1]) + 1
    usual = np.add.reduceat(means[batch.letters] * is_letter, firsts)
    found = np.column_stack([spans, spans[:, 1] - spans[:, 0] - usual]).tolist()
    words = np.add.reduceat(batch.letters == GAP, batch.letter_starts[:-1], dtype=np.int64) - 1
    sentences = [found[end - n : end] for n, end in zip(words, np.cumsum(words), strict=True)]
    return [
        [WordSpan(int(start), int(end), fit, more) for start, end, fit, more in rows if end >= 0]
        for rows in sentences
    ]


def _check_size(letters: int, phones: int, size: int) -> None:
    if size > _MAX_PAIRS:
        raise InputError(
            f"{letters:,} letters and {phones:,} phones are too many to align: "
            "is the script alphabetic, and are the phones split by spaces?"
        )


def _first_tables(phones: np.ndarray, likeness: np.ndarray) -> EmissionTables:
    """Chunks are as likely as their phones, but for the phones that are like the letter."""
    letters, size = likeness.shape
    shares = (np.bincount(phones, minlength=size) + 1.0) / (len(phones) + size)
    seen = np.zeros((size, size), bool)
    seen[phones[:-1], phones[1:]] = True
    seen[:UNSEEN] = seen[:, :UNSEEN] = False
    first, second = seen.nonzero()
    _check_size(letters, size, _PLACES * letters * (size + len(first)))
    pairs = np.full((size, size), NO_CHUNK, np.int64)
    pairs[first, second] = EMPTY + 1 + size + np.arange(len(first))
    liked = likeness * shares
    liked /= np.maximum(liked.sum(axis=1, keepdims=True), 1e-300)
    single = shares + 4 * liked
    single[:, :UNSEEN] = 0
    single /= single.sum(axis=1, keepdims=True)
    double = (single[:, first] * shares[second] + shares[first] * single[:, second]) / 2
    none = np.tile([0.0, _FIRST_GUESS[0]], (letters, 1))
    chances = np.hstack([none, _FIRST_GUESS[1] * single, _FIRST_GUESS[2] * double])
    return EmissionTables(chances, pairs, shares)


def _estimated(counts: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """A letter in one place leans on the same letter in all, and that on the first guess."""
    anywhere = counts.reshape(len(prior), _PLACES, -1).sum(axis=1) + prior
    anywhere /= anywhere.sum(axis=1, keepdims=True)
    counts = counts + np.maximum(_SHARED, prior.sum(axis=1, keepdims=True)).repeat(
        _PLACES, axis=0
    ) * anywhere.repeat(_PLACES, axis=0)
    return counts / counts.sum(axis=1, keepdims=True)


def _count(batch: TranscriptArrays, tables: EmissionTables) -> np.ndarray:
    with may_run_uncompiled(batch.seconds):
        return expected_counts(batch, tables)
