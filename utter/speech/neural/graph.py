"""A voice's ONNX graph, altered as it is loaded. The file stays as it is.

As exported, a voice draws new noise on every run, and keeps its durations to itself. Here its noise
comes from a fixed table, so that a text always sounds the same, and its durations can be stretched
symbol by symbol and read.
"""

import os
from collections.abc import Collection
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
import onnx
import onnxruntime
from onnx import TensorProto, helper, numpy_helper

from utter.core.errors import ModelError

_NOISE = 262_147  # values: a prime, so that rows of any length meet different ones
_NOISE_APART = 100_003  # where the next source of noise starts
_LEAST_OPSET = 11  # has Range, Round and CumSum


class Graph:
    """Threads can share one. They take turns, since each run uses every core."""

    def __init__(self, path: Path, inputs: Collection[str], kind: str) -> None:
        """`inputs` are those that a `kind` of voice must have."""
        self._path, self._turn = path, Lock()
        try:
            model = onnx.load(path, format="protobuf")
            if lacking := set(inputs) - {each.name for each in model.graph.input}:
                raise ValueError(f"it has no input {min(lacking)!r}")
            opset = max(each.version for each in model.opset_import if not each.domain)
            self._is_seeded = opset >= _LEAST_OPSET and _fix_noise(model.graph)
            self.has_durations = opset >= _LEAST_OPSET and _open_durations(model.graph)
            self._output, data = model.graph.output[0].name, model.SerializeToString()
            del model
            self._session = onnxruntime.InferenceSession(data, _options(), ["CPUExecutionProvider"])
        except OSError as error:
            raise ModelError(f"cannot read the voice {path}: {error.strerror}") from None
        except Exception as error:  # protobuf's and onnxruntime's have no other base
            raise ModelError(f"{path} is damaged, or no {kind} voice: {_cause(error)}") from None
        self.inputs = {each.name for each in self._session.get_inputs()}

    def run(
        self, inputs: dict[str, np.ndarray], stretch: np.ndarray, seed: int
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """The samples and, if it `has_durations`, each symbol's frames, times its `stretch`."""
        inputs, wanted = dict(inputs), [self._output]
        if self._is_seeded:
            inputs["utter_seed"] = np.array(seed % _NOISE, np.int64)
        if self.has_durations:
            inputs["utter_stretch"] = stretch.astype(np.float32)
            wanted.append("utter_durations")
        try:
            with self._turn:
                samples, *durations = self._session.run(wanted, inputs)
        except Exception as error:
            raise ModelError(f"{self._path} does not fit its settings: {_cause(error)}") from None
        if not samples.size or not np.isfinite(samples).all():
            raise ModelError(f"{self._path} is damaged: what it gives is no sound")
        return samples.ravel().astype(np.float32), durations[0] if durations else None


def _cause(error: Exception) -> str:
    return str(error).strip().partition("\n")[0][-200:]


def _options() -> onnxruntime.SessionOptions:
    options = onnxruntime.SessionOptions()
    threads = os.environ.get("OMP_NUM_THREADS", "")
    options.intra_op_num_threads = int(threads) if threads.isdecimal() else 0
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.enable_mem_pattern = False  # it would keep a plan for each length of sentence
    options.log_severity_level = 4  # failures are raised too
    return options


class _NewNodes:
    """Nodes to be put into a graph. Calling it adds one, and gives the name of its result."""

    def __init__(self, graph: onnx.GraphProto, name: str) -> None:
        self._graph, self._name = graph, name
        self._nodes: list[onnx.NodeProto] = []

    def __call__(self, op: str, *inputs: Any, output: str = "", **attributes: Any) -> str:
        output = output or f"{self._name}_{len(self._nodes)}"
        names = [each if isinstance(each, str) else self.constant(each) for each in inputs]
        self._nodes.append(helper.make_node(op, names, [output], **attributes))
        return output

    def constant(self, value: Any) -> str:
        name = f"utter_constant_{len(self._graph.initializer)}"
        array = value if isinstance(value, np.ndarray) else np.array(value, np.int64)
        self._graph.initializer.append(numpy_helper.from_array(array, name))
        return name

    def insert(self, place: int) -> None:
        for node in reversed(self._nodes):
            self._graph.node.insert(place, node)


def _fix_noise(graph: onnx.GraphProto) -> bool:
    """Each source of noise reads the table, from a place that the input `utter_seed` gives."""
    places = [at for at, node in enumerate(graph.node) if node.op_type == "RandomNormalLike"]
    if not places:
        return False
    graph.input.append(helper.make_tensor_value_info("utter_seed", TensorProto.INT64, []))
    # NumPy promises that this generator's values never change.
    noise = np.random.RandomState(0).standard_normal(_NOISE).astype(np.float32)
    table = _NewNodes(graph, "").constant(noise)
    for number, place in enumerate(reversed(places)):
        like, output = graph.node[place].input[0], graph.node[place].output[0]
        step = _NewNodes(graph, f"utter_noise_{number}")
        start = step("Add", "utter_seed", number * _NOISE_APART)
        run = step("Range", start, step("Add", start, step("Size", like)), 1)
        values = step("Gather", table, step("Mod", run, _NOISE))
        step("Reshape", values, step("Shape", like), output=output)
        del graph.node[place]
        step.insert(place)
    return True


def _open_durations(graph: onnx.GraphProto) -> bool:
    """Add the input `utter_stretch` and the output `utter_durations`, if they can be found.

    Both kinds of voice round in one place alone, to get whole frames. Stretching comes after that
    and rounds the running total, or else no symbol could be shorter than a frame.
    """
    places = [at for at, node in enumerate(graph.node) if node.op_type in ("Ceil", "Round")]
    if len(places) != 1:
        return False
    place = places[0]
    for at, node in enumerate(graph.node):
        if node.op_type == "Clip" and node.input[0] == graph.node[places[0]].output[0]:
            place = at
    output, graph.node[place].output[0] = graph.node[place].output[0], "utter_frames"
    step, real = _NewNodes(graph, "utter_durations"), TensorProto.FLOAT
    frames = step("Mul", step("Reshape", "utter_frames", [-1]), "utter_stretch")
    ends = step("Round", step("CumSum", frames, 0))
    starts = step("Concat", np.zeros(1, np.float32), step("Slice", ends, [0], [-1]), axis=0)
    step("Sub", ends, starts, output="utter_durations")
    step("Reshape", "utter_durations", step("Shape", "utter_frames"), output=output)
    step.insert(place + 1)
    graph.input.append(helper.make_tensor_value_info("utter_stretch", real, [None]))
    graph.output.append(helper.make_tensor_value_info("utter_durations", real, [None]))
    return True
