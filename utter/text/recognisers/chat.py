"""The language of messages: emoticons, chat spellings, drawn-out words and keyboard shortcuts."""

import re
from itertools import product

from utter.core.modern_words import is_listed
from utter.core.noises import NOISE_PHONES
from utter.text.numerals import cardinal
from utter.text.recognisers.scanner import Scanner, any_of, rule
from utter.text.tables import everyday as table
from utter.text.tables.abbreviations import MARK_NAMES
from utter.text.tokens import COMMA
from utter.text.word_classes import FUNCTION_WORDS

_ENDS = r"(?![^\s.,!?)])(?![.,][0-9])"
_MODIFIER = rf"(?i:{any_of(table.MODIFIERS)})"
_OPERATOR = re.compile(r"[-=+*/^<>×≤≥≠()]")
_RUN = re.compile(r"([a-z])\1+")
_KEY = re.compile(r" ?[-+] ?([A-Za-z]{2,12}+|[Ff][0-9]{1,2}+|[!-~])(?![A-Za-z0-9])")


@rule(
    rf"""(?: (?<![^\sa-z.!?]) [:;] '? -? (?: \){{1,6}}+ | \({{1,6}}+ )
           | (?<![^\s.!?]) (?: >?[:;=] '? [-^]? (?: D{{1,4}}+ | [PpOoSsXx3/\\|*@$)(\]\[] )
                           | [xX]D{{1,4}}+ | B-?\)(?=\s*+$) | {any_of(table.FACES)} )
           | (?<=[a-z]{{3}}) [:;] -? [DP] (?=\s*+$) ) {_ENDS}"""
)
def emoticon(scanner: Scanner, match: re.Match[str]) -> int | None:
    if match[0][0] == "=" and match[0][-1] not in "D)(P/":
        return None  # x =3
    before = scanner.text[max(0, match.start() - 1000) : match.start()]
    may_close = match[0][0] == "B" or (match[0] in (";)", ":)") and before[-1:].isalpha())
    if may_close and before.rfind("(") > before.rfind(")"):
        return None  # the bracket closes an aside
    scanner.punctuate("", COMMA)
    return scanner.skip(*match.span(), "an emoticon")


@rule(r"(?: </?3{1,6}+ (?![0-9A-Za-z%°]|[.,/:][0-9]) | [❤♥💙💚💛💜🖤🧡] )")
def heart(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Love you <3, I <3 Paris, <3 percent."""
    is_typed = match[0][0] == "<" and "/" not in match[0]
    reading = scanner.choose(
        "heart",
        ("compared", "emoticon", "verb") if is_typed else ("emoticon", "verb"),
        *match.span(),
        glued=scanner.text[match.start() - 1 : match.start()].isalnum(),
    )
    if reading == "verb":
        return scanner.say("heart", *match.span())
    return scanner.skip(*match.span(), "an emoticon") if reading == "emoticon" else None


@rule(r"(?<![A-Za-z0-9'/.=<>*^+-]) ([A-Za-z0-9]{1,9}+) (?![A-Za-z0-9']|[-./=][A-Za-z0-9])")
def spelling(scanner: Scanner, match: re.Match[str]) -> int | None:
    """tmrw and gr8; and u, r and b4, which are letters too."""
    text, written = scanner.text, match[0]
    key = written.lower()
    start, end = match.span()
    if key in table.CHAT and not (written.isupper() and len(key) < 4 and key.isalpha()):
        return scanner.say(table.CHAT[key], *match.span())
    if key not in table.CHAT_OR_LETTERS or (
        len(key) == 1 and written != key and scanner.earlier(1)
    ):
        return None
    is_dotted = key in ("c", "r") and text[end : end + 1] == "."  # c. 1850
    is_item = len(key) == 1 and text[end : end + 1] in (")", "]")  # option (c)
    if is_dotted or is_item or (written.isupper() and key.isalpha() and len(key) > 1):
        return None
    word, _, contraction = table.CHAT_OR_LETTERS[key].partition("/")
    reading = scanner.choose(
        "chat",
        ("letters", "word", "contraction") if contraction else ("letters", "word"),
        *match.span(),
        written=key,
        a_capital=written != key,
        beside_an_operator=bool(_OPERATOR.search(text, max(0, start - 2), end + 2)),
        one_rare_letter=len(key) == 1 and key != "u",
    )
    wording = {"word": word, "contraction": contraction}.get(reading)
    return scanner.say(wording, *match.span()) if wording else None


@rule(r"(?=[A-Za-z]{0,30}?([A-Za-z])\1(?:\1|\b)) [A-Za-z]{3,40}+ (?![A-Za-z0-9'])")
def drawn_out(scanner: Scanner, match: re.Match[str]) -> int | None:
    """sooo, reallyyy and heyy are the ordinary words that they draw out."""
    word, ordinary = match[0].lower(), scanner.dictionary
    runs = list(_RUN.finditer(word))
    is_long = any(len(run[0]) > 2 for run in runs)
    if word in ordinary or is_listed(word) or len(set(word)) < 2 or len(runs) > 4:
        return None
    if not is_long and (scanner.vocabulary.knows(word) or match[0] != word):
        return None
    if match[0].isupper() and (len(word) < 4 or not set(word) - set("ivxlcdm")):
        return None
    parts = _RUN.split(word)  # what lies between the runs, and each run's letter
    choices = [(part, part * 2) if index % 2 else (part,) for index, part in enumerate(parts)]
    shortened = map("".join, product(*choices))
    found = [w for w in shortened if w in table.DRAWN_OUT or w in ordinary or w in table.CHAT]
    if not found:
        return None
    # "goood" is good and not god, but "sooo" is so.
    best = max(found, key=lambda w: (w in table.DRAWN_OUT, w in FUNCTION_WORDS, len(w)))
    return scanner.say(table.CHAT.get(best, best), *match.span())


@rule(r"(?<![\w'./-]) [PpBbGgTtHh] [fhkmprst]{2,20}+ (?![\w'/]|\.\w) | (?<=[Tt]sk-) tsk \b")
def noise(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Psst and brrr, however long they are drawn out, are sounds and not initials."""
    written = match[0].lower()
    short = _RUN.sub(r"\1", written)
    word = table.NOISES.get(short)
    if not word or (written == short != word and len(short) < 4):
        return None  # pst is a time zone
    scanner.add(word, *match.span())
    scanner.amend(sense=tuple(NOISE_PHONES[word].split()))
    return match.end()


@rule(rf"(?<![A-Za-z0-9]) {_MODIFIER} (?=\ ?\+|-)")
def shortcut(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Ctrl+Alt+Del, Cmd-A, Ctrl+/"""
    keys, end = [(match[0], *match.span())], match.end()
    while keys[-1][0].lower() in table.MODIFIERS and (key := _KEY.match(scanner.text, end)):
        if len(key[1]) > 1 and key[1].isalpha() and key[1].lower() not in table.KEYS:
            break
        keys.append((key[1], *key.span(1)))
        end = key.end()
    is_sum = (
        match[0].islower() and match[0] in scanner.dictionary and scanner.text[match.end()] == " "
    )
    if len(keys) == 1 or is_sum:  # option + 1
        return None
    for written, start, stop in keys:
        if written[-1].isdecimal():
            number = cardinal(int(written.lstrip("Ff")))
            wording = f"F {number}" if written[0].isalpha() else number
        else:
            wording = table.KEYS.get(written.lower()) or MARK_NAMES.get(written, written.upper())
        scanner.say(wording, start, stop)
    return end
