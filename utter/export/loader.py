"""Reading exported JSON and blobs, and refusing those that the walker could not run."""

import json
import os
from collections.abc import Iterator
from itertools import chain, pairwise
from pathlib import Path

from utter.core.errors import ModelError
from utter.export.blob.directory import MAGIC, STYLE_COUNT, check_version
from utter.export.blob.unpacker import unpack
from utter.export.frozen import Frozen, FrozenRules, Item, leaf
from utter.export.templates.messages import MARK, SLOT
from utter.export.walker_attributes import NUMBERS, PLACES, SOURCES
from utter.rules.attributes.catalogue import STRESS_MARKS
from utter.rules.attributes.symbols import LETTER_CLASSES

FORMAT = "utter-frozen-rules"

_PADDING = b"\x00\xef\xbb\xbf\xfe\xff \t\r\n"  # space and byte-order marks, in any UTF
_MALFORMED = (LookupError, ValueError, TypeError, AttributeError, ArithmeticError, RecursionError)
_NUMBER_WORD_COUNT = 35  # zero to nineteen, the tens, hundred, point, minus and four scales
_MAX_OFFSET = 127  # of either end of a run of symbols, from its named place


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
        frozen.text(f"{rules['letters'][:9]} É 1")  # a trial run finds values of the wrong type
        return frozen
    except (OSError, ModelError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot read the frozen rules {path}: {cause}") from error
    except _MALFORMED as error:
        cause = f"it is damaged ({type(error).__name__}: {error})"
        raise ModelError(f"cannot read the frozen rules {path}: {cause}") from error


def _from_json(data: bytes) -> FrozenRules:
    rules = json.loads(data) if data.lstrip(_PADDING).startswith(b"{") else {}
    if rules.get("format") != FORMAT:
        raise ModelError("it is neither JSON nor a blob from `utter export`")
    check_version(rules.get("version"))
    return rules


def _faults(rules: FrozenRules) -> Iterator[str]:
    """Describe each inconsistency in the rules."""
    letters, phones, units = rules["letters"], rules["phones"], rules["units"]
    listed = chain(rules["words"], rules.get("exact_words", ()))
    items = [Item(*item) for message in rules.get("messages", ()) for item in message]
    pronunciations = chain(
        (listed_phones for _, listed_phones, *_ in listed),
        rules["own_words"].values(),
        rules["numbers"],
        (item.contents for item in items if item.kind < SLOT),
    )
    checks = {
        "letters": set(letters) <= set(units)
        and set("".join([*units, *rules["spellings"].values()])) <= set(letters),
        "letter_classes": len(rules["letter_classes"]) == len(letters)
        and set(rules["letter_classes"]) <= set(LETTER_CLASSES),
        "phone_stresses": len(rules["phone_stresses"]) == len(phones)
        and set(rules["phone_stresses"]) <= set(STRESS_MARKS),
        "phones": set(" ".join(pronunciations).split()) <= set(phones),
        "chunks": set(chain(*rules["chunks"])) <= set(range(1, len(phones) + 1)),
        "units": {chunk for _, unit_chunks in units.values() for chunk in unit_chunks}
        <= set(range(len(rules["chunks"]))),
        "ballots": all(ballot and all(map(_is_int_pair, ballot)) for ballot in rules["ballots"]),
        "words": all(one[0] < other[0] for one, other in pairwise(rules["words"])),
        "numbers": len(rules["numbers"]) in (0, _NUMBER_WORD_COUNT),
        "messages": all(map(_is_item, items)),
        "writing_trees": len(rules["writing_trees"]) in (0, len(phones)),
        "attributes": all(_is_symbol_run(*run) for run in rules["attributes"].values()),
    }
    yield from (
        f"{key!r} does not fit the rest" for key, is_valid in checks.items() if not is_valid
    )
    yield from _tree_faults(rules)


def _is_item(item: Item) -> bool:
    if item.kind == SLOT:
        is_whole = len(item.contents) == STYLE_COUNT and set(item.contents) <= set(range(4))
    else:
        is_whole = item.kind in range(MARK + 1) and isinstance(item.contents, str)
    return is_whole and isinstance(item.piece, str)


def _is_int_pair(vote: list) -> bool:
    return [type(number) for number in vote] == [int, int]


def _is_symbol_run(source: str, start: str, start_offset: int, end: str, end_offset: int) -> bool:
    offsets = range(-_MAX_OFFSET, _MAX_OFFSET + 1)
    has_places = start in PLACES and end in PLACES and _is_int_pair([start_offset, end_offset])
    return (
        has_places and source in SOURCES[1:] and start_offset in offsets and end_offset in offsets
    )


def _tree_faults(rules: FrozenRules) -> Iterator[str]:
    """Check that every path ends at a result that exists, and tests only permitted attributes."""
    highest: list[int] = []  # the highest result below each node
    sources: list[frozenset[str]] = []  # the sources of symbols that are tested below each node

    def highest_result(node: int) -> int:
        return leaf(node) if node < 0 else highest[node]

    def sources_tested(node: int) -> frozenset[str]:
        return frozenset() if node < 0 else sources[node]

    for number, (attribute, sign, value, passed, failed) in enumerate(rules["nodes"]):
        known = attribute in NUMBERS or attribute in rules["attributes"]
        if not known or sign not in ("=", "<") or type(value) is not int:
            yield f"node {number} has an unknown test"
        if max(passed, failed) >= number:
            yield f"node {number} leads to a later node"
        highest.append(max(highest_result(passed), highest_result(failed)))
        sources.append(
            sources_tested(passed).union(
                sources_tested(failed), rules["attributes"].get(attribute, ())[:1]
            )
        )
    trees = [(root, len(chunks), {"letters", "map"}) for root, chunks in rules["units"].values()]
    trees.append((rules["stress_tree"], len(rules["ballots"]), {"letters", "map"}))
    trees += [(root, len(rules["symbols"]), {"phones", "marks"}) for root in rules["writing_trees"]]
    for root, results, allowed in trees:
        if highest_result(root) >= results or not sources_tested(root) <= allowed:
            yield f"the tree at node {root} has a test or a result that it cannot have"
