"""The nearest English phones for the IPA of other languages, as WikiPron writes it."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from utter.lexicon.alphabets.arpabet import VOWELS


def table(text: str) -> dict[str, tuple[str, ...]]:
    """Read pairs such as "ç,ɦ=HH ɲ=N_Y", in which several keys may share their phones."""
    pairs = (pair.split("=") for pair in text.split())
    return {
        key: tuple(filter(None, phones.split("_")))
        for keys, phones in pairs
        for key in keys.split(",")
    }


_NEAREST = table("""
    a,ɑ,ɒ=AA æ=AE ɛ=EH e=EY i=IY ɪ,ɨ,ʏ,ɯ=IH ɔ,ɞ=AO o=OW u,y,ʉ=UW ʊ,ɵ=UH ø,œ,ɶ,ɜ,ɚ=ER ə,ɘ,ɐ,ʌ,ɤ=AH
    p=P b,ɓ=B t,ʈ=T d,ɖ,ɗ=D k,x,χ,kp=K ɡ,g,ɣ=G c=T_Y ɟ=D_Y ʔ,ɰ= m,ɱ=M n,ɳ=N ɲ=N_Y ŋ,ŋm=NG
    f=F v,ʋ,β=V θ=TH ð=DH s=S z=Z ʃ,ɕ,ʂ,ɧ=SH ʒ,ʑ,ʐ=ZH h,ɦ,ç=HH j,ʝ=Y w,ɥ,ʍ=W
    r,ɾ,ɹ,ɻ,ʁ,ʀ=R l,ɫ,ɬ,ɭ,ɮ=L ʎ=L_Y ts=T_S dz=D_Z pf=P_F tʃ,tɕ,tʂ=CH dʒ,dʑ,dʐ=JH
""")
# Where a language's transcribers use a symbol for another sound than most do.
_OWN_NEAREST = {
    "german": table("ɐ=ER"),
    "icelandic": table("c=K_Y ɲ=NG"),
    "irish": table("c=K ɟ=G ɲ=NG"),
    "portuguese": table("h,ɦ,χ,x=R"),
    "swedish": table("ʈ=R_T ɖ=R_D ɳ=R_N ɭ=R_L ʂ=R_SH"),
    # Turkish has one e, i, o and u, which its transcribers write in several ways.
    "turkish": table("c=K ɟ=G ɲ=N ɣ= ɛ,æ=EY ɪ=IY ɔ=OW ʊ=UW ʏ=UW ɐ,ʌ=AA"),
}
# In these, a schwa can be stressed.
_WITH_FULL_SCHWA = ("portuguese", "romanian", "vietnamese", "welsh")
# These have no other h, and English speakers say theirs so before a vowel: José, Halina.
_WITH_X_AS_H = ("polish", "serbo-croatian", "spanish")
# The transcribers of these do not mark the second half of a diphthong.
_WITH_UNMARKED_DIPHTHONGS = ("icelandic", "irish", "italian", "spanish")
_DIPHTHONGS = table("""
    AA+Y,AE+Y,AH+Y=AY EH+Y,EY+Y=EY AO+Y,OW+Y,ER+Y=OY IY+Y,IH+Y=IY
    AA+W,AE+W,AH+W=AW AO+W,OW+W=OW UW+W,UH+W=UW
""")
_AFFRICATES = {("T", "SH"): "CH", ("D", "ZH"): "JH"}  # which some write without a tie
_NON_SYLLABIC, _SYLLABIC, _NASAL, _RAISED = "\u032f", "\u0329", "\u0303", "\u031d"
_SERBO_CROATIAN_TONES = "\u0302\u030c"
_SWEDISH_TONES = ("¹", "²")


class Sound(NamedTuple):
    """An English phone without stress, with the IPA that it stands for, decomposed."""

    phone: str
    ipa: str
    is_weak: bool = False  # a vowel that is never stressed


def nearest(origin: str, word: str, segments: Sequence[str]) -> list[Sound] | None:
    """The sounds of a word's IPA segments; None if one of them has no nearest phone."""
    sounds: list[Sound] = []
    tone = ""
    for segment in segments:
        ipa = unicodedata.normalize("NFD", segment).replace("c\u0327", "ç")
        if ipa in _SWEDISH_TONES:
            tone = ipa  # it stands before the stressed syllable
        elif symbol := _symbol(ipa):
            phones = _OWN_NEAREST.get(origin, {}).get(symbol, _NEAREST.get(symbol))
            if phones is None:
                return None
            if VOWELS.intersection(phones):
                ipa, tone = ipa + tone, ""
            sounds += _sounds_of(origin, phones, ipa)
    sounds = _with_diphthongs(origin, word, sounds)
    return _as_english_allows(origin, _with_nasals(sounds))


def _symbol(ipa: str) -> str:
    """A segment without its diacritics and marks of length and tone."""
    return "".join(each for each in ipa if unicodedata.category(each) in ("Ll", "Lo"))


