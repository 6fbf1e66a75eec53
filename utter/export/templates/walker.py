"""The execution mode of UTTER: words to phones, by frozen rules. Apache-2.0.

It imports nothing, and runs on CPython and MicroPython.

A word is looked up in the exception lists. Failing that, it is cut into clusters and syllables,
the stress tree picks a syllable, and each unit's tree picks its phones, from right to left.
"""

MAX_LETTERS, MAX_PHONES = 50, 80

# Digits of the v-c map, which gives each letter's class: vowel, consonant, L or R.
_V, _C, _R = 1, 2, 4
# Letter classes: outside the word, the four of the v-c map, and four that depend on context.
_CLASSES = "#vclrquyw"
_MARKS = "-012v"  # a consonant, three levels of stress, a vowel without any
_PRIMARY = 2  # the index in _MARKS of primary stress
_NEUTRAL = 1  # the type of a suffix that does not affect the stress
_NO_STRESS = 1000  # in place of a syllable's number or offset
_MAX_DISTANCE = 5  # counts of letters and syllables stop here
_MAP_BASE, _MAP_SPAN = 5, 13  # a run of the v-c map has at most 13 digits, in base 5
_PATTERN_BASE, _PATTERN_LIMIT = 5, 15625  # a stress pattern keeps its last six digits
_CLUSTER_EDGES = (
    "far_left_cluster left_cluster cluster right_cluster far_right_cluster far_right_end"
)


class AttributeValues:
    """The attributes that a tree may test: numbers, and runs of symbols between named places.

    `attributes` describes each run. `sources` maps a name to (symbols, base, longest run).
    """

    def __init__(self, attributes: dict, sources: dict) -> None:
        self.attributes, self.sources = attributes, sources
        self.numbers: dict = {}  # by attribute; a missing one is 0
        self.places: dict = {}  # indices into the symbols, by name

    def pack(self, source: str, start: int, end: int) -> int:
        """A run of symbols as the digits of one number, with 0 for a place outside the word."""
        symbols, base, span = self.sources[source]
        value = 0
        for place in range(max(start, end - span, 0), end):
            value = value * base + (symbols[place] if place < len(symbols) else 0)
        return value

    def walk(self, nodes: tuple, node: int) -> int:
        """The result of a tree. A negative number in place of a node is the result -1 - number."""
        cache = dict(self.numbers)
        while node >= 0:
            name, sign, value, passed, failed = nodes[node]
            found = cache.get(name)
            if found is None:
                found = 0
                if name in self.attributes:
                    source, start, start_offset, end, end_offset = self.attributes[name]
                    found = self.pack(
                        source, self.places[start] + start_offset, self.places[end] + end_offset
                    )
                cache[name] = found
            passes = found == value if sign == "=" else found < value
            node = passed if passes else failed
        return -1 - node


