"""Characters, words and numbers. An export puts this after the walker, in one file."""

from utter.export.templates.capitals import capitals_tell, is_digit
from utter.export.templates.readings import AFTER_HOUR, AFTER_MEASURE, AFTER_NUMBER, Tokens
from utter.export.templates.walker import MAX_LETTERS, Walker

_QUIET = "!\"'(),-.:;?[]{}\xa0\xa1\xab\xbb\xbf\ufeff"  # passed over without being reported
_HANGUL, _HANGUL_COUNT, _LEADS, _VOWELS, _TAILS = 0xAC00, 11172, 0x1100, 0x1161, 0x11A7
_SPACES, _MOST_SPACES = "\xa0\u2009\u202f", 100
# Kinds of entry. The third also has an ordinary meaning, so its capitals must be telling ones.
_ANY_CASE, _EXACT_CASE, _TELLING_CASE, _ON_THE_PEL = range(4)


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


class Reader:
    """One call, on one text. `pel` maps words to their phones as they should be written."""

    def __init__(
        self, speaker: "Speaker", text: str, pel: "dict | None", skipped: "list | None"
    ) -> None:
        self.speaker, self.rules = speaker, speaker.rules
        self.size, self.text = len(text), text + "\0\0\0"  # so that looking ahead needs no checks
        self.lower = speaker.lower(self.text)
        self.pel = [(_trimmed(word), _ON_THE_PEL, said) for word, said in (pel or {}).items()]
        self.skipped = [] if skipped is None else skipped

    def phones(self) -> list:
        """The whole text as one word, before it is written in an alphabet."""
        phones = self._longest(self.speaker.own.get(self.lower[0], ()), 0, True)[1]
        return self._phones(self.lower[: self.size]) if phones is None else phones.split()

    def word(self) -> str:
        phones = self._longest(self.pel, 0, True)[1]
        return self.speaker.written(self.phones()) if phones is None else phones

    def words(self, punctuation: bool) -> list:
        """Each word of the text, written; some may be empty."""
        said: list = []
        numbers, written, place = self.rules["numbers"], self.speaker.written, 0
        tokens = Tokens(self.text, bool(self.rules.get("readings")), self)
        while place < self.size:
            character, after = self.lower[place], tokens.after
            if character <= " ":
                measure = after | AFTER_MEASURE if after & AFTER_NUMBER else after & AFTER_HOUR
                tokens.after, place = measure * (character != "\n"), place + 1
                continue
            pinned = self._longest(self.pel, place, False)
            own = self._longest(self.speaker.own.get(character, ()), place, False)
            end = max(pinned[0], own[0])
            token = tokens.read(place) if numbers and end == place else None
            if end > place:
                said.append(pinned[1] if end == pinned[0] else written(own[1].split()))
                tokens.after = 0
            elif token:
                words, end = token
                for word in words:
                    is_number = isinstance(word, int)
                    said.append(written(numbers[word].split() if is_number else self._phones(word)))
            elif self._is_letter(character):
                while self.word_goes_on(end):
                    end += 1
                said.append(written(self._phones(self.lower[place:end])))
            else:
                said.append(character if punctuation and character in ",.;:?!" else "")
                self._skip(character)
                unit_may_follow = character in _SPACES and after & (AFTER_NUMBER | AFTER_HOUR)
                tokens.after, end = after if unit_may_follow else 0, place + 1
            place = end
        return said

    def word_goes_on(self, place: int) -> bool:
        """A word is letters, and apostrophes between them."""
        return self._is_letter(self.lower[place + (self.lower[place] == "'")])

    def _phones(self, word: str) -> list:
        """By the list or the rules, for a word in lower case."""
        spellings, spelling = self.rules["spellings"], ""
        for character in word:
            for part in character if character in spellings else _jamo(character):
                spelling += spellings.get(part) or self._skip(part)
        if len(spelling) > MAX_LETTERS:
            raise ValueError(f"a word of over {MAX_LETTERS} letters")
        listed = self.speaker.listed(spelling)
        if listed is not None:
            return listed.split()
        return self.speaker.by_rules(spelling) if spelling else []

    def _skip(self, character: str) -> str:
        quiet = character <= " " or character in _QUIET or "\u2000" <= character < "\u2030"
        if not quiet and not _is_accent(character):
            self.skipped.append(character)
        return ""

    def _is_letter(self, character: str) -> bool:
        if character in self.rules["spellings"]:
            return character not in self.rules["word_breaks"]
        return _is_accent(character) or _jamo(character) != character

    def _longest(self, entries: "list | tuple", start: int, whole: bool) -> tuple:
        """The end and the phones of the first of the longest entries that are here."""
        longest: tuple = (start, None)
        for entry, cased, phones in entries:
            end = self._match(entry, cased, start, whole)
            if end > longest[0]:
                longest = (end, phones)
        return longest

    def _match(self, entry: str, cased: int, start: int, whole: bool) -> int:
        """Where an entry ends, or 0. An own phrase may be spaced in any way, and lack periods."""
        text, small = self.text, self.speaker.lower(entry)
        place, last, same_case, lower = start, "", True, True
        loose = cased != _ON_THE_PEL
        for at, character in enumerate(small):
            spaced = place
            if loose and (character == " " or (last and "&" in (character, last))):
                while _is_space(text[place]) and place - spaced < _MOST_SPACES:
                    place += 1
            if loose and character == " ":
                if place == spaced and last not in (".", " "):
                    return 0
            elif character == self.lower[place] and place < self.size:
                is_small = entry[at] == character
                same_case &= is_small == (text[place] == character) or character == "'"
                lower, place = lower and is_small, place + 1
            elif not loose or character != "." or not last or " " not in entry:
                return 0
            last = character
        if place != self.size if whole else self._runs_on(small, place):
            return 0
        if loose and cased and (not same_case or (cased == _TELLING_CASE and not lower)):
            telling = whole or capitals_tell(text, start, place)
            return place if (telling if same_case else lower and not telling) else 0
        return place

    def _runs_on(self, entry: str, end: int) -> bool:
        """Whether a word or a number goes on after an entry, as in "it|'s" or "1|,000"."""
        numbers = self.rules["numbers"]  # without which digits are said one by one, if taught
        if all(c == "'" or self._is_letter(c) or (is_digit(c) and not numbers) for c in entry):
            return self.word_goes_on(end)
        following = self.lower[end + (self.lower[end] in "',.")]
        return is_digit(following) or self._is_letter(following)


