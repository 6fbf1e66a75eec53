"""The C and Python sources that an export copies. The library also runs the Python ones."""
