"""The words that were spoken in a sentence's text, each with a spelling for the aligner.

A spelling is a sequence of symbols: the word's letters, or the phones that a model expects.
"""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from functools import cache
from itertools import groupby
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.records import Phones, Word
from utter.core.stress import strip_digit, without_stress
from utter.execution.corrections import ARPABET
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets import arpabet, ipa, xsampa
from utter.lexicon.silences import is_noise
from utter.lexicon.table_layout import is_arpabet_text
from utter.reading.spoken_forms import is_ordinary
from utter.reading.transcriber import transcribe
from utter.rules.model import Model
from utter.teaching.transcripts.sentence_lists import TranscribedSentence

_MIN_KNOWN_SHARE = 0.75  # of a text's words, for the text to be in the model's language
# Share of everyday words in English text. Known words are not enough, since CMUdict's names
# include many French and German words.
_MIN_EVERYDAY_SHARE = 0.5
_MIN_SENTENCES_FOR_LETTERS = 50  # fewer cannot show which phones each letter has
_VOWEL_SIMILARITY = 0.1  # of two different vowels
_MAX_NUMBERS = 4  # in one sentence, whose other readings are tried
_NUMBER = re.compile(r"(?<![\w.,:/$£€-])([1-9]\d{2,3}|[1-9],\d{3})(?![\w/%:-]|[.,]\d)")
_BETWEEN_WORDS = re.compile(r"\s++|--++|[—–…]|(?<=[^\W\d])[,;:!?](?=[^\W\d])")
_QUOTED = re.compile(r"(?<!\S)['‘](\w[^'‘’]*+)['’](?!\w)")
_TOKEN = re.compile(r"[\w.+#&'’]++|\S")
_NAME = re.compile(r"(?!.*[a-z]\.[A-Z][a-z])[\w.+#&'’]++")
_HANGUL = re.compile("[\uac00-\ud7a3]")


class TranscriptWord(NamedTuple):
    word: str
    spelling: Sequence[str]
    is_known: bool = False  # an everyday listed word, whose phones should be as expected
    is_read_out: bool = False  # from a number or abbreviation, which may be read another way


class LetterSpeller:
    """Spells a word by its letters, which works for any language without a dictionary."""

    prior_weight = 1.0  # see `Segmenter`
    rounds = 8
    description = "by their letters"

    def words(
        self, text: str, heard: Sequence[str] = (), marked_words: int = 0
    ) -> list[TranscriptWord]:
        """The spoken words of a sentence.

        Two hints may be used: `heard` is the sentence's phones as `sounds` gives them, and
        `marked_words` is the number of words that marks divide the phones into, or 0.
        """
        tokens = _BETWEEN_WORDS.split(_QUOTED.sub(r"\1", text))
        words = (headword(_without_punctuation(token)) for token in tokens if not _is_remark(token))
        return [TranscriptWord(word, _letters(word)) for word in words if word.strip("'")]

    def key(self, phone: str) -> str:
        """The phone as the aligner sees it, without stress."""
        return without_stress(phone) or phone

    def similarity(self, letter: str, phone: str) -> float:
        """How alike a symbol of a spelling and a phone are, from 0 to 1."""
        letter, phone = (
            unicodedata.normalize("NFD", symbol)[0].lower() for symbol in (letter, phone)
        )
        if letter == phone:
            return 1.0
        return _VOWEL_SIMILARITY if ipa.is_vowel(letter) and ipa.is_vowel(phone) else 0.0

    def sounds(self, keys: Sequence[str]) -> list[Phones]:
        """Each phone in the symbols of the spellings; empty if the spellings are letters."""
        return []


