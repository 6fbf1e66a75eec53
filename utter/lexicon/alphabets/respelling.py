"""The key to English respellings such as "shiv-AWN", as newsrooms and encyclopaedias write them."""

import re
from collections.abc import Mapping

from utter.core.records import Phones


def _parse_table(table: str) -> dict[str, str]:
    """Parse "spelling spelling=PHONES, ..." into the phones of each spelling."""
    rows = (row.split("=") for row in table.split(","))
    return {letters: phones.strip() for spellings, phones in rows for letters in spellings.split()}


_VOWELS = _parse_table(
    """a=AE, ah aa aah=AA, aw au awe=AO, ay ai ey eigh aay=EY, e eh=EH, ee ea eee=IY, i ih=IH,
    y eye igh aye ie uy ye yy ahy=AY, o=AA, oh oa oe=OW, oo ooh ue=UW, uu=UH, ew=Y UW, u uh ə=AH,
    ow ou=AW, oy oi=OY, ar arr ahr aar=AA R, air ayr ehr err=EH R, eer ear ier ihr=IH R,
    ur er ir urr uhr ər yr=ER, or orr oar ohr awr=AO R, oor uur=UH R, yre ire=AY ER0, owr=AW ER0"""
)
# Vowels in an open syllable (no consonant follows), stressed and then unstressed.
_OPEN = _parse_table("a=AA, e=EH, i=IY, o=OW, u=UW, ye=AY")
_WEAK_OPEN = _parse_table("a=AH, e=AH, i=IH, o=OW, u=AH, y=IY")
# Vowels before one consonant and a mute e.
_LONG = _parse_table("a=EY, e ee ea=IY, i y=AY, o=OW, u oo=UW, ar=EH R, er=IH R, or=AO R, ur=UH R")
_CONSONANTS = _parse_table(
    """b bb=B, ch tch=CH, d dd=D, dh=DH, f ff ph=F, g gg gh=G, h=HH, j dj dg=JH, k kk c ck kh q=K,
    l ll=L, m mm=M, n nn=N, ng=NG, nk=NG K, nx=NG K S, p pp=P, qu=K W, r rr=R, s ss=S, sh=SH,
    t tt=T, th=TH, v=V, w wh=W, x=K S, y=Y, z zz=Z, zh=ZH"""
)
_WORDS = _parse_table("be=B IY, he=HH IY, me=M IY, we=W IY, do=D UW, hi=HH AY, of=AH V, ye=Y EH")
_SYLLABIC = _parse_table("l le=AH L, m=AH M, n=AH N")
# Words too rare to be what a respelling means by these letters.
NOT_WORDS = frozenset(["gee", "mow", "sow"])

_ONSET = "(?:qu|[^aeiouyə]|y(?=[aeiouə]))*?"
_CODA = "(?:[cdgkpstz]h|[^aeiouyəhwr])*+"
_VOICED = frozenset(["B", "D", "G", "L", "M", "N", "NG", "V", "DH"])


def _any_spelling(key: Mapping[str, str]) -> str:
    """A pattern that matches any spelling of the table, trying the longest first."""
    return "|".join(sorted(key, key=len, reverse=True))


_CONSONANT = re.compile(_any_spelling(_CONSONANTS))
_SYLLABLE = re.compile(f"({_ONSET})({_any_spelling(_VOWELS)})({_CODA})")
_WITH_MUTE_E = re.compile(f"({_ONSET})({_any_spelling(_LONG)})((?<=r)|[bdfklmnptvz]|[sc]|th)e")


def read_syllable(
    letters: str,
    is_weak: bool = False,
    is_first: bool = True,
    is_last: bool = True,
    strict: bool = False,
) -> Phones | None:
    """ARPAbet for one syllable in lower case, with the main stress; None if it is not one.

    `is_weak` says that the syllable is unstressed, and `is_first` and `is_last` give its place.
    In a `strict` respelling, which has "ə" for the weak vowel, a letter always has its short sound.
    """
    if letters in _SYLLABIC and not is_first:
        return _stressed(_SYLLABIC[letters])
    if letters in _WORDS and not strict:
        return _stressed(_WORDS[letters])
    if not re.fullmatch("[a-zə]++", letters):
        return None
    if found := _SYLLABLE.fullmatch(letters):
        onset, vowel, coda = found.groups()
        sound = _VOWELS[vowel] if strict else _vowel(onset, vowel, coda, is_weak, is_first, is_last)
    elif found := _WITH_MUTE_E.fullmatch(letters):
        onset, vowel, coda = found.groups()
        sound = _LONG[vowel]
        coda = coda.replace("c", "s")
    else:
        return None
    if onset.endswith("c") and vowel[0] in "eiy":
        onset = onset[:-1] + "s"
    if (vowel == "ew" and onset[-1:] not in ("", *"bfghkmpv")) or onset[-2:] in ("ch", "sh", "zh"):
        sound = sound.removeprefix("Y ")
    before = _consonants(re.sub("^k(?=n)|^w(?=r)|^p(?=s)", "", onset))
    after = _consonants(coda)
    if after[-1:] == ["S"] and len(after) > 1 and after[-2] in _VOICED - {"N", "L"}:
        after[-1] = "Z"
    return _stressed(" ".join([*before, sound, *after]))


def _vowel(onset: str, vowel: str, coda: str, is_weak: bool, is_first: bool, is_last: bool) -> str:
    if not coda and vowel == "y":
        return "IY" if is_weak and not is_first and onset not in ("f", "sk") else "AY"
    if not coda and is_weak and vowel == "i" and is_last:
        return "IY"
    if not coda and is_weak:
        return _WEAK_OPEN.get(vowel) or _VOWELS[vowel]
    if not coda and not onset and vowel in "aeiou":  # the letter's name: "A-mee", "I-oh-wuh"
        return "Y UW" if vowel == "u" else _LONG.get(vowel) or _VOWELS[vowel]
    if not coda:
        return _OPEN.get(vowel) or _VOWELS[vowel]
    is_ending = is_weak and not is_first
    if is_ending and (vowel + coda) in ("el", "en", "em", "ent", "ens", "al"):  # "MY-kel"
        return "AH"
    return _VOWELS[vowel]


def _consonants(letters: str) -> list[str]:
    return " ".join(_CONSONANTS[spelling] for spelling in _CONSONANT.findall(letters)).split()


def _stressed(phones: str) -> Phones:
    return tuple(re.sub(r"\b([AEIOU][A-Z])\b", r"\g<1>1", phones).split())
