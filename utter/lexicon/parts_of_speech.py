"""The names and tags that dictionaries use for parts of speech."""

import re
import unicodedata

from utter.core.errors import unknown
from utter.core.records import PARTS_OF_SPEECH

# Dictionary abbreviations, Universal Dependencies and Penn Treebank tags. The tags under None do
# not restrict an entry to any part of speech.
_NAMES = {
    "noun": "n nou nn nns nnp nnps propn propernoun",
    "verb": "v vb vrb vt vi vbd vbg vbn vbp vbz",
    "adjective": "a j adj jj jjr jjs",
    "adverb": "r adv rb rbr rbs",
    "function": "functionword adp art article aux auxiliary cc cconj conj conjunction det "
    "determiner dt in md part particle prep preposition pron pronoun prp sconj",
    None: "any none nil null na other x cd num numeral number int interj interjection intj uh",
}
_TAGS = {name: pos for pos, names in _NAMES.items() for name in [*names.split(), pos or ""]}


def _key(tag: str) -> str:
    return re.sub(r"[\s._/()*-]", "", unicodedata.normalize("NFKC", tag).lower())


def is_tag(text: str) -> bool:
    return _key(text) in _TAGS


def parse_pos(tag: str) -> str | None:
    """One of PARTS_OF_SPEECH for a name or a common tag; None for an empty or neutral one."""
    key = tag if tag in _TAGS else _key(tag)
    if key not in _TAGS:
        raise unknown("part of speech", tag, PARTS_OF_SPEECH)
    return _TAGS[key]
