"""Learning an accent over the rules that are in use."""

import logging
import os
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from utter.core.arguments import as_text
from utter.core.errors import InputError
from utter.core.progress import Progress, silent
from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer, sources_of
from utter.files.paths import check_writable
from utter.lexicon.alphabets.conversion import parse_own_phones
from utter.rules.accent import AccentMap
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model

_log = logging.getLogger(__name__)
_SAME_SYMBOLS = 0.95  # of the entries, for them to add to an accent
_FEW, _MOST_WEIGHT = 500, 32
_WIDTH = 100


def learn_accent(
    pronouncer: Pronouncer,
    entries: Iterable[Entry],
    *,
    trees: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    progress: Progress = silent,
) -> Model:
    """How `entries` differ from what the pronouncer says.

    If it has an accent itself, entries in that accent's symbols are added to its taught words.
    """
    from utter.inference.accent import induce_accent

    plain, form = pronouncer.plain, pronouncer.base.headword
    entries = [each._replace(word=form(each.word)) for each in entries]
    if not entries:
        raise InputError("an accent needs at least one word with its phones")
    if not plain.model.symbols.letters:
        raise InputError("an accent is learned over a model that has rules, and this one has none")
    if pronouncer.accent:
        entries = _added(pronouncer, entries)
    rules = pronouncer.model.plain
    progress("Pronouncing the words", 0, 1)
    sources = sources_of(rules, [each.word for each in entries], jobs)
    progress("Pronouncing the words", 1, 1)
    return induce_accent(
        rules, entries, sources, trees=trees, seed=seed, jobs=jobs, progress=progress
    )


def save_accent(
    pronouncer: Pronouncer,
    words: str | os.PathLike[str] | Mapping[str, str] | Iterable[Entry],
    path: str | os.PathLike[str],
    seed: int,
    jobs: int,
) -> list[str]:
    """See `Utter.learn_accent`."""
    check_writable(Path(path))
    if isinstance(words, str | os.PathLike):
        from utter.teaching.sources import read_entries

        if Path(path).exists() and Path(words).exists() and Path(path).samefile(words):
            raise InputError(f"{path} is the dictionary; give the model another name")
        words = read_entries(words, model=pronouncer.model, jobs=jobs)
    elif isinstance(words, Mapping):
        words = [
            Entry(as_text(w), parse_own_phones(as_text(said), ())) for w, said in words.items()
        ]
    model = learn_accent(pronouncer, words, seed=seed, jobs=jobs)
    model.save(path)
    assert model.accent is not None
    return list(described(model.accent))


def _added(pronouncer: Pronouncer, entries: list[Entry]) -> list[Entry]:
    assert pronouncer.accent is not None
    taught = pronouncer.accent.map.taught
    known = set(taught.phone_names)
    phones = [phone for each in entries for phone in each.phones]
    if sum(phone in known for phone in phones) < _SAME_SYMBOLS * len(phones):
        _log.info("these are not the symbols of the model's accent, so a new accent is learned")
        return entries
    return with_entries(taught, entries)


def with_entries(taught: ClassifiedList, entries: Sequence[Entry]) -> list[Entry]:
    """These entries in place of what was taught of their words; in a long list, weighted."""
    weight = min(len(taught) // max(len(entries), _FEW) + 1, _MOST_WEIGHT)
    entries = [each._replace(weight=weight) for each in entries]
    replaced = {each.word for each in entries if each.pos is None}
    return [*(each for each in taught if each.word not in replaced), *entries]


def described(accent: AccentMap) -> Iterator[str]:
    """The accent's rules as lines. Of a phone's rules, the first that holds applies."""
    counts = Counter(change.phone for change in accent.changes)
    plain = []
    for change in accent.changes:
        if counts[change.phone] == 1 and change.right >= 0.9 * change.cases:
            plain.append(str(change).replace(" ", "\xa0"))
        elif change.right:
            otherwise = " otherwise" * (counts[change.phone] > 1 and not change.conditions)
            evidence = f"{change.right:,} of {change.cases:,}: {', '.join(change.examples)}"
            yield f"{change}{otherwise} ({evidence})"
    for line in textwrap.wrap(", ".join(plain), _WIDTH):
        yield line.replace("\xa0", " ")
    kinds = {"1": "major", "2": "minor"}
    marks = [
        f"{kinds[digit]} stress is marked {mark}"
        for mark, digit in accent.spelling.stresses.items()
    ]
    yield (", ".join(sorted(marks)) or "stress is not marked").capitalize()
