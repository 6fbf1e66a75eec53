"""An invented accent, whose right answer for any word is known."""

import pytest

from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets import ipa
from utter.rules.model import Model
from utter.teaching.accents import learn_accent

CHANGED = {"OW": "əʊ", "IY": "iː", "UW": "uː", "AO": "ɔː", "AA": "ɑː"}
MARKS = {"1": "ˈ", "2": "ˌ"}


def without_r(phones):
    """R is said only before a vowel, and some vowels are written otherwise."""
    said = []
    for phone, following in zip(phones, [*phones[1:], "#"], strict=True):
        linked, mark = following[0] in "AEIOU", MARKS.get(phone[-1], "")
        if phone[:2] == "ER":
            said += [mark + ("ə" if phone == "ER0" else "ɜː"), *["ɹ"] * linked]
        elif phone[:2] in CHANGED:
            said.append(mark + CHANGED[phone[:2]])
        elif phone != "R" or linked:
            said += ipa.write([phone])
    return tuple(said)


@pytest.fixture(scope="session")
def truth():
    return without_r


@pytest.fixture(scope="session")
def firsts(cmudict):
    first = {}
    for entry in cmudict:
        first.setdefault(entry.word, entry)
    return [entry for entry in first.values() if entry.word.isalpha()]


@pytest.fixture(scope="session")
def taught(firsts):
    odd = [Entry("tomato", ("t", "ə", "m", "ˈɑː", "t", "əʊ")), Entry("bath", ("b", "ˈɑː", "θ"))]
    return [Entry(each.word, without_r(each.phones)) for each in firsts[::400]] + odd


@pytest.fixture(scope="session")
def accent(taught):
    return learn_accent(Pronouncer(Model.load("tree")), taught)


@pytest.fixture(scope="session")
def accent_file(accent, tmp_path_factory):
    path = tmp_path_factory.mktemp("accent") / "accent.utter"
    accent.save(path)
    return path