class WordStructure(AttributeValues):
    """A word's v-c map, clusters of vowels or consonants, syllables, affixes and units.

    A unit is a letter or a cluster that has its own tree.
    """

    def __init__(self, walker: "Walker", spelling: str) -> None:
        self.vc_map: list = []
        self.clusters: list = []  # the number of each letter's cluster
        self.edges: list = []  # where each cluster starts, and where the last ends
        letters = [walker.letter_numbers[letter] for letter in spelling]
        sources = {
            "letters": (letters, len(walker.letter_numbers) + 1, walker.span),
            "map": (self.vc_map, _MAP_BASE, _MAP_SPAN),
        }
        super().__init__(walker.rules["attributes"], sources)
        self._find_clusters([walker.rules["letter_classes"][letter - 1] for letter in letters])
        self._find_affixes(walker, spelling)
        self._find_key_syllable()
        self.units: list = []  # (start, letters) of each unit
        start = 0
        while start < len(spelling):
            end = min(self.edges[self.clusters[start] + 1], start + walker.longest_unit)
            while spelling[start:end] not in walker.units:
                end -= 1
            self.units.append((start, spelling[start:end]))
            start = end

    def syllable(self, place: int) -> int:
        """The number of a letter's syllable. Any consonants before the first vowel are 0."""
        return (self.clusters[place] + 1 + (self.vc_map[0] == _V)) // 2

    def move_to(self, place: int) -> None:
        """Set the attributes of the unit that starts at `place`."""
        places, numbers, cluster = self.places, self.numbers, self.clusters[place]
        vowel = int(self.vc_map[place] == _V)
        syllable = self.syllable(place)
        padded = [0, 0] + self.edges + self.edges[-1:] * 2  # MicroPython has no [*edges]
        edges = padded[cluster : cluster + 6]
        for number, name in enumerate(_CLUSTER_EDGES.split()):
            places[name] = edges[number]
        places["here"] = place
        places["vowels_before"], places["vowels_before_end"] = edges[1 - vowel : 3 - vowel]
        places["vowels_after"], places["vowels_after_end"] = edges[3 + vowel : 5 + vowel]
        # The cluster is 0: in the stem, 1: in the prefix, 2: across the prefix's end, 3: in the
        # suffix, or 4: across the suffix's start.
        position = 0
        start, end = places["cluster"], places["right_cluster"]
        if start < places["prefix_end"]:
            position = 1 if end <= places["prefix_end"] else 2
        elif end > places["stem_end"]:
            position = 3 if start >= places["stem_end"] else 4
        numbers["cluster_position"], numbers["cluster_type"] = position, vowel
        numbers["syllables_before"] = min(syllable - vowel, _MAX_DISTANCE)
        numbers["syllables_after"] = min(numbers["syllables"] - syllable, _MAX_DISTANCE)
        numbers["letters_before"] = min(place, _MAX_DISTANCE)
        numbers["letters_after"] = min(len(self.vc_map) - 1 - place, _MAX_DISTANCE)

    def _edge(self, cluster: int) -> int:
        return self.edges[min(max(cluster, 0), len(self.edges) - 1)]

    def _find_clusters(self, classes: list) -> None:
        """u is a vowel unless after g or q, y unless first, and w after a vowel."""
        before, after_vowel = "#", False
        for place, kind in enumerate(classes):
            vowel = kind == "v" or (kind == "u" and before != "q") or (kind == "y" and place > 0)
            vowel = vowel or (kind == "w" and after_vowel)
            digit = _CLASSES.index(kind)
            if vowel:
                digit = _V
            elif digit > _R:
                digit = _C
            self.vc_map.append(digit)
            if not place or vowel != after_vowel:
                self.edges.append(place)
            self.clusters.append(len(self.edges) - 1)
            before, after_vowel = kind, vowel
        self.edges.append(len(classes))

    def _find_affixes(self, walker: "Walker", spelling: str) -> None:
        """Neutral suffixes are stripped, then one of another type. The stem keeps a vowel."""
        suffixes = walker.rules["suffixes"]
        first_vowel = self._edge(int(self.vc_map[0] != _V))
        stem_end = inner_end = len(spelling)
        for _ in range(4):
            start = first_vowel + 1
            while start < stem_end and spelling[start:stem_end] not in suffixes:
                start += 1
            if start >= stem_end:
                break
            self.numbers["suffix_type"] = suffixes[spelling[start:stem_end]]
            stem_end, inner_end = start, stem_end
            if self.numbers["suffix_type"] != _NEUTRAL:
                break
        prefix_end = stem_end - 1
        while prefix_end and self.vc_map[prefix_end] != _V:
            prefix_end -= 1
        while prefix_end and spelling[:prefix_end] not in walker.prefixes:
            prefix_end -= 1
        self.places.update(word_start=0, word_end=len(spelling), prefix_end=prefix_end)
        self.places.update(stem_end=stem_end, inner_suffix_end=inner_end)

    def _find_key_syllable(self) -> None:
        """The key syllable is the last before the suffixes. The left syllable precedes it."""
        places, stem_end = self.places, self.places["stem_end"]
        key = self.syllable(stem_end - 1)
        vowels = 2 * key - 1 - (self.vc_map[0] == _V)  # the number of its vowel cluster
        for number, part in enumerate(("start", "middle", "end")):
            places["key_" + part] = min(self._edge(vowels + number), stem_end)
            places["left_" + part] = min(self._edge(vowels + number - 2), stem_end)
        overlap = places["left_start"] < min(places["prefix_end"], places["left_end"])
        self.numbers.update(
            key_number=key, syllables=self.syllable(-1), prefix_overlap=int(overlap)
        )


