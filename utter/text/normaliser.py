"""Turn one written sentence into the words that are spoken, each with its offsets."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from utter.core.memo import Memo
from utter.text import word_classes
from utter.text.plain_forms import fold, unfold
from utter.text.recognisers import letter_runs, marks
from utter.text.recognisers.own_words import Abbreviations, add_mention, read_taught
from utter.text.recognisers.scanner import Rule, Scanner, apply_first
from utter.text.tables import abbreviations as table
from utter.text.tables import everyday
from utter.text.tokens import COMMA, FULL_STOP, NO_PAUSE, Mention, Skipped, Token, Vocabulary

# A word before a space, a pausing mark or the last period; or just space.
_PLAIN = re.compile(r"([A-Za-z][a-z]{0,40}+)(?:(?=[\s)\"])|([,;:!?](?=\s|$)|\.(?=\s*+$))|$)|\s++")
# Words that look plain but may be, or begin, something else.
_TRIGGERS = frozenset([*table.WITH_PERIOD, *table.MONTHS, *table.RESPELLED]).union(
    "abcdefghijklmnopqrstuvwxyz",
    ("et", "ii", "iii", "iv", "uwu", "owo"),
    everyday.CHAT,
    everyday.CHAT_OR_LETTERS,
    everyday.IN_CONTEXT,
    everyday.INITIALS,
) - {"in"}
_PLAIN_CHUNK = re.compile(
    r""" "? (?P<word> (?P<stem>[A-Za-z][a-z]{0,40}+) (?:'(?:s|t|ll|ve|re|d))? )
        (?P<marks> [,;:!?.]? "? )""",
    re.VERBOSE,
).fullmatch
_CHUNKS_KEPT = 50_000
_BEFORE_NUMERALS = table.NUMBERED | table.RULERS
_STOP = re.compile(r'(?<=\S)."?(?!\S)')
_DRAWN_OUT = re.compile(r"(.)\1(?:\1|$)").search


def normalise(
    text: str,
    vocabulary: Vocabulary,
    abbreviations: Abbreviations | None = None,
    find: Callable[[str], list[Mention]] | None = None,
) -> tuple[list[Token], list[Skipped]]:
    """The words of one sentence, and what in it cannot be spoken.

    `find` gives the spans of the plain text that the user has corrected. Each becomes one token.
    """
    folded, origins = fold(text) if vocabulary.english else (text, None)
    scanner = Scanner(folded, vocabulary)
    if find and (mentions := find(folded)):
        _scan_around(scanner, mentions, abbreviations)
    elif vocabulary.english:
        _scan_english(scanner, abbreviations)
    else:
        _scan_foreign(scanner, abbreviations)
    tokens, skipped = scanner.tokens, scanner.skipped
    if tokens:
        last = tokens[-1]
        last.pause = FULL_STOP
        if "." not in last.punctuation and folded[last.end - 1] == ".":
            last.punctuation = "." + last.punctuation  # an abbreviation's period serves twice
    if origins:
        for token in tokens:
            if token.override is not None:  # folding would spoil IPA
                token.override = marks.override_as_written(text, origins[token.end])
            token.start, token.end = unfold(origins, token.start, token.end)
        skipped = [Skipped(*unfold(origins, start, end), why) for start, end, why, _ in skipped]
    return tokens, skipped


class _Plain(NamedTuple):
    """A plain word between two spaces. `lead` counts the quotation marks before it."""

    word: str
    classes: tuple[word_classes.WordClass, ...]
    capital: bool
    lead: int
    punctuation: str
    pause: int


class _Chunks(dict[str, _Plain | None]):
    def __missing__(self, chunk: str) -> _Plain | None:
        if len(self) > _CHUNKS_KEPT:
            self.clear()
        plain, match = None, _PLAIN_CHUNK(chunk)
        if match and (stem := match["stem"].lower()) not in _TRIGGERS and _classes(stem, False):
            word, capital = match["word"].lower(), match["stem"] != stem
            pause = COMMA if match["marks"].strip('"') else NO_PAUSE
            if classes := _classes(word, capital):
                plain = _Plain(word, classes, capital, match.start("word"), match["marks"], pause)
        elif chunk in ("Mr.", "Mrs."):  # the commonest short forms, and never anything else
            word = table.ALWAYS[chunk[:-1].lower()]
            plain = _Plain(
                word, _classes(word, False) or word_classes.NOUNS, False, 0, "", NO_PAUSE
            )
        if len(chunk) < 60:
            self[chunk] = plain
        return plain


_CHUNKS = _Chunks()
_NO_CHUNKS: Memo[None] = Memo(lambda chunk: None, _CHUNKS_KEPT)


def _classes(word: str, capital: bool) -> tuple[word_classes.WordClass, ...] | None:
    """None for a word that has to be spelt out, or is drawn out."""
    if found := word_classes.dictionary().get(word):
        return found
    is_plain = letter_runs.has_vowel(word) and not _DRAWN_OUT(word)
    return word_classes.guess(word, capital) if is_plain else None


def _scan_english(scanner: Scanner, abbreviations: Abbreviations | None) -> None:
    """Four tiers, for speed: an ordinary word, a chunk seen before, a plain word, anything else."""
    text, append, look_up = scanner.text, scanner.tokens.append, scanner.dictionary.get
    triggers = abbreviations.triggers | _TRIGGERS if abbreviations else _TRIGGERS
    seen = _CHUNKS if abbreviations is None else _NO_CHUNKS
    at = start = 0
    for chunk in text.replace("\n", " ").replace("\r", " ").replace("\t", " ").split(" "):
        end = start + len(chunk)
        if at <= start:
            if (found := look_up(chunk)) and (
                chunk not in triggers or (chunk == "a" and text[end + 1 : end + 2].isalnum())
            ):
                append(Token(chunk, start, end, found))
                at = start = end + 1
                continue
            if not chunk:
                at = start = end + 1
                continue
            if plain := seen[chunk]:
                word, classes, capital, lead, marks_after, pause = plain
                append(token := Token(word, start + lead, end - len(marks_after), classes, capital))
                token.punctuation, token.pause = marks_after, pause
                at = start = end + 1
                continue
        while at < end:
            at = _read_plain(scanner, at, triggers) or _recognise(scanner, at, abbreviations)
        start = end + 1
        at += at == end


