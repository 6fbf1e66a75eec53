"""Turning a model into frozen rules that fit a budget of bytes."""
