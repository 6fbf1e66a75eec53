"""A formant synthesizer driven by events: phonemes with prosody marks in, samples out.

>>> samples = Synthesizer(rate=1.2).speak("HH AH0 L OW1 | W ER1 L D")
"""

import logging

from synth.engine import Chunk, Synthesizer
from synth.errors import SynthError
from synth.events import Event
from synth.framework import Framework
from synth.notation import parse_phonemes
from synth.parameters import PARAMETERS
from synth.table import load_voice
from synth.voice import Voice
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

logging.getLogger(__name__).addHandler(logging.NullHandler())
