"""`utter explain`: why a word is said as it is."""

import re
import textwrap
from typing import Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import warn
from utter.cli.execute.explain_accent import explain_accent
from utter.cli.execute.explain_taught import sentence_fields, taught_fields
from utter.cli.inputs import clean_argument
from utter.core.errors import InputError
from utter.execution import exception_lists
from utter.execution.contest import Contest, contest
from utter.execution.explanation import Decision, decisions, relatives
from utter.execution.pronouncer import Pronouncer
from utter.execution.word_analysis import Analysis, by_rules
from utter.lexicon.parts_of_speech import parse_pos
from utter.reading.occurrences import occurrences

_WIDTH = 100
SOURCES = {
    "pel": "the permanent exception list",
    "correction": "your correction",
    "sel": "the stress exception list",
    "cel": "the cluster exception list",
    "function": "the function words",
    "classified": "the classified list",
    "stem": "a listed stem with a regular ending",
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
    answer = next(iter(pronouncer.lists.as_written(typed, pos)), None)
    answer = answer or pronouncer.pronounce(word, pos)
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
