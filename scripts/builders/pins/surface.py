"""The names, flags, routes and C declarations that programs are written against."""

import dataclasses
import importlib
import inspect
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from scripts.builders.pins import tables
from utter import Utter
from utter.cli import build_app
from utter.lexicon.alphabets.conversion import ALPHABETS
from utter.server.running import ListenSettings, application
from utter.server.speaking import SpeechService
from utter.speech.voices import VOICES

PACKAGES = ("utter", "utter.induction", "utter.lexicon", "utter.teaching", "utter.export", "synth")
# Members that the packages share among themselves. The manual does not name them.
INTERNAL = {
    f"{owner}.{member}"
    for owner, members in {
        "synth.Framework": "manner_at",
        "synth.Voice": "prosody",
        "synth.Word": "accented manner",
        "utter.Book": "documents map_chunks of",
        "utter.Chapter": "documents map_chunks of",
        "utter.Sentence": "cues place prosody shift tokens",
        "utter.induction.TeachableClassifier": "features_ set_fit_request set_score_request",
        "utter.induction.TeachableRegressor": "features_ set_fit_request set_score_request",
        "utter.teaching.AccentLesson": "summary voiced",
        "utter.teaching.AccentQuestion": "taught",
        "utter.teaching.BadFileError": "can_skip warnings",
        "utter.teaching.Change": "as_dict edits",
        "utter.teaching.Correction": "as_dict covers is_general is_identical is_learned is_name"
        " scope",
        "utter.teaching.Coverage": "stress_warning",
        "utter.teaching.Generations": "add",
        "utter.teaching.ImportReport": "as_dict cautions form name summary unit",
        "utter.teaching.ImportedCorrections": "store",
        "utter.teaching.Lesson": "reasons voiced",
        "utter.teaching.Plan": "corrections edits families learned lexicon",
        "utter.teaching.Question": "offset",
        "utter.teaching.Report": "clashes_of full is_accent skipped unknown_words",
    }.items()
    for member in members.split()
}
# The library makes these for its caller, so their constructors are internal.
INTERNAL |= {
    f"{package}.{name}"
    for package, names in {
        "utter": "Book Chapter ParsedWord Sentence",
        "utter.teaching": "AccentLesson AccentQuestion Change Coverage ImportReport"
        " ImportedCorrections MovedWord OriginChoice PendingWord Plan Proof ProofRow",
    }.items()
    for name in names.split()
}
# Parameters that the manual does not offer, of calls that are otherwise pinned.
INTERNAL_PARAMETERS = {
    "utter.Utter.correct_from": ("exact_names",),
    "utter.Utter.learn": ("only_if_needed",),
    "utter.teaching.Lesson": ("abbreviations",),
    "utter.teaching.Question": ("offset", "origins"),
    "utter.teaching.Report": ("unknown_words", "is_accent", "skipped", "full", "learned"),
}
_PRIVATE = re.compile("sizeof|aligned|private_state")  # in C


def _parameters(function: Any) -> list[list[str]]:
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a built-in's
        return []
    return [
        [each.name, each.kind.name, "required" if each.default is each.empty else "optional"]
        for each in parameters
    ]


def _members(name: str, thing: Any) -> Iterator[tuple[str, list[list[str]]]]:
    yield name, _parameters(thing) if callable(thing) else []
    if inspect.isclass(thing):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        ours = [each for each in thing.__mro__ if each.__module__.startswith(("utter", "synth"))]
        for member in {
            *(name for each in ours for name in vars(each)),
            *(field.name for field in fields),
        }:
            value = inspect.getattr_static(thing, member, None)
            if not member.startswith("_"):
                yield f"{name}.{member}", _parameters(value) if inspect.isfunction(value) else []


def _commands(name: str, command: Any) -> Iterator[tuple[str, list[str]]]:
    flags = [each for parameter in command.params for each in parameter.opts if each[0] == "-"]
    flags += [each for parameter in command.params for each in parameter.secondary_opts]
    yield name, sorted(flags)
    for word, below in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", below)


def _declarations(header: str) -> list[str]:
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.S)
    lines = (" ".join(line.split()).rstrip(",") for line in code.splitlines())
    wanted = (line for line in lines if line.endswith(";") or "UTTER_" in line)
    return [line for line in wanted if not _PRIVATE.search(line)]


def _header(utter: Utter, folder: Path, speech: bool) -> str:
    utter.export(folder, format="c", speech=speech)
    return (folder / "utter.h").read_text(encoding="utf-8")


def _routes(folder: str) -> dict[str, list[str]]:
    """Those under /page/ are the teaching page's own."""
    service = SpeechService(Utter("tree", folder), ["formant"], None)
    where = ListenSettings("127.0.0.1", 0, "127.0.0.1", None, None, ())
    guarded: Any = application(service, where)
    service.close()
    routes = (each for each in guarded._app.routes if each.path == "/" or "." not in each.path)
    return {each.path: sorted(each.methods) for each in routes if "/page/" not in each.path}


def surface(model: Path) -> dict[str, Any]:
    """The C is exported from `model`, which need only be small."""
    python: dict[str, list[list[str]]] = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            python.update(_members(f"{package.__name__}.{name}", getattr(package, name)))
    for name, internal in INTERNAL_PARAMETERS.items():
        python[name] = [each for each in python[name] if each[0] not in internal]
    with tempfile.TemporaryDirectory() as folder:
        routes, utter = _routes(folder), Utter(model, folder)
        plain, service = (_header(utter, Path(folder), speech) for speech in (False, True))
    return {
        "python": {name: python[name] for name in sorted(python.keys() - INTERNAL)},
        "commands": dict(_commands("utter", typer.main.get_command(build_app()))),
        "c": _declarations(plain),
        "speech in c": _declarations(service),
        "table in c": _declarations(tables.fitted().export("c").partition("_HEADER\n#include")[0]),
        "routes": routes,
        "choices": {"voice": sorted(VOICES), "alphabet": sorted(ALPHABETS)},
    }
