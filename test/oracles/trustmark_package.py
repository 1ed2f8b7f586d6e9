"""Runs the trustmark package, which must be installed, on its own networks with random weights.

The fixtures have narrow networks. `--full FOLDER` writes the same files for the networks at their
published size, which test/watermarks/pixel/trustmark reads if TRUSTMARK_ORACLE names that folder.
"""

import argparse
import hashlib
import io
import json
import random
from importlib.metadata import version
from pathlib import Path

import numpy as np
import onnx
import torch
from onnxruntime.transformers.float16 import convert_float_to_float16
from PIL import Image
from torch import nn
from trustmark import TrustMark
from trustmark.datalayer import DataLayer
from trustmark.unet import SecretDecoder, Unet1

from .common import FIXTURES, pattern, save, spots

CAPACITIES = [40, 61, 68, 75]
CORRECTED = [8, 5, 4, 3]
LAYERS = [DataLayer(100, verbose=False, encoding_mode=schema) for schema in range(4)]
# Variant, width, height, strength and schema.
CASES = [
    ("Q", 256, 256, 1, 1),
    ("Q", 301, 222, 0.4, 0),
    ("Q", 600, 300, 1, 2),
    ("Q", 604, 301, 1.5, 3),
    ("Q", 131, 516, 1, 1),
    ("Q", 45, 37, 1, 1),
    ("P", 401, 300, 1, 1),
    ("P", 224, 333, 0.7, 2),
    ("Q", 4032, 3024, 1, 1),
]


def as_text(bits):
    return "".join(str(int(bit)) for bit in bits)


def as_hex(bits):
    return f"{int(as_text(bits), 2):025x}"


def random_bits(generator, count):
    return [generator.getrandbits(1) for _ in range(count)]


def decoded(layer, word):
    """The package's payload, or None. It is no codeword if a correction fell in the padding."""
    payload, accepted, schema = layer.decode_bitstream(np.array([word]), "binary")[0]
    if not accepted:
        return None
    again = LAYERS[schema].encode_binary([payload])[0]
    errors = int((again[:96] != np.array(word[:96])).sum())
    return {"payload": payload, "is_codeword": errors <= CORRECTED[schema]}


def code_cases():
    generator = random.Random(1)
    damaged = []
    for schema, layer in enumerate(LAYERS):
        for errors in list(range(CORRECTED[schema] + 3)) * 6:
            payload = as_text(random_bits(generator, CAPACITIES[schema]))
            sent = layer.encode_binary([payload])[0]
            word = sent.copy()
            for place in generator.sample(range(96), errors):
                word[place] = 1 - word[place]
            damaged.append([schema, as_hex(sent), as_hex(word), decoded(layer, word)])
    # The test draws the same words: bit i of word n is the lowest of byte 100 n + i.
    noise = hashlib.shake_128(b"trustmark").digest(400_000)
    words = (np.frombuffer(noise, np.uint8) & 1).reshape(-1, 100)
    accepted = {index: decoded(LAYERS[0], word) for index, word in enumerate(words)}
    texts = [
        [schema, text, as_hex(LAYERS[schema].encode_text([text])[0])]
        for schema, text in [
            (0, "Ada26"),
            (1, "Ada 2026"),
            (1, "a"),
            (2, "~tide/42"),
            (3, "0123456789"),
        ]
    ]
    return {
        "damaged": damaged,
        "accepted": {index: found for index, found in accepted.items() if found},
        "texts": texts,
    }


def randomised(network):
    """Weights that keep a signal alive, and that half precision holds exactly."""
    for layer in network.modules():
        if isinstance(layer, nn.Conv2d | nn.Linear):
            nn.init.kaiming_normal_(layer.weight, a=0.6)
    for weight in network.parameters():
        weight.data = weight.data.half().float()
    return network.eval()


