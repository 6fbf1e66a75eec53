"""The files of an export as C: a folder of sources, or an Arduino library.

Words and phones reach C only as numbers, so that no dictionary entry can break out of a string or a
comment.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from utter.core.errors import InputError
from utter.export.c_tables import CTables
from utter.export.freezer.budget import Export
from utter.export.pattern_tables import reading_tables
from utter.export.source_files import TEMPLATES, template
from utter.export.targets import MAX_AVR_ARRAY, Parts

DEFAULT_NAME = "utter"
# A user's project may have files of these names, so they are replaced only if an export wrote them.
BUILD_FILES = ("CMakeLists.txt", "library.json")

_INCLUDE = re.compile(r'^#include "(\w+/\w+\.[ch]|\w+\.inc)"\n', re.MULTILINE)
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")
# "utter" as a prefix or a file's name, and not as the name of the toolkit or of its command.
_OUR_NAME = re.compile(r"\b(?:UTTER(?=_)|(?:utter|Utter)(?=_|\b(?! export)))")
_STANDARD_FILES = ("example", "stddef", "stdint", "stdio", "stdlib", "string", "arduino")
_AVR_LIMIT = """\
#ifdef __AVR__
#error "An AVR holds no array over 32 KB. Export again with --target avr."
#endif
"""


def checked_name(name: str) -> str:
    """A prefix for files and symbols, if the C would compile with it."""
    if not _NAME.fullmatch(name):
        raise InputError(
            f"cannot use the name {name!r:.50}: it must be a letter and then letters, digits or _, "
            "up to 40 in all, as in C"
        )
    if name.lower() in _STANDARD_FILES:
        raise InputError(f"cannot use the name {name!r}: another file of a program is named so")
    sources = (path for path in TEMPLATES.rglob("*") if path.suffix in (".c", ".h", ".ino"))
    code = re.sub(
        r"/\*.*?\*/", "", "".join(path.read_text("utf-8") for path in sources), flags=re.S
    )
    symbols = set(re.findall(r"\w+_\w+", code))
    ours = {symbol for symbol in symbols if _OUR_NAME.match(symbol)}
    if taken := {_renamed(symbol, name) for symbol in ours} & (symbols - ours):
        raise InputError(f"cannot use the name {name!r}: the C has a {min(taken)} of its own")
    return name


def _renamed(text: str, name: str) -> str:
    forms = {"utter": name, "UTTER": name.upper(), "Utter": name[0].upper() + name[1:]}
    return _OUR_NAME.sub(lambda found: forms[found[0]], text)


def _with_includes(name: str, generated: Mapping[str, str]) -> str:
    """A template, with each #include of another template or of `generated` text expanded."""
    text = generated[name] if name in generated else template(name)
    return _INCLUDE.sub(lambda include: _with_includes(include[1], generated), text)


def fixed_tables(parts: Parts) -> str:
    """The C for the tables that all rules share. Its constants let the compiler drop code."""
    switches = {f"WITH_{part.upper()}": int(is_on) for part, is_on in parts._asdict().items()}
    return (CTables(switches) | reading_tables(parts.patterns)).as_c()


def folder_layout(form: str, with_speech: bool, name: str = DEFAULT_NAME) -> dict[str, str]:
    """Map the path of each file in a "c" or "arduino" export to the name of its template."""
    source = "" if form == "c" else "src/"
    layout = {f"{source}{name}.h": "utter.h", f"{source}{name}.c": "utter.c"}
    layout |= {file: file for file in BUILD_FILES}
    if form == "c":
        return layout | {"example.c": "voice/example.c" if with_speech else "example.c"}
    layout |= {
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


def unedited_speech_examples(folder: Path, name: str) -> list[str]:
    """The examples that an Arduino export with speech left in `folder`, if still as written.

    They would not compile against a library without speech. An edited one is the user's own work.
    """
    without_speech = folder_layout("arduino", with_speech=False)
    examples = []
    for path, source in folder_layout("arduino", with_speech=True).items():
        if path in without_speech:
            continue
        with suppress(OSError):
            if (folder / path).read_bytes() == _renamed(template(source), name).encode():
                examples.append(path)
    return examples


def is_foreign_build_file(path: Path, name: str) -> bool:
    """Whether a file exists that no export of this name wrote."""
    signature = f"Written by utter export for {name}.c".encode()
    return path.is_file() and signature not in path.read_bytes()


def sources(tables: str, voice: Mapping[str, str] | None, names: list[str]) -> list[str]:
    """The text of some templates, given the C for the rules' tables and for those of a voice."""
    generated = {
        "tables.inc": tables,
        "speech.inc": template("voice/speech.c") if voice else "",
        "speech_header.inc": template("voice/speech.h") if voice else "",
        **(voice or {}),
    }
    return [_with_includes(name, generated) for name in names]


def voice_includes(tables: str, sample_rate: int) -> dict[str, str]:
    """The generated C of a voice, by the names under which the templates include it."""
    return {"voice.inc": tables, "sample_rate.inc": f"#define UTTER_SAMPLE_RATE {sample_rate}\n"}


def c_files(
    export: Export,
    voice: Mapping[str, str] | None = None,
    form: str = "c",
    name: str = DEFAULT_NAME,
) -> dict[str, str]:
    """The text of each file in a "c" or "arduino" export, by its path.

    `voice` is what `voice_includes` gave.
    """
    rules = CTables()
    rules.add("uint8_t", "built_in_rules", export.blob)
    limit = _AVR_LIMIT if len(export.blob) > MAX_AVR_ARRAY else ""
    tables = fixed_tables(export.parts) + limit + rules.as_c()
    layout = folder_layout(form, bool(voice), name)
    texts = sources(tables, voice, list(layout.values()))
    folder = "." if form == "c" else "src"
    return {
        path: _renamed(text.replace("@SOURCES@", folder), name)
        for path, text in zip(layout, texts, strict=True)
    }
