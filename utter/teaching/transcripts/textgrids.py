"""The words of a TextGrid with their phones: which tiers hold them, and which phone is whose."""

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

_WORDS = re.compile(r"(?<![a-z])(?:words?|ort(?:ho)?|mots?|w[oö]rt(?:er)?|woord(?:en)?|tokens?)\b")
_PHONES = re.compile(r"(?<![a-z])(?:ph?[ho]on(?:e|eme|ème)?s?|segments?|segs?|phn)\b|^mau$")
_LONG_PAUSE = 0.5  # seconds of silence that end a stretch of speech
_MOST_WORDS = 60  # in a stretch, which may become an example of context
_AROUND = '.,;:!?"“”„«»()[]…'


class TimedWord(NamedTuple):
    word: str
    phones: tuple[str, ...]
    line: int


class SpeakerTiers(NamedTuple):
    words: Tier
    phones: Tier

    @property
    def name(self) -> str:
        return _owner(self.words, _WORDS)

    def __str__(self) -> str:
        return f"{self.words.name!r} and {self.phones.name!r}"


def find_speakers(tiers: Sequence[Tier], asked: Sequence[str], name: str) -> list[SpeakerTiers]:
    """Each pair of tiers: those `asked` for as "WORDS,PHONES", else by name, else by time."""
    listed = ", ".join(f"{tier.number} {tier.name!r}" for tier in tiers) or "none"
    if asked:
        pairs = [[_named(tiers, each) for each in pair.split(",")] for pair in asked]
        speakers = [
            SpeakerTiers(*pair[0], *pair[1]) for pair in pairs if list(map(len, pair)) == [1, 1]
        ]
    else:
        spoken = [tier for tier in tiers if any(each.label for each in tier.intervals)]
        speakers = _by_name(spoken) or _by_time(spoken)
    if not speakers:
        raise InputError(
            f"{name}: cannot tell a tier of words and one of phones among its interval tiers "
            f"({listed}); name or number them with --tiers WORDS,PHONES"
        )
    return speakers


def _named(tiers: Sequence[Tier], name: str) -> list[Tier]:
    name = name.strip().lower()
    by_name = [tier for tier in tiers if tier.name.strip().lower() == name]
    return by_name or [tier for tier in tiers if str(tier.number) == name]


def _plain_name(tier: Tier) -> str:
    return re.sub(r"(?<=[a-z])(?=\d)|_", " ", tier.name.lower())


def _owner(tier: Tier, role: re.Pattern[str]) -> str:
    """What is left of "Rose - word" or of "ORT-MAU" without its role."""
    return " ".join(re.findall(r"\w+", role.sub("", _plain_name(tier)).replace("-mau", "")))


def _by_name(tiers: Sequence[Tier]) -> list[SpeakerTiers]:
    phones = [tier for tier in tiers if _PHONES.search(_plain_name(tier))]
    words = [tier for tier in tiers if _WORDS.search(_plain_name(tier)) and tier not in phones]
    speakers = []
    for tier in words:
        own = [each for each in phones if _owner(each, _PHONES) == _owner(tier, _WORDS)]
        if len(own) > 1:  # speakers whose tiers share their names
            own = [each for each in own if _parts(each, tier)]
        if len(own) > 1:
            return []
        speakers += [SpeakerTiers(tier, each) for each in own]
    if not speakers and len(words) == len(phones) == 1:
        return [SpeakerTiers(words[0], phones[0])]
    shared = len({each.phones.number for each in speakers}) < len(speakers)
    return [] if shared else speakers


def _by_time(tiers: Sequence[Tier]) -> list[SpeakerTiers]:
    """Only if one pair could be it: syllables, too, are parted into phones."""
    pairs = [
        SpeakerTiers(words, phones)
        for phones in tiers[:20]
        for words in tiers[:20]
        if _are_labels_short(phones, 1, 3) and _are_labels_short(words, 1.5, 30)
        if len(phones.intervals) > len(words.intervals) and _parts(phones, words)
    ]
    return pairs if len(pairs) == 1 else []


def _are_labels_short(tier: Tier, words: float, letters: float) -> bool:
    labels = [each.label for each in tier.intervals if each.label]
    return sum(len(label.split()) for label in labels) <= words * len(labels) and sum(
        map(len, labels)
    ) <= letters * len(labels)


