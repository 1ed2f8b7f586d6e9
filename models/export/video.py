"""Exports a ModelScope-style text-to-video pipeline of diffusers for Tidemark."""

import argparse
import json
from pathlib import Path

import torch
from diffusers import DiffusionPipeline
from torch import Tensor, nn

from .parts import write


def _denoise(unet: nn.Module, sample: Tensor, timestep: Tensor, states: Tensor) -> Tensor:
    return unet(sample, timestep, states, return_dict=False)[0]


@torch.no_grad()
def export(pipeline: DiffusionPipeline, out: Path, frames: int, side: int, half: bool) -> None:
    """The graphs are fixed at one clip of this size, since tracing fixes the number of frames."""
    text, unet, vae = pipeline.text_encoder, pipeline.unet, pipeline.vae
    small = side // 2 ** (len(vae.config.block_out_channels) - 1)
    channels, width = unet.config.in_channels, unet.config.cross_attention_dim
    # PyTorch's fused attention does not export in half precision.
    text.set_attn_implementation("eager")
    ids = {"input_ids": torch.zeros(1, 77, dtype=torch.int32)}
    write(out / "text_encoder", text, lambda n, x: n(x)[0], ids, "last_hidden_state", {}, half)
    noised = {
        "sample": torch.randn(1, channels, frames, small, small),
        "timestep": torch.ones(1),
        "encoder_hidden_states": torch.randn(1, 77, width),
    }
    write(out / "unet", unet, _denoise, noised, "out_sample", {}, half, "model.onnx_data")
    picture = {"sample": torch.randn(1, 3, side, side)}
    latent = {"latent_sample": torch.randn(1, channels, small, small)}
    write(
        out / "vae_encoder",
        vae,
        lambda n, x: n.encode(x)[0].mean,
        picture,
        "latent_sample",
        {},
        half,
    )
    write(out / "vae_decoder", vae, lambda n, x: n.decode(x)[0], latent, "sample", {}, half)
    unet.save_config(out / "unet")
    vae.save_config(out / "vae_decoder")
    pipeline.scheduler.save_config(out / "scheduler")
    (out / "tokenizer").mkdir(exist_ok=True)
    pipeline.tokenizer.backend_tokenizer.model.save(str(out / "tokenizer"))
    pad = {"pad_token": pipeline.tokenizer.pad_token}
    (out / "tokenizer/special_tokens_map.json").write_text(json.dumps(pad))
    defaults = {"num_inference_steps": 25, "guidance_scale": 9}
    (out / "generation_config.json").write_text(json.dumps(defaults))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m models.export.video", description=__doc__)
    parser.add_argument("model", help="a folder or Hub id, such as ali-vilab/text-to-video-ms-1.7b")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--frames", type=int, default=16)
    parser.add_argument("--side", type=int, default=256, help="of a frame, in pixels")
    parser.add_argument("--half", action="store_true", help="fp16")
    options = parser.parse_args()
    source = DiffusionPipeline.from_pretrained(options.model)
    export(source, options.out, options.frames, options.side, options.half)
