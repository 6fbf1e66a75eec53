"""Reading exported JSON and blobs, and refusing those that the walker could not run."""

import json
import os
from collections.abc import Iterator
from itertools import chain, pairwise
from pathlib import Path

from utter.core.errors import ModelError
from utter.export.blob.directory import MAGIC, check_version
from utter.export.blob.unpacker import unpack
from utter.export.frozen import Frozen, Rules, leaf
from utter.export.walker_attributes import NUMBERS, PLACES, SOURCES
from utter.rules.attributes.catalogue import STRESS_MARKS
from utter.rules.attributes.symbols import LETTER_CLASSES

FORMAT = "utter-frozen-rules"

_PADDING = b"\x00\xef\xbb\xbf\xfe\xff \t\r\n"  # space and byte-order marks, in any UTF
_MALFORMED = (LookupError, ValueError, TypeError, AttributeError, ArithmeticError, RecursionError)
_FURTHEST = 127  # of an attribute's offsets


def is_frozen(path: str | os.PathLike[str]) -> bool:
    """Whether a file starts like exported JSON or a blob, rather than like a model."""
    try:
        with Path(path).open("rb") as file:
            return file.read(64).lstrip(_PADDING).startswith((MAGIC, b"{"))
    except OSError:
        return False


def load(path: str | os.PathLike[str]) -> Frozen:
    """The rules that `utter export` wrote with `--format json` or `--format blob`."""
    try:
        data = Path(path).read_bytes()
        rules = unpack(data) if data.startswith(MAGIC) else _from_json(data)
        if fault := next(_faults(rules), None):
            raise ModelError(f"it is damaged: {fault}")
        frozen = Frozen(rules)
        frozen.text(f"{rules['letters'][:9]} É 1")  # what is left: a key of the wrong type
        return frozen
    except (OSError, ModelError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot read the frozen rules {path}: {cause}") from error
    except _MALFORMED as error:
        cause = f"it is damaged ({type(error).__name__}: {error})"
        raise ModelError(f"cannot read the frozen rules {path}: {cause}") from error


def _from_json(data: bytes) -> Rules:
    rules = json.loads(data) if data.lstrip(_PADDING).startswith(b"{") else {}
    if rules.get("format") != FORMAT:
        raise ModelError("it is neither JSON nor a blob from `utter export`")
    check_version(rules.get("version"))
    return rules


def _faults(rules: Rules) -> Iterator[str]:
    letters, phones, units = rules["letters"], rules["phones"], rules["units"]
    listed = chain(rules["words"], rules.get("exact_words", ()))
    said = chain((row[1] for row in listed), rules["own_words"].values(), rules["numbers"])
    checks = {
        "letters": set(letters) <= set(units)
        and set("".join([*units, *rules["spellings"].values()])) <= set(letters),
        "letter_classes": len(rules["letter_classes"]) == len(letters)
        and set(rules["letter_classes"]) <= set(LETTER_CLASSES),
        "phone_stresses": len(rules["phone_stresses"]) == len(phones)
        and set(rules["phone_stresses"]) <= set(STRESS_MARKS),
        "phones": set(" ".join(said).split()) <= set(phones),
        "chunks": set(chain(*rules["chunks"])) <= set(range(1, len(phones) + 1)),
        "units": {c for _, own in units.values() for c in own} <= set(range(len(rules["chunks"]))),
        "ballots": all(ballot and all(map(_is_vote, ballot)) for ballot in rules["ballots"]),
        "words": all(one[0] < other[0] for one, other in pairwise(rules["words"])),
        "numbers": len(rules["numbers"]) in (0, 35),
        "writing_trees": len(rules["writing_trees"]) in (0, len(phones)),
        "attributes": all(_is_run(*run) for run in rules["attributes"].values()),
    }
    yield from (f"{key!r} does not fit the rest" for key, sound in checks.items() if not sound)
    yield from _tree_faults(rules)


def _is_vote(vote: list) -> bool:
    return [type(number) for number in vote] == [int, int]


def _is_run(source: str, start: str, after_start: int, end: str, after_end: int) -> bool:
    offsets = range(-_FURTHEST, _FURTHEST + 1)
    placed = start in PLACES and end in PLACES and _is_vote([after_start, after_end])
    return placed and source in SOURCES[1:] and after_start in offsets and after_end in offsets


def _tree_faults(rules: Rules) -> Iterator[str]:
    """Each walk must end, at a result that exists, and ask only what its kind of tree can."""
    highest: list[int] = []  # the highest result below each node
    sources: list[frozenset[str]] = []

    def top(node: int) -> int:
        return leaf(node) if node < 0 else highest[node]

    def asked(node: int) -> frozenset[str]:
        return frozenset() if node < 0 else sources[node]

    for number, (attribute, sign, value, passed, failed) in enumerate(rules["nodes"]):
        known = attribute in NUMBERS or attribute in rules["attributes"]
        if not known or sign not in ("=", "<") or type(value) is not int:
            yield f"node {number} has an unknown test"
        if max(passed, failed) >= number:
            yield f"node {number} leads to a later node"
        highest.append(max(top(passed), top(failed)))
        sources.append(
            asked(passed).union(asked(failed), rules["attributes"].get(attribute, ())[:1])
        )
    trees = [(root, len(chunks), {"letters", "map"}) for root, chunks in rules["units"].values()]
    trees.append((rules["stress_tree"], len(rules["ballots"]), {"letters", "map"}))
    trees += [(root, len(rules["symbols"]), {"phones", "marks"}) for root in rules["writing_trees"]]
    for root, results, allowed in trees:
        if top(root) >= results or not asked(root) <= allowed:
            yield f"the tree at node {root} has a test or a result that it cannot have"
