"""The voice's segment table for a chip, cut down to its most audible details if need be."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, pairwise

import numpy as np

from synth import Voice, allophones
from synth.allophones import (
    BIT,
    CONTEXTS,
    CONTEXTS_FOR_NEXT,
    CONTEXTS_FOR_PREVIOUS,
    SOUND_NUMBERS,
    SOUNDS,
)
from synth.control import intonation, processes
from synth.parameters import A2, AH, AV, HIGH, LOW, STEPS, TRACKS
from synth.voice import ELASTICITY, FIXED, KINDS, PROPORTION, RANK, TARGET
from utter.core.records import Phones
from utter.export.c_tables import CTables

_CLASSES = len(allophones.CLASSES)
_TUNES = ("fall", "exclamation", "rise", "question")
_NAMED_SOUNDS = ("AH", "DX", "N", "R", "S")
_TRANSITION_BYTES, _RULE_BYTES = 4, 5
# How audible a change of one quantisation step is, for each track from F1 to AB.
_SALIENCE = np.array([1, 1, 0.7, 0.3, 0.4, 0.4, 0.3, 0.2, 1, 0.5, 0.15, *[0.5] * 6])
_SILENT_DB = 25  # changes in a source that stays under this level are inaudible
_PLAIN_MS = 40  # an omitted transition takes this long, and meets its neighbour half way
_ALLOPHONE_RULE = -1  # in place of a track, in `details`


class SegmentTables:
    """Ranks a voice's optional details, its transitions and allophone rules, and builds tables.

    `sample` holds the phones of typical running words, which show how often each detail is used.
    """

    def __init__(self, voice: Voice, sample: Iterable[Phones]) -> None:
        self._voice = voice
        self._owners = {name: row for row, name in enumerate((*voice.names, *KINDS))}
        self._shifts = np.clip(np.round(voice.shifts / STEPS), -128, 127).astype(int)
        joins, contexts = _sample_counts(voice, sample)
        audibility_per_byte = {
            (row, track): audibility / _TRANSITION_BYTES
            for (row, track), audibility in np.ndenumerate(self._transition_audibility(joins))
        }
        for rule, (owner, context) in enumerate(voice.rules):
            audibility = ((self._shifts[rule] * _SALIENCE) ** 2).sum() * (
                contexts[owner, context] + 1
            )
            audibility_per_byte[rule, _ALLOPHONE_RULE] = audibility / (
                _RULE_BYTES + np.count_nonzero(self._shifts[rule])
            )
        # Most audible per byte first: (segment's row, track) or (rule, _ALLOPHONE_RULE).
        self.details = sorted(
            audibility_per_byte, key=audibility_per_byte.__getitem__, reverse=True
        )

    def _transition_audibility(self, joins: Counter[tuple[int, int]]) -> np.ndarray:
        """The summed squared error if a transition is replaced by the default: (segment, track)."""
        tracks = self._voice.tracks
        audibility = np.zeros(tracks.shape[:2])
        is_level = np.where((np.arange(TRACKS) >= A2) | np.isin(np.arange(TRACKS), (AV, AH)), 1, 0)
        for (row, other), count in joins.items():
            dominant = tracks[row]
            ends = tracks[[row, other], :, TARGET]
            boundary = dominant[:, FIXED] + dominant[:, PROPORTION] * ends[1]
            for ms in (5, 25):
                for end, span in zip(ends, dominant[:, -2:].T, strict=True):
                    actual = end + (boundary - end) * np.maximum(1 - ms / np.maximum(span, 1), 0)
                    plain = end + (ends.mean(axis=0) - end) * (1 - ms / _PLAIN_MS)
                    gap = np.subtract(*np.maximum([actual, plain], is_level * _SILENT_DB))
                    audibility[row] += count * (gap / STEPS * _SALIENCE) ** 2 / 4
        return audibility

    def tables(self, count: int) -> CTables:
        """The tables, with the first `count` of the `details`."""
        kept = set(self.details[:count])
        tables = self._fixed_tables()
        targets = self._voice.tracks[:, :, TARGET] / STEPS
        entries = [
            [*targets[row], *self._transitions(row, [t for t in range(TRACKS) if (row, t) in kept])]
            for row in range(len(targets))
        ]
        tables.add("uint8_t", "tracks", (byte for entry in entries for byte in entry))
        tables.add("uint16_t", "track_starts", [0, *accumulate(map(len, entries[:-1]))])
        rules: list[list[int]] = [[] for _ in self._owners]
        for rule, (owner, context) in enumerate(self._voice.rules):
            if (rule, _ALLOPHONE_RULE) in kept and owner in self._owners:
                rules[self._owners[owner]] += self._rule(context, self._shifts[rule])
        tables.add("uint8_t", "allophones", (byte for owner_rules in rules for byte in owner_rules))
        tables.add("uint16_t", "allophone_starts", [0, *accumulate(map(len, rules))])
        return tables

    def rules_among(self, count: int) -> int:
        """How many of the first `count` details are allophone rules."""
        return sum(track == _ALLOPHONE_RULE for _, track in self.details[:count])

    def _transitions(self, row: int, tracks: list[int]) -> list[float]:
        entry: list[float] = list(_mask(tracks))
        for track in tracks:
            _, fixed, proportion, internal, external = self._voice.tracks[row, track]
            entry += [fixed / STEPS[track] + 32, proportion * 250, internal, external]
        return entry

    def _rule(self, context: str, shifts: np.ndarray) -> list[int]:
        """An allophone rule's bytes, as `apply_allophones` in frames.c reads them."""
        number = CONTEXTS.index(context)
        moved = np.flatnonzero(shifts).tolist()
        side = min(number // _CLASSES, 2)
        place = side << 5 | number - side * _CLASSES
        return [_RULE_BYTES + len(moved), place, *_mask(moved), *(shifts[moved] + 128)]

    def _fixed_tables(self) -> CTables:
        voice, tables = self._voice, CTables()
        settings = voice.segments / [1, 0.02, 0.5, 1] + [0, 50, 0, 0]
        tables.add("uint8_t", "segments", np.column_stack([voice.kind_numbers, settings]))
        tables.add("int8_t", "durations", voice.durations.T * 100)
        tables.add("uint8_t", "elasticity", (128 * value for value in ELASTICITY.values()))
        disturbances = np.array([processes.PERTURBATIONS.get(kind, (0, 0)) for kind in KINDS])
        tables.add("int8_t", "sags", disturbances[:, 0] * 64)
        tables.add("int8_t", "jumps", disturbances[:, 1] * 64)
        tunes = [*map(intonation.TUNES.__getitem__, _TUNES), intonation.RUNNING_ON]
        tables.add("int8_t", "tunes", np.array(tunes) * 2)
        tables.add("int16_t", "lowest", LOW[:TRACKS] / STEPS * 16)
        tables.add("int16_t", "highest", HIGH[:TRACKS] / STEPS * 16)
        variants = (
            allophones.REDUCED | allophones.AFTER_VOWEL | dict.fromkeys("TD", allophones.FLAP)
        )
        others = [SOUND_NUMBERS[variants.get(sound, sound)] for sound in SOUNDS]
        # for each stop, the first with the same place of articulation
        closures = allophones.UNRELEASED.argmax(axis=1)
        rows = np.column_stack([voice.first_segments, voice.phases, others, closures])
        tables.add("uint8_t", "sounds", rows)
        phonemes = {phoneme for phoneme, _ in allophones.SYMBOLS.values()}
        names = ((name if name in phonemes else "").ljust(2, "\0") for name in SOUNDS)
        tables.add("uint8_t", "sound_names", "".join(names).encode())
        tables.add("uint32_t", "gives_next", CONTEXTS_FOR_NEXT)
        tables.add("uint32_t", "gives_previous", CONTEXTS_FOR_PREVIOUS >> _CLASSES)
        tables.constants = {
            "SEGMENTS": len(voice.names),
            "SOUNDS": len(SOUNDS),
            "CLASSES": _CLASSES,
            "CONTEXTS": len(CONTEXTS),
            "VOICELESS_OPENING": KINDS.index("voiceless-opening"),
            **{f"SOUND_{name}": SOUND_NUMBERS[name] for name in _NAMED_SOUNDS},
            **{
                _c_name(context): BIT[context] >> _CLASSES
                for context in CONTEXTS[_CLASSES : 2 * _CLASSES]
            },
            **{
                _c_name(context): BIT[context] >> 2 * _CLASSES
                for context in CONTEXTS[2 * _CLASSES :]
            },
        }
        return tables


def _c_name(context: str) -> str:
    """A context's name in C.

    WORD_START and WORD_END are taken by the rules, so they get a suffix.
    """
    suffix = "_CONTEXT" if context.startswith("word-") else ""
    return context.upper().replace("-", "_") + suffix


def _mask(tracks: list[int]) -> bytes:
    return sum(1 << track for track in tracks).to_bytes(3, "little")


def _sample_counts(voice: Voice, sample: Iterable[Phones]) -> tuple[Counter, Counter]:
    """Counts of (dominant segment, neighbour) pairs, and of (segment or kind, context) pairs."""
    sounds = [(SOUND_NUMBERS[allophones.SILENCE], 0)]
    for word_number, phones in enumerate(sample, 1):
        pause = 3 if word_number % 8 == 0 else 0  # a sentence ends after every eighth word
        sounds += zip(
            *allophones.sounds_and_contexts(phones, int(len(phones) > 2), pause), strict=True
        )
        if pause:
            sounds.append(sounds[0])
    rows: list[int] = []
    contexts: Counter[tuple[str, str]] = Counter()
    for (previous, _), (sound, bits), (following, _) in zip(
        sounds, sounds[1:], sounds[2:], strict=False
    ):
        bits |= int(CONTEXTS_FOR_NEXT[previous] | CONTEXTS_FOR_PREVIOUS[following])
        holding = [context for context in CONTEXTS if bits & BIT[context]]
        for row in range(
            voice.first_segments[sound], voice.first_segments[sound] + voice.phases[sound]
        ):
            rows.append(row)
            contexts.update(
                (owner, context)
                for owner in (voice.names[row], voice.kinds[row])
                for context in holding
            )
    ranks = voice.segments[:, RANK]
    return Counter((a, b) if ranks[a] >= ranks[b] else (b, a) for a, b in pairwise(rows)), contexts
