"""Guesses from the structure of an unlisted English word, around those of the rules.

A word may be a British spelling, two words run together, letters before or after a word, or a
possessive. Whatever the rules answer is then made pronounceable.
"""

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from utter.core.noises import NOISE_PHONES
from utter.core.records import Answer, Phones
from utter.execution import compounds, phonotactics
from utter.execution.british_spellings import american_spelling
from utter.rules.english import inflect, stems

if TYPE_CHECKING:
    from utter.execution.lookup import Lookup

# Gives the guesses for each of some headwords with their parts of speech, best first.
Guesser = Callable[[Sequence[str], Sequence[str | None]], list[list[Answer]]]

# The consonant letters that begin English words, or names of other languages. Each is a pattern.
_STARTS = """s?[cp]h?[lr]? s?th?[rw]? [bfgkv]h?[jlr]? s[bfjklmnqrvwz] sk[hjlr] z?sch[lmnrtvw]?
    sh[klmnprtvw]? [cdgkmp]n d[hjlmrvwz] dzh p[fst] pf[lr] psh t[jklsvz] t[cs]h tsch ts[kv]h?
    [hjmwr][hlr] h[ms] c[sz] chm [bgkpt]?rz m[bfp] mc.* mkh n[dgjkz] nk[hr] z[bdhlvw] szcz shch ll
    ff [bcghkmnr]w [cghk]v .[lr].+"""
_USUAL_START = "|".join(_STARTS.split())  # compiled on first use, since few words need it
_FIRST_CONSONANTS = re.compile("[b-df-hj-np-tv-xz]+")
_LAST_CONSONANTS = re.compile("(?<=[aeiouy])[b-df-hj-np-tv-xz]{2,}$")
_DRAWN_OUT = re.compile(r"(.)\1\1")  # "zzz" is a sound, and no initialism
_SHORTEST_WORD = 4  # letters in a rare word that is taken for a part; a common one may have fewer
_LONGEST_IDENTIFIER = 30
_SYLLABIC = ("L", "R", "M", "N", "W", "Y")  # these end a name as a syllable: "Dnipr", "Heav'n"


def by_parts(lookup: "Lookup", word: str) -> Answer | None:
    """An unlisted headword by way of listed words, if it is made of them."""
    stem, ending = _without_clitic(word)
    if ending and (listed := lookup.first_answer(stem, None, None)):
        return Answer(inflect(listed.phones, ending), "stem", lookup.base.stem_confidence)
    key = lookup.key(word)
    american = _american(lookup, key)
    if american != key and (twin := lookup.first_answer(american, None, None)):
        return Answer(twin.phones, "stem", lookup.base.stem_confidence)
    if key in lookup.base.supplement:  # the rules have learned this very word
        return None
    phones = _compound(lookup, american) or _letters_and_word(lookup, key)
    return Answer(lookup.with_own_stress(phones), "parts") if phones else None


def with_possessives(
    lookup: "Lookup", words: Sequence[str], pos: Sequence[str | None], guess: Guesser
) -> list[list[Answer]]:
    """What `guess` says of each headword or, for a possessive, of its stem with the ending."""
    asked, tags, endings = list(words), list(pos), {}
    for at, word in enumerate(words):
        stem, ending = _without_clitic(word)
        if ending and lookup.builtin_words and not lookup.first_answer(stem, None, None):
            asked[at], tags[at], endings[at] = stem, None, ending
    guessed = guess(asked, tags)
    for at, ending in endings.items():
        guessed[at] = [
            answer._replace(phones=inflect(answer.phones, ending)) if answer.phones else answer
            for answer in guessed[at]
        ]
    return guessed


def as_english(
    lookup: "Lookup", words: Sequence[str], pos: Sequence[str | None], by_rules: Guesser
) -> list[list[Answer]]:
    """What the shipped rules say of each headword in American spelling, made pronounceable."""
    # A model that was learned from another dictionary keeps to that dictionary's habits.
    if not (lookup.builtin_words and (lookup.base.shipped_name or len(lookup.base.supplement))):
        return by_rules(words, pos)
    guessed = by_rules([_for_rules(lookup, word) for word in words], pos)
    pairs = zip(words, guessed, strict=True)
    return [_pronounceable(lookup, word, answers, by_rules) for word, answers in pairs]


def _without_clitic(word: str) -> tuple[str, str]:
    """A word's stem, and its ending with an apostrophe if it has one, such as 's or 'll."""
    if "'" in word:
        for stem, ending in stems(word):
            if ending[0] == "'" and stem[-1].isalpha() and (ending != "'" or stem[-1] in "sxz"):
                return stem, ending
    return word, ""


