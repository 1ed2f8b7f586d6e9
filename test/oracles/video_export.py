"""A tiny random-weight ModelScope pipeline through our export command, and diffusers' results."""

import diffusers
import torch
from transformers import CLIPTokenizer

from models.export.video import export
from models.training.text import byte_pairs

from .common import FIXTURES, normals, save, spots
from .exports import PROMPT, SCHEDULE, make_networks

FRAMES, SIDE, STEPS, GUIDANCE = 4, 64, 3, 3


@torch.no_grad()
def main():
    vocabulary, merges = byte_pairs()
    text, vae, _ = make_networks(len(vocabulary))
    unet = diffusers.UNet3DConditionModel(
        sample_size=8,
        block_out_channels=(8, 8),
        down_block_types=("CrossAttnDownBlock3D", "DownBlock3D"),
        up_block_types=("UpBlock3D", "CrossAttnUpBlock3D"),
        layers_per_block=1,
        norm_num_groups=2,
        cross_attention_dim=8,
        attention_head_dim=4,
    ).eval()
    # Temporal convolutions start at zero, where they would test nothing.
    for name, weight in unet.named_parameters():
        if "conv4" in name:
            weight.normal_(std=0.1)
    tokenizer = CLIPTokenizer(vocab=vocabulary, merges=merges, pad_token="!", model_max_length=77)
    scheduler = diffusers.DDIMScheduler(**SCHEDULE)
    pipeline = diffusers.TextToVideoSDPipeline(vae, text, tokenizer, unet, scheduler)
    export(pipeline, FIXTURES / "modelscope", FRAMES, SIDE, half=False)
    call = {"num_inference_steps": STEPS, "num_frames": FRAMES, "output_type": "latent"}
    noise = torch.tensor(normals(1, (1, 4, FRAMES, 8, 8)))
    latent = pipeline(PROMPT, latents=noise, guidance_scale=GUIDANCE, **call).frames
    clip = pipeline.decode_latents(latent).clamp(-1, 1)
    pipeline.scheduler = diffusers.DDIMInverseScheduler(**SCHEDULE)
    inverted = pipeline("", latents=latent, guidance_scale=1, **call).frames
    save(
        "modelscope",
        ["diffusers", "torch"],
        prompt=PROMPT,
        generation={"num_inference_steps": STEPS, "guidance_scale": GUIDANCE},
        latent=spots(latent, 64),
        last_frame=spots(clip[0, :, -1], 64),
        inverted=spots(inverted, 64),
    )


if __name__ == "__main__":
    main()
