"""The lists that are consulted before the rules.

In order, they are the user's corrections, regular forms of corrected words, the modern words, the
base model's dictionary (the paper's classified list), and regular forms of the dictionary's words.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

from utter.core import modern_words
from utter.core.records import Answer, Entry, Phones
from utter.core.stress import has_digit, strip_digit
from utter.execution import phonotactics, word_structure
from utter.execution.corrections import ANY, ARPABET, OWN, Correction, Corrections, key_of
from utter.rules.english import from_listed_stem, inflect, stems, word_lists
from utter.rules.model import Model

# The part of speech of a stem, by its ending. With other endings it is that of the whole word.
_STEM_POS = {
    **dict.fromkeys(("ed", "'ed", "ing", "er"), "verb"),
    **dict.fromkeys(("'s", "'", "less"), "noun"),
    **dict.fromkeys(("est", "ly", "ness"), "adjective"),
}
# A listed word with any other ending is too often a word of its own: "corner", "liver", "hardly".
_INFLECTIONS = frozenset({"s", "es", "ed", "ing"})
PLURAL_ENDINGS = ("s", "es")
# Words that are spelt and said like inflected forms, but are not.
_LOOK_ALIKE_WORDS = """news lens mars seed feed weed heed deed need reed speed breed creed greed
    morning evening ceiling inning awning pudding earring herring darling sterling"""
_LOOK_ALIKES = frozenset(_LOOK_ALIKE_WORDS.split())
_ALIKE = {"IH0": "AH", "IY0": "AH", "Z": "S", "DH": "TH", "AO": "AA"}
_SHORTEST_STEM = 3  # for an ending other than a possessive, or the plural of an unlisted word
_MOST_ENDINGS = 2  # "tweeters", "tomatoes'"


def phone_set_of(base: Model) -> str:
    """The phone set under which a model's corrections are stored."""
    return ARPABET if base.english and not base.accent else OWN


