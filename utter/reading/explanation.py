"""Why a word is said as it is, in words: its source, its sentence, and the rules' decisions."""

import logging
import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from utter.core.errors import InputError
from utter.core.records import Answer
from utter.core.wording import aligned
from utter.execution import exception_lists
from utter.execution.accent import Accent
from utter.execution.accent_symbols import Settled
from utter.execution.corrections import EXACT, Correction
from utter.execution.explanation import Contest, Decision, contest, decisions, relatives
from utter.execution.names import without_possessive
from utter.execution.pronouncer import Pronouncer
from utter.execution.word_analysis import Analysis, by_rules
from utter.reading.cache import matcher_for
from utter.reading.occurrences import Occurrence, occurrences, read_alone
from utter.rules.accent import Choice
from utter.rules.attributes.sounds import PhoneContext, context_tree_of, tree_of
from utter.text.prosody.reasons import explain_prosody
from utter.text.tokens import Mention

if TYPE_CHECKING:
    from utter.origins.family import Family

Field = tuple[str, str]  # a label and its text

SOURCES = {
    "pel": "your pinned correction",
    "correction": "your correction",
    "sel": "a stress exception",
    "cel": "a cluster exception",
    "function": "the function words",
    "classified": "the model's dictionary",
    "stem": "a listed stem with a regular ending, or in its British spelling",
    "homograph": "the sense that the words around it suggest",
    "letter": "it is read out",
    "modern": "the list of modern words",
    "parts": "known words or letters run together",
    "origin": "the rules of its origin",
    "affix": "an ending or a beginning that you taught, and the rules for the rest",
    "family": "it is like some of your corrections",
    "rules": "the rules",
}
_ACCENT_SOURCES = {
    "pel": SOURCES["pel"],
    "correction": SOURCES["correction"],
    "classified": "a word that the accent was taught",
    "function": "a function word that the accent was taught",
    "accent": "the accent's trees, on a listed pronunciation",
    "stem": "a listed or corrected stem with a regular ending, in the accent",
}
_WIDTH = 100
_LABEL_WIDTH = 16
_SMALLEST_VOTE_SHOWN = 0.05
_TESTS_SHOWN = 3
_WORDS_SHOWN = 5
_LIKELY_ORIGIN = 0.25  # the probability from which an origin is suggested

_log = logging.getLogger(__name__)


def explain(
    pronouncer: Pronouncer,
    written: str,
    pos: str | None,
    context: str | None,
    all_paths: bool,
    origin: str | None = None,
) -> Iterator[str]:
    """The lines of `Utter.explain`."""
    written = " ".join(written.split())
    if origin is not None:
        yield from _told_origin_lines(pronouncer, written, origin)
        return
    word = pronouncer.base.headword(written)
    places = occurrences(pronouncer, written, context) if context else []
    ((best,),) = pronouncer.predict([written], [pos])
    answer = Answer(tuple(best.phonemes), best.source, best.probability, best.skipped)
    # The rules have nothing to say of a phrase or a number that something else has answered.
    is_beyond_rules = (places or answer.source != "rules") and re.search(r"[\s\d]", word)
    analysis = None
    if not is_beyond_rules and not pronouncer.accent:
        analysis = by_rules(pronouncer.model, word, pos)
    if not answer.phones and analysis is None and not places:
        hint = "; give a sentence, with --in" if read_alone(pronouncer, word) else ""
        raise InputError(f"{word!r} has no letter that the model saw in training{hint}")
    if answer.skipped and not places:
        _log.warning("skipped %s, which the model never saw", ", ".join(map(repr, answer.skipped)))

    yield f"{word}\t{' '.join(places[0].phones if places else answer.phones)}"
    for place in places:
        for field in _sentence_fields(pronouncer, place):
            yield _field(*field)
    if not (places or pos) and (otherwise := _in_running_text(pronouncer, written, answer)):
        yield _field("in a text", f"it may be {otherwise}; give a sentence, with --in, to see why")
    for field in correction_fields(pronouncer, written):
        yield _field(*field)
    if places and places[0].phones != answer.phones:
        return  # the rest would be about the word by itself, which is said otherwise
    if pronouncer.accent:
        yield from _accent_lines(pronouncer, pronouncer.accent, word, pos, answer)
        yield from _name_lines(pronouncer, written, pos, answer.source)
        return
    yield _field("source", f"{answer.source}: {SOURCES.get(answer.source, answer.source)}")
    for field in _exception_fields(pronouncer, word, pos, answer.source):
        yield _field(*field)
    yield from _name_lines(pronouncer, written, pos, answer.source)
    if analysis is not None:
        yield from _rule_lines(pronouncer, word, pos, analysis, all_paths)


