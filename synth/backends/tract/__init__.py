"""The parts of the vocal tract voice: its table, its movement and the tube that sounds it."""
