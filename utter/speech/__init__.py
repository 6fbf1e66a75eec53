"""Words to sound and times: the join between the text stage and `synth`."""

from utter.speech.result import Speech, SpokenPhone, SpokenWord
from utter.speech.speaker import speak, stream

__all__ = ["Speech", "SpokenPhone", "SpokenWord", "speak", "stream"]
