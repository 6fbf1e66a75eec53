"""Letters that stand for something in a field: states, chords, days and dictionaries' labels."""

import re

from utter.text import numerals
from utter.text.recognisers.scanner import Scanner, any_of, rule
from utter.text.tables import notation as table
from utter.text.tables import places
from utter.text.tables.abbreviations import DAYS
from utter.text.word_classes import FUNCTION_WORDS

# A word, the capitalised words after it, and the gap between them and a state.
_TOWN = re.compile(r"(?:([A-Za-z0-9]++),? )?((?:[A-Z][\w.'-]++ ){0,2}[A-Z][\w'-]++)(,? )\Z")
_PARTY = re.compile(r"\b[DRI]-\Z")
_POSTCODE = re.compile(r" {1,2}(?:[0-9]{4,5}|[A-Z][0-9][A-Z])\b")
_ANOTHER_CODE = re.compile(r"(?:,| and| or|, and|/) ?[A-Z]{2,4}\b(?!,? [a-z])")
_BEFORE_PLACES = ("in", "to", "from", "near", "of", "at", "outside", "around", "through", "and")

_QUALITY = any_of(table.CHORD_QUALITIES)
_CHORD_ITEMS = re.compile(rf"{_QUALITY}|[0-9]++|.")
_OTHER_CHORD = re.compile(rf"(?<![\w'])(?:[A-G](?:[b#♭♯]|{_QUALITY}|7){{1,3}}|[B-G])(?![\w'])")
_DAY_NAMES = table.DAY_LETTERS | {short.title(): day for short, day in DAYS.items()}
_DAY = any_of(_DAY_NAMES)
_DAY_ITEMS = re.compile(rf"{_DAY}|[-–]")
_WEEK = list(dict.fromkeys(table.DAY_LETTERS.values()))


