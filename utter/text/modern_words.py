"""The spellings of modern words, which the recognisers must neither split nor spell out."""

from utter.core.modern_words import is_listed

__all__ = ["is_listed"]
