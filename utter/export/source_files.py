"""The text of exported C, Arduino, Python and JSON files.

Words and phones reach C only as numbers, and Python only through repr, so that no dictionary entry
can break out of a string or a comment.
"""

import ast
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from utter.export.blob import directory
from utter.export.captions import Captions
from utter.export.frozen import FrozenRules, has_phrases, version_of
from utter.export.loader import FORMAT
from utter.export.templates.readings import ORDINALS, READINGS

TEMPLATES = Path(__file__).parent / "templates"
_INCLUDE = re.compile(r'^#include "(\w+/\w+\.[ch]|\w+\.inc)"\n', re.MULTILINE)
_PYTHON_PARTS = ("walker.py", "capitals.py", "readings.py", "reader.py")
_NUMBERS_PER_LINE = 24
_WIDTH = 100
_KEYS_WITH_A_ROW_PER_LINE = ("attributes", "units", "nodes", "words", "own_words", "exact_words")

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


def _template(name: str) -> str:
    return (TEMPLATES / name).read_text("utf-8")


def _with_includes(name: str, generated: Mapping[str, str]) -> str:
    """A template, with each #include of another template or of `generated` text expanded."""
    text = generated[name] if name in generated else _template(name)
    return _INCLUDE.sub(lambda include: _with_includes(include[1], generated), text)


def c_array(declaration: str, numbers: Iterable[int]) -> str:
    items = list(map(str, numbers))
    rows = (
        items[start : start + _NUMBERS_PER_LINE]
        for start in range(0, len(items), _NUMBERS_PER_LINE)
    )
    lines = "".join(f"    {','.join(row)},\n" for row in rows)
    return f"static const {declaration} = {{\n{lines}}};\n"


def _rule_tables(blob: bytes, with_speech: bool) -> str:
    """The C for tables.inc. Its constants let the compiler drop code that the rules never use."""
    blob_tables = directory.split_tables(blob)
    english = blob_tables["settings"][directory.SETTINGS.index("english")]
    with_readings = english == directory.ENGLISH_WITH_READINGS
    own_words = (bytes(word).decode() for word in blob_tables["own_words"])
    with_cases = (
        with_readings or with_speech or directory.version_in(blob) > 1 or has_phrases(own_words)
    )
    entries = (bytes([places]) + f"{key}\0{words}\0".encode() for places, key, words in READINGS)
    table = b"".join(bytes([len(entry) + 1]) + entry for entry in entries)
    tables = (
        f"enum {{ WITH_READINGS = {with_readings:d}, WITH_CASES = {with_cases:d}, "
        f"WITH_SPEECH = {with_speech:d} }};\n",
        c_array("uint8_t built_in_rules[]", blob),
        c_array("uint8_t readings[]", [*table, 0]),
        c_array("char ordinals[]", f"{ORDINALS} \0".encode()),
    )
    return "\n".join(tables)


def folder_layout(form: str, with_speech: bool) -> dict[str, str]:
    """Map the path of each file in a "c" or "arduino" export to the name of its template."""
    if form == "c":
        example = "voice/example.c" if with_speech else "example.c"
        return {"utter.h": "utter.h", "utter.c": "utter.c", "example.c": example}
    layout = {
        "src/utter.h": "utter.h",
        "src/utter.c": "utter.c",
        "library.properties": "library.properties",
        "examples/Phones/Phones.ino": "Phones.ino",
    }
    if with_speech:
        layout |= {
            "library.properties": "voice/library.properties",
            "examples/SpeakI2S/SpeakI2S.ino": "voice/SpeakI2S.ino",
            "examples/SpeakPWM/SpeakPWM.ino": "voice/SpeakPWM.ino",
            "extras/example.c": "voice/example.c",
        }
    return layout


def unedited_speech_examples(folder: Path) -> list[str]:
    """The examples that an Arduino export with speech left in `folder`, if still as written.

    They would not compile against a library without speech. An edited one is the user's own work.
    """
    without_speech = folder_layout("arduino", with_speech=False)
    examples = []
    for path, template in folder_layout("arduino", with_speech=True).items():
        if path in without_speech:
            continue
        with suppress(OSError):
            if (folder / path).read_bytes() == _template(template).encode():
                examples.append(path)
    return examples


def c_files(blob: bytes, voice: Mapping[str, str] | None = None, form: str = "c") -> dict[str, str]:
    """The text of each file in a "c" or "arduino" export, by its path.

    `voice` maps the names that the speech templates include to the generated C for them.
    """
    generated = {
        "tables.inc": _rule_tables(blob, bool(voice)),
        "speech.inc": _template("voice/speech.c") if voice else "",
        "speech_header.inc": _template("voice/speech.h") if voice else "",
        **(voice or {}),
    }
    layout = folder_layout(form, bool(voice))
    return {path: _with_includes(template, generated) for path, template in layout.items()}


def _python_code(name: str) -> str:
    """A template without its docstring and imports."""
    text = _template(name)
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
