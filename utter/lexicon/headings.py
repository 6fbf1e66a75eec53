"""What the headers of tables call the columns of words and of pronunciations."""

import re
import unicodedata
from collections.abc import Sequence

# The headings of the columns that we use, the least ambiguous first.
HEADINGS = {
    "word": "word words headword grapheme graphemes orthography spelling lexeme homograph term "
    "token entry name phrase text string_to_replace",
    "phones": "phonemes phones pronunciation pronunciations arpabet ipa wes transcription phoneme "
    "phone phonetic phonetics pron x_sampa xsampa sampa",
    "sounds_like": "sounds_like soundslike sound_like sounds_as respelling respelled respelt "
    "phonetic_respelling phonetic_spelling how_to_say_it how_to_say pronounced pronounced_as "
    "say_as say_it_as say_it_like said_as spoken_as read_as alias like say spoken replacement "
    "replace_with",
    "probability": "probability prob pron_prob count frequency freq",
    "pos": "pos part_of_speech partofspeech word_class pos_tag tag",
}
NOTE_HEADINGS = ("note", "notes", "comment", "comments", "remark", "remarks")

# Other headings are known by a word in them, as "First name" and "How we say it" are.
_PARTS = {
    "word": re.compile(
        r"\b(?:words?|\w*names?|terms?|spelling|original|written|phrase|pupils?|students?"
        r"|characters?|places?|acronyms?|abbreviations?|find|pattern)\b"
    ),
    "phones": re.compile(r"\b(?:pronunciations?|phonetic\w*|phonemes?|ipa|arpabet)\b"),
    "sounds_like": re.compile(
        r"\b(?:respell?\w*|pronounced?|sounds? like|(?:to|we|you|i) say|say (?:it|as|like|this)"
        r"|how\b.*\bsaid|(?:said|spoken|speak|read) as|replace\w*)\b"
    ),
}
_ABOUT_A_COLUMN = re.compile(r"\b(?:notes?|comments?|audio|link|url|source|id|number|file)\b")
_MAX_WORDS = 8  # in a heading

_NAMES = {role: names.split() for role, names in HEADINGS.items()}


def heading(cell: str) -> str:
    """A header cell normalised: "Part of speech " is "part_of_speech", "#Word (US)" is "word"."""
    name = unicodedata.normalize("NFKC", cell).lower()
    return "_".join(re.sub(r"\([^()]*\)|[\W_]", " ", name).split())


def find_column(header: Sequence[str], role: str, exactly: bool = False) -> int | None:
    """The column that a header gives to a role, such as "word"."""
    names = [heading(cell) for cell in header]
    known = next((names.index(name) for name in _NAMES[role] if name in names), None)
    if known is not None or exactly:
        return known
    return next(iter(columns_like(header, role)), None)


def columns_like(header: Sequence[str], role: str) -> list[int]:
    """The columns whose headings are not in our list, but have a word that suggests the role."""
    return [index for index, cell in enumerate(header) if _suggested_role(heading(cell)) == role]


def _suggested_role(name: str) -> str | None:
    words = name.replace("_", " ")
    is_listed = any(name in names for names in _NAMES.values())
    if is_listed or name.count("_") >= _MAX_WORDS or _ABOUT_A_COLUMN.search(words):
        return None
    roles = ("sounds_like", "phones", "word")  # "Name pronunciation" is no column of names
    return next((role for role in roles if _PARTS[role].search(words)), None)
