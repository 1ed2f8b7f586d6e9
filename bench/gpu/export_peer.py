"""Writes the peer of `npm run bench:gpu`: Stable Diffusion 1.5's denoiser, exported from PyTorch
and optimised by ONNX Runtime's own tools.

python -m bench.gpu.export_peer OUT writes model.onnx and its random weights into OUT. The graph
alone is kept as bench/gpu/peer.onnx.gz, since counting a GPU's work needs no weights. It needs
onnxruntime 1.32 and sympy, and a NumPy before 2.4, on which the optimiser fails.
"""

import gzip
import sys
from pathlib import Path

import onnx
import torch
from diffusers import UNet2DConditionModel
from onnxruntime.transformers.fusion_options import FusionOptions
from onnxruntime.transformers.optimizer import optimize_model

from bench.full_size.write_models import FAMILIES, OPEN_AXES
from models.export.parts import shorten_names, write

WEIGHTS = "weights.pb"


@torch.no_grad()
def export(folder: Path) -> None:
    unet = UNet2DConditionModel(**FAMILIES["sd15"]["unet"])
    # Weights that are equal would be stored once, which no trained model's are.
    for parameter in unet.parameters():
        parameter += 0.01 * torch.randn_like(parameter)
    inputs = {
        "sample": torch.randn(2, 4, 16, 16),
        "timestep": torch.tensor([481.0, 481.0]),
        "encoder_hidden_states": torch.randn(2, 77, 768),
    }
    axes = {name: OPEN_AXES[name] for name in inputs}
    write(folder, unet, lambda n, *x: n(*x)[0], inputs, "out_sample", axes, data=WEIGHTS)


def optimise(path: Path) -> onnx.ModelProto:
    """ONNX Runtime's fusions for Stable Diffusion, but for those that WebGPU lacks."""
    options = FusionOptions("unet")
    options.enable_packed_qkv = options.enable_packed_kv = options.enable_nhwc_conv = False
    model = optimize_model(str(path), "unet", optimization_options=options, opt_level=0)
    model.convert_float_to_float16(keep_io_types=True)
    model.topological_sort()
    print(model.get_fused_operator_statistics())
    return model.model


def main(out: Path) -> None:
    torch.manual_seed(0)
    export(out / "plain")
    model = optimise(out / "plain" / "model.onnx")
    del model.graph.value_info[:]
    shorten_names(model.graph)
    (out / WEIGHTS).unlink(missing_ok=True)
    onnx.save(model, out / "model.onnx", save_as_external_data=True, location=WEIGHTS)
    graph = gzip.compress((out / "model.onnx").read_bytes(), mtime=0)
    Path(__file__).with_name("peer.onnx.gz").write_bytes(graph)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
