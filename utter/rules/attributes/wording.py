"""The conditions of an accent's rules, in a linguist's words."""

from utter.rules.attributes.sounds import EDGE

_STRESSES = {"0": "unstressed", "1": "under major stress", "2": "under minor stress"}

WORDED = {
    "kind_after": "before a {}",
    "kind_before": "after a {}",
    "stress": "{}",
    "letters": 'spelt "{}"',
    "phone_after": "before {}",
    "phone_before": "after {}",
    "manner_after": "before a {}",
    "manner_before": "after a {}",
    "place_after": "before a {}",
    "place_before": "after a {}",
}


def worded(attribute: str, equal: bool, value: str) -> str:
    if value == EDGE:
        text = f"at the {'end' if attribute.endswith('after') else 'start'} of a word"
    elif attribute == "stress":
        if value == "0" and not equal:
            return "when stressed"
        return f"when {'not ' * (not equal)}{_STRESSES.get(value, 'unmarked')}"
    elif attribute == "letters":
        text = WORDED[attribute].format(value.lstrip("+"))
    else:
        text = WORDED[attribute].format(value)
    return text if equal else f"not {text}"
