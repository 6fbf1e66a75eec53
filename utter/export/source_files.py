"""The text of exported Python and JSON files.

Words and phones reach Python only through repr, so that no dictionary entry can break out of a
string or a comment.
"""

import ast
import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from utter.export.captions import Captions
from utter.export.frozen import FrozenRules, version_of
from utter.export.loader import FORMAT

TEMPLATES = Path(__file__).parent / "templates"
_PYTHON_PARTS = (
    "walker.py",
    "capitals.py",
    "readings.py",
    "patterns.py",
    "messages.py",
    "reader.py",
)
_WIDTH = 100
_KEYS_WITH_A_ROW_PER_LINE = (
    "attributes",
    "units",
    "nodes",
    "words",
    "own_words",
    "exact_words",
    "messages",
)

_PYTHON_HEAD = '''\
"""Words to phones, by rules that UTTER learned and froze. For CPython and MicroPython.

    word("hello")                              one word as it is
    text("Hello, 42 worlds.", word_gap=" | ")  the words and numbers in a text
    word("nginx", pel={"nginx": "EH1 N JH IH0 N EH2 K S"})

A word is looked up in the exception lists. Failing that, it is cut into clusters and syllables,
the stress tree picks a syllable, and each unit's tree picks its phones, from right to left.

The code is under Apache-2.0. RULES keeps the licence of the dictionary that it was learned from.
"""
'''
_PYTHON_TAIL = """
_phonemizer = Phonemizer(RULES)
word, text = _phonemizer.word, _phonemizer.text

if __name__ == "__main__":
    import sys

    for line in sys.argv[1:] or sys.stdin:
        print(text(line))
"""


def template(name: str) -> str:
    return (TEMPLATES / name).read_text("utf-8")


def _python_code(name: str) -> str:
    """A template without its docstring and imports."""
    text = template(name)
    head = (ast.Expr, ast.ImportFrom, ast.If)
    last = max(node.end_lineno or 0 for node in ast.parse(text).body if isinstance(node, head))
    return "".join(text.splitlines(keepends=True)[last:])


def as_json(rules: FrozenRules) -> str:
    def dump(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    members = []
    document: FrozenRules = {"format": FORMAT, "version": version_of(rules), **rules}
    for key, value in document.items():
        if key in _KEYS_WITH_A_ROW_PER_LINE and value:
            start, end = "{}" if isinstance(value, dict) else "[]"
            rows = ",\n".join(f"    {item}" for item in _items(value, dump))
            members.append(f"  {dump(key)}: {start}\n{rows}\n  {end}")
        else:
            members.append(f"  {dump(key)}: {dump(value)}")
    return "{\n" + ",\n".join(members) + "\n}\n"


def as_python(rules: FrozenRules) -> str:
    """A stand-alone module. Its tables are tuples, which frozen MicroPython keeps in flash."""
    code = "\n".join(map(_python_code, _PYTHON_PARTS))
    lines = ["RULES = {"]
    for key, value in rules.items():
        if not isinstance(value, list | dict) or not value:
            lines.append(f"    {key!r}: {_literal(value)},")
            continue
        start, end = "{}" if isinstance(value, dict) else "()"
        items = (
            _nodes(rules) if key == "nodes" else (f"{item}," for item in _items(value, _literal))
        )
        rows = items if key in _KEYS_WITH_A_ROW_PER_LINE else _wrapped(items)
        lines += [f"    {key!r}: {start}", *(f"        {row}" for row in rows), f"    {end},"]
    data = "\n".join([*lines, "}\n"])
    return f"{_PYTHON_HEAD}{code}\n\n{data}{_PYTHON_TAIL}"


def _items(value: list | dict, dump: Callable[[object], str]) -> Iterator[str]:
    if isinstance(value, dict):
        return (f"{dump(key)}: {dump(item)}" for key, item in value.items())
    return map(dump, value)


def _literal(value: object) -> str:
    if isinstance(value, list | tuple):
        items = ", ".join(map(_literal, value))
        return f"({items},)" if len(value) == 1 else f"({items})"
    return repr(value)


def _wrapped(items: Iterable[str]) -> Iterator[str]:
    """Join items into lines that fit the width once they are indented by eight spaces."""
    line = ""
    for item in items:
        if line and len(line) + len(item) + 8 >= _WIDTH:
            yield line
            line = ""
        line = f"{line} {item}" if line else item
    yield line


def _nodes(rules: FrozenRules) -> Iterator[str]:
    """The rows of the table of nodes, each with its test in words as a comment."""
    yield "# attribute, test, value, next node if passed, and if failed; below 0 is a result"
    captions = Captions(rules)
    for number, node in enumerate(rules["nodes"]):
        words = "".join(c if c.isprintable() else "?" for c in captions.test(node))
        yield f"{_literal(node)},  # {number}: {words}?"
