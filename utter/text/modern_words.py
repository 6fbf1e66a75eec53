"""Words that the dictionary lacks or says in an older way: products, technology, loanwords."""

from functools import cache, lru_cache

from utter.text.plain_forms import fold
from utter.text.tokens import Form, Vocabulary
from utter.text.word_classes import DATA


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


def as_modern(form: Form, written: str, vocabulary: Vocabulary) -> Form:
    """One of the `forms`, with its `sense`. A model's own entry stands, unless ours is marked."""
    if form.letter or form.override is not None:
        return form
    stem, ending = forms()[form.word]
    spellings = _table()[stem]
    written = _composed(written[: len(written) - len(ending)])
    line = spellings.get(written) or spellings.get(written.lower()) or spellings.get(stem)
    phones, _, overrules = (line or "").partition("\t")
    if not phones or stem in vocabulary.taught or (not overrules and vocabulary.knows(form.word)):
        return form
    return _with_phones(form, phones, bool(ending))


@lru_cache(4096)
def _with_phones(form: Form, phones: str, has_ending: bool) -> Form:
    return form.but(sense=(*phones.split(), *_ending(phones) * has_ending), modern=True)


def _composed(written: str) -> str:
    from unicodedata import normalize

    return normalize("NFC", written)


def _ending(phones: str) -> tuple[str, ...]:
    last = phones.rpartition(" ")[2]
    if last in ("S", "Z", "SH", "ZH", "CH", "JH"):
        return "IH0", "Z"
    return ("S",) if last in ("P", "T", "K", "F", "TH") else ("Z",)
