"""Names the signs in a program's code, which prose would read as arithmetic or leave out."""

import re
from collections.abc import Iterator

_SIGN = re.compile(
    r"""(?P<address> \b[a-z]{2,10}://\S++ )
      | <(?P<name> [A-Za-z][\w.:,\ -]{0,60}+ )(?<!\ )>
      | -> | => | (?<![\d\s])/ | /(?![\d\s]) | (?<![\d\s])\* | \*(?![\d\s]) | (?<!\|)\|(?!\|)
      | (?<![-+*/<>=!:\s])=(?![=>]) | (?<=[\[(|])--?(?=[A-Za-z])
      | \$[?!\#@*$] | (?<![\w!)\]#<]) !(?=[\w($]) | (?<![^\s/=("']) \.\.?(?=/|\s|\Z)""",
    re.VERBOSE,
)
_NAMES = {
    "->": "arrow",
    "=>": "arrow",
    "/": "slash",
    "*": "star",
    "|": "pipe",
    "=": "equals",
    "!": "exclamation mark",
    ".": "dot",
    "..": "dot dot",
    "-": "dash",
    "--": "dash dash",
    "$?": "dollar question mark",
    "$!": "dollar exclamation mark",
    "$#": "dollar hash",
    "$@": "dollar at",
    "$*": "dollar star",
    "$$": "dollar dollar",
}


def signs_in_code(code: str) -> Iterator[tuple[int, int, str]]:
    """The start and end of each sign that needs it, and the text to read in its place."""
    for sign in _SIGN.finditer(code):
        start, end = sign.span()
        if sign["name"]:  # a placeholder or a type, whose angle brackets compare nothing
            yield from ((start, start + 1, " "), (end - 1, end, " "))
        elif not sign["address"]:
            yield start, end, f" {_NAMES[sign[0]]} "
