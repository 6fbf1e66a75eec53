"""X-SAMPA, Wells's spelling of the IPA in ASCII. It is read and written by way of the IPA."""

import re
from collections.abc import Sequence

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.lexicon.alphabets import ipa

# Pairs of X-SAMPA and IPA. Small letters stand for themselves.
_PAIRS = r"""
    A ɑ  B β  C ç  D ð  E ɛ  F ɱ  G ɣ  H ɥ  I ɪ  J ɲ  K ɬ  L ʎ  M ɯ  N ŋ  O ɔ  P ʋ  Q ɒ  R ʁ  S ʃ
    T θ  U ʊ  V ʌ  W ʍ  X χ  Y ʏ  Z ʒ  g ɡ  @ ə  { æ  } ʉ  1 ɨ  2 ø  3 ɜ  4 ɾ  5 ɫ  6 ɐ  7 ɤ  8 ɵ
    9 œ  & ɶ  ? ʔ  @` ɚ  3` ɝ  @\ ɘ  3\ ɞ  I\ ᵻ  U\ ᵿ  r\ ɹ  r\` ɻ  r` ɽ  d` ɖ  l` ɭ  n` ɳ  s` ʂ
    t` ʈ  z` ʐ  h\ ɦ  j\ ʝ  l\ ɺ  p\ ɸ  s\ ɕ  v\ ʋ  x\ ɧ  z\ ʑ  B\ ʙ  G\ ɢ  H\ ʜ  J\ ɟ  K\ ɮ  L\ ʟ
    M\ ɰ  N\ ɴ  R\ ʀ  X\ ħ  ?\ ʕ  b_< ɓ  d_< ɗ  g_< ɠ  " ˈ  % ˌ  : ː  :\ ˑ  ` ˞  _h ʰ  _j ʲ  _w ʷ
    _G ˠ  _> ʼ  -\ ‿  $ .
"""
_MARKS = {
    "=": "\u0329", "_=": "\u0329", "~": "\u0303", "_~": "\u0303", "_0": "\u0325", "_v": "\u032c",
    "_d": "\u032a", "_^": "\u032f", "_}": "\u031a", "_": "\u0361",
}  # fmt: skip
_TO_IPA = dict(zip(_PAIRS.split()[::2], _PAIRS.split()[1::2], strict=True)) | _MARKS
_FROM_IPA = str.maketrans({sound: written for written, sound in _TO_IPA.items() if sound != "."})
_SYMBOL = re.compile("|".join(map(re.escape, sorted(_TO_IPA, key=len, reverse=True))))
_ONLY_XSAMPA = re.compile(r'[@\\`]|\{(?!.*\})|^["%][^"]++$')


def has_xsampa_signs(text: str) -> bool:
    """Whether the text has a character that only X-SAMPA uses."""
    return text.isascii() and bool(_ONLY_XSAMPA.search(text))


def segment(text: str) -> list[str]:
    """Unspaced X-SAMPA of any language as phones, with stress on the vowel."""
    return list(map(from_ipa, ipa.segment(to_ipa(text))))


def to_ipa(text: str) -> str:
    """The same sounds in IPA, of any language. An apostrophe, often typed for stress, stays."""
    return _SYMBOL.sub(lambda found: _TO_IPA[found[0]], text)


def from_ipa(text: str) -> str:
    return text.translate(_FROM_IPA)


def parse(text: str) -> Phones:
    """ARPAbet for English in X-SAMPA, spaced or not."""
    try:
        return ipa.parse(to_ipa(text))
    except ipa.UnknownSound as error:
        raise InputError(
            f"unknown phone {from_ipa(error.sound)!r} in {text!r}: not an English sound in X-SAMPA"
        ) from None


def write(phones: Sequence[str]) -> list[str]:
    """One symbol for each phone, with the stress mark on the vowel."""
    return list(map(from_ipa, ipa.write(phones)))
