"""The voices of one text: the main voice, one for quoted speech, and those that SSML asks for."""

import hashlib
import os
import secrets
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import synth
from synth.voice_file import PRESETS
from utter.core.errors import InputError
from utter.speech.neural import voice_files
from utter.speech.quotations import Quotations
from utter.speech.voices import DEFAULT_VOICE, FORMANT_VOICE, is_neural, named_voices, speakers_of

if TYPE_CHECKING:
    from utter.reading.transcriber import Sentence
    from utter.speech.neural.narrator import Narrator
    from utter.text.documents.passages import VoiceRequest

# The options that only a natural voice has, with their defaults.
NEURAL_DEFAULTS: dict[str, Any] = {"speaker": None, "seed": 0, "download": False}

# The built-in voices for each gender of SSML, the first choice first.
_BUILT_IN = {"female": ("bright",), "male": ("diphone", "deep", "formant", "tract")}
_OLDEST_CHILD = 12  # years; the highest voice is the nearest to a child's


class Role(NamedTuple):
    """A voice other than the main one."""

    voice: Any
    speaker: str | None = None


class Cast:
    """Chooses and loads voices. Where a `Role` is None, the main voice is meant.

    `quote_voice` and the values of `cast` are voices, or speakers of the main voice. `cast` maps
    the names and genders of SSML's <voice> to them. All the voices have the main voice's rate,
    volume and sample rate.
    """

    def __init__(
        self, quote_voice: Any = None, cast: Mapping[str, Any] | None = None, **settings: Any
    ) -> None:
        self.settings = settings
        self.main = _make_voice(**settings)
        self._others: dict[Role, synth.Synthesizer | Narrator] = {}
        self._identities: dict[Role | None, str] = {}
        if not isinstance(cast, Mapping | None):
            raise InputError(f"a cast maps names to voices, which {cast!r:.40} does not")
        self.quoted = None if quote_voice is None else self._chosen(quote_voice)
        self._named = {str(name).casefold(): self._chosen(v) for name, v in (cast or {}).items()}

    @property
    def has_natural_voice(self) -> bool:
        return not all(
            isinstance(v, synth.Synthesizer) for v in (self.main, *self._others.values())
        )

    def voice(self, role: Role | None) -> "synth.Synthesizer | Narrator":
        if role is None:
            return self.main
        if role not in self._others:
            own = ("seed", "download") if is_neural(role.voice) else ("pitch_range",)
            shared = {k: v for k, v in self.settings.items() if k in ("rate", "volume", *own)}
            self._others[role] = _make_voice(
                role.voice, self.main.sample_rate, speaker=role.speaker, **shared
            )
        return self._others[role]

    def requested(self, request: "VoiceRequest", warn: Callable[[str], None]) -> Role | None:
        """The voice for a <voice> element. A text can name no file, and starts no download."""
        for name in filter(None, (request.name, *request.name.split())):  # in order of preference
            if name.casefold() in self._named:
                return self._named[name.casefold()]
            if name in self._speakers:
                return Role(self.settings["voice"], name)
            if name.lower() in PRESETS:
                return Role(name.lower())
            if is_neural(name) and name in self._downloaded:
                return Role(name)
        gender = request.gender.strip().lower()
        if not gender and request.age.isdecimal() and float(request.age) <= _OLDEST_CHILD:
            gender = "female"
        if gender in self._named:
            return self._named[gender]
        candidates = self._of_gender(gender)
        if request.name:
            instead = f"a {gender} voice" if candidates and gender else "the main voice"
            warn(
                f"there is no voice {request.name[:40]!r}, so {instead} speaks; --cast gives it one"
            )
        elif not candidates:
            warn(f"there is no {gender[:40]} voice, so the main voice speaks; --cast gives it one")
        variant = int(request.variant[:9]) if request.variant.isdecimal() else 1
        return candidates[(max(variant, 1) - 1) % len(candidates)] if candidates else None

    def identity(self, role: Role | None) -> str:
        """A text that is the same in another run only if the voice would sound the same."""
        if role not in self._identities:
            settings = {k: v for k, v in self.settings.items() if k != "download"}
            voice = role.voice if role else settings.get("voice")
            if np.size(settings.get("processes", ())):
                voice = object()  # nothing tells whether a function still does the same
            speaker = role and role.speaker
            self._identities[role] = repr((_checksums(voice), speaker, self._sound_settings(role)))
        return self._identities[role]

    @property
    def identities(self) -> str:
        """As `identity`, for all the voices that the user has chosen."""
        named = sorted((name, self.identity(role)) for name, role in self._named.items())
        return repr((self.identity(None), self.quoted and self.identity(self.quoted), named))

    def _sound_settings(self, role: Role | None) -> tuple[Any, ...]:
        """The settings as the voice took them, so that a default equals the same value given."""
        voice = self.voice(role)
        numbers = (voice.rate, voice.volume, voice.pitch, voice.pitch_range, voice.sample_rate)
        speaker = None if role else self.settings.get("speaker")
        return (*map(float, numbers), speaker, self.settings.get("seed", 0))

    def _chosen(self, voice: Any) -> Role:
        """A voice that the user chose. It is loaded now, so that a mistake is reported early."""
        is_speaker = isinstance(voice, str) and voice in self._speakers
        if not isinstance(voice, str | os.PathLike | synth.Voice):
            raise InputError(f"a voice is given by its name or path, not as {voice!r:.40}")
        role = Role(self.settings["voice"], str(voice)) if is_speaker else Role(voice)
        self.voice(role)
        return role

    def _of_gender(self, gender: str) -> list[Role | None]:
        """The voices of the main voice's kind with that gender, or any. The main one is first."""
        main = self.settings.get("voice") or DEFAULT_VOICE
        roles: dict[str, Role | None]
        if isinstance(self.main, synth.Synthesizer):
            roles = {name: Role(name) for names in _BUILT_IN.values() for name in names}
            fitting = list(_BUILT_IN.get(gender, roles))
        else:  # only Kokoro's names tell a gender, as in af_heart and bm_george
            roles = {name: Role(main, name) for name in self._speakers}
            roles = roles or {name: Role(name) for name in self._downloaded}
            fitting = [n for n in roles if n[2:3] == "_" and gender[:1] in ("", n[1])]
            main = self.settings.get("speaker") or main
        if gender not in _BUILT_IN:
            return [None, *(roles[name] for name in fitting if name != main)]
        return [None if n == main else roles[n] for n in sorted(fitting, key=lambda n: n != main)]

    @cached_property
    def _speakers(self) -> list[str]:
        return list(speakers_of(self.settings.get("voice") or DEFAULT_VOICE))

    @cached_property
    def _downloaded(self) -> list[str]:
        return [name for name in named_voices() if name not in PRESETS]