class Walker:
    """Walks the trees for words that are already spelt in the rules' own letters."""

    def __init__(self, rules: dict) -> None:
        self.rules = rules
        self.letter_numbers = {letter: number + 1 for number, letter in enumerate(rules["letters"])}
        self.phone_numbers = {phone: number + 1 for number, phone in enumerate(rules["phones"])}
        self.marks = [0] + [_MARKS.index(mark) for mark in rules["phone_stresses"]]
        self.prefixes = set(rules["prefixes"])
        self.units = rules["units"]  # letters: (root of the tree, the chunk for each result)
        self.span = rules["span"]
        self.longest_unit = max(map(len, self.units))

    def listed(self, spelling: str) -> "str | None":
        """A listed word's phones, found by binary search, or None."""
        words = self.rules["words"]
        low, high = 0, len(words)
        while low < high:
            middle = (low + high) // 2
            word, phones = words[middle]
            if word == spelling:
                return phones
            if word < spelling:
                low = middle + 1
            else:
                high = middle
        return None

    def by_rules(self, spelling: str) -> list:
        """The phones that the trees give, without consulting any list."""
        structure = WordStructure(self, spelling)
        stressed = self.stressed_syllable(structure)
        chunks = []
        for place, unit in reversed(structure.units):
            _, unit_chunks = self.units[unit]
            chunks.append(unit_chunks[self.result(structure, place, unit, stressed)])
            self.advance(structure, chunks[-1])
        return self.phones_of(chunks)

    def phones_of(self, chunks: list) -> list:
        """The phones of a word, from its chunks (sequences of phones) in right-to-left order."""
        names, table = self.rules["phones"], self.rules["chunks"]
        return [names[phone - 1] for chunk in reversed(chunks) for phone in table[chunk]]

    def stressed_syllable(self, structure: WordStructure) -> int:
        """The syllable with the most votes. A vote for a syllable past an end goes to that end."""
        structure.move_to(0)
        ballot = self.rules["ballots"][
            structure.walk(self.rules["nodes"], self.rules["stress_tree"])
        ]
        shares: dict = {}
        for offset, share in ballot:
            syllable = _NO_STRESS
            if offset != _NO_STRESS:
                syllable = structure.numbers["key_number"] + offset
                lowest = 1 if syllable else structure.syllable(0)
                syllable = min(max(syllable, lowest), structure.numbers["syllables"])
            shares[syllable] = shares.get(syllable, 0) + share
        return min(shares, key=lambda syllable: (-shares[syllable], syllable))

    def result(self, structure: WordStructure, place: int, unit: str, stressed: int) -> int:
        """The result of a unit's tree: an index into the unit's chunks."""
        structure.move_to(place)
        distance = stressed if stressed == _NO_STRESS else structure.syllable(place) - stressed
        structure.numbers["stress"] = distance
        root, _ = self.units[unit]
        return structure.walk(self.rules["nodes"], root)

    def advance(self, structure: WordStructure, chunk: int) -> None:
        """Add a decided chunk to the history that later decisions may test."""
        numbers, chunks = structure.numbers, self.rules["chunks"]
        last = numbers.get("last_result", 0)
        numbers["third_last_result"] = numbers.get("second_last_result", 0)
        numbers["second_last_result"], numbers["last_result"] = last, chunk + 1
        numbers["last_two_results"] = last * (len(chunks) + 1) + chunk + 1
        for phone in reversed(chunks[chunk]):
            numbers["second_last_phone"] = numbers.get("last_phone", 0)
            numbers["last_phone"] = phone
            mark = self.marks[phone]
            if mark:
                numbers["second_last_vowel"] = numbers.get("last_vowel", 0)
                numbers["last_vowel"], numbers["last_stress"] = phone, mark
                pattern = numbers.get("stress_pattern", 0) * _PATTERN_BASE + mark
                numbers["stress_pattern"] = pattern % _PATTERN_LIMIT
                if mark == _PRIMARY:
                    numbers["major_stress_given"] = 1

    def written(self, phones: list) -> str:
        """One word's phones in the alphabet that was chosen at export."""
        if len(phones) > MAX_PHONES:
            raise ValueError(f"a word of over {MAX_PHONES} phones")
        rules, symbols = self.rules, phones
        if rules["writing_trees"]:
            numbers = [self.phone_numbers[phone] for phone in phones]
            marks = [self.marks[number] for number in numbers]
            sources = {"phones": (numbers, 1, 1), "marks": ([mark + 1 for mark in marks], 1, 1)}
            context, symbols = AttributeValues(rules["attributes"], sources), []
            for here, number in enumerate(numbers):
                before = [mark for mark in marks[:here] if mark]
                after = [mark for mark in marks[here + 1 :] if mark]
                context.places["here"] = here
                context.numbers = {
                    "mark_before": before[-1] if before else 0,
                    "mark_after": after[0] if after else 0,
                    "major_stresses": marks.count(_PRIMARY),
                    "full_vowels_before": sum(p in rules["full_vowels"] for p in phones[:here]),
                }
                result = context.walk(rules["nodes"], rules["writing_trees"][number - 1])
                symbols.append(rules["symbols"][result])
        return (" " if rules["spaced"] else "").join([symbol for symbol in symbols if symbol])
