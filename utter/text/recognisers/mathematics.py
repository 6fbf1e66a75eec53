"""Mathematics in plain text: factorials, primes, absolute values, products and bases."""

import re
import unicodedata

from utter.text import numerals
from utter.text.recognisers.scanner import Scanner, rule
from utter.text.tokens import NO_PAUSE

_OPERATOR_NEXT = re.compile(r" ?(?:[=+×÷/*<>≤≥≈]|[-−] )")
_OPERATOR_BEFORE = re.compile(r"[=+×÷/*] ?\(?[0-9a-z]{1,4}\Z")
_OPEN_QUOTE = re.compile(r"(?<![\w'])'(?=\w)[^']*+\Z")
_TERM = r"(?:[0-9][0-9.]{0,8}+[a-z]?|[A-Za-z])[²³]?"
_BRACKETED_SUM = re.compile(rf"\([-−]?{_TERM}(?: ?[-−+*/×] ?{_TERM}){{1,6}}+\)")
# The operators that bind more tightly than a sum, so that its brackets change the result.
_BINDS_BEFORE = re.compile(r"(?:[0-9)]|\b[A-Za-z])(?: ?[*×·/÷^] ?| [-−x] )\Z|√\Z")
_BINDS_AFTER = re.compile(r"(?: ?[*×·/÷^] ?| x )(?:[-−]?[0-9(]|[A-Za-z]\b)|[²³]|\([0-9a-z]+ ?[-−+]")
_NUMERATOR = re.compile(r"[^)]++\) ?[/÷]")
_OPERATOR_LAST = re.compile(r"[-−+*×·/÷^√] ?\Z")
_PRIMES = ("prime", "double prime", "triple prime")


@rule(r"(?: (?<=[0-9]) | (?<=\b[b-hj-np-tx-zN]) | (?<=[0-9a-z]\)) ) ! (?![!=A-Za-z\"'])")
def factorial(scanner: Scanner, match: re.Match[str]) -> int | None:
    """5! is 120; but "She turned 5!"."""
    text, (start, end) = scanner.text, match.span()
    if not scanner.earlier(1):
        return None
    is_bracket = text[start - 1] == ")"
    if is_bracket and not re.search(r"\(\w{1,3}(?: ?[-+−] ?\w{1,3})?\)\Z", text[:start][-16:]):
        return None
    reading = scanner.choose(
        "factorial",
        ("exclamation", "factorial"),
        start,
        end,
        after_a_symbol=not text[start - 1].isdecimal(),
        after_a_long_number=text[max(0, start - 3) : start].replace(":", "0").isdecimal(),
        after_an_operator=bool(_OPERATOR_BEFORE.search(text, max(0, start - 8), start)),
        before_an_operator=bool(_OPERATOR_NEXT.match(text, end)),
        before_a_stop=text[end : end + 1] in tuple(".,?;"),
        before_lower_case=scanner.after(end)[:1].islower(),
    )
    return scanner.say("factorial", start, end) if reading == "factorial" else None


@rule(r"(?<![A-Za-z0-9']) ([A-Za-z]) ('{1,3}+|\"(?=\ ?[=+(])) (?![A-Za-z0-9]) (\((?=\w{1,3}\)))?")
def prime(scanner: Scanner, match: re.Match[str]) -> int | None:
    """y' = 2x and f''(x); but not the letter 'y' or the end of 'plan B'."""
    text, (start, end) = scanner.text, match.span()
    is_sure = match[3] or _OPERATOR_NEXT.match(text, end)
    if not is_sure and (
        match[1] in "aioIO" or _OPEN_QUOTE.search(text, max(0, start - 200), start)
    ):
        return None
    scanner.add_letter(match[1], *match.span(1))
    scanner.say(_PRIMES[1 if match[2] == '"' else len(match[2]) - 1], *match.span(2))
    return scanner.say("of", *match.span(3)) if match[3] else end


@rule(
    r"""(?<![\w|]) \| (?= [-−]? (?:[0-9.]{1,8}+[a-z]?|[A-Za-z]{1,2}+)
        (?: \ ?[-−+*/]\ ? [0-9.A-Za-z]{1,4}+ ){0,3}+ \| (?![\w|]) )"""
)
def absolute_value(scanner: Scanner, match: re.Match[str]) -> int:
    """The bar that opens |x| or |a - b|."""
    article = "" if scanner.before() == "the" else "the"
    return scanner.say(f"{article} absolute value of", *match.span())


@rule(
    r"""(?: (?<=[0-9)]) | (?<=(?<![A-Za-z])[a-ekmnw-z]) ) \(
        (?= [-−]? [0-9.]{0,8}+[a-z]?[²³]? (?<![(−-])
            (?: \ ?[-−+*/×]\ ? (?=\w) [0-9.]{0,8}+[a-z]?[²³]? ){1,4}+ \) )"""
)
def product(scanner: Scanner, match: re.Match[str]) -> int | None:
    """The bracket of 2(3+4) or (x+1)(x-1); but not that of the score 7-6(7-4)."""
    text, (start, end) = scanner.text, match.span()
    is_score = re.search(r"[0-9][-–][0-9]+\Z|[0-9]{4}\Z", text[max(0, start - 6) : start])
    if is_score and re.match(r"[0-9]+-[0-9]+\)", text[end : end + 12]):
        return None
    if text[start - 1] == ")" and scanner.forms:
        scanner.amend(pause=NO_PAUSE)
    return scanner.say("times the quantity", start, end)


def is_in_quantity(text: str, position: int) -> bool:
    """Whether `position` is within brackets that change a result, as those of (3 + 4) * 2 do."""
    start = text.rfind("(", max(0, position - 80), position + 1)
    found = _BRACKETED_SUM.match(text, start) if start >= 0 else None
    if not found or found.end() <= position:
        return False
    if re.fullmatch(r"\([A-Z]-[A-Z]\)", found[0]):
        return False  # a range, as in (A-M) / (N-Z)
    before = _BINDS_BEFORE.search(text, max(0, start - 5), start)
    return bool(before or _BINDS_AFTER.match(text, found.end()))


@rule(r"\(")
def quantity(scanner: Scanner, match: re.Match[str]) -> int | None:
    """The bracket of 10 - (2 + 3). A pause marks where it closes."""
    text, (start, end) = scanner.text, match.span()
    if not is_in_quantity(text, start):
        return None
    if _NUMERATOR.match(text, start) and not _OPERATOR_LAST.search(text, max(0, start - 2), start):
        return None  # the pause is enough in "a plus b, divided by two"
    return scanner.say("the quantity", start, end)


@rule(r"([0-9][0-9A-F]{0,63}+) ([₀-₉]{1,2}+)")
def with_base(scanner: Scanner, match: re.Match[str]) -> int:
    """1011₂ is said digit by digit, since it is not a thousand and eleven."""
    digits = " ".join(numerals.digits(digit) or digit for digit in match[1])
    scanner.say(digits, *match.span(1))
    base = int(unicodedata.normalize("NFKC", match[2]))
    return scanner.say(f"base {numerals.cardinal(base)}", *match.span(2))
