"""Scanning text into words and numbers. An export puts this code after the walker's."""

from utter.export.templates.capitals import case_is_significant, is_digit
from utter.export.templates.messages import (
    IF_ONE,
    IF_VOWEL,
    MARK,
    SLOT,
    WORD,
    after_slot,
    find_message,
    is_one,
    match_item,
    style_of,
    vowel_follows,
)
from utter.export.templates.patterns import PatternReader
from utter.export.templates.readings import AFTER_HOUR, AFTER_MEASURE, AFTER_NUMBER, TokenReader
from utter.export.templates.walker import MAX_LETTERS, Walker

_PUNCTUATION = "!\"'(),-.:;?[]{}\xa0\xa1\xab\xbb\xbf\ufeff"  # passed over without being reported
_HANGUL, _HANGUL_COUNT, _LEADS, _VOWELS, _TAILS = 0xAC00, 11172, 0x1100, 0x1161, 0x11A7
_SPACES, _MAX_SPACES = "\xa0\u2009\u202f", 100
# Kinds of entry that are matched as text. A _SIGNIFICANT_CASE word means something else in lower
# case, so it matches only where its place in the text does not explain its capitals.
_ANY_CASE, _EXACT_CASE, _SIGNIFICANT_CASE, _PINNED = range(4)


def _is_accent(character: str) -> bool:
    return "\u0300" <= character < "\u0370" or character == "\xad"  # or a soft hyphen


def _is_space(character: str) -> bool:
    return "\0" < character <= " " or character in _SPACES