class Lookup:
    """The words that a model has listed, with the user's corrections.

    The dictionary is always that of the base model. So a later generation of rules can neither
    change a known word nor keep a correction that has been removed.
    """

    def __init__(
        self, base: Model, corrections: Corrections, english: bool, builtin_words: bool = True
    ) -> None:
        self.base, self.corrections, self.english = base, corrections, english
        self.builtin_words = builtin_words and english
        self._modern_forms = modern_words.forms() if self.builtin_words else {}
        self.phone_set = phone_set_of(base)
        # A model that began with an empty dictionary accepts any symbol as a phone.
        self.began_empty = not len(base.classified)
        self._general = corrections.general
        self._variants = base.classified.variants
        self._phones = frozenset(base.symbols.phones)
        self._stressless = base.english and not any(has_digit(phone) for phone in self._phones)
        self._function_words = frozenset(
            word_lists("function_words.txt")["function"] if english else ()
        )

    def answers(self, word: str, pos: str | None, sense: Phones | None = None) -> list[Answer]:
        """The pronunciations of a headword on the first list that has it.

        `sense` is the phones that a sentence chose for a homograph. Only a correction beats it.
        """
        modern = None
        if sense is None and (word in self._modern_forms or not word.isascii()):
            modern = self._modern_phones(word)
        if self._general:
            if correction := self.correction(word, pos, sense):
                return [Answer(correction.phones, correction.source)]
            if self.english and (form := self.regular_form(word, pos, sense or modern)):
                return [Answer(form[1], "stem")]
        if sense is not None:
            return [Answer(sense, "homograph")]
        if modern:
            return [Answer(modern, "modern")]
        if found := self._variants(word, pos):
            source = "function" if word in self._function_words else "classified"
            return [Answer(phones, source) for phones in found]
        if self.english and (phones := from_listed_stem(word, self._variants)):
            return [Answer(phones, "stem", self.base.stem_confidence)]
        if self.builtin_words and (unaccented := self.key(word)) != word:
            return self.answers(unaccented, pos)  # as running text reads "naïve"
        return []

    def first_answer(self, word: str, pos: str | None, sense: Phones | None) -> Answer | None:
        listed = self.answers(word, pos, sense)
        return listed[0] if listed else None

    def compound(self, word: str) -> Answer | None:
        """An unlisted headword by way of listed words, such as two run together. It is a guess."""
        return word_structure.by_parts(self, word) if self.builtin_words else None

    def _modern_phones(self, written: str) -> Phones | None:
        """What the list of modern words says of a spelling, unless another list comes first."""
        if not self.builtin_words:
            return None
        entry = modern_words.find(self.key(written), written)
        if entry is None or not entry.may_apply(self.knows, self._general):
            return None
        return self.with_own_stress(entry.phones) if self._is_overruled(entry) else None

    def _is_overruled(self, entry: modern_words.ModernWord) -> bool:
        """Whether the dictionary lacks a modern word, or has only the outdated form of it."""
        listed = self._variants(entry.spelling + entry.ending) or self._variants(entry.spelling)
        if not listed:
            return True
        outdated = self.with_own_stress(entry.outdated)
        if not (entry.ending and outdated):
            return listed[0] == outdated
        # The ending may make another word: "touches" is not the plural of "touche".
        return _roughly(listed[0][: len(outdated)]) == _roughly(outdated)

    def with_own_stress(self, phones: Phones) -> Phones:
        """ARPAbet phones, without their stress digits if this model's dictionary has none."""
        return tuple(map(strip_digit, phones)) if self._stressless else phones

    def knows(self, word: str) -> bool:
        """Whether the dictionary or a general correction has this very headword."""
        return word in self.base.classified or bool(self._general and self.corrections_of(word))

    def is_function_word(self, word: str) -> bool:
        return word in self._function_words

    def in_model_phones(self, phones: Phones) -> Phones | None:
        """A correction's phones as this model has them; None if they are of another language."""
        if self.phone_set == ARPABET:
            return self.with_own_stress(phones)
        return phones if self.began_empty or self._phones.issuperset(phones) else None

    def corrections_of(self, word: str) -> list[Correction]:
        """A word's general corrections, whether they were made with or without its accents."""
        return self._applying(self._general.get(self.key(word), ()))

    def key(self, word: str) -> str:
        """The key under which a word's corrections are indexed."""
        return key_of(word, self.phone_set)

    def corrections_under_key(self, key: str) -> list[Correction]:
        """The corrections of a key that apply to this model, of every case and context."""
        return self._applying(self.corrections.by_key.get(key, ()))

    def _applying(self, corrections: Iterable[Correction]) -> list[Correction]:
        """The corrections that fit this model, with their phones as the model has them."""
        applying = []
        for correction in corrections:
            phones = self.in_model_phones(correction.phones)
            if phones == correction.phones:
                applying.append(correction)
            elif phones:
                applying.append(correction._replace(phones=phones))
        return applying

    def all_corrections(self) -> Iterator[Correction]:
        """Every correction that applies to this model, in order of key."""
        for key in self.corrections.keys:
            yield from self.corrections_under_key(key)

    @cached_property
    def hard_clusters(self) -> frozenset[Phones]:
        """The runs of consonants that English lacks, but that a correction has."""
        clusters = (phonotactics.hard_clusters(each.phones) for each in self.all_corrections())
        return frozenset(run for found in clusters for _, run in found)

    def covering_spelling(self, corrections: list[Correction], spelling: str) -> list[Correction]:
        """Of the corrections under one key, those whose capitals allow this spelling."""
        return [
            correction
            for correction in corrections
            if correction.case == ANY or _capitals(correction.word) == _capitals(spelling)
        ]

    def exact_case_correction(self, spelling: str, pos: str | None) -> Correction | None:
        """The exact-case correction of a spelling: for this part of speech, else for any."""
        key = self.key(" ".join(spelling.split()))
        exact = [
            correction
            for correction in self.covering_spelling(self.corrections_under_key(key), spelling)
            if correction.case != ANY and not correction.context and correction.pos in (pos, None)
        ]
        return min(exact, key=lambda correction: not correction.pos, default=None)

    def answer_of(self, correction: Correction, ending: str = "") -> Answer:
        """The answer that a correction gives for its word, or for the word with an ending."""
        if ending:
            return Answer(inflect(correction.phones, ending), "stem")
        return Answer(correction.phones, correction.source)

    def as_written(self, word: str, pos: str | None) -> list[Answer]:
        """The answers that depend on more than the headword, for a word that stands alone.

        They are corrections for one spelling or sense, plurals of corrected names, and modern words
        with capitals, such as "LaTeX".
        """
        if self.corrections.narrow and (corrected := self.narrowly_corrected(word, pos)):
            return corrected
        if word.islower():
            return []
        word = word.strip().translate(self.base.symbols.apostrophes)
        if self.corrections.names and (plural := self._plural_of_name(word.lower(), pos)):
            return [plural]
        phones = self._modern_phones(word)
        if phones and phones != self._modern_phones(word.lower()):
            return [Answer(phones, "modern")]
        return []

    def _plural_of_name(self, word: str, pos: str | None) -> Answer | None:
        if not self.english or self.corrections_of(word):
            return None
        for stem, ending in stems(word):
            correction = self.correction(stem, pos) if ending in PLURAL_ENDINGS else None
            if correction and correction.is_name and self.is_form(word, stem, ending):
                return self.answer_of(correction, ending)
        return None

    def narrowly_corrected(self, word: str, pos: str | None) -> list[Answer]:
        """The answers of corrections for one spelling or sense, for a word that stands alone."""
        word = " ".join(word.split()).translate(self.base.symbols.apostrophes)
        forms = stems(word) if self.english else []
        for stem, ending in [(word, ""), *forms]:
            correction = self.exact_case_correction(stem, pos)
            if correction is None:
                continue
            is_acronym = stem.isupper() and len(stem) > 1
            is_certain = not ending or ending[0] == "'" or is_acronym
            if is_certain or self.is_form(word.lower(), stem.lower(), ending):
                return [self.answer_of(correction, ending)]
        key = self.key(word)
        examples = [
            each
            for each in self.covering_spelling(self.corrections_under_key(key), word)
            if each.context
        ]
        # For an unlisted word, even a sense that was taught in a sentence is better than a guess.
        if examples and key.isalpha() and not self.answers(key, pos):
            counts = Counter(map(self.answer_of, examples))
            return [answer for answer, _ in counts.most_common()]
        return []

    def correction(
        self, word: str, pos: str | None, sense: Phones | None = None
    ) -> Correction | None:
        """A headword's general correction for this part of speech, else the one for any."""
        if word.isascii() and word not in self._general:
            return None
        found = self.corrections_of(word)
        if not found:
            return None
        if sense is not None and pos == "verb":  # "résumé" and "exposé" are not the verbs
            found = [each for each in found if each.word == word]
        fitting = [each for each in found if each.pos in (pos, None)]
        if not fitting and pos is None and sense is None and word not in self.base.classified:
            fitting = found  # a correction for any one part of speech is better than a guess
        return min(fitting, key=lambda each: (each.word != word, not each.pos), default=None)

    def regular_form(
        self, word: str, pos: str | None, sense: Phones | None = None, endings: int = _MOST_ENDINGS
    ) -> tuple[Correction, Phones] | None:
        """The correction of a word's stem, and the word's phones that follow from it.

        Up to `endings` endings are stripped from the word. The dictionary's "jeans" is no form of
        the name "Jean", so a name reaches a listed word only through an apostrophe.
        """
        for stem, ending in stems(word):
            stem_pos = _STEM_POS.get(ending, pos)
            if correction := self.correction(stem, stem_pos):
                found: tuple[Correction, Phones] | None = correction, correction.phones
            elif endings > 1 and ending in ("s", "'s", "'"):
                found = self.regular_form(stem, stem_pos, None, endings - 1)
            else:
                found = None
            if found and found[0].is_name and ending[0] != "'" and (sense or self._variants(word)):
                continue
            if found and self.is_form(word, stem, ending, sense):
                return found[0], inflect(found[1], ending)
        return None

    def is_form(self, word: str, stem: str, ending: str, sense: Phones | None = None) -> bool:
        """Whether `word` is a form of `stem`, and no look-alike: "cared" is not "car" + "ed"."""
        if ending[0] == "'":
            return True
        listed = [sense] if sense else self._variants(word)
        if len(stem) < _SHORTEST_STEM and (listed or ending != "s"):
            return False
        if word in self._function_words or word in _LOOK_ALIKES:
            return False
        if listed and ending not in _INFLECTIONS:
            return False
        for candidate, candidate_ending in stems(word):
            expected = self._regular_forms(candidate, candidate_ending)
            if candidate == stem:
                return not listed or any(_roughly(phones) in expected for phones in listed)
            # The word belongs to a likelier stem, unless that only respells `stem` ("tomatoe").
            is_likelier = expected and (not listed or _roughly(listed[0]) in expected)
            if is_likelier and expected.isdisjoint(self._regular_forms(stem, ending)):
                return False
        return False

    def _regular_forms(self, stem: str, ending: str) -> set[Phones]:
        """Roughly how each listed pronunciation of a stem sounds with an ending."""
        return {_roughly(inflect(phones, ending)) for phones in self._variants(stem)}

    def taught_entries(self) -> list[Entry]:
        """The general corrections as entries. A word's first is for no known part of speech."""
        entries = []
        for word in dict.fromkeys(each.word for each in self.all_corrections() if each.is_general):
            corrections = [each for each in self.corrections_of(word) if each.word == word]
            if all(each.pos for each in corrections) and (listed := self._variants(word)):
                entries.append(Entry(word, listed[0]))
            entries += [Entry(word, each.phones, each.pos) for each in corrections]
        return entries

    def entries(self) -> Iterator[Entry]:
        """The dictionary with the corrections and their regular forms, in order of word."""
        if not self._general:
            return iter(self.base.classified)
        taught = self.taught_entries()
        words = {entry.word for entry in taught}
        listed: dict[Entry, None] = {}
        for entry in self.base.classified:
            if entry.word not in words:
                answer = self.answers(entry.word, entry.pos)[0]
                if answer.source not in ("function", "classified", "modern"):
                    entry = entry._replace(phones=answer.phones)  # a form of a corrected word
                listed[entry] = None
        return iter(sorted([*taught, *listed], key=lambda entry: entry.word))

    def modern_entries(self) -> list[Entry]:
        """The modern words in lower case that apply, and their forms that the dictionary has."""
        if not self.builtin_words:
            return []
        words = [entry.spelling for entry in modern_words.entries() if entry.spelling.islower()]
        words += filter(self.base.classified.__contains__, self._modern_forms)
        return [
            Entry(word, answer.phones)
            for word in dict.fromkeys(words)
            for answer in self.answers(word, None)
            if answer.source == "modern"
        ]


def _capitals(spelling: str) -> list[bool]:
    """For each letter of a spelling, whether it is a capital."""
    return [letter.isupper() for letter in spelling if letter.isalpha()]


def _roughly(phones: Phones) -> Phones:
    """Phones without stress, schwa and voicing, which dictionaries vary among a word's forms."""
    return tuple(
        _ALIKE.get(phone) or _ALIKE.get(strip_digit(phone), strip_digit(phone)) for phone in phones
    )
