"""What the user's corrections make of a sentence: which are mentioned, and which of them holds."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property, partial
from operator import attrgetter, eq
from typing import Any, NamedTuple

from utter.core.letter_names import LETTER_NAMES
from utter.core.memo import Memo
from utter.core.records import Answer, Phones
from utter.execution.corrections import Correction, Corrections
from utter.execution.lookup import Lookup
from utter.execution.pronouncer import Pronouncer
from utter.reading.mentions import Finder, picked
from utter.reading.spoken_forms import choose_senses
from utter.text import chooser
from utter.text.homographs import Sense, senses, with_sense
from utter.text.likeness import Profile, Surroundings, odds_of_senses, weights
from utter.text.normaliser import Normaliser, normalise
from utter.text.plain_forms import fold
from utter.text.questions import ATTRIBUTES, ReadingAttributes, groups_of, is_telling
from utter.text.sentences import split_sentences
from utter.text.tokens import Form, Mention, Scan, Token, Vocabulary
from utter.text.word_classes import dictionary

# A word's rule of context, learned from the sentences in which the user has said it.
#
# A taught sentence is remembered. Any other goes to the sense whose examples it is most like. The
# word is said as usual if it is like none. For a shipped homograph, the chooser has its say too.


_WORD = attrgetter("word")
_SUREST = 5.0  # log odds; an example must be able to overturn a chooser that is sure and wrong
_LIFT = 2.0  # what each unit of likeness is worth against those odds


class ContextExample(NamedTuple):
    correction: Correction
    tokens: list[Token]
    at: int
    text: str


class Verdict(NamedTuple):
    chosen: Correction | None  # an example of the sense; None leaves the word as it usually is
    sense: Sense | None = None  # the shipped sense that is said so
    remembered: bool = False


class TaughtSense(NamedTuple):
    examples: list[ContextExample]
    profile: Profile
    shipped: Sense | None


class ContextRule:
    """`usual` is what the word is otherwise said as, or None if that is only a guess.

    `shipped` are its senses, if the homograph chooser would decide it.
    """

    def __init__(
        self, examples: Sequence[ContextExample], usual: Phones | None, shipped: Sequence[Sense]
    ) -> None:
        self._examples, self._shipped = examples, shipped
        by_phones: dict[Phones, list[ContextExample]] = {}
        for example in examples:
            by_phones.setdefault(example.correction.phones, []).append(example)
        self.senses = [
            TaughtSense(
                alike,
                Profile([Surroundings(each.tokens, each.at) for each in alike]),
                next((each for each in self._shipped if _same(each.phones, phones)), None),
            )
            for phones, alike in by_phones.items()
        ]
        self._apart = Profile.apart([each.profile for each in self.senses]) if examples else 0.0
        # Whether a sentence that is like no example keeps the usual reading.
        self.has_default = bool(self._shipped) or (
            usual is not None and usual not in by_phones and (len(by_phones) < 2 or not usual)
        )

    def decide(self, tokens: Sequence[Form], at: int, text: str) -> Verdict:
        if example := self._remembered(tokens, at, text):
            sense = next(each for each in self.senses if example in each.examples)
            return Verdict(example.correction, sense.shipped, remembered=True)
        if not self.senses or (self.has_default and self._is_left_out(tokens)):
            return Verdict(None)
        if len(self.senses) == 1 and not self.has_default:
            return Verdict(self.senses[0].examples[0].correction)
        here = Surroundings(tokens, at)
        if self.has_default:
            scores = [each.profile.likeness(here) - weights().enough for each in self.senses]
            if self._shipped:
                return self._with_the_chooser(tokens, at, scores)
            if max(scores) <= 0:
                return Verdict(None)
        best = max(self.senses, key=lambda each: each.profile.likeness(here, self._apart))
        return Verdict(best.examples[0].correction)

    def _with_the_chooser(self, tokens: Sequence[Form], at: int, scores: list[float]) -> Verdict:
        odds = odds_of_senses(tokens, at, self._shipped)
        behind = {
            each: max(odd - max(odds), -_SUREST)
            for each, odd in zip(self._shipped, odds, strict=True)
        }
        totals = [(odd, Verdict(None, each)) for each, odd in behind.items()]
        for sense, score in zip(self.senses, scores, strict=True):
            total = (
                behind[sense.shipped] + _LIFT * max(score, 0) if sense.shipped else _LIFT * score
            )
            totals.insert(0, (total, Verdict(sense.examples[0].correction, sense.shipped)))
        return max(totals, key=lambda each: each[0])[1]

    def _remembered(self, tokens: Sequence[Form], at: int, text: str) -> ContextExample | None:
        """The longest example that stands around this place; of equals, one written the same."""

        def holds(example: ContextExample) -> bool:
            first, size = at - example.at, len(example.tokens)
            if first < 0 or first + size > len(tokens) or size == 1 < len(tokens):
                return False
            return _same_words(tokens[first : first + size], example.tokens)

        def fit(example: ContextExample) -> tuple[int, bool]:
            return len(example.tokens), example.text.replace("*", "").split() == text.split()

        return max(filter(holds, self._examples), key=fit, default=None)

    def _is_left_out(self, tokens: Sequence[Form]) -> bool:
        """Whether this is a taught sentence, in which stars picked another place of the word."""
        return any(_same_words(tokens, each.tokens) for each in self._examples)

    def in_words(self) -> Iterator[tuple[Phones | None, str]]:
        """For each sense, when it is said; None stands for the usual reading."""
        for sense in self.senses:
            count = len({each.correction for each in sense.examples})
            taught = f"in the {count} taught sentences" if count > 1 else "in the taught sentence"
            others = [each.profile for each in self.senses if each is not sense]
            cues = "; ".join(sense.profile.cues(others))
            alone = len(self.senses) == 1 and not self.has_default
            rest = "everywhere else" if alone else f"in others like it: {cues}"
            yield sense.examples[0].correction.phones, f"{taught}, and {rest}"
        if self._shipped:
            yield None, "the shipped chooser decides, where no example is much alike"
        elif self.has_default:
            yield None, "as usual, where no example is alike"


def _same_words(one: Sequence[Form], other: Sequence[Form]) -> bool:
    return len(one) == len(other) and all(map(eq, map(_WORD, one), map(_WORD, other)))


def _same(one: Phones, other: Phones) -> bool:
    """But for minor stress and the spelling of reduced vowels."""
    plain = ([p.replace("IH0", "AH0").replace("2", "0") for p in each] for each in (one, other))
    return next(plain) == next(plain)


# A correction in context as an example for the chooser: 5m in "Back in 5m." teaches 10m too.


_MOST_TRIALS = 60  # ways of reading one example
_ENOUGH = 2.5  # the likeness at which an example is followed
_NUMBER = re.compile(r"[0-9]++(?:[.,][0-9]++)*+")
_Answers = list[tuple[ReadingAttributes, str]]


class Precedent(NamedTuple):
    question: ReadingAttributes
    reading: str
    correction: Correction


def precedents(pronouncer: Pronouncer, vocabulary: Vocabulary) -> list[Precedent]:
    """The answers under which the recognisers would say each correction's phones."""
    found = []
    for key in sorted(pronouncer.lists.corrections.narrow):
        for correction in pronouncer.lists.under(key):
            text, word = fold(correction.context or "")[0], fold(correction.word)[0].lower()
            starred = text.lower().find(f"*{word}*")
            text = text.replace("*", "") if starred >= 0 else text
            whole = re.search(rf"(?<!\w){re.escape(word)}(?!\w)", text.lower())
            start = starred if starred >= 0 else whole.start() if whole else text.lower().find(word)
            span = start, start + len(word)
            for answers, tokens in _trials(text, *span, vocabulary) if start >= 0 else ():
                if _outline(_phones(tokens, pronouncer)) == _outline(correction.phones):
                    found += [Precedent(*each, correction) for each in answers]
                    break
    return found


