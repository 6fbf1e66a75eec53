"""Words to sound and times: the join between the text stage and `synth`."""

from utter.speech.result import Speech, SpokenMark, SpokenPhone, SpokenWord
from utter.speech.speaker import speak, stream

__all__ = ["Speech", "SpokenMark", "SpokenPhone", "SpokenWord", "speak", "stream"]
