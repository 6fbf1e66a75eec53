"""The voices that have names."""

import os
from collections.abc import Sequence
from contextlib import suppress

from synth.voice_file import PRESETS
from utter.core.errors import UtterError
from utter.speech.neural import voice_files
from utter.speech.neural.voice_files import is_neural

__all__ = ["DEFAULT_VOICE", "VOICES", "is_neural", "named_voices", "speakers_of"]

VOICES = tuple(PRESETS)
DEFAULT_VOICE = "default"  # when none is named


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
