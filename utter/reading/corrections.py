"""Applies the user's corrections to a sentence.

A correction may come with an example sentence, from which two things are learned. A `ContextRule`
tells the senses of the corrected word apart. A `Precedent` guides the choice among the readings of
other text of the same shape: 5m in "Back in 5m." teaches 10m too.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property, partial
from operator import attrgetter, eq, itemgetter
from typing import Any, NamedTuple

from utter.core.letter_names import LETTER_NAMES
from utter.core.memo import Memo
from utter.core.records import Answer, Phones
from utter.execution.corrections import Correction, Corrections
from utter.execution.lookup import Lookup
from utter.execution.pronouncer import Pronouncer
from utter.reading.mentions import MentionFinder, starred_or_all
from utter.reading.spoken_forms import choose_senses
from utter.text import chooser
from utter.text.homographs import Sense, senses, with_sense
from utter.text.likeness import Profile, Surroundings, odds_of_senses
from utter.text.normaliser import Normaliser, normalise
from utter.text.plain_forms import fold
from utter.text.questions import ATTRIBUTES, ReadingAttributes, groups_of, is_content_word
from utter.text.sentences import split_sentences
from utter.text.tokens import Form, Mention, NormalisedSentence, Token, Vocabulary
from utter.text.word_classes import dictionary

_MAX_LOG_ODDS = 5.0  # a cap, so that an example can overrule a classifier that is sure and wrong
_LIKENESS_WEIGHT = 2.0  # the log odds that each unit of likeness adds
_MAX_TRIALS = 60  # ways of reading one example
_MIN_PRECEDENT_SCORE = 2.5  # the likeness at which a precedent is followed
_CACHE_SIZE = 2000
_NUMBER = re.compile(r"[0-9]++(?:[.,][0-9]++)*+")
_WORD = attrgetter("word")

_Answers = list[tuple[ReadingAttributes, str]]  # each question, and the reading chosen


class ContextExample(NamedTuple):
    """One occurrence of a corrected word, `tokens[word_index]`, in its example `text`."""

    correction: Correction
    tokens: list[Token]
    word_index: int
    text: str


class Verdict(NamedTuple):
    """How a `ContextRule` says that a word is spoken in one sentence."""

    chosen: Correction | None  # an example of the sense; None leaves the word as it usually is
    sense: Sense | None = None  # the shipped homograph sense that has those phones
    remembered: bool = False  # the sentence is itself one of the examples


class TaughtSense(NamedTuple):
    """The examples that share one pronunciation, and the shipped sense that has it, if any."""

    examples: list[ContextExample]
    profile: Profile
    shipped: Sense | None
    by_topic: bool  # it is a noun, as the word is in another sense too


class ContextRule:
    """Chooses a word's pronunciation from the sentences in which the user has corrected it.

    An example sentence is remembered exactly. Any other sentence gets the sense whose examples it
    is most like, or the usual pronunciation if it is like none.

    `usual` is the pronunciation without the examples, or None if that is only a guess. `shipped`
    are the word's senses if the homograph classifier would decide it; the classifier's odds then
    count too.
    """

    def __init__(
        self, examples: Sequence[ContextExample], usual: Phones | None, shipped: Sequence[Sense]
    ) -> None:
        self._examples, self._shipped = examples, shipped
        by_phones: dict[Phones, list[ContextExample]] = {}
        for example in examples:
            by_phones.setdefault(example.correction.phones, []).append(example)
        self.senses: list[TaughtSense] = []
        for phones, alike in by_phones.items():
            profile = Profile(
                [Surroundings(example.tokens, example.word_index) for example in alike]
            )
            same = next((sense for sense in shipped if _sound_alike(sense.phones, phones)), None)
            rivals = [sense for sense in shipped if sense is not same]
            has_noun_rival = any(each.pos == "noun" for rival in rivals for each in rival.classes)
            by_topic = profile.is_noun and (has_noun_rival if shipped else bool(usual))
            self.senses.append(TaughtSense(alike, profile, same, by_topic))
        self._separation = (
            Profile.apart([taught.profile for taught in self.senses]) if examples else 0.0
        )
        # Whether a sentence that is like no example keeps the usual reading.
        self.has_default = bool(self._shipped) or (
            usual is not None and usual not in by_phones and (len(by_phones) < 2 or not usual)
        )

    def decide(self, forms: Sequence[Form], index: int, text: str) -> Verdict:
        """Decide on `forms[index]` in the sentence `text`."""
        if example := self._remembered(forms, index, text):
            sense = next(taught for taught in self.senses if example in taught.examples)
            return Verdict(example.correction, sense.shipped, remembered=True)
        if not self.senses or (self.has_default and self._is_left_out(forms)):
            return Verdict(None)
        if len(self.senses) == 1 and not self.has_default:
            return Verdict(self.senses[0].examples[0].correction)
        here = Surroundings(forms, index)
        if self.has_default:
            scores = [taught.profile.margin(here, taught.by_topic) for taught in self.senses]
            if self._shipped:
                return self._with_classifier(forms, index, scores)
            if max(scores) <= 0:
                return Verdict(None)
        best = max(self.senses, key=lambda taught: taught.profile.likeness(here, self._separation))
        return Verdict(best.examples[0].correction)

    def _with_classifier(self, forms: Sequence[Form], index: int, scores: list[float]) -> Verdict:
        """Add the likeness `scores` of the taught senses to the classifier's log odds."""
        odds = odds_of_senses(forms, index, self._shipped)
        below_best = {
            shipped: max(log_odds - max(odds), -_MAX_LOG_ODDS)
            for shipped, log_odds in zip(self._shipped, odds, strict=True)
        }
        totals = [(total, Verdict(None, shipped)) for shipped, total in below_best.items()]
        for sense, score in zip(self.senses, scores, strict=True):
            if sense.shipped:
                total = below_best[sense.shipped] + _LIKENESS_WEIGHT * max(score, 0)
            else:
                total = _LIKENESS_WEIGHT * score
            totals.insert(0, (total, Verdict(sense.examples[0].correction, sense.shipped)))
        return max(totals, key=itemgetter(0))[1]

    def _remembered(self, forms: Sequence[Form], index: int, text: str) -> ContextExample | None:
        """The longest example whose words surround this word; of equals, one written the same."""

        def holds(example: ContextExample) -> bool:
            first, size = index - example.word_index, len(example.tokens)
            if first < 0 or first + size > len(forms) or size == 1 < len(forms):
                return False
            return _same_words(forms[first : first + size], example.tokens)

        def fit(example: ContextExample) -> tuple[int, bool]:
            return len(example.tokens), example.text.replace("*", "").split() == text.split()

        return max(filter(holds, self._examples), key=fit, default=None)

    def _is_left_out(self, forms: Sequence[Form]) -> bool:
        """Whether this is an example sentence in which stars picked another occurrence."""
        return any(_same_words(forms, example.tokens) for example in self._examples)

    def in_words(self) -> Iterator[tuple[Phones | None, str]]:
        """For each sense, its phones and a description of when it is said.

        None stands for the usual pronunciation.
        """
        for sense in self.senses:
            count = len({example.correction for example in sense.examples})
            taught = f"in the {count} taught sentences" if count > 1 else "in the taught sentence"
            others = [other.profile for other in self.senses if other is not sense]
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


