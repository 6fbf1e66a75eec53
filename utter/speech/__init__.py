"""Words to sound and times: connects the text stage to `synth` and to the natural voices."""

from utter.speech.result import Speech, SpokenMark, SpokenPhone, SpokenWord
from utter.speech.speaker import SpeechPipeline

__all__ = ["Speech", "SpeechPipeline", "SpokenMark", "SpokenPhone", "SpokenWord"]
