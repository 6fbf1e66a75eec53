"""Build models/origins/: `python -m scripts.builders.origins WIKIPRON_FOLDER`."""
