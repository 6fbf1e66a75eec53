"""The International Phonetic Alphabet. Writes American English, and reads the usual styles."""

import re
import unicodedata
from collections.abc import Collection, Container, Sequence

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.core.stress import strip_digit
from utter.lexicon.alphabets.arpabet import VOWELS, complete_stress

_SYMBOLS = {
    "AA": "ɑ", "AE": "æ", "AH": "ʌ", "AH0": "ə", "AO": "ɔ", "AW": "aʊ", "AY": "aɪ", "EH": "ɛ",
    "ER": "ɝ", "ER0": "ɚ", "EY": "eɪ", "IH": "ɪ", "IY": "i", "OW": "oʊ", "OY": "ɔɪ", "UH": "ʊ",
    "UW": "u", "B": "b", "CH": "tʃ", "D": "d", "DH": "ð", "F": "f", "G": "ɡ", "HH": "h",
    "JH": "dʒ", "K": "k", "L": "l", "M": "m", "N": "n", "NG": "ŋ", "P": "p", "R": "ɹ", "S": "s",
    "SH": "ʃ", "T": "t", "TH": "θ", "V": "v", "W": "w", "Y": "j", "Z": "z", "ZH": "ʒ",
}  # fmt: skip
_MARKS = {"1": "ˈ", "2": "ˌ"}

# Other spellings in British and American dictionaries, Wiktionary and espeak-ng. A vowel with a 0
# is unstressed unless a stress mark says otherwise. "r" stands for every kind of r.
_VARIANTS = {
    "AE": "a", "AA": "ɒ aː ɑː", "AH0": "ɐ", "AO": "ɔː oː", "AW": "aw ɑʊ æʊ au", "AY": "aj ɑɪ ʌɪ ai",
    "EH": "e ɛː", "EH R": "eə ɛə eər ɛər", "ER": "ɜ ɜː ɜr ɜːr ɝː əː", "ER0": "ər r̩ ɚr",
    "EY": "eː ej ei ɛɪ", "IH0": "ɨ ᵻ", "IH R": "ɪər", "IY": "iː", "OW": "o ow əʊ ou əw",
    "OY": "oɪ ɔj oj ɔi oi", "UH R": "ʊər", "UH0": "ᵿ", "UW": "uː ʉ ʉː", "AO R": "or ɔə ɔər",
    "AH0 L": "l̩ ɫ̩", "AH0 M": "m̩", "AH0 N": "n̩", "CH": "ʧ", "JH": "ʤ", "G": "g", "HH": "ɦ",
    "HH W": "ʍ", "K": "x", "L": "ɫ", "M": "ɱ", "N Y": "ɲ", "R": "r", "T": "ɾ ʔ", "T S": "ʦ",
}  # fmt: skip
# The Montreal Forced Aligner's English has palatal and retroflex consonants.
_ALLOPHONES = {"c": "K", "ɟ": "G", "ʎ": "L", "ʈ": "T", "ɖ": "D", "ʋ": "V", "c\u0327": "HH"}
# Misaki, which writes for Kokoro, gives each diphthong a capital, and the flap too.
_CAPITALS = {"A": "eɪ", "I": "aɪ", "W": "aʊ", "O": "oʊ", "Q": "əʊ", "Y": "ɔɪ", "T": "t"}
# The ARPAbet phones of each IPA symbol.
_TO_ARPABET = {
    **{symbol: (phone,) for phone, symbol in _SYMBOLS.items()},
    **{symbol: (phone,) for symbol, phone in _ALLOPHONES.items()},
    **{
        symbol: tuple(phones.split())
        for phones, symbols in _VARIANTS.items()
        for symbol in symbols.split()
    },
}
_LONGEST_SYMBOL = max(map(len, _TO_ARPABET))