class PhoneSpeller(LetterSpeller):
    """Spells a word by the phones that a model gives it, and reads numbers out.

    The expected phones only guide the alignment, but they let it work from a single sentence.
    `alphabet` is that of the transcript, or "" if the transcript has the model's own phones.
    """

    prior_weight = 5.0
    rounds = 2
    description = "by what the model would say"

    def __init__(self, pronouncer: Pronouncer, alphabet: str) -> None:
        self._pronouncer = pronouncer
        self._alphabet = alphabet
        self._sound = cache(
            lambda key: tuple(map(strip_digit, self._as_arpabet(key))) if alphabet else (key,)
        )

    def words(
        self, text: str, heard: Sequence[str] = (), marked_words: int = 0
    ) -> list[TranscriptWord]:
        text = " ".join(token for token in text.split() if not _is_remark(token))
        if heard and self._pronouncer.english:
            text = _with_numbers_as_spoken(text, heard, self._expected)
        spoken = [word for word in transcribe(text, self._pronouncer).words if word.phonemes]
        if len(spoken) == marked_words:
            return [self._transcript_word(text, word) for word in spoken]
        starts = [match.start() for match in _TOKEN.finditer(text)]
        result = []
        for _, group in groupby(spoken, lambda word: bisect_right(starts, word.start)):
            words = list(group)
            if written := _single_name(text, words):
                phones = [without_stress(phone) for word in words for phone in word.phonemes]
                result.append(TranscriptWord(written, phones))
            else:
                result += (self._transcript_word(text, word) for word in words)
        return result

    def _expected(self, text: str) -> list[str]:
        return [
            strip_digit(p)
            for word in transcribe(text, self._pronouncer).words
            for p in word.phonemes
        ]

    def _transcript_word(self, text: str, word: Word) -> TranscriptWord:
        spelling = list(map(without_stress, word.phonemes))
        name = headword(word.word)
        is_read_out = text[word.start : word.end].isascii() and name not in headword(text)
        is_everyday = is_read_out or not self._pronouncer.english or is_ordinary(name)
        return TranscriptWord(name, spelling, word.confidence is None and is_everyday, is_read_out)

    def key(self, phone: str) -> str:
        return strip_digit(phone.upper()) if self._alphabet == "arpabet" else super().key(phone)

    def similarity(self, letter: str, phone: str) -> float:
        if not self._pronouncer.english:
            return float(letter == phone) or super().similarity(letter, phone) / 5
        heard = set(self._sound(phone))
        if letter in heard:
            return 1.0
        are_vowels = letter in arpabet.VOWELS and not heard.isdisjoint(arpabet.VOWELS)
        return _VOWEL_SIMILARITY if are_vowels else 0.0

    def sounds(self, keys: Sequence[str]) -> list[Phones]:
        return [() if " " in key else self._sound(key) for key in keys]  # marks have spaces

    def _as_arpabet(self, phone: str) -> Sequence[str]:
        if self._alphabet == "arpabet":
            return arpabet.to_cmudict_phones(phone).split()
        with suppress(InputError):
            return xsampa.parse(phone) if self._alphabet == "x-sampa" else ipa.parse(phone)
        return phone.upper().split()


def speller_for(
    sentences: Sequence[TranscribedSentence], pronouncer: Pronouncer, is_xsampa: bool
) -> LetterSpeller:
    """Choose a speller by the sentences' language: the model's, English, or any other."""
    words = [word.word for sentence in sentences for word in LetterSpeller().words(sentence.text)]
    words = [word for word in words if not any(map(str.isdigit, word))]
    phones = [phone for sentence in sentences for phone in sentence.phones if " " not in phone]
    if not pronouncer.english and _fits_model(pronouncer, words, phones, len(sentences)):
        return PhoneSpeller(pronouncer, "")
    # A guess only guides the alignment, and one tree guesses in a fraction of a forest's time.
    corrections = pronouncer.lookup.corrections if pronouncer.lookup.phone_set == ARPABET else None
    english = Pronouncer(Model.load("tree"), None, corrections)
    # Other phone sets share ARPAbet's consonants, but not its vowels.
    if _share(is_arpabet_text, phones) > 0.9:
        return PhoneSpeller(english, "arpabet")
    is_known = _share(english.knows, words) > _MIN_KNOWN_SHARE
    if is_known and _share(is_ordinary, words) >= _MIN_EVERYDAY_SHARE:
        return PhoneSpeller(english, "x-sampa" if is_xsampa else "ipa")
    return LetterSpeller()


