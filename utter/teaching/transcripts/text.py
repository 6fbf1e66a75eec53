"""A transcribed sentence's text as the words that were said, each with a spelling to align."""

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
from utter.core.stress import bare, without_stress
from utter.execution.corrections import ARPABET
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets import arpabet, ipa, xsampa
from utter.lexicon.silences import is_noise
from utter.lexicon.table_layout import is_arpabet_text
from utter.reading.spoken_forms import is_ordinary
from utter.reading.transcriber import transcribe
from utter.rules.model import Model
from utter.teaching.transcripts.sentence_lists import TranscribedSentence

_KNOWN = 0.75  # of a text's words, if it is in the model's language
_FEW = 50  # sentences; from fewer, the letters' habits cannot be learned
_EVERYDAY = 0.5  # of an English text's words; CMUdict's names include much French and German
_ONE_VOWEL_FOR_ANOTHER = 0.1
_BETWEEN_WORDS = re.compile(r"\s++|--++|[—–…]|(?<=[^\W\d])[,;:!?](?=[^\W\d])")
_QUOTED = re.compile(r"(?<!\S)['‘](\w[^'‘’]*+)['’](?!\w)")
_TOKEN = re.compile(r"[\w.+#&'’]++|\S")
_NAME = re.compile(r"(?!.*[a-z]\.[A-Z][a-z])[\w.+#&'’]++")
_HANGUL = re.compile("[\uac00-\ud7a3]")


class TranscriptWord(NamedTuple):
    word: str
    spelling: Sequence[str]
    is_known: bool = False  # so that its phones should be much as expected
    is_read_out: bool = False  # from a number or an abbreviation, and so perhaps not what was said


class Letters:
    """For any language, with no dictionary: a word is spelt by its letters."""

    trust, rounds = 1.0, 8
    description = "by their letters"

    def words(self, text: str, heard: Sequence[str] = (), marked: int = 0) -> list[TranscriptWord]:
        """The `sounds` that were `heard`, and how many words they have `marked`, may help."""
        tokens = _BETWEEN_WORDS.split(_QUOTED.sub(r"\1", text))
        words = (headword(_trimmed(each)) for each in tokens if not _is_remark(each))
        return [TranscriptWord(word, _letters(word)) for word in words if word.strip("'")]

    def key(self, phone: str) -> str:
        """What counts of a phone in aligning."""
        return without_stress(phone) or phone

    def alike(self, letter: str, phone: str) -> float:
        letter, phone = (unicodedata.normalize("NFD", each)[0].lower() for each in (letter, phone))
        both = ipa.is_vowel(letter) and ipa.is_vowel(phone)
        return 1.0 if letter == phone else _ONE_VOWEL_FOR_ANOTHER * both

    def sounds(self, keys: Sequence[str]) -> list[Phones]:
        """Each phone in the symbols of the spellings, if those are phones."""
        return []


class ExpectedPhones(Letters):
    """For a model's language: numbers are read out, and a word is spelt as the model says it.

    That only guides the alignment, which then works from a single sentence.
    """

    trust, rounds = 5.0, 2
    description = "by what the model would say"

    def __init__(self, pronouncer: Pronouncer, alphabet: str) -> None:
        self._pronouncer, self._alphabet = pronouncer, alphabet
        self._sound = cache(
            lambda key: tuple(map(bare, self._as_arpabet(key))) if alphabet else (key,)
        )

    def words(self, text: str, heard: Sequence[str] = (), marked: int = 0) -> list[TranscriptWord]:
        text = " ".join(each for each in text.split() if not _is_remark(each))
        if heard and self._pronouncer.english:
            text = as_heard(text, heard, self._expected)
        spoken = [each for each in transcribe(text, self._pronouncer).words if each.phonemes]
        if len(spoken) == marked:
            return [self._said(text, word) for word in spoken]
        starts = [found.start() for found in _TOKEN.finditer(text)]
        said = []
        for _, group in groupby(spoken, lambda word: bisect_right(starts, word.start)):
            words = list(group)
            if written := _one_name(text, words):
                phones = [without_stress(phone) for word in words for phone in word.phonemes]
                said.append(TranscriptWord(written, phones))
            else:
                said += (self._said(text, word) for word in words)
        return said

    def _expected(self, text: str) -> list[str]:
        return [bare(p) for word in transcribe(text, self._pronouncer).words for p in word.phonemes]

    def _said(self, text: str, word: Word) -> TranscriptWord:
        spelling, name = list(map(without_stress, word.phonemes)), headword(word.word)
        is_read_out = text[word.start : word.end].isascii() and name not in headword(text)
        is_everyday = is_read_out or not self._pronouncer.english or is_ordinary(name)
        return TranscriptWord(name, spelling, word.confidence is None and is_everyday, is_read_out)

    def key(self, phone: str) -> str:
        return bare(phone.upper()) if self._alphabet == "arpabet" else super().key(phone)

    def alike(self, letter: str, phone: str) -> float:
        if not self._pronouncer.english:
            return float(letter == phone) or super().alike(letter, phone) / 5
        heard = set(self._sound(phone))
        both = letter in arpabet.VOWELS and not heard.isdisjoint(arpabet.VOWELS)
        return 1.0 if letter in heard else _ONE_VOWEL_FOR_ANOTHER * both

    def sounds(self, keys: Sequence[str]) -> list[Phones]:
        return [() if " " in key else self._sound(key) for key in keys]  # no mark is a sound

    def _as_arpabet(self, phone: str) -> Sequence[str]:
        if self._alphabet == "arpabet":
            return arpabet.narrowed(phone).split()
        with suppress(InputError):
            return (xsampa if self._alphabet == "x-sampa" else ipa).parse(phone)
        return phone.upper().split()


