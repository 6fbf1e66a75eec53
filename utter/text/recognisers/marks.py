"""What stands between words: overrides, layout, symbols, punctuation and unreadable text."""

import re
import unicodedata

from utter.text.documents.links import is_override
from utter.text.numerals import cardinal, power
from utter.text.plain_forms import fold
from utter.text.recognisers.scanner import UNCLEAR_SIGN, Scanner, any_of, rule
from utter.text.tables.abbreviations import SIGN_NAMES, SYMBOLS
from utter.text.tokens import COMMA, NO_PAUSE

_PHONES = re.compile(r"/[^/\n]{0,400}+/")
_PAUSING = frozenset(",;:.!?…—–()[]{}|。、！？，；：؟،।")
_OPENING = frozenset("\"'([{“‘«„¿¡")
# Marks that shape the page and are never said.
_LAYOUT = frozenset("*_`~^#|/\\<>=-•·◦▪‣●■")
# The other punctuation that a listener does not miss.
_QUIET = frozenset("\"'¡¿‽⁃・·՝։።፣॥")
# A mark of layout that stands where it probably means something, although no recogniser took it.
_MEANINGFUL = re.compile(
    r"""[\^\\] | (?<!~) ~ (?!~) | (?<=[0-9%]) [*\#] (?![*\#]) | (?<![*\#]) [*\#] (?=[0-9])
      | (?<=[0-9]) [|_] (?=[0-9]) | (?<=\w) (?:<<|>>) (?=\w) | (?<=\w\ ) (?:<<|>>) (?=\ \w)""",
    re.VERBOSE,
).match
_PLACEHOLDER_BEFORE = re.compile(r"<[A-Za-z][\w -]{1,60}+\Z")
_NAMING = ("sign", "signs", "symbol", "symbols", "character", "key", "icon", "amount", "value")
_FACE_OR_GESTURE = re.compile("[😀-🙏🤐-🤯🥰-🥺🫠-🫸👀-👐💋-💯✊-✌✨🎉🎊🔥🚀☺✅❌❗]").match
_USUAL_VARIABLES = ("PATH", "HOME", "USER", "SHELL", "PWD", "TERM", "LANG", "PORT", "HOST", "IFS")
_VARIABLE_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]{0,60}+")


@rule(r"\[ ([^\[\]\n]{1,100}+) \]\( (/[^/\n]{0,400}+/) \)")
def override(scanner: Scanner, match: re.Match[str]) -> int | None:
    """[word](/PHONES/)"""
    written, target = " ".join(match[1].split()), match[2][1:-1]
    if not is_override(written, target) and scanner.vocabulary.english:
        return None  # a Markdown link to /about/ or /getting-started/
    if not written or not scanner.add(written, *match.span(1)):
        return None
    scanner.amend(override=match[2])
    return match.end()


def override_as_written(text: str, word_end: int) -> str:
    """The phones of the override whose word ends at `word_end`, from the unfolded text."""
    found = _PHONES.search(text, word_end, word_end + 1000)
    return found[0] if found else "//"


