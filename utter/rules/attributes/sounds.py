"""The attributes of an accent: what its trees may ask about one phone of the base pronunciation."""

from collections.abc import Sequence
from typing import NamedTuple

from utter.core.records import Phones
from utter.core.stress import stress_of, without_stress
from utter.lexicon.alphabets import arpabet, ipa
from utter.rules.attributes.chunks import difference, share_out

EDGE = "#"  # beyond the word
VOWEL, CONSONANT = "vowel", "consonant"

_FAR = 3  # more syllables than this are all alike
_LONGEST_END = 4  # letters


def _by_phone(table: dict[str, str]) -> dict[str, str]:
    return {phone: name for name, phones in table.items() for phone in phones.split()}


_MANNERS = _by_phone({
    "voiceless stop": "P T K CH", "voiced stop": "B D G JH", "voiceless fricative": "F TH S SH HH",
    "voiced fricative": "V DH Z ZH", "nasal": "M N NG", "liquid": "L R", "glide": "W Y",
    "short vowel": "AE AH EH IH UH", "long vowel": "AA AO ER IY UW", "diphthong": "AW AY EY OW OY",
})  # fmt: skip
_PLACES = _by_phone({
    "labial": "P B F V M W", "coronal": "T D N TH DH S Z L", "palatal": "CH JH SH ZH Y R",
    "velar or glottal": "K G NG HH", "front vowel": "AE EH EY IH IY",
    "central vowel": "AH ER AY AW", "back vowel": "AA AO OW OY UH UW",
})  # fmt: skip


class PhoneContext(NamedTuple):
    """One phone of a word. "Before" and "after" are places in the word."""

    kind_after: str  # VOWEL, CONSONANT or EDGE
    kind_before: str
    stress: str
    letters: str  # that spell it, with the silent ones that follow
    phone_after: str
    phone_before: str
    manner_after: str
    manner_before: str
    place_after: str
    place_before: str
    stress_after: str  # of the next vowel
    stress_before: str
    syllables_after: str
    syllables_before: str
    letters_after: str  # those of the next phone
    letters_before: str
    ending: str  # the letters from here on, if they are few
    beginning: str
    phone: str
    letter: str
    second_kind_after: str
    second_phone_after: str
    second_phone_before: str
    vowel_after: str
    major_stress: str  # where the word's is: before, here or after
    last_letter: str
    letter_and_after: str
    letter_and_before: str
    opens: str  # the stress of the syllable that it opens, if it opens one
    variant: str  # what the word's other pronunciations have in its place


def tree_of(phone: str) -> str:
    """Vowels share their trees whatever their stress, but the two schwas are sounds apart."""
    return phone if phone in ("AH0", "ER0") else without_stress(phone) or phone


def narrow_tree_of(site: PhoneContext) -> str:
    """Trees for the phone in its kind of place: much as Wells's lexical sets part English vowels.

    With few words, chance tests often beat those that accents go by, so here they come first.
    """
    place = site.kind_after
    if site.stress:
        place = f"{'R' if site.phone_after == 'R' else site.letter} {min(site.stress, '1')}"
    return f"{tree_of(site.phone)} {place}"


def sites_of(
    letters: Sequence[str], phones: Phones, vowels: frozenset[str], others: Sequence[Phones]
) -> list[PhoneContext]:
    """`letters` spell each of `phones`, and `others` are the word's other pronunciations."""
    size, word = len(phones), "".join(letters)
    plain = [*map(tree_of, phones), EDGE, EDGE]
    kinds = [*(VOWEL if phone in vowels else CONSONANT for phone in phones), EDGE, EDGE]
    manners, places = (
        [table.get(phone[:2], kind) for phone, kind in zip(plain, kinds, strict=True)]
        for table in (_MANNERS, _PLACES)
    )
    stresses = [*(stress_of(phone) or "" for phone in phones), EDGE]
    spelt = [*letters, EDGE]
    for at in range(1, size):  # the second phone of "x" has no letter of its own
        spelt[at] = spelt[at] or "+" + spelt[at - 1].lstrip("+")
    nuclei = [at for at in range(size) if kinds[at] == VOWEL]
    major = stresses.index("1") if "1" in stresses else size
    opens = _openings(phones, nuclei, stresses)
    variants = _variants(phones, others)
    sites, start, passed = [], 0, 0
    for at in range(size):
        before = nuclei[passed - 1] if passed else size
        syllables, passed = passed, passed + (kinds[at] == VOWEL)
        after = nuclei[passed] if passed < len(nuclei) else size
        end, letter = start + len(letters[at]), spelt[at][:1]
        sites.append(
            PhoneContext(
                kinds[at + 1], kinds[at - 1], stresses[at], spelt[at],
                plain[at + 1], plain[at - 1], manners[at + 1], manners[at - 1],
                places[at + 1], places[at - 1], stresses[after], stresses[before],
                str(min(len(nuclei) - passed, _FAR)), str(min(syllables, _FAR)),
                spelt[at + 1], spelt[at - 1],
                word[start:] if len(word) - start <= _LONGEST_END else "",
                word[:end] if end <= _LONGEST_END else "",
                phones[at], letter, kinds[at + 2], plain[at + 2], plain[at - 2], plain[after],
                "before" if major < at else "after" if major > at else "here", word[-1:],
                f"{letter} {plain[at + 1]}", f"{plain[at - 1]} {letter}", opens.get(at, ""),
                variants[at],
            )
        )  # fmt: skip
        start = end
    return sites


def _openings(phones: Phones, nuclei: list[int], stresses: list[str]) -> dict[int, str]:
    """Many dictionaries put their marks where a syllable begins."""
    english = arpabet.SYMBOLS.issuperset(phones)
    starts = (
        ipa._syllable_start(phones, at, ())
        if english
        else max(at - 1, earlier + 1) * (earlier >= 0)
        for earlier, at in zip([-1, *nuclei], nuclei, strict=False)
    )
    return {start: stresses[at] or VOWEL for start, at in zip(starts, nuclei, strict=True)}


def _variants(phones: Phones, others: Sequence[Phones]) -> list[str]:
    """Where a dictionary itself hesitates, an accent often takes the other way."""
    found = [""] * len(phones)
    for other in others:
        if other != phones:
            for at, chunk in enumerate(share_out(phones, other, difference, 2)[1]):
                if chunk != phones[at : at + 1]:
                    found[at] = found[at] or " ".join(chunk) or "-"
    return found