def _jamo(character: str) -> str:
    """Korean is alphabetic once its syllable blocks are taken apart."""
    block = ord(character) - _HANGUL
    if not 0 <= block < _HANGUL_COUNT:
        return character
    tail = chr(_TAILS + block % 28) if block % 28 else ""
    return chr(_LEADS + block // 588) + chr(_VOWELS + block % 588 // 28) + tail


def _trimmed(text: str) -> str:
    start, end = 0, len(text)
    while start < end and text[start] <= " ":
        start += 1
    while start < end and text[end - 1] <= " ":
        end -= 1
    return text[start:end]


class TextScanner:
    """Scans one text. `pel` maps pinned words to their phones as they should be written."""

    def __init__(
        self, phonemizer: "Phonemizer", text: str, pel: "dict | None", skipped: "list | None"
    ) -> None:
        self.phonemizer = phonemizer
        self.rules = phonemizer.rules
        self.size = len(text)
        self.text = text + "\0\0\0"  # so that looking ahead needs no checks
        self.lower = phonemizer.lower(self.text)
        self.pel = [(_trimmed(word), _PINNED, phones) for word, phones in (pel or {}).items()]
        self.skipped = [] if skipped is None else skipped
        self._tokens = TokenReader(self.text, bool(self.rules.get("readings")), self)
        if self.rules.get("patterns"):
            self._tokens.patterns = PatternReader(self._tokens)
        self._spoken: list = []
        self._marks = ""  # the punctuation that is written
        self._is_singular = False  # whether the last slot of a message held the number 1

    def phones(self) -> list:
        """The whole text as one word, before it is written in an alphabet."""
        _, phones = self._longest_match(self.phonemizer.own.get(self.lower[0], ()), 0, True)
        return self._phones(self.lower[: self.size]) if phones is None else phones.split()

    def word(self) -> str:
        _, phones = self._longest_match(self.pel, 0, True)
        return self.phonemizer.written(self.phones()) if phones is None else phones

    def words(self, punctuation: bool) -> list:
        """The phones of each word of the text, as they are written. Some may be empty."""
        self._marks = ",.;:?!" if punctuation else ""
        tokens, place = self._tokens, 0
        while place < self.size:
            if self.text[place] <= " ":
                after = tokens.after
                measure = after | AFTER_MEASURE if after & AFTER_NUMBER else after & AFTER_HOUR
                tokens.after = 0 if self.text[place] == "\n" else measure
                place += 1
                continue
            message = find_message(self.rules.get("messages", ()), self.text, place)
            place = self._read_message(message, place) if message else self._read_token(place)
        return self._spoken

    def _read_token(self, place: int, style: "int | None" = None) -> int:
        """Say the token at `place` and return its end. A slot's digits may have a `style`."""
        tokens, numbers, character = self._tokens, self.rules["numbers"], self.lower[place]
        pinned_end, pinned_phones = self._longest_match(self.pel, place, False)
        own_words = self.phonemizer.own.get(character, ())
        end, own_phones = self._longest_match(own_words, place, False)
        after, token = tokens.after, None
        if max(pinned_end, end) > place:
            tokens.after = 0
            if pinned_end >= end:
                self._spoken.append(pinned_phones)
                return pinned_end
            self._say(own_phones.split())
            return end
        if numbers:
            token = tokens.read(place) if style is None else tokens.in_style(place, style)
        if token:
            words, end = token
            for word in words:
                if word == ",":
                    self._punctuate(word)
                else:
                    self._say(
                        numbers[word].split() if isinstance(word, int) else self._phones(word)
                    )
            return end
        if self._is_letter(character):
            while self.word_goes_on(end):
                end += 1
            self._say(self._phones(self.lower[place:end]))
            return end
        self._punctuate(character)
        self._skip(character)
        unit_may_follow = character in _SPACES and after & (AFTER_NUMBER | AFTER_HOUR)
        tokens.after = after if unit_may_follow else 0
        return place + 1

    def _read_message(self, items: "list | tuple", place: int) -> int:
        """Say a message and return its end. A pinned word replaces the items that it covers."""
        text, pinned_end = self.text, 0
        for item in items:
            kind, _, _, _, contents = item
            start, place = place, match_item(item, text, place)
            if start >= pinned_end and kind < SLOT:
                pinned_end, pinned_phones = self._longest_match(self.pel, start, False)
                self._spoken.append(pinned_phones or "")
            if start < pinned_end:
                continue
            if kind == MARK:
                self._punctuate(contents)
            elif kind == SLOT:
                self._read_slot(start, contents)
            else:
                holds = self._is_singular if kind < IF_VOWEL else vowel_follows(text, start)
                if kind == WORD or holds == (kind in (IF_ONE, IF_VOWEL)):
                    self._say(contents.split())
        self._tokens.after = 0
        return place

    def _read_slot(self, place: int, styles: "list | tuple") -> None:
        number = self.text[place : after_slot(self.text, place)]
        end, style = place + len(number), style_of(number, styles)
        self._is_singular = is_one(number)
        self._tokens.after = 0
        while place < end:
            place = self._read_token(place, style)

    def _say(self, phones: list) -> None:
        self._spoken.append(self.phonemizer.written(phones))

    def _punctuate(self, mark: str) -> None:
        if mark in self._marks:
            self._spoken.append(mark)

    def word_goes_on(self, place: int) -> bool:
        """Whether a word continues at `place`. A word is letters, with apostrophes between."""
        return self._is_letter(self.lower[place + (self.lower[place] == "'")])

    def _phones(self, word: str) -> list:
        """The phones of a lower-case word, from the list or else from the trees."""
        spellings, spelling = self.rules["spellings"], ""
        for character in word:
            parts = character if character in spellings else _jamo(character)
            for part in parts:
                spelling += spellings.get(part) or self._skip(part)
        if len(spelling) > MAX_LETTERS:
            raise ValueError(f"a word of over {MAX_LETTERS} letters")
        listed = self.phonemizer.listed(spelling)
        if listed is not None:
            return listed.split()
        return self.phonemizer.by_rules(spelling) if spelling else []

    def _skip(self, character: str) -> str:
        """Report a character that cannot be spoken, unless it is space or punctuation."""
        ignorable = (
            character <= " " or character in _PUNCTUATION or "\u2000" <= character < "\u2030"
        )
        if not ignorable and not _is_accent(character):
            self.skipped.append(character)
        return ""

    def _is_letter(self, character: str) -> bool:
        if character in self.rules["spellings"]:
            return character not in self.rules["word_breaks"]
        return _is_accent(character) or _jamo(character) != character

    def _longest_match(self, entries: "list | tuple", start: int, whole: bool) -> tuple:
        """(end, phones) of the longest entry at `start`, or (start, None). The first wins a tie.

        With `whole`, an entry must match the entire text.
        """
        longest: tuple = (start, None)
        for entry, kind, phones in entries:
            end = self._match(entry, kind, start, whole)
            if end > longest[0]:
                longest = (end, phones)
        return longest

    def _match(self, entry: str, kind: int, start: int, whole: bool) -> int:
        """Where a matching entry ends, or 0. Unless pinned, spacing and periods may differ."""
        text = self.text
        lowered = self.phonemizer.lower(entry)
        place = start
        last = ""  # the entry's previous character
        same_case = True  # whether the text has the entry's case so far
        lower = True  # whether the entry is in lower case so far
        flexible = kind != _PINNED
        for index, character in enumerate(lowered):
            spaced = place
            if flexible and (character == " " or (last and "&" in (character, last))):
                while _is_space(text[place]) and place - spaced < _MAX_SPACES:
                    place += 1
            if flexible and character == " ":
                if place == spaced and last not in (".", " "):
                    return 0
            elif character == self.lower[place] and place < self.size:
                is_small = entry[index] == character
                same_case &= is_small == (text[place] == character) or character == "'"
                lower = lower and is_small
                place += 1
            elif not flexible or character != "." or not last or " " not in entry:
                return 0
            last = character
        is_partial = place != self.size if whole else self._token_continues(lowered, place)
        if is_partial:
            return 0
        if flexible and kind and (not same_case or (kind == _SIGNIFICANT_CASE and not lower)):
            significant = whole or case_is_significant(text, start, place)
            # A lower-case entry also matches capitals that its place in the text explains.
            matches = significant if same_case else lower and not significant
            return place if matches else 0
        return place

    def _token_continues(self, entry: str, end: int) -> bool:
        """Whether a word or a number goes on after an entry, as in "it|'s" or "1|,000"."""
        numbers = self.rules["numbers"]  # without these, digits are spoken one by one, if taught
        if all(
            character == "'" or self._is_letter(character) or (is_digit(character) and not numbers)
            for character in entry
        ):
            return self.word_goes_on(end)
        following = self.lower[end + (self.lower[end] in "',.")]
        return is_digit(following) or self._is_letter(following)


class Phonemizer(Walker):
    """Frozen rules, ready to use. A word that is too long raises ValueError.

    `pel` maps pinned words to their phones as they should be written, and is consulted first.
    The characters that could not be spoken are appended to the list `skipped`.
    """

    def __init__(self, rules: dict) -> None:
        super().__init__(rules)
        self.own: dict = {}  # the words that are matched as text, by their first character
        exact = [
            (word, _SIGNIFICANT_CASE if ordinary else _EXACT_CASE, phones)
            for word, phones, ordinary in rules.get("exact_words", ())
        ]
        for entry in exact + [
            (word, _ANY_CASE, phones) for word, phones in rules["own_words"].items()
        ]:
            word, _, _ = entry
            self.own.setdefault(self.lower(word[:1]), []).append(entry)

    def lower(self, text: str) -> str:
        """Lower case with plain apostrophes, character for character."""
        lowered = self.rules["small_letters"]
        return "".join(
            [
                character.lower() if character < "\x80" else lowered.get(character, character)
                for character in text
            ]
        )

    def phones(self, word: str) -> list:
        """One word in the rules' own phones, whatever the alphabet."""
        return TextScanner(self, _trimmed(word), None, None).phones()

    def word(self, word: str, *, pel: "dict | None" = None, skipped: "list | None" = None) -> str:
        """The phones of one word as it is, split by spaces."""
        return TextScanner(self, _trimmed(word), pel, skipped).word()

    def text(
        self,
        text: str,
        *,
        pel: "dict | None" = None,
        skipped: "list | None" = None,
        word_gap: str = " ",
        punctuation: bool = False,
    ) -> str:
        """The phones of the words and numbers in a text; with `punctuation`, , . ; : ? ! too."""
        spoken = TextScanner(self, text, pel, skipped).words(punctuation)
        return word_gap.join([word for word in spoken if word])
