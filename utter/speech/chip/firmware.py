"""The speaking part of an export: its share of the budget, its tables and its files."""

import os
from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import synth
from synth import voice_file
from synth.allophones import SOUND_NUMBERS, SYMBOLS, VOWELS
from utter.core.errors import InputError
from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.export.c_tables import CTables
from utter.export.freezer.listed_words import ranks
from utter.export.frozen import FrozenRules
from utter.lexicon.alphabets import ipa
from utter.lexicon.alphabets.conversion import is_arpabet
from utter.reading.chip import FunctionWord, function_words, usual_senses
from utter.rules.model import Model
from utter.speech.chip.segments import SegmentTables
from utter.speech.chip.sources import source_tables
from utter.speech.errors import converting_synth_errors

SAMPLE_RATES = (16_000, 8000)

_VOICE_SHARE = 0.4  # the largest share of the spare bytes that the voice takes from the rules
_MIN_SPARE_FOR_DETAIL = 12_000  # bytes, for the long glottal pulse and the rare function words
# Only function words and homographs more frequent than these ranks are worth their bytes.
_COMMON_RANK, _HOMOGRAPH_RANK = 250, 8000
_SAMPLE_WORDS = 600
# Flags of a function word, as in templates/voice/phrasing.c.
_FUNCTION, _OPENS_PHRASE, _PARTICLE, _ASKS, _HAS_FORMS = 1, 2, 4, 8, 16
_MAX_CODES_PER_PHONE = 3  # a phone of another alphabet may stand for several of the voice's sounds


class ChipVoice:
    """The voice of one export. Call `reserve` to choose its `tables`."""

    def __init__(
        self,
        pronouncer: Pronouncer,
        voice: str | os.PathLike[str] = "default",
        sample_rate: int = SAMPLE_RATES[0],
    ) -> None:
        if sample_rate not in SAMPLE_RATES:
            raise InputError(f"exported speech is at 16000 or 8000 Hz, not {sample_rate!r}")
        with converting_synth_errors():
            self._voice = synth.load_voice(voice)
        if self._voice.back_end:
            raise InputError(f"only a formant voice can be exported, and {voice} is not one")
        if len(self._voice.names) > 200 or self._voice.phases.max() > 3:
            raise InputError(f"the voice {voice} has more segments than exported speech can hold")
        is_preset = isinstance(voice, str) and voice.lower() in voice_file.PRESETS
        self.table_file = voice_file.SHIPPED if is_preset else Path(voice)
        self.sample_rate = sample_rate
        self._function_words = list(function_words(pronouncer))
        common = {word for word, rank in ranks().items() if rank < _HOMOGRAPH_RANK}
        self.senses = list(usual_senses(pronouncer, common))
        self.tables = CTables()
        self.report = ""  # a line for the export's summary

    def reserve(self, rules: FrozenRules, spare: float) -> int:
        """Choose the tables, and return the bytes that they take.

        `spare` is the part of the budget that the code and the smallest possible `rules` leave.
        """
        segments = SegmentTables(self._voice, _running_words())
        phones = _phone_tables(rules)

        def other_tables(detailed: bool) -> CTables:
            words = _word_tables(self._function_words, rules, detailed)
            return phones | words | source_tables(self._voice, self.sample_rate, detailed)

        least = (other_tables(False) | segments.tables(0)).size
        others = other_tables(spare - least >= _MIN_SPARE_FOR_DETAIL)
        room = least + _VOICE_SHARE * (spare - least) - others.size
        counts = range(len(segments.details) + 1)
        count = max(
            bisect_right(counts, room, key=lambda number: segments.tables(number).size) - 1, 0
        )
        self.tables = others | segments.tables(count)
        kept = segments.rules_among(count)
        self.report = (
            f"{self.tables.size:,} for the voice at {self.sample_rate // 1000} kHz: "
            f"{count - kept:,} of {len(segments.details) - len(self._voice.rules):,} transitions "
            f"and {kept:,} of {len(self._voice.rules):,} allophone rules"
        )
        return self.tables.size


def _running_words() -> Iterator[Phones]:
    """Frequent words, the commonest several times over, in a fixed shuffle."""
    listed, words = Model.load("tree").classified, list(ranks())
    drawn = np.geomspace(1, 5000, _SAMPLE_WORDS).astype(int) - 1
    for rank in np.random.RandomState(0).permutation(drawn):
        yield from listed.variants(words[rank])[:1]


def _sound_code(symbol: str) -> int:
    """An ARPAbet symbol in one byte: its sound's number, with the stress in the top two bits."""
    sound, stress = SYMBOLS[symbol]
    return SOUND_NUMBERS[sound] | stress << 6


def _in_arpabet(phone: str, mark: str, has_stress: bool) -> Phones:
    """The ARPAbet for an IPA phone, whose stress mark in the rules is `mark`.

    `has_stress` says whether the model marks stress at all.
    """
    try:
        sounds = [SYMBOLS[symbol] for symbol in ipa.parse(phone)]
    except InputError:
        raise InputError(
            f"the voice has only English sounds, so it cannot say this model's phone {phone!r}; "
            "export without --speech, and give the phones to another synthesizer"
        ) from None
    if not has_stress and "ə" not in phone:
        digit = "1"
    elif mark.isdigit():
        digit = mark
    elif "ˈ" in phone:
        digit = "1"
    elif "ˌ" in phone:
        digit = "2"
    else:
        digit = "0"
    symbols = []
    for sound, _ in sounds[:_MAX_CODES_PER_PHONE]:
        if sound in VOWELS:
            symbols.append(sound + digit)
            digit = "0"  # only the first vowel bears the stress
        else:
            symbols.append(sound)
    return tuple(symbols)


def _phone_tables(rules: FrozenRules) -> CTables:
    phones, marks = rules["phones"], rules["phone_stresses"]
    if is_arpabet(phones):
        arpabet = [(phone,) for phone in phones]
    else:
        has_stress = "1" in marks or "ˈ" in "".join(phones)
        arpabet = [_in_arpabet(*pair, has_stress) for pair in zip(phones, marks, strict=True)]
    width = max(map(len, arpabet), default=1)
    tables = CTables({"CODES_PER_PHONE": width, "IS_ARPABET": int(is_arpabet(phones))})
    rows = (
        [*map(_sound_code, symbols), *[0] * (width - len(symbols))] for symbols in [(), *arpabet]
    )
    tables.add("uint8_t", "phone_codes", (code for row in rows for code in row))
    return tables


def _word_tables(words: list[FunctionWord], rules: FrozenRules, detailed: bool) -> CTables:
    table = []
    for word, opens, particle, asks, forms in words:
        common = ranks().get(word, _COMMON_RANK) < _COMMON_RANK
        if set(word) <= set(rules["letters"]) and (detailed or common or forms):
            flags = {_OPENS_PHRASE: opens, _PARTICLE: particle, _ASKS: asks, _HAS_FORMS: forms}
            kind = _FUNCTION | sum(flag for flag, applies in flags.items() if applies)
            entry = [kind, *word.encode(), 0]
            entry += [code for form in forms for code in (*map(_sound_code, form), 0)]
            table += [len(entry) + 1, *entry]
    tables = CTables()
    tables.add("uint8_t", "function_words", [*table, 0])
    return tables
