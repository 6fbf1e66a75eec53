"""Guessing the legacy code page of text that is not UTF-8.

Statistical detectors need more than the one "café" that an English page holds, so each common code
page is tried and the decoded text gets a penalty for each implausible character. If no page gives
plausible text, charset-normalizer is asked.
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

_COMMONEST = "cp1252"  # every other page gets a small penalty; the first listed wins a tie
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
# Any page for a non-Latin script gives letters, but the right one gives frequent letters.
_FREQUENT_LETTERS = set("оеаинтсрвлкмдпуяіαοιετσςνηυρπκμλάέίόήיוהלמארתבשנםעדاليمونرتبةعدسفهكقأح")
_VOWELS = set("aeiouyàáâãäåæèéêëìíîïòóôõöøœùúûüýÿąęěůőűăıаеёиоуыэюяіїєαεηιουωάέήίόύώ")
_VOWELS.update(map(chr, range(0x5D0, 0x64B)))  # Hebrew and Arabic words need none

# The usual context of each sign, as a regular expression over the classes of the characters before
# and after it: "a" for a letter, "0" for a digit and a period for anything else.
_SIGNS = {
    "’´–—…\xa0\xad": "..",
    "“‘„‚¿¡": r"\..",
    "”": r".\.|\.a",
    "«»": r"\..|.\.",
    "£€¥¢§±×÷½¼¾•·©": r"[.0][.0]",
    "°": r"0.|\..",
    "®™²³": r"[a0]\.",
}
_USUAL_CONTEXTS = {sign: re.compile(pattern) for signs, pattern in _SIGNS.items() for sign in signs}
_NON_ASCII_WORD = re.compile(rb"(?<![\x21-\xff])[\x21-\x7f]*+[\x80-\xff][\x21-\xff]*+")
_SAMPLE_WORDS = 400  # words
_MARGIN = 1.0  # by which a rare code page must beat the others, over the whole sample
_MAX_PENALTY = 0.6  # the highest acceptable mean penalty of the non-ASCII characters


def is_mostly_utf8(data: bytes) -> bool:
    """Whether this is UTF-8 with some damage, which no code page would read rightly."""
    text = data.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    return good >= bad


def guess_code_page(data: bytes, place: str) -> str:
    """The code page that reads `data` most plausibly; an error that names `place` if none does."""
    words = list(dict.fromkeys(_NON_ASCII_WORD.findall(data)))[:_SAMPLE_WORDS]
    sample = b" ".join(word[:200] for word in words)
    penalties = {}
    for page, languages in _CODE_PAGES.items():
        try:
            data.decode(page)
        except UnicodeDecodeError:
            continue
        penalties[page] = _mean_penalty(sample.decode(page), languages, page != _COMMONEST)
    best = min(penalties, key=penalties.__getitem__)
    limit = _MAX_PENALTY / 3 if _may_be_east_asian(sample, best) else _MAX_PENALTY
    if penalties[best] > limit:
        return _guess_other_script(data, place)
    if best == _COMMONEST:
        return best
    for rival in penalties:
        close = penalties[rival] - penalties[best] < _MARGIN / len(sample)
        if close and sample.decode(rival) != sample.decode(best):
            word = next(word for word in words if word.decode(rival) != word.decode(best))[:40]
            raise InputError(
                f"{place}: not UTF-8, and could be {best} ({word.decode(best)!r}) or {rival} "
                f"({word.decode(rival)!r}); give --encoding or save it as UTF-8"
            )
    return best


def _may_be_east_asian(sample: bytes, page: str) -> bool:
    """Whether text that fits a rare page could instead be Chinese, Japanese or Korean."""
    if page == _COMMONEST:
        return False
    encodings = ("gb2312", "euc-kr", "shift-jis")
    if all("\ufffd" in sample.decode(encoding, "replace") for encoding in encodings):
        return False
    high_byte_pairs = len(re.findall(rb"[\x80-\xff]{2}", sample))
    return 3 * high_byte_pairs > len(re.findall(rb"[\x80-\xff]", sample))


def _mean_penalty(text: str, languages: tuple[str, ...], is_rare_page: bool) -> float:
    """The mean penalty of the characters beyond ASCII, in the language that suits them best."""
    padded = f" {text} "
    trigrams = [
        padded[index - 1 : index + 2] for index, sign in enumerate(padded) if not sign.isascii()
    ]
    letters = [trigram[1] for trigram in trigrams if trigram[1].isalpha()]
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
    rarity = 0.25 if is_rare_page else 0
    total = (
        foreign
        + crowded / 2
        + vowelless / 2
        + rarity
        + sum(_penalty(*trigram) for trigram in trigrams)
    )
    return total / max(len(trigrams), 1)


def _penalty(before: str, character: str, after: str) -> float:
    """How implausible a non-ASCII character is between these neighbours."""
    if not character.isalpha():
        around = _character_class(before) + _character_class(after)
        return (
            0
            if character in _USUAL_CONTEXTS and _USUAL_CONTEXTS[character].fullmatch(around)
            else 1.5
        )
    neighbours = [c for c in before + after if c.isalpha()]
    penalty = 0.0 if neighbours else 0.3
    if character.isupper():  # capitals are rarer, and rare indeed after a small letter
        penalty += 1.5 if before.islower() else 0.1
    elif before.isupper() and after.isupper():
        penalty += 1
    if unicodedata.name(character).startswith("LATIN"):
        return penalty + 0.45 * sum(not c.isascii() for c in neighbours)
    if any(c.isascii() for c in neighbours):  # two scripts in one word
        penalty += 1.5
    if character.lower() not in _FREQUENT_LETTERS:
        penalty += 0.4
    return penalty


def _character_class(character: str) -> str:
    if character.isalpha():
        return "a"
    return "0" if character.isdigit() else "."


def _guess_other_script(data: bytes, place: str) -> str:
    from charset_normalizer import from_bytes

    match = from_bytes(data).best()
    if match is None or match.coherence < 0.2:
        raise InputError(
            f"{place}: not UTF-8, and its encoding cannot be told; "
            "give --encoding (such as cp1252 or shift-jis) or save it as UTF-8"
        )
    return match.encoding
