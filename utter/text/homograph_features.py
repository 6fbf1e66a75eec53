"""What the homograph chooser sees of a word's context. Training and choosing both use this."""

from collections.abc import Iterator, Sequence
from functools import cache

from utter.text.tables.function_words import IRREGULAR_PLURALS
from utter.text.tokens import Form
from utter.text.word_classes import (
    ADVERB,
    AUXILIARY,
    CONTRACTION,
    COORDINATOR,
    PRONOUN,
    VERB,
    WordClass,
    dictionary,
)

_REACH = 12  # words to each side that can count
_BEFORE_NON_FINITE = frozenset(("VX", "VB", "VD", "VH", "P1", "TC", "M2"))
_VERBS = frozenset((VERB, AUXILIARY))
_EDGE = ("|", "|", "|")


@cache
def _kinds(classes: tuple[WordClass, ...]) -> tuple[str, str]:
    """A word's commonest class and all its classes, without the distinctions that do not help."""
    short = [
        "V" + c.code[2] if c.role == VERB else c.code[:2] if c.code[0] in "MTV" else c.code
        for c in classes
    ]
    return short[0], "+".join(short)


def _view(tokens: Sequence[Form], at: int) -> tuple[str, str, str]:
    """A neighbour as its word, its commonest class and all its classes."""
    token = tokens[at]
    word, classes = token.word, token.classes
    if token.capital and classes[0].content and (at or word not in dictionary()):
        return word, "NP", "NP"
    if word in IRREGULAR_PLURALS:
        return word, "Ns", "Ns"
    first, every = _kinds(classes)
    if word[-1] == "s" and first in ("N", "VO") and word[-2:] not in ("ss", "us", "is"):
        return word, first + "s", every + "s"
    return word, first, every


def _side(tokens: Sequence[Form], at: int, step: int, count: int) -> list[tuple[str, str, str]]:
    """The nearest things on one side. Punctuation counts as one."""
    seen: list[tuple[str, str, str]] = []
    while len(seen) < count:
        at += step
        if not 0 <= at < len(tokens):
            return [*seen, _EDGE, _EDGE, _EDGE]
        earlier = tokens[at - 1 if step > 0 else at]
        if earlier.punctuation or earlier.pause:
            seen.append((earlier.punctuation[:1] or "(",) * 3)
        seen.append(_view(tokens, at))
    return seen


def _has_verb(tokens: Sequence[Form], span: range) -> str:
    """Whether the clause has a finite verb in this direction: certainly, perhaps or not."""
    found = "no"
    for at in span:
        token = tokens[at]
        first = token.classes[0]
        if first.role <= PRONOUN and not token.pause:
            continue
        if (token.pause and span.step < 0) or first.code[0] == "W" or first.code in ("ADA", "C4"):
            return found + first.code[0] * (not token.pause)
        if first.role in (AUXILIARY, CONTRACTION):
            return "yes"
        if first.role == VERB and first.code[2] != "G" and not token.capital:
            found = first.code[2]
        if token.pause:
            break
    return found


def _other_verbs(tokens: Sequence[Form], at: int) -> str:
    """A sentence needs a finite verb, and one more for each clause that a word opens."""
    sure = unsure = 0
    last, first = "", max(0, at - 3 * _REACH)
    for place, token in enumerate(tokens[first : at + 3 * _REACH], first):
        commonest = token.classes[0]
        code = commonest.code
        if commonest.role <= PRONOUN:
            last = code
            continue
        if place == at or (token.capital and last):
            pass
        elif code[0] == "V":
            if code[2] not in "GQ" and last[:2] not in _BEFORE_NON_FINITE:
                is_sure = code[1] in "XBDH" or code[2] == "P" or last[:1] == "M"
                sure, unsure = sure + is_sure, unsure + (not is_sure)
        elif code[0] == "W" or code in ("ADA", "C4", "C4I", "C1B"):
            sure -= 1
        last = last if code[0] == "B" else code
    return f"{max(-1, min(sure, 1))} {min(unsure, 2)}"


def grammar(tokens: Sequence[Form], at: int) -> Iterator[list[str]]:
    """The features of the nearest words, then those of the wider sentence.

    One word's few examples can teach only the first kind; shared weights use both.
    """
    token = tokens[at]
    (w1, c1, a1), (w2, c2, _) = _side(tokens, at, -1, 2)[:2]
    (v1, d1, b1), (v2, d2, _) = _side(tokens, at, 1, 2)[:2]
    form = "s" if token.word[-1] == "s" and token.word[-2] != "s" else "-"
    shape = ("first" if not at else "capital") if token.capital else "lower"
    nearest = [
        f"form {form}",
        f"shape {shape}",
        f"-w {w1}",
        f"+w {v1}",
        f"-ww {w2} {w1}",
        f"+ww {v1} {v2}",
        f"-c {c1} {form}",
        f"+c {d1} {form}",
        f"-a {a1}",
        f"+a {b1}",
        f"-cc {c2} {c1} {form}",
        f"-c+c {c1} {d1}",
        f"-c+w {c1} {v1}",
        f"-w+c {w1} {d1}",
        f"-end {w1[-3:]}",
        f"+end {v1[-3:]}",
    ]
    if token.glued or (at + 1 < len(tokens) and tokens[at + 1].glued):
        nearest.append("joined -")
    if at:
        nearest += _further_back(tokens, at, form)
    yield nearest
    before = _has_verb(tokens, range(at - 1, max(-1, at - _REACH), -1))
    after = "no" if token.pause else _has_verb(tokens, range(at + 1, min(len(tokens), at + _REACH)))
    others, c3 = _other_verbs(tokens, at), _side(tokens, at, -1, 3)[2][1]
    yield [
        f"--w {w2}",
        f"++w {v2}",
        f"+cc {d1} {d2}",
        f"-ccc {c3} {c2} {c1}",
        f"-a+a {a1} {b1}",
        f"-verb {before} {c1} {form}",
        f"+verb {after} {d1}",
        f"verbs {before} {after} {form}",
        f"others {others}",
        f"others {others} {c1} {form}",
    ]


def _further_back(tokens: Sequence[Form], at: int, form: str) -> list[str]:
    """Look past adverbs (will not always use), and past "and" to what it may join."""
    back = at - 1
    while back and tokens[back].classes[0].role == ADVERB and at - back < 4:
        back -= 1
    word, first, _ = _view(tokens, back)
    features = [f"<w {word}", f"<c {first} {form}"]
    if tokens[back].classes[0].role == COORDINATOR or tokens[back].pause:
        for earlier in range(back - 1, max(-1, back - _REACH), -1):
            if tokens[earlier].classes[0].role == VERB or tokens[earlier].classes[0].code == "VXO":
                lead = tokens[earlier - 1].word == "to"
                return [*features, f"joins {_view(tokens, earlier)[1]} {lead} {form}"]
        features.append("joins nothing")
    return features


def topic(tokens: Sequence[Form], at: int) -> set[str]:
    """The other words nearby, and the tenses among them: what tells bass from bass."""
    near = *tokens[max(0, at - 2 * _REACH) : at], *tokens[at + 1 : at + 1 + 2 * _REACH]
    found = set()
    for token in near:
        first = token.classes[0]
        if first.content:
            found.add(token.word)
        if first.role in _VERBS:
            found.add(first.code[::2])
    return found
