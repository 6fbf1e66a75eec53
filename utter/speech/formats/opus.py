"""An Opus encoder that calls the machine's libopus, whose settings libsndfile does not expose."""

import ctypes
from functools import cache
from typing import BinaryIO, Self

import numpy as np

from utter.core.errors import InputError
from utter.speech.formats import ogg

_COMPLEXITY = 5  # of 10, which takes twice as long for nearly the same sound
_BASE_BIT_RATE = 11_000  # and a bit for each sample
_PACKETS_IN_PAGE = 50  # a second of sound
_MAX_PACKET_BYTES = 1000  # so that a page's packets fit its 255 segments
_HOMEBREW = "/opt/homebrew/lib/libopus.0.dylib"  # where find_library does not look
# From opus_defines.h.
_APPLICATION_AUDIO, _SIGNAL_VOICE = 2049, 3001
_SET_BITRATE, _SET_COMPLEXITY, _SET_SIGNAL, _GET_LOOKAHEAD = 4002, 4010, 4024, 4027


@cache
def libopus() -> ctypes.CDLL | None:
    """The library, or None if this machine has none that can be loaded."""
    from ctypes.util import find_library

    pointer, number = ctypes.c_void_p, ctypes.c_int
    try:
        library = ctypes.CDLL(find_library("opus") or _HOMEBREW)
        library.opus_encoder_get_size.argtypes = [number]
        library.opus_encoder_init.argtypes = [pointer, number, number, number]
        library.opus_encoder_ctl.argtypes = [pointer, number]  # the third argument is variadic
        library.opus_encode.argtypes = [pointer, pointer, number, pointer, number]
    except (OSError, AttributeError):
        return None
    return library


class OpusEncoder:
    """Writes 16-bit mono samples to `file` as Opus in Ogg. Leaving its `with` block ends it."""

    def __init__(self, library: ctypes.CDLL, file: BinaryIO, sample_rate: int) -> None:
        self._library, self._sample_rate = library, sample_rate
        self._state = ctypes.create_string_buffer(library.opus_encoder_get_size(1))
        self._check(library.opus_encoder_init(self._state, sample_rate, 1, _APPLICATION_AUDIO))
        lookahead = ctypes.c_int()
        for request in (
            (_SET_BITRATE, _BASE_BIT_RATE + sample_rate),
            (_SET_COMPLEXITY, _COMPLEXITY),
            (_SET_SIGNAL, _SIGNAL_VOICE),
            (_GET_LOOKAHEAD, ctypes.byref(lookahead)),
        ):
            self._check(library.opus_encoder_ctl(self._state, *request))
        self._lookahead = lookahead.value
        self._packet_samples = sample_rate * ogg.PACKET_MS // 1000
        self._stream = ogg.Stream(file, sample_rate, self._lookahead)
        self._waiting = np.zeros(0, np.int16)  # less than a page

    def write(self, samples: np.ndarray) -> None:
        waiting = np.concatenate([self._waiting, samples], dtype=np.int16)
        size = _PACKETS_IN_PAGE * self._packet_samples
        while len(waiting) >= size:
            self._stream.add(self._encode(waiting[:size]))
            waiting = waiting[size:]
        self._waiting = waiting

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        if error_type is None:
            # Silence pushes the last sound through the encoder, and fills the last packet.
            padding = -(len(self._waiting) + self._lookahead) % self._packet_samples
            samples = np.pad(self._waiting, (0, self._lookahead + padding))
            self._stream.end(self._encode(samples), padding)

    def _encode(self, samples: np.ndarray) -> list[bytes]:
        packets, out = [], ctypes.create_string_buffer(_MAX_PACKET_BYTES)
        for frame in samples.reshape(-1, self._packet_samples):
            size = self._library.opus_encode(
                self._state, frame.tobytes(), len(frame), out, len(out)
            )
            packets.append(out.raw[: self._check(size)])
        return packets

    def _check(self, result: int) -> int:
        if result < 0:
            raise InputError(f"libopus cannot encode at {self._sample_rate} Hz: error {result}")
        return result
