"""Speech recognisers as judges of intelligibility. Nothing is ever fitted to them.

They need the `benchmark` extra, and download their weights from the Hugging Face hub.
"""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

RECOGNISERS = {"whisper": "openai/whisper-base", "wav2vec2": "facebook/wav2vec2-base-960h"}
SAMPLE_RATE = 16_000
_MARGIN = SAMPLE_RATE // 5  # every voice gets the same silence around it


def at_16k(samples: np.ndarray, sample_rate: int) -> np.ndarray:
    """Float samples at the rate that the recognisers expect."""
    from scipy.signal import resample_poly

    common = math.gcd(SAMPLE_RATE, sample_rate)
    return resample_poly(samples, SAMPLE_RATE // common, sample_rate // common).astype(np.float32)


def read_audio(path: Path) -> np.ndarray:
    """A sound file as one channel at 16 kHz."""
    import soundfile

    samples, sample_rate = soundfile.read(path, dtype="float32", always_2d=True)
    return at_16k(samples.mean(axis=1), sample_rate)


def recognise(name: str, clips: Iterable[np.ndarray]) -> list[str]:
    """What the recogniser `name` hears in each 16 kHz clip, decoding greedily."""
    import torch
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    processor = transformers.AutoProcessor.from_pretrained(RECOGNISERS[name])
    is_whisper = name == "whisper"
    model_class = (
        transformers.AutoModelForSpeechSeq2Seq if is_whisper else transformers.AutoModelForCTC
    )
    # On a CPU with bfloat16, Whisper is three times as quick with it.
    use_bfloat16 = torch.cpu.get_capabilities().get("avx512_bf16", False) and is_whisper
    model = model_class.from_pretrained(
        RECOGNISERS[name], dtype=torch.bfloat16 if use_bfloat16 else None
    ).eval()
    transcripts = []
    with torch.inference_mode():
        for clip in clips:
            inputs = processor(
                np.pad(clip, _MARGIN), sampling_rate=SAMPLE_RATE, return_tensors="pt"
            )
            if is_whisper:
                tokens = model.generate(
                    inputs.input_features.to(model.dtype),
                    language="en",
                    task="transcribe",
                    max_new_tokens=48,
                )
                transcripts.append(processor.batch_decode(tokens, skip_special_tokens=True)[0])
            else:
                transcripts.append(processor.batch_decode(model(**inputs).logits.argmax(-1))[0])
    return transcripts


def plain(text: str) -> str:
    """Lower-case words without punctuation. Homophones and digits still count as errors."""
    return " ".join(re.findall(r"[a-z0-9]+", re.sub("['’]", "", text.lower())))


def word_error(references: Sequence[str], transcripts: Sequence[str]) -> float:
    """Substitutions, insertions and deletions as a percentage of the words said."""
    import jiwer

    return 100 * jiwer.wer(
        [plain(text) for text in references], [plain(text) for text in transcripts]
    )
