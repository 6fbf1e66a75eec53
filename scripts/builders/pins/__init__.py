"""The parts of release_pins.py.

Each module for a kind of stored file has `store(folder)`, which writes small examples,
`answers(folder)`, which uses them, and `FIRST_FILE`, whose presence shows that a release has them.
"""
