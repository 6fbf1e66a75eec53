"""Natural voices of a few nodes, with the inputs and the shape of graph that the real ones have.

Each symbol lasts a few frames of a hum, which is far louder for "s". Punctuation is silent.
"""

import json

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

SYMBOLS = "_^$ !,.:;?AIOTWYabdefhijklmnopstuvwzæðŋɐɑɒɔəɚɛɜɡɪɹɾʃʊʌʒʔʤʧʲˈˌː\u0329θᵊᵻ"
HOP = 256


def write_graph(path, kind, speakers=1, durations=True):
    nodes, constants = [], []

    def step(op, *inputs, **attributes):
        names = []
        for each in inputs:
            if not isinstance(each, str):
                array = np.array(each)
                array = array.astype(np.float32) if array.dtype == float else array
                constants.append(numpy_helper.from_array(array, each := f"c{len(constants)}"))
            names.append(each)
        nodes.append(helper.make_node(op, names, [f"n{len(nodes)}"], **attributes))
        return nodes[-1].output[0]

    whole, real = TensorProto.INT64, TensorProto.FLOAT
    if kind == "piper":
        inputs = {"input": whole, "input_lengths": whole, "scales": real}
        inputs |= {"sid": whole} if speakers > 1 else {}
        ids, scale = step("Reshape", "input", [-1]), step("Gather", "scales", 1)
        tone = step("Cast", "sid", to=real) if speakers > 1 else 0.0
    else:
        inputs = {"input_ids": whole, "style": real, "speed": real}
        ids, scale = step("Reshape", "input_ids", [-1]), step("Reciprocal", "speed")
        tone = step("ReduceMean", "style", keepdims=0)
    frames = step("Mul", step("Gather", 2.0 + np.arange(len(SYMBOLS)) % 3, ids), scale)
    if kind == "piper":
        frames = step("Add", frames, step("Mul", step("RandomNormalLike", frames), 0.1))
        frames = step("Ceil" if durations else "Floor", frames)
    else:
        frames = step("Clip", step("Round", frames), 1.0)
    ends = step("Mul", step("CumSum", frames, 0), float(HOP))
    ticks = step("Range", 0.0, step("ReduceMax", ends, keepdims=0), 1.0)
    passed = step("Cast", step("LessOrEqual", ends, step("Unsqueeze", ticks, [1])), to=whole)
    said = step("Gather", ids, step("ReduceSum", passed, [1], keepdims=0))
    levels = [0.0 if s in "_^$!,.:;?" else 1.0 if s == "s" else 0.1 for s in SYMBOLS]
    hum = step("Sin", step("Mul", ticks, step("Add", step("Mul", tone, 0.02), 0.1)))
    if kind == "piper":
        hum = step("Add", hum, step("Mul", step("RandomNormalLike", hum), 0.01))
    sound = step("Mul", hum, step("Gather", levels, said))
    graph = helper.make_graph(
        nodes,
        "tiny",
        [helper.make_tensor_value_info(name, each, None) for name, each in inputs.items()],
        [helper.make_tensor_value_info(sound, real, None)],
        constants,
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    onnx.save(
        helper.make_model(graph, opset_imports=[helper.make_opsetid("", 15)], ir_version=8), path
    )
    return path


def piper_voice(path, accent="en-us", speakers=(), durations=True, **changes):
    write_graph(path, "piper", max(len(speakers), 1), durations)
    settings = {
        "audio": {"sample_rate": 22050},
        "espeak": {"voice": accent},
        "inference": {"noise_scale": 0.667, "length_scale": 1, "noise_w": 0.8},
        "num_speakers": max(len(speakers), 1),
        "speaker_id_map": {name: number for number, name in enumerate(speakers)},
        "phoneme_id_map": {symbol: [number] for number, symbol in enumerate(SYMBOLS)},
    }
    path.with_name(f"{path.name}.json").write_text(json.dumps(settings | changes))
    return path


def kokoro_voice(folder, names=("af_heart", "am_adam")):
    """Laid out as on the hub."""
    path = write_graph(folder / "onnx" / "model.onnx", "kokoro")
    vocabulary = {symbol: number for number, symbol in enumerate(SYMBOLS)}
    (folder / "tokenizer.json").write_text(json.dumps({"model": {"vocab": vocabulary}}))
    (folder / "voices").mkdir()
    for number, name in enumerate(names):
        np.full((510, 256), number, "<f4").tofile(folder / "voices" / f"{name}.bin")
    return path


def snapshot(cache, repository):
    """Where the hub's client keeps a repository's files."""
    return cache / f"models--{repository.replace('/', '--')}" / "snapshots" / "0a1b"