@rule(
    r"""(?: \#{1,6}+(?=\s) | >++(?=\s) | [-+](?=\s[^0-9]) | \[[ ]\] )
      | [-=_*~`#+<>]{3,}+"""
)
def layout(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Headings, quotes, bullets and rules, which plain text has too."""
    start = match.start()
    begins_line = scanner.text[max(0, start - 12) : start].rstrip(" \t>")[-1:] in ("", "\n", "\r")
    if begins_line or (len(match[0]) > 2 and match[0] not in ("---", "===")):
        return match.end()
    return None


@rule(
    r"""[†‡]{1,3}+ | \[\^[\w-]{1,40}+\]:? | [⁰¹²³⁴-⁹]{1,3}+(?:,[⁰¹²³⁴-⁹]{1,3}+){0,9}+
      | \[ (?: (?:citation|clarification)\ needed | edit | (?:note|nb|ref)\ ?[0-9]{1,3}+
             | who\? | when\? | by\ whom\?
             | (?P<doubtful> [0-9]{1,3}+(?:[,–-]\ ?[0-9]{1,3}+){0,9}+ | [a-z] ) ) \] (?!\()"""
)
def footnote(scanner: Scanner, match: re.Match[str]) -> int | None:
    """monks.[1] and monks¹; but items[1] and x⁴."""
    text, (start, end) = scanner.text, match.span()
    before = text[start - 1 : start]
    if match[0][0].isdigit():
        is_power = before == ")" or (before.isalpha() and len(scanner.before()) < 3)
        if is_power and "," not in match[0]:
            return scanner.say(power(int(unicodedata.normalize("NFKC", match[0]))), start, end)
    elif number := match["doubtful"]:
        if not scanner.earlier(1) and not before.strip():
            return None  # it heads the note itself
        reading = scanner.choose(
            "bracket",
            ("read", "footnote"),
            start,
            end,
            glued=bool(before.strip()),
            a_letter=number.isalpha(),
            after_a_symbol=before.isalpha() and len(scanner.before()) == 1,
            after_a_word_in_lower_case=before.islower(),
            zero=number[0] == "0",
            after_a_footnote=bool(scanner.skipped) and start - scanner.skipped[-1].end < 3,
        )
        if reading == "read":
            return None
    return scanner.skip(start, end, "a footnote mark")


@rule(r"(?<!\S) :(?:[a-z][a-z0-9_]{2,30}+|[-+]1): (?![A-Za-z0-9])")
def shortcode(scanner: Scanner, match: re.Match[str]) -> int:
    """:tada:"""
    return scanner.skip(*match.span(), "an emoji")


@rule(r"[\U0001f000-\U0001faff\u2300-\u23ff\u25a0-\u27bf\u2b00-\u2bff]")
def emoji(scanner: Scanner, match: re.Match[str]) -> int | None:
    """An emoji that stands for a word, as in "Tap the ⚙ icon", is named. Most only decorate."""
    text, (start, end) = scanner.text, match.span()
    previous = scanner.previous()
    if previous is None or text[scanner.ends[-1] : start].strip(" \n\"'("):
        return None
    reading = scanner.choose(
        "emoji",
        ("decoration", "word"),
        start,
        end,
        a_face_or_gesture=_FACE_OR_GESTURE(match[0]) is not None,
        before_a_word=scanner.after(end)[:1].islower(),
        repeated=text[end : end + 1] == match[0],
    )
    if reading == "decoration":
        return None
    from utter.text.emoji_names import LONGEST, emoji_names

    for stop in range(min(start + LONGEST, len(text)), start, -1):
        if name := emoji_names().get(text[start:stop]):
            words = re.findall("[A-Za-z0-9']+", fold(name)[0].lower())
            if previous.word in words or scanner.after(stop).lower() in words[-1:]:
                return None  # it only repeats its neighbour
            return scanner.say(" ".join(words), start, stop)
    return None


@rule(r"(?<![A-Za-z0-9$]) \$ (?=\{?[A-Za-z_])")
def dollar_before_name(scanner: Scanner, match: re.Match[str]) -> int:
    """The variable $PATH has its dollar said, and the share $TSLA does not."""
    name = _VARIABLE_NAME.search(scanner.text, match.end())
    assert name is not None
    may_be_share = name[0].isupper() and name[0].isalpha() and len(name[0]) <= 5
    reading = scanner.choose(
        "dollar",
        ("variable", "share") if may_be_share else ("variable",),
        match.start(),
        name.end(),
        an_ordinary_word=name[0].lower() in scanner.dictionary,
        a_usual_variable=name[0] in _USUAL_VARIABLES,
    )
    if reading == "variable":
        return scanner.say("dollar", *match.span())
    scanner.skip(*match.span(), "the sign of a share's symbol")
    if name[0].lower() in scanner.dictionary or name[0].lower() in scanner.vocabulary.taught:
        return match.end()
    scanner.spell(name[0], name.start())
    return name.end()


@rule(r"([★⭐]{2,10}+|★(?=☆)) (☆{0,9}+)")
def stars(scanner: Scanner, match: re.Match[str]) -> int:
    """A rating such as ★★★☆☆."""
    out_of = f"out of {cardinal(len(match[0]))}" if match[2] else ""
    return scanner.say(f"{cardinal(len(match[1]))} {out_of} stars", *match.span())


@rule(any_of(SYMBOLS))
def symbol(scanner: Scanner, match: re.Match[str]) -> int | None:
    text, (start, end) = scanner.text, match.span()
    before, after = text[start - 1 : start], text[end : end + 1]
    if match[0].isalpha() and any(c.isalpha() and not c.isascii() for c in before + after):
        return None  # a Greek word
    is_comparison = after.isdecimal() or (before.isspace() and after.isspace())
    if match[0] == "||" and not is_comparison:
        return None
    if match[0] in ("<", ">"):
        return None  # one of several
    if match[0] == ">=" and _PLACEHOLDER_BEFORE.search(text, max(0, start - 62), start):
        return scanner.say("equals", start, end)  # <name>=value
    if match[0] in SIGN_NAMES and (
        scanner.after(end).lower() in _NAMING or (match[0] != "&" and scanner.before() == "the")
    ):
        return scanner.say(SIGN_NAMES[match[0]], start, end)
    if match[0] == "\\" and not (is_comparison or (before.isalnum() and after.isalnum())):
        return None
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
        if _MEANINGFUL(text, start):
            return scanner.skip(start, end, UNCLEAR_SIGN)
        scanner.punctuate("", COMMA if mark in "|•·" else NO_PAUSE)
    elif mark not in _PAUSING and not unicodedata.category(mark).startswith("P"):
        return end if unicodedata.category(mark) == "Cf" else None
    elif mark in "%&@§¶‰":
        return None  # a word, in a language whose wording is unknown
    elif unicodedata.category(mark) == "Po" and mark not in _PAUSING and mark not in _QUIET:
        return None  # a sign such as ※
    elif mark in _OPENING and (mark not in "\"'" or (not before.strip() and after.strip())):
        scanner.punctuate("", COMMA if mark in _PAUSING else NO_PAUSE)
    else:
        is_inside = mark in ".:" and before.isalnum() and after.islower() and len(marks) == 1
        scanner.punctuate(marks, COMMA if mark in _PAUSING and not is_inside else NO_PAUSE)
    return end


@rule(r"(?s:.)")
def unspeakable(scanner: Scanner, match: re.Match[str]) -> int:
    """The last resort: skip a character that nothing else reads, and record why."""
    start, end = match.span()
    text = scanner.text
    if text[start].isalpha():
        while end < len(text) and not text[end].isascii() and text[end].isalpha():
            end += 1
        return scanner.skip(start, end, "letters of another script")
    if text[start].isdecimal() and not scanner.vocabulary.english:
        return scanner.skip(start, end, "digits, which only an English model can read")
    if "\U0001f000" <= text[start] < "\U0001fb00" or "\u2600" <= text[start] < "\u27c0":
        return scanner.skip(start, end, "an emoji")
    in_word = unicodedata.category(text[start]).startswith("M")
    return scanner.skip(start, end, "letters of another script" if in_word else "no known reading")
