"""Phones from what something sounds like: "engine x", "S Q L" or "koo-ber-NET-eez"."""

import re
import unicodedata
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.headwords import check_length, headword
from utter.core.letter_names import LETTER_NAMES, spells
from utter.core.records import Phones
from utter.core.stress import bare, stress_of, with_stress
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets import respelling
from utter.reading.spoken_forms import is_ordinary, said_in_context
from utter.reading.transcriber import transcribe

_AROUND = '"“”()[]/\\,;:!?*_'
_JOINS = re.compile(r"[-‐‑–—·•|]|(?<!\d)\.|\.(?!\d)|(?=ˈ)")
# In "shivAWN" and "KEEva" the capitals part the syllables.
_AT_CAPITALS = re.compile(r"(?<=[a-z])(?=[A-Z]{2})|(?<=[A-Z]{2})(?=[a-z]{2})")
_MARKS = "'’ˈ′´"
_ACUTE = re.compile("(?<=[aeiouy])\u0301(?=.)")  # but the last letter of "café" is French
_MOST_INITIALS = 3  # in capitals that could also be read as a word: "API"


class _Piece(NamedTuple):
    text: str
    is_stressed: bool  # by capitals or a mark
    is_joined: bool  # to another, by a hyphen
    is_first: bool  # of those that are joined
    is_last: bool


def sounds_like(pronouncer: Pronouncer, text: str) -> Phones:
    """Capitals show the stress. Without any, the first word leads, or the last of all letters."""
    check_length(text)
    pieces = _pieces(text)
    if not pieces:
        raise InputError("no words given for it to sound like")
    if accent := pronouncer.accent:
        if len(pieces) == 1 and len(text) > 1 and pronouncer.knows(headword(text)):
            return pronouncer.pronounce(headword(text)).phones
        return accent.say("", _joined(pronouncer.plain, pieces, "ə" in text))[0]
    return _joined(pronouncer, pieces, "ə" in text)


def _joined(pronouncer: Pronouncer, pieces: list[_Piece], strict: bool) -> Phones:
    english = pronouncer.base.english
    is_spelt = [english and _is_spelt(pronouncer, piece, pieces) for piece in pieces]
    marked = [at for at, piece in enumerate(pieces) if piece.is_stressed and not is_spelt[at]]
    if len(marked) == len(pieces):  # capitals out of habit
        marked = []
    said: list[Phones] = []
    lesser: list[str] = []  # what becomes of each piece's main stress, unless it leads
    for at, piece in enumerate(pieces):
        word = headword(piece.text)
        if is_spelt[at]:
            is_weak = False
        elif marked:
            is_weak = at not in marked
        elif english and piece.is_joined and not is_ordinary(word):
            is_weak = at > 0
        else:
            is_weak = english and any(said_in_context(pronouncer, word, None, "function"))
        phones = _letter_names(word) if is_spelt[at] else None
        if english and not phones and (marked or piece.is_joined or not pronouncer.knows(word)):
            phones = _syllable(pronouncer, piece, is_weak, strict)
        said.append(phones or _words(pronouncer, piece.text))
        lesser.append("0" if is_weak else "2")
    strong = [at for at, phones in enumerate(said) if "1" in map(stress_of, phones)] or [0]
    leader = marked[-1] if marked else strong[-1] if all(is_spelt) else strong[0]
    return tuple(
        with_stress(phone, lesser[at]) if stress_of(phone) == "1" and at != leader else phone
        for at, phones in enumerate(said)
        for phone in phones
    )


def _pieces(text: str) -> list[_Piece]:
    pieces = []
    for group in unicodedata.normalize("NFC", text).split():
        parts = [
            part
            for each in _JOINS.split(group.strip(_AROUND))
            for part in _AT_CAPITALS.split(each.strip(_AROUND))
            if part.strip(_MARKS)
        ]
        for at, part in enumerate(parts):
            plain = part.strip(_MARKS)
            if len(parts) > 1:
                plain = unicodedata.normalize("NFD", plain)
                plain = unicodedata.normalize("NFC", _ACUTE.sub("", plain))
            stressed = (len(parts) > 1 and plain != part) or plain.replace("ə", "").isupper()
            pieces.append(_Piece(plain, stressed, len(parts) > 1, at == 0, at == len(parts) - 1))
    return pieces


def _is_spelt(pronouncer: Pronouncer, piece: _Piece, pieces: list[_Piece]) -> bool:
    """Whether it stands for its letters' names. "a" mostly does not, nor the end of "BOT-l"."""
    text, letters = piece.text, piece.text.lower()
    if not LETTER_NAMES.keys() >= set(letters):
        return False
    if all(len(each.text) == 1 for each in pieces):
        return True
    if len(text) == 1:
        in_respelling = piece.is_joined and any(each.is_stressed for each in pieces)
        if letters in "aeiou":
            return (not piece.is_joined and text != "a") or (text in "ei" and not in_respelling)
        return not (text in "lmn" and in_respelling and not piece.is_first)
    if not re.search("[aeiouy]", letters):
        return not pronouncer.knows(letters) or text.isupper()
    if not text.isupper() or piece.is_joined:
        return False
    if listed := pronouncer.listed(letters):
        is_respelt = any(each.is_joined or each.text.isupper() for each in pieces if each != piece)
        return not is_respelt and any(spells(answer.phones, letters) for answer in listed)
    return len(text) <= _MOST_INITIALS and respelling.read_syllable(letters) is None


def _letter_names(letters: str) -> Phones:
    names = [LETTER_NAMES[letter] for letter in letters.lower()]
    return tuple(f"{' '.join(names[:-1]).replace('1', '2')} {names[-1]}".split())


def _syllable(pronouncer: Pronouncer, piece: _Piece, is_weak: bool, strict: bool) -> Phones | None:
    """By the key, unless it is an everyday word that is said otherwise: "low", "put", "ball"."""
    letters = piece.text.lower()
    phones = respelling.read_syllable(letters, is_weak, piece.is_first, piece.is_last, strict)
    if phones and len(letters) > 2 and is_ordinary(letters) and not strict:
        listed = [_roughly(answer.phones) for answer in pronouncer.listed(letters)]
        by_key = _roughly(respelling.read_syllable(letters) or ())
        if listed and by_key not in listed and letters not in respelling.NOT_WORDS:
            return None
    return phones


def _roughly(phones: Phones) -> str:
    """Without the contrasts that CMUdict draws unevenly."""
    return " ".join(map(bare, phones)).replace("IY R", "IH R").replace("AO T", "AA T")


def _words(pronouncer: Pronouncer, text: str) -> Phones:
    """A number is read out, and has its stress at the end."""
    answer = pronouncer.pronounce(headword(text))
    if answer.phones and not answer.skipped:
        return answer.phones
    read = transcribe(text, pronouncer)
    if read.warnings or not read.words:
        raise InputError(f"cannot say {text!r}; spell it as it sounds, or give phones")
    *before, last = (word.phonemes for word in read.words)
    lesser = (with_stress(p, "2") if stress_of(p) == "1" else p for each in before for p in each)
    return (*lesser, *last)
