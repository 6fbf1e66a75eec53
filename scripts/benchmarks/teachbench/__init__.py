"""The parts of scripts/benchmarks/teaching.py."""
