"""The phones that the oracle can type, each with an example word."""

from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import convert

# A word for each ARPAbet phone, with the letters that stand for it in capitals.
_EXAMPLES = """
    AA fAther  AE cAt   AH cUp    AO lAW    AW cOW   AY mY     EH bEd   ER bIRd  EY dAY   IH sIt
    IY sEE     OW gO    OY bOY    UH bOOk   UW tOO   B Bed     CH CHin  D Dog    DH THis  F Fan
    G Go       HH Hat   JH Jam    K Key     L Leg    M Man     N Net    NG siNG  P Pen    R Red
    S Sun      SH SHe   T Top     TH THin   V Van    W Wet     Y Yes    Z Zoo    ZH viSIon
"""
_UNSTRESSED = {"AH0": "About", "ER0": "buttER"}
_STRESSES = {"1": "major stress", "0": "unstressed", "2": "minor stress"}


def phone_examples(pronouncer: Pronouncer, alphabet: str) -> dict[str, str]:
    """See `Utter.phone_examples`."""
    examples: dict[str, str] = {}
    if pronouncer.accent or not pronouncer.base.english:
        entries = pronouncer.accent.taught if pronouncer.accent else pronouncer.entries()
        for entry in sorted(entries, key=lambda entry: len(entry.word)):
            for phone in entry.phones:
                examples.setdefault(phone, f"as in {entry.word}")
        return dict(sorted(examples.items()))
    pairs = _EXAMPLES.split()
    for phone, word in zip(pairs[::2], pairs[1::2], strict=True):
        variants = {phone: word}
        if phone[0] in "AEIOU":
            variants = {
                phone + digit: f"{_UNSTRESSED.get(phone + digit, word)}, {stress}"
                for digit, stress in _STRESSES.items()
            }
        for variant, example in variants.items():
            examples.setdefault(" ".join(convert([variant], alphabet)), f"as in {example}")
    return examples
