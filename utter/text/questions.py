"""The attributes of a question to the chooser, for learning, choosing and explaining alike."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, lru_cache

from utter.text import word_classes as classes
from utter.text.tables.cues import GROUPS
from utter.text.tables.function_words import IRREGULAR_PLURALS

# Each attribute has a set of values, and here the wording of a test of one. Of two equally good
# tests, ID3 takes that of the earlier attribute.
ATTRIBUTES = {
    "form": "its form has {!r}",
    "group[-1]": "the word before is a cue of {!r}",
    "group[+1]": "the word after is a cue of {!r}",
    "group[head]": "the last content word is a cue of {!r}",
    "group[before]": "shortly before is a cue of {!r}",
    "group[after]": "shortly after is a cue of {!r}",
    "group[near]": "nearby is a cue of {!r}",
    "class[+1]": "what follows is {}",
    "class[-1]": "what comes before is {}",
    "word[-1]": "it comes after {!r}",
    "word[+1]": "it comes before {!r}",
    "class[+2]": "the next but one is {}",
    "class[-2]": "the last but one is {}",
}
_WINDOW = 56  # characters on each side
_SHORTLY = 4  # words that count as shortly before or after
_ITEMS = re.compile(r"[A-Za-z]++(?:'[a-z]++)?|[0-9]++(?:[.,][0-9]++)*+|[^\s*_`\"]").findall
_FILLERS = frozenset(("number", "no", "num", "now", "still", "only", "just", "about", "around"))
_ROLES = {
    classes.NOUN: "a noun",
    classes.ADJECTIVE: "an adjective",
    classes.NUMERAL: "a numeral",
    classes.DETERMINER: "a determiner",
    classes.PRONOUN: "a pronoun",
    classes.VERB: "a verb",
    classes.AUXILIARY: "an auxiliary",
    classes.ADVERB: "an adverb",
    classes.PREPOSITION: "a preposition",
    classes.COORDINATOR: "a coordinator",
}
_NO_WORD = frozenset(("nothing", "no word"))
_NO_GROUPS: frozenset[str] = frozenset()


class ReadingAttributes(dict[str, Collection[str]]):
    """A question to the chooser: which of `readings` does a span of `text` have?

    The first reading is the plainest. As a mapping, the question has the values of each of
    ATTRIBUTES. `features` and `topics` are as in `Scanner.choose`.
    """

    def __init__(
        self,
        kind: str,
        readings: Sequence[str],
        text: str,
        start: int,
        end: int,
        features: Mapping[str, str | bool],
        topics: Iterable[str] = (),
    ) -> None:
        self.kind, self.readings = kind, readings
        self.text, self.start, self.end = text, start, end
        before: list[str] = _ITEMS(text, max(0, start - _WINDOW), start)[::-1]  # nearest first
        after: list[str] = _ITEMS(text, end, end + _WINDOW)
        self.before, self.after = before, after
        cues = _cues().get
        left = [cues(item.lower(), _NO_GROUPS) for item in before]
        right = [cues(item.lower(), _NO_GROUPS) for item in after]
        head = next(filter(is_content_word, before[:5]), "")
        self["group[-1]"] = left[0] if left else _NO_GROUPS
        self["group[+1]"] = right[0] if right else _NO_GROUPS
        self["group[head]"] = groups_of(head)
        self["group[before]"] = _NO_GROUPS.union(*left[:_SHORTLY])
        self["group[after]"] = _NO_GROUPS.union(*right[:_SHORTLY])
        self["group[near]"] = _NO_GROUPS.union(*left, *right)
        self["class[+1]"] = _classes_of(after[0], False) if after else _NO_WORD
        self["class[+2]"] = _classes_of(after[1], False) if after[1:] else _NO_WORD
        self["class[-1]"] = _classes_of(before[0], not before[1:]) if before else _NO_WORD
        self["class[-2]"] = _classes_of(before[1], not before[2:]) if before[1:] else _NO_WORD
        self["word[-1]"] = (before[0].lower(),) if before and not before[0][0].isdecimal() else ()
        self["word[+1]"] = (after[0].lower(),) if after and not after[0][0].isdecimal() else ()
        self["form"] = facts = [_fact(name, value) for name, value in features.items() if value]
        if topics:
            for place in ("near", "before", "after"):
                if any(topic in self[f"group[{place}]"] for topic in topics):
                    facts.append(f"a word of its topic {place}")


@lru_cache(1024)
def _fact(name: str, value: str | bool) -> str:
    return name.replace("_", " ") + ("" if value is True else f" {value}")


def is_content_word(item: str) -> bool:
    word = item.lower()
    return word[0].isalpha() and word not in classes.FUNCTION_WORDS and word not in _FILLERS


def groups_of(item: str) -> frozenset[str]:
    """The groups of cues that a word belongs to."""
    return _cues().get(item.lower(), _NO_GROUPS)


@cache
def _cues() -> dict[str, frozenset[str]]:
    """The groups of each cue, of its regular forms, and of their possessives."""
    table: dict[str, frozenset[str]] = {}
    for group, listed in GROUPS.items():
        stems = [word for word in listed.split() if len(word) > 2]
        forms = [stem + ending for ending in ("s", "es", "d", "ed", "ing") for stem in stems]
        forms += [stem[:-1] + "ing" for stem in stems if stem[-1] == "e" and len(stem) > 3]
        this_group = frozenset([group])
        for word in (*listed.split(), *forms):
            table[word] = table[word] | this_group if word in table else this_group
    table = {word: groups for word, groups in table.items() if not word.endswith("'s")}
    return table | {word + "'s": groups for word, groups in table.items()}


@lru_cache(4096)
def _classes_of(item: str, opens_sentence: bool) -> frozenset[str]:
    if item[0].isdecimal():
        return frozenset(("a number", "an operand"))
    if not item[0].isalpha():
        stop = ["a stop"] if item in ".,;:!?)" else []
        return frozenset(("a mark", "no word", *stop))
    word = item.lower()
    known = classes.dictionary().get(word, ())
    found = {_ROLES.get(known[0].role, "")} if known else {"an unknown word"}
    found.add("a content word" if not known or known[0].content else "a function word")
    if len(item) == 1 and item not in "aAI":
        found = {"a letter", "an operand"}
    elif item.isupper() and len(item) > 1:
        found |= {"in capitals", "capitalised"}
    elif item[0].isupper() and item != "I" and not (opens_sentence and known):
        found |= {"capitalised", "a name"}
    if word.endswith("'s"):
        found.add("a possessive")
    elif "a content word" in found and (not known or any(c.role == classes.NOUN for c in known)):
        found.add("a possible noun")
        is_plural = word[-1] == "s" and word[-2:] not in ("ss", "us", "is")
        if item.islower() and (is_plural or word in IRREGULAR_PLURALS):
            found.add("a plural")
    return frozenset(found - {""})
