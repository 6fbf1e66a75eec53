"""The names of the English letters, in ARPAbet."""

from itertools import product

from utter.core.records import Phones
from utter.core.stress import strip_digit

_NAMES = """a=EY1, b=B IY1, c=S IY1, d=D IY1, e=IY1, f=EH1 F, g=JH IY1, h=EY1 CH, i=AY1, j=JH EY1,
    k=K EY1, l=EH1 L, m=EH1 M, n=EH1 N, o=OW1, p=P IY1, q=K Y UW1, r=AA1 R, s=EH1 S, t=T IY1,
    u=Y UW1, v=V IY1, w=D AH1 B AH0 L Y UW0, x=EH1 K S, y=W AY1, z=Z IY1"""
LETTER_NAMES = dict(pair.strip().split("=") for pair in _NAMES.split(","))

# Other pronunciations of the names, without stress or spaces.
_OTHER_NAMES = {
    "h": ["HHEYCH"],
    "r": ["AA"],
    "w": list(map("".join, product(["DAHB"], ("AH", "UH", ""), ("L", ""), ("YUW", "YAH")))),
    "z": ["ZEHD"],
}
_UNSTRESSED_NAMES = {
    letter: ("".join(map(strip_digit, name.split())), *_OTHER_NAMES.get(letter, ()))
    for letter, name in LETTER_NAMES.items()
}


def is_spelt_out(phones: Phones, word: str) -> bool:
    """Whether the phones are the names of the word's letters, whatever their stress."""
    letters = word.lower()
    if not letters or not LETTER_NAMES.keys() >= set(letters):
        return False
    spoken = "".join(map(strip_digit, phones))
    ends = {0}  # the offsets in `spoken` at which the names so far can end
    for letter in letters:
        # A glide may link two names.
        starts = ends | {end + 1 for end in ends if end and spoken[end : end + 1] in ("Y", "W")}
        ends = {
            start + len(name)
            for start in starts
            for name in _UNSTRESSED_NAMES[letter]
            if spoken.startswith(name, start)
        }
        if not ends:
            break
    return len(spoken) in ends
