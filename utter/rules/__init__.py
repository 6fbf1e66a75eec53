"""The model that execution and inference share: its attributes, trees, decoder and file format."""
