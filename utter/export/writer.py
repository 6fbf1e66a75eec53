"""The stages of an export: checking the output, freezing, writing files and summarising."""

import logging
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from utter.core.arguments import as_text
from utter.core.errors import InputError, unknown
from utter.core.parallel import check_jobs
from utter.core.progress import Progress, silent
from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.export import c_files, javascript, source_files
from utter.export.accents import accent_entries, in_voice_phones, rules_to_freeze
from utter.export.blob.directory import MAGIC
from utter.export.c_tables import CTables
from utter.export.freezer.accuracy import expected_accuracy
from utter.export.freezer.assembly import Wanted
from utter.export.freezer.budget import Export, freeze
from utter.export.freezer.messages import Message
from utter.export.freezer.user_words import learned_patterns, user_words
from utter.export.frozen import FrozenRules
from utter.export.targets import CORTEX_M0, Target
from utter.files.paths import check_writable, write_atomically, write_together
from utter.lexicon.alphabets.conversion import check_alphabet

_C_FORMATS = ("c", "arduino")
_SUFFIXES = {
    ".mjs": "js", ".js": "js", ".py": "python", ".json": "json", ".bin": "blob", ".dot": "dot",
    ".gv": "dot",
}  # fmt: skip
FORMATS = (*_C_FORMATS, *dict.fromkeys(_SUFFIXES.values()))
_STDOUT = Path("-")


class SpeechExtension(Protocol):
    """What speech adds to an export. `utter.speech.chip.firmware.ChipVoice` implements this."""

    sample_rate: int
    tables: CTables  # as the last call of `reserve` chose them
    report: str
    senses: list[Entry]  # each homograph's usual sense, in place of the dictionary's first

    def reserve(self, rules: FrozenRules, spare: float) -> int: ...


class Destination(NamedTuple):
    """Where an export goes and in which form. `name` is the prefix of its files and symbols."""

    output: Path
    form: str = "c"
    name: str = c_files.DEFAULT_NAME

    @property
    def is_folder(self) -> bool:
        """A module is written to a folder unless the output is named like a module."""
        is_module = self.output == _STDOUT or _SUFFIXES.get(self.output.suffix.lower()) == "js"
        return self.form in _C_FORMATS or (self.form == "js" and not is_module)

    @property
    def folder(self) -> Path:
        return self.output if self.is_folder else self.output.parent

    def file_names(self, speech: bool) -> list[str]:
        """The files that the export creates or replaces, by their paths within `folder`."""
        if self.form in _C_FORMATS:
            return list(c_files.folder_layout(self.form, speech, self.name))
        if self.output == _STDOUT:
            return []
        if self.is_folder:
            return [f"{self.name}.mjs", "example.html"]
        page = [f"{self.output.stem}.example.html"] if self.form == "js" else []
        return [self.output.name, *page]