def speller_for(
    sentences: Sequence[TranscribedSentence], pronouncer: Pronouncer, is_xsampa: bool
) -> Letters:
    """By the language of these sentences: the model's, English, or another."""
    words = [said.word for each in sentences for said in Letters().words(each.text)]
    words = [word for word in words if not any(map(str.isdigit, word))]
    phones = [phone for each in sentences for phone in each.phones if " " not in phone]
    if not pronouncer.english:
        own = set(pronouncer.model.symbols.phones)
        letters = "".join(words)
        if _share([phone in own for phone in phones]) > 0.97 and (
            len(pronouncer.model.spell(letters[:900])[1]) < 3
            and (len(sentences) < _FEW or _share(list(map(pronouncer.knows, words))) > _KNOWN)
        ):
            return ExpectedPhones(pronouncer, "")
    # A guess only guides the alignment, and one tree's takes a fraction of a forest's time.
    corrections = pronouncer.lists.corrections if pronouncer.lists.phone_set == ARPABET else None
    pronouncer = Pronouncer(Model.load("tree"), None, corrections)
    # Other phone sets share ARPAbet's consonants, but have not its vowels.
    is_arpabet = _share(list(map(is_arpabet_text, phones))) > 0.9
    is_known = _share(list(map(pronouncer.knows, words))) > _KNOWN
    if is_arpabet or (is_known and _share(list(map(is_ordinary, words))) >= _EVERYDAY):
        alphabet = "arpabet" if is_arpabet else "x-sampa" if is_xsampa else "ipa"
        return ExpectedPhones(pronouncer, alphabet)
    return Letters()


def _share(truths: Sequence[bool]) -> float:
    return sum(truths) / max(len(truths), 1)


def _one_name(text: str, words: Sequence[Word]) -> str:
    """A speaker may not read "FBI" or "Node.js" as we do, so each is one word again."""
    start, end = words[0].start, words[-1].end
    written = headword(text[start:end])
    if len(words) < 2 or not written[:1].isalpha() or not _NAME.fullmatch(text, start, end):
        return ""
    if words[0].source != "letter" and not written.startswith(words[0].word):
        return ""  # an abbreviation, read out
    return written + "." * bool(re.search(r"\.\w$", written) and text[end : end + 1] == ".")


def _is_remark(token: str) -> bool:
    """Such as "[laughter]"."""
    return not token.isalpha() and is_noise(token) and token[1:-1].replace("_", "").isalpha()


def _trimmed(token: str) -> str:
    """Without the punctuation around it. An apostrophe may be part of a word."""
    if token.isalpha():
        return token
    inside = [
        at for at, each in enumerate(token) if unicodedata.category(each)[0] != "P" or each in "'’"
    ]
    return token[inside[0] : inside[-1] + 1] if inside else ""


def _letters(word: str) -> str:
    """A syllable of Korean is written as one block of letters."""
    return unicodedata.normalize("NFD", word) if _HANGUL.search(word) else word


# Which way a speaker read a number: 1500 as "fifteen hundred", or 2005 as "twenty oh five".


_NUMBER = re.compile(r"(?<![\w.,:/$£€-])([1-9]\d{2,3}|[1-9],\d{3})(?![\w/%:-]|[.,]\d)")
_MOST_NUMBERS = 4  # that are tried in one sentence


def as_heard(text: str, heard: Sequence[str], expected: Callable[[str], list[str]]) -> str:
    """The text with its numbers written so that the `expected` phones are most like the heard."""
    numbers = list(_NUMBER.finditer(text))[:_MOST_NUMBERS]
    if not numbers:
        return text
    matcher = SequenceMatcher(None, (), heard, autojunk=False)

    def likeness(candidate: str) -> float:
        matcher.set_seq1(expected(candidate))
        return matcher.ratio()

    for found in reversed(numbers):
        before, after = text[: found.start()], text[found.end() :]
        readings = dict.fromkeys([found[0], *_readings(found[0].replace(",", ""))])
        text = max((before + each + after for each in readings), key=likeness)
    return text


def _readings(digits: str) -> Iterator[str]:
    hundreds, rest = divmod(int(digits), 100)
    thousands = f"{hundreds // 10} thousand" + f" {hundreds % 10} hundred" * (hundreds % 10 > 0)
    for start in [f"{hundreds} hundred", *[thousands] * (hundreds > 9)]:
        yield from [f"{start} {rest}", f"{start} and {rest}"] if rest else [start]
    if rest:
        yield f"{hundreds} {'oh ' * (rest < 10)}{rest}"
    yield " ".join(digits).replace("0", "oh")
