"""The execution mode of UTTER: words to phones, by frozen rules. Apache-2.0.

It imports nothing, and runs on CPython and MicroPython.

A word is looked up in the exception lists. Failing that, it is cut into clusters and syllables,
the stress tree picks a syllable, and each unit's tree picks its phones, from right to left.
"""

MAX_LETTERS, MAX_PHONES = 50, 80

_V, _C, _R = 1, 2, 4  # digits of the v-c map
_CLASSES = "#vclrquyw"  # the last four are settled by context
_MARKS = "-012v"  # a consonant, three levels of stress, a vowel without any
_PRIMARY, _NEUTRAL, _NO_STRESS, _FAR = 2, 1, 1000, 5
_MAP_BASE, _MAP_SPAN, _PATTERN_BASE, _PATTERN_LIMIT = 5, 13, 5, 15625
_CLUSTER_EDGES = (
    "far_left_cluster left_cluster cluster right_cluster far_right_cluster far_right_end"
)


class Context:
    """What a tree may ask about: numbers, and runs of symbols between places."""

    def __init__(self, attributes: dict, sources: dict) -> None:
        self.attributes, self.sources = attributes, sources
        self.numbers: dict = {}  # one that is missing is 0
        self.places: dict = {}

    def pack(self, source: str, start: int, end: int) -> int:
        """A run of symbols as the digits of one number, with 0 for a place outside the word."""
        symbols, base, span = self.sources[source]
        value = 0
        for place in range(max(start, end - span, 0), end):
            value = value * base + (symbols[place] if place < len(symbols) else 0)
        return value

    def walk(self, nodes: tuple, node: int) -> int:
        """The result of a tree. A negative number in place of a node is the result -1 - number."""
        known = dict(self.numbers)
        while node >= 0:
            name, sign, value, passed, failed = nodes[node]
            found = known.get(name)
            if found is None:
                found = 0
                if name in self.attributes:
                    source, start, after_start, end, after_end = self.attributes[name]
                    found = self.pack(
                        source, self.places[start] + after_start, self.places[end] + after_end
                    )
                known[name] = found
            node = passed if (found == value if sign == "=" else found < value) else failed
        return -1 - node