def _sounds_of(origin: str, phones: tuple[str, ...], ipa: str) -> list[Sound]:
    symbol = _symbol(ipa)
    is_syllabic = _SYLLABIC in ipa or "\u030d" in ipa
    if phones == ("R",) and _RAISED in ipa:  # Czech ř
        phones = ("R", "SH" if "\u030a" in ipa else "ZH")
    elif phones == ("R",) and (is_syllabic or set(ipa) & set(_SERBO_CROATIAN_TONES + "ː")):
        phones = ("ER",) if is_syllabic or origin == "serbo-croatian" else phones
    elif is_syllabic:
        return [Sound("AH", ipa, True), *(Sound(phone, ipa) for phone in phones)]
    elif _NON_SYLLABIC in ipa and VOWELS.intersection(phones):
        phones = ("R",) if symbol == "ɐ" else ("W",) if symbol in "uʊoɔɯ" else ("Y",)
    elif origin == "french" and _NASAL in ipa:
        phones = {"ɛ": ("AE",), "œ": ("AH",)}.get(symbol, phones)
    elif origin == "polish" and symbol == "w" and _NASAL in ipa:
        return [Sound("N", "n")]
    is_weak = symbol in "əɘɐ" and origin not in _WITH_FULL_SCHWA
    return [Sound(phone, ipa, is_weak) for phone in phones]


def _with_diphthongs(origin: str, word: str, sounds: list[Sound]) -> list[Sound]:
    joined: list[Sound] = []
    # In Spanish and Italian, an accent on i or u parts it from the vowel before.
    is_parted = origin in ("spanish", "italian") and re.search("[aeo]h?[íúìù]", word)
    for at, sound in enumerate(sounds):
        glide = sound.phone
        if origin in _WITH_UNMARKED_DIPHTHONGS and not is_parted:
            is_long = "ː" in sound.ipa and origin == "irish"
            glides = {} if is_long else {"i": "Y", "y": "Y", "u": "W"}
            glide = glides.get(_symbol(sound.ipa), glide)
        begins_syllable = sound.phone in ("Y", "W") and _NON_SYLLABIC not in sound.ipa
        if joined and not (begins_syllable and _is_vowel(sounds, at + 1)):
            before = joined[-1]
            if origin == "dutch" and (before.phone, glide) == ("ER", "Y"):  # "ui"
                joined[-1] = Sound("AW", before.ipa + sound.ipa)
                continue
            if diphthong := _DIPHTHONGS.get(f"{before.phone}+{glide}"):
                joined[-1] = Sound(diphthong[0], before.ipa + sound.ipa)
                continue
        joined.append(sound)
    return joined


def _with_nasals(sounds: list[Sound]) -> list[Sound]:
    """English has no nasal vowels, and puts a nasal consonant after the plain vowel."""
    result = []
    for at, sound in enumerate(sounds):
        result.append(sound)
        following = sounds[at + 1] if at + 1 < len(sounds) else Sound("", "")
        is_nasal = _NASAL in sound.ipa and sound.phone in VOWELS
        if is_nasal and following.phone not in ("N", "M", "NG"):
            result.append(Sound("M" if following.phone in ("P", "B") else "N", "n"))
    return result


def _as_english_allows(origin: str, sounds: list[Sound]) -> list[Sound]:
    """Drop or change what English cannot say where it stands."""
    result: list[Sound] = []
    for at, sound in enumerate(sounds):
        phone, symbol = sound.phone, _symbol(sound.ipa)
        before = result[-1].phone if result else ""
        after = sounds[at + 1].phone if at + 1 < len(sounds) else ""
        is_onset = after in VOWELS or (after in ("W", "Y") and _is_vowel(sounds, at + 2))
        if symbol == "x" and phone == "K" and origin in _WITH_X_AS_H and is_onset:
            phone = "HH"
        if phone == "HH" and not is_onset:
            phone = "K" if symbol == "ç" or origin == "czech" else ""
        elif phone == "Y" and before and before not in VOWELS:
            is_heard = after in VOWELS and after != "IY" and before not in ("CH", "JH")
            phone = phone if is_heard else ""
            if origin == "hungarian" and symbol in "cɟ" and after not in VOWELS:  # Nagy
                result[-1] = result[-1]._replace(phone="CH" if symbol == "c" else "JH")
        elif phone == "R" and before == "ER":
            phone = ""
        elif phone == "R" and before == "AH" and result[-1].is_weak and after not in VOWELS:
            result[-1] = result[-1]._replace(phone="ER")
            phone = ""
        elif phone == "R" and _RAISED not in sound.ipa and VOWELS.isdisjoint((before, after)):
            if after not in ("Y", "W") and before not in ("Y", "W"):  # it is a syllable: Piotr, Krk
                result.append(Sound("ER", sound.ipa, origin != "serbo-croatian"))
                continue
        elif (before, phone) in _AFFRICATES and origin in ("romanian", "turkish"):
            result[-1] = result[-1]._replace(phone=_AFFRICATES[before, phone])
            continue
        elif phone == "D" and before == "S" and origin == "welsh":
            phone = "T"
        if (phone, after) in (("T", "CH"), ("D", "JH")) or (
            phone == before and phone not in VOWELS
        ):
            phone = ""
        if phone:
            result.append(sound._replace(phone=phone))
    return result


def _is_vowel(sounds: list[Sound], at: int) -> bool:
    return at < len(sounds) and sounds[at].phone in VOWELS
