"""`utter explain` for a model with an accent: what became of each phone, and why."""

from collections import Counter

from utter.core.records import Answer
from utter.execution.accent import Accent
from utter.execution.accent_symbols import Settled
from utter.execution.pronouncer import Pronouncer
from utter.rules.accent_map import Choice
from utter.rules.attributes.sounds import Site, narrow_tree_of, tree_of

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
    site = Site(*choice.row[: len(Site._fields)])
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


def _why(accent: Accent, site: Site, choice: Choice) -> str:
    """The printed rule, if the forest agrees with it; else what most of its trees found."""
    if (tree := tree_of(site.phone)) in accent.map.unheard:
        return "a guess: no taught word has this phone"
    rules = (each for each in accent.map.changes if each.phone == tree and each.holds(choice.row))
    if (rule := next(rules, None)) and rule.result == choice.chunk:
        return f"{rule} ({', '.join(rule.examples)})" if rule.conditions else str(rule)
    tests = Counter(accent.map.tests_passed(narrow_tree_of(site), choice.row))
    tests.update(accent.map.tests_passed(tree, choice.row))
    return "; ".join(test for test, _ in tests.most_common(_TESTS_SHOWN))
