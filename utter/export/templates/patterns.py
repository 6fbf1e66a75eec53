"""Patterns: dates, phone numbers, fractions and other forms with several parts.

The exported C shares these tables. An export has no parser, so where the toolkit would weigh a
whole sentence, a pattern asks only for a cue: the word before it.
"""

from typing import TYPE_CHECKING

from utter.export.templates.capitals import is_digit
from utter.export.templates.readings import (
    AFTER_HOUR,
    AFTER_NUMBER,
    AFTER_ONE,
    inflected,
    is_ascii_letter,
    joins_digits,
)

if TYPE_CHECKING:
    from utter.export.templates.readings import TokenReader

# Fields that match a whole run of digits: the fewest and the most digits, and the lowest and the
# highest value of the first four. The day comes first, since it may have a suffix, as in 3rd.
DIGIT_FIELDS = (
    ("D", 1, 2, 1, 31),  # a day
    ("M", 1, 2, 1, 12),  # a month
    ("Y", 4, 4, 1800, 2099),  # a year
    ("Z", 2, 2, 0, 99),  # a year without its century
    ("H", 1, 2, 0, 99),  # hours
    ("S", 2, 2, 0, 59),  # minutes or seconds
    ("O", 1, 3, 0, 255),  # a part of an IP address
    ("B", 1, 1, 1, 9),  # a numerator
    ("T", 3, 3, 0, 999),
    ("F", 4, 4, 0, 9999),
    ("R", 3, 4, 0, 9999),  # the number of a room or an error
    ("C", 3, 16, 0, 9999),  # a code
    ("N", 1, 6, 0, 9999),
)
# Fields that match a word of a list. The first three have this order in the C too.
WORD_LISTS = (
    ("J", "january february march april may june july august september october november december"),
    ("W", "monday tuesday wednesday thursday friday saturday sunday"),
    ("I", "is was number"),  # fillers, which may stand between a cue and its pattern
    ("K", "call dial phone tel code pin passcode password otp id serial extension ext zip"),
    ("A", "room error flight gate route model"),
    ("E", "in since until year copyright by from"),
    ("G", "on due expires"),
    ("L", "timer elapsed remaining left duration uptime runtime countdown"),
    ("P", "step page track item slide question"),
    ("Q", "pressure bp mmhg"),
    ("V", "please to not will can must then"),  # words before a verb
    ("X", "the all your"),  # words after one
    ("U", "is are now go"),  # words before an adjective
)
NUMBER_BEFORE, LETTER_BEFORE = "#", "^"  # any other cue is the letter of a list
STYLES = "#*=^@&~"  # cardinal, digits, pairs, ordinal, month, weekday, and cardinal unless zero

# Each line is a cue, a form and a wording, and the first that matches wins.
#
# In a form, a capital is a field, and a small letter matches in either case. ? makes the next
# character optional, _ is a space, hyphen or period, and ! fails before a unit. What follows | must
# be there but is read separately. Without a |, the word or number must end with the form.
#
# In a wording, one of the STYLES and a digit say that field. A comma is a pause, and ! makes a unit
# that follows singular. The last lines respell a homograph's other sense.
_TABLE = """
 ;O.O.O.O|;*1 dot *2 dot *3 dot *4
 ;Y-M-Dt|H:;@2 ^3 =1 at
 ;Y_M_D;@2 ^3 =1
 ;Y/M/D;@2 ^3 =1
 ;M/D/Y;@1 ^2 =3
 ;M/D/Z;@1 ^2 =3
 ;M-D-Y;@1 ^2 =3
 ;D/M/Y;the ^1 of @2 =3
 ;D_M_Y;the ^1 of @2 =3
 ;D_J?,_Y;the ^1 of @2 =3
 ;D J;the ^1 of @2
G;M/D!;@1 ^2
 ;Y-Y!;=1 to =2
E;Y!;=1
 ;1-800-T-F;one eight hundred , *1 , *2
 ;1-T-T-F;one , *1 , *2 , *3
 ;T_T_F;*1 , *2 , *3
K;N_C_C;*1 , *2 , *3
K;C_C!;*1 , *2
K;C!;*1
 ;T-F!;*1 , *2
 ;N-N-N;*1 , *2 , *3
 ;N.N.N;#1 point #2 point #3
A;R!;=1
^;R;=1
L;H:S:S;~1 hourS ~2 minuteS ~3 secondS
 ;H:S:S| L;~1 hourS ~2 minuteS ~3 secondS
L;H:S;~1 minuteS ~2 secondS
 ;H:S| L;~1 minuteS ~2 secondS
 ;Nd? |Hh;#1 dayS
 ;Nh? Hm? Hs;#1 hourS #2 minuteS #3 secondS
 ;Nh? Hm?i?n;#1 hourS #2 minuteS
 ;Nm? Hs;#1 minuteS #2 secondS
P;N/N;#1 of #2
Q;N/N;#1 over #2
 ;N/N| Q;#1 over #2
 ;24/7;twenty four seven
 ;N 1/2;#1 and a half
 ;N |B/B;#1 and
 ;1/2;one half !
 ;1/3;one third !
 ;2/3;two thirds !
 ;1/4;one quarter !
 ;3/4;three quarters !
 ;B/8;#1 eighthS !
 ;B/16;#1 sixteenthS !
 ;N/N!;#1 out of #2
 ;RxR;=1 by =2
 ;0x|;zero x
 ;J?._D?,_Y;@1 ^2 , =3
 ;J?. D!;@1 ^2
 ;J?. Y;@1 =2
 ;W?.|?, J;&1
 ;W?.|?, D;&1
 ;(T)? T_F;*1 , *2 , *3
 ;+O_N_C_C;plus #1 , *2 , *3 , *4
 ;©? Y;copyright =1
 ;v|N.N;version
#;-|N;to
#;x|N;times
#;x;times
V;close;cloze
 ;close| X;cloze
V;record;rickord
V;use;yooz
 ;use| X;yooz
V;read;reed
U;live;lyve
"""
_ROWS = [line.split(";") for line in _TABLE.strip("\n").split("\n")]
_DIGIT_STARTS = "0123456789" + "".join([field[0] for field in DIGIT_FIELDS])
# (cue, form, wording), for tokens that begin with a digit and for all others.
DIGIT_PATTERNS = [row for row in _ROWS if row[1][0] in _DIGIT_STARTS]
OTHER_PATTERNS = [row for row in _ROWS if row[1][0] not in _DIGIT_STARTS]

