"""Whether an aligned sentence is to be believed, and which of its words."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from utter.core.records import Phones
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.lexicon.sentence_lists import Sentence
from utter.lexicon.word_boundaries import NOISE, Pair, Span
from utter.teaching.transcripts_text import Said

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


class Read(NamedTuple):
    sentence: Sentence
    words: list[Said]
    pair: Pair
    sounds: list[Phones]


class Aligned(NamedTuple):
    sentence: Sentence
    words: list[tuple[str, Phones]]
    odd: list[tuple[str, Phones]]
    fault: str = ""
    swollen: Sequence[tuple[str, Phones]] = ()  # words that may hold the phones of a missing one


def judged(read: Read, spans: Sequence[Span]) -> Aligned:
    sentence, phones = read.sentence, read.sentence.phones
    if not spans:
        return Aligned(sentence, [], [], "its marks between words do not fit its text")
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
            return Aligned(sentence, [], [], f"no phones are left for {said.word!r}")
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
                return Aligned(sentence, [], [], cause)
    spoken = sum(len(each) for _, each in words)
    # A short sentence may be little but the odd word that it is there to teach.
    if fit - _WORST_WORD * (len(words) < 4 or read.pair.is_marked) < _WORST_SENTENCE * spoken:
        return Aligned(sentence, [], [], "its phones do not fit its text")
    known = [pair for pair in zip(read.words, spans, strict=True) if pair[0].is_known]
    unlike = sum(
        _is_unlike(said.spelling, read.sounds[a:b]) for said, (a, b, _, _) in known if a < b
    )
    if unlike > 1 and unlike >= _MOST_UNLIKE * len(known):
        return Aligned(sentence, [], [], "its phones do not fit its text")
    # "TGV" has more phones than its letters usually do because they are spelt out.
    spans = [
        span._replace(surplus=0.0) if _INITIALS.fullmatch(said.word) else span
        for said, span in zip(read.words, spans, strict=True)
    ]
    swollen = {
        (read.words[at].word, phones[span.start : span.end])
        for at, span in enumerate(spans)
        if not read.pair.is_marked
        and _is_swollen(spans, at, bool(read.sounds) and not read.words[at].is_known)
    }
    return Aligned(sentence, words, odd, "", [word for word in words if word in swollen])


def _nudged(read: Read, spans: list[Span]) -> list[Span]:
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


def _is_short(said: Said, span: Span) -> bool:
    return not said.is_known and 2 * (span.end - span.start) <= len(said.spelling)


def _is_swollen(spans: Sequence[Span], at: int, is_guessed: bool) -> bool:
    most = _MOST_SURPLUS * (2 if is_guessed else 1)
    beside = [span.surplus for span in (*spans[max(at - 1, 0) : at], *spans[at + 1 : at + 2])]
    return spans[at].surplus > 0.5 and spans[at].surplus + max([0.0, *beside]) > most


def _is_unlike(expected: Sequence[str], sounds: Sequence[Phones]) -> bool:
    """Whether they share less than half of their consonants. Accents change mostly vowels."""
    ours = Counter(phone for phone in expected if phone not in VOWELS)
    theirs = Counter(phone for sound in sounds for phone in sound if phone not in VOWELS)
    return ours != theirs and 2 * (ours & theirs).total() < max(ours.total(), theirs.total())


def _is_odd(said: Said, span: Span, sounds: Sequence[Phones]) -> bool:
    """Whether the word may have been given another's phones."""
    if said.is_known:
        surplus = span.end - span.start - len(said.spelling)
        is_far = _distance(said.spelling, sounds[span.start : span.end]) > 1
        return is_far and (span.fit < _WORST_KNOWN_WORD or surplus > 1)
    return span.fit < _WORST_WORD * (2 if sounds else 1)
