"""One pass of tiny Stable Diffusion networks in diffusers and transformers.

No weights are saved: test/support/checkpoints.ts makes the same ones from their names and shapes.
"""

import json
from typing import Any

import numpy as np
import torch
from diffusers import AutoencoderKL, UNet2DConditionModel
from transformers import CLIPTextConfig, CLIPTextModel

from test.oracles.common import FIXTURES, normals, save, spots

TIMESTEP = 481
GUIDANCE = 1.5
CROSS_DOWN = "CrossAttnDownBlock2D"
CROSS_UP = "CrossAttnUpBlock2D"
FAMILIES: dict[str, dict[str, Any]] = {
    "sd1": {
        "latent": [8, 12],
        "text": {"hidden_act": "quick_gelu", "hidden_size": 16, "num_attention_heads": 2},
        "vae": {"block_out_channels": [8, 16, 16], "layers_per_block": 2, "norm_num_groups": 4},
        "unet": {
            "block_out_channels": [8, 16, 16],
            "down_block_types": [CROSS_DOWN, CROSS_DOWN, "DownBlock2D"],
            "up_block_types": ["UpBlock2D", CROSS_UP, CROSS_UP],
            "attention_head_dim": 2,
            "norm_num_groups": 4,
        },
    },
    # This latent is large enough for attention to be computed in several pieces.
    "sd2": {
        "latent": [48, 64],
        "text": {
            "hidden_act": "gelu",
            "hidden_size": 24,
            "num_attention_heads": 3,
            "layer_norm_eps": 0.01,
        },
        "vae": {"block_out_channels": [8, 8], "layers_per_block": 1, "norm_num_groups": 2},
        "unet": {
            "block_out_channels": [16, 24],
            "down_block_types": [CROSS_DOWN, "DownBlock2D"],
            "up_block_types": ["UpBlock2D", CROSS_UP],
            "attention_head_dim": [8, 3],
            "layers_per_block": 1,
            "norm_num_groups": 2,
            "norm_eps": 0.01,
            "use_linear_projection": True,
            "upcast_attention": True,
            "flip_sin_to_cos": False,
            "freq_shift": 1,
            "time_cond_proj_dim": 8,
        },
    },
}


def fill(network: torch.nn.Module) -> dict[str, list[int]]:
    """Sets weights to multiples of 1/64, which fp16 and bf16 hold exactly. Returns their shapes."""
    shapes: dict[str, list[int]] = {}
    for seed, (name, tensor) in enumerate(network.eval().named_parameters()):
        shapes[name] = list(tensor.shape)
        spread = tensor[0].numel() ** -0.5 if tensor.ndim > 1 else 0.1
        centre = 1 if tensor.ndim == 1 and name.endswith("weight") else 0
        values = centre + spread * normals(seed, shapes[name]).astype(np.float64)
        tensor.copy_(torch.from_numpy(np.floor(values * 64 + 0.5) / 64))
    return shapes


def run_family(family: dict[str, Any]) -> dict[str, Any]:
    vocabulary = json.loads(
        (FIXTURES.parents[1] / "models/pocket/tokenizer/vocab.json").read_text()
    )
    start = vocabulary["<|startoftext|>"]
    end = vocabulary["<|endoftext|>"]
    text = CLIPTextModel(
        CLIPTextConfig(
            vocab_size=len(vocabulary),
            intermediate_size=32,
            num_hidden_layers=2,
            bos_token_id=start,
            eos_token_id=end,
            **family["text"],
        )
    )
    levels = len(family["vae"]["block_out_channels"])
    vae = AutoencoderKL(
        down_block_types=["DownEncoderBlock2D"] * levels,
        up_block_types=["UpDecoderBlock2D"] * levels,
        **family["vae"],
    )
    unet = UNet2DConditionModel(
        sample_size=8, cross_attention_dim=text.config.hidden_size, **family["unet"]
    )
    shapes = {"text_encoder": fill(text), "vae": fill(vae), "unet": fill(unet)}
    height, width = (side * 2 ** (levels - 1) for side in family["latent"])
    latent = torch.from_numpy(normals(1, [1, 4, *family["latent"]]))
    planes = torch.from_numpy(normals(2, [1, 3, height, width]))
    states = text(torch.tensor([[start, vocabulary["a</w>"]] + [end] * 75])).last_hidden_state
    angles = 1000 * (GUIDANCE - 1) * 10_000 ** (-torch.arange(4) / 3)
    guidance = (
        torch.cat([angles.sin(), angles.cos()])[None] if unet.config.time_cond_proj_dim else None
    )
    scale = vae.config.scaling_factor
    return {
        "size": {"width": width, "height": height},
        "shapes": shapes,
        "configs": {
            "text_encoder": json.loads(text.config.to_json_string()),
            "vae": json.loads(vae.to_json_string()),
            "unet": json.loads(unet.to_json_string()),
        },
        "wanted": {
            "states": spots(states),
            "denoised": spots(unet(latent, TIMESTEP, states, timestep_cond=guidance).sample),
            "encoded": spots(vae.encode(planes).latent_dist.mean * scale),
            "decoded": spots(vae.decode(latent / scale).sample),
        },
    }


if __name__ == "__main__":
    with torch.no_grad():
        results = {name: run_family(family) for name, family in FAMILIES.items()}
    save(
        "checkpoints",
        ["diffusers", "transformers", "torch"],
        timestep=TIMESTEP,
        guidance=GUIDANCE,
        families=results,
    )