def _fits_model(
    pronouncer: Pronouncer, words: Sequence[str], phones: Sequence[str], sentence_count: int
) -> bool:
    """Whether a corpus has the model's phones and letters and, unless it is small, its words."""
    model_phones = set(pronouncer.model.symbols.phones)
    if _share(lambda phone: phone in model_phones, phones) <= 0.97:
        return False
    _, skipped_letters = pronouncer.model.spell("".join(words)[:900])
    if len(skipped_letters) >= 3:
        return False
    is_small = sentence_count < _MIN_SENTENCES_FOR_LETTERS
    return is_small or _share(pronouncer.knows, words) > _MIN_KNOWN_SHARE


def _share(holds: Callable[[str], bool], items: Sequence[str]) -> float:
    return sum(map(holds, items)) / max(len(items), 1)


def _single_name(text: str, words: Sequence[Word]) -> str:
    """The one name that these spoken words were read from, or "" if there is none.

    A speaker may not read "FBI" or "Node.js" as UTTER does, so each is aligned as one word.
    """
    start, end = words[0].start, words[-1].end
    written = headword(text[start:end])
    if len(words) < 2 or not written[:1].isalpha() or not _NAME.fullmatch(text, start, end):
        return ""
    if words[0].source != "letter" and not written.startswith(words[0].word):
        return ""  # an abbreviation, read out
    if re.search(r"\.\w$", written) and text[end : end + 1] == ".":  # as in "U.S."
        return written + "."
    return written


def _is_remark(token: str) -> bool:
    """Whether the token is a transcriber's remark, such as "[laughter]"."""
    return not token.isalpha() and is_noise(token) and token[1:-1].replace("_", "").isalpha()


def _without_punctuation(token: str) -> str:
    """Strip punctuation from both ends, except apostrophes, which may be part of a word."""
    if token.isalpha():
        return token
    inside = [
        at for at, char in enumerate(token) if unicodedata.category(char)[0] != "P" or char in "'’"
    ]
    return token[inside[0] : inside[-1] + 1] if inside else ""


def _letters(word: str) -> str:
    """The word's letters, with each Korean syllable block decomposed."""
    return unicodedata.normalize("NFD", word) if _HANGUL.search(word) else word


def _with_numbers_as_spoken(
    text: str, heard: Sequence[str], expected: Callable[[str], list[str]]
) -> str:
    """The text with each number rewritten as the reading whose phones are most like `heard`.

    A speaker may read 1500 as "fifteen hundred", or 2005 as "twenty oh five". `expected` gives the
    phones of a text.
    """
    numbers = list(_NUMBER.finditer(text))[:_MAX_NUMBERS]
    if not numbers:
        return text
    matcher = SequenceMatcher(None, (), heard, autojunk=False)

    def likeness(candidate: str) -> float:
        matcher.set_seq1(expected(candidate))
        return matcher.ratio()

    for match in reversed(numbers):
        before, after = text[: match.start()], text[match.end() :]
        readings = dict.fromkeys([match[0], *_number_readings(match[0].replace(",", ""))])
        text = max((before + reading + after for reading in readings), key=likeness)
    return text


def _number_readings(digits: str) -> Iterator[str]:
    """Other ways to read a number of three or four digits."""
    hundreds, rest = divmod(int(digits), 100)
    starts = [f"{hundreds} hundred"]
    thousands, odd_hundreds = divmod(hundreds, 10)
    if thousands and odd_hundreds:
        starts.append(f"{thousands} thousand {odd_hundreds} hundred")
    elif thousands:
        starts.append(f"{thousands} thousand")
    for start in starts:
        yield from [f"{start} {rest}", f"{start} and {rest}"] if rest else [start]
    if rest:
        yield f"{hundreds} oh {rest}" if rest < 10 else f"{hundreds} {rest}"
    yield " ".join(digits).replace("0", "oh")
