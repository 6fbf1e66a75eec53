"""An export as files. Words and phones reach C only as numbers, and Python only through repr."""

import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from utter.export.captions import Wording
from utter.export.frozen import VERSION, Rules
from utter.export.loader import FORMAT

_TEMPLATES = Path(__file__).parent / "templates"
_TABLES_GO_HERE = '#include "rules.inc"\n'
_BYTES_A_LINE = 24
_WIDTH = 100
_ONE_A_LINE = ("attributes", "units", "nodes", "words", "own_words")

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
_speaker = Speaker(RULES)
word, text = _speaker.word, _speaker.text

if __name__ == "__main__":
    import sys

    for line in sys.argv[1:] or sys.stdin:
        print(text(line))
"""


def _template(name: str) -> str:
    return (_TEMPLATES / name).read_text("utf-8")


def c_files(blob: bytes) -> dict[str, str]:
    rows = (blob[at : at + _BYTES_A_LINE] for at in range(0, len(blob), _BYTES_A_LINE))
    tables = "".join(f"    {','.join(map(str, row))},\n" for row in rows)
    return {
        "utter.h": _template("utter.h"),
        "utter.c": _template("utter.c").replace(_TABLES_GO_HERE, tables),
        "example.c": _template("example.c"),
    }


def arduino_files(blob: bytes) -> dict[str, str]:
    return {
        **{f"src/{name}": text for name, text in c_files(blob).items() if name != "example.c"},
        "library.properties": _template("library.properties"),
        "examples/Phones/Phones.ino": _template("Phones.ino"),
    }


def as_json(rules: Rules) -> str:
    def dump(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    members = []
    whole: Rules = {"format": FORMAT, "version": VERSION, **rules}
    for key, value in whole.items():
        if key in _ONE_A_LINE and value:
            start, end = "{}" if isinstance(value, dict) else "[]"
            rows = ",\n".join(f"    {item}" for item in _items(value, dump))
            members.append(f"  {dump(key)}: {start}\n{rows}\n  {end}")
        else:
            members.append(f"  {dump(key)}: {dump(value)}")
    return "{\n" + ",\n".join(members) + "\n}\n"


def as_python(rules: Rules) -> str:
    """Tuples, which a frozen MicroPython module keeps in flash."""
    walker = _template("walker.py").split('"""', 2)[2]
    reader = _template("reader.py").partition("import MAX_LETTERS, Walker\n")[2]
    lines = ["RULES = {"]
    for key, value in rules.items():
        if not isinstance(value, list | dict) or not value:
            lines.append(f"    {key!r}: {_literal(value)},")
            continue
        start, end = "{}" if isinstance(value, dict) else "()"
        items = (
            _nodes(rules) if key == "nodes" else (f"{item}," for item in _items(value, _literal))
        )
        rows = items if key in _ONE_A_LINE else _filled(items)
        lines += [f"    {key!r}: {start}", *(f"        {row}" for row in rows), f"    {end},"]
    data = "\n".join([*lines, "}\n"])
    return f"{_PYTHON_HEAD}{walker}\n{reader}\n\n{data}{_PYTHON_TAIL}"


def _items(value: list | dict, dump: Callable[[object], str]) -> Iterator[str]:
    if isinstance(value, dict):
        return (f"{dump(key)}: {dump(item)}" for key, item in value.items())
    return map(dump, value)


def _literal(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"({', '.join(map(_literal, value))}{',' * (len(value) == 1)})"
    return repr(value)


def _filled(items: Iterable[str]) -> Iterator[str]:
    line = ""
    for item in items:
        if line and len(line) + len(item) + 8 >= _WIDTH:
            yield line
            line = ""
        line = f"{line} {item}" if line else item
    yield line


def _nodes(rules: Rules) -> Iterator[str]:
    yield "# attribute, test, value, next node if passed, and if failed; below 0 is a result"
    wording = Wording(rules)
    for number, node in enumerate(rules["nodes"]):
        words = "".join(c if c.isprintable() else "?" for c in wording.test(node))
        yield f"{_literal(node)},  # {number}: {words}?"
