"""Encoding frozen rules as the tables of a blob."""

from collections import Counter
from collections.abc import Mapping, Sequence

from utter.export.blob import directory
from utter.export.frozen import Fixes, FrozenRules, Item, Node, leaf
from utter.export.templates.messages import MARK, SLOT
from utter.export.walker_attributes import NUMBERS, PLACES, SOURCES
from utter.lexicon.alphabets.conversion import ALPHABETS
from utter.rules.attributes.catalogue import NO_STRESS, STRESS_MARKS
from utter.rules.attributes.symbols import LETTER_CLASSES


class Packer:
    """Packs the trees once, so that many choices of listed words can be measured."""

    def __init__(self, rules: FrozenRules) -> None:
        self._letters = {letter: number for number, letter in enumerate(rules["letters"], 1)}
        self._phones = {phone: number for number, phone in enumerate(rules["phones"], 1)}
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
        if rules["patterns"]:  # left out otherwise, since a missing setting is 0
            self._settings["patterns"] = 1
        self._tables["messages"] = [
            [number for item in items for number in self._item(item)] for items in rules["messages"]
        ]

    def tables(self, rules: FrozenRules, fixes: Mapping[str, Fixes]) -> directory.Tables:
        """All tables, with the listed and own words of `rules`.

        A listed word is stored with its `fixes`, or with its phones if it has no fixes.
        """
        settings = self._settings | {"word_count": len(rules["words"])}
        exact = []
        for word, phones, ordinary in rules["exact_words"]:
            flag = directory.SIGNIFICANT_CASE if ordinary else directory.EXACT_CASE
            exact.append((chr(flag) + word, phones))
        own_words = [*exact, *rules["own_words"].items()]
        return {
            **self._tables,
            **self._word_tables(rules["words"], fixes),
            "settings": [settings[name] for name in directory.SETTINGS if name in settings],
            "own_words": [word.encode() for word, _ in own_words],
            "own_phones": [self._phone_numbers(phones) for _, phones in own_words],
        }

    def _item(self, item: Item) -> list[int]:
        head = (
            item.kind << directory.KIND_SHIFT | item.ending << directory.ENDING_SHIFT | item.stress
        )
        if item.kind == SLOT:
            bits = (style << directory.STYLE_BITS * n for n, style in enumerate(item.contents))
            contents = list(sum(bits).to_bytes(2, "little"))
        elif item.kind == MARK:
            contents = [ord(item.contents)]
        else:
            contents = self._phone_numbers(item.contents)
        piece = item.piece.encode()
        return [head, len(piece), len(contents), *piece, *contents]

    def _phone_numbers(self, phones: str) -> list[int]:
        return [self._phones[phone] for phone in phones.split()]

    def _as_number(self, letters: str, base: int) -> int:
        """The letters as the digits of one number."""
        value = 0
        for letter in letters:
            value = value * base + self._letters[letter]
        return value

    def _affixes(self, types: Mapping[str, int], step: int) -> list[int]:
        """The table of affixes, longest first. A `step` of -1 stores letters backwards."""
        table = []
        for affix in sorted(types, key=len, reverse=True):
            table += [4 * len(affix) + types[affix], *map(self._letters.__getitem__, affix[::step])]
        return table

    def _letter_tables(self, rules: FrozenRules) -> dict[str, Sequence]:
        clusters = list(rules["units"])[len(self._letters) :]
        return {
            "capitals": list(map(ord, rules["small_letters"])),
            "small_letters": list(map(ord, rules["small_letters"].values())),
            "characters": list(map(ord, rules["spellings"])),
            "spellings": [
                self._as_number(letters[::-1], 1 << self._letter_bits) << 1
                | (0 if character in rules["word_breaks"] else directory.IN_WORDS)
                for character, letters in rules["spellings"].items()
            ],
            "letters": list(map(ord, rules["letters"])),
            "letter_classes": [0, *map(LETTER_CLASSES.index, rules["letter_classes"])],
            "prefixes": self._affixes(dict.fromkeys(rules["prefixes"], 0), 1),
            "suffixes": self._affixes(rules["suffixes"], -1),
            "units": [self._as_number(unit, len(self._letters) + 1) for unit in clusters],
        }

    def _phone_tables(self, rules: FrozenRules) -> dict[str, Sequence]:
        marks = [
            STRESS_MARKS.index(mark)
            | (directory.FULL_VOWEL if phone in rules["full_vowels"] else 0)
            for phone, mark in zip(rules["phones"], rules["phone_stresses"], strict=True)
        ]
        return {
            "phone_marks": [0, *marks],
            "ballots": [[_vote(*vote) for vote in ballot] for ballot in rules["ballots"]],
            "results": [chunks for _, chunks in rules["units"].values()],
            "chunks": rules["chunks"],
            "symbols": [symbol.encode() for symbol in rules["symbols"]],
            "number_phones": list(map(self._phone_numbers, rules["numbers"])),
        }

    def _word_tables(
        self, words: Sequence[tuple[str, str]], fixes: Mapping[str, Fixes]
    ) -> dict[str, Sequence]:
        """Front-code the sorted words: each omits the letters that it shares with the last."""
        codes = {
            letter: f"{number:0{self._letter_bits}b}" for letter, number in self._letters.items()
        }
        entries = []
        blocks = []  # the bit at which each block starts
        length = 0
        previous = ""
        for number, (word, phones) in enumerate(words):
            shared, entry = 0, ""
            if number % directory.WORDS_PER_BLOCK:
                while previous[shared : shared + 1] == word[shared]:
                    shared += 1
                entry = _rice(shared, directory.SHARED_LETTERS_BITS)
            else:
                blocks.append(length)
            entry += _rice(len(word) - shared - 1, directory.OTHER_LETTERS_BITS)
            entry += "".join(map(codes.__getitem__, word[shared:]))
            entries.append(entry + self._pronunciation_bits(phones, fixes.get(word, ())))
            length += len(entries[-1])
            previous = word
        bits = "".join(entries) + "0" * (-length % 8 + 16)  # utter.c reads three bytes at a time
        return {"word_blocks": blocks, "words": int(bits, 2).to_bytes(len(bits) // 8)}

    def _pronunciation_bits(self, phones: str, fixes: Fixes) -> str:
        bits = _rice(len(fixes), 0)
        next_decision = 0
        for decision, result in fixes:
            bits += _rice(decision - next_decision, directory.GAP_BITS) + _rice(
                result, directory.FIX_BITS
            )
            next_decision = decision + 1
        if fixes:
            return bits
        numbers = self._phone_numbers(phones)
        coded_phones = "".join([f"{phone:0{self._phone_bits}b}" for phone in reversed(numbers)])
        return bits + _rice(len(numbers), directory.PHONE_COUNT_BITS) + coded_phones


def _rice(value: int, low_bits: int) -> str:
    """The Rice code of a value, as a string of binary digits."""
    high, low = divmod(value, 1 << low_bits)
    return "1" * high + f"{low:0{low_bits + 1}b}"


def _vote(offset: int, share: int) -> int:
    biased = min(max(offset + directory.STRESS_BIAS, 0), directory.NO_OFFSET - 1)
    return share << 8 | (directory.NO_OFFSET if offset == NO_STRESS else biased)


def _varints(*values: int) -> bytearray:
    """Variable-length integers: seven bits a byte, highest first, top bit set if more follow."""
    data = bytearray()
    for value in values:
        for shift in range((value.bit_length() - 1) // 7 * 7, 0, -7):
            data.append(0x80 | value >> shift & 0x7F)
        data.append(value & 0x7F)
    return data


def _question(rules: FrozenRules, attribute: str, sign: str) -> list[int]:
    less = directory.LESS_THAN if sign == "<" else 0
    if attribute in NUMBERS:
        return [less, NUMBERS.index(attribute), 0, 0, 0]
    source, start, start_offset, end, end_offset = rules["attributes"][attribute]
    return [
        SOURCES.index(source) | less,
        *(PLACES.index(start), start_offset + directory.OFFSET_BIAS),
        *(PLACES.index(end), end_offset + directory.OFFSET_BIAS),
    ]


def _tree_tables(rules: FrozenRules) -> tuple[dict[str, Sequence], int]:
    """The tables of all trees, and the offset of the stress tree among the nodes."""
    # The commonest questions get the numbers that fit in one byte.
    counts = Counter((attribute, sign) for attribute, sign, *_ in rules["nodes"])
    questions = [question for question, _ in counts.most_common()]
    stream = _NodeStream(
        rules["nodes"], {question: number for number, question in enumerate(questions, 1)}
    )
    unit_trees = [root for root, _ in rules["units"].values()]
    for root in (*rules["writing_trees"], *reversed(unit_trees), rules["stress_tree"]):
        stream.add_tree(root)
    tables: dict[str, Sequence] = {
        "questions": [byte for question in questions for byte in _question(rules, *question)],
        "nodes": bytes(reversed(stream.backwards)),
        "unit_trees": list(map(stream.offset, unit_trees)),
        "writing_trees": list(map(stream.offset, rules["writing_trees"])),
    }
    return tables, stream.offset(rules["stress_tree"])


class _NodeStream:
    """The nodes as bytes, written backwards so that each jump's length is known in time."""

    def __init__(self, nodes: Sequence[Node], questions: Mapping[tuple[str, str], int]) -> None:
        self._nodes, self._questions = nodes, questions
        self.backwards = bytearray()
        self._distance_from_end: dict[int, int] = {}  # of each node's most recently written copy
        self._subtree_sizes: dict[int, int] = {}  # in bytes, when the subtree was first written

    def offset(self, node: int) -> int:
        return len(self.backwards) - self._distance_from_end[node]

    def add_tree(self, root: int) -> None:
        """Write a tree. A subtree that is already written becomes a jump, if that is shorter."""
        # A stack of (node, start). `start` is None until the node's children have been pushed, and
        # then the length that the stream had at that moment.
        pending: list[tuple[int, int | None]] = (
            [] if root in self._distance_from_end else [(root, None)]
        )
        while pending:
            node, start = pending.pop()
            if node < 0:
                self._put(node, _varints(leaf(node) << 2 | directory.LEAF))
            elif start is not None:
                self._put(node, self._test(node))
                self._subtree_sizes.setdefault(node, len(self.backwards) - start)
            elif self._is_worth_a_jump(node):
                self.backwards += self._jump(node)[::-1]
            else:
                pending.append((node, len(self.backwards)))
                *_, passed, failed = self._nodes[node]
                if passed >= 0:
                    pending.append((passed, None))
                if passed < 0 or (failed >= 0 and failed not in self._distance_from_end):
                    pending.append((failed, None))

    def _is_worth_a_jump(self, node: int) -> bool:
        return node in self._subtree_sizes and len(self._jump(node)) < self._subtree_sizes[node]

    def _put(self, node: int, data: bytearray) -> None:
        self.backwards += data[::-1]
        self._distance_from_end[node] = len(self.backwards)

    def _jump(self, node: int) -> bytearray:
        """A jump is a test of question 0, which always fails."""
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
