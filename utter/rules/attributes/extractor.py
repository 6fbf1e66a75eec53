"""Computes the attributes of a word (steps 4 and 7 of the paper's execution mode).

Learning, execution and `explain` all use these kernels, so they cannot disagree. A new attribute
must also be added to `columns`, with which `explain` finds the training words behind a decision.
"""

import numpy as np

from utter.core.kernels import kernel
from utter.rules.attributes import catalogue
from utter.rules.attributes.catalogue import FAR, MAP_BASE, MAP_SPAN, NO_STRESS, Attribute, Relative
from utter.rules.attributes.clusters import Shape, pack, syllable_parts
from utter.rules.attributes.relatives import NO_ENTRY, RelativeIndex, find_relatives
from utter.rules.attributes.symbols import SymbolTables

UNKNOWN_OUTCOME = -1  # a unit paired with phones that it never had in training

_WINDOWS = np.array(
    list(map(tuple, catalogue.WINDOWS)), [(field, "i8") for field in catalogue.Window._fields]
)
_PATTERN_LIMIT = catalogue.PATTERN_BASE**catalogue.PATTERN_SPAN


@kernel
def extract(
    letters: np.ndarray, pos: int, shape: Shape, tables: SymbolTables, lexicon: RelativeIndex
) -> np.ndarray:
    """The attributes of each unit of a word, with shape (units, WIDTH).

    Every row repeats the attributes of the whole word. The history columns are left at 0.
    """
    rows = np.zeros((len(shape.units), catalogue.WIDTH), np.int32)
    _word_attributes(rows[0], letters, pos, shape, tables.base, tables.span)
    for unit in range(len(rows) - 1, -1, -1):
        for column in range(Attribute.PART_OF_SPEECH.value, Attribute.CLUSTER_TYPE.value):
            rows[unit, column] = rows[0, column]
    _cluster_attributes(rows, letters, shape, tables.base, tables.span)
    _window_attributes(rows, letters, shape, tables.base, tables.span)
    if len(lexicon.by_start):
        for side, step in enumerate((1, -1)):
            nearest, shared, part, length = find_relatives(letters, lexicon, step)
            for number, (entry, size) in enumerate(((nearest, shared), (part, length))):
                first = catalogue.FIRST_RELATIVE + (2 * side + number) * catalogue.PER_RELATIVE
                columns = rows[:, first : first + catalogue.PER_RELATIVE]
                _relative_attributes(columns, letters, shape, entry, size, step, tables, lexicon)
    return rows


@kernel
def _word_attributes(
    row: np.ndarray, letters: np.ndarray, pos: int, shape: Shape, base: int, span: int
) -> None:
    key_start, key_middle, key_end = syllable_parts(shape, shape.key)
    left_start, left_middle, left_end = syllable_parts(shape, shape.key - 1)
    vc_map, size = shape.vc_map, len(letters)
    row[Attribute.PART_OF_SPEECH.value] = pos
    row[Attribute.KEY_SYLLABLE.value] = pack(vc_map, key_start, key_end, MAP_BASE, MAP_SPAN)
    row[Attribute.LEFT_SYLLABLE.value] = pack(vc_map, left_start, left_end, MAP_BASE, MAP_SPAN)
    row[Attribute.SUFFIX_TYPE.value] = shape.suffix_type
    row[Attribute.PREFIX_OVERLAP.value] = left_start < min(shape.prefix_end, left_end)
    row[Attribute.SYLLABLES.value] = shape.syllable_of[-1]
    row[Attribute.KEY_NUMBER.value] = shape.key
    row[Attribute.WORD_MAP.value] = pack(vc_map, size - min(size, 5), size, MAP_BASE, MAP_SPAN)
    for column, start, end in (
        (Attribute.KEY_LETTERS.value, key_start, key_end),
        (Attribute.LEFT_LETTERS.value, left_start, left_end),
        (Attribute.KEY_VOWELS.value, key_start, key_middle),
        (Attribute.LEFT_VOWELS.value, left_start, left_middle),
        (Attribute.KEY_CONSONANTS.value, key_middle, key_end),
        (Attribute.LEFT_CONSONANTS.value, left_middle, left_end),
        (Attribute.PREFIX.value, 0, shape.prefix_end),
        (Attribute.SUFFIX.value, shape.stem_end, size),
        (Attribute.INNER_SUFFIX.value, shape.stem_end, shape.inner_suffix_end),
    ):
        row[column] = pack(letters, start, end, base, span)


