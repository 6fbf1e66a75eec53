"""From frames to samples."""
