"""Transcribed sentences and TextGrids as words with phones, and how they differ from the model."""
