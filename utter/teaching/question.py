"""A lesson's question about one word, and the draft pronunciation that answers edit."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from utter.core.records import Answer, Phones
from utter.core.stress import stress_of
from utter.execution.corrections import ARPABET, Correction, key_of
from utter.execution.names import OriginChoice
from utter.execution.pronouncer import Pronouncer
from utter.reading.spoken_forms import shipped_senses
from utter.teaching import answer_scopes, phone_edits
from utter.teaching.phone_edits import Cluster
from utter.teaching.suggestions import LessonWord

_ALTERNATIVES = 5
_LIKELY_ORIGIN = 0.15
_STRESS_STEP = 0  # the other steps are the clusters, from 1

Alternative = tuple[Phones, float | None]  # with its probability, if the rules gave it


@dataclass(frozen=True)
class Question:
    """One word, or in step mode one application of a rule to it."""

    word: str
    pos: str | None
    context: tuple[str, str, str]  # before the word, the word as written, after it
    times: int  # occurrences in the text
    remaining: int  # words still to be asked about, this one included
    phones: Phones  # empty if the rules know none of the word's letters
    source: str
    confidence: float | None
    syllables: list[str]  # the vowel of each; empty if the phones mark no stress
    stressed: int | None  # the syllable with major stress, from 1
    clusters: list[Cluster]
    alternatives: list[Alternative]
    step: int | None  # in step mode: 0 for the stress rule, else the cluster's number from 1
    attributes: dict[str, str]  # those that the paper gives to this step's rule
    clash: tuple[Correction, Correction] | None  # an earlier answer, and the new one
    scope: str = answer_scopes.EVERYWHERE  # what an answer will cover
    # In step mode, what the rule itself gave: the stressed syllable (0 for none) or the phones.
    ruled: int | Phones | None = None
    tested: dict[str, str] = field(default_factory=dict)  # the attributes that the rule tested
    offset: int | None = None  # of the word's first character in the text
    # The word as its likeliest origins say it. `Lesson.pick` numbers them after the alternatives.
    origins: Sequence[OriginChoice] = ()


class PendingWord(NamedTuple):
    """A word that a lesson has yet to ask about."""

    word: str  # as it is first written
    offset: int | None
    times: int


class CorrectionClash(NamedTuple):
    """A new answer that contradicts an earlier correction, until the user settles it."""

    edited: "Draft"
    new: Correction
    earlier: Correction
    finish: bool  # whether the word is done once the clash is settled


class Draft(NamedTuple):
    """The state of the word that is being asked about, with any edits so far."""

    lesson_word: LessonWord
    clusters: list[Cluster]
    source: str
    confidence: float | None
    alternatives: list[Alternative]
    steps: tuple[int, ...] = ()  # still to be asked
    stored_edits: tuple[Correction, ...] = ()  # stored so far; further edits replace them
    clash: CorrectionClash | None = None
    scope: str = answer_scopes.EVERYWHERE
    scope_chosen: bool = False  # by the user, rather than by default
    single_word: LessonWord | None = None  # what was asked about, if it has become a phrase
    origins: Sequence[OriginChoice] = ()

    @property
    def phones(self) -> Phones:
        return phone_edits.phones_of(self.clusters)


def draft_of(pronouncer: Pronouncer, lesson_word: LessonWord) -> Draft:
    """The first draft: the word's current pronunciation, with up to five alternatives."""
    word, pos = lesson_word.word, lesson_word.pos
    phones, source, confidence, _ = _answer_in_sentence(pronouncer, lesson_word)
    choices: dict[Phones, float | None] = {phones: confidence}
    if pronouncer.accent:
        for guess in pronouncer.predict([word], [pos], _ALTERNATIVES)[0]:
            probability = None if confidence is None else guess.probability
            choices.setdefault(tuple(guess.phonemes), probability)
    else:
        _add_alternatives(choices, pronouncer, word, pos)
    alternatives = [(option, p) for option, p in choices.items() if option][:_ALTERNATIVES]
    clusters = phone_edits.clusters_of(pronouncer.model, word, phones, pos)
    scope = answer_scopes.usual_scope(pronouncer, lesson_word, source)
    origins = _origin_choices(pronouncer, lesson_word, confidence is not None or source == "parts")
    return Draft(
        lesson_word, clusters, source, confidence, alternatives, scope=scope, origins=origins
    )


def name_of(lesson_word: LessonWord) -> str:
    """The word with the accents that it has in the text, which an origin's rules need."""
    written = lesson_word.context[1]
    is_same = key_of(written, ARPABET) == key_of(lesson_word.word, ARPABET)
    return written if is_same else lesson_word.word


