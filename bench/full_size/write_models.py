"""Writes Stable Diffusion at full size with random weights, for full-size.ts and full-size-page.ts.

python -m bench.full_size.write_models FAMILY OUT makes three models in OUT: `fp32` and `fp16` as
diffusers saves them, and `export` in ONNX. `reference` holds the inputs and outputs of one pass of
each network. With --fp16-only it makes `fp16` alone, which is all that full-size-page.ts needs.
"""

import json
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch
from diffusers import AutoencoderKL, DDIMScheduler, UNet2DConditionModel
from torch import Tensor, nn
from transformers import CLIPTextConfig, CLIPTextModel

from models.export.parts import write
from models.training.twin import POCKET

SIDE = 512
FP16_ONLY = "--fp16-only" in sys.argv
FAMILIES: dict[str, dict[str, dict[str, Any]]] = {
    "sd15": {
        "text": {"hidden_size": 768, "intermediate_size": 3072, "num_attention_heads": 12},
        "unet": {"cross_attention_dim": 768},
    },
    "sd21-base": {
        "text": {
            "hidden_size": 1024,
            "intermediate_size": 4096,
            "num_attention_heads": 16,
            "num_hidden_layers": 23,
            "hidden_act": "gelu",
        },
        "unet": {
            "cross_attention_dim": 1024,
            "attention_head_dim": (5, 10, 20, 20),
            "use_linear_projection": True,
        },
    },
}
MAP_AXES = ["batch", "channels", "height", "width"]
OPEN_AXES = {
    "sample": MAP_AXES,
    "latent_sample": MAP_AXES,
    "timestep": ["batch"],
    "encoder_hidden_states": ["batch", "sequence"],
}


def with_random_norms(network: nn.Module) -> nn.Module:
    """Norms start as ones and zeros, which would hide a mix-up of their weights."""
    for parameter in network.parameters():
        if parameter.ndim == 1:
            parameter += 0.1 * torch.randn_like(parameter)
    return network.eval()


def make_autoencoder(**options: Any) -> Any:
    return with_random_norms(
        AutoencoderKL(
            block_out_channels=(128, 256, 512, 512),
            down_block_types=("DownEncoderBlock2D",) * 4,
            up_block_types=("UpDecoderBlock2D",) * 4,
            layers_per_block=2,
            **options,
        )
    )


def save_reference(out: Path, name: str, inputs: dict[str, Tensor], output: Tensor) -> None:
    for key, value in {**inputs, "output": output}.items():
        value.float().numpy().tofile(out / "reference" / f"{name}.{key}.bin")
    shapes = {key: list(value.shape) for key, value in inputs.items()}
    (out / "reference" / f"{name}.json").write_text(json.dumps(shapes))


def save_pass(
    out: Path,
    name: str,
    network: nn.Module,
    call: Callable[..., Tensor],
    inputs: dict[str, Tensor],
    output: str,
) -> None:
    """Saves one pass as raw floats, and exports the network, for which small maps are enough."""
    if FP16_ONLY:
        return
    save_reference(out, name, inputs, call(network, *inputs.values()))
    small = {
        key: value[..., :16, :16] if value.ndim == 4 else value for key, value in inputs.items()
    }
    axes = {key: OPEN_AXES[key] for key in inputs if key in OPEN_AXES}
    write(out / "export" / name, network, call, small, output, axes, data="weights.pb")


def save_weights(out: Path, folder: str, network: Any) -> None:
    if not FP16_ONLY:
        network.save_pretrained(out / "fp32" / folder)
    network.half().save_pretrained(out / "fp16" / folder, variant="fp16")


@torch.no_grad()
def main(family: dict[str, dict[str, Any]], out: Path) -> None:
    torch.manual_seed(0)
    (out / "reference").mkdir(parents=True)
    for kind in ["fp32", "fp16", "export"]:
        shutil.copytree(POCKET / "tokenizer", out / kind / "tokenizer")
        scheduler = DDIMScheduler(1000, 0.00085, 0.012, "scaled_linear", clip_sample=False)
        scheduler.save_pretrained(out / kind / "scheduler")

    config = CLIPTextConfig(**family["text"], attn_implementation="eager")
    text = with_random_norms(CLIPTextModel(config))
    ids = {"input_ids": torch.randint(config.vocab_size, (1, 77), dtype=torch.int32)}
    save_pass(out, "text_encoder", text, lambda n, x: n(x)[0], ids, "last_hidden_state")
    save_weights(out, "text_encoder", text)

    vae = make_autoencoder()
    picture = {"sample": torch.rand(1, 3, SIDE, SIDE) * 2 - 1}
    latent = torch.randn(1, 4, SIDE // 8, SIDE // 8)
    save_pass(
        out,
        "vae_encoder",
        vae,
        lambda n, x: n.encode(x)[0].parameters,
        picture,
        "latent_parameters",
    )
    save_pass(
        out, "vae_decoder", vae, lambda n, x: n.decode(x)[0], {"latent_sample": latent}, "sample"
    )
    save_weights(out, "vae", vae)

    unet = with_random_norms(UNet2DConditionModel(sample_size=SIDE // 8, **family["unet"]))
    inputs = {
        "sample": latent,
        "timestep": torch.tensor([481.0]),
        "encoder_hidden_states": torch.randn(1, 77, config.hidden_size),
    }
    save_pass(out, "unet", unet, lambda n, *x: n(*x)[0], inputs, "out_sample")
    save_weights(out, "unet", unet)


if __name__ == "__main__":
    main(FAMILIES[sys.argv[1]], Path(sys.argv[2]))
