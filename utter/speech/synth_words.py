"""Words as they were read, in the synthesizer's terms."""

from functools import lru_cache

import synth
from utter.core.errors import InputError
from utter.core.records import Phones, Word
from utter.lexicon.alphabets.conversion import is_arpabet, parse_phones


def for_synth(word: Word, english: bool = True) -> synth.Word:
    """The word with its prosody in the synthesizer's terms."""
    tone = word.tone
    if tone == "rise" and "?" in word.punctuation:
        tone = "question"
    elif tone == "fall" and "!" in word.punctuation:
        tone = "exclamation"
    phones = tuple(word.phonemes) if english else _as_english(word.word, tuple(word.phonemes))
    tag = (word.word, word.start, word.end)
    # Only function words are reduced. Any other that is not prominent just takes no accent.
    is_passed_over = not word.stress and word.pos != "function"
    stress = 1 if is_passed_over else word.stress
    return synth.Word(phones, stress, word.pause, tone, None, None, tag, None, not is_passed_over)


@lru_cache(maxsize=1 << 14)
def _as_english(word: str, phones: Phones) -> Phones:
    try:
        return parse_phones(" ".join(phones), "arpabet" if is_arpabet(phones) else "ipa")
    except InputError as error:
        raise InputError(
            f"the voice has only English sounds, so it cannot say {word!r} as this model "
            f"pronounces it ({error}); `utter transcribe` gives the phones for another synthesizer"
        ) from None
