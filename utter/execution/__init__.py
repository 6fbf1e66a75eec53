"""The paper's execution mode: a word's phones come from a list, or else from the rules."""
