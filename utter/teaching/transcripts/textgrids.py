"""Read words and their phones from TextGrids, whose times say which phones a word has."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.files.input_file import InputFile
from utter.files.textgrid import Tier, read_tiers
from utter.lexicon.read_options import ReadOptions
from utter.lexicon.silences import is_noise, is_silence, without_position
from utter.teaching.transcripts.tally import Tally

_WORD_TIER = re.compile(
    r"(?<![a-z])(?:words?|ort(?:ho)?|mots?|w[oö]rt(?:er)?|woord(?:en)?|tokens?)\b"
)
_PHONE_TIER = re.compile(r"(?<![a-z])(?:ph?[ho]on(?:e|eme|ème)?s?|segments?|segs?|phn)\b|^mau$")
_LONG_PAUSE = 0.5  # seconds of silence that end a stretch of speech
_MAX_STRETCH_WORDS = 60  # a stretch may become the context of a correction
_FILES_PER_TASK = 100
_MAX_TIERS_COMPARED = 20
_PUNCTUATION = '.,;:!?"“”„«»()[]…'


class TimedWord(NamedTuple):
    """A word with the phones that lie within its interval, and its line in the file."""

    word: str
    phones: tuple[str, ...]
    line: int


class SpeakerTiers(NamedTuple):
    """One speaker's tier of words and tier of phones."""

    words: Tier
    phones: Tier

    @property
    def name(self) -> str:
        return _speaker_name(self.words, _WORD_TIER)

    def __str__(self) -> str:
        return f"{self.words.name!r} and {self.phones.name!r}"


_Stretches = list[tuple[str, list[TimedWord]]]  # (speaker, the words between two long pauses)


def tally_textgrid(file: InputFile, options: ReadOptions) -> Tally:
    """Count the pronunciations in one TextGrid."""
    tally = Tally(file.name)
    tiers, spoken = _read(file, options)
    tally.form = f"a TextGrid with words and phones in the tiers {tiers}"
    _add(tally, file.name, spoken)
    return tally


def tally_folder(folder: Path, options: ReadOptions, jobs: int, progress: Progress) -> Tally:
    """Count the pronunciations in every TextGrid below a folder, skipping unreadable files."""
    paths = sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() == ".textgrid" and not path.name.startswith(".") and path.is_file()
    )
    if not paths:
        raise InputError(f"{folder} is a folder, and holds no .TextGrid file")
    tally = Tally(str(folder))
    tasks = [
        (paths[at : at + _FILES_PER_TASK], options) for at in range(0, len(paths), _FILES_PER_TASK)
    ]
    results = run_tasks(_read_files, tasks, jobs if len(tasks) > 1 else 1)
    file_count = 0
    for done, ((task_paths, _), found) in enumerate(zip(tasks, results, strict=True), 1):
        for path, spoken in zip(task_paths, found, strict=True):
            if isinstance(spoken, str):
                tally.skip(spoken)
            else:
                _add(tally, str(path), spoken)
                file_count += 1
        progress("Reading TextGrids", done, len(tasks))
    tally.form = f"a folder of {file_count:,} {'TextGrid' if file_count == 1 else 'TextGrids'}"
    return tally


def _find_speakers(tiers: Sequence[Tier], asked: Sequence[str], name: str) -> list[SpeakerTiers]:
    """Pair the tiers: as `asked` in the form "WORDS,PHONES", else by name, else by times."""
    listed = ", ".join(f"{tier.number} {tier.name!r}" for tier in tiers) or "none"
    if asked:
        speakers = []
        for pair in asked:
            matches = [_tiers_named(tiers, part) for part in pair.split(",")]
            if list(map(len, matches)) == [1, 1]:
                (words,), (phones,) = matches
                speakers.append(SpeakerTiers(words, phones))
    else:
        spoken = [tier for tier in tiers if any(interval.label for interval in tier.intervals)]
        speakers = _by_name(spoken) or _by_time(spoken)
    if not speakers:
        raise InputError(
            f"{name}: cannot tell a tier of words and one of phones among its interval tiers "
            f"({listed}); name or number them with --tiers WORDS,PHONES"
        )
    return speakers


def _tiers_named(tiers: Sequence[Tier], name: str) -> list[Tier]:
    """The tiers with this name or, failing that, this number."""
    name = name.strip().lower()
    by_name = [tier for tier in tiers if tier.name.strip().lower() == name]
    return by_name or [tier for tier in tiers if str(tier.number) == name]


def _plain_name(tier: Tier) -> str:
    return re.sub(r"(?<=[a-z])(?=\d)|_", " ", tier.name.lower())


def _speaker_name(tier: Tier, role: re.Pattern[str]) -> str:
    """A tier's name without its role: "rose" for "Rose - word", nothing for "ORT-MAU"."""
    return " ".join(re.findall(r"\w+", role.sub("", _plain_name(tier)).replace("-mau", "")))


