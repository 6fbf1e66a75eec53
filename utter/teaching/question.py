"""What the oracle is shown of one word, and the draft that its answers work on."""

from dataclasses import dataclass, field
from typing import NamedTuple

from utter.core.records import Answer, Phones
from utter.core.stress import stress_of
from utter.execution.corrections import Correction
from utter.execution.pronouncer import Pronouncer
from utter.reading.spoken_forms import shipped_senses
from utter.teaching import phone_edits, reach
from utter.teaching.phone_edits import Cluster
from utter.teaching.suggestions import LessonWord

_ALTERNATIVES = 5
_STRESS_STEP = 0  # the other steps are the clusters, from 1

Alternative = tuple[Phones, float | None]  # with its probability, if the rules gave it


@dataclass(frozen=True)
class Question:
    """One word, or in step mode one application of a rule to it."""

    word: str
    pos: str | None
    context: tuple[str, str, str]  # before the word, the word as written, after it
    times: int  # that it occurs in the text
    remaining: int  # words, this one included
    phones: Phones  # none if the rules know none of its letters
    source: str
    confidence: float | None
    syllables: list[str]  # the vowel of each; none if the phones mark no stress
    stressed: int | None  # the syllable with major stress, from 1
    clusters: list[Cluster]
    alternatives: list[Alternative]
    step: int | None  # in step mode: 0 for the stress rule, else the cluster's number from 1
    attributes: dict[str, str]  # those that the paper gives to this step's rule
    clash: tuple[Correction, Correction] | None  # an earlier answer, and the new one
    scope: str = reach.EVERYWHERE  # what an answer will cover
    # In step mode, what the rule itself gave: the stressed syllable (0 for none) or the phones.
    ruled: int | Phones | None = None
    tested: dict[str, str] = field(default_factory=dict)  # the attributes that it asked for


class CorrectionClash(NamedTuple):
    edited: "Draft"
    new: Correction
    earlier: Correction
    finish: bool  # whether the word is done once the clash is settled


class Draft(NamedTuple):
    sighting: LessonWord
    clusters: list[Cluster]
    source: str
    confidence: float | None
    alternatives: list[Alternative]
    steps: tuple[int, ...] = ()  # still to be asked
    mended: tuple[Correction, ...] = ()  # stored so far; more mending changes these
    clash: CorrectionClash | None = None
    scope: str = reach.EVERYWHERE
    scope_chosen: bool = False

    @property
    def phones(self) -> Phones:
        return phone_edits.phones_of(self.clusters)


def draft_of(pronouncer: Pronouncer, sighting: LessonWord) -> Draft:
    word, pos = sighting[:2]
    phones, source, confidence, _ = _as_read(pronouncer, sighting)
    choices: dict[Phones, float | None] = {phones: confidence}
    if pronouncer.accent:
        for each in pronouncer.predict([word], [pos], _ALTERNATIVES)[0]:
            choices.setdefault(
                tuple(each.phonemes), None if confidence is None else each.probability
            )
    else:
        _add_alternatives(choices, pronouncer, word, pos)
    alternatives = [choice for choice in choices.items() if choice[0]][:_ALTERNATIVES]
    clusters = phone_edits.clusters_of(pronouncer.model, word, phones, pos)
    scope = reach.usual_scope(pronouncer, sighting, source)
    return Draft(sighting, clusters, source, confidence, alternatives, scope=scope)


def _add_alternatives(
    choices: dict[Phones, float | None], pronouncer: Pronouncer, word: str, pos: str | None
) -> None:
    senses = sorted(set().union(*shipped_senses(pronouncer, word).values()))
    for variant in (*senses, *pronouncer.base.classified.variants(word, pos)):
        choices.setdefault(variant, None)
    for guess in pronouncer.model.guess([word], [pos], _ALTERNATIVES)[0]:
        choices.setdefault(guess.phones, guess.probability)


def _as_read(pronouncer: Pronouncer, sighting: LessonWord) -> Answer:
    """In its sentence, where more than the word alone may decide, also since the lesson began."""
    word, stored = sighting.word, pronouncer.plain.lists.corrections
    answer = pronouncer.pronounce(word, sighting.pos, sighting.sense)
    may_differ = stored.narrow or stored.compound or answer.source not in ("classified", "function")
    read = sighting.place.read(pronouncer) if sighting.place and may_differ else None
    if read and [each.word for each in read.words] == [word]:
        said = read.words[0]
        if read.token.taught or said.source in ("modern", "parts"):
            return Answer(read.phones, said.source, said.confidence)
        answer = pronouncer.pronounce(word, sighting.pos, read.token.sense)
    is_read_out = sighting.spelt_out and answer.source == "homograph"
    return answer._replace(source="letter") if is_read_out else answer


def steps_of(pronouncer: Pronouncer, draft: Draft) -> tuple[int, ...]:
    """The stress rule first, where there is a stress to place, then each cluster."""
    first = _STRESS_STEP if phone_edits.vowel_places(pronouncer.model, draft.phones) else 1
    return tuple(range(first, len(draft.clusters) + 1))


def question_of(pronouncer: Pronouncer, draft: Draft, remaining: int) -> Question:
    (word, pos, context, times, *_), phones = draft.sighting, draft.phones
    syllables = [phones[at] for at in phone_edits.vowel_places(pronouncer.model, phones)]
    stresses = list(map(stress_of, syllables))
    step, attributes = (draft.steps[0] if draft.steps else None), {}
    ruled: int | Phones | None = None
    tested: dict[str, str] = {}
    if step is not None and (said := phone_edits.analysis_of(pronouncer.model, word, phones, pos)):
        attributes = said.clusters[step - 1].attributes if step else said.attributes
        ruled, tested = _by_rule(pronouncer, draft.sighting, step, said.stressed)
    return Question(
        word=word,
        pos=pos,
        context=context,
        times=times,
        remaining=remaining,
        phones=phones,
        source=draft.source,
        confidence=draft.confidence,
        syllables=syllables,
        stressed=stresses.index("1") + 1 if "1" in stresses else None,
        clusters=draft.clusters,
        alternatives=draft.alternatives,
        step=step,
        attributes=attributes,
        clash=draft.clash and (draft.clash.earlier, draft.clash.new),
        scope=draft.scope,
        ruled=ruled,
        tested=tested,
    )


def _by_rule(
    pronouncer: Pronouncer, sighting: LessonWord, step: int, stressed: int | None
) -> tuple[int | Phones | None, dict[str, str]]:
    from utter.execution.rule_steps import step_of

    phones, tested = step_of(pronouncer.model, *sighting[:2], step, stressed)
    stresses = [stress_of(phones[at]) for at in phone_edits.vowel_places(pronouncer.model, phones)]
    return phones if step else stresses.index("1") + 1 if "1" in stresses else 0, tested
