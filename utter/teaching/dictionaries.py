"""Work on whole dictionaries: learn a model from them, list their clashes, or convert them."""

import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from utter.core.errors import InputError
from utter.core.progress import Progress, silent
from utter.core.records import Entry
from utter.files.paths import check_writable
from utter.lexicon.alphabets.conversion import check_alphabet, format_phones
from utter.lexicon.dictionary_writer import check_format, format_lexicon, format_table
from utter.lexicon.read_options import ReadOptions
from utter.rules.model import Model
from utter.rules.presets import DEFAULT, preset_named
from utter.teaching.sources import SourceEntries, SourceReader
from utter.teaching.workspaces import LexiconPaths, open_workspace

if TYPE_CHECKING:
    from utter.inference.clashes import Clash
    from utter.inference.own_clashes import OwnClash

_CLASHES_REPORTED = 20
_JOINED_WORDS_NAMED = 20

_log = logging.getLogger(__name__)


class Clashes(NamedTuple):
    """The clashes of a training set, those that cost most examples first."""

    preset: str
    clashes: "list[Clash]"
    has_few_attributes: bool  # so few that their values are worth showing


class Dictionaries:
    """Dictionaries, transcribed sentences, TextGrids or folders of them, read when first needed.

    With no `paths`, it stands for the model's own words and the workspace's corrections. `model`
    and `workspace` are as for `Utter`, and are loaded only if sentences or respellings need them.
    """

    def __init__(
        self,
        paths: Sequence[str | os.PathLike[str]] = (),
        options: ReadOptions | None = None,
        *,
        model: str | os.PathLike[str] | None = None,
        workspace: str | os.PathLike[str] | None = None,
        lexicon: LexiconPaths = None,
        jobs: int = 1,
        progress: Progress = silent,
    ) -> None:
        self._paths = [Path(path) for path in paths]
        self._jobs, self._progress = jobs, progress
        self._pronouncer = cache(lambda: open_workspace(workspace, model, lexicon).pronouncer())
        self._reader = SourceReader(options or ReadOptions(), self._pronouncer, jobs, progress)

    def entries(self) -> list[Entry]:
        """What is worth learning from or judging by: all but a speaker's single slips."""
        if self._paths:
            return self._reader.entries(self._paths)
        return list(self._pronouncer().entries())

    def learn(
        self,
        output: str | os.PathLike[str],
        preset: str | None = None,
        *,
        attributes: Iterable[str] = (),
        seed: int = 0,
        **induction: Any,
    ) -> str:
        """Learn rules, save them as the model file `output`, and return a summary.

        `induction` may have `trees`, `criterion`, `tests`, `window`, `max_rounds` and `clashes`.
        Under "abort-own", the user's own entries are those of the last dictionary.
        """
        from utter.inference.learner import learn
        from utter.teaching.relearning import ABORT_OWN, with_settings

        settings = with_settings(preset_named(preset or DEFAULT), attributes, **induction)
        self._check_output(Path(output))
        entries, own_words = self.entries(), set()
        if induction.get("clashes") == ABORT_OWN:
            own_words = {entry.word for entry in self._reader.entries(self._paths[-1:])}
        model = learn(
            entries,
            settings,
            seed=seed,
            jobs=self._jobs,
            progress=self._progress,
            unclashing=own_words,
        )
        if not model.symbols.letters:
            raise InputError(
                "no entry fits an alignment of letters to phones: are the columns right?"
            )
        model.save(output)
        if induction.get("clashes") == "report":
            _log_clashes(model)
        return _summary(model)

    def learn_accent(
        self, output: str | os.PathLike[str], *, trees: int | None = None, seed: int = 0
    ) -> str:
        """Learn how the entries differ from the model, save that, and return a summary."""
        from utter.teaching.accents import accent_summary, learn_accent_file

        self._check_output(Path(output))
        model = learn_accent_file(
            self._pronouncer(),
            self.entries(),
            output,
            trees=trees,
            seed=seed,
            jobs=self._jobs,
            progress=self._progress,
        )
        return accent_summary(model)

    def clashes(self, preset: str | None = None) -> Clashes:
        """The clashes under a preset's attributes; by default under those of the current model."""
        from utter.inference.clashes import find_clashes
        from utter.inference.training_set import align_list
        from utter.rules.classified_list import ClassifiedList

        settings = preset_named(preset) if preset else self._pronouncer().model.preset
        self._refuse_accent()
        classified = ClassifiedList.of(self.entries())
        symbols, _, corpus = align_list(classified, settings)
        found = _worst_first(find_clashes(classified, symbols, corpus, settings))
        return Clashes(settings.name, found, settings.whole_clusters)

    def own_clashes(self, preset: str | None = None) -> "list[OwnClash]":
        """The clashes of the workspace's corrections, each with the attributes that settle it."""
        from utter.inference.own_clashes import own_clashes
        from utter.inference.training_set import align_list
        from utter.rules.classified_list import ClassifiedList
        from utter.teaching.relearning import training_set

        if self._paths:
            raise InputError("--own is for the workspace's corrections, and takes no LEXICON")
        settings = preset_named(preset) if preset else self._pronouncer().model.preset
        self._refuse_accent()
        lookup = self._pronouncer().lookup
        words = [lookup.key(each.word) for each in lookup.all_corrections() if each.is_learned]
        if not words:
            return []
        classified = ClassifiedList.of(training_set(lookup))
        symbols, _, corpus = align_list(classified, settings)
        return list(own_clashes(classified, symbols, corpus, settings, words))

    def lines(
        self,
        format: str = "tsv",
        alphabet: str | None = None,
        language: str | None = None,
        counts: bool = False,
    ) -> Iterator[str]:
        """The lines of one lexicon file. With `counts`, how often sentences said each variant."""
        format, alphabet = check_format(format), alphabet and check_alphabet(alphabet)
        sources = self._reader.lexicons(self._paths, alphabet)
        if counts:
            if format != "tsv" or not sources or not all(source.counts for source in sources):
                raise InputError("--counts is for sentences or TextGrids that are written as tsv")
            return _with_counts(sources, alphabet or "arpabet")
        if not sources:
            from utter.teaching.correction_files import narrow_corrections

            pronouncer = self._pronouncer()
            narrow = narrow_corrections(pronouncer)
            return format_lexicon(pronouncer.lexicon(), format, alphabet, language, "", narrow)
        entries = [entry for source in sources for entry in _as_written(source, format)]
        language = language or next((each.language for each in sources if each.language), None)
        narrow = [entry for source in sources for entry in source.narrow]
        return format_lexicon(entries, format, alphabet, language, sources[0].own_alphabet, narrow)

    def _check_output(self, output: Path) -> None:
        check_writable(output)
        if output.exists() and any(path.exists() and output.samefile(path) for path in self._paths):
            raise InputError(f"{output} is one of the dictionaries; give the model another name")

    def _refuse_accent(self) -> None:
        if not self._paths and self._pronouncer().accent:
            raise InputError("the model is an accent; give a LEXICON, or another --model")


