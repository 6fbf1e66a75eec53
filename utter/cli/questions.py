"""A lesson's question as lines for the terminal."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from utter.core.records import Phones
from utter.lexicon.alphabets.conversion import format_phones
from utter.teaching import Question

_WIDTH = 80


def word_lines(question: Question, alphabet: str, bold: bool) -> Iterator[str]:
    """The word in its context, its stress and clusters, and the other ways to say it."""
    before, written, after = question.context
    about = [question.pos] if question.pos else []
    if question.times > 1:
        about.append(f"{question.times} times")
    about.append(f"{question.remaining} to go")
    yield ""
    yield f"{_emphasised(question.word, bold)} ({', '.join(about)})"
    yield f"  {before}[{_emphasised(written, bold)}]{after}"
    if question.scope != "everywhere":
        yield f"  covers    this {question.scope}"
    if not question.phones:
        yield "  no guess yet: type its phones"
        return
    confidence = "" if question.confidence is None else f", {question.confidence:.0%} sure"
    yield f"  says      {format_phones(question.phones, alphabet)}  ({question.source}{confidence})"
    if question.syllables:
        vowels = [format_phones([vowel], alphabet) for vowel in question.syllables]
        numbered = (
            f"[{n} {vowel}]" if n == question.stressed else f"{n} {vowel}"
            for n, vowel in enumerate(vowels, 1)
        )
        yield f"  stress    {'  '.join(numbered)}"
    yield from _cluster_table(question, alphabet)
    for number, (phones, chance) in enumerate(question.alternatives, 1):
        percent = "" if chance is None else f"  {chance:.0%}"
        lead = "" if number > 1 else "pick"
        yield f"  {lead:<10}{number} {format_phones(phones, alphabet)}{percent}"
    for number, choice in enumerate(question.origins, len(question.alternatives) + 1):
        yield f"  {'':<10}{number} {format_phones(choice.phones, alphabet)}  {choice}"


def step_lines(question: Question, alphabet: str) -> Iterator[str]:
    """What one rule gave and why. If a list overrules it, the result that Enter accepts."""

    def worded(result: int | Phones | None) -> str:
        if isinstance(result, tuple):
            return format_phones(result, alphabet) or "silent"
        return f"syllable {result}" if result else "no syllable"

    current: int | Phones = question.stressed or 0
    subject = "stress rule: major stress on"
    if question.step:
        letters, current = question.clusters[question.step - 1]
        subject = f"cluster rule: {question.step} {letters!r} is"
    if question.ruled is None:
        yield f"{subject.replace(' rule:', ':', 1)} {worded(current)}, by no rule"
        return
    yield f"{subject} {worded(question.ruled)}"
    others = {k: value for k, value in question.attributes.items() if k not in question.tested}
    for lead, attributes in (("tested", question.tested), ("others", others)):
        listed = ", ".join(f"{name}={value}" for name, value in attributes.items())
        yield from textwrap.TextWrapper(_WIDTH, f"  {lead:<10}", " " * 12).wrap(listed)
    if current != question.ruled:
        yield f"  overruled {worded(current)} ({question.source}), which Enter keeps"


def _cluster_table(question: Question, alphabet: str) -> Iterator[str]:
    columns = [
        (f"{number} {letters}", format_phones(phones, alphabet) or "-")
        for number, (letters, phones) in enumerate(question.clusters, 1)
    ]
    rows = ["  clusters  ", " " * 12]
    for column in columns:
        width = max(map(_display_width, column)) + 2
        if _display_width(rows[0]) + width > _WIDTH:
            yield from map(str.rstrip, rows)
            rows = [" " * 12] * 2
        rows = [
            row + c + " " * (width - _display_width(c)) for row, c in zip(rows, column, strict=True)
        ]
    yield from map(str.rstrip, rows)


def _display_width(text: Sequence[str]) -> int:
    return sum(not unicodedata.combining(character) for character in text)


def _emphasised(text: str, bold: bool) -> str:
    return f"\x1b[1m{text}\x1b[0m" if bold else text