def _by_name(tiers: Sequence[Tier]) -> list[SpeakerTiers]:
    """Pair tiers whose names have the same speaker. Empty if that is ambiguous."""
    phones = [tier for tier in tiers if _PHONE_TIER.search(_plain_name(tier))]
    words = [tier for tier in tiers if _WORD_TIER.search(_plain_name(tier)) and tier not in phones]
    speakers = []
    for tier in words:
        partners = [
            partner
            for partner in phones
            if _speaker_name(partner, _PHONE_TIER) == _speaker_name(tier, _WORD_TIER)
        ]
        if len(partners) > 1:  # speakers whose tiers share their names
            partners = [partner for partner in partners if _subdivides(partner, tier)]
        if len(partners) > 1:
            return []
        speakers += [SpeakerTiers(tier, partner) for partner in partners]
    if not speakers and len(words) == len(phones) == 1:
        return [SpeakerTiers(words[0], phones[0])]
    shared = len({speaker.phones.number for speaker in speakers}) < len(speakers)
    return [] if shared else speakers


def _by_time(tiers: Sequence[Tier]) -> list[SpeakerTiers]:
    """Pair a tier with one that subdivides it, if only one such pair exists.

    Several pairs are ambiguous, since phones subdivide a tier of syllables too.
    """
    pairs = [
        SpeakerTiers(words, phones)
        for phones in tiers[:_MAX_TIERS_COMPARED]
        for words in tiers[:_MAX_TIERS_COMPARED]
        if _are_labels_short(phones, 1, 3) and _are_labels_short(words, 1.5, 30)
        if len(phones.intervals) > len(words.intervals) and _subdivides(phones, words)
    ]
    return pairs if len(pairs) == 1 else []


def _are_labels_short(tier: Tier, words: float, letters: float) -> bool:
    """Whether the tier's labels have at most so many words and letters, on average."""
    labels = [interval.label for interval in tier.intervals if interval.label]
    word_count = sum(len(label.split()) for label in labels)
    letter_count = sum(map(len, labels))
    return word_count <= words * len(labels) and letter_count <= letters * len(labels)


def _subdivides(phones: Tier, words: Tier) -> bool:
    """Whether nearly every word begins where a phone does."""
    starts = sorted(phone.start for phone in phones.intervals if not is_silence(phone.label))
    spoken = [word.start for word in words.intervals if not is_silence(word.label)]
    matched = sum(
        bisect_right(starts, at + 0.01) > bisect_right(starts, at - 0.01) for at in spoken
    )
    return matched >= 0.8 * len(spoken) > 0


def _stretches(speaker: SpeakerTiers) -> Iterator[list[TimedWord]]:
    """The runs of words between long pauses. A phone belongs to the word at its midpoint.

    A word that overlaps noise gets no phones, since the remaining ones are not its pronunciation.
    """
    words = sorted(speaker.words.intervals)
    starts = [word.start for word in words]
    phones_by_word: list[list[str]] = [[] for _ in words]
    for start, end, label, _ in sorted(speaker.phones.intervals):
        at = bisect_right(starts, (start + end) / 2) - 1
        if at >= 0 and (start + end) / 2 <= words[at].end and not is_silence(label):
            phones_by_word[at] += map(without_position, label.split())
    stretch: list[TimedWord] = []
    previous_end = 0.0
    for (start, end, label, line), phones in zip(words, phones_by_word, strict=True):
        word = " ".join(label.split()).strip(_PUNCTUATION)
        is_word = label.isalpha() and phones and not any(map(is_noise, phones))  # "noise", "sil"
        if not word or ((is_silence(label) or is_noise(label)) and not is_word):
            continue
        if stretch and (start - previous_end > _LONG_PAUSE or len(stretch) >= _MAX_STRETCH_WORDS):
            yield stretch
            stretch = []
        word = re.sub(r"\(\d+$", "", word)  # an aligner's "the(2)"
        stretch.append(TimedWord(word, () if any(map(is_noise, phones)) else tuple(phones), line))
        previous_end = end
    if stretch:
        yield stretch


def _read(file: InputFile, options: ReadOptions) -> tuple[str, _Stretches]:
    """A description of the tiers that were used, and their stretches of speech."""
    speakers = _find_speakers(read_tiers(file), options.tiers, file.name)
    spoken = [(speaker.name, stretch) for speaker in speakers for stretch in _stretches(speaker)]
    return ", ".join(map(str, speakers)), spoken


def _read_files(paths: Sequence[Path], options: ReadOptions) -> list[_Stretches | str]:
    """Each file's stretches, or the message that says why it could not be read."""
    found: list[_Stretches | str] = []
    for path in paths:
        try:
            found.append(_read(InputFile(path, options.encoding), options)[1])
        except InputError as error:
            found.append(str(error))
    return found


def _add(tally: Tally, name: str, stretches: _Stretches) -> None:
    for speaker, stretch in stretches:
        spoken = [
            (headword(word), phones, f"{name}, line {line}")
            for word, phones, line in stretch
            if phones
        ]
        text = " ".join(timed.word for timed in stretch)
        tally.add(spoken, text.lower() if text.isupper() else text, speaker)
