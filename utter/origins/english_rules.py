"""What a model's own rules say of a word, letter by letter. Families start from that."""

from collections.abc import Sequence

from utter.core.kernels import may_run_uncompiled
from utter.core.records import Phones
from utter.core.stress import stress_of
from utter.rules.attributes.clusters import shape_of
from utter.rules.beam.queries import Query
from utter.rules.model import Model

Chunks = list[Phones]  # the phones of each letter of a word


def joined(chunks: Sequence[Phones]) -> Phones:
    return tuple(phone for chunk in chunks for phone in chunk)


def chunks_of(model: Model, spelling: str, phones: Phones) -> Chunks:
    """Divide phones among the letters of a spelling. The result is empty if they do not fit."""
    chunks: Chunks = []
    last_sounded = 0
    for letters, phone in zip(model._speller.letters(spelling, phones), phones, strict=True):
        if letters:
            last_sounded = len(chunks)
            chunks += [(phone,), *[()] * (len(letters) - 1)]
        elif chunks:
            chunks[last_sounded] += (phone,)
    for at in range(1, len(chunks)):  # the aligner may give ER to either letter of "er"
        is_r_alone = spelling[at] == "r" and not chunks[at - 1] and spelling[at - 1] in "aeiouy"
        if is_r_alone and len(chunks[at]) == 1 and chunks[at][0].startswith("ER"):
            chunks[at - 1], chunks[at] = chunks[at], ()
    return chunks


def syllables_of(model: Model, spelling: str) -> list[int]:
    """The number of each letter's syllable, as the stress rule counts them."""
    with may_run_uncompiled(0):
        shape = shape_of(model.symbols.number([spelling])[0], model.symbols.tables)
    return shape.syllable_of[: len(spelling)].tolist()


def stressed_letter(chunks: Sequence[Phones]) -> int | None:
    """The place of the letter whose phones have the main stress."""
    return next((at for at, chunk in enumerate(chunks) if "1" in map(stress_of, chunk)), None)


def ruled_chunks(model: Model, spelling: str, stressed: int | None = None) -> Chunks:
    """What the rules say, with the main stress on a syllable if one is given.

    Syllables are counted from 1 at the beginning, or from -1 at the end.
    """
    query = Query(spelling)
    if stressed is not None and (count := max(syllables_of(model, spelling))):
        syllable = stressed if stressed > 0 else count + 1 + stressed
        query = query._replace(stressed=min(max(syllable, 1), count))
    guesses = model.contents.decoder.guess([query])[0]
    return chunks_of(model, spelling, guesses[0].phones) if guesses else []
