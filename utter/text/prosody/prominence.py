"""Which words a reader makes prominent, by the votes of the trees; and the sentence's phrasing."""

import math
from functools import cache

from utter.text.prosody.ballot import Ballot, shipped_ballot
from utter.text.prosody.breaks import LIKELY, MAX_WORDS, find_breaks
from utter.text.prosody.breath_groups import mark_between, rises_at_mark
from utter.text.prosody.facts import stops
from utter.text.tokens import BREATH, TONIC, UNSTRESSED, Token
from utter.text.word_classes import NUMERAL


class Phraser:
    """Sets the same fields as the paper's `delimit`. A pause that is written always stays."""

    def __init__(self, ballot: Ballot) -> None:
        self.ballot = ballot
        self._prominent = math.floor(ballot.prominence.votes_for(0.5))
        self._breaks = math.ceil(ballot.breaks.votes_for(LIKELY))

    def phrase(self, sentences: list[list[Token]], texts: list[str]) -> None:
        """Many sentences at once cost less than each alone, and come out the same."""
        runs = list(map(stops, sentences))
        votes, breaks = self.ballot.cast(sentences, runs)
        needed, for_a_break, place = self._prominent, self._breaks, 0
        for number, tokens in enumerate(sentences):
            offset = place  # of the sentence among the votes
            for token in tokens:
                if votes[place] <= needed and not token.letter:
                    is_numeral = token.classes[0].role == NUMERAL
                    if not (is_numeral and _is_figure(token, texts[number])):
                        token.stress = UNSTRESSED
                place += 1
            own, start, place = votes[offset:place], 0, place + 1
            for stop in runs[number]:
                first, within = start, breaks[offset + start : offset + stop - 1]
                if within and (max(within) >= for_a_break or stop - start > MAX_WORDS):
                    for last in find_breaks(tokens, breaks[offset:place], start, stop, for_a_break):
                        mark = mark_between(tokens[last], tokens[last + 1])
                        tokens[last].pause = BREATH
                        _close(tokens, own, first, last, mark, mark in "LS")
                        first = last + 1
                _close(tokens, own, first, stop - 1, "M", rises_at_mark(tokens, start, stop - 1))
                start = stop


@cache
def shipped_phraser() -> Phraser:
    return Phraser(shipped_ballot())


def _is_figure(token: Token, text: str) -> bool:
    """A number that is read out. The corpus has none, and a listener needs every digit."""
    return not text[token.start : token.end].isalpha()


def _close(
    tokens: list[Token], counts: list[int], first: int, last: int, mark: str, rises: bool
) -> None:
    """The last prominent content word takes the tonic, or else the word with most votes."""
    end = tokens[last]
    end.separator, end.tone = mark, "rise" if rises else "fall"
    tonic = last
    while tonic >= first and not (tokens[tonic].stress and tokens[tonic].classes[0].content):
        tonic -= 1
    if tonic < first:
        tonic = max(range(first, last + 1), key=lambda at: (tokens[at].stress, counts[at], at))
    tokens[tonic].stress = TONIC