def _sound_alike(one: Phones, other: Phones) -> bool:
    """Whether two pronunciations differ only in secondary stress and in reduced vowels."""

    def reduced(phones: Phones) -> list[str]:
        return [phone.replace("IH0", "AH0").replace("2", "0") for phone in phones]

    return reduced(one) == reduced(other)


class Precedent(NamedTuple):
    """The answer to a question about a reading that one of the user's corrections implies."""

    question: ReadingAttributes
    reading: str
    correction: Correction


def _find_precedents(pronouncer: Pronouncer, vocabulary: Vocabulary) -> list[Precedent]:
    """For each correction in context, the answers under which the recognisers say its phones."""
    found = []
    for key in sorted(pronouncer.lookup.corrections.narrow):
        for correction in pronouncer.lookup.corrections_under_key(key):
            text = fold(correction.context or "")[0]
            word = fold(correction.word)[0].lower()
            start = text.lower().find(f"*{word}*")
            if start >= 0:
                text = text.replace("*", "")
            elif whole := re.search(rf"(?<!\w){re.escape(word)}(?!\w)", text.lower()):
                start = whole.start()
            else:
                start = text.lower().find(word)
            if start < 0:
                continue
            for answers, tokens in _trials(text, start, start + len(word), vocabulary):
                if _outline(_phones(tokens, pronouncer)) == _outline(correction.phones):
                    found += [Precedent(*answer, correction) for answer in answers]
                    break
    return found


def _questions_about(
    text: str, start: int, end: int, vocabulary: Vocabulary, forced: tuple[str, ...] = ()
) -> tuple[_Answers, list[Token]]:
    """Normalise folded text; return the answered questions about a span, and the span's words.

    The first questions get the answers `forced`.
    """
    answers: _Answers = []

    def judge(question: ReadingAttributes) -> str:
        is_about = question.start < end and start < question.end
        is_forced = is_about and len(answers) < len(forced)
        reading = forced[len(answers)] if is_forced else vocabulary.judge(question)
        if is_about:
            answers.append((question, reading))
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
        answers, tokens = _questions_about(text, start, end, vocabulary, forced)
        if answers:
            yield answers, tokens
        given = tuple(reading for _, reading in answers)
        for index, (question, reading) in enumerate(answers[len(forced) :], len(forced)):
            waiting += [(*given[:index], other) for other in question.readings if other != reading]
        del waiting[_MAX_TRIALS:]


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
    """The questioned text with each number as 0; for bare digits, how many there are."""
    written = question.text[question.start : question.end].lower().replace(" ", "")
    return str(len(written)) if written.isdecimal() else _NUMBER.sub("0", written.rstrip("."))