def _in_running_text(pronouncer: Pronouncer, written: str, answer: Answer) -> str:
    """The phones of a word that is all of a text, if they are not its `answer`, as for "Dr."."""
    if answer.source == "rules" and written.isalpha() and written[1:].islower():
        return ""  # it is said alike, and reading would load much to find that out
    read = read_alone(pronouncer, written)
    return " ".join(read.phones) if read and read.phones != answer.phones else ""


def _told_origin_lines(pronouncer: Pronouncer, written: str, origin: str) -> Iterator[str]:
    origin, phones = pronouncer.parse_origin(written, origin)
    word = pronouncer.base.headword(written)
    yield f"{word}\t{' '.join(phones)}"
    yield _field("source", f"origin: {SOURCES['origin']}")
    yield from _origin_lines(word, origin, "as you asked")


def _name_lines(
    pronouncer: Pronouncer, written: str, pos: str | None, source: str
) -> Iterator[str]:
    """The origin, the affix or the family that answered; or else the origins that might."""
    plain, word = pronouncer.plain, pronouncer.base.headword(written)
    lookup = plain.lookup
    correction = lookup.exact_case_correction(written, pos) or lookup.correction(word, pos)
    if source in ("correction", "pel") and correction and correction.origin:
        yield from _origin_lines(correction.written, correction.origin, "as you told it")
    elif source in ("affix", "family") and (found := plain.generaliser.cause_and_answer(word)):
        cause, _ = found
        if isinstance(cause, Correction):
            yield _field(str(cause.affix), f"{cause.word} is {' '.join(cause.phones)}")
        else:
            yield from _family_lines(plain, without_possessive(word)[0], cause)
    elif source in ("rules", "parts"):
        for choice in pronouncer.origin_choices(word):
            if choice.probability >= _LIKELY_ORIGIN:
                hint = f"{choice.probability:.0%} likely; `--origin {choice.origin}` says it so"
                yield _field(str(choice), f"{' '.join(choice.phones)} ({hint})")


def _family_lines(plain: Pronouncer, word: str, family: "Family") -> Iterator[str]:
    named = ", ".join(family.words[:_WORDS_SHOWN])
    yield _field("family", f"{family}, from {named}{', ...' * (len(family.words) > _WORDS_SHOWN)}")
    for patch in family.say(plain.model, word)[1]:
        yield _field("patch", str(patch))
    if family.origin:
        yield from _origin_lines(word, family.origin, "as those corrections show")


def _origin_lines(word: str, origin: str, why: str) -> Iterator[str]:
    """How much a name looks like its origin's, and the tests that decided each letter."""
    from utter.origins.catalogue import title_of
    from utter.origins.guesser import guesser
    from utter.origins.rule_set import LETTER_ATTRIBUTES, rule_set

    word = without_possessive(word)[0]
    yield _field("origin", f"{title_of(origin)}, {why}")
    probability = dict(guesser().likeliest(word))[origin]
    telling = ", ".join(guesser().telling_letters(word, origin)) or "none"
    yield _field("by its letters", f"{probability:.0%} likely; the most telling are {telling}")
    rows = [("letter", "phones", "why")]
    for letter, phones, path in rule_set(origin).reasons(word):
        # The tests that held say more than the many that did not.
        passed = [test.worded(LETTER_ATTRIBUTES) for test in path if test.is_equal]
        rows.append((letter, phones or "-", "; ".join(passed[-_TESTS_SHOWN:]) or "as usual"))
    yield ""
    yield from (f"  {line}" for line in aligned(rows))
    yield ""


def correction_fields(pronouncer: Pronouncer, written: str) -> Iterator[Field]:
    """The word's corrections for one spelling, and the senses learned from its sentences."""
    lookup = pronouncer.lookup
    key = lookup.key(written)
    for correction in lookup.corrections_under_key(key):
        if correction.case == EXACT and not correction.context:
            phones = " ".join(correction.phones)
            yield f"as {correction.word}", f"{phones} (your correction of this spelling)"
    if rule := matcher_for(pronouncer).rule_for(Mention(0, 0, key, written)):
        for sense, condition in rule.in_words():
            if sense:
                yield "sense", f"{' '.join(sense)} {condition}"
            else:
                yield "otherwise", condition


def _field(label: str, text: str) -> str:
    lead = f"  {label + ' ':<{_LABEL_WIDTH}}"
    return textwrap.fill(text, _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead))


