"""Umeda and Teranishi's breath-group delimiter: pauses, intonation and sentence stress."""

from utter.text.prosody.parser import MODIFIER, OBJECT, SUBJECT, TAIL, UNIT, VERB_GROUP
from utter.text.tokens import BREATH, STRESSED, TONIC, UNSTRESSED, Token
from utter.text.word_classes import ADVERB, AUXILIARY, INTERROGATIVE, PREPOSITION

# The delimiter acts on a group that has more words than this, or would get more syllables.
MAX_WORDS = 3
MAX_SYLLABLES = 10
# A single phrase longer than this is cut wherever it stands.
MAX_PHRASE_SYLLABLES = 30

# The mark between two Parts. M and Z end unit sentences, with and without punctuation.
_MARKS = {
    (MODIFIER, SUBJECT): "L",
    (SUBJECT, VERB_GROUP): "L",
    (MODIFIER, VERB_GROUP): "L",
    (VERB_GROUP, TAIL): "T",
    (OBJECT, TAIL): "T",
}


def delimit(tokens: list[Token], syllables: list[int]) -> None:
    """Set `separator`, `pause` and `tone` at the end of each breath group, and every `stress`."""
    first = 0
    for at, token in enumerate(tokens):
        token.stress = STRESSED if token.classes[0].content else UNSTRESSED
        if token.pause:
            last_group = _split(tokens, syllables, first, at + 1) if at > first else first
            _close(tokens, last_group, at, "M", rises_at_mark(tokens, first, at))
            first = at + 1


def rises_at_mark(tokens: list[Token], first: int, last: int) -> bool:
    return "?" in tokens[last].punctuation and not _asks_with_a_word(tokens, first)


def mark_between(token: Token, following: Token) -> str:
    """The mark of a break here that has no punctuation."""
    return "Z" if following.opens == UNIT else _MARKS.get((token.part, following.part), "S")


def _split(tokens: list[Token], syllables: list[int], start: int, stop: int) -> int:
    """Close the groups between two punctuation marks but the last, and return where that begins."""
    last_content = stop - 1
    while last_content > start and not tokens[last_content].stress:
        last_content -= 1
    first, count, has_content = start, 0, False
    for at in range(start, last_content + 1):
        token = tokens[at]
        # A group of function words alone would have nothing to carry its tonic.
        may_end = has_content and (token.opens or count >= MAX_PHRASE_SYLLABLES)
        if may_end and (mark := _mark_before(tokens, syllables, at, stop, at - first, count)):
            tokens[at - 1].pause = BREATH
            _close(tokens, first, at - 1, mark, rises=mark in "LS")
            first, count, has_content = at, 0, False
        count += syllables[at]
        has_content = has_content or token.stress == STRESSED
    return first


def _mark_before(
    tokens: list[Token], syllables: list[int], at: int, stop: int, words: int, count: int
) -> str:
    """The mark before the phrase at `at`, after a group of so many words and syllables."""
    if tokens[at].opens == UNIT:
        return "Z"
    mark = _MARKS.get((tokens[at - 1].part, tokens[at].part))
    if mark and words > MAX_WORDS and tokens[at].classes[0].role != ADVERB:  # no group for "again"
        return mark
    count += syllables[at]
    for following in range(at + 1, stop):
        if tokens[following].opens or count > MAX_SYLLABLES:
            break
        count += syllables[following]
    return (mark or "S") if count > MAX_SYLLABLES and (mark or words > 1) else ""


def _close(tokens: list[Token], first: int, last: int, mark: str, rises: bool) -> None:
    """The last content word takes the tonic. A preposition at the end counts as one."""
    end = tokens[last]
    end.separator, end.tone = mark, "rise" if rises else "fall"
    tonic = last
    if end.classes[0].role != PREPOSITION:
        while tonic >= first and not tokens[tonic].stress:
            tonic -= 1
    if tonic < first:  # "Who is it?"
        verbs = [at for at in range(first, last + 1) if tokens[at].classes[0].role == AUXILIARY]
        tonic = verbs[-1] if verbs else last
    tokens[tonic].stress = TONIC


def _asks_with_a_word(tokens: list[Token], first: int) -> bool:
    """A question that begins with who, what or how falls like a statement."""
    opening = next(
        (t for t in tokens[first : first + 2] if t.word not in ("and", "but", "so")), None
    )
    if opening is None:
        return False
    return opening.classes[0].role == INTERROGATIVE or (
        opening.word.startswith(("wh", "how'")) and ("'" in opening.word)
    )
