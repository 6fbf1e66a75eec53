"""The voices that have names."""

import os
from collections.abc import Sequence
from contextlib import suppress

from synth.voice_file import PRESETS
from utter.core.errors import UtterError
from utter.speech.neural import voice_files
from utter.speech.neural.voice_files import is_neural

FORMANT_VOICE = "formant"  # the one whose frames and processes are its sound
DEFAULT_VOICE = "diphone"  # when none is named
OTHER_NAMES = {"default": FORMANT_VOICE}  # released, so accepted, but not listed
VOICES = tuple(name for name in PRESETS if name not in OTHER_NAMES)


def named_voices() -> list[str]:
    """Our own, and then the natural voices that can speak without a download."""
    from utter.speech.neural.loading import missing_package

    return [*VOICES, *(() if missing_package() else voice_files.downloaded())]


def speakers_of(voice: str | os.PathLike[str]) -> Sequence[str]:
    """Those to choose from, if there are several."""
    from utter.speech.neural import loading

    with suppress(UtterError):  # it is reported when the voice is used
        return loading.speakers_of(voice) if is_neural(voice) else []
    return []