def _scan_around(
    scanner: Scanner, mentions: list[Mention], abbreviations: Abbreviations | None
) -> None:
    """A correction comes before any reading that would take it in: "5 kg", "C/C++"."""
    text, tokens, at = scanner.text, scanner.tokens, 0
    triggers = abbreviations.triggers | _TRIGGERS if abbreviations else _TRIGGERS

    def step(at: int) -> int:
        if not scanner.vocabulary.english:
            return _read_foreign(scanner, at, abbreviations)
        return _read_plain(scanner, at, triggers) or _recognise(scanner, at, abbreviations)

    for mention in mentions:
        while at < mention.start:
            if (at := _read_ordinary(scanner, at, mention.start, triggers)) == mention.start:
                break
            words, skips, end = len(tokens), len(scanner.skipped), step(at)
            # An override stands.
            if end > mention.start and text[at] not in "[]":
                del tokens[words:], scanner.skipped[skips:]
                scanner.text = text[: mention.start]
                end, scanner.text = step(at), text
            at = end
        if at == mention.start:
            own = (
                abbreviations
                and mention.key.isalpha()
                and abbreviations.read(scanner, at, normalise)
            )
            at = own or add_mention(scanner, mention)
    while (at := _read_ordinary(scanner, at, len(text), triggers)) < len(text):
        at = step(at)


def _read_ordinary(scanner: Scanner, at: int, stop: int, triggers: frozenset[str]) -> int:
    """Read the run of ordinary words, each between spaces, that begins here."""
    text, append, look_up = scanner.text, scanner.tokens.append, scanner.dictionary.get
    if at < stop and text[at] == " " and scanner.vocabulary.english:
        at += 1
        for chunk in text[at : min(stop, at + 200)].replace("\n", " ").split(" ")[:-1]:
            end = at + len(chunk)
            if (found := look_up(chunk)) and chunk not in triggers:
                append(Token(chunk, at, end, found))
            elif triggers is _TRIGGERS and (plain := _CHUNKS[chunk]) and not plain.lead:
                append(
                    token := Token(
                        plain.word, at, end - len(plain.punctuation), plain.classes, plain.capital
                    )
                )
                token.punctuation, token.pause = plain.punctuation, plain.pause
            else:
                break
            at = end + 1
    return at


def _read_plain(scanner: Scanner, at: int, triggers: frozenset[str]) -> int | None:
    """Read a word that needs no recogniser, or else some space."""
    text, tokens = scanner.text, scanner.tokens
    if not (match := _PLAIN.match(text, at)):
        return None
    written, mark = match.groups()
    if not written:
        return match.end()
    word, end = written.lower(), match.end()
    if word in triggers and not _is_ordinary(written, text, end, bool(mark), scanner.before()):
        return None
    if not (classes := _classes(word, capital := word != written)):
        return None
    token = Token(word, at, at + len(word), classes, capital)
    if mark:
        token.punctuation, token.pause = mark, COMMA
    if tokens and text[at - 1] == "-":
        token.glued = tokens[-1].end == at - 1
    tokens.append(token)
    return end


def _is_ordinary(written: str, text: str, end: int, marked: bool, before: str) -> bool:
    """The commonest words that could be something else, where they plainly are not."""
    following = text[end : end + 2].strip()[:1]
    if written == "a":
        return not marked and following.isalnum() and text[end - 2 : end - 1] in ' \n"('
    if written == "I":  # and no numeral, as in "Part I" or "Charles I"
        return not marked and before not in _BEFORE_NUMERALS
    return written in ("no", "No") and not following.isdecimal()


def _recognise(scanner: Scanner, at: int, abbreviations: Abbreviations | None) -> int:
    """Read whatever is not a plain word; what the user has said about it comes first."""
    end = abbreviations.read(scanner, at, normalise) if abbreviations else None
    first = scanner.text[at]
    is_stop = first in ",;:?.!" and _STOP.match(scanner.text, at)
    rules = _rules(")" if is_stop else first)
    end = end or read_taught(scanner, at) or apply_first(rules, scanner, at)
    assert end is not None  # each list ends with a rule that takes anything
    return end


@lru_cache(256)
def _rules(first: str) -> tuple[Rule, ...]:
    """Plain prose starts without importing most of the recognisers."""
    if first in '")':
        return (marks.punctuation,)
    from utter.text.recognisers.precedence import rules_at

    return rules_at(first)


def _scan_foreign(scanner: Scanner, abbreviations: Abbreviations | None) -> None:
    """A model of another language gets its words as written; English wordings would be wrong."""
    at = 0
    while at < len(scanner.text):
        at = _read_foreign(scanner, at, abbreviations)


def _read_foreign(scanner: Scanner, at: int, abbreviations: Abbreviations | None) -> int:
    if scanner.text[at].isspace():
        return at + 1
    rules = (marks.override, letter_runs.foreign, marks.punctuation, marks.unspeakable)
    end = abbreviations.read(scanner, at, normalise) if abbreviations else None
    return end or read_taught(scanner, at) or apply_first(rules, scanner, at) or at + 1
