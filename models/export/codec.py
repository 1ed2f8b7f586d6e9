"""Exports a CompressAI codec for NeuralCodecCompression. CompressAI downloads the weights."""

import argparse
from pathlib import Path

import torch
from compressai.zoo import image_models
from torch import Tensor, nn


class RoundTrip(nn.Module):
    """An image in [0, 1] to its reconstruction. Entropy coding loses nothing, and is left out."""

    def __init__(self, codec: nn.Module) -> None:
        super().__init__()
        self.codec = codec

    def _factorised(self, values: Tensor) -> Tensor:
        medians = self.codec.entropy_bottleneck.quantiles[:, 0, 1].reshape(1, -1, 1, 1)
        return (values - medians).round() + medians

    def forward(self, image: Tensor) -> Tensor:
        codec, latent = self.codec, self.codec.g_a(image)
        if not hasattr(codec, "h_a"):
            rounded = self._factorised(latent)
        elif type(codec).__name__ == "MeanScaleHyperprior":
            means = codec.h_s(self._factorised(codec.h_a(latent))).chunk(2, 1)[1]
            rounded = (latent - means).round() + means
        else:
            rounded = latent.round()
        return codec.g_s(rounded).clamp(0, 1)


def export(codec: nn.Module, out: Path) -> None:
    axes = {2: "height", 3: "width"}
    torch.onnx.export(
        RoundTrip(codec).eval(),
        (torch.rand(1, 3, 64, 64),),
        out,
        input_names=["image"],
        output_names=["reconstruction"],
        dynamic_axes={"image": axes, "reconstruction": axes},
        opset_version=17,
        dynamo=False,
    )


if __name__ == "__main__":
    names = ["bmshj2018-factorized", "bmshj2018-hyperprior", "mbt2018-mean", "mbt2018"]
    names += ["cheng2020-anchor", "cheng2020-attn"]
    parser = argparse.ArgumentParser(prog="python -m models.export.codec", description=__doc__)
    parser.add_argument("--model-name", choices=names, default="cheng2020-anchor")
    parser.add_argument("--quality", type=int, default=5)
    parser.add_argument("--out", type=Path, default=Path("codec.onnx"))
    options = parser.parse_args()
    export(image_models[options.model_name](options.quality, pretrained=True), options.out)