def networks(full):
    torch.manual_seed(0)
    # A width of 4 still meets the fault of WebGPU that uneven-channels.ts works round.
    encoder = Unet1(width=32 if full else 4, ndown=4 if full else 2, nmiddle=1, activ="silu")
    decoder = SecretDecoder(arch="resnet50")
    if not full:
        # torchvision's ResNet cannot be narrowed. The package's scaling in front of it stays.
        decoder.decoder = nn.Sequential(
            nn.Conv2d(3, 4, 7, 4, 3), nn.ReLU(), nn.AvgPool2d(14), nn.Flatten(), nn.Linear(64, 100)
        )
    return randomised(encoder), randomised(decoder)


def export(network, inputs, names, output, path, **options):
    """In half precision, as the size of Adobe's files implies, with ports in single precision."""
    file = io.BytesIO()
    ports = {"input_names": names, "output_names": [output]}
    torch.onnx.export(network, inputs, file, dynamo=False, opset_version=17, **ports, **options)
    model = convert_float_to_float16(
        onnx.load_from_string(file.getvalue()), keep_io_types=True, min_positive_val=5.96e-8
    )
    for node in model.graph.node:
        node.doc_string = ""
    onnx.save(model, path)


class Holder(nn.Module):
    """What the package expects of a loaded checkpoint."""

    device = "cpu"

    def __init__(self, encoder, decoder):
        super().__init__()
        self.encoder = encoder
        self.decoder = decoder

    def forward(self, cover, secret):
        return self.encoder(cover, secret), None


def package(holder, variant, schema):
    class WithoutDownloads(TrustMark):
        def load_model(self, *_paths, **_part):
            return holder

    options = {"model_type": variant, "encoding_type": schema, "loadRemover": False}
    return WithoutDownloads(verbose=False, device="cpu", **options)


def logits_of(trustmark, picture, side):
    seen = []
    hook = trustmark.decoder.decoder.register_forward_hook(lambda *call: seen.append(call[2]))
    trustmark.model_resolution_dec = side
    trustmark.decode(picture, "binary")
    hook.remove()
    return [float(f"{logit:.5g}") for logit in seen[0][0]]


def picture_case(holder, variant, width, height, strength, schema):
    trustmark = package(holder, variant, schema)
    picture = Image.fromarray(pattern(width, height))
    bits = as_text(random_bits(random.Random(width), CAPACITIES[schema]))
    marked = np.asarray(trustmark.encode(picture, bits, "binary", strength))
    sides = [trustmark.model_resolution_dec, *([256] if variant == "Q" else [])]
    side = min(width, height)
    is_square = variant == "P" or max(width, height) > 2 * side
    left, top = ((width - side) // 2, (height - side) // 2) if is_square else (0, 0)
    return {
        "settings": {"variant": variant, "schema": schema, "strength": strength, "bits": bits},
        "size": [width, height],
        "marked": [int(value) for value in spots(marked, 600)],
        # The feathered corner of the part that is marked.
        "corner": {
            "x": left,
            "y": top,
            "values": marked[top : top + 6, left : left + 6].ravel().tolist(),
        },
        "sum": int(marked.sum(dtype=np.int64)),
        "logits": {side: logits_of(trustmark, picture, side) for side in sides},
    }


def picture_cases(folder, full):
    encoder, decoder = networks(full)
    folder.mkdir(exist_ok=True)
    inputs = (torch.zeros(1, 3, 256, 256), torch.zeros(1, 100))
    export(encoder, inputs, ["onnx::Concat_0", "onnx::Gemm_1"], "image", folder / "encoder.onnx")
    for name, side in [("256", 256), ("224", 224), ("open", 245)]:
        axes = {"image": {2: "height", 3: "width"}} if name == "open" else None
        path = folder / f"decoder-{name}.onnx"
        export(
            decoder, (torch.zeros(1, 3, side, side),), ["image"], "output", path, dynamic_axes=axes
        )
    holder = Holder(encoder, decoder)
    cases = [picture_case(holder, *case) for case in CASES]
    made_with = {name: version(name) for name in ["trustmark", "torch", "pillow"]}
    content = json.dumps({"made_with": made_with, "cases": cases}, separators=(",", ":"))
    (folder / "pictures.json").write_text(content + "\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--full", type=Path)
    full = parser.parse_args().full
    picture_cases(full or FIXTURES / "trustmark", full is not None)
    if not full:
        save("trustmark/code", ["trustmark"], **code_cases())
