"""What the chooser sees of a written form. Learning, choosing and explaining all use this."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain

from utter.text import word_classes as classes
from utter.text.tables.cues import GROUPS
from utter.text.tables.function_words import IRREGULAR_PLURALS

# Each attribute has a set of values. Of two equally good tests ID3 takes the earlier attribute's.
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
_PARTS = {attribute: attribute[:-1].partition("[")[::2] for attribute in ATTRIBUTES}
_REACH, _SHORTLY = 56, 4  # in characters, and in words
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
_GROUPS_OF: dict[str, tuple[str, ...]] = {}
for _group, _words in GROUPS.items():
    for _word in _words.split():
        _GROUPS_OF[_word] = (*_GROUPS_OF.get(_word, ()), _group)


class Question(dict[str, Collection[str]]):
    """A span, the readings that are proposed for it, and as a mapping its attributes.

    The first reading is the plainest. An attribute is worked out when a tree first asks for it.
    """

    def __init__(
        self,
        kind: str,
        readings: Sequence[str],
        text: str,
        start: int,
        end: int,
        form: Mapping[str, str | bool],
        topics: Iterable[str] = (),
    ) -> None:
        self.kind, self.readings = kind, readings
        self.text, self.start, self.end = text, start, end
        self.before: list[str] = _ITEMS(text, max(0, start - _REACH), start)[::-1]  # nearest first
        self.after: list[str] = _ITEMS(text, end, end + _REACH)
        self["form"] = facts = [
            name.replace("_", " ") + ("" if value is True else f" {value}")
            for name, value in form.items()
            if value
        ]
        for place in ("near", "before", "after") if topics else ():
            if any(topic in self[f"group[{place}]"] for topic in topics):
                facts.append(f"a word of its topic {place}")

    def __missing__(self, attribute: str) -> Collection[str]:
        name, place = _PARTS[attribute]
        items = self._items(place)
        found: Collection[str]
        if name == "group":
            found = set(chain.from_iterable(map(groups_of, items)))
        elif name == "word":
            found = [item.lower() for item in items if not item[0].isdecimal()]
        elif items:
            opens = place[0] == "-" and len(self.before) == int(place[1])
            found = _classes_of(items[0], opens)
        else:
            found = ("nothing", "no word")
        self[attribute] = found
        return found

    def _items(self, place: str) -> list[str]:
        if place == "near":
            return self.before + self.after
        if place == "head":
            return [item for item in self.before[:5] if is_telling(item)][:1]
        side = self.before if place in ("before", "-1", "-2") else self.after
        return side[:_SHORTLY] if place.isalpha() else side[int(place[1]) - 1 : int(place[1])]


@lru_cache(4096)
def is_telling(item: str) -> bool:
    word = item.lower()
    return word[0].isalpha() and word not in classes.FUNCTION_WORDS and word not in _FILLERS


@lru_cache(1 << 15)
def groups_of(item: str) -> tuple[str, ...]:
    """A word's own groups, or else those of its stem."""
    word = item.lower().removesuffix("'s")
    found = _GROUPS_OF.get(word, ())
    for ending in ("s", "es", "d", "ed", "ing") if word[-1:] in "sdg" else ():
        if word.endswith(ending) and len(stem := word.removesuffix(ending)) > 2:
            found += _GROUPS_OF.get(stem, ()) + _GROUPS_OF.get(stem + "e", ()) * (ending == "ing")
    return found


@lru_cache(4096)
def _classes_of(item: str, opens_sentence: bool) -> frozenset[str]:
    if item[0].isdecimal():
        return frozenset(("a number", "an operand"))
    if not item[0].isalpha():
        return frozenset(("a mark", "no word", *["a stop"] * (item in ".,;:!?)")))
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
