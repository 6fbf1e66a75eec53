"""`python -m utter`."""

from utter.cli import run

run()
