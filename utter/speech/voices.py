"""The voices that have names."""

import os
from collections.abc import Sequence
from contextlib import suppress

from synth.voice_file import PRESETS
from utter.core.errors import UtterError
from utter.speech.neural import voice_files
from utter.speech.neural.voice_files import is_neural

FORMANT_VOICE = "formant"  # the only one whose sound follows all its frames and processes
DEFAULT_VOICE = "diphone"  # when none is named
ALIASES = {"default": FORMANT_VOICE}  # accepted for compatibility, but not listed
VOICES = tuple(name for name in PRESETS if name not in ALIASES)


def named_voices() -> list[str]:
    """The built-in voices, and then the natural voices that can speak without a download."""
    from utter.speech.neural.loading import missing_package

    if missing_package():
        return list(VOICES)
    return [*VOICES, *voice_files.downloaded()]


def speakers_of(voice: str | os.PathLike[str]) -> Sequence[str]:
    """The names of a voice's speakers. Empty unless there are several to choose from."""
    from utter.speech.neural import loading

    with suppress(UtterError):  # a bad voice is reported when it is used
        return loading.speakers_of(voice) if is_neural(voice) else []
    return []
