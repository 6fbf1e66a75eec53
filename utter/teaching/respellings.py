"""Phones from what something sounds like ("engine x", "koo-ber-NET-eez"), and the way back."""

import re
import unicodedata
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.headwords import check_length, headword
from utter.core.letter_names import LETTER_NAMES, is_spelt_out
from utter.core.records import Phones
from utter.core.stress import stress_of, strip_digit, with_stress
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets import conversion, respelling
from utter.reading.spoken_forms import is_ordinary, readings_in_context
from utter.reading.transcriber import transcribe

_PUNCTUATION = '"“”()[]/\\,;:!?*_'
_SYLLABLE_BREAK = re.compile(r"[-‐‑–—·•|]|(?<!\d)\.|\.(?!\d)|(?=ˈ)")
# In "shivAWN" and "KEEva" the change of case divides the syllables.
_AT_CAPITALS = re.compile(r"(?<=[a-z])(?=[A-Z]{2})|(?<=[A-Z]{2})(?=[a-z]{2})")
_STRESS_MARKS = "'’ˈ′´"
# An acute accent marks stress, except on a last letter as in "café".
_ACUTE = re.compile("(?<=[aeiouy])\u0301(?=.)")
_MAX_INITIALS = 3  # in capitals that could also be read as a word: "API"


class _Piece(NamedTuple):
    """One word of the text, or one syllable of a hyphenated respelling."""

    text: str
    is_stressed: bool  # by capitals or a mark
    is_joined: bool  # to another piece, as by a hyphen
    is_first: bool  # among the joined pieces
    is_last: bool


def sounds_like(pronouncer: Pronouncer, text: str) -> Phones:
    """The phones of words or a respelling, with one main stress.

    Capitals show the stress. Without any, it falls on the first stressed word, or on the last piece
    if all are spelt letters.
    """
    check_length(text)
    pieces = _pieces(text)
    if not pieces:
        raise InputError("no words given for it to sound like")
    if accent := pronouncer.accent:
        if len(pieces) == 1 and len(text) > 1 and pronouncer.knows(headword(text)):
            return pronouncer.pronounce(headword(text)).phones
        return accent.say("", _phones_of(pronouncer.plain, pieces, "ə" in text))[0]
    return _phones_of(pronouncer, pieces, "ə" in text)


def replacement_phones(pronouncer: Pronouncer, text: str) -> Phones:
    """The phones of a text that is said in a word's place, such as a PLS alias.

    Several real words are running text, and each keeps its stress. Anything else is a respelling.
    """
    check_length(text)
    words = re.findall(r"[^\W\d_]+(?:'[a-z]+)?", text)
    is_respelt = re.search("[a-z]-[A-Z]{2}|[A-Z]{2}-[a-z]", text) or not all(
        pronouncer.knows(headword(word)) or not word.islower() for word in words
    )
    if len(text.split()) > 1 and not is_respelt:
        transcription = transcribe(text, pronouncer, markup="none")
        if transcription.words and not transcription.warnings:
            return tuple(phone for word in transcription.words for phone in word.phonemes)
    return sounds_like(pronouncer, text)


def respell(pronouncer: Pronouncer, phones: Phones) -> str | None:
    """A respelling such as "KWEE-vuh", with the main stress in capitals. None if not English.

    Each syllable gets the most familiar spelling that `sounds_like` reads back as it.
    """
    if pronouncer.accent and pronouncer.plain.english:
        phones = pronouncer.accent.symbols.nearest(phones)
        pronouncer = pronouncer.plain
    if not (phones and pronouncer.base.english and conversion.is_arpabet(phones)):
        return None
    syllables = respelling.syllables(respelling.with_syllabic_r(phones))
    written = []
    for at, syllable in enumerate(syllables):
        is_stressed = "1" in map(stress_of, syllable)
        place = is_stressed, len(syllables) > 1, at == 0, at == len(syllables) - 1
        pieces = [
            _Piece(letters.upper() if is_stressed else letters, *place)
            for letters in respelling.spellings(syllable)
        ]
        fitting = (piece for piece in pieces if _is_read_as(pronouncer.plain, piece, syllable))
        written.append(next(fitting, pieces[0]).text)
    return "-".join(written)


def _is_read_as(pronouncer: Pronouncer, piece: _Piece, syllable: Phones) -> bool:
    if not piece.is_joined:
        said = _phones_of(pronouncer, [piece], strict=False)
    elif len(piece.text) > 1:
        said = _respelt_syllable(pronouncer, piece, not piece.is_stressed, strict=False) or ()
    else:
        return False  # it would be taken for the letter's name
    return list(map(strip_digit, said)) == list(map(strip_digit, syllable))