def asked(
    text: str, start: int, end: int, vocabulary: Vocabulary, forced: tuple[str, ...] = ()
) -> tuple[_Answers, list[Token]]:
    """The questions about a span of plain text, the first of them `forced`, and its words."""
    answers: _Answers = []

    def judge(question: ReadingAttributes) -> str:
        is_about = question.start < end and start < question.end
        is_forced = is_about and len(answers) < len(forced)
        reading = forced[len(answers)] if is_forced else vocabulary.judge(question)
        answers.extend([(question, reading)] * is_about)
        return reading

    recording: Any = copy(vocabulary)
    recording.judge = judge
    tokens, _ = normalise(text, recording)
    return answers, [token for token in tokens if token.start < end and start < token.end]


def _trials(
    text: str, start: int, end: int, vocabulary: Vocabulary
) -> Iterator[tuple[_Answers, list[Token]]]:
    """Each way of reading a span, those nearest to the chooser's own first."""
    waiting: list[tuple[str, ...]] = [()]
    for forced in waiting:
        answers, tokens = asked(text, start, end, vocabulary, forced)
        if answers:
            yield answers, tokens
        given = tuple(reading for _, reading in answers)
        for at, (question, reading) in enumerate(answers[len(forced) :], len(forced)):
            waiting += [(*given[:at], other) for other in question.readings if other != reading]
        del waiting[_MOST_TRIALS:]


