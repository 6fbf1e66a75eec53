"""Which spoken phones are clear.

A reader slurs many sounds that context makes obvious. Put in another word, such a one is misheard.
"""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.preprocessing import scale

from scripts.voicefit.spoken_phones import SpokenPhones
from synth.allophones import SOUNDS
from synth.backends.vocoder import VOICED

_PLACES = np.array([0, 0.25, 0.5, 0.75, 0.99])
_HEARD = [*range(20), VOICED]
_ALIKE = {"IX": "AX", "IY0": "IY", "AXR": "ER", "RX": "R", "LX": "L"}  # no word depends on these
_CLASSES = np.array([SOUNDS.index(_ALIKE.get(sound, sound)) for sound in SOUNDS])


def doubts(phones: SpokenPhones) -> np.ndarray:
    """For each phone, the share of its sound's examples that a small classifier is surer of."""
    sounds, lengths = phones.sounds, phones.ends - phones.starts
    places = phones.starts[:, None] + (lengths[:, None] * _PLACES).astype(np.int64)
    heard = phones.frames[:, _HEARD][places].reshape(len(sounds), -1)
    features = scale(np.column_stack([heard, np.log(lengths)]))
    classifier = MLPClassifier((96,), alpha=0.01, max_iter=12, random_state=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # more would learn the slurs too
        chances = classifier.fit(features, _CLASSES[sounds]).predict_proba(features)
    right = chances[np.arange(len(sounds)), np.searchsorted(classifier.classes_, _CLASSES[sounds])]
    shares = np.zeros(len(sounds))
    for sound in np.unique(sounds[sounds > 0]):
        own = np.flatnonzero(sounds == sound)
        shares[own[np.argsort(-right[own])]] = np.arange(len(own)) / len(own)
    return shares
