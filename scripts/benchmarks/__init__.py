"""Each published figure, measured beside its peers."""
