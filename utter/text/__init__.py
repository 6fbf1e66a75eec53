"""Running text: sentences, spoken words with offsets, word classes, homographs, breath groups.

Internal. `utter.reading` joins these steps to a model, and `Utter.transcribe` is the way in.
"""

__all__: list[str] = []