def _sentence_fields(pronouncer: Pronouncer, occurrence: Occurrence) -> Iterator[Field]:
    """How the word is said at one place of a sentence, and what decided that."""
    sentence, token = occurrence.sentence, occurrence.token
    start, end = token.start, occurrence.words[-1].end - sentence.offset
    bracketed = f"{sentence.text[:start]}[{sentence.text[start:end]}]{sentence.text[end:]}"
    yield "in", " ".join(bracketed.split())
    reason = _reason_in_sentence(pronouncer, occurrence, sentence.text[start:end])
    yield "there", f"{' '.join(occurrence.phones)}, since {reason}"
    if not pronouncer.plain.english:
        return
    if not token.taught:
        for choice in matcher_for(pronouncer).reasons(sentence.text, start, end):
            yield "choice", choice
    if len(occurrence.words) == 1:
        chance, _, reasons = list(explain_prosody(sentence.tokens))[occurrence.first]
        stress = ("not prominent", "prominent", "the tonic")[token.stress]
        yield "stress", f"{stress} ({chance} for prominence): {reasons}"


def _reason_in_sentence(pronouncer: Pronouncer, occurrence: Occurrence, written: str) -> str:
    token, text, first_word = occurrence.token, occurrence.sentence.text, occurrence.words[0]
    matcher = matcher_for(pronouncer)
    rule = matcher.rule_for(token.mention) if token.mention else None
    if rule and token.taught:
        # The rule sees the words as they are before the parser narrows their classes.
        tokens = matcher.unparsed_tokens(text)
        index = next(index for index, other in enumerate(tokens) if other.start >= token.start)
        verdict = rule.decide(tokens, index, text)
        if verdict.chosen and verdict.remembered:
            return f"it was taught in {verdict.chosen.context!r}"
        if verdict.chosen:
            return f"it is like that sense's examples, as {verdict.chosen.context!r}"
    if token.taught:
        return "your correction covers it"
    if first_word.source == "homograph":
        return f"the shipped chooser takes it for this sense, a {first_word.pos}"
    if first_word.source == "modern":
        return "it is on the list of modern words"
    if first_word.source == "parts":
        return "it is taken for known words run together"
    if len(occurrence.words) > 1 or first_word.word != written.lower():
        return f"it is read as {' '.join(word.word for word in occurrence.words)!r}"
    return "it is said as usual, being like no example" if rule else "it is said as usual"


def _exception_fields(
    pronouncer: Pronouncer, word: str, pos: str | None, source: str
) -> Iterator[Field]:
    """The correction that answered, with its stress and cluster exceptions."""
    lookup, model = pronouncer.lookup, pronouncer.model
    if source == "stem" and (form := lookup.regular_form(word, pos)):
        stem_correction, _ = form
        yield "stem", f"{stem_correction} ({SOURCES[stem_correction.source]})"
    elif source == "correction" and (correction := lookup.correction(word, pos)):
        entries = pronouncer.exceptions_of(correction)
        for entry in entries:
            yield exception_lists.LIST_NAMES[entry.list], f"{entry} [{entry.worded_attributes}]"
        if not entries and correction.is_learned:
            yield "exceptions", "none: the rules say it right by themselves"
    elif source in ("sel", "cel"):
        _, applied = exception_lists.apply(model, lookup, word, pos) or ((), ())
        for entry in applied:
            text = f"{entry}, as in {entry.correction.word!r} [{entry.worded_attributes}]"
            yield exception_lists.LIST_NAMES[entry.list], text
    for other in lookup.corrections_of(word):
        if other.pos not in (None, pos):
            yield f"as {other.pos}", f"{' '.join(other.phones)} ({SOURCES[other.source]})"


def _rule_lines(
    pronouncer: Pronouncer, word: str, pos: str | None, analysis: Analysis, all_paths: bool
) -> Iterator[str]:
    """The word's attributes and clusters, and then each decision of the rules."""
    model = pronouncer.model
    phones = " ".join(analysis.phones)
    yield _field("the rules say", f"{phones} (confidence {analysis.confidence:.2f})")
    syllables = "-".join(
        ("ˈ" if number == analysis.stressed else "") + analysis.syllable(number)
        for number in dict.fromkeys(cluster.syllable for cluster in analysis.clusters)
    )
    yield _field("v-c map", analysis.vc_map)
    yield _field("syllables", f"{syllables} (key syllable: {analysis.syllable(analysis.key)})")
    prefix, suffix = analysis.prefix or "none", analysis.suffix or "none"
    yield _field("affixes", f"prefix {prefix}, suffix {suffix}")
    yield _field("attributes", _equalities(analysis.attributes))
    if related := relatives(model, word):
        yield _field("relatives", _equalities(related))

    rows = [[*analysis.clusters[0].attributes, "phones"]]
    for cluster in analysis.clusters:
        rows.append([*cluster.attributes.values(), " ".join(cluster.phones) or "-"])
    yield ""
    yield from (f"  {line}" for line in aligned(rows))
    for decision in decisions(model, word, pos):
        yield from _decision_lines(decision, all_paths)
    if closest := contest(model, word, pos):
        yield from _rival_lines(closest)


