"""Addresses for the web and for mail, file names and paths."""

import re

from utter.text import numerals
from utter.text.recognisers.letter_runs import has_vowel
from utter.text.recognisers.scanner import Scanner, rule
from utter.text.tables.abbreviations import DOMAINS, IN_ADDRESSES, SPELLED_IN_ADDRESSES

_PIECES = re.compile(r"[0-9]+|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|.")
_SHORTEST_PART = 4  # of a run-together name; shorter words turn up by chance


@rule(
    r"""(?<![A-Za-z0-9]) (?= [\w+-]{1,64}+ [.@:] [\w/] )
        (?P<scheme> (?i:https?|ftp|file|ssh|wss?)://|mailto: )?
        (?P<user> [\w.+%-]{1,64}+ @ )?
        (?P<host> [\w-]{1,63}+ (?:\.[\w-]{1,63}+){0,8}+ )
        (?: :[0-9]{1,5}+ )? (?: (?:/|\?(?=\w)) [\w./?=&%\#+~:@-]{0,2000}+ )?"""
)
def address(scanner: Scanner, match: re.Match[str]) -> int | None:
    """https://example.com/a, kim@home.net and report.pdf."""
    name, _, ending = match["host"].rpartition(".")
    is_address = match["scheme"] or (match["user"] and name) or name.lower().startswith("www.")
    # "He left.Co-workers stayed" and "a.m" are no addresses.
    is_named = name and ending.lower() in DOMAINS and not ending.istitle()
    if not (is_address or (is_named and len(name + ending) > 3 and not name.isdecimal())):
        return None
    return _say_address(scanner, match[0].rstrip(".?:-"), match.start())


@rule(r"(?<![^\s(\"'`=]) (?: [A-Z]:\\ | (?:~|\.\.?)/ | /(?=[\w.-]{1,64}+/\w) ) [\w./\\-]{1,500}+")
def path(scanner: Scanner, match: re.Match[str]) -> int:
    """~/notes, ./run and /usr/bin, and Windows paths."""
    return _say_address(scanner, match[0].rstrip("."), match.start())


def _say_address(scanner: Scanner, written: str, offset: int) -> int:
    for part_match in _PIECES.finditer(written):
        text, start, end = part_match[0], offset + part_match.start(), offset + part_match.end()
        word = text.lower()
        if text.isdecimal():
            short = len(text) in (1, 2, 4) and text[0] != "0"
            scanner.say(numerals.label(text) if short else numerals.digits(text), start, end)
        elif not text.isalpha():
            if text != "/" or part_match.end() < len(written):
                scanner.say(IN_ADDRESSES[text], start, end)
        elif word in scanner.vocabulary.taught and len(word) > 1:
            scanner.add(text, start, end)
        elif _is_spelled(scanner, word):
            scanner.spell(text, start)
        else:
            for part in _run_together(scanner, word):
                scanner.add(part, start, start + len(part))
                start += len(part)
    return offset + len(written)


def _is_spelled(scanner: Scanner, word: str) -> bool:
    """Whether a part of an address is said letter by letter."""
    if len(word) == 1 or word in SPELLED_IN_ADDRESSES or not has_vowel(word):
        return True
    is_word = word in scanner.dictionary or word == "co"
    return not is_word and (len(word) == 2 or scanner.vocabulary.spells(word))


def _run_together(scanner: Scanner, name: str) -> list[str]:
    """stackoverflow: stack, overflow. Anything but two ordinary words is left to the rules."""
    if len(name) <= 30 and not scanner.vocabulary.knows(name):
        for cut in range(len(name) - _SHORTEST_PART, _SHORTEST_PART - 1, -1):
            if name[:cut] in scanner.dictionary and name[cut:] in scanner.dictionary:
                return [name[:cut], name[cut:]]
    return [name]