@kernel
def _pack_cluster(
    symbols: np.ndarray, starts: np.ndarray, number: int, base: int, span: int
) -> int:
    """The packed symbols of the cluster with this number, or 0 if there is no such cluster."""
    if 0 <= number < len(starts) - 1:
        return pack(symbols, starts[number], starts[number + 1], base, span)
    return 0


@kernel
def _position(start: int, end: int, prefix_end: int, stem_end: int) -> int:
    """Where a cluster lies in relation to the affixes, as an index into POSITIONS."""
    if start < prefix_end:
        return catalogue.IN_PREFIX if end <= prefix_end else catalogue.AT_PREFIX_BOUNDARY
    if end > stem_end:
        return catalogue.IN_SUFFIX if start >= stem_end else catalogue.AT_SUFFIX_BOUNDARY
    return catalogue.IN_WORD


@kernel
def _cluster_attributes(
    rows: np.ndarray, letters: np.ndarray, shape: Shape, base: int, span: int
) -> None:
    starts, vc_map = shape.cluster_starts, shape.vc_map
    for unit in range(len(rows)):
        row, position = rows[unit], shape.unit_starts[unit]
        cluster, syllable = shape.cluster_of[position], shape.syllable_of[position]
        vowel = vc_map[position] == catalogue.V
        row[Attribute.CLUSTER_TYPE.value] = vowel
        row[Attribute.CLUSTER_POSITION.value] = _position(
            starts[cluster], starts[cluster + 1], shape.prefix_end, shape.stem_end
        )
        row[Attribute.LEFT_MAP.value] = _pack_cluster(
            vc_map, starts, cluster - 1, MAP_BASE, MAP_SPAN
        )
        row[Attribute.RIGHT_MAP.value] = _pack_cluster(
            vc_map, starts, cluster + 1, MAP_BASE, MAP_SPAN
        )
        for column, offset in (
            (Attribute.CLUSTER.value, 0),
            (Attribute.LEFT_CLUSTER.value, -1),
            (Attribute.RIGHT_CLUSTER.value, 1),
            (Attribute.VOWELS_BEFORE.value, -2 if vowel else -1),
            (Attribute.VOWELS_AFTER.value, 2 if vowel else 1),
        ):
            row[column] = _pack_cluster(letters, starts, cluster + offset, base, span)
        row[Attribute.SYLLABLES_BEFORE.value] = min(syllable - vowel, FAR)
        row[Attribute.SYLLABLES_AFTER.value] = min(shape.syllable_of[-1] - syllable, FAR)
        row[Attribute.LETTERS_BEFORE.value] = min(position, FAR)
        row[Attribute.LETTERS_AFTER.value] = min(len(letters) - 1 - position, FAR)


@kernel
def _window_attributes(
    rows: np.ndarray, letters: np.ndarray, shape: Shape, base: int, span: int
) -> None:
    unit_starts = shape.unit_starts
    for number, window in enumerate(_WINDOWS):
        symbols = shape.vc_map if window["of_map"] else letters
        radix, max_length = (MAP_BASE, MAP_SPAN) if window["of_map"] else (base, span)
        edge = len(letters) if window["anchor"] == catalogue.WORD_END else 0
        for unit in range(len(rows)):
            start = window["offset"] + (
                unit_starts[unit] if window["anchor"] == catalogue.HERE else edge
            )
            value = pack(symbols, start, start + window["length"], radix, max_length)
            rows[unit, catalogue.FIRST_WINDOW + number] = value


@kernel
def _relative_attributes(
    columns: np.ndarray,
    letters: np.ndarray,
    shape: Shape,
    entry: int,
    shared: int,
    step: int,
    tables: SymbolTables,
    lexicon: RelativeIndex,
) -> None:
    """Fill `columns`, of shape (letters, PER_RELATIVE), for the relative `entry`.

    The relative shares `shared` letters with the word: its first if `step` is 1, and its last if
    `step` is -1.
    """
    size, stress = len(letters), NO_STRESS
    for depth in range(size):
        position = depth if step > 0 else size - 1 - depth
        reach = shared - 1 - depth
        columns[position, Relative.REACH.value] = max(-2, min(reach, FAR - 2))
        if reach >= 0:
            relative_position = (
                lexicon.starts[entry] + depth if step > 0 else lexicon.starts[entry + 1] - 1 - depth
            )
            chunk = tables.outcome_chunks[lexicon.outcomes[relative_position]]
            columns[position, Relative.SAYS.value] = chunk + 1
            if reach >= 2 or shared == size:
                columns[position, Relative.SURELY_SAYS.value] = chunk + 1
            if has_major_stress(chunk, tables.chunk_phones, tables.phone_stresses):
                stress = shape.syllable_of[position] - shape.key
    start, end = (shared, size) if step > 0 else (0, size - shared)
    rest = 0 if entry == NO_ENTRY else pack(letters, start, end, tables.base, tables.span)
    for position in range(size):
        columns[position, Relative.STRESS.value] = stress
        columns[position, Relative.SHARED.value] = min(shared, FAR + 2)
        columns[position, Relative.REST.value] = rest


