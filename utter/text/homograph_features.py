"""The features of a word's context, for both training and running the homograph classifier.

In a feature's name, - and + are the left and right neighbours, and < is the nearest word on the
left that is no adverb. w is a word, c its commonest class and a all its classes.
"""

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

_WINDOW = 12  # words on each side
_BEFORE_NON_FINITE = frozenset(("VX", "VB", "VD", "VH", "P1", "TC", "M2"))
_VERBS = frozenset((VERB, AUXILIARY))
_EDGE = ("|", "|", "|")


@cache
def _coarse_classes(classes: tuple[WordClass, ...]) -> tuple[str, str]:
    """A word's commonest class and all its classes, without the distinctions that do not help."""
    short = []
    for word_class in classes:
        code = word_class.code
        if word_class.role == VERB:
            short.append("V" + code[2])
        else:
            short.append(code[:2] if code[0] in "MTV" else code)
    return short[0], "+".join(short)


def _describe(forms: Sequence[Form], index: int) -> tuple[str, str, str]:
    """A neighbour as its word, its commonest class and all its classes."""
    form = forms[index]
    word, classes = form.word, form.classes
    if form.capital and classes[0].content and (index or word not in dictionary()):
        return word, "NP", "NP"
    if word in IRREGULAR_PLURALS:
        return word, "Ns", "Ns"
    first, every = _coarse_classes(classes)
    if word[-1] == "s" and first in ("N", "VO") and word[-2:] not in ("ss", "us", "is"):
        return word, first + "s", every + "s"
    return word, first, every


def _neighbours(
    forms: Sequence[Form], index: int, step: int, count: int
) -> list[tuple[str, str, str]]:
    """At least `count` neighbours in the direction `step`, nearest first. Punctuation is one."""
    seen: list[tuple[str, str, str]] = []
    while len(seen) < count:
        index += step
        if not 0 <= index < len(forms):
            return [*seen, _EDGE, _EDGE, _EDGE]
        earlier = forms[index - 1 if step > 0 else index]
        if earlier.punctuation or earlier.pause:
            seen.append((earlier.punctuation[:1] or "(",) * 3)
        seen.append(_describe(forms, index))
    return seen


def _has_verb(forms: Sequence[Form], span: range) -> str:
    """Whether the clause has a finite verb in `span`: "yes", "no", or a doubtful verb's form.

    If a word that opens a clause ends the search, the first letter of its class is added.
    """
    found = "no"
    for index in span:
        form = forms[index]
        first = form.classes[0]
        if first.role <= PRONOUN and not form.pause:
            continue
        if (form.pause and span.step < 0) or first.code[0] == "W" or first.code in ("ADA", "C4"):
            return found if form.pause else found + first.code[0]
        if first.role in (AUXILIARY, CONTRACTION):
            return "yes"
        if first.role == VERB and first.code[2] != "G" and not form.capital:
            found = first.code[2]
        if form.pause:
            break
    return found


def _other_verbs(forms: Sequence[Form], index: int) -> str:
    """Count the other finite verbs, sure and unsure, as a feature value.

    Each word that opens a clause uses up one sure verb.
    """
    sure = unsure = 0
    last, first = "", max(0, index - 3 * _WINDOW)
    for other, form in enumerate(forms[first : index + 3 * _WINDOW], first):
        commonest = form.classes[0]
        code = commonest.code
        if commonest.role <= PRONOUN:
            last = code
            continue
        if other == index or (form.capital and last):
            pass
        elif code[0] == "V":
            if code[2] not in "GQ" and last[:2] not in _BEFORE_NON_FINITE:
                is_sure = code[1] in "XBDH" or code[2] == "P" or last[:1] == "M"
                if is_sure:
                    sure += 1
                else:
                    unsure += 1
        elif code[0] == "W" or code in ("ADA", "C4", "C4I", "C1B"):
            sure -= 1
        last = last if code[0] == "B" else code
    return f"{max(-1, min(sure, 1))} {min(unsure, 2)}"


def grammar_features(forms: Sequence[Form], index: int) -> Iterator[list[str]]:
    """Yield the features of the nearest words, and then those of the wider sentence.

    One word's few examples can train only the first list. The shared weights use both.
    """
    form = forms[index]
    (left, left_class, left_classes), (left2, left2_class, _) = _neighbours(forms, index, -1, 2)[:2]
    (right, right_class, right_classes), (right2, right2_class, _) = _neighbours(
        forms, index, 1, 2
    )[:2]
    number = "s" if form.word[-1] == "s" and form.word[-2] != "s" else "-"
    shape = ("first" if not index else "capital") if form.capital else "lower"
    nearest = [
        f"form {number}",
        f"shape {shape}",
        f"-w {left}",
        f"+w {right}",
        f"-ww {left2} {left}",
        f"+ww {right} {right2}",
        f"-c {left_class} {number}",
        f"+c {right_class} {number}",
        f"-a {left_classes}",
        f"+a {right_classes}",
        f"-cc {left2_class} {left_class} {number}",
        f"-c+c {left_class} {right_class}",
        f"-c+w {left_class} {right}",
        f"-w+c {left} {right_class}",
        f"-end {left[-3:]}",
        f"+end {right[-3:]}",
    ]
    if form.glued or (index + 1 < len(forms) and forms[index + 1].glued):
        nearest.append("joined -")
    if index:
        nearest += _left_context(forms, index, number)
    yield nearest
    before = _has_verb(forms, range(index - 1, max(-1, index - _WINDOW), -1))
    after = (
        "no" if form.pause else _has_verb(forms, range(index + 1, min(len(forms), index + _WINDOW)))
    )
    others = _other_verbs(forms, index)
    _, left3_class, _ = _neighbours(forms, index, -1, 3)[2]
    yield [
        f"--w {left2}",
        f"++w {right2}",
        f"+cc {right_class} {right2_class}",
        f"-ccc {left3_class} {left2_class} {left_class}",
        f"-a+a {left_classes} {right_classes}",
        f"-verb {before} {left_class} {number}",
        f"+verb {after} {right_class}",
        f"verbs {before} {after} {number}",
        f"others {others}",
        f"others {others} {left_class} {number}",
    ]


def _left_context(forms: Sequence[Form], index: int, number: str) -> list[str]:
    """Look past adverbs (will not always use), and past "and" to what it may join."""
    back = index - 1
    while back and forms[back].classes[0].role == ADVERB and index - back < 4:
        back -= 1
    word, first, _ = _describe(forms, back)
    features = [f"<w {word}", f"<c {first} {number}"]
    if forms[back].classes[0].role == COORDINATOR or forms[back].pause:
        for earlier in range(back - 1, max(-1, back - _WINDOW), -1):
            if forms[earlier].classes[0].role == VERB or forms[earlier].classes[0].code == "VXO":
                after_to = forms[earlier - 1].word == "to"
                return [*features, f"joins {_describe(forms, earlier)[1]} {after_to} {number}"]
        features.append("joins nothing")
    return features


def topic_features(forms: Sequence[Form], index: int) -> set[str]:
    """The content words and verb tenses nearby, which tell the fish "bass" from the voice."""
    near = *forms[max(0, index - 2 * _WINDOW) : index], *forms[index + 1 : index + 1 + 2 * _WINDOW]
    found = set()
    for form in near:
        first = form.classes[0]
        if first.content:
            found.add(form.word)
        if first.role in _VERBS:
            found.add(first.code[::2])
    return found