def _phones_of(pronouncer: Pronouncer, pieces: list[_Piece], strict: bool) -> Phones:
    """Join the pieces' phones. A `strict` respelling is one that writes its own schwas."""
    english = pronouncer.base.english
    is_spelt = [english and _is_spelt(pronouncer, piece, pieces) for piece in pieces]
    marked = [at for at, piece in enumerate(pieces) if piece.is_stressed and not is_spelt[at]]
    if len(marked) == len(pieces):  # all in capitals, which marks no stress
        marked = []
    piece_phones: list[Phones] = []
    demoted: list[str] = []  # the stress of each piece, if it does not get the main one
    for at, piece in enumerate(pieces):
        word = headword(piece.text)
        if is_spelt[at]:
            is_weak = False
        elif marked:
            is_weak = at not in marked
        elif english and piece.is_joined and not is_ordinary(word):
            is_weak = at > 0
        else:
            is_weak = english and any(readings_in_context(pronouncer, word, None, "function"))
        phones = _letter_names(word) if is_spelt[at] else None
        is_respelt = marked or piece.is_joined or _is_no_word(pronouncer, piece)
        if english and not phones and is_respelt:
            phones = _respelt_syllable(pronouncer, piece, is_weak, strict)
        piece_phones.append(phones or _read_as_text(pronouncer, piece.text))
        demoted.append("0" if is_weak else "2")
    stressed = [at for at, phones in enumerate(piece_phones) if "1" in map(stress_of, phones)] or [
        0
    ]
    if marked:
        main = marked[-1]
    elif all(is_spelt):
        main = stressed[-1]
    else:
        main = stressed[0]
    return tuple(
        with_stress(phone, demoted[at]) if stress_of(phone) == "1" and at != main else phone
        for at, phones in enumerate(piece_phones)
        for phone in phones
    )


def _is_no_word(pronouncer: Pronouncer, piece: _Piece) -> bool:
    """Whether a piece on its own is a respelling, though the dictionary may list it as a name."""
    word = headword(piece.text)
    if not pronouncer.knows(word) or (piece.is_stressed and respelling.has_key_vowel(word)):
        return True
    has_vowel_and_h = piece.text.islower() and re.search("[aeiou]h", word)  # "ahn", but not "Kuhn"
    return bool(has_vowel_and_h or respelling.ends_in_hiss(word)) and not is_ordinary(word)


def _pieces(text: str) -> list[_Piece]:
    pieces = []
    for group in unicodedata.normalize("NFC", text).split():
        parts = [
            part
            for syllables in _SYLLABLE_BREAK.split(group.strip(_PUNCTUATION))
            for part in _AT_CAPITALS.split(syllables.strip(_PUNCTUATION))
            if part.strip(_STRESS_MARKS)
        ]
        for at, part in enumerate(parts):
            plain = part.strip(_STRESS_MARKS)
            if len(parts) > 1:
                plain = unicodedata.normalize("NFD", plain)
                plain = unicodedata.normalize("NFC", _ACUTE.sub("", plain))
            stressed = (len(parts) > 1 and plain != part) or plain.replace("ə", "").isupper()
            pieces.append(_Piece(plain, stressed, len(parts) > 1, at == 0, at == len(parts) - 1))
    return pieces


def _is_spelt(pronouncer: Pronouncer, piece: _Piece, pieces: list[_Piece]) -> bool:
    """Whether a piece stands for its letters' names. "a" mostly does not, nor "l" in "BOT-l"."""
    text, letters = piece.text, piece.text.lower()
    if not LETTER_NAMES.keys() >= set(letters):
        return False
    if all(len(other.text) == 1 for other in pieces):
        return True
    if len(text) == 1:
        in_respelling = piece.is_joined and any(other.is_stressed for other in pieces)
        if letters in "aeiou":
            return (not piece.is_joined and text != "a") or (text in "ei" and not in_respelling)
        return not (text in "lmn" and in_respelling and not piece.is_first)
    if not re.search("[aeiouy]", letters):
        return not pronouncer.knows(letters) or text.isupper()
    if not text.isupper() or piece.is_joined:
        return False
    if listed := pronouncer.listed(letters):
        is_respelt = any(
            other.is_joined or other.text.isupper() for other in pieces if other != piece
        )
        return not is_respelt and any(is_spelt_out(answer.phones, letters) for answer in listed)
    return len(text) <= _MAX_INITIALS and respelling.read_syllable(letters) is None


def _letter_names(letters: str) -> Phones:
    names = [LETTER_NAMES[letter] for letter in letters.lower()]
    return tuple(f"{' '.join(names[:-1]).replace('1', '2')} {names[-1]}".split())


def _respelt_syllable(
    pronouncer: Pronouncer, piece: _Piece, is_weak: bool, strict: bool
) -> Phones | None:
    """A syllable by the respelling key. None if it is an everyday word such as "low" or "put".

    The key would misread those words.
    """
    letters = piece.text.lower()
    phones = respelling.read_syllable(letters, is_weak, piece.is_first, piece.is_last, strict)
    if respelling.ends_in_hiss(letters) or "uh" in letters:
        return phones
    if phones and len(letters) > 2 and is_ordinary(letters) and not strict:
        listed = [_without_minor_contrasts(answer.phones) for answer in pronouncer.listed(letters)]
        by_key = _without_minor_contrasts(respelling.read_syllable(letters) or ())
        if listed and by_key not in listed and letters not in respelling.NOT_WORDS:
            return None
    return phones


def _without_minor_contrasts(phones: Phones) -> str:
    """The phones without stress, or the contrasts that CMUdict makes inconsistently."""
    return " ".join(map(strip_digit, phones)).replace("IY R", "IH R").replace("AO T", "AA T")


def _read_as_text(pronouncer: Pronouncer, text: str) -> Phones:
    """A word's phones. A number is read out, with the main stress on its last word."""
    answer = pronouncer.pronounce(headword(text))
    if answer.phones and not answer.skipped:
        return answer.phones
    transcription = transcribe(text, pronouncer)
    if transcription.warnings or not transcription.words:
        raise InputError(f"cannot say {text!r}; spell it as it sounds, or give phones")
    *before, last = (word.phonemes for word in transcription.words)
    demoted = (
        with_stress(p, "2") if stress_of(p) == "1" else p for phones in before for p in phones
    )
    return (*demoted, *last)
