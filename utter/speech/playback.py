"""Playing speech through sounddevice."""

from typing import TYPE_CHECKING, Self

from utter.core.errors import UtterError

if TYPE_CHECKING:
    from utter.speech.result import Speech

_BLOCK_SECONDS = 0.1  # short writes let Ctrl-C through


class NoSoundDevice(UtterError):
    """There is nothing to play on."""

    def __init__(self, cause: Exception) -> None:
        super().__init__(
            f"no sound device to play on ({cause}); save the speech instead, "
            'with -o OUT.wav or .save("OUT.wav")'
        )


class Player:
    """The default output device, open for the length of a `with` block."""

    def __init__(self, sample_rate: int) -> None:
        try:
            import sounddevice
        except (ImportError, OSError) as error:  # OSError means that PortAudio is not installed
            raise NoSoundDevice(error) from None
        self._device_error = sounddevice.PortAudioError
        self._block_samples = round(_BLOCK_SECONDS * sample_rate)
        try:
            self._stream = sounddevice.OutputStream(sample_rate, channels=1, dtype="float32")
            self._stream.start()
        except (self._device_error, ValueError) as error:
            raise NoSoundDevice(error) from None

    def add(self, speech: "Speech") -> None:
        """Play one more piece. Returns when the device has taken all of its samples."""
        try:
            for start in range(0, len(speech.samples), self._block_samples):
                self._stream.write(speech.samples[start : start + self._block_samples])
        except self._device_error as error:
            raise NoSoundDevice(error) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        if error_type is None:
            self._stream.stop()  # waits for what is still buffered
        self._stream.close()
