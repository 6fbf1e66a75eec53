"""The attributes that a rule may test. Each attribute is one column of a row of integers.

A run of letters is packed as the digits of one number, with the digit 0 for a position outside the
word. A run of the v-c map is packed in the same way. A run that is too long for 31 bits keeps only
its end.
"""

from enum import Enum, IntEnum, auto
from typing import NamedTuple

from utter.core.errors import unknown
from utter.core.records import PARTS_OF_SPEECH

POS_NAMES = (None, *PARTS_OF_SPEECH)

# The v-c map gives each letter of a word a class: vowel, consonant, or the liquid l or r.
MAP_SYMBOLS = "#vclr"
OUTSIDE, V, C, L, R = range(len(MAP_SYMBOLS))
MAP_BASE, MAP_SPAN = len(MAP_SYMBOLS), 13  # the radix of a packed map, and how many symbols fit

SUFFIX_TYPES = ("none", "neutral", "weak", "strong")
NO_SUFFIX, NEUTRAL, WEAK, STRONG = range(len(SUFFIX_TYPES))

# Where a cluster lies in relation to the word's affixes.
POSITIONS = ("word", "prefix", "word-prefix boundary", "suffix", "word-suffix boundary")
IN_WORD, IN_PREFIX, AT_PREFIX_BOUNDARY, IN_SUFFIX, AT_SUFFIX_BOUNDARY = range(len(POSITIONS))

# The stress class of a phone; UNMARKED is a vowel in a dictionary that marks no stress. The
# attribute STRESS_PATTERN packs the classes of the most recently decided vowels.
STRESS_MARKS = "-012v"
CONSONANT, UNSTRESSED, PRIMARY, SECONDARY, UNMARKED = range(len(STRESS_MARKS))
PATTERN_BASE, PATTERN_SPAN = len(STRESS_MARKS), 6

NO_STRESS = 1000  # in place of a syllable or a distance, for a word with no major stress
FREE = -1  # in place of a stressed syllable: the stress rule decides
FAR = 5  # counts and distances are capped at this value


class Attribute(IntEnum):
    """The attributes other than windows and relatives. Model files store their lower-case names."""

    # The history: attributes that depend on earlier decisions, and so differ between hypotheses.
    # "Last" means the most recent in the order of decoding.
    STRESS = 0  # the distance in syllables from the stressed syllable
    LAST_RESULT = auto()
    SECOND_LAST_RESULT = auto()
    THIRD_LAST_RESULT = auto()
    LAST_TWO_RESULTS = auto()
    LAST_PHONE = auto()
    SECOND_LAST_PHONE = auto()
    LAST_VOWEL = auto()
    SECOND_LAST_VOWEL = auto()
    STRESS_PATTERN = auto()
    LAST_STRESS = auto()
    MAJOR_STRESS_GIVEN = auto()

    # Attributes of the whole word. The first five are the paper's.
    PART_OF_SPEECH = auto()
    KEY_SYLLABLE = auto()
    LEFT_SYLLABLE = auto()
    SUFFIX_TYPE = auto()
    PREFIX_OVERLAP = auto()
    KEY_LETTERS = auto()
    LEFT_LETTERS = auto()
    KEY_VOWELS = auto()
    LEFT_VOWELS = auto()
    KEY_CONSONANTS = auto()
    LEFT_CONSONANTS = auto()
    PREFIX = auto()
    SUFFIX = auto()
    INNER_SUFFIX = auto()
    SYLLABLES = auto()
    KEY_NUMBER = auto()
    WORD_MAP = auto()

    # Attributes of the cluster. The first six, with STRESS, are the paper's seven.
    CLUSTER_TYPE = auto()
    CLUSTER = auto()
    LEFT_MAP = auto()
    RIGHT_CLUSTER = auto()
    RIGHT_MAP = auto()
    CLUSTER_POSITION = auto()
    LEFT_CLUSTER = auto()
    VOWELS_BEFORE = auto()
    VOWELS_AFTER = auto()
    SYLLABLES_BEFORE = auto()
    SYLLABLES_AFTER = auto()
    LETTERS_BEFORE = auto()
    LETTERS_AFTER = auto()


HISTORY = Attribute.MAJOR_STRESS_GIVEN + 1  # how many columns depend on earlier decisions

HERE, WORD_START, WORD_END = range(3)  # the anchors from which a window's offset counts


