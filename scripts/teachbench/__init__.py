"""The parts of scripts/benchmark_teaching.py."""
