"""Characters, words and numbers. An export puts this after the walker, in one file."""

from utter.export.templates.walker import MAX_LETTERS, Walker

_QUIET = "!\"'(),-.:;?[]{}\xa0\xa1\xab\xbb\xbf\ufeff"  # passed over without being reported
_HANGUL, _HANGUL_COUNT, _LEADS, _VOWELS, _TAILS = 0xAC00, 11172, 0x1100, 0x1161, 0x11A7
# Places among the rules' numbers: zero to nineteen, twenty to ninety, then these.
_TENS, _HUNDRED, _POINT, _MINUS, _THOUSAND = 18, 28, 29, 30, 31
_MAX_DIGITS = 15


def _is_accent(character: str) -> bool:
    return "\u0300" <= character < "\u0370" or character == "\xad"  # or a soft hyphen


def _is_digit(character: str) -> bool:
    return "0" <= character <= "9"


def _after_digits(text: str, place: int) -> int:
    while _is_digit(text[place : place + 1]):
        place += 1
    return place


def _jamo(character: str) -> str:
    """Korean is alphabetic once its syllable blocks are taken apart."""
    block = ord(character) - _HANGUL
    if not 0 <= block < _HANGUL_COUNT:
        return character
    tail = chr(_TAILS + block % 28) if block % 28 else ""
    return chr(_LEADS + block // 588) + chr(_VOWELS + block % 588 // 28) + tail


def _cardinal(digits: str) -> list:
    """The words of a whole number, as places among the rules' numbers."""
    if digits[0] == "0" or len(digits) > _MAX_DIGITS:
        return [int(digit) for digit in digits]
    words: list = []
    for end in range((len(digits) - 1) % 3 + 1, len(digits) + 1, 3):
        group, scale = int(digits[max(end - 3, 0) : end]), (len(digits) - end) // 3
        hundreds, rest = divmod(group, 100)
        if hundreds:
            words += [hundreds, _HUNDRED]
        if rest >= 20:
            words.append(_TENS + rest // 10)
            rest %= 10
        if rest:
            words.append(rest)
        if group and scale:
            words.append(_THOUSAND + scale - 1)
    return words


class Reader:
    """One call. `pel` maps words to their phones as they should be written."""

    def __init__(self, walker: Walker, pel: "dict | None", skipped: "list | None") -> None:
        self.walker, self.rules = walker, walker.rules
        self.pel = [(self.lower(word), phones) for word, phones in (pel or {}).items()]
        self.skipped = [] if skipped is None else skipped

    def lower(self, text: str) -> str:
        """Lower case with plain apostrophes, and with no space at either end."""
        small = self.rules["small_letters"]
        text = "".join([c.lower() if c < "\x80" else small.get(c, c) for c in text])
        start, end = 0, len(text)
        while start < end and text[start] <= " ":
            start += 1
        while start < end and text[end - 1] <= " ":
            end -= 1
        return text[start:end]

    def phones(self, word: str) -> list:
        """The phones of a word in lower case, before they are written in an alphabet."""
        if word in self.rules["own_words"]:
            return self.rules["own_words"][word].split()
        spellings, spelling = self.rules["spellings"], ""
        for character in word:
            for part in character if character in spellings else _jamo(character):
                spelling += spellings.get(part) or self._skip(part)
        if len(spelling) > MAX_LETTERS:
            raise ValueError(f"a word of over {MAX_LETTERS} letters")
        listed = self.walker.listed(spelling)
        if listed is not None:
            return listed.split()
        return self.walker.by_rules(spelling) if spelling else []

    def word(self, word: str) -> str:
        for entry, phones in self.pel:
            if word and entry == word:
                return phones
        return self.walker.written(self.phones(word))

    def words(self, text: str, punctuation: bool) -> list:
        """Each word of a text in lower case, written; some may be empty."""
        said: list = []
        numbers, place, after_space = self.rules["numbers"], 0, True
        while place < len(text):
            character, end = text[place], place + 1
            own = self._longest_own(text, place) if character > " " else ""
            if own:
                said.append(self.word(own))
                end = place + len(own)
            elif numbers and _is_digit(character):
                words, end = self._number(text, place)
                said += [self.walker.written(numbers[word].split()) for word in words]
            elif numbers and after_space and character == "-" and _is_digit(text[end : end + 1]):
                said.append(self.walker.written(numbers[_MINUS].split()))
            elif self._is_letter(character):
                end = self._after_word(text, end)
                said.append(self.word(text[place:end]))
            elif _is_digit(character):  # other languages' digits are said if they have been taught
                said.append(self.word(character))
            elif punctuation and character in ",.;:?!":
                said.append(character)
            else:
                self._skip(character)
            place, after_space = end, character <= " " or character == "("
        return said

    def _skip(self, character: str) -> str:
        quiet = character <= " " or character in _QUIET or "\u2000" <= character < "\u2030"
        if not quiet and not _is_accent(character):
            self.skipped.append(character)
        return ""

    def _is_letter(self, character: str) -> bool:
        if character in self.rules["spellings"]:
            return character not in self.rules["word_breaks"]
        return character != "" and (_is_accent(character) or _jamo(character) != character)

    def _after_word(self, text: str, place: int) -> int:
        """A word is letters, and apostrophes between them."""
        while True:
            letter = place + (text[place : place + 1] == "'")
            if not self._is_letter(text[letter : letter + 1]):
                return place
            place = letter + 1

    def _longest_own(self, text: str, place: int) -> str:
        """The longest entry of the PEL or own word that is here, and ends where a word does."""
        longest = ""
        for entry in [word for word, _ in self.pel] + list(self.rules["own_words"]):
            end = place + len(entry)
            if len(entry) > len(longest) and text[place:end] == entry:
                end += text[end : end + 1] in ("'", ",", ".")  # "it's" and "1,000" go on
                if not _is_digit(text[end : end + 1]) and not self._is_letter(text[end : end + 1]):
                    longest = entry
        return longest

    def _number(self, text: str, start: int) -> tuple:
        """The words of 1,024 or 3.25, and where it ends."""
        end = _after_digits(text, start)
        if end - start <= 3:
            while text[end : end + 1] == "," and _after_digits(text, end + 1) == end + 4:
                end += 4
        words = _cardinal(text[start:end].replace(",", ""))
        while text[end : end + 1] == "." and _is_digit(text[end + 1 : end + 2]):
            start, end = end + 1, _after_digits(text, end + 1)
            words += [_POINT] + [int(digit) for digit in text[start:end]]
        return words, end


class Speaker(Walker):
    """Frozen rules, ready to use. A word that is too long raises ValueError.

    `pel` maps words to their phones as they should be written, and comes before everything else.
    The characters that could not be spoken are appended to the list `skipped`.
    """

    def word(self, word: str, *, pel: "dict | None" = None, skipped: "list | None" = None) -> str:
        """The phones of one word as it is, split by spaces."""
        reader = Reader(self, pel, skipped)
        return reader.word(reader.lower(word))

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
        reader = Reader(self, pel, skipped)
        said = reader.words(reader.lower(text), punctuation)
        return word_gap.join([word for word in said if word])
