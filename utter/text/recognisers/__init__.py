"""Recognisers of what is not a plain word: numbers, dates, addresses, codes and marks."""
