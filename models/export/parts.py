"""Writes one network of a pipeline as `model.onnx` in its folder."""

import copy
import io
from collections.abc import Callable
from pathlib import Path

import onnx
import torch
from torch import Tensor, nn


class Wrapped(nn.Module):
    def __init__(self, network: nn.Module, call: Callable[..., Tensor]) -> None:
        super().__init__()
        self.network, self.call = network, call

    def forward(self, *inputs: Tensor) -> Tensor:
        return self.call(self.network, *inputs)


def shorten_names(graph: onnx.GraphProto) -> None:
    """Inner names make up most of a small file."""
    kept = {"", *(port.name for port in [*graph.input, *graph.output])}
    names: dict[str, str] = {}
    for tensor in graph.initializer:
        tensor.name = names.setdefault(tensor.name, f"{len(names):x}")
    for node in graph.node:
        node.name = ""
        for values in (node.input, node.output):
            values[:] = [v if v in kept else names.setdefault(v, f"{len(names):x}") for v in values]


def write(
    folder: Path,
    network: nn.Module,
    call: Callable[..., Tensor],
    inputs: dict[str, Tensor],
    output: str,
    axes: dict[str, list[str]],
    half: bool = False,
    data: str | None = None,
) -> None:
    """`axes` names the open dimensions of each port, and `data` a file for the weights."""
    if half:
        network = copy.deepcopy(network).half()
        inputs = {k: v.half() if v.is_floating_point() else v for k, v in inputs.items()}
    folder.mkdir(parents=True, exist_ok=True)
    before = set(folder.iterdir())
    buffer = io.BytesIO()
    large = sum(each.numel() for each in network.parameters()) > 4e8
    torch.onnx.export(
        Wrapped(network, call).eval(),
        tuple(inputs.values()),
        str(folder / "model.onnx") if large else buffer,
        input_names=list(inputs),
        output_names=[output],
        dynamic_axes={name: dict(enumerate(names)) for name, names in axes.items()},
        opset_version=17,
        dynamo=False,
    )
    model = onnx.load(folder / "model.onnx") if large else onnx.load_from_string(buffer.getvalue())
    # A large export leaves a file for each weight, and a data file is appended to if it exists.
    for path in (set(folder.iterdir()) - before) | ({folder / data} if data else set()):
        path.unlink(missing_ok=True)
    shorten_names(model.graph)
    onnx.save(model, folder / "model.onnx", save_as_external_data=bool(data), location=data)
