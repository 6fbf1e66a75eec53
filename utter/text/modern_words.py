"""Words that the dictionary lacks or says in an older way: products, technology, loanwords."""

from functools import cache
from operator import attrgetter

from utter.text.plain_forms import fold
from utter.text.tokens import Token, Vocabulary
from utter.text.word_classes import DATA

_WORD = attrgetter("word")


@cache
def _table() -> dict[str, dict[str, str]]:
    """For each word in plain lower case, the rest of the line of each of its spellings."""
    table: dict[str, dict[str, str]] = {}
    for line in (DATA / "modern_words.txt").read_text(encoding="utf-8").splitlines():
        if line and line[0] != "#":
            spelling, _, rest = line.partition("\t")
            plain = spelling if spelling.isascii() else fold(spelling)[0]
            table.setdefault(plain.lower(), {})[spelling] = rest
    return table


@cache
def forms() -> dict[str, tuple[str, str]]:
    """Each word, and its plural and possessive, as a stem and an ending."""
    stems = _table()
    endings = {stem + ending: (stem, ending) for ending in ("s", "'s") for stem in stems}
    return endings | {stem: (stem, "") for stem in stems}


def is_listed(written: str) -> bool:
    """Whether this is one word here, however its capitals and digits would part it: OAuth."""
    spellings = _table().get(written.lower(), ())
    return written in spellings or written.lower() in spellings


def readings(word: str) -> list[tuple[str, ...]]:
    """How a word in plain lower case is said in each of its spellings."""
    stem, ending = forms().get(word, ("", ""))
    said = (line.partition("\t")[0] for line in _table().get(stem, {}).values())
    return [(*phones.split(), *_ending(phones) * bool(ending)) for phones in said]


def mark_modern(tokens: list[Token], text: str, vocabulary: Vocabulary) -> None:
    """Set `sense` on each of these words. A model's own entry stands, unless ours is marked."""
    known = forms()
    for token in () if known.keys().isdisjoint(map(_WORD, tokens)) else tokens:
        if token.word not in known or token.letter or token.override is not None:
            continue
        stem, ending = known[token.word]
        spellings = _table()[stem]
        written = _composed(text[token.start : token.end - len(ending)])
        line = spellings.get(written) or spellings.get(written.lower()) or spellings.get(stem)
        phones, _, overrules = (line or "").partition("\t")
        if (
            phones
            and stem not in vocabulary.taught
            and (overrules or not vocabulary.knows(token.word))
        ):
            token.sense, token.modern = (*phones.split(), *_ending(phones) * bool(ending)), True


def _composed(written: str) -> str:
    from unicodedata import normalize

    return normalize("NFC", written)


def _ending(phones: str) -> tuple[str, ...]:
    last = phones.rpartition(" ")[2]
    if last in ("S", "Z", "SH", "ZH", "CH", "JH"):
        return "IH0", "Z"
    return ("S",) if last in ("P", "T", "K", "F", "TH") else ("Z",)
