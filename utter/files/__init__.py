"""Decoding, finding and writing files."""