class Window(NamedTuple):
    """A run of letters, or of the v-c map, at an offset from the current letter or a word edge."""

    of_map: bool  # whether the window shows the v-c map instead of the letters
    anchor: int
    offset: int
    length: int

    @property
    def name(self) -> str:
        """For example "letter[+1]", "map[-3..-1]" or "last_2_letters"."""
        noun = "letters" if self.length > 1 else "letter"
        if self.of_map:
            noun = "map"
        if self.anchor != HERE:
            edge = "first" if self.anchor == WORD_START else "last"
            return f"{edge}_{self.length}_{noun}" if self.length > 1 else f"{edge}_{noun}"
        if self.length == 1:
            return f"{noun}[{self.offset:+}]"
        return f"{noun}[{self.offset:+}..{self.offset + self.length - 1:+}]"


WINDOWS = (
    *(Window(False, HERE, sign * distance, 1) for distance in range(1, 6) for sign in (1, -1)),
    *(Window(True, HERE, sign * distance, 1) for distance in range(1, 4) for sign in (1, -1)),
    *(Window(False, HERE, offset, 2) for offset in (1, -2, 2, -3)),
    *(Window(False, HERE, offset, 3) for offset in (-1, 1, -3)),
    *(Window(False, HERE, offset, 4) for offset in (-1, -2, 1, -4)),
    *(Window(True, HERE, offset, 3) for offset in (1, -3)),
    *(Window(False, WORD_END, -length, length) for length in range(1, 6)),
    *(Window(False, WORD_START, 0, length) for length in range(1, 5)),
)
FIRST_WINDOW = len(Attribute)

# A word's relatives are four training words that resemble it: the word that shares the longest
# beginning, the longest word that it begins with (a stem), the word that shares the longest ending,
# and the longest word that it ends with (the last part of a compound).
RELATIVES = ("same_start", "stem", "same_end", "last_part")


class Relative(IntEnum):
    """The attributes that are computed for each of the RELATIVES."""

    # The relative's major stress, in syllables from this word's key syllable. It is NO_STRESS
    # unless that stress falls in the shared letters.
    STRESS = 0
    SHARED = auto()  # how many letters are shared
    REST = auto()  # the letters of this word that are not shared
    SAYS = auto()  # the relative's phones for the current letter
    SURELY_SAYS = auto()  # the same, but only if the next two letters are shared too
    REACH = auto()  # how many letters beyond the current one are shared


FIRST_RELATIVE = FIRST_WINDOW + len(WINDOWS)
PER_RELATIVE = len(Relative)

# The name of each column of a row of attributes.
NAMES = (
    *(column.name.lower() for column in Attribute),
    *(window.name for window in WINDOWS),
    *(f"{relative}.{field.name.lower()}" for relative in RELATIVES for field in Relative),
)
WIDTH = len(NAMES)


class Kind(Enum):
    """What the values of an attribute stand for."""

    NUMBER = auto()
    LETTERS = auto()
    MAP = auto()
    CHUNK = auto()  # 0 for none, or else the chunk's number plus 1
    TWO_CHUNKS = auto()
    PHONE = auto()
    PATTERN = auto()


_KINDS = {
    Kind.LETTERS: "key_letters left_letters key_vowels left_vowels key_consonants left_consonants "
    "prefix suffix inner_suffix cluster right_cluster left_cluster vowels_before vowels_after rest",
    Kind.MAP: "key_syllable left_syllable word_map left_map right_map",
    Kind.CHUNK: "last_result second_last_result third_last_result says surely_says",
    Kind.TWO_CHUNKS: "last_two_results",
    Kind.PHONE: "last_phone second_last_phone last_vowel second_last_vowel",
    Kind.PATTERN: "stress_pattern last_stress",
}


def pos_number(pos: str | None) -> int:
    if pos not in POS_NAMES:
        raise unknown("part of speech", str(pos), PARTS_OF_SPEECH)
    return POS_NAMES.index(pos)


def window_of(attribute: int) -> Window | None:
    """The window that an attribute stands for, or None if the attribute is not a window."""
    inside = FIRST_WINDOW <= attribute < FIRST_RELATIVE
    return WINDOWS[attribute - FIRST_WINDOW] if inside else None


def is_of_word(attribute: int) -> bool:
    """Whether an attribute is the same for all units of a word, as the stress rule requires."""
    window = window_of(attribute)
    return window.anchor != HERE if window else HISTORY <= attribute < Attribute.CLUSTER_TYPE


def kind_of(attribute: int) -> Kind:
    if window := window_of(attribute):
        return Kind.MAP if window.of_map else Kind.LETTERS
    name = NAMES[attribute].rpartition(".")[2]
    return next((kind for kind, names in _KINDS.items() if name in names.split()), Kind.NUMBER)
