"""Each language's usual stress, since WikiPron marks none."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from scripts.builders.origins.nearest import Sound


class Syllable(NamedTuple):
    """A vowel that can be stressed, with the letters that spell it."""

    sound: Sound
    letters: str


Syllables = Sequence[Syllable]
# Each rule gives an index into the syllables, which may count from the end or lie beyond them.
Rule = Callable[[str, Syllables], int]
_FIRST, _LAST, _PENULT, _ANTEPENULT = 0, -1, -2, -3


def _spelt_with(letters: str, syllables: Syllables) -> list[int]:
    return [at for at, each in enumerate(syllables) if set(each.letters) & set(letters)]


def _said_with(symbols: str, syllables: Syllables) -> list[int]:
    return [at for at, each in enumerate(syllables) if set(each.sound.ipa) & set(symbols)]


def _spanish(word: str, syllables: Syllables) -> int:
    usual = _PENULT if word[-1] in "aeiouns" else _LAST
    return [usual, *_spelt_with("áéíóú", syllables)][-1]


def _portuguese(word: str, syllables: Syllables) -> int:
    usual = _PENULT if re.search("([aeo]s?|[ae]m|ens)$", word) else _LAST
    return [usual, *_spelt_with("ãõ", syllables), *_spelt_with("áéíóúâêô", syllables)][-1]


def _italian(word: str, syllables: Syllables) -> int:
    """Only a stressed e or o is open, and some endings follow the stress."""
    is_early = re.search("(ic[oaie]|ich[ie]|[ou]l[oaie]|[ai]bil[ei]|id[oaie]|[ei]sim[oaie])$", word)
    usual = _ANTEPENULT if is_early else _PENULT
    return [usual, *_said_with("ɛɔ", syllables), *_spelt_with("àèéìòóù", syllables)][-1]


def _welsh(word: str, syllables: Syllables) -> int:
    is_marked = len(syllables) - 1 in _spelt_with("âêîôûŵŷáéíóú", syllables)
    return _LAST if is_marked or word.endswith("hau") else _PENULT


def _hawaiian(word: str, syllables: Syllables) -> int:
    return _LAST if len(syllables) - 1 in _said_with("ː\u032f", syllables) else _PENULT


def _german(word: str, syllables: Syllables) -> int:
    """A short tense vowel is only found before the stress of a loanword."""
    long_vowels = _said_with("ː", syllables)
    if re.match("(ver|zer|ent|emp|er)", word) and "ː" not in syllables[0].sound.ipa:
        return 1
    if re.search("ier(en|t|ung)$|tion$|tät$|ie$", word) and long_vowels:
        return long_vowels[-1]
    if syllables[0].sound.ipa in ("e", "i", "o", "u", "y", "ø"):
        return long_vowels[-1] if long_vowels else _PENULT
    return _FIRST


def _dutch(word: str, syllables: Syllables) -> int:
    if re.search("(eren|eer[dt]?|teit|ist|ief|eel|aal|eur|ant|ent|erij|ette)$", word):
        return _LAST
    return _PENULT if re.search("(tie|isch|ische|isme|[^aeiou][ao])$", word) else _FIRST


def _swedish(word: str, syllables: Syllables) -> int:
    """The mark of a tone stands before the stress, and only a stressed vowel is long."""
    return [*_said_with("¹²", syllables), *_said_with("ː", syllables), _FIRST][0]


_RULES: dict[str, Rule] = {
    "czech": lambda word, syllables: _FIRST,
    "dutch": _dutch,
    "french": lambda word, syllables: _LAST,
    "german": _german,
    "hawaiian": _hawaiian,
    "hungarian": lambda word, syllables: _FIRST,
    "icelandic": lambda word, syllables: _FIRST,
    "irish": lambda word, syllables: _FIRST,
    "italian": _italian,
    "polish": lambda word, syllables: _PENULT,
    "portuguese": _portuguese,
    "romanian": lambda word, syllables: _PENULT if word[-1] in "aăeiou" else _LAST,
    "serbo-croatian": lambda word, syllables: [*_said_with("\u0302\u030c", syllables), _FIRST][0],
    "spanish": _spanish,
    "swedish": _swedish,
    "turkish": lambda word, syllables: _LAST,
    "vietnamese": lambda word, syllables: _LAST,
    "welsh": _welsh,
}


def stressed_syllable(origin: str, word: str, syllables: Syllables) -> int:
    """The index of the syllable with the main stress."""
    index = _RULES[origin](word, syllables)
    return max(len(syllables) + index, 0) if index < 0 else min(index, len(syllables) - 1)
