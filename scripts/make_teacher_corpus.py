"""Have a public-domain neural voice read sentences, as recordings to build a voice from.

    python -m scripts.make_teacher_corpus /usr/share/wordnet corpus/ [--prose novel.txt]

The sentences are WordNet's examples (Debian's `wordnet-base`). They have few commas and questions,
which --prose adds. The teacher is Piper's en_US-john-medium, which Bryce Beattie trained on
LibriVox recordings; it comes from the Hugging Face hub. Needs the `benchmark` extra.
"""

import argparse
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from scripts.recognisers import SAMPLE_RATE, at_16k
from utter import Utter, Word
from utter.speech.speaker import to_synth_word

TEACHER = "en/en_US/john/medium/en_US-john-medium.onnx"
SCALES = (0.5, 1.1, 0.5)  # noise, length, duration noise: steadier and slower than its defaults
LISTED = {"classified", "function", "homograph"}  # sources whose phones are certain

# This teacher was trained on espeak's British symbols, though it speaks American English.
_PAIRS = """AA ɒ  AE a  AH ʌ  AH0 ə  AO ɔː  AW aʊ  AY aɪ  EH ɛ  ER ɜːɹ  ER0 əɹ  EY eɪ  IH ɪ  IY iː
IY0 i  OW əʊ  OY ɔɪ  UH ʊ  UW uː  CH tʃ  DH ð  G ɡ  HH h  JH dʒ  NG ŋ  R ɹ  SH ʃ  TH θ  Y j
ZH ʒ"""
SYMBOLS = dict(re.findall(r"(\S+) (\S+)", _PAIRS))
STRESS_MARKS = {"1": "ˈ", "2": "ˌ"}


def examples(wordnet: Path) -> list[str]:
    """The quoted examples of five to fourteen plain words, as sentences."""
    found: set[str] = set()
    for name in ("noun", "verb", "adj", "adv"):
        text = (wordnet / f"data.{name}").read_text(encoding="latin-1")
        found.update(re.findall(r'"([A-Za-z][a-z]*(?:,? [a-z]+){4,13})"', text))
    return sorted({f"{text[0].upper()}{text[1:]}." for text in found})


def punctuated(prose: Path) -> list[str]:
    """The sentences of up to twenty plain words that have a comma or ask a question."""
    text = " ".join(re.sub('["_]', "", prose.read_text(encoding="utf-8")).split())
    found = re.findall(r"(?<=[a-z]{3}[.?!] )[A-Z][a-z]*(?:[,;]? (?:[a-z]+|I)){1,19}[.?!]", text)
    return sorted({sentence for sentence in found if re.search("[,;?]", sentence)})


def richest_first(sentences: dict[str, list[Word]]) -> Iterator[str]:
    """Sentences in an order that keeps adding the pairs of phones heard least so far.

    Dictionary examples favour long words, so pairs count for more in the short ones that make up
    most of speech and have the least context to help a listener.
    """
    pairs = {
        text: [
            (pair, 1 / max(len(word.phonemes), 4))
            for word in words
            for pair in pairwise([" ", *word.phonemes, " "])
        ]
        for text, words in sentences.items()
    }
    counts: Counter[tuple[str, str]] = Counter()

    def novelty(text: str) -> float:
        return sum(weight / (3 + counts[pair]) ** 0.5 for pair, weight in pairs[text]) / len(
            pairs[text]
        )

    remaining = list(sentences)
    while remaining:
        remaining.sort(key=novelty, reverse=True)
        for text in remaining[:60]:
            counts.update(pair for pair, _ in pairs[text])
            yield text
        del remaining[:60]


def teacher_symbols(words: list[Word]) -> str:
    """A sentence in the teacher's symbols, with its punctuation."""
    spelled = []
    for word in words:
        symbols = ""
        for phone, following in pairwise([*word.phonemes, ""]):
            bare = phone.rstrip("012")
            symbol = SYMBOLS.get(phone) or SYMBOLS.get(bare, bare.lower())
            if to_synth_word(word).stress:
                symbols += STRESS_MARKS.get(phone[-1], "")
            symbols += "ɑː" if (bare, following) == ("AA", "R") else symbol
        spelled.append(symbols + word.punctuation)
    return " ".join(spelled)


def load_teacher() -> Callable[[list[Word]], np.ndarray]:
    """A function from a sentence's words to its samples at 16 kHz."""
    import onnxruntime
    from huggingface_hub import hf_hub_download

    model, settings = (hf_hub_download("rhasspy/piper-voices", TEACHER + s) for s in ("", ".json"))
    config = json.loads(Path(settings).read_text(encoding="utf-8"))
    codes = {symbol: code for symbol, (code,) in config["phoneme_id_map"].items()}
    onnxruntime.set_seed(0)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(model, options)

    def speak(words: list[Word]) -> np.ndarray:
        padded = [codes[symbol] for symbol in "_".join(f"^{teacher_symbols(words)}$")]
        inputs = {
            "input": np.array([padded]),
            "input_lengths": np.array([len(padded)]),
            "scales": np.array(SCALES, dtype=np.float32),
        }
        return at_16k(session.run(None, inputs)[0].ravel(), config["audio"]["sample_rate"])

    return speak


def record(texts: list[str], folder: Path, prefix: str, minutes: float) -> None:
    """Write `minutes` of speech into the folder, as numbered .wav and .txt files."""
    import soundfile

    reader = Utter()
    read = {text: reader.transcribe(text).words for text in texts}
    sentences = {t: words for t, words in read.items() if all(w.source in LISTED for w in words)}
    speak = load_teacher()
    folder.mkdir(parents=True, exist_ok=True)
    seconds = 0.0
    for number, text in enumerate(richest_first(sentences), 1):
        samples = speak(sentences[text])
        soundfile.write(folder / f"{prefix}{number:05}.wav", samples, SAMPLE_RATE, subtype="FLOAT")
        (folder / f"{prefix}{number:05}.txt").write_text(text + "\n", encoding="utf-8")
        seconds += len(samples) / SAMPLE_RATE
        if seconds >= 60 * minutes:
            break
    print(f"{seconds / 60:.1f} minutes of speech in {folder}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("wordnet", type=Path, help="the folder that holds data.noun")
    parser.add_argument("folder", type=Path, help="where the .wav and .txt files go")
    parser.add_argument("--minutes", type=float, default=50, help="of WordNet's examples")
    parser.add_argument("--prose", type=Path, help="a text to take more sentences from")
    parser.add_argument("--prose-minutes", type=float, default=40)
    arguments = parser.parse_args()
    if arguments.prose:
        record(punctuated(arguments.prose), arguments.folder, "prose-", arguments.prose_minutes)
    record(examples(arguments.wordnet), arguments.folder, "", arguments.minutes)


if __name__ == "__main__":
    main()
