"""One script for each shipped artefact."""
