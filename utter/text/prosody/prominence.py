"""Which words a reader makes prominent, by the votes of the trees; and the sentence's phrasing."""

from functools import cache

from utter.text.prosody.ballot import Ballot, shipped_ballot
from utter.text.prosody.breaks import LIKELY, find_breaks
from utter.text.prosody.breath_groups import mark_between, rises_at_mark
from utter.text.prosody.facts import stretches
from utter.text.tokens import BREATH, STRESSED, TONIC, UNSTRESSED, Token
from utter.text.word_classes import NUMERAL


class Phraser:
    """Sets the same fields as the paper's `delimit`. A pause that is written always stays."""

    def __init__(self, ballot: Ballot) -> None:
        self.ballot = ballot
        self._prominent = ballot.prominence.votes_for(0.5)
        self._breaks = ballot.breaks.votes_for(LIKELY)

    def phrase(self, tokens: list[Token], text: str) -> None:
        ballot, needed, runs = self.ballot, self._prominent, list(stretches(tokens))
        votes, shift = ballot.cast(tokens, runs), ballot.break_votes
        counts = [(bits >> shift).bit_count() for bits in votes]
        for token, count in zip(tokens, counts, strict=True):
            is_prominent = count > needed or token.letter or is_figure(token, text)
            token.stress = STRESSED if is_prominent else UNSTRESSED
        for start, stop in runs:
            first = start
            for last in find_breaks(tokens, votes, start, stop, ballot, self._breaks):
                mark = mark_between(tokens[last], tokens[last + 1])
                tokens[last].pause = BREATH
                _close(tokens, counts, first, last, mark, mark in "LS")
                first = last + 1
            _close(tokens, counts, first, stop - 1, "M", rises_at_mark(tokens, start, stop - 1))


@cache
def shipped_phraser() -> Phraser:
    return Phraser(shipped_ballot())


def is_figure(token: Token, text: str) -> bool:
    """A number that is read out. The corpus has none, and a listener needs every digit."""
    return token.classes[0].role == NUMERAL and not text[token.start : token.end].isalpha()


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