def checked_destination(
    output: Path, form: str | None, name: str | None, speech: bool
) -> Destination:
    """With the format that was named, or else the one that the suffix implies."""
    form = as_text(form or _SUFFIXES.get(output.suffix.lower(), "c")).lower()
    if form not in FORMATS:
        raise unknown("format", form, FORMATS)
    if speech and form not in (*_C_FORMATS, "js"):
        raise InputError(f"speech is exported as c, arduino or js, not as {form}")
    destination = Destination(output, form)
    if name is not None:
        if form not in (*_C_FORMATS, "js"):
            raise InputError(f"a name goes with the formats c, arduino and js, not with {form}")
        destination = destination._replace(name=c_files.checked_name(as_text(name)))
    if destination.is_folder and output == _STDOUT:
        raise InputError(f"the format {form} writes several files; give a folder as the output")
    if destination.is_folder:
        nearest = next(path for path in (output, *output.parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(
                f"cannot write {output}: {nearest} is a file, and {form} needs a folder"
            )
    elif output != _STDOUT:
        check_writable(output)
    return destination


def frozen_for(
    pronouncer: Pronouncer,
    budget: int | None,
    vocabulary: Sequence[Entry] = (),
    alphabet: str = "arpabet",
    voice: SpeechExtension | None = None,
    messages: Sequence[Message] = (),
    target: Target = CORTEX_M0,
    jobs: int = 1,
    progress: Progress = silent,
) -> Export:
    """Freeze the rules with the user's corrections, and warn of any that cannot be exported."""
    check_alphabet(alphabet)
    check_jobs(jobs)
    words = user_words(pronouncer)
    model = rules_to_freeze(pronouncer, bool(voice), jobs, progress)
    taught, exact = words.taught, words.exact
    implied = [*words.implied, *accent_entries(pronouncer)]
    modern = pronouncer.lookup.modern_entries()
    if voice:
        implied += voice.senses
    if voice and pronouncer.accent:
        taught = in_voice_phones(pronouncer, taught)
        vocabulary = in_voice_phones(pronouncer, vocabulary)
        implied = in_voice_phones(pronouncer, implied)
        modern = in_voice_phones(pronouncer, modern)
        lower_case = [Entry(entry.word.lower(), entry.phones) for entry in exact]
        exact = [
            entry._replace(phones=converted.phones)
            for entry, converted in zip(exact, in_voice_phones(pronouncer, lower_case), strict=True)
        ]

    def pronounce(words: list[str]) -> list[Entry]:
        """The shipped forest's guesses are left out, since it has learned from Wiktionary."""
        found = (best for (best,) in pronouncer.predict(words) if best.source != "rules")
        entries = [Entry(best.word, tuple(best.phonemes)) for best in found]
        return in_voice_phones(pronouncer, entries) if voice else entries

    slot_words = dict.fromkeys(word for message in messages for word in message.slot_words())
    vocabulary = [*pronounce(list(slot_words)), *vocabulary]
    return freeze(
        model,
        Wanted(taught, exact, messages, vocabulary, implied, modern, pronounce),
        budget=budget,
        target=target,
        reserve=voice.reserve if voice else None,
        alphabet=alphabet,
        jobs=jobs,
        progress=progress,
    )


def write_export(
    destination: Destination, export: Export, voice: SpeechExtension | None = None
) -> None:
    """Write an export's files. A folder never holds old and new files at the same time."""
    output, form, _ = destination
    if form in _C_FORMATS:
        _write_c(destination, export, voice)
    elif form == "js":
        module = javascript.module(
            export.blob, *((voice.tables, voice.sample_rate) if voice else ())
        )
        if output == _STDOUT:
            _print(module.encode())
        else:
            module_name, page_name = destination.file_names(bool(voice))
            page = javascript.example_page(module_name).encode(errors="replace")
            write_together(destination.folder, {module_name: module.encode(), page_name: page})
    elif form == "blob":
        write_file(output, export.blob)
    else:
        render = source_files.as_python if form == "python" else source_files.as_json
        write_file(output, render(export.rules).encode())


def _write_c(destination: Destination, export: Export, voice: SpeechExtension | None) -> None:
    folder, form, name = destination
    includes = c_files.voice_includes(voice.tables.as_c(), voice.sample_rate) if voice else None
    texts = c_files.c_files(export, includes, form, name)
    for file in c_files.BUILD_FILES:
        if c_files.is_foreign_build_file(folder / file, name):
            del texts[file]
            logging.getLogger(__name__).warning(
                f"{folder / file} is not this export's, so it is left alone; "
                f"see that it builds {name}.c"
            )
    obsolete = c_files.unedited_speech_examples(folder, name) if form == "arduino" else []
    write_together(folder, {path: text.encode() for path, text in texts.items()}, obsolete)


def write_file(output: Path, data: bytes) -> None:
    if output == _STDOUT:
        _print(data)
    else:
        with write_atomically(output) as file:
            file.write(data)


def _print(data: bytes) -> None:
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()  # so that the text printed before the export comes out before it
        sys.stdout.buffer.write(data)
    elif data.startswith(MAGIC):
        raise InputError("standard output takes only text here; write the blob to a file")
    else:  # as in a notebook
        sys.stdout.write(data.decode())


def summary(
    output: Path, export: Export, pronouncer: Pronouncer, voice: SpeechExtension | None
) -> str:
    """A report of the export's size, contents and expected accuracy."""
    rules = export.rules
    tables = len(export.blob) + export.reserved
    taught = len({entry.word for entry in pronouncer.lookup.all_corrections() if not entry.context})
    listed = sum(len(rules[kind]) for kind in ("words", "own_words", "exact_words"))
    accuracy = expected_accuracy(rules, export.dictionary or pronouncer.model.classified)
    lines = [
        f"{output}: at most {export.size:,} bytes on {export.target.title}, "
        f"of which {tables:,} are tables",
        f"{len(rules['nodes']):,} tests and {listed:,} listed words, {taught:,} of them taught",
    ]
    if rules["messages"]:
        lines[1] += f", and {len(rules['messages']):,} messages"
    if voice:
        lines[1] = f"{len(export.blob):,} for the rules: {lines[1]}"
        lines.append(voice.report)
    if patterns := learned_patterns(pronouncer):
        lines.append(f"left out: {'; '.join(patterns)}")
    takes = "takes a budget of" if export.target is CORTEX_M0 else "takes a budget well over"
    if rules["english"] and not rules["readings"]:
        lines.append(f"no room for reading times, money and units, which {takes} 24k")
    elif rules["english"] and not rules["patterns"]:
        needed = f"{takes} {'48k' if voice else '30k'}"
        lines.append(f"no room for reading dates and codes, which {needed}")
    lines.append("accuracy to expect, stress included:")
    if accuracy.running is not None:
        lines.append(f"  {accuracy.running:6.1%} of running words that are in the dictionary")
    lines.append(f"  {accuracy.dictionary:6.1%} of the dictionary's words")
    lines.append(f"  {accuracy.rules_alone:6.1%} of those by the rules alone; fewer of new words")
    return "\n  ".join(lines)
