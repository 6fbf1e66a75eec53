"""What the user's corrections make of a sentence: which are mentioned, and which of them holds."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from utter.core.memo import Memo
from utter.core.records import Answer, Phones
from utter.execution.corrections import Correction, Corrections
from utter.execution.lookup import Lists
from utter.execution.pronouncer import Pronouncer
from utter.reading.context_rules import ContextRule, Example, Verdict
from utter.reading.mentions import Finder
from utter.reading.occurrences import picked
from utter.reading.senses import choose_senses
from utter.text import chooser
from utter.text.homographs import Sense, senses, with_sense
from utter.text.normaliser import Normaliser, normalise
from utter.text.plain_forms import fold
from utter.text.sentences import split_sentences
from utter.text.tokens import Form, Mention, Scan, Token, Vocabulary
from utter.text.word_classes import dictionary

if TYPE_CHECKING:
    from utter.reading.taught_readings import Precedent
    from utter.text.questions import Question

_RULES_KEPT = 2000


class Taught:
    """A pronouncer's corrections, for running text. What they learn lasts as long as it does."""

    def __init__(self, pronouncer: Pronouncer, vocabulary: Vocabulary) -> None:
        self._pronouncer, self._lists, self._vocabulary = pronouncer, pronouncer.lists, vocabulary
        self.finder = Finder(pronouncer.lists)
        self._rules: dict[object, ContextRule] = {}
        self._settled = Memo(partial(_settled, pronouncer.lists), _RULES_KEPT)

    def scan(self, text: str, normaliser: Normaliser) -> Scan:
        """The sentence's words with their senses chosen, before it is parsed."""
        declined: set[Mention] = set()

        def find(plain: str) -> list[Mention]:
            found = self.finder.find(plain)
            return [each for each in found if each not in declined] if declined else found

        while True:
            scan = normaliser.scan(text, find)
            if not (verdicts := self._verdicts(scan.forms, text)):
                break
            # What is not meant here may be read in another way altogether: "St." or "5m".
            again = {
                mention
                for at, mention, verdict in verdicts
                if not verdict.chosen and not _is_plain(text[scan.starts[at] : scan.ends[at]])
            }
            if not again:
                break
            declined |= again
        if self._lists.english:
            choose_senses(scan, text, self._vocabulary)
        for at, mention, verdict in verdicts:
            form, ending = scan.forms[at], mention.ending
            if verdict.chosen and _takes(verdict.sense, ending):
                form = form.but(taught=self._lists.answer_of(verdict.chosen, ending))
            if verdict.sense and form.sense and not (ending or form.modern):
                form = with_sense(form, verdict.sense)
            scan.forms[at] = form
        return scan

    def judge(self, question: "Question") -> str:
        """The reading of the user's example that a question is like, or else the chooser's."""
        from utter.reading.taught_readings import followed

        precedent = followed(question, self._precedents)
        return precedent.reading if precedent else chooser.choose(question)

    def reasons(self, text: str, start: int, end: int) -> Iterator[str]:
        """Why a span of a sentence is read as it is, for each choice that was made about it."""
        from utter.reading.taught_readings import asked, in_words

        start, end = (len(fold(text[:at])[0]) for at in (start, end))
        for question, reading in asked(fold(text)[0], start, end, self._vocabulary)[0]:
            yield in_words(question, reading, self._precedents)

    @cached_property
    def _precedents(self) -> "list[Precedent]":
        from utter.reading.taught_readings import precedents

        shipped: Any = copy(self._vocabulary)
        shipped.judge = chooser.choose
        return precedents(self._pronouncer, shipped)

    def unparsed(self, text: str) -> list[Token]:
        return normalise(text, self._vocabulary, self.finder.find)[0]

    def _verdicts(self, forms: list[Form], text: str) -> list[tuple[int, Mention, Verdict]]:
        """The sense of each word that has examples."""
        return [
            (at, form.mention, rule.decide(forms, at, text))
            for at, form in enumerate(forms if self._lists.corrections.narrow else ())
            if form.mention and (rule := self.rule_for(form.mention))
        ]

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
            tokens, _ = normalise(text, vocabulary, finder.find)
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

    def settled(self, form: Form, pos: str | None) -> Form:
        """Once its part of speech is known, answer for a mention that no example has decided."""
        if form.taught or not form.mention:
            return form
        answer = self._settled[*form.mention[2:], pos]
        return form.but(taught=answer) if answer else form


def _settled(lists: Lists, mentioned: tuple[str, str, str, str | None]) -> Answer | None:
    key, spelling, ending, pos = mentioned
    correction = lists.spelt_so(spelling, pos)
    if correction is None and not key.isalpha():
        correction = lists.correction(key, pos) or lists.correction(key, None)
    elif correction is None and ending:
        correction = lists.correction(key, pos)
    return lists.answer_of(correction, ending) if correction else None


def _takes(sense: Sense | None, ending: str) -> bool:
    """Whether a shipped sense has this form: "reading" is none of the past "read"."""
    if sense is None or not ending or ending[0] == "'":
        return True
    takers = ("VAO", "N") if ending.endswith("s") else ("VAO",)
    return any(each.code.startswith(takers) for each in sense.classes)


def _is_plain(written: str) -> bool:
    return written.isalpha() and written[1:].islower() and written.lower() in dictionary()
