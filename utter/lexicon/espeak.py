"""The English word lists of espeak-ng, such as `en_extra`: `word [phonemes] [$flags] // note`."""

import re
from collections.abc import Sequence

from utter.core.errors import InputError
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.lexicon.listing import Listing, Row, normalise_word
from utter.lexicon.read_options import LeftOut

# The names of its English phonemes, as an American voice says them.
_PHONEME_TABLE = """@ @2 @5 a# V=AH, 3 3: @r=ER, @L l-=AH L, n-=AH N, m-=AH M, a a2 aa=AE,
    A: 0 0#=AA, A@=AA R, A~=AA N, O~=AO N, E e E2=EH, e@=EH R, I I2 I# E# e#=IH, i i:=IY,
    i@=IY AH, i@3=IH R, O O: O2=AO, O@ o@=AO R, U=UH, U@=UH R, u u:=UW, aI=AY, aI@=AY AH,
    aI3=AY ER, aU=AW, aU@=AW ER, eI e:=EY, OI=OY, oU oU# o o:=OW, VR IR=ER, p=P, b=B,
    t t# t2 ? *=T, d d#=D, tS=CH, dZ=JH, k x=K, g=G, f=F, v=V, T=TH, D=DH, s=S, z z# z/2=Z, S=SH,
    Z=ZH, h=HH, m=M, n=N, N=NG, l l# L l/=L, r r- r/ R=R, j=Y, w w#=W"""
_PHONEMES = {
    name: phones.split()
    for names, phones in (row.split("=") for row in _PHONEME_TABLE.split(","))
    for name in names.split()
}
_SYMBOL = re.compile("|".join(map(re.escape, sorted(_PHONEMES, key=len, reverse=True))) + "|.")
_STRESS_MARKS = {"'": "1", ",": "2", "%": "0"}
_SILENT = "|_:;!-"  # pauses, and marks that part two phonemes or two words
_WEAK = ("@", "3", "a#", "I2", "I#", "i", "@2", "@5", "@L", "E#", "l-", "n-", "m-")

_FLAG = re.compile(r"(?:^|\s)\$(?:text(?:mode)?|abbrev|capital|allcaps|verb|noun|past|only|u|\d)\b")
_ENTRY = re.compile(r"(?:\(([^()]++)\)|(\S++))\s*+(.*)")
_CONDITIONS = frozenset(["$atend", "$atstart", "$sentence", "$stem"])
_TAGS = {"$verb": "verb", "$noun": "noun", "$past": "vbd"}


def is_espeak(lines: Sequence[tuple[int, str]], name: str) -> bool:
    """Whether a file has the name, the flags or the comments of such a list."""
    if re.search(r"\ben_(?:extra|list)(?:\.txt)?$", name):
        return True
    has_mark = any(
        line.startswith("//") or " // " in line or ("$" in line and _FLAG.search(line))
        for _, line in lines
    )
    entries = [line.partition("//")[0].split() for _, line in lines]
    is_other = (
        bool(re.search(r"[,;]", words[0]) or re.search(r"\b[AEIOU][A-Z][012]\b", " ".join(words)))
        for words in entries
        if words
    )
    return has_mark and not any(is_other)


def read_espeak(lines: Sequence[tuple[int, str]], name: str) -> Listing:
    listing = Listing(name, [], "an espeak-ng word list")
    is_text_mode = False
    for number, line in lines:
        entry, _, note = (part.strip() for part in line.partition("//"))
        if entry in ("$textmode", "$phonememode"):
            is_text_mode = entry == "$textmode"
        elif entry:
            try:
                listing.rows.append(_row(number, entry, note, is_text_mode))
            except InputError as error:
                listing.left_out.append(LeftOut(number, entry.split()[0], str(error)))
    # In espeak-ng the last entry for a word wins, and here the first does.
    by_word: dict[str, list[Row]] = {}
    for row in listing.rows:
        by_word.setdefault(row.word, []).append(row)
    listing.rows = [row for rows in by_word.values() for row in reversed(rows)]
    return listing


def _row(number: int, entry: str, note: str, is_text_mode: bool) -> Row:
    found = _ENTRY.fullmatch(entry)
    assert found is not None
    written, fields = found[1] or found[2], found[3].split()
    flags = [field for field in fields if field.startswith("$")]
    said = " ".join(field for field in fields if not field.startswith("$"))
    if re.match(r"\?!?\d", written):
        raise InputError("it is only for some of espeak-ng's voices")
    if written.startswith("_"):
        raise InputError("it names a letter, a number or a sign, and not a word")
    if condition := next(filter(_CONDITIONS.__contains__, flags), None):
        raise InputError(f"it holds only under the condition {condition}")
    written = re.sub(r" ?- ?", "-", written) + ("." if "$hasdot" in flags else "")
    columns = {"note": note}
    if "$allcaps" in flags or "$capital" in flags:
        written = written.upper() if "$allcaps" in flags else written.capitalize()
        columns["case"] = "exact"
    word, written = normalise_word(written)
    tag = next(filter(None, map(_TAGS.get, flags)), "")
    row = Row(number, word, "", tag, columns, written, role="$past" if tag == "vbd" else "")
    if said and (is_text_mode or "$text" in flags):
        return row._replace(like=said, is_replacement=True)
    if said:
        return row._replace(phones=to_arpabet(said), alphabet="arpabet")
    if "$abbrev" in flags:
        return row._replace(like=" ".join(filter(str.isalnum, word.upper())))
    raise InputError("it has only flags, and no phonemes or text")


def to_arpabet(phonemes: str) -> str:
    """ARPAbet for espeak-ng's phonemes. Without a mark, the first full vowel is stressed.

    >>> to_arpabet("z'ElmA:")
    'Z EH1 L M AA0'
    """
    phones: list[str] = []
    vowels: list[int] = []
    full_vowels: list[int] = []
    stress = ""
    for symbol in _SYMBOL.findall(phonemes.replace(" ", "|")):
        if symbol in _STRESS_MARKS:
            stress = _STRESS_MARKS[symbol]
        elif symbol == "=" and vowels:  # it stresses the syllable before
            phones[vowels[-1]] = phones[vowels[-1]][:2] + "1"
        elif symbol in _PHONEMES:
            for phone in _PHONEMES[symbol]:
                if phone in VOWELS:
                    vowels.append(len(phones))
                    if not stress and symbol not in _WEAK:
                        full_vowels.append(len(phones))
                    phone, stress = phone + (stress or "0"), ""
                if phone != "R" or not phones or phones[-1][:2] not in ("R", "ER"):
                    phones.append(phone)
        elif symbol not in _SILENT:
            raise InputError(f"{symbol!r} in {phonemes!r} is no English phoneme of espeak-ng")
    if vowels and not any(phone.endswith("1") for phone in phones):
        main = (full_vowels or vowels)[0]
        phones[main] = phones[main][:2] + "1"
    return " ".join(phones)
