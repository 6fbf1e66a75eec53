"""The sense to give a homograph where no sentence will be seen."""

from collections import Counter
from collections.abc import Container, Iterator

from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.reading.transcriber import transcribe
from utter.text.homographs import senses

_FRAMES = ("{}", "the {}.", "they {} it.", "it is {}.", "some {} and more.")


def usual_senses(pronouncer: Pronouncer, among: Container[str]) -> Iterator[Entry]:
    """Where the dictionary lists first a sense that text seldom has: "wind" as in "wind it up"."""
    for word in senses() if pronouncer.english else ():
        listed = pronouncer.listed(word) if word in among else []
        if not listed or pronouncer.lists.under(word):
            continue
        said = Counter(
            tuple(each.phonemes)
            for frame in _FRAMES
            for each in transcribe(frame.format(word), pronouncer).words
            if each.word == word
        )
        if said and said[listed[0].phones] <= 1:
            yield Entry(word, said.most_common(1)[0][0])
