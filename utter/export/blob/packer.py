"""From the frozen form to the tables of a blob."""

from collections import Counter
from collections.abc import Mapping, Sequence

from utter.export.blob import directory
from utter.export.frozen import Fixes, Node, Rules, leaf
from utter.export.walker_attributes import NUMBERS, PLACES, SOURCES
from utter.lexicon.alphabets.conversion import ALPHABETS
from utter.rules.attributes.catalogue import NO_STRESS, STRESS_MARKS
from utter.rules.attributes.symbols import LETTER_CLASSES


class Packer:
    """Packs the trees once, so that many choices of listed words can be measured."""

    def __init__(self, rules: Rules) -> None:
        self._letters = {letter: n for n, letter in enumerate(rules["letters"], 1)}
        self._phones = {phone: n for n, phone in enumerate(rules["phones"], 1)}
        self._letter_bits = len(self._letters).bit_length()
        self._phone_bits = len(self._phones).bit_length()
        trees, stress_tree = _tree_tables(rules)
        self._tables = self._letter_tables(rules) | self._phone_tables(rules) | trees
        self._settings = {
            "base": len(self._letters) + 1,
            "span": rules["span"],
            "letter_bits": self._letter_bits,
            "phone_bits": self._phone_bits,
            "stress_tree": stress_tree,
            "spaced": int(rules["spaced"]),
            "english": rules["english"] + rules["readings"],
            "alphabet": ALPHABETS.index(rules["alphabet"]),
        }

    def tables(self, rules: Rules, fixes: Mapping[str, Fixes]) -> directory.Tables:
        """With the listed and own words of `rules`. A word with no fixes has its phones spelt."""
        settings = self._settings | {"word_count": len(rules["words"])}
        exact = [
            (chr(directory.TELLING_CASE if ordinary else directory.EXACT_CASE) + word, phones)
            for word, phones, ordinary in rules["exact_words"]
        ]
        own = [*exact, *rules["own_words"].items()]
        return {
            **self._tables,
            **self._word_tables(rules["words"], fixes),
            "settings": [settings[name] for name in directory.SETTINGS],
            "own_words": [word.encode() for word, _ in own],
            "own_phones": [self._numbered(phones) for _, phones in own],
        }

    def _numbered(self, phones: str) -> list[int]:
        return [self._phones[phone] for phone in phones.split()]

    def _digits(self, letters: str, base: int) -> int:
        value = 0
        for letter in letters:
            value = value * base + self._letters[letter]
        return value

    def _affixes(self, types: Mapping[str, int], step: int) -> list[int]:
        table = []
        for affix in sorted(types, key=len, reverse=True):
            table += [4 * len(affix) + types[affix], *map(self._letters.__getitem__, affix[::step])]
        return table

    def _letter_tables(self, rules: Rules) -> dict[str, Sequence]:
        longer = list(rules["units"])[len(self._letters) :]
        return {
            "capitals": list(map(ord, rules["small_letters"])),
            "small_letters": list(map(ord, rules["small_letters"].values())),
            "characters": list(map(ord, rules["spellings"])),
            "spellings": [
                self._digits(letters[::-1], 1 << self._letter_bits) << 1
                | (character not in rules["word_breaks"]) * directory.IN_WORDS
                for character, letters in rules["spellings"].items()
            ],
            "letters": list(map(ord, rules["letters"])),
            "letter_classes": [0, *map(LETTER_CLASSES.index, rules["letter_classes"])],
            "prefixes": self._affixes(dict.fromkeys(rules["prefixes"], 0), 1),
            "suffixes": self._affixes(rules["suffixes"], -1),
            "units": [self._digits(unit, len(self._letters) + 1) for unit in longer],
        }

    def _phone_tables(self, rules: Rules) -> dict[str, Sequence]:
        marks = [
            STRESS_MARKS.index(mark) | (phone in rules["full_vowels"]) * directory.FULL_VOWEL
            for phone, mark in zip(rules["phones"], rules["phone_stresses"], strict=True)
        ]
        return {
            "phone_marks": [0, *marks],
            "ballots": [[_vote(*vote) for vote in ballot] for ballot in rules["ballots"]],
            "results": [chunks for _, chunks in rules["units"].values()],
            "chunks": rules["chunks"],
            "symbols": [symbol.encode() for symbol in rules["symbols"]],
            "number_phones": list(map(self._numbered, rules["numbers"])),
        }

    def _word_tables(
        self, words: Sequence[tuple[str, str]], fixes: Mapping[str, Fixes]
    ) -> dict[str, Sequence]:
        """Each word gives only the letters that it does not share with the one before."""
        codes = {letter: f"{n:0{self._letter_bits}b}" for letter, n in self._letters.items()}
        entries, blocks, length, before = [], [], 0, ""
        for number, (word, phones) in enumerate(words):
            shared, entry = 0, ""
            if number % directory.BLOCK:
                while before[shared : shared + 1] == word[shared]:
                    shared += 1
                entry = _rice(shared, directory.SHARED_BITS)
            else:
                blocks.append(length)
            entry += _rice(len(word) - shared - 1, directory.REST_BITS)
            entry += "".join(map(codes.__getitem__, word[shared:]))
            entries.append(entry + self._saying(phones, fixes.get(word, ())))
            length, before = length + len(entries[-1]), word
        bits = "".join(entries) + "0" * (-length % 8 + 16)  # utter.c reads three bytes at a time
        return {"word_blocks": blocks, "words": int(bits, 2).to_bytes(len(bits) // 8)}

    def _saying(self, phones: str, fixes: Fixes) -> str:
        bits, next_turn = _rice(len(fixes), 0), 0
        for turn, result in fixes:
            bits += _rice(turn - next_turn, directory.GAP_BITS) + _rice(result, directory.FIX_BITS)
            next_turn = turn + 1
        if fixes:
            return bits
        numbers = self._numbered(phones)
        spelt = "".join([f"{phone:0{self._phone_bits}b}" for phone in reversed(numbers)])
        return bits + _rice(len(numbers), directory.SIZE_BITS) + spelt


def _rice(value: int, low_bits: int) -> str:
    high, low = divmod(value, 1 << low_bits)
    return "1" * high + f"{low:0{low_bits + 1}b}"


def _vote(offset: int, share: int) -> int:
    biased = min(max(offset + directory.STRESS_BIAS, 0), directory.NO_OFFSET - 1)
    return share << 8 | (directory.NO_OFFSET if offset == NO_STRESS else biased)


def _varints(*values: int) -> bytearray:
    data = bytearray()
    for value in values:
        for shift in range((value.bit_length() - 1) // 7 * 7, 0, -7):
            data.append(0x80 | value >> shift & 0x7F)
        data.append(value & 0x7F)
    return data


def _question(rules: Rules, attribute: str, sign: str) -> list[int]:
    less = directory.LESS_THAN * (sign == "<")
    if attribute in NUMBERS:
        return [less, NUMBERS.index(attribute), 0, 0, 0]
    source, start, after_start, end, after_end = rules["attributes"][attribute]
    return [
        SOURCES.index(source) | less,
        *(PLACES.index(start), after_start + directory.OFFSET_BIAS),
        *(PLACES.index(end), after_end + directory.OFFSET_BIAS),
    ]


def _tree_tables(rules: Rules) -> tuple[dict[str, Sequence], int]:
    """The tables, and where the stress tree starts."""
    # The commonest questions get the numbers that fit in one byte.
    asked = [question for question, _ in Counter(n[:2] for n in rules["nodes"]).most_common()]
    stream = _NodeStream(rules["nodes"], {question: n for n, question in enumerate(asked, 1)})
    unit_trees = [root for root, _ in rules["units"].values()]
    for root in (*rules["writing_trees"], *reversed(unit_trees), rules["stress_tree"]):
        stream.add_tree(root)
    tables: dict[str, Sequence] = {
        "questions": [byte for question in asked for byte in _question(rules, *question)],
        "nodes": bytes(reversed(stream.backwards)),
        "unit_trees": list(map(stream.offset, unit_trees)),
        "writing_trees": list(map(stream.offset, rules["writing_trees"])),
    }
    return tables, stream.offset(rules["stress_tree"])


class _NodeStream:
    """Written from its end, so that the length of every jump is known when it is needed."""

    def __init__(self, nodes: Sequence[Node], questions: Mapping[tuple[str, str], int]) -> None:
        self._nodes, self._questions = nodes, questions
        self.backwards = bytearray()
        self._from_end: dict[int, int] = {}  # of each node's nearest copy
        self._sizes: dict[int, int] = {}  # of its subtree, when first written

    def offset(self, node: int) -> int:
        return len(self.backwards) - self._from_end[node]

    def add_tree(self, root: int) -> None:
        # Each is a node, and the stream's length when its children were asked for, if they were.
        pending: list[tuple[int, int | None]] = [] if root in self._from_end else [(root, None)]
        while pending:
            node, start = pending.pop()
            if node < 0:
                self._put(node, _varints(leaf(node) << 2 | directory.LEAF))
            elif start is not None:
                self._put(node, self._test(node))
                self._sizes.setdefault(node, len(self.backwards) - start)
            elif node in self._sizes and len(jump := self._jump(node)) < self._sizes[node]:
                self.backwards += jump[::-1]
            else:
                pending.append((node, len(self.backwards)))
                passed, failed = self._nodes[node][3:]
                if passed >= 0:
                    pending.append((passed, None))
                if passed < 0 or (failed >= 0 and failed not in self._from_end):
                    pending.append((failed, None))

    def _put(self, node: int, data: bytearray) -> None:
        self.backwards += data[::-1]
        self._from_end[node] = len(self.backwards)

    def _jump(self, node: int) -> bytearray:
        return _varints(directory.SKIP_IF_FAILED, self.offset(node))

    def _test(self, node: int) -> bytearray:
        attribute, sign, value, passed, failed = self._nodes[node]
        if passed < 0:
            form, operand = directory.LEAF_IF_PASSED, leaf(passed)
        elif failed < 0:
            form, operand = directory.LEAF_IF_FAILED, leaf(failed)
        else:
            form, operand = directory.SKIP_IF_FAILED, self.offset(failed)
        if attribute == "stress":
            value = max(value + directory.STRESS_BIAS, 0)
        return _varints(self._questions[attribute, sign] << 2 | form, value, operand)
