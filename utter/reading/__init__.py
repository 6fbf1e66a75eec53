"""Turns running text into spoken words, by joining `utter.text` to a pronouncer.

The docstring of `utter.text` defines the stages and their terms.
"""
