"""The attributes that an accent's trees may test about one phone of the base pronunciation."""

from collections.abc import Sequence
from typing import NamedTuple

from utter.core.records import Phones
from utter.core.stress import stress_of, without_stress
from utter.lexicon.alphabets import arpabet, ipa
from utter.rules.attributes.chunks import align_chunks, difference

EDGE = "#"  # a position outside the word
VOWEL, CONSONANT = "vowel", "consonant"

_FAR = 3  # counts of syllables are capped at this value
_MAX_AFFIX_LETTERS = 4  # the most letters in the attributes `ending` and `beginning`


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
    """One phone of a word with its surroundings. Model files store the names of these fields.

    "Before" and "after" refer to positions in the word.
    """

    kind_after: str  # VOWEL, CONSONANT or EDGE
    kind_before: str
    stress: str
    letters: str  # the letters that spell the phone, with any silent letters that follow
    phone_after: str
    phone_before: str
    manner_after: str
    manner_before: str
    place_after: str
    place_before: str
    stress_after: str  # the stress of the next vowel
    stress_before: str
    syllables_after: str
    syllables_before: str
    letters_after: str  # the letters of the next phone
    letters_before: str
    ending: str  # the letters from this phone to the end of the word, if they are few
    beginning: str
    phone: str
    letter: str
    second_kind_after: str
    second_phone_after: str
    second_phone_before: str
    vowel_after: str
    major_stress: str  # where the word's major stress is: "before", "here" or "after"
    last_letter: str
    letter_and_after: str
    letter_and_before: str
    opens: str  # if the phone begins a syllable, the stress of that syllable
    variant: str  # what the word's other pronunciations have instead of this phone


def tree_of(phone: str) -> str:
    """The name of the trees that convert a phone.

    A vowel has the same trees at every level of stress, except that the two schwas, AH0 and ER0,
    count as separate sounds.
    """
    return phone if phone in ("AH0", "ER0") else without_stress(phone) or phone


def context_tree_of(context: PhoneContext) -> str:
    """The name of the trees for a phone in one class of context, much like Wells's lexical sets.

    A vowel's class is its first letter (or a following R) and whether it is stressed. A consonant's
    class is the kind of phone that follows. Accents usually depend on these distinctions, but with
    few training words an accidental test often scores better, so they are made before any tree.
    """
    if context.stress:
        spelling = "R" if context.phone_after == "R" else context.letter
        return f"{tree_of(context.phone)} {spelling} {min(context.stress, '1')}"
    return f"{tree_of(context.phone)} {context.kind_after}"


def phone_contexts(
    letters: Sequence[str], phones: Phones, vowels: frozenset[str], others: Sequence[Phones]
) -> list[PhoneContext]:
    """The context of each phone of a word.

    `letters` holds the letters that spell each phone, and `others` holds the word's other
    pronunciations.
    """
    size = len(phones)
    word = "".join(letters)
    # These lists end with EDGE, so that an index just past either end of the word finds EDGE.
    bare = [*map(tree_of, phones), EDGE, EDGE]
    kinds = [*(VOWEL if phone in vowels else CONSONANT for phone in phones), EDGE, EDGE]
    manners, places = (
        [table.get(phone[:2], kind) for phone, kind in zip(bare, kinds, strict=True)]
        for table in (_MANNERS, _PLACES)
    )
    stresses = [*(stress_of(phone) or "" for phone in phones), EDGE]
    spellings = [*letters, EDGE]
    for i in range(1, size):  # the second phone of "x" has no letter of its own
        spellings[i] = spellings[i] or "+" + spellings[i - 1].lstrip("+")
    nuclei = [i for i in range(size) if kinds[i] == VOWEL]
    major = stresses.index("1") if "1" in stresses else size
    opens = _syllable_onsets(phones, nuclei, stresses)
    variants = _variants(phones, others)
    contexts = []
    start = 0  # the position in `word` of the current phone's first letter
    vowels_seen = 0
    for i in range(size):
        syllables_before = vowels_seen
        previous_vowel = nuclei[vowels_seen - 1] if vowels_seen else size
        if kinds[i] == VOWEL:
            vowels_seen += 1
        next_vowel = nuclei[vowels_seen] if vowels_seen < len(nuclei) else size
        end = start + len(letters[i])
        letter = spellings[i][:1]
        if major == i:
            major_stress = "here"
        elif major < i:
            major_stress = "before"
        else:
            major_stress = "after"
        # Positional, in the order of the fields, because this runs for every phone of a text.
        contexts.append(
            PhoneContext(
                kinds[i + 1], kinds[i - 1], stresses[i], spellings[i],
                bare[i + 1], bare[i - 1], manners[i + 1], manners[i - 1],
                places[i + 1], places[i - 1], stresses[next_vowel], stresses[previous_vowel],
                str(min(len(nuclei) - vowels_seen, _FAR)), str(min(syllables_before, _FAR)),
                spellings[i + 1], spellings[i - 1],
                word[start:] if len(word) - start <= _MAX_AFFIX_LETTERS else "",
                word[:end] if end <= _MAX_AFFIX_LETTERS else "",
                phones[i], letter, kinds[i + 2],
                bare[i + 2], bare[i - 2], bare[next_vowel], major_stress, word[-1:],
                f"{letter} {bare[i + 1]}", f"{bare[i - 1]} {letter}",
                opens.get(i, ""), variants[i],
            )
        )  # fmt: skip
        start = end
    return contexts


def _syllable_onsets(phones: Phones, nuclei: list[int], stresses: list[str]) -> dict[int, str]:
    """The stress of each syllable, by the position of its first phone.

    Many dictionaries write a stress mark where the syllable begins, and not on its vowel.
    """
    english = arpabet.SYMBOLS.issuperset(phones)
    onsets = {}
    previous = None
    for nucleus in nuclei:
        if english:
            start = ipa._syllable_start(phones, nucleus, ())
        elif previous is None:
            start = 0
        else:
            start = max(nucleus - 1, previous + 1)
        onsets[start] = stresses[nucleus] or VOWEL
        previous = nucleus
    return onsets


def _variants(phones: Phones, others: Sequence[Phones]) -> list[str]:
    """For each phone, what another pronunciation has instead: "-" for nothing, "" if all agree.

    Where the base dictionary itself lists two variants, an accent often uses the other one.
    """
    alternatives = [""] * len(phones)
    for other in others:
        if other != phones:
            for i, chunk in enumerate(align_chunks(phones, other, difference, 2)[1]):
                if chunk != phones[i : i + 1]:
                    alternatives[i] = alternatives[i] or " ".join(chunk) or "-"
    return alternatives