def _likeness(one: ReadingAttributes, other: ReadingAttributes) -> float:
    """Score two questions by their equal neighbours, shared content words and shared cues."""
    score = 0.0
    for ours, theirs in ((one.before, other.before), (one.after, other.after)):
        our_words = [_NUMBER.sub("0", word.lower()) for word in (*ours, ".", "")]
        their_words = [_NUMBER.sub("0", word.lower()) for word in (*theirs, ".", "")]
        nearest, second = our_words[:2]
        if nearest != their_words[0]:
            continue
        if is_content_word(nearest):
            score += 2
        else:
            score += 1.5 if nearest.isalnum() else 0.5
        if second == their_words[1] and second.isalnum():
            score += 1
    near = [
        {word.lower() for word in question.before + question.after if is_content_word(word)}
        for question in (one, other)
    ]
    groups = [{group for word in words for group in groups_of(word)} for words in near]
    return score + 1.5 * len(near[0] & near[1]) + 0.5 * bool(groups[0] & groups[1])


def _nearest_precedent(question: ReadingAttributes, taught: list[Precedent]) -> Precedent | None:
    """The precedent most like the question, if it is alike enough. The trees' votes count too."""
    alike = [
        precedent
        for precedent in taught
        if precedent.question.kind == question.kind and precedent.reading in question.readings
        if _shape(precedent.question) == _shape(question)
    ]
    if not alike:
        return None
    votes = list(chooser.forest_for(question.kind).votes(question))
    scores = [
        _likeness(precedent.question, question) + votes.count(precedent.reading) / len(votes)
        for precedent in alike
    ]
    return alike[scores.index(max(scores))] if max(scores) >= _MIN_PRECEDENT_SCORE else None


def _explain_answer(question: ReadingAttributes, reading: str, taught: list[Precedent]) -> str:
    """Why a question got its answer."""
    written = question.text[question.start : question.end]
    lead = f"{written!r} is taken as {reading!r}, of {', '.join(map(repr, question.readings))}"
    if precedent := _nearest_precedent(question, taught):
        example = precedent.correction
        return f"{lead}, like your {example.word!r} in {example.context!r}"
    rule = chooser.forest_for(question.kind)
    votes = Counter(rule.votes(question))
    grounds = [ATTRIBUTES[name].format(value) for name, value in rule.grounds(question, reading)]
    why = "; ".join(grounds[:4]) or "nothing near speaks for another reading"
    return f"{lead}, by {votes[reading]} of {votes.total()} trees: {why}"


