"""Pinning and unpinning rules, and taking back a rules file that an expert has edited."""

import warnings
from collections.abc import Iterator

import numpy as np

from utter.core.errors import InputError
from utter.induction.table.card import Card, in_usual_words
from utter.induction.table.conditions import Rule
from utter.induction.table.pins import read_rule, rule_lines, word_clashes
from utter.induction.table.rules import EXCEPTION, PINNED, learned_lines, word_case, word_rule
from utter.induction.table.state import State


def with_pins(state: State, text: str) -> State:
    """Pin each rule of `text`, or if it is the model's own rules with edits, only what differs.

    Such an edited file stands for all the rules. So a pin that it lacks is taken back, and a rule
    of a card that it lacks is pinned at 0 points. A tree needs all its leaves, and keeps them.
    """
    rules = state.rule_set(state.taught.matrix)
    exceptions = {EXCEPTION + word_case(case) for case in rules.cases()}
    lines = [(number, line) for number, line in rule_lines(text) if line not in exceptions]
    if not lines:
        raise InputError("there is no rule to pin")
    given, present = {line for _, line in lines}, _lines_of(state)
    learned = _lines_of(state._replace(pins=()))
    standing = len(present) - sum(pin.is_removal for pin in state.pins)
    is_edited_file = len(lines) > 1 and bool(given & learned) and 2 * len(given) > standing
    if is_edited_file:
        if given == present:
            warnings.warn("these are the present rules, so nothing is pinned", stacklevel=3)

        def stays(pin: Rule) -> bool:
            return pin.is_removal or PINNED + word_rule(state.features, pin) in given

        listed = [
            rule.subject for rule in _card_rules(state) if word_rule(state.features, rule) in given
        ]
        pins = (pin for pin in state.pins if stays(pin) and pin.subject not in listed)
        state = state._replace(pins=tuple(pins))
        present = _lines_of(state)
        lines = [(number, line) for number, line in lines if line not in present]
    for number, line in lines:
        try:
            state = _with_pin(state, line)
        except InputError as error:
            place = f"line {number}" if "\n" in text.strip() else f'cannot pin "{line[:200]}"'
            raise InputError(f"{place}: {error}") from None
    if is_edited_file and isinstance(state.learned, Card):
        pinned = {pin.subject for pin in state.pins}
        removals = (
            rule._replace(points=((state.labels[-1], 0.0),))
            for rule in _card_rules(state)
            if rule.subject not in pinned and word_rule(state.features, rule) not in given
        )
        state = state._replace(pins=(*state.pins, *removals))
    elif is_edited_file and len(learned - given) > len(state.pins):
        message = "a tree keeps the leaves that these rules lack; change their answers instead"
        warnings.warn(message, stacklevel=3)
    return state.relisted(kept=True)


def _lines_of(state: State) -> set[str]:
    return {line for line, _ in learned_lines(state.rule_set(state.taught.matrix))}


def _card_rules(state: State) -> tuple[Rule, ...]:
    """The learned rules of a card, without its start. A tree has none."""
    return state.learned.rules[1:] if isinstance(state.learned, Card) else ()


def _with_pin(state: State, line: str) -> State:
    rule, features = read_rule(line, state.features, state.labels)
    if rule.points and not isinstance(state.learned, Card):
        raise InputError("a tree has no points; give the answer, or learn with points")
    state = state._replace(features=features)
    labels = [label for label, _ in rule.points] or [rule.answer]
    if len(state.classes) and isinstance(labels[0], str):
        state = state.with_classes(np.array(labels, object))
    rule = in_usual_words(rule, state.labels)
    for earlier in state.pins:
        if earlier.subject == rule.subject and earlier.answer != rule.answer:
            old, new = word_rule(features, earlier), word_rule(features, rule)
            message = f'the pins "{old}" and "{new}" clash; the second replaces the first'
            warnings.warn(message, stacklevel=4)
    others = (pin for pin in state.pins if pin.subject != rule.subject)
    return state._replace(pins=(*others, rule))


def without_pins(state: State, text: str) -> State:
    """Take back the pin with the conditions of each rule of `text`.

    The text may be a file of all the rules, in which those that are not pinned are passed over,
    and the rules that it lacks come back to a card.
    """
    lines = [line for _, line in rule_lines(text) if not line.startswith(EXCEPTION)]
    if not lines:
        raise InputError("there is no rule to unpin")
    present = _lines_of(state)
    is_rules_file = len(lines) > 1 and any(
        line in present and not line.startswith(PINNED) for line in lines
    )
    pins_before = len(state.pins)
    if is_rules_file:
        state = state._replace(pins=tuple(pin for pin in state.pins if not pin.is_removal))
    for line in lines:
        try:
            with warnings.catch_warnings(action="ignore"):
                rule, _ = read_rule(line, state.features, state.labels)
        except InputError as error:
            raise InputError(f'cannot unpin "{line[:200]}": {error}') from None
        others = tuple(pin for pin in state.pins if pin.subject != rule.subject)
        if len(others) == len(state.pins) and not is_rules_file:
            raise InputError(f'"{line[:200]}" is not pinned')
        state = state._replace(pins=others)
    if len(state.pins) == pins_before:
        raise InputError("none of these rules is pinned")
    return state.relisted(kept=True)


def pin_clashes(state: State) -> Iterator[str]:
    """A sentence for each pin that contradicts another, or a correction."""
    if not state.pins:
        return iter(())
    found = state.pinning(state.taught.matrix)
    wrong = state.answers(state.taught.matrix, exceptions=False) != state.taught.results
    clashing = wrong & (found >= 0)
    cases = state._replace(listed=clashing).rule_set(state.taught.matrix).cases()
    pins = [state.answer_pins[index] for index in found[clashing]]
    return word_clashes(state.features, state.pins, list(zip(pins, cases, strict=True)))
