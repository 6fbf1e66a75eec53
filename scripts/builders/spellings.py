"""The spellings that each natural voice's alphabet allows for a phone.

The trees that convert phones for a voice choose only among these. A tree can therefore flap a T or
reduce a weak vowel, but it never replaces a sound that the user asked for or moves the main stress.
"-" means no symbol. The first spelling is used for a phone that training never saw.
"""

from utter.lexicon.alphabets import arpabet, ipa

_ESPEAK = {
    "AH": "ʌ", "AO": "ɔː ɔ oː", "AW": "aʊ", "AY": "aɪ", "EH": "ɛ", "ER": "ɜː ɜːɹ", "EY": "eɪ",
    "IH": "ɪ", "IY": "iː i", "OY": "ɔɪ", "UH": "ʊ", "UW": "uː", "UW0": "uː ʊ",
}  # fmt: skip
_SPELLINGS = {
    "kokoro": {
        "AA": "ɑ", "AE": "æ", "AH": "ʌ", "AH0": "ə ᵊ ᵻ ɪ ʌ ˌʌ -", "AO": "ɔ", "AW": "W", "AY": "I",
        "EH": "ɛ", "ER": "ɜɹ", "ER0": "əɹ ɜɹ", "EY": "A", "IH": "ɪ", "IH0": "ɪ ə ᵻ", "IY": "i",
        "OW": "O", "OY": "Y", "UH": "ʊ", "UW": "u", "UW0": "u əw", "CH": "ʧ", "JH": "ʤ",
        "T": "t ɾ ʔ",
    },
    "piper-us": _ESPEAK | {
        "AA": "ɑː", "AE": "æ", "AH0": "ə ɐ ᵻ ɪ ʌ ʊ -", "ER0": "ɚ ɚɹ ɜː", "IH0": "ɪ ᵻ ə",
        "OW": "oʊ", "T": "t ɾ ʔ", "N": "n n̩",
    },
    "piper-gb": _ESPEAK | {
        "AA": "ɒ ɑː", "AE": "a", "AH0": "ə ɐ ɪ ʌ ʊ", "AO": "ɔː ɒ", "EH": "ɛ eə", "IH": "ɪ iə",
        "ER0": "ə əɹ ɜː ɐɹ", "IH0": "ɪ ə", "IY0": "i ɪ iː", "OW": "əʊ", "UH": "ʊ ʊə",
        "R": "ɹ -",
    },
}  # fmt: skip
_MARKS = {"0": ("", "ˌ"), "1": ("ˈ",), "2": ("ˌ", "")}


def choices_of(name: str) -> dict[str, list[str]]:
    """The allowed spellings of each ARPAbet phone in the alphabet `name`, with stress marks."""
    spellings = _SPELLINGS[name]
    choices = {}
    for phone in arpabet.PHONES:
        listed = spellings.get(phone) or spellings.get(phone.rstrip("012")) or ipa.write([phone])[0]
        marks = ("",) if phone in ("AH0", "ER0") else _MARKS.get(phone[-1], ("",))
        choices[phone] = [
            (mark + spelling).strip("-") for mark in marks for spelling in listed.split()
        ]
    return choices
