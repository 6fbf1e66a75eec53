"""The parts of the vocal tract voice: its table, its movement and its acoustic tube."""
