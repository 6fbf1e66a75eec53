"""What the user's corrections make of a sentence: which are mentioned, and which of them holds."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from utter.core.records import Phones
from utter.execution.corrections import Correction, Corrections
from utter.execution.lookup import Lists
from utter.execution.pronouncer import Pronouncer
from utter.reading.context_rules import ContextRule, Example, Verdict
from utter.reading.mentions import Finder
from utter.reading.occurrences import picked
from utter.text import chooser
from utter.text.homographs import Sense, choose_senses, senses
from utter.text.normaliser import normalise
from utter.text.plain_forms import fold
from utter.text.recognisers.own_words import Abbreviations
from utter.text.sentences import split_sentences
from utter.text.tokens import Mention, Skipped, Token, Vocabulary
from utter.text.word_classes import dictionary

if TYPE_CHECKING:
    from utter.reading.taught_readings import Precedent
    from utter.text.questions import Question

_RULES_KEPT = 2000


@dataclass
class _Learned:
    """What has been worked out from one set of corrections."""

    finder: Finder
    rules: dict[object, ContextRule] = field(default_factory=dict)
    precedents: "list[Precedent] | None" = None


_LEARNED: "WeakKeyDictionary[Lists, _Learned]" = WeakKeyDictionary()


class Taught:
    """A pronouncer's corrections, for running text. What they learn lasts as long as it does."""

    def __init__(self, pronouncer: Pronouncer, vocabulary: Vocabulary) -> None:
        self._pronouncer, self._lists, self._vocabulary = pronouncer, pronouncer.lists, vocabulary
        if (learned := _LEARNED.get(lists := self._lists)) is None:
            # A copy, since a value that held its key would never be freed.
            finder = Finder(Lists(lists.base, lists.corrections, lists.english))
            learned = _LEARNED[lists] = _Learned(finder)
        self._learned, self.finder, self._rules = learned, learned.finder, learned.rules

    def read(self, text: str, own: Abbreviations | None) -> tuple[list[Token], list[Skipped]]:
        """The sentence's words with their senses chosen, before it is parsed."""
        declined: set[Mention] = set()

        def find(plain: str) -> list[Mention]:
            found = self.finder.find(plain)
            return [each for each in found if each not in declined] if declined else found

        while True:
            tokens, skipped = normalise(text, self._vocabulary, own, find)
            if not (verdicts := list(self.verdicts(tokens, text))):
                break
            # What is not meant here may be read in another way altogether: "St." or "5m".
            again = {
                token.mention
                for token, verdict in verdicts
                if token.mention and not verdict.chosen and not _is_plain(token, text)
            }
            if not again:
                break
            declined |= again
        if self._lists.english:
            choose_senses(tokens, text)
        for token, verdict in verdicts:
            ending = token.mention.ending if token.mention else ""
            if verdict.chosen and _takes(verdict.sense, ending):
                token.taught = self._lists.answer_of(verdict.chosen, ending)
            if verdict.sense and token.sense and not ending:
                token.sense, token.classes = verdict.sense.phones, verdict.sense.classes
        return tokens, skipped

    def judge(self, question: "Question") -> str:
        """The reading of the user's example that a question is like, or else the chooser's."""
        from utter.reading.taught_readings import followed

        precedent = followed(question, self._precedents())
        return precedent.reading if precedent else chooser.choose(question)

    def reasons(self, text: str, start: int, end: int) -> Iterator[str]:
        """Why a span of a sentence is read as it is, for each choice that was made about it."""
        from utter.reading.taught_readings import asked, in_words

        start, end = (len(fold(text[:at])[0]) for at in (start, end))
        for question, reading in asked(fold(text)[0], start, end, self._vocabulary)[0]:
            yield in_words(question, reading, self._precedents())

    def _precedents(self) -> "list[Precedent]":
        from utter.reading.taught_readings import precedents

        if self._learned.precedents is None:
            shipped: Any = copy(self._vocabulary)
            shipped.judge = chooser.choose
            self._learned.precedents = precedents(self._pronouncer, shipped)
        return self._learned.precedents

    def unparsed(self, text: str) -> list[Token]:
        return normalise(text, self._vocabulary, None, self.finder.find)[0]

    def verdicts(self, tokens: list[Token], text: str) -> Iterator[tuple[Token, Verdict]]:
        """The sense of each word that has examples."""
        for at, token in enumerate(tokens):
            if token.mention and (rule := self.rule_for(token.mention)):
                yield token, rule.decide(tokens, at, text)

    def rule_for(self, mention: Mention) -> ContextRule | None:
        lists = self._lists
        if mention.key not in lists.corrections.narrow:
            return None
        fitting = lists.fitting(lists.under(mention.key), mention.spelling)
        taught = tuple(each for each in fitting if each.context)
        if not taught:
            return None
        name = mention.key, mention.spelling
        if (rule := self._rules.get(name)) is None:
            if len(self._rules) > _RULES_KEPT:
                self._rules.clear()
            examples = [each for one in taught for each in self.examples_of(one)]
            by_chooser = lists.english and len(taught) == len(fitting)
            shipped = senses().get(mention.key, ()) if by_chooser else ()
            rule = self._rules[name] = ContextRule(examples, self._usual(mention), shipped)
        return rule

    def examples_of(self, correction: Correction) -> list[Example]:
        """Each place of a correction's word in its context; only those in *stars*, if some are."""
        lists, vocabulary = self._lists, self._vocabulary
        alone = Corrections().updated({lists.key(correction.word): (correction,)})
        finder = Finder(Lists(lists.base, alone, lists.english))
        found: list[Example] = []
        for _, text in finder.whole_sentences(split_sentences([correction.context or ""])):
            tokens, _ = normalise(text, vocabulary, None, finder.find)
            found += [
                Example(correction, tokens, at, text) for at, t in enumerate(tokens) if t.mention
            ]
        return picked(found, lambda e: (e.text, e.tokens[e.at].start, e.tokens[e.at].end))

    def _usual(self, mention: Mention) -> Phones | None:
        """What is said without the examples: () if that is read out, None if it is only a guess."""
        lists, key = self._lists, mention.key
        if correction := lists.spelt_so(mention.spelling, None) or lists.correction(key, None):
            return correction.phones
        if not key.isalpha() or (mention.spelling.isupper() and lists.english):
            return ()
        listed = lists.answers(key, None)
        return listed[0].phones if listed else None

    def settle(self, tokens: list[Token]) -> None:
        """Once the parts of speech are known, answer for the other mentions."""
        lists = self._lists
        for token in tokens:
            if (mention := token.mention) and token.taught is None:
                pos = token.classes[0].pos
                correction = lists.spelt_so(mention.spelling, pos)
                if correction is None and not mention.key.isalpha():
                    correction = lists.correction(mention.key, pos) or lists.correction(
                        mention.key, None
                    )
                elif correction is None and mention.ending:
                    correction = lists.correction(mention.key, pos)
                if correction:
                    token.taught = lists.answer_of(correction, mention.ending)


def _takes(sense: Sense | None, ending: str) -> bool:
    """Whether a shipped sense has this form: "reading" is none of the past "read"."""
    if sense is None or not ending or ending[0] == "'":
        return True
    takers = ("VAO", "N") if ending.endswith("s") else ("VAO",)
    return any(each.code.startswith(takers) for each in sense.classes)


def _is_plain(token: Token, text: str) -> bool:
    written = text[token.start : token.end]
    return written.isalpha() and written[1:].islower() and written.lower() in dictionary()
