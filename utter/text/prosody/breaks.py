"""Where a reader breaks without punctuation, by the votes of the trees."""

from utter.text.prosody.ballot import Ballot
from utter.text.tokens import Token

# Where breaks are about this likely, making them gains more in recall than it loses in precision.
LIKELY = 0.25
MAX_WORDS = 16  # in one breath; a longer run is cut at its likeliest place


def find_breaks(
    tokens: list[Token], votes: list[int], start: int, stop: int, ballot: Ballot, needed: float
) -> list[int]:
    """The words between two written pauses that end a breath group, but for the last."""
    first, last = start, stop - 1
    while first < last and not tokens[first].classes[0].content:
        first += 1
    while last > first and not tokens[last].classes[0].content:
        last -= 1
    own = ballot.break_bits
    counts = [(bits & own).bit_count() for bits in votes[first:last]]
    if not counts or (max(counts) < needed and stop - start <= MAX_WORDS):
        return []
    # Each group has a content word, and no break parts a number or a hyphenated word.
    found: list[int] = []
    best, most, has_content = start, -1, False
    for at, count in enumerate(counts, first):
        has_content = has_content or tokens[at].classes[0].content
        too_long = at - start >= MAX_WORDS - 1
        if not has_content or (tokens[at + 1].glued and at - start < 2 * MAX_WORDS):
            continue
        if count >= most and at > start:
            best, most = at, count
        if count >= needed and not _next_is_likelier(counts, at - first):
            best = at
        elif not too_long:
            continue
        found.append(best)
        start, most = best + 1, -1
        has_content = any(token.classes[0].content for token in tokens[start : at + 1])
    return found


def _next_is_likelier(counts: list[int], at: int) -> bool:
    return at + 1 < len(counts) and counts[at + 1] > counts[at]