@kernel
def has_major_stress(chunk: int, chunk_phones: np.ndarray, phone_stresses: np.ndarray) -> bool:
    major = False
    for position in range(chunk_phones.shape[1]):
        major |= phone_stresses[chunk_phones[chunk, position]] == catalogue.PRIMARY
    return major


@kernel
def stressed_syllable(outcomes: np.ndarray, shape: Shape, tables: SymbolTables) -> int:
    """The syllable of the first unit whose outcome has major stress, or NO_STRESS."""
    for unit, outcome in enumerate(outcomes):
        if outcome != UNKNOWN_OUTCOME and has_major_stress(
            tables.outcome_chunks[outcome], tables.chunk_phones, tables.phone_stresses
        ):
            return shape.syllable_of[shape.unit_starts[unit]]
    return NO_STRESS


@kernel
def stress_distance(syllable: int, stressed: int) -> int:
    return NO_STRESS if stressed == NO_STRESS else syllable - stressed


@kernel
def advance(
    histories: np.ndarray,
    row: int,
    chunk: int,
    step: int,
    chunk_phones: np.ndarray,
    phone_stresses: np.ndarray,
) -> None:
    """Update `histories[row]` with the chunk that was just decided.

    `step` is 1 when decoding from left to right, and -1 from right to left.
    """
    history = histories[row]
    last = history[Attribute.LAST_RESULT.value]
    history[Attribute.THIRD_LAST_RESULT.value] = history[Attribute.SECOND_LAST_RESULT.value]
    history[Attribute.SECOND_LAST_RESULT.value] = last
    history[Attribute.LAST_RESULT.value] = chunk + 1
    history[Attribute.LAST_TWO_RESULTS.value] = last * (len(chunk_phones) + 1) + chunk + 1
    width = chunk_phones.shape[1]
    for position in range(width):
        phone = chunk_phones[chunk, position if step > 0 else width - 1 - position]
        if phone:
            history[Attribute.SECOND_LAST_PHONE.value] = history[Attribute.LAST_PHONE.value]
            history[Attribute.LAST_PHONE.value] = phone
        stress = phone_stresses[phone]
        if stress != catalogue.CONSONANT:
            history[Attribute.SECOND_LAST_VOWEL.value] = history[Attribute.LAST_VOWEL.value]
            history[Attribute.LAST_VOWEL.value] = phone
            pattern = history[Attribute.STRESS_PATTERN.value] * catalogue.PATTERN_BASE + stress
            history[Attribute.STRESS_PATTERN.value] = pattern % _PATTERN_LIMIT
            history[Attribute.LAST_STRESS.value] = stress
            history[Attribute.MAJOR_STRESS_GIVEN.value] |= stress == catalogue.PRIMARY


@kernel
def add_history(
    rows: np.ndarray,
    outcomes: np.ndarray,
    stressed: int,
    step: int,
    shape: Shape,
    tables: SymbolTables,
) -> None:
    """Fill the history columns of a word whose stressed syllable and outcomes are known."""
    history = np.zeros((1, catalogue.HISTORY), np.int32)
    for depth in range(len(rows)):
        unit = depth if step > 0 else len(rows) - 1 - depth
        syllable = shape.syllable_of[shape.unit_starts[unit]]
        history[0, Attribute.STRESS.value] = stress_distance(syllable, stressed)
        for column in range(catalogue.HISTORY):
            rows[unit, column] = history[0, column]
        if outcomes[unit] != UNKNOWN_OUTCOME:
            chunk = tables.outcome_chunks[outcomes[unit]]
            advance(history, 0, chunk, step, tables.chunk_phones, tables.phone_stresses)
