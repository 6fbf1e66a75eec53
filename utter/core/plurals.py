"""The sound of the regular English plural, which is also that of the possessive."""

from utter.core.records import Phones

SIBILANTS = frozenset(["S", "Z", "SH", "ZH", "CH", "JH"])
VOICELESS = frozenset(["P", "T", "K", "F", "TH", "S", "SH", "CH"])


def plural_ending(stem: Phones) -> Phones:
    """The ARPAbet phones of -s, -es or -'s after a stem: "horses", "cats", "dogs"."""
    if stem[-1] in SIBILANTS:
        return ("IH0", "Z")
    return ("S",) if stem[-1] in VOICELESS else ("Z",)
