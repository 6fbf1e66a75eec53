"""A question as lines of text."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import convert, format_phones
from utter.teaching.question import Question

_WIDTH = 80

# A word for each ARPAbet phone, with the letters that stand for it in capitals.
_EXAMPLES = """
    AA fAther  AE cAt   AH cUp    AO lAW    AW cOW   AY mY     EH bEd   ER bIRd  EY dAY   IH sIt
    IY sEE     OW gO    OY bOY    UH bOOk   UW tOO   B Bed     CH CHin  D Dog    DH THis  F Fan
    G Go       HH Hat   JH Jam    K Key     L Leg    M Man     N Net    NG siNG  P Pen    R Red
    S Sun      SH SHe   T Top     TH THin   V Van    W Wet     Y Yes    Z Zoo    ZH viSIon
"""
_UNSTRESSED = {"AH0": "About", "ER0": "buttER"}
_STRESSES = {"1": "major stress", "0": "unstressed", "2": "minor stress"}


def phone_examples(pronouncer: Pronouncer, alphabet: str) -> dict[str, str]:
    """The phones that can be typed, each with a word that has it."""
    if pronouncer.accent or not pronouncer.base.english:
        examples: dict[str, str] = {}
        entries = pronouncer.accent.taught if pronouncer.accent else pronouncer.entries()
        for entry in sorted(entries, key=lambda entry: len(entry.word)):
            for phone in entry.phones:
                examples.setdefault(phone, f"as in {entry.word}")
        return dict(sorted(examples.items()))
    pairs, examples = _EXAMPLES.split(), {}
    for phone, word in zip(pairs[::2], pairs[1::2], strict=True):
        for digit, stress in _STRESSES.items() if phone[0] in "AEIOU" else [("", "")]:
            example = f"as in {_UNSTRESSED.get(phone + digit, word)}" + (stress and f", {stress}")
            examples.setdefault(" ".join(convert([phone + digit], alphabet)), example)
    return examples


def word_lines(question: Question, alphabet: str, bold: bool) -> Iterator[str]:
    """The word in its context, its stress and clusters, and the other ways to say it."""
    before, written, after = question.context
    about = [question.pos, question.times > 1 and f"{question.times} times"]
    about.append(f"{question.remaining} to go")
    yield ""
    yield f"{_strong(question.word, bold)} ({', '.join(each for each in about if each)})"
    yield f"  {before}[{_strong(written, bold)}]{after}"
    if question.scope != "everywhere":
        yield f"  covers    this {question.scope}"
    if not question.phones:
        yield "  no guess yet: type its phones"
        return
    sure = "" if question.confidence is None else f", {question.confidence:.0%} sure"
    yield f"  says      {format_phones(question.phones, alphabet)}  ({question.source}{sure})"
    if question.syllables:
        vowels = [format_phones([vowel], alphabet) for vowel in question.syllables]
        numbered = (
            f"[{n} {vowel}]" if n == question.stressed else f"{n} {vowel}"
            for n, vowel in enumerate(vowels, 1)
        )
        yield f"  stress    {'  '.join(numbered)}"
    yield from _cluster_table(question, alphabet)
    for number, (phones, chance) in enumerate(question.alternatives, 1):
        odds = "" if chance is None else f"  {chance:.0%}"
        lead = "" if number > 1 else "pick"
        yield f"  {lead:<10}{number} {format_phones(phones, alphabet)}{odds}"


def step_lines(question: Question, alphabet: str) -> Iterator[str]:
    """What the rule gave and why; and what the word has instead, which is what Enter accepts."""

    def worded(result: int | Phones | None) -> str:
        if isinstance(result, tuple):
            return format_phones(result, alphabet) or "silent"
        return f"syllable {result}" if result else "no syllable"

    said: int | Phones = question.stressed or 0
    subject = "stress rule: major stress on"
    if question.step:
        letters, said = question.clusters[question.step - 1]
        subject = f"cluster rule: {question.step} {letters!r} is"
    if question.ruled is None:
        yield f"{subject.replace(' rule:', ':', 1)} {worded(said)}, by no rule"
        return
    yield f"{subject} {worded(question.ruled)}"
    others = {k: value for k, value in question.attributes.items() if k not in question.tested}
    for lead, attributes in (("tested", question.tested), ("others", others)):
        listed = ", ".join(f"{name}={value}" for name, value in attributes.items())
        yield from textwrap.TextWrapper(_WIDTH, f"  {lead:<10}", " " * 12).wrap(listed)
    if said != question.ruled:
        yield f"  overruled {worded(said)} ({question.source}), which Enter keeps"


def _cluster_table(question: Question, alphabet: str) -> Iterator[str]:
    columns = [
        (f"{number} {letters}", format_phones(phones, alphabet) or "-")
        for number, (letters, phones) in enumerate(question.clusters, 1)
    ]
    rows = ["  clusters  ", " " * 12]
    for column in columns:
        width = max(map(_width, column)) + 2
        if _width(rows[0]) + width > _WIDTH:
            yield from map(str.rstrip, rows)
            rows = [" " * 12] * 2
        rows = [row + c + " " * (width - _width(c)) for row, c in zip(rows, column, strict=True)]
    yield from map(str.rstrip, rows)


def _width(text: Sequence[str]) -> int:
    return sum(not unicodedata.combining(character) for character in text)


def _strong(text: str, bold: bool) -> str:
    return f"\x1b[1m{text}\x1b[0m" if bold else text