_LIMITS = {field[0]: field[1:] for field in DIGIT_FIELDS}
_LISTS = {letter: words.split() for letter, words in WORD_LISTS}
_LONGEST_CUE, _LONGEST_GAP = 12, 3


class PatternReader:
    """Reads the patterns in the text of a TokenReader."""

    def __init__(self, tokens: "TokenReader") -> None:
        self.tokens = tokens
        self.text = tokens.text

    def read(self, start: int, after: int) -> "tuple | None":
        """(words, end) of the first pattern that matches. `after` holds the context flags."""
        text = self.text
        is_number = is_digit(text[start])
        if is_number and start > 0 and is_digit(text[start - 1]):
            return None
        if is_number and start > 1 and is_digit(text[start - 2]) and joins_digits(text, start - 1):
            return None  # it is the middle of a longer number
        for cue, form, wording in DIGIT_PATTERNS if is_number else OTHER_PATTERNS:
            fields: list = []
            end = self._match(form, start, fields)
            if end and self._cue_holds(cue, start, after):
                self.tokens.after = AFTER_NUMBER if is_digit(text[end - 1]) else 0
                return self._words(wording, fields), end
        return None

    def _match(self, form: str, place: int, fields: list) -> int:
        """The end of the form's token, or 0. Each field adds its (start, value) to `fields`."""
        text, end, is_optional = self.text, 0, False
        for wanted in form:
            given = text[place].lower() if text[place] < "\x80" else text[place]
            if wanted in _LIMITS or wanted in _LISTS:
                find = self._digits if wanted in _LIMITS else self._listed
                value, field_end = find(wanted, place)
                if field_end == place:
                    return 0
                fields.append((place, value))
                place = field_end
            elif wanted == "|":
                end = place
            elif wanted == "!":
                if self.tokens.find(self.tokens.past_space(place), AFTER_NUMBER):
                    return 0
            elif wanted != "?":
                if given in (" -." if wanted == "_" else wanted):
                    place += 1
                elif not is_optional:
                    return 0
            is_optional = wanted == "?"
        goes_on = is_digit(text[place]) or text[place] == "%" or joins_digits(text, place)
        return end or (0 if goes_on or self.tokens.word_goes_on(place) else place)

    def _digits(self, field: str, start: int) -> tuple:
        """(value, end) of a field of digits. It ends at `start` if it does not match."""
        fewest, most, lowest, highest = _LIMITS[field]
        end = self.tokens.after_digits(start)
        if not fewest <= end - start <= most:
            return 0, start
        value = int(self.text[start:end][:4])
        if not lowest <= value <= highest:
            return 0, start
        return value, self.tokens.after_suffix(end) if field == "D" else end

    def _listed(self, field: str, start: int) -> tuple:
        """(number from 1, end) of a list's word, or (0, start).

        A month or a weekday needs a capital, and may be cut to three or four letters.
        """
        text, end, is_name = self.text, start, field in "JW"
        if is_name and not "A" <= text[start] <= "Z":
            return 0, start
        while end - start <= _LONGEST_CUE and is_ascii_letter(text[end]):
            end += 1
        given = text[start:end].lower()
        for number, word in enumerate(_LISTS[field]):
            if word == given or (is_name and 2 < len(given) < 5 and word.startswith(given)):
                return number + 1, end
        return 0, start

    def _cue_holds(self, cue: str, place: int, after: int) -> bool:
        text = self.text
        if cue == NUMBER_BEFORE:
            return bool(after & AFTER_HOUR)
        if cue == LETTER_BEFORE:
            return place > 0 and is_ascii_letter(text[place - 1])
        if cue not in _LISTS:
            return True
        for _ in range(3):  # the cue may stand before fillers, as in "the code is"
            end = place
            while end > max(place - _LONGEST_GAP, 0) and text[end - 1] in " :#":
                end -= 1
            place = end
            while place > max(end - _LONGEST_CUE - 1, 0) and is_ascii_letter(text[place - 1]):
                place -= 1
            if place < end and self._listed(cue, place)[0]:
                return True
            if place == end or not self._listed("I", place)[0]:
                break
        return False

    def _words(self, wording: str, fields: list) -> list:
        words: list = []
        is_singular = is_left_out = False
        for part in wording.split():
            style = STYLES.find(part[0])
            if part == "!":
                self.tokens.after |= AFTER_ONE
            elif style < 0:
                words += [] if is_left_out else inflected(part, is_singular)
            else:
                start, value = fields[int(part[1]) - 1]
                is_left_out = part[0] == "~" and not value
                if part[0] in "@&":
                    words.append(_LISTS["J" if part[0] == "@" else "W"][value - 1])
                elif not is_left_out:
                    words += self.tokens.in_style(start, style)[0]
                    is_singular = value == 1
        return words or [0]  # as for 0:00:00