# Maps equivalent characters to one of them.
_NORMALISE = str.maketrans(
    {"'": "ˈ", "’": "ˈ", ",": "ˌ", ":": "ː", "ɹ": "r", "ɻ": "r", "˞": "r", "ε": "ɛ", "ǝ": "ə"}
    | {"ᵊ": "ə", "\u030d": "\u0329"}
    # Detail that ARPAbet does not keep: aspiration, ties, voicing, optional sounds' brackets.
    | dict.fromkeys("ʰʲʷˠˑ‿()\u200d\u0361\u035c\u032f\u0325\u032c\u031a\u0303\u0320\u032a\u0308")
)
# The consonant clusters that can begin an English syllable, in ARPAbet.
_ONSET = re.compile(
    "(?!NG)[^AEIOU ]H?|(S )?([PTK] R|[PK] [LY]|K W)|([BDGF]|TH|SH) R|[BGFS] L|S [PTKMNW]"
    "|[TDG] W|([BFMV]|HH) Y"
)
# WikiPron writes the halves of a diphthong apart.
_SPLIT_DIPHTHONG = re.compile("(?<=[aeo]) (?=[ɪʊ])| (?=[ɪʊ]\u032f)")
_AMBIGUOUS_SPLIT_DIPHTHONG = re.compile(
    "(?<=[ɔʌɑɛ]) (?=ɪ(?! ŋ$))|(?<=[əɑæ]) (?=ʊ)|(?<=[eɛ]) (?=ə)|(?:(?<=ɜ)|(?<=ɜː)) (?=[ɹr])"
)
_WHOLE_DIPHTHONG = re.compile("[aeɔ]ɪ|[aoə]ʊ")
# Glides that are written as part of the consonant: "cute" is "c ʉː t", and "quick" is "cʷ ɪ k".
_HIDDEN_J = re.compile("(c\u0327?|[ɟʎ]|[bdfmptv]ʲ)(?=ʰ?[ ˈˌ]*+[uʉʊ])|(ʎ)(?= ?ə)")
_HIDDEN_W = re.compile("(?<=[ckɡgɟtp])ʷ(?![ ˈˌ]*+[wuʊɹr])")
_PLAIN_N = re.compile("ɲ(?=[ ˈˌ]*+[iɪjdt])")
_BOUNDARY = " .-"
_VOWEL_LETTERS = "aeiouyæøœɐɑɒɔəɘɚɛɜɝɞɤɨɪɯɵɶʉʊʌʏᵻᵿ"
_VOWEL = re.compile(f"[{_VOWEL_LETTERS}]")
_MARK_AFTER = re.compile("([^ˈˌ.]++)([ˈˌ])(?= ?\\.|\\s*+$)")
_MARK_AFTER_VOWEL = re.compile(f"([{_VOWEL_LETTERS}]++[^{_VOWEL_LETTERS}ˈˌ]*+)([ˈˌ])")
_NOT_IPA = re.compile(
    r"[A-Z\d@{}&?_\\`\"%=^\u0400-\u1cff\u3000-\ua6ff\uac00-\ud7ff]"
    r"|^(?:[cdhjstz]h|ng|[aeiou][hx]|[aeiou]+ng?|[aeiou]y|er)$",
    re.ASCII,
)
_TIES = "\u0361\u035c"


class UnknownSound(InputError):
    """An IPA character that is no sound of English. `sound` is the character."""

    sound = ""


def write(phones: Sequence[str]) -> list[str]:
    """One symbol for each phone, with the stress mark on the vowel."""
    return [
        _MARKS.get(phone[-1], "") + (_SYMBOLS.get(phone) or _SYMBOLS[strip_digit(phone)])
        for phone in phones
    ]


def write_word(phones: Sequence[str]) -> str:
    """Unspaced, as dictionaries print it: each stress mark before its syllable."""
    symbols = [symbol.lstrip("ˈˌ") for symbol in write(phones)]
    breaks = {}
    for index, phone in enumerate(phones):
        if index and (symbols[index - 1] + symbols[index][0]).translate(_NORMALISE) in _TO_ARPABET:
            breaks[index] = "."  # "nutshell" has no "tʃ"
        if phone[-1] in _MARKS:
            breaks[_syllable_start(phones, index, breaks)] = _MARKS[phone[-1]]
    return "".join(breaks.get(index, "") + symbol for index, symbol in enumerate(symbols))


def _syllable_start(phones: Sequence[str], vowel: int, breaks: Container[int]) -> int:
    """Where the longest onset that English allows begins."""
    if not any(phone[:2] in VOWELS for phone in phones[:vowel]):
        return 0
    start = vowel
    while start not in breaks and _ONSET.fullmatch(" ".join(phones[start - 1 : vowel])):
        start -= 1
    return start


def is_symbol(token: str) -> bool:
    """Whether this is one English sound."""
    return token.translate(_NORMALISE).lstrip("ˈˌ") in _TO_ARPABET


def parse(text: str) -> Phones:
    """ARPAbet for IPA, spaced or not. A stress mark may stand before its syllable or its vowel."""
    plain = move_stress_marks_forward(
        " ".join(unicodedata.normalize("NFD", _lower_case(text)).split())
    )
    plain = _PLAIN_N.sub("n", _HIDDEN_W.sub("w", _HIDDEN_J.sub(r"\g<0>j", plain)))
    if plain.endswith("ʔn"):  # "button", as Misaki writes it, ends in a syllabic n
        plain += "\u0329"
    plain = _SPLIT_DIPHTHONG.sub("", plain).translate(_NORMALISE)
    phones: list[str] = []
    stress = ""
    index = 0
    while index < len(plain):
        if plain[index] in "ˈˌ":
            stress = "1" if plain[index] == "ˈ" else "2"
        if plain[index] in "ˈˌː" + _BOUNDARY:
            index += 1
            continue
        symbol = _symbol_at(plain, index, text)
        for phone in _TO_ARPABET[symbol]:
            if stress and phone[:2] in VOWELS:
                phone, stress = phone[:2] + stress, ""
            phones.append(phone)
        index += len(symbol)
    return complete_stress(phones)


