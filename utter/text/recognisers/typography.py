"""Words that print or a speaker has broken up: drop capitals, spaced letters and stutters."""

import re

from utter.text.recognisers.letter_runs import has_vowel
from utter.text.recognisers.scanner import Scanner, rule
from utter.text.tables.notation import ELIDED
from utter.text.word_classes import FUNCTION_WORDS

_LETTER = re.compile("[A-Za-z]")
_CHAT_LETTERS = frozenset("abcikmnoruxy ")
_COMPOUNDS = ("d-day", "t-test", "t-top", "b-boy", "b-ball", "c-clamp", "c-corp", "s-shaped")
_OPEN_QUOTE = re.compile(r"(?<!\w)'\w[^']*+\Z")


@rule(r"([A-Z]) \s ([A-Z]{1,20}+|[a-z]{2,20}+) (?![\w-]|\.\w|\ [A-Z]\b(?<![AI]))")
def drop_capital(scanner: Scanner, match: re.Match[str]) -> int | None:
    """T HE night, where a large first letter has come apart from its word."""
    first, rest = match[1], match[2].lower()
    word, ordinary = first.lower() + rest, scanner.dictionary
    if scanner.earlier(1) or not (word in ordinary or scanner.vocabulary.knows(word)):
        return None
    if len(rest) == 1:
        is_one_word = word in FUNCTION_WORDS and scanner.after(match.end()) != "shirt"
    elif first in "AIO":  # A LONG time ago
        is_one_word = word in ordinary and rest not in ordinary and match[2].isupper()
    elif match[2].isupper():
        is_one_word = word in ordinary or rest not in ordinary
    else:  # B rings, but T he
        is_one_word = word in ordinary and (rest not in ordinary or word in FUNCTION_WORDS)
    return match.end() if is_one_word and scanner.add(first + rest, *match.span()) else None


@rule(
    r"""(?<![\w'.-]) (?: [A-Z] (?:\ {1,3}+[A-Z](?![\w'&-])){2,200}+ | [A-Z] (?:-[A-Z]\b){2,60}+
                       | [a-z] (?:\ [a-z](?![\w'&-])){2,200}+ | [A-Za-z] (?:-[a-z]\b){2,60}+ )"""
)
def spaced_letters(scanner: Scanner, match: re.Match[str]) -> int | None:
    """J A N E and c-a-t are letters, whatever each could stand for alone."""
    if _CHAT_LETTERS.issuperset(match[0]):
        return None  # y r u late, a x b
    for letter in _LETTER.finditer(scanner.text, *match.span()):
        scanner.add_letter(letter[0], *letter.span())
    return match.end()


@rule(
    r"""(?<![\w'-]) (?P<start> (?i:[b-df-hj-np-tv-z]{1,3}+|[aeiouy]) ) -
        (?P<again> (?i:(?P=start)-){0,6} ) (?P<word> (?i:(?P=start)) [A-Za-z']{1,30}+ ) (?<!')"""
)
def stutter(scanner: Scanner, match: re.Match[str]) -> int | None:
    """W-what and p-please are said as the word; but D-day and a T-test begin with a letter."""
    word = match["word"]
    lower = word.lower()
    if lower not in scanner.dictionary and not (
        has_vowel(lower) and scanner.vocabulary.knows(lower)
    ):
        return None
    if word.isupper() and not scanner.is_among_capitals(*match.span()):
        return None  # the name of a thing, such as P-POD
    reading = scanner.choose(
        "stutter",
        ("letter", "stutter"),
        *match.span(),
        repeated=bool(match["again"]) or len(match["start"]) > 1,
        a_function_word=lower in FUNCTION_WORDS,
        a_capital_within_a_sentence=match[0][0].isupper() and scanner.previous() is not None,
        a_usual_compound=match[0].lower().removesuffix("s") in _COMPOUNDS,
    )
    return match.end() if reading == "stutter" and scanner.add(word, *match.span()) else None


@rule(r"(?<![\w']) ([A-Za-z]{1,4}+) ' (?=\ [A-Za-z])")
def elided_end(scanner: Scanner, match: re.Match[str]) -> int | None:
    """In th' rain, a cup o' tea; but not the end of a quotation."""
    wording = ELIDED.get(match[1].lower())
    if not wording or not scanner.after(match.end()):
        return None
    if _OPEN_QUOTE.search(scanner.text, max(0, match.start() - 80), match.start()):
        return None
    return scanner.say(wording, *match.span())