@rule(
    r"""(?<![A-Za-z0-9.]) (?: (?P<code>[A-Z]{2,3}+) (?![\w'&]|-\w|\.\w)
                            | (?P<short>(?:[A-Z]\.)?[A-Z][a-z]{0,4}+) \. (?![\w.]) )"""
)
def state(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Austin, TX and Salem, Mass.; but Ann Lee, MD."""
    text, (start, end) = scanner.text, match.span()
    written = match["code"] or match["short"]
    names = places.POSTAL_CODES if match["code"] else places.SHORT_STATES
    if written not in names or not scanner.earlier(1):
        return None
    town = _TOWN.search(text, max(0, start - 60), start)
    is_party = bool(_PARTY.search(text, max(0, start - 3), start))
    if not (town or is_party):
        return None
    name = town[2].lower().split() if town else [""]
    is_town = name[-1] in places.TOWNS or name[-1].endswith(places.TOWN_ENDINGS)
    has_postcode = bool(_POSTCODE.match(text, end))
    if town and town[3] == " " and not (is_town or has_postcode):
        return None
    opener = (town[1] or name[0]).lower() if town else ""
    reading = scanner.choose(
        "state",
        ("written", "state"),
        start,
        end,
        something_else_too=written in places.DOUBTFUL_STATES,
        a_degree_too=written in ("MD", "MA", "MS", "PA"),
        after_a_known_town=is_town,
        after_a_party=is_party,
        after_a_preposition_and_a_name=opener in _BEFORE_PLACES,
        after_one_word=len(name) == 1 or name[0] in _BEFORE_PLACES,
        after_an_ordinary_word=name[-1] in scanner.dictionary and not is_town,
        after_capitals=bool(town and town[2].isupper()),
        before_a_postcode=has_postcode,
        before_other_capitals=bool(_ANOTHER_CODE.match(text, end)),
    )
    return scanner.say(names[written], start, end) if reading == "state" else None


@rule(
    rf"""(?<![\w'#&-]) [A-G] (?=[b\#♭♯♮]|{_QUALITY}) (?P<accidental>[b\#♭♯♮])?
         (?P<quality> (?: {_QUALITY} | [2-79](?![0-9]) | 1[13] | (?<=[0-9])[b\#♭♯][59] ){{0,4}}+ )
         (?: / [A-G] [b\#♭♯]? )? (?![\w'#])"""
)
def chord(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Bb major, F#m and Cmaj7; but "Am I late?" and an Ab workout."""
    text, (start, end) = scanner.text, match.span()
    quality = match["quality"]
    if (quality[:1] == "M" and quality[1:2] not in ("7", "9")) or not (
        quality or match["accidental"]
    ):
        return None  # AM, FM
    near = _OTHER_CHORD.finditer(text, max(0, start - 30), end + 30)
    reading = scanner.choose(
        "chord",
        ("written", "chord"),
        start,
        end,
        only_a_chord=len(quality) > 3 or (match["accidental"] or "b") != "b",
        a_flat=match["accidental"] == "b",
        a_number=quality[-1:].isdecimal(),
        a_long_quality=len(quality) > 2 and match[0] != "Admin",
        a_word_too=match[0] in ("Am", "Em", "Ab", "Gb", "Db"),
        before_a_mode=scanner.after(end).lower() in ("major", "minor", "chord", "scale"),
        near_another_chord=any(not start <= other.start() < end for other in near),
    )
    if reading == "written":
        return None
    names = table.ACCIDENTALS | table.CHORD_QUALITIES | {"/": "over"}
    for item in _CHORD_ITEMS.finditer(text, start, end):
        written = item[0]
        wording = numerals.cardinal(int(written)) if written.isdecimal() else names.get(written)
        scanner.say(wording or written, *item.span())
    return end


@rule(rf"(?<![\w'/–-]) {_DAY} (?: [-–/]? {_DAY} ){{1,6}}+ (?![\w'/]|-[A-Za-z])")
def weekdays(scanner: Scanner, match: re.Match[str]) -> int | None:
    """Open M-F, and classes MWF or Tu/Th; but sizes S-M."""
    items = list(_DAY_ITEMS.finditer(scanner.text, *match.span()))
    days = [item[0] for item in items if item[0] in _DAY_NAMES]
    order = [_WEEK.index(_DAY_NAMES[day]) for day in days]
    if order != sorted(set(order)) or min(map(len, days)) > 2:
        return None  # out of order, or short forms that are read one by one
    reading = scanner.choose(
        "weekdays",
        ("letters", "days"),
        *match.span(),
        a_usual_week=match[0].replace("–", "-") in ("M-F", "MWF", "M/W/F", "M-W-F"),
        a_day_of_two_letters=max(map(len, days)) > 1,
        run_together=match[0].isalpha(),
    )
    if reading == "letters":
        return None
    for item in items:
        scanner.say(_DAY_NAMES.get(item[0], "to" if len(days) == 2 else ""), *item.span())
    return match.end()


@rule(r"(?<![\w'.-]) ([A-Za-z][a-z]{1,5}+) \. (?=,?\s{1,4}+[a-z0-9$\#(*_\"']|[,:;)])")
def clipped(scanner: Scanner, match: re.Match[str]) -> int | None:
    """The pop. of a town, and a word from Lat. aqua; but "i like pop. it is fun"."""
    written, (start, end) = match[1], match.span()
    wording = table.CLIPPED.get(written) or table.CLIPPED.get(written.lower())
    if not wording:
        return None
    following = scanner.after(end)
    reading = scanner.choose(
        "clipped",
        ("written", "full"),
        start,
        end,
        an_ordinary_word=written.lower() in scanner.dictionary,
        a_language=written in table.CLIPPED and written.istitle(),
        in_a_sentence_with_no_capital=scanner.text.lstrip()[:1].islower(),
        before_a_number=scanner.text[end : end + 3].lstrip(" $")[:1].isdecimal(),
        before_a_subject=following in FUNCTION_WORDS
        and FUNCTION_WORDS[following][0].code.startswith(("M1", "M6", "MV")),
    )
    return scanner.say(wording, start, end) if reading == "full" else None


@rule(r"(?<=[0-9](?:st|nd|rd|th)[ -]) (?:[cC](?:ent)?\.|c\b(?!['-]))")
def century(scanner: Scanner, match: re.Match[str]) -> int:
    """The 19th c."""
    return scanner.say("century", *match.span())
