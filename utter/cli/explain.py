"""`utter explain`: why a word is said as it is."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import warn
from utter.cli.inputs import clean_argument
from utter.core.errors import InputError
from utter.core.records import Answer
from utter.execution import exception_lists
from utter.execution.accent import Accent
from utter.execution.accent_symbols import Settled
from utter.execution.corrections import EXACT
from utter.execution.explanation import Contest, Decision, contest, decisions, relatives
from utter.execution.pronouncer import Pronouncer
from utter.execution.word_analysis import Analysis, by_rules
from utter.lexicon.parts_of_speech import parse_pos
from utter.reading.occurrences import Occurrence, occurrences
from utter.reading.transcriber import taught_of
from utter.rules.accent import Choice
from utter.rules.attributes.sounds import PhoneContext, narrow_tree_of, tree_of
from utter.text.prosody.reasons import explained
from utter.text.tokens import Mention

_WIDTH = 100
SOURCES = {
    "pel": "the permanent exception list",
    "correction": "your correction",
    "sel": "the stress exception list",
    "cel": "the cluster exception list",
    "function": "the function words",
    "classified": "the classified list",
    "modern": "the list of modern words",
    "stem": "a listed stem with a regular ending",
    "parts": "two known words run together",
    "rules": "the rules",
}


def command(
    word: Annotated[str, Argument(metavar="WORD")],
    pos: options.PartOfSpeech = None,
    context: Annotated[
        str | None, Option("--in", metavar="SENTENCE", help="Also how this sentence says it.")
    ] = None,
    paths: Annotated[bool, Option("--paths", help="Show the path through every tree.")] = False,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
) -> None:
    """Show a word's clusters and attributes, the list that has it, and how the rules decide it.

    \b
    Examples:
      utter explain preeminent --model paper
      utter explain bass --in "He caught a bass."
    """
    pronouncer = Utter(model, workspace)._pronouncer()
    typed, pos = " ".join(clean_argument(word).split()), pos and parse_pos(pos)
    word, rules = pronouncer.base.headword(typed), pronouncer.model
    places = occurrences(pronouncer, typed, clean_argument(context)) if context else []
    ((best,),) = pronouncer.predict([typed], [pos])
    answer = Answer(tuple(best.phonemes), best.source, best.probability, best.skipped)
    is_token = (places or answer.source != "rules") and re.search(r"[\s\d]", word)
    analysis = None if is_token or pronouncer.accent else by_rules(rules, word, pos)
    if not answer.phones and analysis is None and not places:
        raise InputError(f"{word!r} has no letter that the model saw in training")
    if answer.skipped and not places:
        warn(f"skipped {', '.join(map(repr, answer.skipped))}, which the model never saw")
    print(f"{word}\t{' '.join(places[0].phones if places else answer.phones)}")
    for place in places:
        for field in sentence_fields(pronouncer, place):
            _field(*field)
    for field in taught_fields(pronouncer, typed):
        _field(*field)
    if places and places[0].phones != answer.phones:
        return  # the rest is about the word by itself
    if pronouncer.accent:
        explain_accent(pronouncer, word, pos, answer)
        return
    _field("source", f"{answer.source}: {SOURCES.get(answer.source, answer.source)}")
    _show_exceptions(pronouncer, word, pos, answer.source)
    if analysis is None:
        return
    _field("the rules say", f"{' '.join(analysis.phones)} (confidence {analysis.confidence:.2f})")
    _show_word(analysis)
    if related := relatives(rules, word):
        _field("relatives", "; ".join(f"{kind} = {other}" for kind, other in related.items()))
    _show_clusters(analysis)
    for decision in decisions(rules, word, pos):
        _show_decision(decision, paths)
    if closest := contest(rules, word, pos):
        _show_contest(closest)


def _field(name: str, text: str) -> None:
    lead = f"  {name:<16}"
    print(textwrap.fill(text, _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead)))


def _show_exceptions(pronouncer: Pronouncer, word: str, pos: str | None, source: str) -> None:
    """The correction that answered, and its entries on the SEL and the CEL."""
    lists, rules = pronouncer.lists, pronouncer.model
    if source == "stem" and (form := lists.regular_form(word, pos)):
        _field("stem", f"{form[0]} ({SOURCES[form[0].source]})")
    elif source == "correction" and (correction := lists.correction(word, pos)):
        for entry in (entries := exception_lists.derive(rules, correction)):
            _field(entry.list.upper(), f"{entry} [{entry.worded_attributes}]")
        if not entries and correction.is_learned:
            _field("SEL and CEL", "no entry: the rules need none for it")
    elif source in ("sel", "cel") and (overruled := exception_lists.apply(rules, lists, word, pos)):
        for entry in overruled[1]:
            hit = f"{entry}, as in {entry.correction.word!r} [{entry.worded_attributes}]"
            _field(entry.list.upper(), hit)
    for other in lists.corrections_of(word):
        if other.pos not in (None, pos):
            _field(f"as {other.pos}", f"{' '.join(other.phones)} ({SOURCES[other.source]})")


def _show_word(analysis: Analysis) -> None:
    numbers = dict.fromkeys(cluster.syllable for cluster in analysis.clusters)
    marked = (("ˈ" if n == analysis.stressed else "") + analysis.syllable(n) for n in numbers)
    _field("v-c map", analysis.vc_map)
    _field("syllables", f"{'-'.join(marked)} (key syllable: {analysis.syllable(analysis.key)})")
    _field("affixes", f"prefix {analysis.prefix or 'none'}, suffix {analysis.suffix or 'none'}")
    _field("attributes", "; ".join(f"{k} = {value}" for k, value in analysis.attributes.items()))


def _show_clusters(analysis: Analysis) -> None:
    rows = [[*analysis.clusters[0].attributes, "phones"]]
    rows += [[*c.attributes.values(), " ".join(c.phones) or "-"] for c in analysis.clusters]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print()
    for row in rows:
        print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def _show_decision(decision: Decision, every_path: bool) -> None:
    print(f"\n{decision.subject} -> {decision.result}")
    _field("vote", ", ".join(f"{name} {share:.0%}" for name, share in decision.votes.items()))
    if len(decision.paths) > 1 and decision.mattered:
        _field("what mattered", "; ".join(decision.mattered))
    if every_path or len(decision.paths) == 1:
        for number, path in enumerate(decision.paths, 1):
            _field("path" if len(decision.paths) == 1 else f"tree {number}", _shortened(path))
    _field("training words", ", ".join(decision.words) or "none")


def _show_contest(closest: Contest) -> None:
    """A plus is for the answer, and a minus for its rival."""

    def signed(leads: dict[str, float]) -> str:
        return "; ".join(f"{name} ({lead:+.2f})" for name, lead in leads.items()) or "no cue"

    print(f"\nrather than {' '.join(closest.rival)} (probability {closest.probability:.2f})")
    _field("the judges", signed(closest.judges))
    for letter, result, rival, cues in closest.disputes:
        _field(f"{letter}: {result}", f"not {rival}: {signed(cues)}")


def _shortened(path: list[str]) -> str:
    """A path with the values that each attribute was found not to have gathered in one place."""
    tests: dict[tuple[str, str], list[str]] = {}
    for test in path:
        name, sign, value = test.split(" ", 2)
        tests.setdefault((name, sign), []).append(value)
    shown = (f"{name} {sign} {' | '.join(values)}" for (name, sign), values in tests.items())
    return "; ".join(shown) or "no test"


# `utter explain` for a model with an accent: what became of each phone, and why.


_LEAST_SHARE = 0.05
_TESTS_SHOWN = 3
_SOURCES = {
    "pel": "the permanent exception list",
    "correction": "your correction",
    "classified": "a word that the accent was taught",
    "function": "a function word that the accent was taught",
    "accent": "the accent's trees, on a listed pronunciation",
    "stem": "a listed or corrected stem with a regular ending, in the accent",
}


def explain_accent(pronouncer: Pronouncer, word: str, pos: str | None, answer: Answer) -> None:
    accent, plain = pronouncer.accent, pronouncer.plain.pronounce(word, pos)
    assert accent is not None
    about = _SOURCES.get(answer.source, "the accent's trees, on what the base rules say")
    print(f"  {'source':<16}{answer.source}: {about}")
    if " " in word or not plain.phones:
        return
    if all(isinstance(phone, Settled) for phone in plain.phones):
        plain = Pronouncer(pronouncer.model.plain).pronounce(word, pos)
        print(f"  {'the trees say':<16}{' '.join(accent.say(word, plain.phones)[0])}")
    print(f"  {'base':<16}{' '.join(plain.phones)} ({plain.source})")
    print(f"  {'spoken as':<16}{' '.join(accent.settled(word, answer.phones))}\n")
    rows = [("base", "letters", "accent", "vote", "why")]
    rows += [_row(accent, choice) for choice in accent.choices(word, plain.phones)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def _row(accent: Accent, choice: Choice) -> tuple[str, str, str, str, str]:
    site = PhoneContext(*choice.row[: len(PhoneContext._fields)])
    shares = (
        f"{' '.join(chunk) or '-'} {share:.0%}"
        for chunk, share in choice.votes.items()
        if share >= _LEAST_SHARE
    )
    why = _why(accent, site, choice) if choice.votes else "as in the taught stem"
    return (
        site.phone,
        site.letters.lstrip("+"),
        " ".join(choice.phones) or "-",
        ", ".join(shares),
        why,
    )


def _why(accent: Accent, site: PhoneContext, choice: Choice) -> str:
    """The printed rule, if the forest agrees with it; else what most of its trees found."""
    if (tree := tree_of(site.phone)) in accent.map.unheard:
        return "a guess: no taught word has this phone"
    rules = (each for each in accent.map.changes if each.phone == tree and each.holds(choice.row))
    if (rule := next(rules, None)) and rule.result == choice.chunk:
        return f"{rule} ({', '.join(rule.examples)})" if rule.conditions else str(rule)
    tests = Counter(accent.map.tests_passed(narrow_tree_of(site), choice.row))
    tests.update(accent.map.tests_passed(tree, choice.row))
    return "; ".join(test for test, _ in tests.most_common(_TESTS_SHOWN))


# What `utter explain` shows of a word in a sentence, and of its spellings and senses.


Field = tuple[str, str]


def sentence_fields(pronouncer: Pronouncer, occurrence: Occurrence) -> Iterator[Field]:
    """How one place of a sentence is said, and what decided."""
    sentence, token, (first, *others) = occurrence.sentence, occurrence.token, occurrence.words
    start, end = token.start, occurrence.words[-1].end - sentence.offset
    shown = f"{sentence.text[:start]}[{sentence.text[start:end]}]{sentence.text[end:]}"
    yield "in", " ".join(shown.split())
    taught = taught_of(pronouncer)
    rule = token.mention and taught.rule_for(token.mention)
    if rule:
        # The rule sees the words as they are before the parser narrows their classes.
        tokens = taught.unparsed(sentence.text)
        at = next(at for at, each in enumerate(tokens) if each.start >= start)
        verdict = rule.decide(tokens, at, sentence.text)
    if rule and verdict.chosen and token.taught:
        like = "it was taught in" if verdict.remembered else "it is like that sense's examples, as"
        why = f"{like} {verdict.chosen.context!r}"
    elif token.taught:
        why = "your correction covers it"
    elif first.source == "homograph":
        why = f"the shipped chooser takes it for this sense, a {first.pos}"
    elif first.source == "modern":
        why = "it is on the list of modern words"
    elif first.source == "parts":
        why = "it is taken for known words run together"
    elif others or first.word != sentence.text[start:end].lower():
        why = f"it is read as {' '.join(word.word for word in occurrence.words)!r}"
    else:
        why = "it is said as usual" + ", being like no example" * bool(rule)
    yield "there", f"{' '.join(occurrence.phones)}, since {why}"
    if not token.taught and pronouncer.plain.english:
        yield from (("choice", why) for why in taught.reasons(sentence.text, start, end))
    if pronouncer.plain.english and not others:
        chance, _, why = list(explained(sentence.tokens))[occurrence.first]
        stress = ("not prominent", "prominent", "the tonic")[token.stress]
        yield "stress", f"{stress} ({chance} for prominence): {why}"


def taught_fields(pronouncer: Pronouncer, typed: str) -> Iterator[Field]:
    """The word's corrections for one spelling, and the rule learned from its examples."""
    lists = pronouncer.lists
    key = lists.key(typed)
    for each in lists.under(key):
        if each.case == EXACT and not each.context:
            yield f"as {each.word}", f"{' '.join(each.phones)} (your correction of this spelling)"
    if rule := taught_of(pronouncer).rule_for(Mention(0, 0, key, typed)):
        for phones, when in rule.in_words():
            yield ("sense", f"{' '.join(phones)} {when}") if phones else ("otherwise", when)
