"""Writes SDXL at full size with random weights, for full-size.ts.

python -m bench.full_size.write_sdxl OUT makes `fp32` in OUT, which takes 14 GB and has the larger
networks in shards. `reference` holds the inputs and outputs of one pass of each network. Only one
network is in memory at a time, and the denoiser takes 11 GB.
"""

import shutil
import sys
from pathlib import Path
from typing import Any

import torch
from diffusers import EulerDiscreteScheduler, UNet2DConditionModel
from transformers import CLIPTextConfig, CLIPTextModel, CLIPTextModelWithProjection

from bench.full_size.write_models import (
    FAMILIES,
    make_autoencoder,
    save_reference,
    with_random_norms,
)
from models.training.twin import POCKET

SIDE = 256
SECOND_TEXT: dict[str, Any] = {
    "hidden_size": 1280,
    "intermediate_size": 5120,
    "num_attention_heads": 20,
    "num_hidden_layers": 32,
    "hidden_act": "gelu",
    "projection_dim": 1280,
}
UNET: dict[str, Any] = {
    "sample_size": 128,
    "block_out_channels": (320, 640, 1280),
    "down_block_types": ("DownBlock2D", "CrossAttnDownBlock2D", "CrossAttnDownBlock2D"),
    "up_block_types": ("CrossAttnUpBlock2D", "CrossAttnUpBlock2D", "UpBlock2D"),
    "transformer_layers_per_block": (1, 2, 10),
    "attention_head_dim": (5, 10, 20),
    "cross_attention_dim": 2048,
    "use_linear_projection": True,
    "addition_embed_type": "text_time",
    "addition_time_embed_dim": 256,
    "projection_class_embeddings_input_dim": 2816,
}


def save_weights(out: Path, folder: str, network: Any) -> None:
    network.save_pretrained(out / "fp32" / folder, max_shard_size="1GB")
    print(folder, sum(each.numel() for each in network.parameters()), "parameters")


def write_text_encoder(out: Path, name: str, network: Any) -> None:
    ids = torch.randint(network.config.vocab_size, (1, 77), dtype=torch.int32)
    found = with_random_norms(network)(ids, output_hidden_states=True)
    rows = [found.hidden_states[-2]]
    if isinstance(network, CLIPTextModelWithProjection):
        rows.append(network.text_projection(found.last_hidden_state))
    save_reference(out, name, {"input_ids": ids}, torch.cat(rows, -1))
    save_weights(out, name, network)


def write_autoencoder(out: Path) -> None:
    vae = make_autoencoder(scaling_factor=0.13025)
    picture = torch.rand(1, 3, SIDE, SIDE) * 2 - 1
    latent = torch.randn(1, 4, SIDE // 8, SIDE // 8)
    save_reference(out, "vae_encoder", {"sample": picture}, vae.encode(picture)[0].parameters)
    save_reference(out, "vae_decoder", {"latent_sample": latent}, vae.decode(latent)[0])
    save_weights(out, "vae", vae)


def write_denoiser(out: Path) -> None:
    unet = with_random_norms(UNet2DConditionModel(**UNET))
    inputs = {
        "sample": torch.randn(1, 4, SIDE // 8, SIDE // 8),
        "timestep": torch.tensor([481.0]),
        "encoder_hidden_states": torch.randn(1, 77, 2048),
    }
    added = {
        "text_embeds": torch.randn(1, 1280),
        "time_ids": torch.tensor([[1024.0, 768, 0, 0, 1024, 768]]),
    }
    save_reference(out, "unet", inputs | added, unet(**inputs, added_cond_kwargs=added)[0])
    save_weights(out, "unet", unet)


@torch.no_grad()
def main(out: Path) -> None:
    torch.manual_seed(0)
    (out / "reference").mkdir(parents=True)
    for name in ["tokenizer", "tokenizer_2"]:
        shutil.copytree(POCKET / "tokenizer", out / "fp32" / name)
    scheduler = EulerDiscreteScheduler(1000, 0.00085, 0.012, "scaled_linear")
    scheduler.save_pretrained(out / "fp32" / "scheduler")
    write_denoiser(out)
    first, second = (CLIPTextConfig(**each) for each in [FAMILIES["sd15"]["text"], SECOND_TEXT])
    write_text_encoder(out, "text_encoder", CLIPTextModel(first))
    write_text_encoder(out, "text_encoder_2", CLIPTextModelWithProjection(second))
    write_autoencoder(out)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
