"""The walkers, and what else an export copies. The library runs the Python one too."""
