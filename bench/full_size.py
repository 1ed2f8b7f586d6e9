"""Writes Stable Diffusion 1.5 at full size with random fp16 weights, for full-size.ts."""

import shutil
import sys
from pathlib import Path

import torch
from diffusers import AutoencoderKL, UNet2DConditionModel
from transformers import CLIPTextConfig, CLIPTextModel

from models.export.parts import write
from models.training.twin import POCKET


@torch.no_grad()
def main(out: Path) -> None:
    torch.set_default_dtype(torch.float16)
    shutil.copytree(POCKET / "tokenizer", out / "tokenizer")
    sizes = {"hidden_size": 768, "intermediate_size": 3072, "num_attention_heads": 12}
    text = CLIPTextModel(CLIPTextConfig(**sizes, attn_implementation="eager"))
    ids = {"input_ids": torch.zeros(1, 77, dtype=torch.int32)}
    write(out / "text_encoder", text, lambda n, x: n(x)[0], ids, "last_hidden_state", {})
    open_sides = ["batch", "channels", "height", "width"]
    vae = AutoencoderKL(
        block_out_channels=(128, 256, 512, 512),
        down_block_types=("DownEncoderBlock2D",) * 4,
        up_block_types=("UpDecoderBlock2D",) * 4,
        layers_per_block=2,
    )
    picture, latent = (
        {"sample": torch.randn(1, 3, 16, 16)},
        {"latent_sample": torch.randn(1, 4, 2, 2)},
    )
    axes = {"sample": open_sides}
    write(
        out / "vae_encoder", vae, lambda n, x: n.encode(x)[0].mean, picture, "latent_sample", axes
    )
    decoding = {"latent_sample": open_sides}
    write(out / "vae_decoder", vae, lambda n, x: n.decode(x)[0], latent, "sample", decoding)
    inputs = {
        "sample": torch.randn(1, 4, 8, 8),
        "timestep": torch.ones(1),
        "encoder_hidden_states": torch.randn(1, 77, 768),
    }
    axes |= {"timestep": ["batch"], "encoder_hidden_states": ["batch", "sequence"]}
    unet = UNet2DConditionModel(sample_size=64, cross_attention_dim=768)
    write(out / "unet", unet, lambda n, *x: n(*x)[0], inputs, "out_sample", axes, data="weights.pb")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
