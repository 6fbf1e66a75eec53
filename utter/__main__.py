"""`python -m utter`."""

from utter.cli import main

main()
