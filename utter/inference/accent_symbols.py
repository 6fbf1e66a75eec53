"""What an accent's symbols and marks stand for, as its aligned words show it."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from utter.core.records import Phones
from utter.core.stress import without_stress
from utter.inference.accent_examples import Example
from utter.lexicon.alphabets.conversion import convert
from utter.rules.accent_map import ATTRIBUTES, ON_OTHERS, ON_VOWELS, Spelling
from utter.rules.attributes.marks import readings
from utter.rules.model import Model

_ALPHABETS = ("ipa", "x-sampa", "arpabet")
_FITTING = 0.6  # the share of symbols that must be their base phones in an alphabet
_DIGITS = {"ˈ": "1", "ˌ": "2", "1": "1", "2": "2", "0": "0"}
_STRESS, _OPENS = ATTRIBUTES.index("stress"), ATTRIBUTES.index("opens")


def spelling_of(examples: Mapping[str, list[Example]], vowels: list[str], base: Model) -> Spelling:
    heard = Counter(
        (phone, each.result)
        for phone in examples
        if phone not in (ON_VOWELS, ON_OTHERS)
        for each in examples[phone]
    )
    alphabet = _alphabet(heard) if base.english else None
    return Spelling(alphabet, _sounds(heard, alphabet), vowels, _stresses(examples))


def _alphabet(heard: Counter[tuple[str, Phones]]) -> str | None:
    def fit(alphabet: str) -> int:
        return sum(
            count
            for (phone, chunk), count in heard.items()
            if readings("".join(chunk)).get(alphabet) == (without_stress(phone),)
        )

    best = max(_ALPHABETS, key=fit)
    return best if fit(best) > _FITTING * heard.total() else None


def _sounds(heard: Counter[tuple[str, Phones]], alphabet: str | None) -> dict[str, str]:
    """A symbol is what its alphabet says, else the base phone that it mostly stands for."""
    stands_for: defaultdict[str, Counter[str]] = defaultdict(Counter)
    usual: dict[str, Phones] = {}
    for (phone, chunk), count in heard.most_common():
        usual.setdefault(phone, chunk)
        for symbol in chunk:
            stands_for[symbol][phone] += count * (20 if len(chunk) == 1 else 1)
    sounds = {}
    for symbol, phones in sorted(stands_for.items()):
        ((commonest, _),) = phones.most_common(1)
        read, plain = readings(symbol).get(alphabet or "", ()), (without_stress(commonest),)
        # Alphabets in ASCII have many dialects, so there the words must bear a reading out.
        trusted = read and read != plain and (alphabet == "ipa" or read[:1] == plain)
        sounds[symbol] = " ".join(read) if trusted else commonest
    for phone, chunk in usual.items():  # "a ɪ" and "t ʃ", where they are written apart
        if len(chunk) == 2 and phone in ("AW", "AY", "EY", "OW", "OY", "CH", "JH"):
            sounds[" ".join(chunk)] = phone
    return sounds


def _stresses(examples: Mapping[str, list[Example]]) -> dict[str, str]:
    """The marks that go with a stress, whether they stand on the vowel or before its syllable."""
    seen: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for marker, column in ((ON_VOWELS, _STRESS), (ON_OTHERS, _OPENS)):
        for each in examples.get(marker, ()):
            for mark in "".join(each.result).replace(" ", ""):
                seen[mark][each.row[column]] += 1
    found = {mark: counts.most_common(1)[0][0] for mark, counts in sorted(seen.items())}
    digits = all(mark in found for mark in "01")  # else they number the symbols, as in "I2"
    found |= {m: _DIGITS[m] for m in found if m in _DIGITS and (digits or not m.isdigit())}
    return {mark: digit for mark, digit in found.items() if digit in ("1", "2") and mark != "."}


def stand_in(phone: str, spelling: Spelling) -> Phones:
    """What is written for a base phone that no taught word has."""
    plain = without_stress(phone)
    if spelling.alphabet in ("ipa", "x-sampa"):
        return tuple(convert([phone], spelling.alphabet))
    return (plain.lower() if spelling.alphabet and "".join(spelling.sounds).islower() else plain,)
