"""Inference mode: from dictionary entries to a model."""
