"""A natural voice's ONNX graph, edited in memory as it is loaded.

As exported, a voice draws new noise on every run, and does not output its durations. Here its noise
comes from a fixed table, so that a text always sounds the same, and its durations can be read and
stretched symbol by symbol.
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

_NOISE_SIZE = 262_147  # a prime, so that rows of any length read different values
_NOISE_OFFSET = 100_003  # between the starts of successive sources of noise
_MIN_OPSET = 11  # the first with Range, Round and CumSum


class Graph:
    """A loaded model. Threads can share one; they take turns, since each run uses every core."""

    def __init__(self, path: Path, inputs: Collection[str], kind: str) -> None:
        """`inputs` names the inputs that the graph must have, and `kind` is for messages."""
        self._path, self._lock = path, Lock()
        try:
            model = onnx.load(path, format="protobuf")
            if missing := set(inputs) - {item.name for item in model.graph.input}:
                raise ValueError(f"it has no input {min(missing)!r}")
            opset = max(item.version for item in model.opset_import if not item.domain)
            self._is_seeded = opset >= _MIN_OPSET and _fix_noise(model.graph)
            self.has_durations = opset >= _MIN_OPSET and _expose_durations(model.graph)
            self._output, data = model.graph.output[0].name, model.SerializeToString()
            del model
            self._session = onnxruntime.InferenceSession(data, _options(), ["CPUExecutionProvider"])
        except OSError as error:
            raise ModelError(f"cannot read the voice {path}: {error.strerror}") from None
        except Exception as error:  # the errors of protobuf and onnxruntime share no other base
            raise ModelError(f"{path} is damaged, or no {kind} voice: {_cause(error)}") from None
        self.inputs = {item.name for item in self._session.get_inputs()}

    def run(
        self, inputs: dict[str, np.ndarray], stretch: np.ndarray, seed: int
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """The samples, and the frames of each symbol (None unless `has_durations`).

        `stretch` has a factor for each symbol's duration.
        """
        inputs, wanted = dict(inputs), [self._output]
        if self._is_seeded:
            inputs["utter_seed"] = np.array(seed % _NOISE_SIZE, np.int64)
        if self.has_durations:
            inputs["utter_stretch"] = stretch.astype(np.float32)
            wanted.append("utter_durations")
        try:
            with self._lock:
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
    """Nodes to insert into a graph. A call adds one node, and returns its output's name."""

    def __init__(self, graph: onnx.GraphProto, name: str) -> None:
        self._graph, self._name = graph, name
        self._nodes: list[onnx.NodeProto] = []

    def __call__(self, op: str, *inputs: Any, output: str = "", **attributes: Any) -> str:
        output = output or f"{self._name}_{len(self._nodes)}"
        names = [item if isinstance(item, str) else self.constant(item) for item in inputs]
        self._nodes.append(helper.make_node(op, names, [output], **attributes))
        return output

    def constant(self, value: Any) -> str:
        name = f"utter_constant_{len(self._graph.initializer)}"
        array = value if isinstance(value, np.ndarray) else np.array(value, np.int64)
        self._graph.initializer.append(numpy_helper.from_array(array, name))
        return name

    def insert(self, index: int) -> None:
        for node in reversed(self._nodes):
            self._graph.node.insert(index, node)


def _fix_noise(graph: onnx.GraphProto) -> bool:
    """Replace each random node by reads of a fixed table, starting at the input `utter_seed`.

    Returns whether there were any.
    """
    indexes = [at for at, node in enumerate(graph.node) if node.op_type == "RandomNormalLike"]
    if not indexes:
        return False
    graph.input.append(helper.make_tensor_value_info("utter_seed", TensorProto.INT64, []))
    # NumPy promises that this generator's values never change.
    noise = np.random.RandomState(0).standard_normal(_NOISE_SIZE).astype(np.float32)
    table = _NewNodes(graph, "").constant(noise)
    for number, index in enumerate(reversed(indexes)):
        like, output = graph.node[index].input[0], graph.node[index].output[0]
        add_node = _NewNodes(graph, f"utter_noise_{number}")
        start = add_node("Add", "utter_seed", number * _NOISE_OFFSET)
        positions = add_node("Range", start, add_node("Add", start, add_node("Size", like)), 1)
        values = add_node("Gather", table, add_node("Mod", positions, _NOISE_SIZE))
        add_node("Reshape", values, add_node("Shape", like), output=output)
        del graph.node[index]
        add_node.insert(index)
    return True


def _expose_durations(graph: onnx.GraphProto) -> bool:
    """Add the input `utter_stretch` and the output `utter_durations`. Returns whether it could.

    Both kinds of voice have exactly one rounding node, which makes durations whole frames.
    Stretching comes after that node and rounds the running total, or else no symbol could be
    shorter than a frame.
    """
    indexes = [at for at, node in enumerate(graph.node) if node.op_type in ("Ceil", "Round")]
    if len(indexes) != 1:
        return False
    index = indexes[0]
    for at, node in enumerate(graph.node):
        if node.op_type == "Clip" and node.input[0] == graph.node[indexes[0]].output[0]:
            index = at
    output = graph.node[index].output[0]
    graph.node[index].output[0] = "utter_frames"
    add_node = _NewNodes(graph, "utter_durations")
    frames = add_node("Mul", add_node("Reshape", "utter_frames", [-1]), "utter_stretch")
    ends = add_node("Round", add_node("CumSum", frames, 0))
    starts = add_node("Concat", np.zeros(1, np.float32), add_node("Slice", ends, [0], [-1]), axis=0)
    add_node("Sub", ends, starts, output="utter_durations")
    add_node("Reshape", "utter_durations", add_node("Shape", "utter_frames"), output=output)
    add_node.insert(index + 1)
    graph.input.append(helper.make_tensor_value_info("utter_stretch", TensorProto.FLOAT, [None]))
    graph.output.append(helper.make_tensor_value_info("utter_durations", TensorProto.FLOAT, [None]))
    return True