class CorrectionMatcher:
    """Applies one pronouncer's corrections to running text, and caches their rules."""

    def __init__(self, pronouncer: Pronouncer, vocabulary: Vocabulary) -> None:
        self._pronouncer, self._lists, self._vocabulary = pronouncer, pronouncer.lookup, vocabulary
        self.finder = MentionFinder(pronouncer.lookup)
        self._rules: dict[object, ContextRule] = {}
        self._answers = Memo(partial(_answer_for, pronouncer.lookup), _CACHE_SIZE)

    def normalise(self, text: str, normaliser: Normaliser) -> NormalisedSentence:
        """Normalise a sentence, and choose the senses of its corrected words and its homographs."""
        declined: set[Mention] = set()

        def find(plain: str) -> list[Mention]:
            found = self.finder.find(plain)
            return [mention for mention in found if mention not in declined] if declined else found

        while True:
            normalised = normaliser.normalise(text, find)
            verdicts = self._verdicts(normalised.forms, text)
            if not verdicts:
                break
            # Where a correction does not apply, text such as "St." or "5m" may have quite another
            # reading, so the sentence is normalised again without that mention.
            rejected = {
                mention
                for index, mention, verdict in verdicts
                if not verdict.chosen
                and not _is_dictionary_word(text[normalised.starts[index] : normalised.ends[index]])
            }
            if not rejected:
                break
            declined |= rejected
        if self._lists.english:
            choose_senses(normalised, text, self._vocabulary)
        for index, mention, verdict in verdicts:
            form, ending = normalised.forms[index], mention.ending
            if verdict.chosen and _sense_takes_ending(verdict.sense, ending):
                form = form.but(taught=self._lists.answer_of(verdict.chosen, ending))
            if verdict.sense and form.sense and not (ending or form.modern):
                form = with_sense(form, verdict.sense)
            normalised.forms[index] = form
        return normalised

    def judge(self, question: ReadingAttributes) -> str:
        """The reading of the precedent that a question is like, or else the chooser's."""
        precedent = _nearest_precedent(question, self._precedents)
        return precedent.reading if precedent else chooser.choose(question)

    def reasons(self, text: str, start: int, end: int) -> Iterator[str]:
        """Why a span of a sentence is read as it is, for each choice that was made about it."""
        start, end = (len(fold(text[:position])[0]) for position in (start, end))
        for question, reading in _questions_about(fold(text)[0], start, end, self._vocabulary)[0]:
            yield _explain_answer(question, reading, self._precedents)

    @cached_property
    def _precedents(self) -> list[Precedent]:
        shipped: Any = copy(self._vocabulary)
        shipped.judge = chooser.choose
        return _find_precedents(self._pronouncer, shipped)

    def unparsed_tokens(self, text: str) -> list[Token]:
        """A sentence's words as a `ContextRule` sees them: normalised, but not parsed."""
        return normalise(text, self._vocabulary, self.finder.find)[0]

    def _verdicts(self, forms: list[Form], text: str) -> list[tuple[int, Mention, Verdict]]:
        """The index, mention and verdict of each word that has example sentences."""
        if not self._lists.corrections.narrow:
            return []
        return [
            (index, form.mention, rule.decide(forms, index, text))
            for index, form in enumerate(forms)
            if form.mention and (rule := self.rule_for(form.mention))
        ]

    def rule_for(self, mention: Mention) -> ContextRule | None:
        """The rule for a mention; None if none of its corrections has an example sentence."""
        lists = self._lists
        if mention.key not in lists.corrections.narrow:
            return None
        fitting = lists.covering_spelling(
            lists.corrections_under_key(mention.key), mention.spelling
        )
        taught = tuple(correction for correction in fitting if correction.context)
        if not taught:
            return None
        name = mention.key, mention.spelling
        if (rule := self._rules.get(name)) is None:
            if len(self._rules) > _CACHE_SIZE:
                self._rules.clear()
            examples = [
                example for correction in taught for example in self.examples_of(correction)
            ]
            by_classifier = lists.english and len(taught) == len(fitting)
            shipped = senses().get(mention.key, ()) if by_classifier else ()
            rule = self._rules[name] = ContextRule(examples, self._usual(mention), shipped)
        return rule

    def examples_of(self, correction: Correction) -> list[ContextExample]:
        """Each occurrence of a correction's word in its context; only *starred* ones, if any."""
        lists, vocabulary = self._lists, self._vocabulary
        alone = Corrections().updated({lists.key(correction.word): (correction,)})
        finder = MentionFinder(Lookup(lists.base, alone, lists.english))
        found: list[ContextExample] = []
        for _, text in finder.whole_sentences(split_sentences([correction.context or ""])):
            tokens, _ = normalise(text, vocabulary, finder.find)
            found += [
                ContextExample(correction, tokens, index, text)
                for index, token in enumerate(tokens)
                if token.mention
            ]

        def locate(example: ContextExample) -> tuple[str, int, int]:
            token = example.tokens[example.word_index]
            return example.text, token.start, token.end

        return starred_or_all(found, locate)

    def _usual(self, mention: Mention) -> Phones | None:
        """The phones without the examples: () if they come from a recogniser, None if guessed."""
        lists, key = self._lists, mention.key
        if correction := lists.exact_case_correction(mention.spelling, None) or lists.correction(
            key, None
        ):
            return correction.phones
        if not key.isalpha() or (mention.spelling.isupper() and lists.english):
            return ()
        listed = lists.answers(key, None)
        return listed[0].phones if listed else None

    def with_correction(self, form: Form, pos: str | None) -> Form:
        """Correct a mention that no example decided, once its part of speech is known."""
        if form.taught or not form.mention:
            return form
        mention = form.mention
        answer = self._answers[mention.key, mention.spelling, mention.ending, pos]
        return form.but(taught=answer) if answer else form


def _answer_for(lists: Lookup, mentioned: tuple[str, str, str, str | None]) -> Answer | None:
    key, spelling, ending, pos = mentioned
    correction = lists.exact_case_correction(spelling, pos)
    if correction is None and not key.isalpha():
        correction = lists.correction(key, pos) or lists.correction(key, None)
    elif correction is None and ending:
        correction = lists.correction(key, pos)
    return lists.answer_of(correction, ending) if correction else None


def _sense_takes_ending(sense: Sense | None, ending: str) -> bool:
    """Whether a shipped sense can have this ending: "reading" is no form of the past "read"."""
    if sense is None or not ending or ending[0] == "'":
        return True
    codes = ("VAO", "N") if ending.endswith("s") else ("VAO",)
    return any(word_class.code.startswith(codes) for word_class in sense.classes)


def _is_dictionary_word(written: str) -> bool:
    return written.isalpha() and written[1:].islower() and written.lower() in dictionary()