class Casting:
    """Gives each word of one text its voice. SSML's <voice> comes before quotation marks."""

    def __init__(self, cast: Cast, warn: Callable[[str, str], None]) -> None:
        self._cast, self._warn = cast, warn
        self._quotations = Quotations()
        self._requested: dict[VoiceRequest, Role | None] = {}

    def roles(self, sentence: "Sentence", follows: str) -> list[Role | None]:
        """For each word of the next sentence, or empty if the main voice has them all."""
        roles: list[Role | None] = [None] * len(sentence.words)
        if self._cast.quoted:
            if follows not in ("", "sentence"):
                self._quotations.end_paragraph()
            quoted = self._quotations.quoted_words(sentence)
            roles = [self._cast.quoted if is_quoted else None for is_quoted in quoted]
        for at, request in enumerate(sentence.voices):
            if request:
                if request not in self._requested:  # so that it is warned of only once
                    self._requested[request] = self._cast.requested(
                        request, lambda message: self._warn(message, sentence.place)
                    )
                roles[at] = self._requested[request]
        return roles if any(roles) else []


def _make_voice(
    voice: Any = None, sample_rate: int | None = None, **settings: Any
) -> "synth.Synthesizer | Narrator":
    """A natural voice or a built-in one, according to `voice`."""
    if sample_rate is not None:
        settings["sample_rate"] = sample_rate
    processes = settings.get("processes")
    if isinstance(processes, np.ndarray):  # it has no truth value
        settings["processes"] = processes.tolist()
    if is_neural(voice):
        from utter.speech.neural.narrator import Narrator

        return Narrator(voice, **settings)
    for name, default in NEURAL_DEFAULTS.items():
        value = settings.pop(name, default)
        if name != "download" and not np.array_equal(value, default):
            raise InputError(f"only a natural voice has a {name} to choose")
    if voice is None:
        voice = FORMANT_VOICE if settings.get("processes") else DEFAULT_VOICE
    return synth.Synthesizer(voice, **settings)


def _checksums(voice: Any) -> list[str]:
    """Those of a voice's files. A built-in voice has its name instead, and an object no equal."""
    if voice is None or (isinstance(voice, str) and voice.lower() in PRESETS):
        return [(voice or DEFAULT_VOICE).lower()]
    if not isinstance(voice, str | os.PathLike):
        return [secrets.token_hex()]
    paths = [Path(voice)]
    if is_neural(voice):
        files = voice_files.find(voice)
        styles = files.styles.glob(f"{files.speaker or '*'}.bin") if files.styles else ()
        paths = [files.model, files.settings, *sorted(styles)]
    checksums = []
    for path in paths:
        with path.open("rb") as file:
            checksums.append(hashlib.file_digest(file, "sha1").hexdigest())
    return checksums