def _worst_first(clashes: "Iterable[Clash]") -> "list[Clash]":
    return sorted(clashes, key=lambda clash: -clash.outvoted)


def _log_clashes(model: Model) -> None:
    from utter.inference.clashes import find_clashes

    corpus = model.contents.corpus
    clashes = _worst_first(find_clashes(model.classified, model.symbols, corpus, model.preset))
    for clash in clashes[:_CLASHES_REPORTED]:
        _log.warning("a clash: %s", clash)
    _log.info("%s clashes; `utter clashes` lists them all", f"{len(clashes):,}")


def _summary(model: Model) -> str:
    counts, megabytes = model.archive.header["counts"], len(model.archive.data) / 1e6
    lines = [f"{model.preset.name} rules from {counts['entries']:,} entries, {megabytes:.2f} MB"]
    for rule in ("stress", "cluster"):
        lines.append(
            f"{rule} rule: {counts[f'{rule}_examples']:,} examples, "
            f"{counts[f'{rule}_failures']:,} failures, "
            f"{counts[f'{rule}_outvoted']:,} outvoted in clashes"
        )
    lines.append(f"{counts['unaligned']:,} entries fit no alignment")
    lines.append("every entry, failures too, is answered from the classified list")
    return "\n  ".join(lines)


def _as_written(source: SourceEntries, format: str) -> list[Entry]:
    """The entries, with their capitals where the format keeps them.

    To a speech engine that reads PLS, "US" and "us" are two words.
    """
    pairs = list(zip(source.entries, source.written, strict=True))
    if format == "pls" or (source.is_pls and format == "tsv"):
        return [entry._replace(word=written) for entry, written in pairs]
    if source.is_pls:
        last_spelling = {entry.word: written for entry, written in pairs}
        joined = [entry.word for entry, written in pairs if last_spelling[entry.word] != written]
        if joined:
            named = ", ".join(joined[:_JOINED_WORDS_NAMED])
            _log.warning("in lower case, spellings become variants of one word: %s", named)
    return source.entries


def _with_counts(sources: Sequence[SourceEntries], alphabet: str) -> Iterator[str]:
    rows = [
        (entry.word, format_phones(entry.phones, alphabet), count)
        for source in sources
        for entry, count in zip(source.entries, source.counts, strict=True)
    ]
    return format_table([("word", "phones", "count"), *rows])
