"""References to scripture and to clauses of the law."""

import re

from utter.text import numerals
from utter.text.recognisers.dates import HALF_DAY
from utter.text.recognisers.scanner import Scanner, rule
from utter.text.tables import scripture as table

_PARTS = {"1": "first", "2": "second", "3": "third", "4": "fourth"}
_PARTS |= {"I": "first", "II": "second", "III": "third"}
_CITED = table.CITED.union(table.BOOKS.values())
_ONLY_BOOKS = ("corinthians", "thessalonians", "maccabees", "esdras")
_VERSE_ITEMS = re.compile(r"[0-9]++|[-–,;]|ff|[ab]")
_CLAUSE_ITEMS = re.compile(r"[0-9]++|[A-Za-z]++")


@rule(
    rf"""(?<![A-Za-z0-9]) (?: (?P<part>[1-4]|I{{1,3}}+(?=\ )) \ ? )?
         (?P<book>[A-Z][a-z]{{1,14}}+) (?![A-Za-z'])
         (?: (?P<period>\.)? (?= \s? (?P<chapter>[1-9][0-9]{{0,2}}+) (?![0-9])
                                 (?P<verse>[:.][1-9][0-9]{{0,2}}+)? (?P<half>\ ?{HALF_DAY})? ) )?"""
)
def book(scanner: Scanner, match: re.Match[str]) -> int | None:
    """The book in 1 Cor. 13:4 and Ps. 23; but not in "Meet Dan 3:15"."""
    written, part = match["book"], match["part"]
    if not (name := table.BOOKS.get(written)):
        return None
    is_short = written in table.SHORT_BOOKS
    if match["half"] or (name not in table.IN_PARTS if part else not is_short):
        return None
    if not match["chapter"] and (is_short or name not in _ONLY_BOOKS):
        return None
    verse = match["verse"] or ""
    reading = scanner.choose(
        "book",
        ("written", "book"),
        *match.span(),
        a_part=bool(part),
        a_period=bool(match["period"]),
        a_verse=verse[:1] == ":",
        a_possible_time=len(verse) == 3 and int(match["chapter"]) < 13 and int(verse[1:]) % 5 == 0,
        something_else_too=written in table.DOUBTFUL_BOOKS and not part,
    )
    if reading == "written":
        return None
    if part:
        scanner.say(_PARTS[part], *match.span("part"))
    return scanner.say(name, match.start("book"), match.end())


@rule(
    rf"""[1-9][0-9]{{0,2}}+ : [1-9][0-9]{{0,2}}+ [ab]?
         (?: (?: [-–] | ,\ ?(?![0-9]++\ [A-Z]) | ;\ (?=[0-9]{{1,3}}+:) )
             [1-9][0-9]{{0,2}}+ (?: :[1-9][0-9]{{0,2}}+ )? [ab]? ){{0,12}} (?:ff)?
         (?![A-Za-z0-9]|[:.][0-9]|\ ?{HALF_DAY})"""
)
def verses(scanner: Scanner, match: re.Match[str]) -> int | None:
    """The chapter and the verses that follow the name of a book: 5:3-12, 14."""
    previous = scanner.previous()
    if previous is None or previous.word not in _CITED:
        return None
    if previous.word in scanner.dictionary and scanner.text[scanner.starts[-1]].islower():
        return None  # the song 3:20, her job 9:15
    for item in _VERSE_ITEMS.finditer(scanner.text, *match.span()):
        if item[0].isdecimal():
            wording = numerals.cardinal(int(item[0]))
        else:
            wording = {"-": "to", "–": "to", ";": ",", "ff": "and following"}.get(item[0], "")
        scanner.say(wording or item[0].upper(), *item.span())
    return match.end()


@rule(r"[1-9][0-9]{1,3}+ \( [a-z] \) (?: \( (?:[0-9]{1,2}+|[A-Za-z]|[ivx]{2,4}+) \) ){0,4}+")
def clause(scanner: Scanner, match: re.Match[str]) -> int | None:
    """501(c)(3) and 403(b)."""
    if match[0].endswith("(s)"):
        return None
    for item in _CLAUSE_ITEMS.finditer(scanner.text, *match.span()):
        if item[0].isdecimal():
            wording = numerals.label(item[0])
        elif len(item[0]) > 1:
            wording = numerals.cardinal(numerals.roman_value(item[0]))
        else:
            wording = item[0].upper()
        scanner.say(wording, *item.span())
    return match.end()
