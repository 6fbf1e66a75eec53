"""Decoding a blob back into frozen rules."""

from collections.abc import Callable, Iterator
from itertools import islice

from utter.export.blob import directory
from utter.export.frozen import FrozenRules, Item, NodeTable, leaf
from utter.export.templates.messages import MARK, SLOT
from utter.export.templates.walker import Walker, WordStructure
from utter.export.walker_attributes import NUMBERS, PLACES, SOURCES, SYMBOL_RUNS, SymbolRun
from utter.lexicon.alphabets.conversion import ALPHABETS
from utter.rules.attributes.catalogue import NO_STRESS, STRESS_MARKS
from utter.rules.attributes.symbols import LETTER_CLASSES

_SYMBOL_RUN_NAMES = {run: name for name, run in SYMBOL_RUNS.items()}


def unpack(blob: bytes) -> FrozenRules:
    """The rules in a blob.

    Damage that the checksum misses may raise any error of a bad index or value.
    """
    tables = directory.split_tables(blob)
    settings = directory.settings_in(tables)
    letters = "".join(map(chr, tables["letters"]))
    nodes, attributes, node_at = _trees(tables)
    units = [
        *letters,
        *(_letters_of_number(unit, letters, settings["base"]) for unit in tables["units"]),
    ]
    roots = [node_at[root] for root in tables["unit_trees"]]
    rules = {
        "english": bool(settings["english"]),
        "readings": settings["english"] == directory.ENGLISH_WITH_READINGS,
        "patterns": bool(settings["patterns"]),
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


def _letters_of_number(value: int, letters: str, base: int) -> str:
    """The letters whose numbers are the digits of `value`."""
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


def _letter_tables(tables: dict[str, list], letters: str, letter_bits: int) -> FrozenRules:
    spellings = dict(zip(map(chr, tables["characters"]), tables["spellings"], strict=True))
    small = zip(map(chr, tables["capitals"]), map(chr, tables["small_letters"]), strict=True)
    base = 1 << min(letter_bits, 16)
    return {
        "letters": letters,
        "letter_classes": "".join(LETTER_CLASSES[kind] for kind in tables["letter_classes"][1:]),
        "small_letters": dict(small),
        "spellings": {
            character: _letters_of_number(value >> 1, letters, base)[::-1]
            for character, value in spellings.items()
        },
        "word_breaks": "".join(
            character for character, value in spellings.items() if not value & directory.IN_WORDS
        ),
        "prefixes": list(_affixes(tables["prefixes"], letters, 1)),
        "suffixes": _affixes(tables["suffixes"], letters, -1),
    }


def _phone_tables(tables: dict[str, list]) -> FrozenRules:
    symbols, marks = [bytes(row).decode() for row in tables["symbols"]], tables["phone_marks"][1:]
    phones = symbols[: len(marks)]

    def phone_names(row: list[int]) -> str:
        return " ".join(phones[phone - 1] for phone in row)

    def vote(value: int) -> tuple[int, int]:
        share, offset = divmod(value, 256)
        return NO_STRESS if offset == directory.NO_OFFSET else offset - directory.STRESS_BIAS, share

    rows = zip(tables["own_words"], tables["own_phones"], strict=True)
    own_words = [(bytes(word).decode(), phone_names(row)) for word, row in rows]
    flags = (chr(directory.EXACT_CASE), chr(directory.SIGNIFICANT_CASE))
    return {
        "phones": phones,
        "symbols": symbols,
        "phone_stresses": "".join(STRESS_MARKS[mark % directory.FULL_VOWEL] for mark in marks),
        "full_vowels": [
            phone for phone, mark in zip(phones, marks, strict=True) if mark & directory.FULL_VOWEL
        ],
        "chunks": tables["chunks"],
        "ballots": [list(map(vote, ballot)) for ballot in tables["ballots"]],
        "own_words": {
            word: phones_text for word, phones_text in own_words if not word.startswith(flags)
        },
        "exact_words": [
            (word[1:], phones_text, word[0] == flags[1])
            for word, phones_text in own_words
            if word.startswith(flags)
        ],
        "numbers": list(map(phone_names, tables["number_phones"])),
        "messages": [list(_items(row, phone_names)) for row in tables["messages"]],
    }


def _items(row: list[int], phone_names: Callable[[list[int]], str]) -> Iterator[Item]:
    while row:
        head, piece_length, contents_length, *row = row
        piece, row = bytes(row[:piece_length]).decode(), row[piece_length:]
        numbers, row = row[:contents_length], row[contents_length:]
        kind, prosody = divmod(head, 1 << directory.KIND_SHIFT)
        ending, stress = divmod(prosody, 1 << directory.ENDING_SHIFT)
        if kind == SLOT:
            bits = int.from_bytes(numbers, "little")
            styles = [bits >> directory.STYLE_BITS * n & 3 for n in range(directory.STYLE_COUNT)]
            yield Item(kind, stress, ending, piece, styles)
        else:
            contents = chr(numbers[0]) if kind == MARK else phone_names(numbers)
            yield Item(kind, stress, ending, piece, contents)


def _questions(table: list[int]) -> tuple[list[tuple[str, str]], dict[str, SymbolRun]]:
    questions, attributes = [], {}
    for at in range(0, len(table), directory.QUESTION_SIZE):
        flags, start, start_offset, end, end_offset = table[at : at + directory.QUESTION_SIZE]
        less, source = divmod(flags, directory.LESS_THAN)
        if source:
            start_offset -= directory.OFFSET_BIAS
            end_offset -= directory.OFFSET_BIAS
            run = (SOURCES[source], PLACES[start], start_offset, PLACES[end], end_offset)
            name = _SYMBOL_RUN_NAMES.get(run, str(run))
            attributes[name] = run
        else:
            name = NUMBERS[start]
        questions.append((name, "<" if less else "="))
    return questions, attributes


def _trees(tables: dict[str, list]) -> tuple[NodeTable, dict[str, SymbolRun], dict[int, int]]:
    """The nodes, the runs of symbols that they test, and the node at each byte offset."""
    questions, attributes = _questions(tables["questions"])
    data, place = tables["nodes"], 0

    def varint() -> int:
        nonlocal place
        value, byte = 0, 0x80
        while byte & 0x80:
            byte, place = data[place], place + 1
            value = value << 7 | byte & 0x7F
        return value

    records = []
    while place < len(data):
        start = place
        head, form = divmod(varint(), 4)  # `head` is a leaf's result, or else a question's number
        value = operand = 0
        if form != directory.LEAF:
            value = varint() if head else 0
            operand = varint()
        records.append((start, head, form, value, operand, place))
    nodes, node_at = NodeTable(), {}
    for start, head, form, value, operand, end in reversed(records):
        if form == directory.LEAF:
            node_at[start] = leaf(head)
            continue
        operand_node = node_at[end + operand] if form == directory.SKIP_IF_FAILED else leaf(operand)
        if not head:  # a jump to a shared subtree
            node_at[start] = operand_node
            continue
        attribute, sign = questions[head - 1]
        if attribute == "stress":
            value -= directory.STRESS_BIAS
        if form == directory.LEAF_IF_PASSED:
            passed, failed = operand_node, node_at[end]
        else:
            passed, failed = node_at[end], operand_node
        node_at[start] = nodes.add(attribute, sign, value, passed, failed)
    return nodes, attributes, node_at


class _BitReader:
    def __init__(self, data: list[int]) -> None:
        self._bits = "".join([f"{byte:08b}" for byte in data])
        self._place = 0

    def take(self, count: int) -> int:
        self._place += count
        return int(self._bits[self._place - count : self._place], 2) if count else 0

    def rice(self, low_bits: int) -> int:
        high = self._bits.index("0", self._place) - self._place
        self._place += high + 1
        return high << low_bits | self.take(low_bits)


def _words(data: list[int], settings: dict[str, int], walker: Walker) -> Iterator[tuple[str, str]]:
    """Each listed word's letters and phones."""
    bits, word = _BitReader(data), ""
    letters, phones = walker.rules["letters"], walker.rules["phones"]
    for number in range(settings["word_count"]):
        word = (
            word[: bits.rice(directory.SHARED_LETTERS_BITS)]
            if number % directory.WORDS_PER_BLOCK
            else ""
        )
        for _ in range(bits.rice(directory.OTHER_LETTERS_BITS) + 1):
            word += letters[bits.take(settings["letter_bits"]) - 1]
        fixes, decision = {}, -1
        for _ in range(bits.rice(0)):
            decision += bits.rice(directory.GAP_BITS) + 1
            fixes[decision] = bits.rice(directory.FIX_BITS)
        if fixes:
            word_phones = _phones_with_fixes(walker, word, fixes)
        else:
            count = bits.rice(directory.PHONE_COUNT_BITS)
            word_phones = [phones[bits.take(settings["phone_bits"]) - 1] for _ in range(count)]
            word_phones.reverse()
        yield word, " ".join(word_phones)


def _phones_with_fixes(walker: Walker, spelling: str, fixes: dict[int, int]) -> list[str]:
    """The phones that the trees give when `fixes` override some of their decisions."""
    structure = WordStructure(walker, spelling)
    if 0 not in fixes:
        stressed = walker.stressed_syllable(structure)
    else:
        stressed = fixes[0] - 1 if fixes[0] else NO_STRESS
    chunks = []
    for decision, (place, unit) in enumerate(reversed(structure.units), 1):
        result = (
            fixes[decision]
            if decision in fixes
            else walker.result(structure, place, unit, stressed)
        )
        _, unit_chunks = walker.units[unit]
        chunks.append(unit_chunks[result])
        walker.advance(structure, chunks[-1])
    return walker.phones_of(chunks)
