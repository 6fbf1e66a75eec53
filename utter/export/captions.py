"""Readable captions for the tests and leaves of frozen trees."""

from utter.export.frozen import FrozenRules, Node
from utter.rules.attributes.catalogue import NAMES, NO_STRESS, Kind, kind_of
from utter.rules.attributes.labels import chunk_text, stress_text, value_text
from utter.rules.attributes.symbols import Symbols


class Captions:
    def __init__(self, rules: FrozenRules) -> None:
        self._rules = rules
        self._symbols = Symbols(
            rules["letters"], "", rules["phones"], "", {}, chunks=rules["chunks"]
        )

    def test(self, node: Node) -> str:
        """A node's test in words, such as "letter[+1] = e"."""
        attribute, sign, value, _, _ = node
        if attribute.startswith("phone["):
            return f"{attribute} {sign} {self._rules['phones'][value - 1] if value else 'none'}"
        if attribute not in NAMES:
            return f"{attribute} {sign} {value}"
        number = NAMES.index(attribute)
        # The bound of "< value" may lie past the last value that has a name, so the test is shown
        # as "<= the value before". Letters keep "<" if that value does not end in a letter.
        if sign == "<" and value != NO_STRESS and (value > 0 or attribute == "stress"):
            below = value_text(self._symbols, number, value - 1)
            if below[-1].isalpha() or kind_of(number) not in (Kind.LETTERS, Kind.MAP):
                return f"{attribute} <= {below}"
        return f"{attribute} {sign} {value_text(self._symbols, number, value)}"

    def result(self, unit: str | None, result: int) -> str:
        """A leaf's result in words: phones in a unit's tree, or the stress if `unit` is None."""
        if unit is None:
            return " or ".join(stress_text(offset) for offset, _ in self._rules["ballots"][result])
        _, chunks = self._rules["units"][unit]
        return chunk_text(self._symbols, chunks[result])
