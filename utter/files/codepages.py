"""Which legacy code page some bytes are in.

Statistical detectors need more than the one "café" that an English page holds, so each common code
page is tried and judged by how odd its reading is. Other scripts go to charset-normalizer.
"""

import re
import unicodedata

from utter.core.errors import InputError

# The letters beyond ASCII that each language writes.
_WESTERN = (
    "àâæçéèêëîïôœùûüÿ",  # French
    "äöüßé",  # German
    "áéíñóúüªº",  # Spanish
    "áàâãçéêíóôõúüªº",  # Portuguese
    "àèéìíòóùúïüç",  # Italian, Catalan
    "åäöæøéü",  # Nordic
    "áðéíóúýþæö",  # Icelandic
    "áàâäãåçéèêëíîïñóôöøúûüœæßµ",  # Dutch, and what English borrows
)
_CENTRAL = (
    "ąćęłńóśźż",  # Polish
    "áčďéěíňóřšťúůýžäĺľôŕ",  # Czech, Slovak
    "áéíóöőúüű",  # Hungarian
    "čćđšž",  # Croatian, Slovene
    "ăâîşţ",  # Romanian
)
_CYRILLIC = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґў",)
_GREEK = ("αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ",)

_COMMONEST = "cp1252"  # any other must read better; among those, the first wins a tie
_CODE_PAGES = {
    "cp1252": _WESTERN,
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
    "iso8859-15": _WESTERN,
    "cp1250": _CENTRAL,
    "iso8859-2": _CENTRAL,
    "cp1254": ("çğıöşüâîûİ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp1251": _CYRILLIC,
    "koi8-r": _CYRILLIC,
    "cp866": _CYRILLIC,
    "cp1253": _GREEK,
    "cp1255": ("".join(map(chr, range(0x5D0, 0x5EB))),),  # Hebrew
    "cp1256": ("".join(map(chr, range(0x621, 0x64B))),),  # Arabic
}
# Pages for other scripts all turn bytes into letters; the right one gives the frequent letters.
_FREQUENT = set("оеаинтсрвлкмдпуяіαοιετσςνηυρπκμλάέίόήיוהלמארתבשנםעדاليمونرتبةعدسفهكقأح")
_VOWELS = set("aeiouyàáâãäåæèéêëìíîïòóôõöøœùúûüýÿąęěůőűăıаеёиоуыэюяіїєαεηιουωάέήίόύώ")
_VOWELS.update(map(chr, range(0x5D0, 0x64B)))  # Hebrew and Arabic words need none

# Where each sign is at home, as a pattern for its neighbours: a letter (a), digit (0) or else (.).
_SIGNS = {
    "’´–—…\xa0\xad": "..",
    "“‘„‚¿¡": r"\..",
    "”": r".\.|\.a",
    "«»": r"\..|.\.",
    "£€¥¢§±×÷½¼¾•·©": r"[.0][.0]",
    "°": r"0.|\..",
    "®™²³": r"[a0]\.",
}
_HOMES = {sign: re.compile(home) for signs, home in _SIGNS.items() for sign in signs}
_UNUSUAL_WORD = re.compile(rb"(?<![\x21-\xff])[\x21-\x7f]*+[\x80-\xff][\x21-\xff]*+")
_SAMPLE = 400  # words
_MARGIN = 1.0  # by which a rare code page must beat the others, over the whole sample
_TOO_ODD = 0.6  # for each character beyond ASCII


def is_mostly_utf8(data: bytes) -> bool:
    """Whether this is UTF-8 with some damage, which no code page would read rightly."""
    text = data.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    return good >= bad


def guess_code_page(data: bytes, place: str) -> str:
    """The code page that reads `data` most plausibly; an error that names `place` if none does."""
    words = list(dict.fromkeys(_UNUSUAL_WORD.findall(data)))[:_SAMPLE]
    sample = b" ".join(word[:200] for word in words)
    oddness = {}
    for page, languages in _CODE_PAGES.items():
        try:
            data.decode(page)
        except UnicodeDecodeError:
            continue
        oddness[page] = _oddness(sample.decode(page), languages, page != _COMMONEST)
    best = min(oddness, key=oddness.__getitem__)
    if oddness[best] > (_TOO_ODD / 3 if _fits_two_bytes(sample, best) else _TOO_ODD):
        return _guess_other_script(data, place)
    for rival in oddness if best != _COMMONEST else ():
        close = oddness[rival] - oddness[best] < _MARGIN / len(sample)
        if close and sample.decode(rival) != sample.decode(best):
            word = next(word for word in words if word.decode(rival) != word.decode(best))[:40]
            raise InputError(
                f"{place}: not UTF-8, and could be {best} ({word.decode(best)!r}) or {rival} "
                f"({word.decode(rival)!r}); give --encoding or save it as UTF-8"
            )
    return best


def _fits_two_bytes(sample: bytes, page: str) -> bool:
    """Whether a reading other than the commonest may be Chinese, Japanese or Korean in truth."""
    return (
        page != _COMMONEST
        and any(
            "\ufffd" not in sample.decode(wide, "replace")
            for wide in ("gb2312", "euc-kr", "shift-jis")
        )
        and len(re.findall(rb"[\x80-\xff]{2}", sample)) * 3
        > len(re.findall(rb"[\x80-\xff]", sample))
    )


def _oddness(text: str, languages: tuple[str, ...], rare: bool) -> float:
    """The mean penalty of the characters beyond ASCII, in the language that suits them best."""
    padded = f" {text} "
    spots = [padded[at - 1 : at + 2] for at, sign in enumerate(padded) if not sign.isascii()]
    letters = [spot[1] for spot in spots if spot[1].isalpha()]
    foreign = min(
        sum(letter not in language and letter.lower() not in language for letter in letters)
        for language in languages
    )
    vowelless = sum(
        len(word) > 2 and not word.isascii() and _VOWELS.isdisjoint(word)
        for word in re.findall(r"[^\W\d_]+", text.lower())
    )
    # Latin script never has many accents and signs in a row, but text of two bytes a letter does.
    crowded = sum(
        len(run) for run in re.findall(r"[\x80-\u036f\u2000-\uffff]{5,}", text) if len(set(run)) > 2
    )
    total = (
        foreign + crowded / 2 + vowelless / 2 + rare / 4 + sum(_penalty(*spot) for spot in spots)
    )
    return total / max(len(spots), 1)


def _penalty(before: str, character: str, after: str) -> float:
    if not character.isalpha():
        around = "".join(
            "a" if c.isalpha() else "0" if c.isdigit() else "." for c in before + after
        )
        return 0 if character in _HOMES and _HOMES[character].fullmatch(around) else 1.5
    neighbours = [c for c in before + after if c.isalpha()]
    penalty = 0.0 if neighbours else 0.3
    if character.isupper():  # capitals are rarer, and rare indeed after a small letter
        penalty += 1.5 if before.islower() else 0.1
    elif before.isupper() and after.isupper():
        penalty += 1
    if unicodedata.name(character).startswith("LATIN"):
        return penalty + 0.45 * sum(not c.isascii() for c in neighbours)
    penalty += 1.5 * any(c.isascii() for c in neighbours)
    return penalty + 0.4 * (character.lower() not in _FREQUENT)


def _guess_other_script(data: bytes, place: str) -> str:
    from charset_normalizer import from_bytes

    match = from_bytes(data).best()
    if match is None or match.coherence < 0.2:
        raise InputError(
            f"{place}: not UTF-8, and its encoding cannot be told; "
            "give --encoding (such as cp1252 or shift-jis) or save it as UTF-8"
        )
    return match.encoding
