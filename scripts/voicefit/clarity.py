"""Finds the phones of a corpus that are spoken clearly.

A reader slurs many sounds that context makes obvious. Reused in another word, such a sound is
misheard.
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
_COLUMNS = [*range(20), VOICED]
# Allophones count as one class, since they never distinguish words.
_ALIKE = {"IX": "AX", "IY0": "IY", "AXR": "ER", "RX": "R", "LX": "L"}
_CLASSES = np.array([SOUNDS.index(_ALIKE.get(sound, sound)) for sound in SOUNDS])


def unclearness(phones: SpokenPhones) -> np.ndarray:
    """For each phone, its rank among the examples of its sound: 0 is clearest, 1 least clear.

    The rank is by how surely a small classifier recognises the phone.
    """
    sounds, lengths = phones.sounds, phones.ends - phones.starts
    places = phones.starts[:, None] + (lengths[:, None] * _PLACES).astype(np.int64)
    sampled = phones.frames[:, _COLUMNS][places].reshape(len(sounds), -1)
    features = scale(np.column_stack([sampled, np.log(lengths)]))
    classifier = MLPClassifier((96,), alpha=0.01, max_iter=12, random_state=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # more training would learn slurs
        probabilities = classifier.fit(features, _CLASSES[sounds]).predict_proba(features)
    confidences = probabilities[
        np.arange(len(sounds)), np.searchsorted(classifier.classes_, _CLASSES[sounds])
    ]
    ranks = np.zeros(len(sounds))
    for sound in np.unique(sounds[sounds > 0]):
        examples = np.flatnonzero(sounds == sound)
        ranks[examples[np.argsort(-confidences[examples])]] = np.arange(len(examples)) / len(
            examples
        )
    return ranks
