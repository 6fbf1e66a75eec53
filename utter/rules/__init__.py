"""The model that execution and inference share: attributes, trees, the decoder and the file."""
