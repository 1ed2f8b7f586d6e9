"""Exports the Inception network of FID. It needs torch-fidelity, which downloads the weights."""

import argparse
from pathlib import Path

import torch
from torch import Tensor, nn
from torch_fidelity.feature_extractor_inceptionv3 import FeatureExtractorInceptionV3


class Classifier(nn.Module):
    """From 299×299 in [-1, 1] to logits without their bias, as Inception Score takes them."""

    def __init__(self, source: nn.Module) -> None:
        super().__init__()
        # torch-fidelity declares its layers in the order in which they run.
        *layers, dense = source.children()
        self.layers, self.weight = nn.Sequential(*layers), dense.weight

    def forward(self, picture: Tensor) -> Tensor:
        return self.layers(picture).flatten(1) @ self.weight.T


def load(weights: Path | None) -> nn.Module:
    path = str(weights) if weights else None
    layers = ["2048", "logits_unbiased"]
    return FeatureExtractorInceptionV3("inception", layers, feature_extractor_weights_path=path)


def export(source: nn.Module, out: Path) -> None:
    torch.onnx.export(
        Classifier(source).eval(),
        (torch.zeros(1, 3, 299, 299),),
        out,
        input_names=["picture"],
        output_names=["logits"],
        opset_version=17,
        dynamo=False,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m models.export.inception", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("inception.onnx"))
    parser.add_argument("--weights", type=Path, help="a copy of torch-fidelity's weights file")
    options = parser.parse_args()
    export(load(options.weights), options.out)
