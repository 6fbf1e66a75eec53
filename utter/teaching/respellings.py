"""Phones from words that something sounds like."""

from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.records import Phones
from utter.core.stress import stress_of, with_stress
from utter.execution.pronouncer import Pronouncer


def sounds_like(pronouncer: Pronouncer, text: str) -> Phones:
    """The phones of "engine x" or "koo-ber-NET-eez". Capitals, else the first piece, lead."""
    pieces = text.replace("-", " ").split()
    if not pieces:
        raise InputError("no words given for it to sound like")
    capitals = [piece.isupper() and len(piece) > 1 for piece in pieces]
    respelt = any(capitals) and not all(capitals)
    leader = capitals.index(True) if respelt else 0
    phones: list[str] = []
    for at, piece in enumerate(pieces):
        answer = pronouncer.pronounce(headword(piece))
        if answer.skipped or not answer.phones:
            raise InputError(f"cannot say {piece!r}; spell it as it sounds, or give phones")
        major = at == leader or (at > leader and "1" not in map(stress_of, phones))
        lesser = "0" if respelt or answer.source == "function" else "2"
        phones += [
            with_stress(phone, lesser) if stress_of(phone) == "1" and not major else phone
            for phone in answer.phones
        ]
    return tuple(phones)
