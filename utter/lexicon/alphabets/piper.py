"""The symbols that Piper's English voices were trained on: espeak-ng's style of IPA.

Despite their names, en_US-ljspeech and en_US-john learned from espeak-ng's *British* phonemes
(`espeak.voice` is "en" in a voice's JSON file), so American phones are given British spellings.
Every r is written, though: without it the voice cannot tell "source" from "sauce".
"""

from collections.abc import Sequence
from itertools import pairwise

from utter.core.plurals import SIBILANTS
from utter.lexicon.alphabets import ipa
from utter.lexicon.alphabets.arpabet import VOWELS

_VOWELS = {
    "AA": "ɒ", "AE": "a", "AH": "ʌ", "AH0": "ə", "AO": "ɔː", "ER": "ɜː", "ER0": "əɹ",
    "IY": "iː", "IY0": "i", "OW": "əʊ", "UW": "uː",
}  # fmt: skip
_BEFORE_R = {"AA": "ɑː", "EH": "eə", "IH": "iə", "UH": "ʊə"}
_SHORT_O_BEFORE = {"F", "G", "NG", "S", "TH"}  # "off", "dog", "long", "loss", "cloth"

# After a word's first syllable, CMUdict's AH0 is mostly espeak-ng's "ɪ" before these consonants.
_WEAK_I_WITHIN = {"D", "F", "G", "JH", "K", "S", "T", "V"}  # "president", "chemical", "quality"
_WEAK_I_AT_END = {"D", "JH", "K", "T", "V"}  # "fitted", "village", "limit"

# espeak-ng writes these words in full however weakly they are said, and the voices expect that.
_WORDS = {
    "AH0 V": "ɒ v", "AH1 V": "ˈɒ v", "F R AH0 M": "f ɹ ɒ m", "F R AH1 M": "f ɹ ˈɒ m",
    "AH0 N D": "a n d", "AH0 T": "a t", "AH0 Z": "a z", "DH AH0 T": "ð a t", "DH AH0 N": "ð ɐ n",
    "W AH0 Z": "w ɒ z", "K AH0 N": "k a n", "DH IY0": "ð ɪʲ", "F ER0": "f ɔːɹ",
    "HH AH0 V": "h a v", "HH AH0 D": "h a d", "HH AH0 Z": "h ɐ z", "B AH0 T": "b ʌ t",
    "HH IY0": "h iː", "SH IY0": "ʃ iː", "W IY0": "w iː", "B IY0": "b iː", "M IY0": "m iː",
    "W ER0": "w ɜː", "HH ER0": "h ɜː", "W AH1 T": "w ˈɒ t",
}  # fmt: skip


def write(phones: Sequence[str]) -> list[str]:
    """A symbol for each phone of one word; Piper takes them run together."""
    if whole := _WORDS.get(" ".join(phones)):
        return whole.split()
    phones = _without_stress_clashes(phones)
    symbols = ipa.write(phones)
    for index, phone in enumerate(phones):
        if phone[:2] in VOWELS:
            stress_mark = symbols[index][0] if phone[-1] in "12" else ""
            symbols[index] = stress_mark + (_vowel(phones, index) or symbols[index].lstrip("ˈˌ"))
    return symbols


def weaken(symbols: Sequence[str]) -> list[str]:
    """A function word's weak form: unstressed, or with secondary stress if it is polysyllabic."""
    syllables = sum(symbol.lstrip("ˈˌ")[0] in "aeiuɐɑɒɔəɛɜɪʊʌ" for symbol in symbols)
    return [symbol.lstrip("ˌ").replace("ˈ", "ˌ" if syllables > 1 else "") for symbol in symbols]


def mark_after(punctuation: str, pause: int) -> str:
    """The mark that follows a word. A Piper voice takes its pauses and intonation from these."""
    marks = [mark for mark in punctuation if mark in ",.?!;:"]
    if marks:
        return marks[-1]
    return "," if pause == 2 else ""


def _without_stress_clashes(phones: Sequence[str]) -> list[str]:
    """Drop secondary stress next to the primary one, as espeak-ng does. The vowel stays full."""
    result = list(phones)
    vowels = [index for index, phone in enumerate(phones) if phone[:2] in VOWELS]
    for left, right in pairwise(vowels):
        if phones[left][2:] + phones[right][2:] in ("12", "21"):
            weaker = left if phones[left].endswith("2") else right
            result[weaker] = phones[weaker][:2]
    return result


def _vowel(phones: Sequence[str], index: int) -> str | None:
    """The vowel's spelling, where it is not that of American IPA."""
    phone, vowel = phones[index], phones[index][:2]
    next_phone = phones[index + 1] if index + 1 < len(phones) else ""
    if phone == "AH0":
        return _schwa(phones, index, next_phone)
    if (
        next_phone == "R"
        and vowel in _BEFORE_R
        and "".join(phones[index + 2 : index + 3])[:2] not in VOWELS
    ):
        return _BEFORE_R[vowel]  # "car" and "care", but not "sorry" and "very"
    if phone == "ER0" and index == 0 and next_phone:
        return "ɐɹ"
    if vowel == "AO" and next_phone in _SHORT_O_BEFORE:
        return "ɒ"
    if vowel == "AA" and not next_phone:
        return "ɑː"
    if vowel == "ER" and phone != "ER0" and next_phone[:2] in VOWELS:
        return "ɜːɹ"
    if phone == "IY0" and next_phone[:2] in VOWELS:
        return "ɪʲ"
    return _VOWELS.get(phone) or _VOWELS.get(vowel)


def _schwa(phones: Sequence[str], index: int, next_phone: str) -> str:
    if index == 0:
        return "ɐ"
    if not any(phone[:2] in VOWELS for phone in phones[:index]):
        return "ə"
    if index + 2 < len(phones):
        if phones[index - 1] == "Y":
            return "ʊ"
        return "ɪ" if next_phone in _WEAK_I_WITHIN else "ə"
    plural = next_phone == "Z" and phones[index - 1] in SIBILANTS
    return "ɪ" if plural or next_phone in _WEAK_I_AT_END else "ə"
