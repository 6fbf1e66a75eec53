"""Where a reader breaks without punctuation, by the votes of the trees."""

from utter.text.tokens import Token

# Where breaks are about this likely, making them gains more in recall than it loses in precision.
LIKELY = 0.25
MAX_WORDS = 16  # in one breath; a longer run is cut at its likeliest place


def find_breaks(
    tokens: list[Token], votes: list[int], start: int, stop: int, needed: int
) -> list[int]:
    """The words between two written pauses that end a breath group, but for the last.

    Each group has a content word, and no break parts a number or a hyphenated word.
    """
    last = stop - 1
    while last > start and not tokens[last].classes[0].content:
        last -= 1
    found: list[int] = []
    first = _first_content(tokens, start, last)
    for at in range(first, last):
        count, words = votes[at], at - start + 1
        if (count < needed and words < MAX_WORDS) or at < first:
            continue
        if tokens[at + 1].glued and words <= 2 * MAX_WORDS:
            continue
        if count >= needed and not (at + 1 < last and votes[at + 1] > count):
            found.append(at)
        elif words >= MAX_WORDS:
            places = [n for n in range(max(first, start + 1), at) if not tokens[n + 1].glued]
            found.append(max([at, *reversed(places)], key=votes.__getitem__))
        else:
            continue
        start = found[-1] + 1
        first = _first_content(tokens, start, last)
    return found


def _first_content(tokens: list[Token], at: int, last: int) -> int:
    while at < last and not tokens[at].classes[0].content:
        at += 1
    return at
