"""Random-weight helper networks with the published interfaces, and what PyTorch makes with them."""

import shutil
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import onnx
import timm
import torch
import transformers
from PIL import Image
from torch import nn
from torch.nn import functional
from torchvision import transforms
from torchvision.models.optical_flow import raft_small

from models.export import inception
from models.export.parts import Wrapped, shorten_names
from models.training.text import byte_pairs

from .common import FIXTURES, normals, pattern, save, spots

ROOT = FIXTURES / "networks"
PROMPT = "a Forest at night " * 30
TABLE = normals(7, (100_003,))
PHOTO = Image.fromarray(pattern(301, 200))
FRAMES = [Image.fromarray(np.roll(pattern(96, 64), 3 * i, 1)) for i in range(3)]
BICUBIC, BILINEAR = Image.Resampling.BICUBIC, Image.Resampling.BILINEAR


def export(name, network, call, inputs, outputs, axes=None):
    (ROOT / name).parent.mkdir(parents=True, exist_ok=True)
    options = {"input_names": list(inputs), "output_names": outputs, "dynamic_axes": axes}
    module, values = Wrapped(network, call).eval(), tuple(inputs.values())
    torch.onnx.export(module, values, ROOT / name, opset_version=17, dynamo=False, **options)
    model = onnx.load(ROOT / name)
    shorten_names(model.graph)
    onnx.save(model, ROOT / name)


def fill_from_table(network):
    """Weights that test/support/networks.ts can make again, so that no large file is kept."""
    for module in network.eval().modules():
        if isinstance(module, nn.BatchNorm2d):
            module.reset_parameters()
            # Folding then leaves the convolution's weights as they are.
            module.running_var.fill_(1 - module.eps)
        if isinstance(module, nn.Conv2d | nn.Linear):
            weight = module.weight
            scale = np.float32((2 / weight[0].numel()) ** 0.5)
            weight.copy_(torch.tensor(np.resize(TABLE, weight.shape) * scale))
    return network


def hollow(name, turned=False):
    """Moves the table's weights out of a file, and says how to write them again."""
    model, recipe, offset = onnx.load(ROOT / name), [], 0
    shorten_names(model.graph)
    for tensor in model.graph.initializer:
        values = onnx.numpy_helper.to_array(tensor)
        if values.ndim < 2 or values.size < 500:
            continue
        transposed = turned and values.ndim == 2
        original = values.T if transposed else values
        scale = float(np.float32((2 / original[0].size) ** 0.5))
        if not np.allclose(original, np.resize(TABLE, original.shape) * scale, atol=1e-5):
            continue
        onnx.external_data_helper.set_external_data(tensor, "weights", offset, values.nbytes)
        tensor.ClearField("raw_data")
        recipe.append([values.size, scale, len(original) if transposed else 1])
        offset += values.nbytes
    (ROOT / name).write_bytes(model.SerializeToString())
    return recipe


def prepared(image, mean, deviation, *steps):
    steps = [*steps, transforms.ToTensor(), transforms.Normalize(mean, deviation)]
    return transforms.Compose(steps)(image)[None]


def centre(image, mean, deviation):
    steps = transforms.Resize(224, BICUBIC), transforms.CenterCrop(224)
    return prepared(image, mean, deviation, *steps)


def consistency(vectors):
    cosine = functional.cosine_similarity
    pairs = zip(vectors[1:], vectors, strict=False)
    return np.mean(
        [(cosine(a, b).relu() + cosine(a, vectors[0]).relu()).item() / 2 for a, b in pairs]
    )


SMALL = {
    "hidden_size": 8,
    "intermediate_size": 16,
    "num_attention_heads": 2,
    "num_hidden_layers": 1,
}


def clip():
    vocabulary, merges = byte_pairs()
    ends = {"bos_token_id": len(vocabulary) - 2, "eos_token_id": len(vocabulary) - 1}
    config = transformers.CLIPConfig(
        text_config={"vocab_size": len(vocabulary), **ends, **SMALL},
        vision_config={"patch_size": 32, **SMALL},
        projection_dim=12,
    )
    model = transformers.CLIPModel(config).eval()
    tokenizer = transformers.CLIPTokenizer(vocab=vocabulary, merges=merges, model_max_length=77)
    colours = (
        transformers.utils.constants.OPENAI_CLIP_MEAN,
        transformers.utils.constants.OPENAI_CLIP_STD,
    )

    def see(network, pixels):
        return network.visual_projection(network.vision_model(pixels).pooler_output)

    def read(network, ids):
        return network.text_projection(network.text_model(ids).pooler_output)

    pixels, ids = (
        centre(PHOTO, *colours),
        tokenizer(PROMPT, truncation=True, return_tensors="pt").input_ids,
    )
    export("clip/onnx/vision_model.onnx", model, see, {"pixel_values": pixels}, ["image_embeds"])
    export("clip/onnx/text_model.onnx", model, read, {"input_ids": ids}, ["text_embeds"])
    short, embedding = tokenizer("a forest", return_tensors="pt").input_ids, see(model, pixels)
    return {
        "embedding": embedding[0].tolist(),
        "scores": [
            functional.cosine_similarity(embedding, read(model, x)).item() for x in (ids, short)
        ],
        "BackgroundConsistency": consistency([see(model, centre(f, *colours)) for f in FRAMES]),
    }


