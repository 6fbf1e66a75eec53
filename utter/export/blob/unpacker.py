"""From the tables of a blob back to the frozen form."""

from collections.abc import Iterator
from itertools import islice

from utter.export.blob import directory
from utter.export.frozen import NodeTable, Rules, leaf
from utter.export.templates.walker import Shape, Walker
from utter.export.walker_attributes import NUMBERS, PLACES, RUNS, SOURCES, Run
from utter.lexicon.alphabets.conversion import ALPHABETS
from utter.rules.attributes.catalogue import NO_STRESS, STRESS_MARKS
from utter.rules.attributes.symbols import LETTER_CLASSES

_RUN_NAMES = {run: name for name, run in RUNS.items()}


def unpack(blob: bytes) -> Rules:
    """A blob that is wrong in spite of its checksum may raise any error of a bad index or value."""
    tables = directory.split_tables(blob)
    settings = dict(zip(directory.SETTINGS, tables["settings"], strict=True))
    letters = "".join(map(chr, tables["letters"]))
    nodes, attributes, node_at = _trees(tables)
    units = [*letters, *(_spelt(unit, letters, settings["base"]) for unit in tables["units"])]
    roots = [node_at[root] for root in tables["unit_trees"]]
    rules = {
        "english": bool(settings["english"]),
        "readings": settings["english"] == directory.ENGLISH_WITH_READINGS,
        "alphabet": ALPHABETS[settings["alphabet"]],
        "spaced": bool(settings["spaced"]),
        "span": settings["span"],
        "attributes": attributes,
        "nodes": nodes.nodes(),
        "stress_tree": node_at[settings["stress_tree"]],
        "writing_trees": [node_at[root] for root in tables["writing_trees"]],
        "units": dict(zip(units, zip(roots, tables["results"], strict=True), strict=True)),
        **_letter_tables(tables, letters, settings["letter_bits"]),
        **_phone_tables(tables),
    }
    return rules | {"words": list(_words(tables["words"], settings, Walker(rules)))}


def _spelt(value: int, letters: str, base: int) -> str:
    text = ""
    for _ in range(value.bit_length()):
        value, digit = divmod(value, base)
        text = (letters[digit - 1] if digit else "") + text
    return text


def _affixes(table: list[int], letters: str, step: int) -> dict[str, int]:
    numbers = iter(table)
    return {
        "".join(letters[n - 1] for n in islice(numbers, head >> 2))[::step]: head & 3
        for head in numbers
    }


def _letter_tables(tables: dict[str, list], letters: str, letter_bits: int) -> Rules:
    spellings = dict(zip(map(chr, tables["characters"]), tables["spellings"], strict=True))
    small = zip(map(chr, tables["capitals"]), map(chr, tables["small_letters"]), strict=True)
    base = 1 << min(letter_bits, 16)
    return {
        "letters": letters,
        "letter_classes": "".join(LETTER_CLASSES[kind] for kind in tables["letter_classes"][1:]),
        "small_letters": dict(small),
        "spellings": {c: _spelt(value >> 1, letters, base)[::-1] for c, value in spellings.items()},
        "word_breaks": "".join(
            c for c, value in spellings.items() if not value & directory.IN_WORDS
        ),
        "prefixes": list(_affixes(tables["prefixes"], letters, 1)),
        "suffixes": _affixes(tables["suffixes"], letters, -1),
    }


def _phone_tables(tables: dict[str, list]) -> Rules:
    symbols, marks = [bytes(row).decode() for row in tables["symbols"]], tables["phone_marks"][1:]
    phones = symbols[: len(marks)]

    def named(row: list[int]) -> str:
        return " ".join(phones[phone - 1] for phone in row)

    def vote(value: int) -> tuple[int, int]:
        share, offset = divmod(value, 256)
        return NO_STRESS if offset == directory.NO_OFFSET else offset - directory.STRESS_BIAS, share

    rows = zip(tables["own_words"], tables["own_phones"], strict=True)
    own = [(bytes(word).decode(), named(row)) for word, row in rows]
    flags = (chr(directory.EXACT_CASE), chr(directory.TELLING_CASE))
    return {
        "phones": phones,
        "symbols": symbols,
        "phone_stresses": "".join(STRESS_MARKS[mark % directory.FULL_VOWEL] for mark in marks),
        "full_vowels": [
            p for p, mark in zip(phones, marks, strict=True) if mark & directory.FULL_VOWEL
        ],
        "chunks": tables["chunks"],
        "ballots": [list(map(vote, ballot)) for ballot in tables["ballots"]],
        "own_words": {word: said for word, said in own if not word.startswith(flags)},
        "exact_words": [(w[1:], said, w[0] == flags[1]) for w, said in own if w.startswith(flags)],
        "numbers": list(map(named, tables["number_phones"])),
    }


