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
from utter.execution.pronouncer import Pronouncer, base_pronunciations
from utter.files.locks import locked
from utter.files.paths import check_writable
from utter.lexicon.alphabets.conversion import parse_own_phones
from utter.rules.accent import AccentMap
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model

_log = logging.getLogger(__name__)
_MIN_KNOWN_PHONES = 0.95  # share of new entries' phones that an accent must have, to be extended
# New entries are weighted so that a long list does not drown them. Fewer count as this many.
_MIN_NEW_ENTRIES = 500
_MAX_WEIGHT = 32
_RELIABLE = 0.9  # share of its cases that a phone's only rule gets right, to be shown in brief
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
    """Learn an accent model from how `entries` differ from the pronouncer's answers.

    If the pronouncer has an accent and the entries use its symbols, they extend its taught words.
    """
    from utter.inference.accent import induce_accent

    plain = pronouncer.plain
    entries = [entry._replace(word=pronouncer.base.headword(entry.word)) for entry in entries]
    if not entries:
        raise InputError("an accent needs at least one word with its phones")
    if not plain.model.symbols.letters:
        raise InputError("an accent is learned over a model that has rules, and this one has none")
    if pronouncer.accent:
        entries = _with_taught_entries(pronouncer, entries)
    rules = pronouncer.model.plain
    progress("Pronouncing the words", 0, 1)
    sources = base_pronunciations(rules, [entry.word for entry in entries], jobs)
    progress("Pronouncing the words", 1, 1)
    return induce_accent(
        rules, entries, sources, trees=trees, seed=seed, jobs=jobs, progress=progress
    )


def learn_accent_file(
    pronouncer: Pronouncer,
    entries: Iterable[Entry],
    path: str | os.PathLike[str],
    *,
    trees: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    progress: Progress = silent,
) -> Model:
    """`learn_accent`, saved at `path` under the lock that accent lessons take.

    If the pronouncer's accent was loaded from `path`, the file is extended as it is now, so that
    the words which were taught since then are kept.
    """
    with locked(path):
        if pronouncer.accent and _was_loaded_from(pronouncer.model, Path(path)):
            pronouncer = Pronouncer(Model.load(Path(path)))
        model = learn_accent(
            pronouncer, entries, trees=trees, seed=seed, jobs=jobs, progress=progress
        )
        model.save(path)
    return model


def _was_loaded_from(model: Model, path: Path) -> bool:
    try:
        return path.samefile(model.archive.name)
    except OSError:
        return False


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
            Entry(as_text(word), parse_own_phones(as_text(phones), ()))
            for word, phones in words.items()
        ]
    model = learn_accent_file(pronouncer, words, path, seed=seed, jobs=jobs)
    assert model.accent is not None
    return list(describe_accent(model.accent))


def _with_taught_entries(pronouncer: Pronouncer, entries: list[Entry]) -> list[Entry]:
    assert pronouncer.accent is not None
    taught = pronouncer.accent.map.taught
    known = set(taught.phone_names)
    phones = [phone for entry in entries for phone in entry.phones]
    if sum(phone in known for phone in phones) < _MIN_KNOWN_PHONES * len(phones):
        _log.info("these are not the symbols of the model's accent, so a new accent is learned")
        return entries
    return with_entries(taught, entries)


def with_entries(taught: ClassifiedList, entries: Sequence[Entry]) -> list[Entry]:
    """The taught entries, with new ones replacing those of the same words.

    The longer the taught list, the more weight the new entries get.
    """
    weight = min(len(taught) // max(len(entries), _MIN_NEW_ENTRIES) + 1, _MAX_WEIGHT)
    entries = [entry._replace(weight=weight) for entry in entries]
    replaced = {entry.word for entry in entries if entry.pos is None}
    return [*(entry for entry in taught if entry.word not in replaced), *entries]


def accent_summary(model: Model) -> str:
    """What an accent was learned from, and its rules. Gaps in what it was taught are logged."""
    assert model.accent is not None
    counts = model.archive.header["counts"]
    if unaligned := counts["unaligned"]:
        _log.warning(f"{unaligned:,} words fit no alignment: they are listed, but teach nothing")
    if unheard := model.accent.unheard:
        _log.warning(f"no word has {', '.join(unheard)}, so what is written for these is a guess")
    base = model.plain.shipped_name or "its own copy of the rules"
    words = "1 word" if counts["words"] == 1 else f"{counts['words']:,} words"
    return "\n  ".join([f"an accent over {base}, from {words}", *describe_accent(model.accent)])


def describe_accent(accent: AccentMap) -> Iterator[str]:
    """The accent's rules as lines of text. Of a phone's rules, the first that matches applies."""
    counts = Counter(change.phone for change in accent.changes)
    brief = []  # with no-break spaces, so that wrapping keeps each rule on one line
    for change in accent.changes:
        if counts[change.phone] == 1 and change.right >= _RELIABLE * change.cases:
            brief.append(str(change).replace(" ", "\xa0"))
        elif change.right:
            is_default = counts[change.phone] > 1 and not change.conditions
            otherwise = " otherwise" if is_default else ""
            evidence = f"{change.right:,} of {change.cases:,}: {', '.join(change.examples)}"
            yield f"{change}{otherwise} ({evidence})"
    for line in textwrap.wrap(", ".join(brief), _WIDTH):
        yield line.replace("\xa0", " ")
    kinds = {"1": "major", "2": "minor"}
    marks = [
        f"{kinds[digit]} stress is marked {mark}"
        for mark, digit in accent.spelling.stresses.items()
    ]
    yield (", ".join(sorted(marks)) or "stress is not marked").capitalize()
