"""Noises that are written without a vowel, which both running text and the lookup must know."""

NOISE_PHONES = {
    "brrr": "B ER1",
    "grr": "G ER1",
    "hmph": "HH AH1 M F",
    "pfft": "P F T",
    "pssh": "P SH",
    "psst": "P S T",
    "tsk": "T IH1 S K",
}
