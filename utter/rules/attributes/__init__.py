"""What a rule may test, and how it is computed from a word."""
