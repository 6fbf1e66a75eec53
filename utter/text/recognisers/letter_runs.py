"""Runs of letters and digits: words, capitals, camelCase, hyphens, possessives, contractions."""

import re
import unicodedata

from utter.core.headwords import APOSTROPHES
from utter.core.modern_words import is_listed
from utter.text import numerals
from utter.text.recognisers.scanner import Scanner, rule
from utter.text.tables import abbreviations as table
from utter.text.tables.everyday import INITIALS
from utter.text.tables.places import POSTAL_CODES
from utter.text.tokens import MAX_WORD, NO_PAUSE
from utter.text.word_classes import FUNCTION_WORDS, NOUN, PREPOSITION

has_vowel = re.compile("[aeiouy]").search
# camelCase, HTMLParser, URLs and B12 come apart here.
_RUNS = re.compile(r"[0-9]+|[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
# English syllables, roughly: a possible onset, then vowels and short runs of consonants.
_SAYABLE = re.compile(
    r"(?:[^aeiou]|[bcfgps]l|[bcdfgpt]r|s[cktpmnw]|[cstwp]h|s[ctp]r|tw)?"
    r"[aeiouy]{1,2}(?:[^aeiouy]{1,3}[aeiouy]{1,2})*+"
    r"(?:[^aeiouyhjqw]|[lnrs][dkt]|[cst]h|ck|ng|mp|ll|ss|ff|[^aeiouys]s|[cfp]t|r[bcfgmnp])?"
)
_PLACES = re.compile(r"(?:\.[0-9]{1,6}+){1,4}+(?![0-9])")
_BEFORE_SIGN = re.compile(r" (?:[=+×÷≤≥≠^]|[-−*/<>]=? )")
# What shows that the "a" before it is a letter: a word that takes no article, or more letters.
never_after_article = re.compile(
    r""" \ (?: to|and|or|is|was|of|in|into|from|than|with|are|equals|has|the|[b-z]\ [a-z] )
         (?=[\s,]|\.?\Z)""",
    re.VERBOSE,
).match
_INSIDE_WORDS = APOSTROPHES + "\u00ad\u200c\u200d"
_WORD_CATEGORIES = ("L", "M")


@rule(r"([A-Za-z0-9]++(?:['`](?![sS]\b)[A-Za-z]++){0,3}) (['`][sS]\b)?")
def word(scanner: Scanner, match: re.Match[str]) -> int:
    """Any run of letters and digits, with its apostrophes."""
    stem, ending, start = match[1].replace("`", "'"), match[2] or "", match.start()
    ending = ending.replace("`", "'")
    lower, end = (stem + ending).lower(), match.end()
    if len(stem) > MAX_WORD and not stem.isdecimal():
        return scanner.skip(start, end, f"a word of more than {MAX_WORD} letters")
    if (
        lower.endswith("in")
        and scanner.text[end : end + 1] == "'"
        and _is_dropped_g(scanner, lower)
    ):
        scanner.add(stem + "'", start, end + 1)
        return end + 1
    if stem.lower() in scanner.vocabulary.taught and stem.lower() not in FUNCTION_WORDS:
        _add_run(scanner, stem.lower(), start, ending)
    elif "'" in stem or (ending and lower in FUNCTION_WORDS):
        _add_contraction(scanner, stem + ending, start)
    elif stem.lower() in table.RESPELLED:
        _add_respelled(scanner, stem, start, end, bool(ending))
    elif stem.lower() in INITIALS and stem.lower() not in scanner.vocabulary.taught:
        scanner.spell(stem, start, ending)
    elif _is_mixed_case_name(scanner, stem) or is_listed(stem):
        scanner.add(stem + ending, start, end)
    else:
        *runs, last = _RUNS.finditer(stem)
        for run in runs:
            _add_run(scanner, run[0], start + run.start(), "", alone=False)
        _add_run(scanner, last[0], start + last.start(), ending, alone=not runs)
        if last[0].isdecimal() and not ending and (places := _PLACES.match(scanner.text, end)):
            parts = places[0].split(".")[1:]  # PM2.5, Python3.12.1
            return scanner.say(
                " ".join(f"point {numerals.label(p)}" for p in parts), *places.span()
            )
    return end


def _is_dropped_g(scanner: Scanner, word: str) -> bool:
    """Whether an apostrophe stands for a g, as in goin', and is not a quote, as after cabin."""
    return word not in scanner.dictionary and word + "g" in scanner.dictionary


def _is_mixed_case_name(scanner: Scanner, stem: str) -> bool:
    """McDonald, YouTube and iPhone are listed whole; getName and PhDs are not."""
    if len(stem) < 2 or not stem.isalpha() or stem[1:].islower() or stem[-2:-1].isupper():
        return False
    return stem.startswith(("Mc", "Mac")) or scanner.vocabulary.knows(stem.lower())


def _add_contraction(scanner: Scanner, written: str, start: int) -> None:
    head, apostrophe, tail = written.partition("'")
    if head.isalpha():
        scanner.add(_with_elided_letter(scanner, written), start, start + len(written))
        return
    for run in _RUNS.finditer(head + apostrophe + tail):
        _add_run(scanner, run[0], start + run.start(), "", alone=False)


def _with_elided_letter(scanner: Scanner, written: str) -> str:
    """The ordinary word for one of verse, such as heav'n or lov'd; any other word as it is."""
    lower = written.lower()
    head, _, tail = lower.partition("'")
    if lower in scanner.dictionary or scanner.vocabulary.knows(lower) or len(head) < 2:
        return written
    is_name = written[0].isupper() and head not in scanner.dictionary
    if tail in ("s", "ll", "ve", "re", "t", "m") or (tail == "d" and is_name):
        return written
    if head in FUNCTION_WORDS and len(tail) == 1:
        return written  # that'd, where'd
    restored = (written.replace("'", letter, 1) for letter in "eaoiv")
    return next((word for word in restored if word.lower() in scanner.dictionary), written)


def _add_respelled(scanner: Scanner, stem: str, start: int, end: int, possessive: bool) -> None:
    wording = table.RESPELLED[stem.lower()]
    scanner.say(wording + "'s" if possessive else wording, start, end)


def _add_run(scanner: Scanner, run: str, start: int, ending: str, alone: bool = True) -> None:
    """Add digits, or letters of one case, as a number, a word or the letters' names.

    `alone` says that the run is not part of a longer word.
    """
    end = start + len(run) + len(ending)
    if run.isdecimal():
        wording = numerals.label(run)
        scanner.say(wording + "'s" if ending else wording, start, end)
        return
    if len(run) > 2 and run[-1] == "s" and run[:-1].isupper() and not ending:  # CDs
        run, ending = run[:-1], "s"
    if len(run) == 1:
        spelled = bool(ending) or not alone or not _is_one_letter_word(scanner, run, start)
    elif run.isupper():
        spelled = _is_initialism(scanner, run, start, alone and ending != "s")
    else:
        spelled = _is_unsayable(
            scanner, run.lower(), alone or (run.istitle() and bool(has_vowel(run)))
        )
    if spelled:
        scanner.spell(run, start, ending)
    else:
        scanner.add(run + ending, start, end)


def is_variable(text: str, end: int) -> bool:
    """Whether an operator follows a letter: a + b."""
    return _BEFORE_SIGN.match(text, end) is not None


def _is_one_letter_word(scanner: Scanner, letter: str, start: int) -> bool:
    """The pronoun I and the article a, against vitamin A, A-list and option (a)."""
    if letter in "Ii":
        return True
    if letter not in "Aa":
        return False
    text, previous = scanner.text, scanner.previous()
    if text[start + 1 : start + 2] == "-":
        return letter == "a" and text[start - 1 : start] == "-"  # once-in-a-lifetime
    following = text[start + 1 : start + 3]
    if not following[:1].isspace() or not following[1:] or is_variable(text, start + 1):
        return False
    may_label = letter == "a" and scanner.before() in table.LETTERED
    if may_label and scanner.choose("article", ("article", "letter"), start, start + 1) == "letter":
        return False
    if letter == "a":
        return not never_after_article(text, start + 1) and (
            text[start - 1 : start] not in tuple("=+*/^<>×") or text[start - 2 : start - 1] == " "
        )
    after = scanner.after(start + 1)
    if after in ("is", "and", "or", "to", "was", "has", "major", "minor") and (
        previous or len(after) < 4
    ):
        return False
    if previous is None or previous.punctuation or text[start - 1] in "\"'(*_":
        return True
    # In a title or in capitals, the article has a capital too.
    in_title = after[:1].isupper() and previous.capital and len(after) > 1
    return in_title and (previous.classes[0].role != NOUN or after.isupper())


def _is_initialism(scanner: Scanner, capitals: str, start: int, alone: bool) -> bool:
    """FBI is spelled out; NATO, and SALE in BIG SALE, are said."""
    word, vocabulary = capitals.lower(), scanner.vocabulary
    if (
        word in table.ACRONYMS
        or is_listed(capitals)
        or (word in vocabulary.taught and word not in FUNCTION_WORDS)
    ):
        return False
    if word in scanner.dictionary:
        end = start + len(word)
        among_capitals = alone and scanner.is_among_capitals(start, end)
        is_state = capitals in POSTAL_CODES and any(
            last.capital and last.punctuation == "," for last in scanner.earlier(1)
        )
        if alone and (word in table.INITIALISMS or is_state):
            reading = scanner.choose(
                "capitals",
                ("word", "letters"),
                start,
                end,
                written=word,
                among_capitals=among_capitals,
                a_function_word=word in FUNCTION_WORDS,
                known_initials=word in table.INITIALISMS,
            )
            return reading == "letters"
        if among_capitals or word in table.INITIALISMS:
            return not among_capitals
        if len(word) == 2:  # NO and GO are stressed words; WD-40 is not
            return not (alone and (word in FUNCTION_WORDS or word == "go"))
        return not has_vowel(word) or vocabulary.spells(word)
    if word in table.INITIALISMS or not has_vowel(word) or vocabulary.spells(word):
        return True
    if len(word) <= 3:
        return not (
            len(word) == 3
            and vocabulary.knows(word)
            and scanner.is_among_capitals(start, start + 3)
        )
    return not (vocabulary.knows(word) or len(word) > 6 or _SAYABLE.fullmatch(word))


def _is_unsayable(scanner: Scanner, word: str, alone: bool) -> bool:
    """Whether lower-case letters are spelled out: pdf, xkcd and the short parts of codes."""
    if word in scanner.dictionary or word in scanner.vocabulary.taught or is_listed(word):
        return False
    if not has_vowel(word):
        is_noise = len(word) > 2 and word[-1] == word[-2] == word[-3] != "w"  # hmmm, shhh
        listed = scanner.vocabulary.knows(word) and not scanner.vocabulary.spells(word)
        return not (is_noise or (listed and alone))
    return not alone and len(word) <= 2


@rule(r"([A-Za-z][a-z]{0,30}+) - (\ ?\r?\n[ \t]{0,80}+|\ )? ([a-z]{1,30}+|Fi) (?![A-Za-z0-9'])")
def hyphenated(scanner: Scanner, match: re.Match[str]) -> int | None:
    """The few hyphens that do not simply part two words: exam-/ple, uh-oh, re-enter."""
    first, second, (start, end) = match[1].lower(), match[3].lower(), match.span()
    knows, ordinary = scanner.vocabulary.knows, scanner.dictionary
    both_words = first in ordinary and second in ordinary
    stand_alone = both_words or len(first) == 1 or second in FUNCTION_WORDS
    if match[2] == " " and (stand_alone or first + second not in ordinary):
        return None  # pre- and post-war, a C- overall
    if match[2] and (first + second in ordinary or (knows(first + second) and not both_words)):
        scanner.add(match[1] + second, start, end)
        return end
    is_whole = (
        scanner.text[end : end + 1] != "-"
        and 1 < len(first) < 4
        and (second not in ordinary or first == "uh")
    )
    if (is_whole and knows(f"{first}-{second}")) or is_listed(f"{first}-{second}"):
        scanner.add(f"{match[1]}-{second}", start, end)
        return end
    if first in table.PREFIXES and scanner.add(match[1], start, match.end(1)):
        scanner.amend(sense=tuple(table.PREFIXES[first].split()))
        return match.end(1)
    return None


@rule(r"(?<![A-Za-z0-9]) (?i: '(?:em|tis|twas|til|cause|bout)\b(?!') | 'n'(?![a-z]) )")
def elided(scanner: Scanner, match: re.Match[str]) -> int | None:
    """A word that begins with an apostrophe, and not with an opening quote."""
    written = match[0].lower()
    if written == "'n'":
        return scanner.say("and", *match.span())
    if scanner.role(scanner.after(match.end())) == PREPOSITION and written == "'cause":
        return None
    if not scanner.vocabulary.knows(written):
        return None
    scanner.add(written, *match.span())
    return match.end()


@rule(r"(?<=\S) 's \b")
def possessive(scanner: Scanner, match: re.Match[str]) -> int | None:
    """The 's after what is not a plain word: 2014's, Yahoo!'s, *Hamlet*'s."""
    words = scanner.earlier(1)
    if not words or "'" in words[0].word or words[0].override:
        return None
    gap = scanner.text[scanner.ends[-1] : match.start()]
    if len(gap) > 3 or " " in gap:
        return None
    scanner.amend(word=words[0].word + "'s", punctuation="", pause=NO_PAUSE)
    for index in reversed(range(len(scanner.starts))):
        if scanner.starts[index] != scanner.starts[-1]:
            break
        scanner.ends[index] = match.end()
    return match.end()


@rule(r"[^\s0-9]")
def foreign(scanner: Scanner, match: re.Match[str]) -> int | None:
    """A word of any script, with its accents, vowel signs and inner apostrophes."""
    text, start = scanner.text, match.start()
    if not text[start].isalpha():
        return None
    end = start
    while end < len(text) and (
        unicodedata.category(text[end]).startswith(_WORD_CATEGORIES)
        or (text[end] in _INSIDE_WORDS and text[end + 1 : end + 2].isalpha())
    ):
        end += 1
    written = unicodedata.normalize("NFKC", text[start:end].replace("\u00ad", "").replace("´", "'"))
    scanner.add(written.replace("’", "'"), start, end)
    return end