def parse_misaki(text: str) -> Phones:
    """`parse` for Misaki's IPA, in which every capital is a sound and "tʃ" is two sounds."""
    apart = re.sub("(?<=t)(?=ʃ)|(?<=d)(?=ʒ)|(?<=[ɔɑʌɛæəAIOQWY])(?=[ɪʊiujw])", ".", text)
    return parse(re.sub("ʔ ?n", "ʔn\u0329", apart).translate(str.maketrans(_CAPITALS)))


def _lower_case(text: str) -> str:
    """Expand Misaki's capitals, or undo a keyboard's capitalisation. Refuse other capitals."""
    capitals = set(filter(str.isupper, text))
    if not capitals:
        return text
    is_capitalised = text[1:] == text[1:].lower() and not (
        text[0] in "AIOW" and "ˈ" in text and not _VOWEL.match(text, 1)
    )
    if not is_capitalised and capitals <= _CAPITALS.keys() and not text.isascii():
        return text.translate(str.maketrans(_CAPITALS))
    if is_capitalised or text.isupper():
        return text.lower()
    raise InputError(f"no phone of IPA is a capital: is {text!r} X-SAMPA, or a respelling?")


def move_stress_marks_forward(text: str, always: bool = False) -> str:
    """Move stress marks that follow their syllable, as in Azure's "hoʊ.tɛlˈ", to before it.

    Only marks at the end of a syllable or of the text move, unless `always` is set.
    """
    return (_MARK_AFTER_VOWEL if always else _MARK_AFTER).sub(r"\2\1", text)


def has_trailing_stress_marks(texts: Sequence[str]) -> bool:
    """Whether some of these words end with a stress mark, and none has one before its vowels."""
    marked = [re.split("[ˈˌ]", text) for text in texts if "ˈ" in text]
    return any(not parts[-1] for parts in marked) and all(_VOWEL.search(p[0]) for p in marked)


def has_split_diphthongs(texts: Sequence[str]) -> bool:
    """Whether a file puts a space within diphthongs, as WikiPron does.

    In other files "ɔ ɪ" is two vowels, as in "drawing".
    """
    all_phones = "\n".join(texts)
    if _WHOLE_DIPHTHONG.search(all_phones):
        return False
    return "ˈ" not in all_phones or bool(re.search("[ae] ɪ|[ao] ʊ|ˈə ʊ", all_phones))


def join_diphthongs(text: str) -> str:
    """Join the diphthongs that `parse` would otherwise read as two vowels."""
    return _AMBIGUOUS_SPLIT_DIPHTHONG.sub("", text)


def _symbol_at(plain: str, index: int, text: str) -> str:
    """The longest known symbol at an offset of `plain`. `text` is the original, for messages."""
    for end in range(min(index + _LONGEST_SYMBOL, len(plain)), index, -1):
        if plain[index:end] in _TO_ARPABET and not plain.startswith("\u0329", end):
            return plain[index:end]
    hint = {"y": "; did you mean 'j'?", "q": "; did you mean 'k'?"}
    error = UnknownSound(
        f"unknown phone {plain[index]!r} in {text!r}: not an English sound in IPA"
        + hint.get(plain[index], "")
    )
    error.sound = plain[index]
    raise error


def segment(text: str) -> list[str]:
    """Unspaced IPA of any language as phones: letters with their marks, stress on the vowel."""
    phones: list[str] = []
    stress = ""
    for character in move_stress_marks_forward(text):
        if character in "ˈˌ'":
            stress = "ˌ" if character == "ˌ" else "ˈ"
        elif character.isspace() or character in ".‿":
            continue
        elif phones and (
            unicodedata.category(character) in ("Mn", "Lm", "Sk") or phones[-1][-1] in _TIES
        ):
            phones[-1] += character
        elif unicodedata.normalize("NFD", character)[0] in _VOWEL_LETTERS + "AIOQWY":
            phones.append(stress + character)
            stress = ""
        else:
            phones.append(character)
    return phones


def is_vowel(phone: str) -> bool:
    return bool(_VOWEL.search(unicodedata.normalize("NFD", phone)))


def is_ipa_phone_set(symbols: Collection[str]) -> bool:
    """Whether a phone set is IPA. "sh", "AA1", "@" and "iang3" show that it is not."""
    return not any(map(_NOT_IPA.search, symbols))