def _origin_choices(
    pronouncer: Pronouncer, lesson_word: LessonWord, is_guess: bool
) -> list[OriginChoice]:
    """An unknown name is offered its likeliest origins, and another word only likely ones."""
    name = name_of(lesson_word)
    is_name = name != name.lower()
    if not (is_name or is_guess) or not name.replace("'", "").replace("’", "").isalpha():
        return []
    least = 0.0 if is_name and is_guess else _LIKELY_ORIGIN
    return [choice for choice in pronouncer.origin_choices(name) if choice.probability >= least]


def _add_alternatives(
    choices: dict[Phones, float | None], pronouncer: Pronouncer, word: str, pos: str | None
) -> None:
    senses = sorted(set().union(*shipped_senses(pronouncer, word).values()))
    for variant in (*senses, *pronouncer.base.classified.variants(word, pos)):
        choices.setdefault(variant, None)
    if not word.replace("'", "").replace("-", "").isalpha():
        return  # the rules know nothing of signs, digits and phrases
    for guess in pronouncer.model.guess([word], [pos], _ALTERNATIVES)[0]:
        choices.setdefault(guess.phones, guess.probability)


def _answer_in_sentence(pronouncer: Pronouncer, lesson_word: LessonWord) -> Answer:
    """The word's pronunciation in its sentence, with any corrections made during the lesson.

    The sentence is read again only if more than the word itself may decide the answer.
    """
    word = lesson_word.word
    stored = pronouncer.plain.lookup.corrections
    answer = pronouncer.pronounce(word, lesson_word.pos, lesson_word.sense)
    may_differ = (
        stored.narrow or stored.by_first_piece or answer.source not in ("classified", "function")
    )
    reading = lesson_word.place.read(pronouncer) if lesson_word.place and may_differ else None
    if reading and reading.token.taught and lesson_word.is_possessive:
        stem = phone_edits.without_possessive(reading.phones)
        return Answer(stem, "correction") if stem else answer
    if reading and [part.word for part in reading.words] == [word]:
        spoken = reading.words[0]
        if reading.token.taught or spoken.source in ("modern", "parts"):
            return Answer(reading.phones, spoken.source, spoken.confidence)
        answer = pronouncer.pronounce(word, lesson_word.pos, reading.token.sense)
    if lesson_word.spelt_out and answer.source == "homograph":
        return answer._replace(source="reading" if lesson_word.is_expanded else "letter")
    return answer


def steps_of(pronouncer: Pronouncer, draft: Draft) -> tuple[int, ...]:
    """The steps to ask about: the stress rule, if there is a stress to place, then each cluster."""
    first = _STRESS_STEP if phone_edits.vowel_places(pronouncer.model, draft.phones) else 1
    return tuple(range(first, len(draft.clusters) + 1))


def question_of(pronouncer: Pronouncer, draft: Draft, remaining: int) -> Question:
    lesson_word, phones = draft.lesson_word, draft.phones
    word, pos = lesson_word.word, lesson_word.pos
    syllables = _vowels(pronouncer, phones)
    step = draft.steps[0] if draft.steps else None
    attributes: dict[str, str] = {}
    ruled: int | Phones | None = None
    tested: dict[str, str] = {}
    if step is not None:
        analysis = phone_edits.analysis_of(pronouncer.model, word, phones, pos)
        if analysis:
            attributes = analysis.clusters[step - 1].attributes if step else analysis.attributes
            ruled, tested = _rule_result(pronouncer, lesson_word, step, analysis.stressed)
    return Question(
        word=word,
        pos=pos,
        context=lesson_word.context,
        times=lesson_word.times,
        remaining=remaining,
        phones=phones,
        source=draft.source,
        confidence=draft.confidence,
        syllables=syllables,
        stressed=_stressed_syllable(syllables),
        clusters=draft.clusters,
        alternatives=draft.alternatives,
        step=step,
        attributes=attributes,
        clash=draft.clash and (draft.clash.earlier, draft.clash.new),
        scope=draft.scope,
        ruled=ruled,
        tested=tested,
        offset=lesson_word.offset,
        origins=draft.origins,
    )


def _rule_result(
    pronouncer: Pronouncer, lesson_word: LessonWord, step: int, stressed: int | None
) -> tuple[int | Phones | None, dict[str, str]]:
    """The values of `Question.ruled` and `Question.tested` for one step."""
    from utter.execution.rule_steps import step_of

    phones, tested = step_of(pronouncer.model, lesson_word.word, lesson_word.pos, step, stressed)
    if step == _STRESS_STEP:
        return _stressed_syllable(_vowels(pronouncer, phones)) or 0, tested
    return phones, tested


def _vowels(pronouncer: Pronouncer, phones: Phones) -> list[str]:
    return [phones[at] for at in phone_edits.vowel_places(pronouncer.model, phones)]


def _stressed_syllable(vowels: list[str]) -> int | None:
    """The syllable with major stress, counted from 1."""
    stresses = list(map(stress_of, vowels))
    return stresses.index("1") + 1 if "1" in stresses else None
