"""The order in which the recognisers are tried, by the character at the current position."""

from string import ascii_letters, ascii_uppercase, digits

from utter.text.recognisers import (
    addresses,
    amounts,
    chat,
    citations,
    codes,
    dates,
    formulas,
    letter_runs,
    marks,
    mathematics,
    notations,
    number_pairs,
    short_forms,
    signs,
    typography,
)
from utter.text.recognisers.scanner import Recogniser
from utter.text.tables.abbreviations import COMPOUNDS
from utter.text.tables.everyday import MODIFIERS
from utter.text.tables.measures import CURRENCIES
from utter.text.tables.notation import ELIDED

# Each recogniser is paired with the characters that it can begin at; "" means any.
_AT_A_LETTER = (
    (chat.emoticon, "xXToOuUDB"),
    (typography.spaced_letters, ""),
    (typography.drop_capital, ascii_uppercase),
    (notations.weekdays, "MTWFS"),
    (typography.stutter, ""),
    (typography.elided_end, "".join(key[0] + key[0].upper() for key in ELIDED)),
    (mathematics.prime, ""),
    (number_pairs.f_number, "fF"),
    (signs.cross, "xX"),
    (addresses.address, ""),
    (addresses.path, ascii_uppercase),
    (amounts.money_in_letters, "".join(code[0] for code in CURRENCIES)),
    (dates.month_first, "JFMASONDjfmasond"),
    (codes.version, "vV"),
    (citations.book, ascii_uppercase),
    (notations.state, ascii_uppercase),
    (notations.chord, "ABCDEFG"),
    (notations.century, "cC"),
    (chat.shortcut, "".join(key[0] + key[0].upper() for key in MODIFIERS)),
    (short_forms.compound, "".join(key[0] + key[0].upper() for key in COMPOUNDS)),
    (chat.spelling, ""),
    (short_forms.dotted, ""),
    (short_forms.roman_numeral, "IVXLCDMivxl"),
    (short_forms.abbreviation, ""),
    (notations.clipped, ""),
    (chat.noise, "PpBbGgTtHh"),
    (chat.drawn_out, ""),
    (letter_runs.hyphenated, ""),
    (letter_runs.word, ""),
)
_AT_A_DIGIT = (
    addresses.address,
    codes.idiom,
    chat.spelling,
    citations.book,
    citations.verses,
    citations.clause,
    mathematics.with_base,
    codes.network_standard,
    dates.numeric_date,
    dates.short_hours,
    number_pairs.with_colon,
    dates.time,
    dates.day_first,
    number_pairs.with_s,
    codes.phone_number,
    codes.digit_groups,
    dates.military_time,
    codes.version,
    codes.serial,
    codes.ordinal,
    codes.height_or_angle,
    number_pairs.price_of_several,
    number_pairs.slashed,
    dates.years,
    amounts.amount,
    letter_runs.word,
)
_AT_A_MARK = (
    (marks.override, "["),
    (marks.footnote, "[⁰¹²³⁴⁵⁶⁷⁸⁹†‡"),
    (formulas.formula, "$\\"),
    (chat.emoticon, ":;=>^-*.@\\( ¯ಠ"),
    (marks.shortcode, ":"),
    (chat.heart, "<❤♥💙💚💛💜🖤🧡"),
    (marks.layout, "#>-+[=_*~`<"),
    (dates.zone_offset, "-+−–"),
    (codes.phone_number, "+("),
    (marks.dollar_before_name, "$"),
    (mathematics.factorial, "!"),
    (mathematics.absolute_value, "|"),
    (mathematics.product, "("),
    (mathematics.quantity, "("),
    (signs.range_below_zero, "-–"),
    (number_pairs.with_s, "'"),
    (dates.short_year, "'"),
    (signs.after_grade, "-−–+"),
    (amounts.amount, ""),
    (addresses.path, "~./"),
    (letter_runs.possessive, "'"),
    (letter_runs.elided, "'"),
    (signs.named_mark, "-/\\|~^_*#.,;:?!<>`→←↑↓"),
    (signs.angle, "-=<>→⇒➜➔▸▶"),
    (signs.dash, "-–"),
    (signs.slash, "/"),
    (signs.power, "^*"),
    (signs.star, "*·∗"),
    (signs.hash_sign, "#"),
    (signs.cross, "×"),
    (signs.joining_sign, "~.("),
    (marks.stars, "★⭐"),
    (marks.symbol, ""),
    (marks.emoji, ""),
    (marks.punctuation, ""),
    (marks.unspeakable, ""),
)


def recognisers_at(first: str) -> tuple[Recogniser, ...]:
    """The recognisers to try at the character `first`. The last of them accepts anything."""
    if first in digits:
        return _AT_A_DIGIT
    rules = _AT_A_LETTER if first in ascii_letters else _AT_A_MARK
    return tuple(rule for rule, starts in rules if first in starts or not starts)