class Speaker(Walker):
    """Frozen rules, ready to use. A word that is too long raises ValueError.

    `pel` maps words to their phones as they should be written, and comes before everything else.
    The characters that could not be spoken are appended to the list `skipped`.
    """

    def __init__(self, rules: dict) -> None:
        super().__init__(rules)
        self.own: dict = {}  # by their first character
        exact = [
            (word, _TELLING_CASE if ordinary else _EXACT_CASE, phones)
            for word, phones, ordinary in rules.get("exact_words", ())
        ]
        for entry in exact + [(word, _ANY_CASE, said) for word, said in rules["own_words"].items()]:
            self.own.setdefault(self.lower(entry[0][:1]), []).append(entry)

    def lower(self, text: str) -> str:
        """Lower case with plain apostrophes, character for character."""
        small = self.rules["small_letters"]
        return "".join([c.lower() if c < "\x80" else small.get(c, c) for c in text])

    def phones(self, word: str) -> list:
        """One word in the rules' own phones, whatever the alphabet."""
        return Reader(self, _trimmed(word), None, None).phones()

    def word(self, word: str, *, pel: "dict | None" = None, skipped: "list | None" = None) -> str:
        """The phones of one word as it is, split by spaces."""
        return Reader(self, _trimmed(word), pel, skipped).word()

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
        said = Reader(self, text, pel, skipped).words(punctuation)
        return word_gap.join([word for word in said if word])
