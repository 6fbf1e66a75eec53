"""What running English speech does to a word without making it another pronunciation."""

from utter.core.records import Phones
from utter.core.stress import bare
from utter.lexicon.alphabets.arpabet import VOWELS

_CENTRAL = frozenset(["AH", "IH", "ER"])
_OFTEN_DROPPED = frozenset(["T", "D", "HH"])
_DROPPED_WHEN_WEAK = _OFTEN_DROPPED | {"DH", "V", "R", "L", "W", "Y"}  # 'em, o', ya, 'll
_BY_VOICING = {"Z": "S", "V": "F", "DH": "TH", "D": "T"}
_LONGEST = 60  # phones


def is_reduction(said: Phones, full: Phones, weak: bool = False) -> bool:
    """Whether `said` is `full` but for minor stress, weakened vowels and sounds that often drop.

    In a `weak` form, the vowel with the main stress may weaken too.
    """
    if not said or len(full) > _LONGEST:
        return said == full
    reached = {0}  # how much of `said` the phones so far can account for
    for at, phone in enumerate(full):
        is_strong = phone.endswith("1") and not weak
        if bare(phone) in VOWELS:
            may_drop = weak or phone in ("AH0", "IH0")
        elif weak:
            may_drop = phone in _DROPPED_WHEN_WEAK
        else:  # "next" and "twenty", but not "often" and "herb"
            begins_syllable = bare("".join(full[at + 1 : at + 2])) in VOWELS and full[at - 1] != "N"
            may_drop = phone in _OFTEN_DROPPED and at > 0 and not begins_syllable
        ahead = {n + 1 for n in reached if n < len(said) and _fits(said[n], phone, is_strong, weak)}
        reached = ahead | reached if may_drop else ahead
    return len(said) in reached


def _fits(said: str, full: str, is_strong: bool, weak: bool) -> bool:
    if bare(full) not in VOWELS:
        voiceless = _BY_VOICING.get(said, said) == _BY_VOICING.get(full, full)
        return said == full or (weak and voiceless) or (full, bare(said)) == ("R", "ER")
    if is_strong:
        return said == full
    if said.endswith("1") and not weak:
        return bare(said) == bare(full)
    return bare(said) in _CENTRAL or bare(said) == bare(full) or (full, said) == ("ER0", "R")
