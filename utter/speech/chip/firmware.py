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
from utter.export.freezer.listed_words import ranks
from utter.export.frozen import Rules
from utter.lexicon.alphabets import ipa
from utter.lexicon.alphabets.conversion import is_arpabet
from utter.reading.chip import FunctionWord, function_words, usual_senses
from utter.rules.model import Model
from utter.speech.chip.segments import Segments
from utter.speech.chip.sources import source_tables
from utter.speech.chip.tables import CTables

SAMPLE_RATES = (16_000, 8000)
# The speaking part of utter.c at -Os for Cortex-M0, the routines of libc that it links, and some
# room for other versions of gcc.
CODE_BYTES = 8300

_SHARE = 0.4  # the most of what is spare that the voice takes from the rules
_IN_FULL_FROM = 12_000  # spare bytes, for the long pulse and the rare function words
_COMMON_RANK, _HOMOGRAPH_RANK = 250, 8000  # of the function words and homographs worth their room
_SAMPLE_WORDS = 600
_FUNCTION, _OPENS_PHRASE, _PARTICLE, _ASKS, _HAS_FORMS = 1, 2, 4, 8, 16
_MOST_CODES = 3  # for one phone of another alphabet


class ChipVoice:
    """One export's voice. `reserve` settles its tables, and `generated` gives them."""

    def __init__(
        self,
        pronouncer: Pronouncer,
        voice: str | os.PathLike[str] = "default",
        sample_rate: int = SAMPLE_RATES[0],
    ) -> None:
        if sample_rate not in SAMPLE_RATES:
            raise InputError(f"exported speech is at 16000 or 8000 Hz, not {sample_rate!r}")
        try:
            self._voice = synth.load_voice(voice)
        except synth.SynthError as error:
            raise InputError(str(error)) from None
        if self._voice.back_end:
            raise InputError(f"only a formant voice can be exported, and {voice} is not one")
        if len(self._voice.names) > 200 or self._voice.phases.max() > 3:
            raise InputError(f"the voice {voice} has more segments than exported speech can hold")
        is_preset = isinstance(voice, str) and voice.lower() in voice_file.PRESETS
        self.table_file = voice_file.SHIPPED if is_preset else Path(voice)
        self._rate = sample_rate
        self._function_words = list(function_words(pronouncer))
        common = {word for word, rank in ranks().items() if rank < _HOMOGRAPH_RANK}
        self.senses = list(usual_senses(pronouncer, common))
        self._tables, self.table_bytes, self.report = CTables(), 0, ""

    def reserve(self, rules: Rules, spare: float) -> int:
        """The bytes that speech takes, given those that the least rules leave."""
        segments = Segments(self._voice, _running_words())
        phones = _phone_tables(rules)

        def around(in_full: bool) -> CTables:
            words = _word_tables(self._function_words, rules, in_full)
            return phones | words | source_tables(self._voice, self._rate, in_full)

        least = CODE_BYTES + (around(False) | segments.tables(0)).size
        others = around(spare - least >= _IN_FULL_FROM)
        room = least + _SHARE * (spare - least) - CODE_BYTES - others.size
        counts = range(len(segments.details) + 1)
        count = max(bisect_right(counts, room, key=lambda n: segments.tables(n).size) - 1, 0)
        self._tables, kept = others | segments.tables(count), segments.rules_among(count)
        self.table_bytes = self._tables.size
        self.report = (
            f"{self._tables.size:,} for the voice at {self._rate // 1000} kHz: {count - kept:,} of "
            f"{len(segments.details) - len(self._voice.rules):,} transitions and {kept:,} of "
            f"{len(self._voice.rules):,} allophone rules"
        )
        return CODE_BYTES + self._tables.size

    def generated(self) -> dict[str, str]:
        """What the templates include."""
        rate = f"#define UTTER_SAMPLE_RATE {self._rate}\n"
        return {"voice.inc": self._tables.as_c(), "sample_rate.inc": rate}


def _running_words() -> Iterator[Phones]:
    """Frequent words, the commonest several times over, in a fixed shuffle."""
    listed, words = Model.load("tree").classified, list(ranks())
    drawn = np.geomspace(1, 5000, _SAMPLE_WORDS).astype(int) - 1
    for rank in np.random.RandomState(0).permutation(drawn):
        yield from listed.variants(words[rank])[:1]


def _code(symbol: str) -> int:
    sound, stress = SYMBOLS[symbol]
    return SOUND_NUMBERS[sound] | stress << 6


def _in_arpabet(phone: str, mark: str, has_stress: bool) -> Phones:
    """A phone of another set, if it is IPA for English sounds."""
    try:
        sounds = [SYMBOLS[symbol] for symbol in ipa.parse(phone)]
    except InputError:
        raise InputError(
            f"the voice has only English sounds, so it cannot say this model's phone {phone!r}; "
            "export without --speech, and give the phones to another synthesizer"
        ) from None
    digit = mark if mark.isdigit() else "1" if "ˈ" in phone else "2" if "ˌ" in phone else "0"
    digit = digit if has_stress or "ə" in phone else "1"
    first = next((at for at, (sound, _) in enumerate(sounds) if sound in VOWELS), 0)
    return tuple(
        sound + (digit if at == first else "0") * (sound in VOWELS)
        for at, (sound, _) in enumerate(sounds[:_MOST_CODES])
    )


def _phone_tables(rules: Rules) -> CTables:
    phones, marks = rules["phones"], rules["phone_stresses"]
    if is_arpabet(phones):
        said = [(phone,) for phone in phones]
    else:
        has_stress = "1" in marks or "ˈ" in "".join(phones)
        said = [_in_arpabet(*pair, has_stress) for pair in zip(phones, marks, strict=True)]
    width = max(map(len, said), default=1)
    tables = CTables({"CODES_A_PHONE": width})
    rows = ([*map(_code, symbols), *[0] * (width - len(symbols))] for symbols in [(), *said])
    tables.add("uint8_t", "phone_codes", (code for row in rows for code in row))
    return tables


def _word_tables(words: list[FunctionWord], rules: Rules, in_full: bool) -> CTables:
    numbers = {letter: n for n, letter in enumerate(rules["letters"][:255], 1)}
    table = []
    for word, opens, particle, asks, forms in words:
        common = ranks().get(word, _COMMON_RANK) < _COMMON_RANK
        if numbers.keys() >= set(word) and (in_full or common or forms):
            kind = _FUNCTION | _OPENS_PHRASE * opens | _PARTICLE * particle | _ASKS * asks
            entry = [kind | _HAS_FORMS * bool(forms), *map(numbers.__getitem__, word), 0]
            entry += [code for form in forms for code in (*map(_code, form), 0)]
            table += [len(entry) + 1, *entry]
    tables = CTables()
    tables.add("uint8_t", "function_words", [*table, 0])
    return tables