def _equalities(values: dict[str, str]) -> str:
    return "; ".join(f"{name} = {value}" for name, value in values.items())


def _decision_lines(decision: Decision, all_paths: bool) -> Iterator[str]:
    yield ""
    yield f"{decision.subject} -> {decision.result}"
    yield _field("vote", ", ".join(f"{name} {share:.0%}" for name, share in decision.votes.items()))
    if len(decision.paths) == 1:
        yield _field("path", _path_in_brief(decision.paths[0]))
    else:
        if decision.paths and decision.mattered:
            yield _field("what mattered", "; ".join(decision.mattered))
        if all_paths:
            for number, path in enumerate(decision.paths, 1):
                yield _field(f"tree {number}", _path_in_brief(path))
    yield _field("training words", ", ".join(decision.words) or "none")


def _path_in_brief(path: list[str]) -> str:
    """The tests of a path, with all those on one attribute gathered: "letter != a | e"."""
    values: dict[tuple[str, str], list[str]] = {}
    for test in path:
        attribute, sign, value = test.split(" ", 2)
        values.setdefault((attribute, sign), []).append(value)
    tests = (f"{name} {sign} {' | '.join(tested)}" for (name, sign), tested in values.items())
    return "; ".join(tests) or "no test"


def _rival_lines(closest: Contest) -> Iterator[str]:
    """Why the answer beat the runner-up. A plus is for the answer, and a minus for its rival."""

    def signed(margins: dict[str, float]) -> str:
        return (
            "; ".join(f"{name} ({value:+.2f})" for name, value in margins.items()) or "no feature"
        )

    yield ""
    yield f"rather than {' '.join(closest.rival)} (probability {closest.probability:.2f})"
    yield _field("the models", signed(closest.judges))
    for letter, result, rival, features in closest.disputes:
        yield _field(f"{letter}: {result}", f"not {rival}: {signed(features)}")


def _accent_lines(
    pronouncer: Pronouncer, accent: Accent, word: str, pos: str | None, answer: Answer
) -> Iterator[str]:
    """What the accent made of each phone of the base pronunciation, and why."""
    base = pronouncer.plain.pronounce(word, pos)
    source = _ACCENT_SOURCES.get(answer.source, "the accent's trees, on what the base rules say")
    yield _field("source", f"{answer.source}: {source}")
    if " " in word or not base.phones:
        return
    if all(isinstance(phone, Settled) for phone in base.phones):
        base = Pronouncer(pronouncer.model.plain).pronounce(word, pos)
        yield _field("the trees say", " ".join(accent.say(word, base.phones)[0]))
    yield _field("base", f"{' '.join(base.phones)} ({base.source})")
    yield _field("spoken as", " ".join(accent.settled(word, answer.phones)))
    rows = [("base", "letters", "accent", "vote", "why")]
    rows += [_accent_row(accent, choice) for choice in accent.choices(word, base.phones)]
    yield ""
    yield from (f"  {line}" for line in aligned(rows))


def _accent_row(accent: Accent, choice: Choice) -> tuple[str, str, str, str, str]:
    context = PhoneContext(*choice.row[: len(PhoneContext._fields)])
    votes = ", ".join(
        f"{' '.join(symbols) or '-'} {share:.0%}"
        for symbols, share in choice.votes.items()
        if share >= _SMALLEST_VOTE_SHOWN
    )
    reason = _accent_reason(accent, context, choice) if choice.votes else "as in the taught stem"
    return context.phone, context.letters.lstrip("+"), " ".join(choice.phones) or "-", votes, reason


def _accent_reason(accent: Accent, context: PhoneContext, choice: Choice) -> str:
    """The printed sound change, if the forest agrees with it; else its trees' commonest tests."""
    tree = tree_of(context.phone)
    if tree in accent.map.unheard:
        return "a guess: no taught word has this phone"
    changes = (each for each in accent.map.changes if each.phone == tree and each.holds(choice.row))
    change = next(changes, None)
    if change and change.result == choice.chunk:
        return f"{change} ({', '.join(change.examples)})" if change.conditions else str(change)
    tests = Counter(accent.map.tests_passed(context_tree_of(context), choice.row))
    tests.update(accent.map.tests_passed(tree, choice.row))
    return "; ".join(test for test, _ in tests.most_common(_TESTS_SHOWN))
