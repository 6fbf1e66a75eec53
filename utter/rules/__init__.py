"""The stress rule and the cluster rule: their attributes, learning, decoding and storage."""
