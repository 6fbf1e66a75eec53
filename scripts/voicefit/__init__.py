"""The stages of fit_voice.py: analysis, alignment, durations, a phone classifier and the table."""