def _parts(phones: Tier, words: Tier) -> bool:
    """Whether nearly every word begins where a phone does."""
    starts = sorted(each.start for each in phones.intervals if not is_silence(each.label))
    spoken = [each.start for each in words.intervals if not is_silence(each.label)]
    met = sum(bisect_right(starts, at + 0.01) > bisect_right(starts, at - 0.01) for at in spoken)
    return met >= 0.8 * len(spoken) > 0


def stretches(speaker: SpeakerTiers) -> Iterator[list[TimedWord]]:
    """The words between long pauses. A phone belongs to the word that holds its middle.

    A word over noise has no phones, since what is left of it is not how it is said.
    """
    words = sorted(speaker.words.intervals)
    starts = [word.start for word in words]
    held: list[list[str]] = [[] for _ in words]
    for start, end, label, _ in sorted(speaker.phones.intervals):
        at = bisect_right(starts, (start + end) / 2) - 1
        if at >= 0 and (start + end) / 2 <= words[at].end and not is_silence(label):
            held[at] += map(without_position, label.split())
    stretch: list[TimedWord] = []
    last = 0.0
    for (start, end, label, line), phones in zip(words, held, strict=True):
        word = " ".join(label.split()).strip(_AROUND)
        is_word = label.isalpha() and phones and not any(map(is_noise, phones))  # "noise", "sil"
        if not word or ((is_silence(label) or is_noise(label)) and not is_word):
            continue
        if stretch and (start - last > _LONG_PAUSE or len(stretch) >= _MOST_WORDS):
            yield stretch
            stretch = []
        word = re.sub(r"\(\d+$", "", word)  # an aligner's "the(2)"
        stretch.append(TimedWord(word, () if any(map(is_noise, phones)) else tuple(phones), line))
        last = end
    if stretch:
        yield stretch


# The words of TextGrids, whose times say which phones are whose.


_TASK = 100  # files

Stretches = list[tuple[str, list[TimedWord]]]  # each with its speaker


def tally_textgrid(file: InputFile, options: ReadOptions) -> Tally:
    tally = Tally(file.name)
    tiers, spoken = _read(file, options)
    tally.form = f"a TextGrid with words and phones in the tiers {tiers}"
    _add(tally, file.name, spoken)
    return tally


def tally_folder(folder: Path, options: ReadOptions, jobs: int, progress: Progress) -> Tally:
    """Every TextGrid in or below the folder. One that cannot be read is named and skipped."""
    paths = sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() == ".textgrid" and not path.name.startswith(".") and path.is_file()
    )
    if not paths:
        raise InputError(f"{folder} is a folder, and holds no .TextGrid file")
    tally = Tally(str(folder))
    tasks = [(paths[at : at + _TASK], options) for at in range(0, len(paths), _TASK)]
    results = run_tasks(_read_some, tasks, jobs if len(tasks) > 1 else 1)
    read = 0
    for done, ((some, _), found) in enumerate(zip(tasks, results, strict=True), 1):
        for path, spoken in zip(some, found, strict=True):
            if isinstance(spoken, str):
                tally.skip(spoken)
            else:
                _add(tally, str(path), spoken)
                read += 1
        progress("Reading TextGrids", done, len(tasks))
    tally.form = f"a folder of {read:,} TextGrid{'s' * (read != 1)}"
    return tally


def _read(file: InputFile, options: ReadOptions) -> tuple[str, Stretches]:
    speakers = find_speakers(read_tiers(file), options.tiers, file.name)
    spoken = [(each.name, stretch) for each in speakers for stretch in stretches(each)]
    return ", ".join(map(str, speakers)), spoken


def _read_some(paths: Sequence[Path], options: ReadOptions) -> list[Stretches | str]:
    found: list[Stretches | str] = []
    for path in paths:
        try:
            found.append(_read(InputFile(path, options.encoding), options)[1])
        except InputError as error:
            found.append(str(error))
    return found


def _add(tally: Tally, name: str, spoken: Stretches) -> None:
    for speaker, stretch in spoken:
        said = [(headword(word), phones, f"{name}, line {at}") for word, phones, at in stretch]
        text = " ".join(each.word for each in stretch)
        tally.add(
            [each for each in said if each[1]], text.lower() if text.isupper() else text, speaker
        )