def _phones(tokens: list[Token], pronouncer: Pronouncer) -> Iterator[str]:
    for token in tokens:
        if token.letter:
            yield from LETTER_NAMES[token.word[0]].split()
        else:
            yield from pronouncer.pronounce(token.word, None, None).phones


def _outline(phones: Phones | Iterator[str]) -> list[str]:
    """The consonants, and where the vowels are: weak forms and variants differ in the rest."""
    return ["V" if phone[0] in "AEIOU" else phone for phone in phones]


def _shape(question: ReadingAttributes) -> str:
    written = question.text[question.start : question.end].lower().replace(" ", "")
    return str(len(written)) if written.isdecimal() else _NUMBER.sub("0", written.rstrip("."))


def _likeness(one: ReadingAttributes, other: ReadingAttributes) -> float:
    """The neighbours that are the same, and the content words and cues that are shared."""
    score = 0.0
    for ours, theirs in ((one.before, other.before), (one.after, other.after)):
        words = [[_NUMBER.sub("0", w.lower()) for w in (*side, ".", "")] for side in (ours, theirs)]
        if (nearest := words[0][0]) == words[1][0]:
            score += 2 if is_telling(nearest) else 1.5 if nearest.isalnum() else 0.5
            score += words[0][1] == words[1][1] and words[0][1].isalnum()
    near = [{w.lower() for w in q.before + q.after if is_telling(w)} for q in (one, other)]
    groups = [{group for word in words for group in groups_of(word)} for words in near]
    return score + 1.5 * len(near[0] & near[1]) + 0.5 * bool(groups[0] & groups[1])


def followed(question: ReadingAttributes, taught: list[Precedent]) -> Precedent | None:
    """The example that the question is most like, if enough. The trees' votes count too."""
    alike = [
        each
        for each in taught
        if each.question.kind == question.kind and each.reading in question.readings
        if _shape(each.question) == _shape(question)
    ]
    if not alike:
        return None
    votes = list(chooser.rule_for(question.kind).votes(question))
    scores = [
        _likeness(each.question, question) + votes.count(each.reading) / len(votes)
        for each in alike
    ]
    return alike[scores.index(max(scores))] if max(scores) >= _ENOUGH else None


def in_words(question: ReadingAttributes, reading: str, taught: list[Precedent]) -> str:
    """Why a question got its answer."""
    written = question.text[question.start : question.end]
    lead = f"{written!r} is taken as {reading!r}, of {', '.join(map(repr, question.readings))}"
    if precedent := followed(question, taught):
        example = precedent.correction
        return f"{lead}, like your {example.word!r} in {example.context!r}"
    rule = chooser.rule_for(question.kind)
    votes = Counter(rule.votes(question))
    grounds = [ATTRIBUTES[name].format(value) for name, value in rule.grounds(question, reading)]
    why = "; ".join(grounds[:4]) or "nothing near speaks for another reading"
    return f"{lead}, by {votes[reading]} of {votes.total()} trees: {why}"


_RULES_KEPT = 2000


class CorrectionMatcher:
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

    def judge(self, question: "ReadingAttributes") -> str:
        """The reading of the user's example that a question is like, or else the chooser's."""

        precedent = followed(question, self._precedents)
        return precedent.reading if precedent else chooser.choose(question)

    def reasons(self, text: str, start: int, end: int) -> Iterator[str]:
        """Why a span of a sentence is read as it is, for each choice that was made about it."""

        start, end = (len(fold(text[:at])[0]) for at in (start, end))
        for question, reading in asked(fold(text)[0], start, end, self._vocabulary)[0]:
            yield in_words(question, reading, self._precedents)

    @cached_property
    def _precedents(self) -> "list[Precedent]":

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

    def examples_of(self, correction: Correction) -> list[ContextExample]:
        """Each place of a correction's word in its context; only those in *stars*, if some are."""
        lists, vocabulary = self._lists, self._vocabulary
        alone = Corrections().updated({lists.key(correction.word): (correction,)})
        finder = Finder(Lookup(lists.base, alone, lists.english))
        found: list[ContextExample] = []
        for _, text in finder.whole_sentences(split_sentences([correction.context or ""])):
            tokens, _ = normalise(text, vocabulary, finder.find)
            found += [
                ContextExample(correction, tokens, at, text)
                for at, t in enumerate(tokens)
                if t.mention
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


def _settled(lists: Lookup, mentioned: tuple[str, str, str, str | None]) -> Answer | None:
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
