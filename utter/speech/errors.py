"""The boundary at which the synthesizer's errors become UTTER's."""

from collections.abc import Iterator
from contextlib import contextmanager

from synth.errors import SynthError
from utter.core.errors import InputError, prefix_line_errors


class SpeechError(InputError, SynthError):
    """Input that the synthesizer refused. `UtterError` and `SynthError` both catch it.

    `synth` does not import `utter`, so `SynthError` itself cannot be an `UtterError`.
    """


@contextmanager
def converting_synth_errors(place: str = "") -> Iterator[None]:
    """Raise any SynthError of this block as a SpeechError. Every call into `synth` needs this.

    `place`, such as "book.txt, ", is put before any error that begins with a line number.
    """
    try:
        yield
    except SynthError as error:
        prefix = place if str(error).startswith("line ") else ""
        raise SpeechError(f"{prefix}{error}") from None
    except InputError:
        with prefix_line_errors(place):
            raise
