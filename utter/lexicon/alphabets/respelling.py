"""The key to English respellings such as "shiv-AWN", as newsrooms and encyclopaedias write them."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import pairwise, product

from utter.core.records import Phones
from utter.core.stress import strip_digit
from utter.lexicon.alphabets.arpabet import VOWELS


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
# The vowels that are spelt as respellings mostly spell them.
_KEY_VOWEL = "(?:ee|oo|ay|aw|[aeiou]h)"
_ENDS_IN_HISS = re.compile(f"{_ONSET}{_KEY_VOWEL}s")

# How each sound is written, the most familiar way first.
_VOWEL_SPELLINGS = _parse_table(
    """AA=ah o aa, AE=a, AH=u uh, AO=aw au, AW=ow ou, AY=y eye igh ahy, EH=e eh, ER=ur er uhr,
    EY=ay ai aay, IH=i ih, IY=ee eee, OW=oh oa, OY=oy oi, UH=uu, UW=oo ooh, AA_R=ar ahr aar,
    AE_R=arr, EH_R=air ehr, IH_R=eer ihr, AO_R=or awr, UH_R=oor uur, IY_R=eer, OW_R=ohr, UW_R=oor,
    EY_R=air, AY_R=yre ire, AW_R=owr, AH_R=ur, ER_R=ur, OY_R=oy-ur"""
)
_CONSONANT_SPELLINGS = {"HH": "h", "JH": "j"}  # the others are their phones in lower case
_SHORT_VOWELS = frozenset(["AE", "AH", "EH", "IH", "UH"])
_CLUSTER_LIST = """P_L B_L K_L G_L F_L S_L P_R B_R T_R D_R K_R G_R F_R TH_R SH_R T_W D_W K_W G_W S_W
    S_P S_T S_K S_M S_N S_P_L S_P_R S_T_R S_K_R S_K_W S_K_Y S_P_Y P_Y B_Y K_Y G_Y F_Y V_Y M_Y
    HH_Y HH_W"""
_ONSET_CLUSTERS = frozenset(tuple(cluster.split("_")) for cluster in _CLUSTER_LIST.split())


def has_key_vowel(letters: str) -> bool:
    return bool(re.search(_KEY_VOWEL, letters))


def ends_in_hiss(letters: str) -> bool:
    """Whether a syllable is like "nees", which is S in a respelling and would be Z in a word."""
    return bool(_ENDS_IN_HISS.fullmatch(letters))


def with_syllabic_r(phones: Phones) -> Phones:
    """An R that ends a cluster, as in "Pyotr", becomes a syllable, which the key can spell."""
    is_vowel = [False, *(strip_digit(phone) in VOWELS for phone in phones), False]
    return tuple(
        "ER0"
        if phone == "R" and any(is_vowel[:at]) and not (is_vowel[at] or is_vowel[at + 2])
        else phone
        for at, phone in enumerate(phones)
    )


def syllables(phones: Phones) -> list[Phones]:
    """ARPAbet phones cut into syllables that the key can spell.

    A syllable begins with as many consonants as can begin an English word. But a stressed short
    vowel keeps one, as in "BET-ur", since a reader would otherwise take it for a long one.
    """
    vowels = [at for at, phone in enumerate(phones) if strip_digit(phone) in VOWELS]
    starts = [0]
    for left, right in pairwise(vowels):
        between = tuple(phones[left + 1 : right])
        kept = next(at for at in range(len(between) + 1) if _can_begin(between[at:]))
        vowel = strip_digit(phones[left])
        is_short = vowel == "AE" or (vowel in _SHORT_VOWELS and phones[left][-1] != "0")
        if between[:1] == ("R",):
            is_short = vowel in ("AE", "AO", "EH", "IH", "UH") and phones[left] != "IH0"
        if between and is_short and between[0] not in ("HH", "W", "Y"):
            kept = max(kept, 1)
        starts.append(left + 1 + kept)
    return [phones[start:end] for start, end in pairwise([*starts, len(phones)])]


def _can_begin(consonants: Phones) -> bool:
    return consonants in _ONSET_CLUSTERS or (len(consonants) < 2 and consonants != ("NG",))


def spellings(syllable: Phones) -> Iterator[str]:
    """The ways to write one syllable in lower case, the most familiar first."""
    sounds = list(map(strip_digit, syllable))
    at = next((at for at, sound in enumerate(sounds) if sound in VOWELS), None)
    if at is None:
        yield _letters(sounds)
        return
    onset, vowel, coda = _letters(sounds[:at]), sounds[at], sounds[at + 1 :]
    if coda[:1] == ["R"]:
        vowel, coda = f"{vowel}_R", coda[1:]
    vowels = _VOWEL_SPELLINGS[vowel].split()
    if vowel == "AY" and (not onset or onset.endswith("y")):
        vowels.remove("y")
    elif not coda and vowel in _SHORT_VOWELS:
        vowels = vowels[-1:]
    elif syllable[at] == "AH0":
        vowels.reverse()
    ending = _letters(coda).replace("ngk", "nk")
    endings = [ending, ending + ending[-1:]]
    if coda == ["S"]:  # a reader would say "NEES" with Z, as in "knees"
        endings.reverse()
    for letters, end in product(vowels, endings):
        yield onset + letters + end


def _letters(consonants: list[str]) -> str:
    return "".join(_CONSONANT_SPELLINGS.get(sound, sound.lower()) for sound in consonants)


@lru_cache(2**14)  # a long list of names repeats its syllables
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
    is_plural = after[-1:] == ["S"] and len(after) > 1 and not coda.endswith("ss")
    if is_plural and after[-2] in _VOICED - {"N", "L"}:
        after[-1] = "Z"
    return _stressed(" ".join([*before, sound, *after]))


def _vowel(onset: str, vowel: str, coda: str, is_weak: bool, is_first: bool, is_last: bool) -> str:
    if not coda and vowel == "arr" and not is_last:  # "HARR-ee"
        return "AE R"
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
