"""The methods of `Utter` that store and list corrections."""

import os
from collections.abc import Iterable

from utter.api.base import Base, pos_of, text_of
from utter.core.arguments import as_text
from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.execution.corrections import Correction


class Correcting(Base):
    def correct(
        self,
        word: str,
        phones: str | Iterable[str] | None = None,
        *,
        pos: str | None = None,
        sounds_like: str | None = None,
        pin: bool | None = None,
        alphabet: str | None = None,
        case: str | None = None,
        context: str | None = None,
        dry_run: bool = False,
    ) -> Correction:
        """Store how a word or phrase is said. It holds at once, everywhere, for its forms too.

        Give `phones` in any alphabet, or words that it `sounds_like`. With `pos` it holds for that
        part of speech alone, and with `context` for that sentence and others like it. `case` is
        "exact" for this spelling alone, or "any"; by default any, but for a word such as LED whose
        phones spell its capitals. `pin` puts it on the PEL, which no rule learns from, or takes it
        off. A `dry_run` gives the correction, and stores nothing.
        """
        from utter.teaching import scopes

        pronouncer, word = self._pronouncer(), as_text(word)
        if sounds_like is not None and phones is None:
            from utter.teaching import respellings

            said = respellings.sounds_like(pronouncer, as_text(sounds_like))
        elif phones is not None and sounds_like is None:
            spaced = not isinstance(phones, str) and isinstance(phones, Iterable)
            text = " ".join(map(as_text, phones)) if spaced else as_text(phones)
            said = pronouncer.parse_phones(text, alphabet)
        else:
            raise InputError("give either phones or words that it sounds like")
        correction = scopes.checked_correction(
            self._workspace, word, said, pos_of(pos), pin, text_of(case), text_of(context)
        )
        if not dry_run:
            scopes.store(self._workspace, word, correction)
        return correction

    def correct_from(
        self,
        path: str | os.PathLike[str],
        *,
        dry_run: bool = False,
        pin: bool | None = None,
        min_count: int | None = None,
        encoding: str | None = None,
        alphabet: str | None = None,
        columns: str | None = None,
        sheet: str | None = None,
        tiers: str | Iterable[str] = (),
        skip_bad: bool = False,
        jobs: int = 1,
    ) -> list[Correction]:
        """Store what a dictionary, sentences or TextGrids say differently, as `correct -f` does."""
        from utter.lexicon.read_options import ReadOptions
        from utter.teaching.correction_files import Import

        pairs = [tiers] if isinstance(tiers, str) else list(tiers)
        options = ReadOptions(encoding, alphabet, columns, sheet, pairs, skip_bad)
        found = Import(self._workspace, path, options, pin, min_count, jobs)
        if not dry_run:
            found.store()
        return list(found)

    def pin(
        self,
        word: str,
        pinned: bool = True,
        *,
        pos: str | None = None,
        case: str | None = None,
        context: str | None = None,
    ) -> list[Correction]:
        """Put a word on the PEL as it is now said, each sense apart; or take it off."""
        from utter.teaching.scopes import set_pin

        scope = pos_of(pos), text_of(case), text_of(context)
        return set_pin(self._workspace, as_text(word), pinned, *scope)

    def remove_correction(
        self,
        word: str | Correction,
        *,
        pos: str | None = None,
        case: str | None = None,
        context: str | None = None,
    ) -> list[Correction]:
        """Remove a word's corrections, or those for one `pos`, `case` or `context`; give them.

        Given one of `corrections()`, it removes that alone.
        """
        if isinstance(word, Correction):
            gone = [each for each in self._workspace.stored(word.word) if each.scope == word.scope]
            self._workspace.change(delete=gone)
            return gone
        return self._workspace.remove(as_text(word), pos_of(pos), text_of(case), text_of(context))

    def restress(self, word: str, phones: Iterable[str], syllable: int) -> tuple[str, ...]:
        """The word's phones with the main stress on a syllable, from 1. Nothing is stored."""
        from utter.teaching.phone_edits import move_stress

        pronouncer = self._pronouncer()
        said = pronouncer.parse_phones(phones if isinstance(phones, str) else " ".join(phones))
        return move_stress(pronouncer.model, headword(as_text(word)), said, None, syllable)

    def export_corrections(self, format: str = "tsv") -> str:
        """What `utter exceptions export` writes, and `correct_from` reads back."""
        from utter.teaching.correction_files import export_lines

        return "".join(f"{line}\n" for line in export_lines(self._workspace, format))

    def corrections(self) -> list[Correction]:
        """The corrections and the PEL, in order of word."""
        return list(self._pronouncer().lists.all_corrections())
