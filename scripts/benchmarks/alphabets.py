"""How far `kokoro` and `piper-us` are from the front ends that the voices were trained with.

    pip install ".[benchmark]"
    pip download --no-deps misaki==0.9.4
    python -m scripts.benchmarks.alphabets misaki-0.9.4-py3-none-any.whl

The words are those of CMUdict that the alphabets' trees did not learn from. Every character counts
as a symbol, stress marks too, and so does every sound in which the two dictionaries differ.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import jiwer

from scripts.builders.alphabets import (
    espeak,
    frequent_words,
    is_held_out,
    misaki_lexicon,
    pronunciations,
)
from utter import Utter


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("misaki", type=Path, help="misaki's wheel")
    lexicon, phonemize = misaki_lexicon(parser.parse_args().misaki), espeak("en-us")
    words = set(filter(is_held_out, pronunciations()))
    references = {
        "kokoro": {word: lexicon[word] for word in sorted(words & lexicon.keys())},
        "piper-us": {word: phonemize(word) for word in frequent_words() if word in words},
    }
    symbol_sets = {"kokoro": set("".join(filter(None, lexicon.values())))}
    symbol_sets["piper-us"] = set("".join(references["piper-us"].values()))
    print("| Alphabet | Words | Symbols that differ, % | Words alike, % | Outside its set |")
    print("| --- | --- | --- | --- | --- |")
    with TemporaryDirectory() as no_corrections:
        utter = Utter(workspace=no_corrections)
        for name, reference in references.items():
            ours = ["".join(utter.predict(word, alphabet=name)[0].phonemes) for word in reference]
            error = 100 * jiwer.cer(list(reference.values()), ours)
            alike = 100 * sum(map(str.__eq__, ours, reference.values())) / len(ours)
            outside = sum(symbol not in symbol_sets[name] for symbol in "".join(ours))
            print(f"| `{name}` | {len(ours):,} | {error:.1f} | {alike:.1f} | {outside} |")


if __name__ == "__main__":
    main()
