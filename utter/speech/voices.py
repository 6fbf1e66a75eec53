"""The voices that have names."""

from synth.voice_file import PRESETS

VOICES = tuple(PRESETS)
