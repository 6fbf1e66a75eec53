"""What stands between words: overrides, Markdown, symbols, punctuation and the unspeakable."""

import re
import unicodedata

from utter.text.numerals import NUMBER_WORDS, power
from utter.text.recognisers.scanner import Scanner, any_of, rule
from utter.text.tables.abbreviations import CALENDAR, SYMBOLS
from utter.text.tables.measures import PERIODS
from utter.text.tokens import COMMA, NO_PAUSE
from utter.text.word_classes import NUMERAL

_PHONES = re.compile(r"/[^/\n]{0,400}+/")
_SLUG = re.compile(r"[a-z0-9]{2,}+(?:[-_][a-z0-9]{2,}+)++")
_PAUSING = frozenset(",;:.!?…—–()[]{}|。、！？，；：؟،।")
_OPENING = frozenset("\"'([{“‘«„¿¡")
# Marks that shape the page and are never said.
_LAYOUT = frozenset("*_`~^#|/\\<>=-•·◦▪‣●■†‡")


@rule(r"\[ ([^\[\]\n]{1,100}+) \]\( (/[^/\n]{0,400}+/) \)")
def override(scanner: Scanner, match: re.Match[str]) -> int | None:
    """[word](/PHONES/)"""
    written, target = " ".join(match[1].split()), match[2][1:-1]
    if _SLUG.fullmatch(target) or (len(target) > 3 and target in scanner.dictionary):
        return None  # a Markdown link to /about/ or /getting-started/
    if not written or not (token := scanner.add(written, *match.span(1))):
        return None
    token.override = match[2]
    return match.end()


def override_as_written(text: str, word_end: int) -> str:
    """The phones of the override whose word ends at `word_end`, from the unfolded text."""
    found = _PHONES.search(text, word_end, word_end + 1000)
    return found[0] if found else "//"


@rule(
    r"""\]\( ((?:[^()\s]|\([^()\s]{0,100}+\)){1,1000}+ (?:\ "[^"\n]{0,200}+")?) \)
      | (</? (?:a|b|i|u|p|s|br|hr|em|strong|div|span|li|ul|ol|h[1-6]|img|code|pre|sub|sup|t[dhr]
                |table|html|body|head|title) (?:\s[\w-]{1,40}+=[^<>]{0,500}+)? \ ?/?>)"""
)
def link_or_tag(scanner: Scanner, match: re.Match[str]) -> int:
    """The words of a link are said and its target is not."""
    if match[1]:
        scanner.skip(*match.span(1), "the target of a link")
    else:
        scanner.skip(*match.span(), "an HTML tag")
    return match.end()


