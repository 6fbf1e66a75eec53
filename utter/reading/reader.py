"""Take sentences through the stages, a batch at a time."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import starmap
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from utter.core.errors import InputError, unknown
from utter.core.letter_names import spells
from utter.core.records import Answer, Word
from utter.execution.pronouncer import Asked, Pronouncer
from utter.lexicon.alphabets.conversion import check_alphabet
from utter.reading.answers import BadOverride, asked_of, settled, syllables, to_alphabet, words_of
from utter.text.chooser import Judge, choose
from utter.text.homographs import choose_senses
from utter.text.modern_words import mark_modern
from utter.text.normaliser import normalise
from utter.text.prosody.breath_groups import delimit
from utter.text.prosody.parser import parse
from utter.text.prosody.prominence import shipped_phraser
from utter.text.recognisers.own_words import compile_abbreviations
from utter.text.sentences import is_one_sentence, split_sentences
from utter.text.tokens import Skipped, Token

if TYPE_CHECKING:
    from utter.reading.marked import Cue, Marked
    from utter.reading.taught import Taught
    from utter.text.documents.passages import Prosody

PROSODIES = ("learned", "paper")

_PHONES = attrgetter("phones")
_SHOWN = 40  # characters of skipped text in a warning


class Sentence(NamedTuple):
    """One sentence with every layer. Offsets in `words` count from the start of the input."""

    offset: int
    text: str
    tokens: list[Token]
    words: list[Word]
    warnings: list[str]
    cues: "Sequence[Cue]" = ()
    prosody: "Sequence[Prosody | None]" = ()  # for each word, if SSML gives any


def check_prosody(prosody: str) -> str:
    if (name := str(prosody).lower()) not in PROSODIES:
        raise unknown("prosody", str(prosody), PROSODIES)
    return name


class Reader:
    """Reads one input, and counts its characters and lines."""

    def __init__(
        self,
        pronouncer: Pronouncer,
        abbreviations: Mapping[str, str] | None,
        alphabet: str,
        line: int,
        prosody: str,
        together: bool,
    ) -> None:
        self.alphabet = alphabet if alphabet == "arpabet" else check_alphabet(alphabet)
        # The text is read in base phones, and then put into any accent.
        self.accent, self.pronouncer = pronouncer.accent, (plain := pronouncer.plain)
        self.vocabulary = _Vocabulary(plain)
        self.own = compile_abbreviations(abbreviations, plain.english) if abbreviations else None
        self.taught = taught_of(pronouncer) if plain.lists.corrections.by_key else None
        is_learned = prosody == "learned" or check_prosody(prosody) == "learned"
        self.phraser = shipped_phraser() if is_learned and plain.english else None
        self.offset, self.line, self._together = 0, line, together

    def split(self, chunks: Iterable[str]) -> Iterator[str]:
        sentences = split_sentences(chunks, self.own.with_period if self.own else ())
        whole = self.taught.finder.whole_sentences(sentences) if self.taught else sentences
        return map(itemgetter(1), whole)

    def split_whole(self, text: str) -> list[str]:
        return [text] if is_one_sentence(text) else list(self.split([text]))

    def read(self, texts: list[str], marked: "Marked | None" = None) -> list[Sentence]:
        """`texts` are the source's next sentences; or one, with its markup taken off."""
        sentences, skips, asked = [], [], []
        for text in texts:
            tokens, skipped = self._parsed(text, marked)
            sentences.append(tokens)
            skips.append(skipped)
            asked += asked_of(tokens)
        said, answers, place = self._pronounce(asked), [], 0
        for at, tokens in enumerate(sentences):
            own, place = said[place : place + len(tokens)], place + len(tokens)
            try:
                sentences[at], own = settled(tokens, own, texts[at], self.pronouncer, skips[at])
            except BadOverride as error:
                start = error.start
                before = marked.source_before(start) if marked else texts[at][:start]
                line = self.line + sum(map(_line_breaks, [*texts[:at], before]))
                raise InputError(f"line {line}: {error}") from None
            answers.append(own)
        cues = marked.cues(sentences[0]) if marked else ()
        if self.phraser:
            self.phraser.phrase(sentences, texts)
        else:
            for tokens, own in zip(sentences, answers, strict=True):
                delimit(tokens, list(map(syllables, map(_PHONES, own))))
        if not marked:
            return list(map(self._finished, texts, sentences, answers, skips))
        (tokens,) = sentences
        prosody = marked.prosody(tokens)
        marked.stress(tokens)
        text, skipped = marked.to_source(tokens, skips[0])
        sentence = self._finished(text, tokens, answers[0], skipped)
        return [sentence._replace(cues=cues, prosody=prosody)]

    def _parsed(self, text: str, marked: "Marked | None") -> tuple[list[Token], list[Skipped]]:
        english, taught = self.vocabulary.english, self.taught
        if taught:
            tokens, skipped = taught.read(text, self.own)
        else:
            tokens, skipped = normalise(text, self.vocabulary, self.own)
            if english:
                choose_senses(tokens, text)
        if english:
            mark_modern(tokens, text, self.vocabulary)
        if marked:
            tokens = marked.with_given(tokens, skipped)
        parse(tokens)
        if taught:
            taught.settle(tokens)
        return tokens, skipped

    def _pronounce(self, asked: list[Asked | None]) -> list[Any]:
        if self._together:
            return self.pronouncer.pronounce_all(asked)
        answers = starmap(self.pronouncer.pronounce, filter(None, asked))
        return [each and next(answers) for each in asked]

    def _finished(
        self, text: str, tokens: list[Token], answers: list[Answer], skipped: list[Skipped]
    ) -> Sentence:
        offset, line, english = self.offset, self.line, self.vocabulary.english
        words = words_of(tokens, answers, offset, english)
        if self.accent:
            self.accent.respell(words, self.alphabet)
        if self.alphabet != "arpabet" and english:
            to_alphabet(words, self.alphabet)
        warnings = [_warning(text, offset, line, s) for s in sorted(skipped)] if skipped else []
        self.offset, self.line = offset + len(text), line + _line_breaks(text)
        return Sentence(offset, text, tokens, words, warnings)


def taught_of(pronouncer: Pronouncer) -> "Taught":
    from utter.reading.taught import Taught

    vocabulary = _Vocabulary(pronouncer.plain)
    taught = Taught(pronouncer.plain, vocabulary)
    if pronouncer.plain.lists.corrections.narrow:
        vocabulary.judge = taught.judge
    return taught


class _Vocabulary:
    """The pronouncer, as the normaliser sees it."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self.english = pronouncer.english
        self.taught: Container[str] = pronouncer.taught
        self.knows = pronouncer.knows
        self.judge: Judge = choose
        self._pronounce = pronouncer.pronounce

    def spells(self, word: str) -> bool:
        return self.knows(word) and spells(self._pronounce(word).phones, word)


def _line_breaks(text: str) -> int:
    return text.count("\n") or text.count("\r")


def _warning(text: str, offset: int, line: int, skipped: Skipped) -> str:
    start, end, reason, whole = skipped
    shown = repr(text[start : min(end, start + _SHOWN)]) + "..." * (end - start > _SHOWN)
    return (
        f"line {line + _line_breaks(text[:start])}: skipped {'' if whole else 'part of '}{shown}"
        f" (characters {start + offset}-{end + offset}): {reason}"
    )
