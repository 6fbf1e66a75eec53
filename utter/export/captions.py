"""The tests and results of frozen trees in words."""

from utter.export.frozen import Node, Rules
from utter.rules.attributes.catalogue import NAMES, NO_STRESS, Kind, kind_of
from utter.rules.attributes.labels import word_chunk, word_stress, word_value
from utter.rules.attributes.symbols import Symbols


class Captions:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._symbols = Symbols(
            rules["letters"], "", rules["phones"], "", {}, chunks=rules["chunks"]
        )

    def test(self, node: Node) -> str:
        attribute, sign, value = node[:3]
        if attribute.startswith("phone["):
            return f"{attribute} {sign} {self._rules['phones'][value - 1] if value else 'none'}"
        if attribute not in NAMES:
            return f"{attribute} {sign} {value}"
        number = NAMES.index(attribute)
        # A bound may be past the last value that has a name. For letters, the plainer one is shown.
        if sign == "<" and value != NO_STRESS and (value > 0 or attribute == "stress"):
            below = word_value(self._symbols, number, value - 1)
            if below[-1].isalpha() or kind_of(number) not in (Kind.LETTERS, Kind.MAP):
                return f"{attribute} <= {below}"
        return f"{attribute} {sign} {word_value(self._symbols, number, value)}"

    def result(self, unit: str | None, result: int) -> str:
        """Of a unit's tree, or of the stress tree if `unit` is None."""
        if unit is None:
            return " or ".join(word_stress(offset) for offset, _ in self._rules["ballots"][result])
        return word_chunk(self._symbols, self._rules["units"][unit][1][result])