@rule(
    r"""(?: \#{1,6}+(?=\s) | >++(?=\s) | [-+](?=\s[^0-9]) | \[[ ]\] )
      | [-=_*~`#+<>]{3,}+ | (?P<link> !?\[ (?=[^\[\]\n]{0,300}+\]\() )"""
)
def layout(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Markdown's headings, quotes, bullets, rules and link brackets."""
    start = match.start()
    begins_line = scanner.text[max(0, start - 12) : start].rstrip(" \t>")[-1:] in ("", "\n", "\r")
    if match["link"] or begins_line or (len(match[0]) > 2 and match[0] != "---"):
        return match.end()
    return None


@rule(r"[-–−/*^~#.] | \((?:s|es)\)")
def joining_sign(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Marks that are words only beside numbers (5 - 3 = 2, 2^8, ~5), or part of one (#tag)."""
    text, (start, end) = scanner.text, match.span()
    previous, sign = scanner.previous(), match[0]
    after_number = previous is not None and previous.classes[0].role == NUMERAL
    before_number = text[end : end + 2].lstrip(" $€£(")[:1].isdecimal()
    spaced = text[start - 1 : start] == " " and text[end : end + 1] == " "
    is_sum = "=" in text[max(0, start - 20) : end + 20]
    following, wording = scanner.after(end, glued=True).lower(), ""
    if sign == "~" and before_number:
        wording = "to" if after_number else "about"
    elif sign == "#" and text[end : end + 1].isalpha() and not text[start - 1 : start].strip():
        wording = "hashtag"
    elif after_number and before_number and (spaced or is_sum or sign in "*/"):
        wording = {"*": "times", "/": "divided by" if is_sum or spaced else "slash"}.get(sign, "")
        wording = "minus" if sign in "-–−" and is_sum else wording
    elif sign == "^" and before_number and previous:
        return _say_power(scanner, start)
    elif sign in "-–" and scanner.before() in CALENDAR and following in CALENDAR:
        wording = "to"
    elif sign == "/" and following in PERIODS and previous and previous.end == start:
        wording = "" if previous.word in PERIODS and not scanner.recent(2) & NUMBER_WORDS else "per"
    elif sign == "." and text[end : end + 1].isalpha() and not text[start - 1 : start].strip():
        wording = "dot"  # .NET
    elif sign == "–" and previous and not spaced and previous.end == start:
        return end  # London–Paris: a hyphen, not a dash
    elif sign[0] == "(" and previous and text[previous.start : start].lower() == previous.word:
        previous.word, previous.end = previous.word + sign[1:-1], end  # file(s)
        return end
    return scanner.say(wording, start, end) if wording else None


def _say_power(scanner: Scanner, start: int) -> int | None:
    found = re.match(r"\^([0-9]{1,3})(?![0-9]|\.[0-9])", scanner.text[start : start + 6])
    if found is None:
        return scanner.say("to the power of", start, start + 1)
    return scanner.say(power(int(found[1])), start, start + found.end())


@rule(any_of(SYMBOLS))
def symbol(scanner: Scanner, match: re.Match[str]) -> int | None:
    text, (start, end) = scanner.text, match.span()
    before, after = text[start - 1 : start], text[end : end + 1]
    if match[0].isalpha() and any(c.isalpha() and not c.isascii() for c in before + after):
        return None  # a Greek word
    is_comparison = after.isdecimal() or (before.isspace() and after.isspace())
    if match[0] in ("<", ">") and not (is_comparison or after in ("$", "€", "£")):
        return None
    if match[0] in ("#", "\\") and not (is_comparison or (before.isalnum() and after.isalnum())):
        return None
    if match[0] in "²³" and len(scanner.before()) > 2 and before.isalpha():
        return scanner.skip(start, end, "a footnote mark")
    return scanner.say(SYMBOLS[match[0]], start, end)


@rule(r"-{2,}+ | \.{2,}+ | [^A-Za-z0-9]")
def punctuation(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Punctuation is kept on the word before it, and some of it makes a pause."""
    marks, text, (start, end) = match[0], scanner.text, match.span()
    mark = marks[0]
    before, after = text[start - 1 : start], text[end : end + 1]
    if mark == "-" and (len(marks) > 1 or not (before.strip() or after.strip())):
        scanner.punctuate(marks, COMMA)  # a dash, typed
    elif mark in _LAYOUT:
        scanner.punctuate("", COMMA if mark in "|•" else NO_PAUSE)
    elif mark not in _PAUSING and not unicodedata.category(mark).startswith("P"):
        return end if unicodedata.category(mark) == "Cf" else None
    elif mark in "%&@§¶‰":
        return None  # a word, in a language whose wording is unknown
    elif mark in _OPENING and (mark not in "\"'" or (not before.strip() and after.strip())):
        scanner.punctuate("", COMMA if mark in _PAUSING else NO_PAUSE)
    else:
        is_inside = mark in ".:" and before.isalnum() and after.islower() and len(marks) == 1
        scanner.punctuate(marks, COMMA if mark in _PAUSING and not is_inside else NO_PAUSE)
    return end


@rule(r"(?s:.)")
def unspeakable(scanner: Scanner, match: re.Match[str]) -> int:
    start, end = match.span()
    text = scanner.text
    if text[start].isalpha():
        while end < len(text) and not text[end].isascii() and text[end].isalpha():
            end += 1
        return scanner.skip(start, end, "letters of another script")
    if text[start].isdecimal() and not scanner.vocabulary.english:
        return scanner.skip(start, end, "digits, which only an English model can read")
    in_word = unicodedata.category(text[start]).startswith("M")
    return scanner.skip(start, end, "letters of another script" if in_word else "no known reading")