def _american(lookup: "Lookup", word: str) -> str:
    return american_spelling(word, lookup.knows)


def _for_rules(lookup: "Lookup", word: str) -> str:
    """The spelling that the rules should see: the American one, unless they learned this one."""
    american = _american(lookup, word)
    if american == word or word in lookup.base.supplement or lookup.answers(american, None):
        return word
    return american


def _compound(lookup: "Lookup", word: str) -> Phones | None:
    def listed(part: str, sense: Phones | None) -> Phones:
        answer = lookup.first_answer(part, "noun", sense)
        return answer.phones if answer else ()

    parts = compounds.split(word)
    return compounds.join(*parts, listed) if parts else None


def _known(lookup: "Lookup", part: str) -> Phones | None:
    """The phones of a part of an identifier, if it is a word or a compound."""
    if len(part) < _SHORTEST_WORD and not compounds.is_common(part):
        return None
    listed = lookup.first_answer(part, "noun", None)
    return listed.phones if listed else _compound(lookup, part)


def _spelt(letters: str) -> Phones:
    """The names of letters, with minor stress."""
    return compounds.with_minor_stress(compounds.letter_names(letters))


def _without_vowel(letters: str) -> Phones | None:
    """A noise such as "psst", or else the letters' names, as running text says them."""
    if letters in NOISE_PHONES:
        return tuple(NOISE_PHONES[letters].split())
    if _DRAWN_OUT.search(letters):
        return None
    return compounds.letter_names(letters)


def _odd_start(word: str) -> str:
    """A word's first consonant letters, if no word or name begins with them."""
    start = _FIRST_CONSONANTS.match(word)
    if not start or len(start[0]) == 1 or len(word) > _LONGEST_IDENTIFIER:
        return ""
    return "" if re.fullmatch(_USUAL_START, start[0]) else start[0]


def _letters_and_word(lookup: "Lookup", word: str) -> Phones | None:
    """A word such as "pgbouncer", in which letters that begin no word come before a known one."""
    odd = _odd_start(word)
    if odd and odd == word:
        return _without_vowel(word)
    for cut in range(1, len(odd) + 1):
        if phones := _known(lookup, word[cut:]):
            return _spelt(word[:cut]) + phones
    return None


def _pronounceable(
    lookup: "Lookup", word: str, answers: list[Answer], guess: Guesser
) -> list[Answer]:
    """The answers, with those of the rules mended if English cannot say them."""
    if not any(map(_is_hard, answers)):
        return answers
    # What the user has taught can be said, and the rules may have learned it.
    taught = lookup.hard_clusters
    mended: dict[Phones, Answer] = {}
    for answer in answers:
        phones = phonotactics.eased(answer.phones, taught) if _is_hard(answer) else answer.phones
        if phones != answer.phones:
            if not mended and (with_letters := _with_letters(lookup, word, answer.phones, guess)):
                phones = with_letters
            answer = answer._replace(phones=lookup.with_own_stress(phones))
        mended.setdefault(answer.phones, answer)
    return list(mended.values())


def _is_hard(answer: Answer) -> bool:
    return answer.source == "rules" and bool(phonotactics.hard_clusters(answer.phones))


def _with_letters(lookup: "Lookup", word: str, said: Phones, guess: Guesser) -> Phones | None:
    """An identifier such as "glibc" or "evdns", with the letters spelt that could not be said."""
    if not (word.isascii() and word.isalpha()) or word in lookup.base.supplement:
        return None
    hard = phonotactics.hard_clusters(said)
    if hard[0][1] == said or _FIRST_CONSONANTS.fullmatch(word):  # no vowel to build on
        return None
    start, end = 0, len(word)
    while hard[0][0] == 0 and _odd_start(word[start:]):
        start += 1
    tail = _LAST_CONSONANTS.search(word)
    if tail and hard[-1][0] + len(hard[-1][1]) == len(said) and said[-1] not in _SYLLABIC:
        cuts = range(end - 1, tail.start(), -1)
        end = next((cut for cut in cuts if _known(lookup, word[start:cut])), tail.start() + 1)
    if (start, end) == (0, len(word)):
        return None
    middle = _known(lookup, word[start:end]) or guess([word[start:end]], [None])[0][0].phones
    return _spelt(word[:start]) + phonotactics.eased(middle) + _spelt(word[end:])