def _questions(table: list[int]) -> tuple[list[tuple[str, str]], dict[str, Run]]:
    questions, attributes = [], {}
    for at in range(0, len(table), directory.QUESTION_SIZE):
        flags, start, after_start, end, after_end = table[at : at + directory.QUESTION_SIZE]
        less, source = divmod(flags, directory.LESS_THAN)
        if source:
            after_start, after_end = (
                after_start - directory.OFFSET_BIAS,
                after_end - directory.OFFSET_BIAS,
            )
            run = (SOURCES[source], PLACES[start], after_start, PLACES[end], after_end)
            name = _RUN_NAMES.get(run, str(run))
            attributes[name] = run
        else:
            name = NUMBERS[start]
        questions.append((name, "<" if less else "="))
    return questions, attributes


def _trees(tables: dict[str, list]) -> tuple[NodeTable, dict[str, Run], dict[int, int]]:
    """The nodes, the runs that they test, and the node at each offset of the stream."""
    questions, attributes = _questions(tables["questions"])
    data, place = tables["nodes"], 0

    def varint() -> int:
        nonlocal place
        value, byte = 0, 0x80
        while byte & 0x80:
            byte, place = data[place], place + 1
            value = value << 7 | byte & 0x7F
        return value

    found = []
    while (start := place) < len(data):
        head, form = divmod(varint(), 4)
        value = varint() if form != directory.LEAF and head else 0
        found.append((start, head, form, value, 0 if form == directory.LEAF else varint(), place))
    nodes, node_at = NodeTable(), {}
    for start, head, form, value, operand, end in reversed(found):
        if form == directory.LEAF:
            node_at[start] = leaf(head)
            continue
        other = node_at[end + operand] if form == directory.SKIP_IF_FAILED else leaf(operand)
        if not head:
            node_at[start] = other
            continue
        attribute, sign = questions[head - 1]
        ways = (other, node_at[end]) if form == directory.LEAF_IF_PASSED else (node_at[end], other)
        value -= directory.STRESS_BIAS * (attribute == "stress")
        node_at[start] = nodes.add(attribute, sign, value, *ways)
    return nodes, attributes, node_at


class _Bits:
    def __init__(self, data: list[int]) -> None:
        self._bits, self._place = "".join([f"{byte:08b}" for byte in data]), 0

    def take(self, count: int) -> int:
        self._place += count
        return int(self._bits[self._place - count : self._place], 2) if count else 0

    def rice(self, low_bits: int) -> int:
        high = self._bits.index("0", self._place) - self._place
        self._place += high + 1
        return high << low_bits | self.take(low_bits)


def _words(data: list[int], settings: dict[str, int], walker: Walker) -> Iterator[tuple[str, str]]:
    bits, word = _Bits(data), ""
    letters, phones = walker.rules["letters"], walker.rules["phones"]
    for number in range(settings["word_count"]):
        word = word[: bits.rice(directory.SHARED_BITS)] if number % directory.BLOCK else ""
        for _ in range(bits.rice(directory.REST_BITS) + 1):
            word += letters[bits.take(settings["letter_bits"]) - 1]
        fixes, turn = {}, -1
        for _ in range(bits.rice(0)):
            turn += bits.rice(directory.GAP_BITS) + 1
            fixes[turn] = bits.rice(directory.FIX_BITS)
        if fixes:
            said = _fixed(walker, word, fixes)
        else:
            count = bits.rice(directory.SIZE_BITS)
            said = [phones[bits.take(settings["phone_bits"]) - 1] for _ in range(count)][::-1]
        yield word, " ".join(said)


def _fixed(walker: Walker, spelling: str, fixes: dict[int, int]) -> list[str]:
    """What the rules say when some of their decisions are taken for them."""
    shape, chunks = Shape(walker, spelling), []
    stressed = (fixes[0] or NO_STRESS + 1) - 1 if 0 in fixes else walker.stressed_syllable(shape)
    for turn, (place, unit) in enumerate(reversed(shape.units), 1):
        result = fixes[turn] if turn in fixes else walker.result(shape, place, unit, stressed)
        chunks.append(walker.units[unit][1][result])
        walker.advance(shape, chunks[-1])
    return walker.phones_of(chunks)
