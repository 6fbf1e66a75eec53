"""A speech synthesizer driven by events: phonemes with prosody marks in, samples out.

One engine decides timing and pitch, and one of three back ends makes the sound: formant resonators,
recorded diphones or a model of the vocal tract.

>>> samples = Synthesizer(rate=1.2).speak("HH AH0 L OW1 | W ER1 L D")
"""

import importlib
import logging
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from synth.control.events import Event
    from synth.control.framework import Framework
    from synth.engine import Chunk, Synthesizer
    from synth.errors import SynthError
    from synth.notation import parse_phonemes
    from synth.parameters import PARAMETERS
    from synth.voice import Voice
    from synth.voice_file import load_voice
    from synth.words import Word

__all__ = [
    "PARAMETERS",
    "Chunk",
    "Event",
    "Framework",
    "SynthError",
    "Synthesizer",
    "Voice",
    "Word",
    "load_voice",
    "parse_phonemes",
]

# The public names are imported on demand, so that a program that uses only `synth.compiler` does
# not load the synthesizer.
_MODULE_OF = {
    "PARAMETERS": "parameters",
    "Chunk": "engine",
    "Event": "control.events",
    "Framework": "control.framework",
    "SynthError": "errors",
    "Synthesizer": "engine",
    "Voice": "voice",
    "Word": "words",
    "load_voice": "voice_file",
    "parse_phonemes": "notation",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"synth.{_MODULE_OF[name]}"), name)
    return globals()[name]


logging.getLogger(__name__).addHandler(logging.NullHandler())