def dino():
    model = transformers.ViTModel(
        transformers.ViTConfig(initializer_range=0.5, **SMALL), False
    ).eval()
    frames = [centre(f, (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)) for f in FRAMES]
    export(
        "dino/onnx/model.onnx",
        model,
        lambda n, x: n(x)[0],
        {"pixel_values": frames[0]},
        ["last_hidden_state"],
    )
    return {"SubjectConsistency": consistency([model(frame)[0][:, 0] for frame in frames])}


def inceptions():
    public = fill_from_table(timm.create_model("inception_v3"))
    pixels = prepared(PHOTO.resize((299, 299), BICUBIC), (0.5,) * 3, (0.5,) * 3)
    export(
        "inception-timm/inception_v3_Opset17.onnx", public, lambda n, x: n(x), {"x": pixels}, ["y"]
    )
    pooled = public.forward_head(public.forward_features(pixels), pre_logits=True)
    with mock.patch("torch.load"), mock.patch.object(nn.Module, "load_state_dict"):
        canonical = fill_from_table(inception.load(Path("unused")))
    (ROOT / "inception").mkdir()
    inception.export(canonical, ROOT / "inception/inception.onnx")
    levels = torch.tensor(np.asarray(PHOTO)).permute(2, 0, 1)[None]
    return {
        "FID-timm": spots(torch.cat([pooled, public(pixels)], 1)),
        "FID": spots(torch.cat(canonical(levels), 1)),
    }


def raft():
    model = fill_from_table(raft_small())

    def flows(network, first, second):
        flow = network(first / 127.5 - 1, second / 127.5 - 1, num_flow_updates=1)[-1]
        return flow[..., ::8, ::8], flow

    frames = [255 * transforms.ToTensor()(f.resize((480, 360), BILINEAR))[None] for f in FRAMES]
    name = "raft/optical_flow_estimation_raft_2023aug.onnx"
    export(name, model, flows, {"0": frames[0], "1": frames[1]}, ["small", "full"])
    scale = torch.tensor([96 / 480, 64 / 360]).view(2, 1, 1)
    fields = [flows(model, a, b)[1][0] * scale for a, b in zip(frames, frames[1:], strict=False)]
    return {
        "movements": [f.norm(dim=0).flatten().topk(8640).values.mean().item() * 4 for f in fields]
    }


def stand_ins():
    """RIFE and MUSIQ have no package to build them from. These share only their interfaces."""
    blend, judge = nn.Conv2d(6, 3, 3, padding=1), nn.Conv2d(3, 1, 32, 32)
    first, middle, last = (transforms.ToTensor()(frame)[None] for frame in FRAMES)
    inputs = {"input": torch.cat([first, last], 1), "timestep": torch.tensor(0.5)}
    axes = {"input": {i: f"dynamic_dim_{i}" for i in range(4)}}
    export(
        "rife/RIFE_fp32_timestep.onnx", blend, lambda n, x, t: n(x) + t, inputs, ["output"], axes
    )
    small = [prepared(f.resize((224, 224), BILINEAR), (0.5,) * 3, (0.5,) * 3) for f in FRAMES]

    def rate(network, x):
        return 100 * network(x).abs().mean((2, 3))

    export("musiq/musiq_model.onnx", judge, rate, {"input": small[0]}, ["output"])
    return {
        "MotionSmoothness-RIFE": 1
        - ((blend(inputs["input"]) + 0.5).clamp(0, 1) - middle).abs().mean().item(),
        "ImagingQuality-MUSIQ224": np.mean([rate(judge, x).item() / 100 for x in small]),
    }


def neural_codec():
    # CompressAI imports this for point clouds alone, and it does not load with our PyTorch.
    for name in ("", ".data", ".data.datapipes", ".transforms"):
        sys.modules[f"torch_geometric{name}"] = mock.MagicMock(BaseTransform=object)
    from compressai.models import MeanScaleHyperprior

    from models.export import codec

    model = MeanScaleHyperprior(4, 4).eval()
    model.g_a[-1].weight.mul_(100)
    model.g_s[-1].bias.fill_(0.5)
    (ROOT / "codec").mkdir()
    codec.export(model, ROOT / "codec/codec.onnx")
    output = model(transforms.ToTensor()(PHOTO.resize((256, 192), BICUBIC))[None])["x_hat"][0]
    levels = (output.clamp(0, 1) * 255).round().byte().permute(1, 2, 0).numpy()
    return {"codec": spots(Image.fromarray(levels).resize(PHOTO.size, BICUBIC))}


if __name__ == "__main__":
    torch.manual_seed(0)
    # captioner.py makes the others.
    for old in set(ROOT.iterdir()) - set(ROOT.glob("seal-*")):
        shutil.rmtree(old)
    with torch.no_grad():
        wanted = clip() | dino() | inceptions() | raft() | stand_ins() | neural_codec()
    recipes = {
        "inception": hollow("inception/inception.onnx", turned=True),
        "inception-timm": hollow("inception-timm/inception_v3_Opset17.onnx"),
        "raft": hollow("raft/optical_flow_estimation_raft_2023aug.onnx"),
    }
    packages = ["torch", "transformers", "timm", "torch-fidelity", "torchvision", "compressai"]
    save("networks", packages, prompt=PROMPT, recipes=recipes, wanted=wanted)