class Shape(Context):
    """A word's v-c map, clusters, syllables, affixes and units."""

    def __init__(self, walker: "Walker", spelling: str) -> None:
        self.vc_map: list = []
        self.clusters: list = []  # of each letter
        self.edges: list = []  # of the clusters
        letters = [walker.letter_numbers[letter] for letter in spelling]
        sources = {
            "letters": (letters, len(walker.letter_numbers) + 1, walker.span),
            "map": (self.vc_map, _MAP_BASE, _MAP_SPAN),
        }
        super().__init__(walker.rules["attributes"], sources)
        self._find_clusters([walker.rules["letter_classes"][letter - 1] for letter in letters])
        self._find_affixes(walker, spelling)
        self._find_key_syllable()
        self.units: list = []  # where each starts, and its letters
        start = 0
        while start < len(spelling):
            end = min(self.edges[self.clusters[start] + 1], start + walker.longest_unit)
            while spelling[start:end] not in walker.units:
                end -= 1
            self.units.append((start, spelling[start:end]))
            start = end

    def syllable(self, place: int) -> int:
        """Syllable 0 is the consonants before the first vowel, if there are any."""
        return (self.clusters[place] + 1 + (self.vc_map[0] == _V)) // 2

    def move_to(self, place: int) -> None:
        """Set the attributes of the unit that starts at `place`."""
        places, numbers, cluster = self.places, self.numbers, self.clusters[place]
        vowel, syllable = int(self.vc_map[place] == _V), self.syllable(place)
        padded = [0, 0] + self.edges + self.edges[-1:] * 2  # MicroPython has no [*edges]
        edges = padded[cluster : cluster + 6]
        for number, name in enumerate(_CLUSTER_EDGES.split()):
            places[name] = edges[number]
        places["here"] = place
        places["vowels_before"], places["vowels_before_end"] = edges[1 - vowel : 3 - vowel]
        places["vowels_after"], places["vowels_after_end"] = edges[3 + vowel : 5 + vowel]
        position = 0  # in the word; in the prefix, across its end; in the suffix, across its start
        if edges[2] < places["prefix_end"]:
            position = 1 if edges[3] <= places["prefix_end"] else 2
        elif edges[3] > places["stem_end"]:
            position = 3 if edges[2] >= places["stem_end"] else 4
        numbers["cluster_position"], numbers["cluster_type"] = position, vowel
        numbers["syllables_before"] = min(syllable - vowel, _FAR)
        numbers["syllables_after"] = min(numbers["syllables"] - syllable, _FAR)
        numbers["letters_before"] = min(place, _FAR)
        numbers["letters_after"] = min(len(self.vc_map) - 1 - place, _FAR)

    def _edge(self, cluster: int) -> int:
        return self.edges[min(max(cluster, 0), len(self.edges) - 1)]

    def _find_clusters(self, classes: list) -> None:
        """u is a vowel unless after g or q, y unless first, and w after a vowel."""
        before, after_vowel = "#", False
        for place, kind in enumerate(classes):
            vowel = kind == "v" or (kind == "u" and before != "q") or (kind == "y" and place > 0)
            vowel = vowel or (kind == "w" and after_vowel)
            digit = _CLASSES.index(kind)
            self.vc_map.append(_V if vowel else _C if digit > _R else digit)
            if not place or vowel != after_vowel:
                self.edges.append(place)
            self.clusters.append(len(self.edges) - 1)
            before, after_vowel = kind, vowel
        self.edges.append(len(classes))

    def _find_affixes(self, walker: "Walker", spelling: str) -> None:
        """Neutral suffixes are stripped, then one of another type. The stem keeps a vowel."""
        suffixes, first_vowel = walker.rules["suffixes"], self._edge(int(self.vc_map[0] != _V))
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
        """It is the last one outside the suffixes; the left syllable comes before it."""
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
    """Applies the rules to words that are spelt in their letters."""

    def __init__(self, rules: dict) -> None:
        self.rules = rules
        self.letter_numbers = {letter: n + 1 for n, letter in enumerate(rules["letters"])}
        self.phone_numbers = {phone: n + 1 for n, phone in enumerate(rules["phones"])}
        self.marks = [0] + [_MARKS.index(mark) for mark in rules["phone_stresses"]]
        self.prefixes, self.units = set(rules["prefixes"]), rules["units"]
        self.span, self.longest_unit = rules["span"], max(map(len, self.units))

    def listed(self, spelling: str) -> "str | None":
        words = self.rules["words"]
        low, high = 0, len(words)
        while low < high:
            middle = (low + high) // 2
            if words[middle][0] == spelling:
                return words[middle][1]
            low, high = (middle + 1, high) if words[middle][0] < spelling else (low, middle)
        return None

    def by_rules(self, spelling: str) -> list:
        shape = Shape(self, spelling)
        stressed, chunks = self.stressed_syllable(shape), []
        for place, unit in reversed(shape.units):
            chunks.append(self.units[unit][1][self.result(shape, place, unit, stressed)])
            self.advance(shape, chunks[-1])
        return self.phones_of(chunks)

    def phones_of(self, chunks: list) -> list:
        """The phones of chunks that are in the order of decision."""
        names, table = self.rules["phones"], self.rules["chunks"]
        return [names[phone - 1] for chunk in reversed(chunks) for phone in table[chunk]]

    def stressed_syllable(self, shape: Shape) -> int:
        """The one with the most votes. An offset past an end of the word means that end."""
        shape.move_to(0)
        ballot = self.rules["ballots"][shape.walk(self.rules["nodes"], self.rules["stress_tree"])]
        shares: dict = {}
        for offset, share in ballot:
            syllable = _NO_STRESS
            if offset != _NO_STRESS:
                syllable = shape.numbers["key_number"] + offset
                lowest = 1 if syllable else shape.syllable(0)
                syllable = min(max(syllable, lowest), shape.numbers["syllables"])
            shares[syllable] = shares.get(syllable, 0) + share
        return min(shares, key=lambda syllable: (-shares[syllable], syllable))

    def result(self, shape: Shape, place: int, unit: str, stressed: int) -> int:
        """Which of its chunks a unit's tree picks."""
        shape.move_to(place)
        distance = stressed if stressed == _NO_STRESS else shape.syllable(place) - stressed
        shape.numbers["stress"] = distance
        return shape.walk(self.rules["nodes"], self.units[unit][0])

    def advance(self, shape: Shape, chunk: int) -> None:
        """Add a decision to the history that later ones may test."""
        numbers, chunks = shape.numbers, self.rules["chunks"]
        last = numbers.get("last_result", 0)
        numbers["third_last_result"] = numbers.get("second_last_result", 0)
        numbers["second_last_result"], numbers["last_result"] = last, chunk + 1
        numbers["last_two_results"] = last * (len(chunks) + 1) + chunk + 1
        for phone in reversed(chunks[chunk]):
            numbers["second_last_phone"] = numbers.get("last_phone", 0)
            numbers["last_phone"], mark = phone, self.marks[phone]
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
            context, symbols = Context(rules["attributes"], sources), []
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
