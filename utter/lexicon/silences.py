"""What aligners and recognisers write for silence and noise, which are neither words nor phones."""

import re

SILENCES = frozenset({"", "sp", "sil", "pau", "ssil", "h#", "epi", "<p:>", "<p>", "<eps>", "<sil>"})
_NOISES = frozenset({"spn", "nsn", "lau", "brth", "unk", "oov", "noise"})
_BRACKETED = re.compile(r"\[[^\]]++\]|<[^<>]++>|\{[^{}]{2,}+\}|\++[^+]++\++")
_MARKUP_WORDS = frozenset({"<s>", "</s>", "<unk>", "<eps>", "<oov>", "<sil>", "<noise>"})


def is_silence(label: str) -> bool:
    label = label.lower()
    return label in SILENCES or label.strip("[]<>{}!+_") in ("sil", "sp", "pau", "silence", "pause")


def is_noise(label: str) -> bool:
    """Whether the label stands for a sound that was not transcribed, such as an unknown word."""
    return label.lower() in _NOISES or bool(_BRACKETED.fullmatch(label))


def is_noise_entry(word: str, phones: str) -> bool:
    """Whether a dictionary entry stands for silence or noise.

    Examples are `<unk> spn`, `[BREATH] BRH` and `!SIL SIL`. But `<b>` may be a word with phones.
    """
    if word.isalpha():
        return word == phones.lower() and (word in SILENCES or word in _NOISES)
    symbols = set(phones.split())
    if _BRACKETED.fullmatch(word):
        return word[0] != "<" or word in _MARKUP_WORDS or len(symbols) < 2
    if word.startswith("!") and word[1:] == phones.lower():
        return True
    return bool(symbols) and all(
        is_silence(symbol) or symbol.strip("+").lower() in _NOISES for symbol in symbols
    )


def without_position(phone: str) -> str:
    """A phone without Kaldi's suffix for its position in the word, as in "K_B"."""
    return phone[:-2] if phone.endswith(("_B", "_I", "_E", "_S")) and len(phone) > 2 else phone
