"""Books to sound files with chapters, of which only those that would differ are made again."""

from utter.speech.audiobook.book import Audiobook, write_audiobook
from utter.speech.audiobook.outputs import AudioChapter

__all__ = ["AudioChapter", "Audiobook", "write_audiobook"]
