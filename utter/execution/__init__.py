"""Execution mode: from a word to its phones, by the lists and then the rules."""
