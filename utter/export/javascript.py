"""An export for browsers and node: the C as WebAssembly, inside one ES module.

Exporting needs no compiler. An *engine* is utter.c compiled without the rules and the voice, and
scripts/builders/engines.py builds the shipped ones. The module holds an engine, and an image of the
tables that the engine lacks.
"""

import base64
import hashlib
import html
import json
from pathlib import Path
from urllib.parse import quote

from utter.export import c_files
from utter.export.c_tables import CTables
from utter.export.source_files import TEMPLATES, template
from utter.export.targets import Parts


def engine_path(sample_rate: int | None) -> Path:
    """The engine that speaks at this rate, or with None the one that only gives phones."""
    return TEMPLATES / "js" / (f"speech-{sample_rate}.wasm" if sample_rate else "text.wasm")


def _loaded_tables(blob: bytes, voice: CTables | None) -> CTables:
    tables = CTables()
    tables.add("uint8_t", "built_in_rules", blob)
    return tables | (voice or CTables())


def engine_sources(voice: CTables | None, sample_rate: int | None) -> dict[str, str]:
    """The C of an engine, by file name. Only the names and types of the `voice` tables count."""
    parts = Parts(readings=True, patterns=True, messages=True, speech=bool(sample_rate)).completed()
    tables = c_files.fixed_tables(parts) + _loaded_tables(b"", voice).as_c_variables()
    includes = c_files.voice_includes("", sample_rate) if sample_rate else None
    names = ["utter.h", "utter.c", "js/engine.c"]
    texts = c_files.sources(tables, includes, names)
    return {Path(name).name: text for name, text in zip(names, texts, strict=True)}


def stamp_of(sources: dict[str, str]) -> bytes:
    """What an engine ends with, to show which C it was built from: a custom section."""
    name = b"utter-sources"
    contents = bytes([len(name)]) + name + hashlib.sha256(json.dumps(sources).encode()).digest()
    return bytes([0, len(contents)]) + contents


def module(blob: bytes, voice: CTables | None = None, sample_rate: int | None = None) -> str:
    data = {
        "@ENGINE@": engine_path(sample_rate).read_bytes(),
        "@TABLES@": _loaded_tables(blob, voice).as_image(),
    }
    text = template("js/module.js")
    if sample_rate:
        text += template("js/speech.js").replace("@SAMPLE_RATE@", str(sample_rate))
    for place, contents in data.items():
        text = text.replace(place, base64.b64encode(contents).decode())
    return text


def example_page(module_name: str) -> str:
    """A page that tries the module, which lies in the same folder."""
    page = template("js/example.html").replace("@TITLE@", html.escape(module_name))
    return page.replace("@MODULE@", quote(module_name, errors="surrogateescape"))
