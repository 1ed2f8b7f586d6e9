"""Sampling and inversion of the pocket model by diffusers. Run again when the weights change."""

import numpy as np
import torch
from diffusers import DDIMInverseScheduler

from models.training.twin import load_pipeline

from .common import normals, save, spots

PROMPT = "A lighthouse at sunset!"
STEPS = 6


@torch.no_grad()
def main():
    pipeline = load_pipeline()
    noise = torch.tensor(normals(1, (1, 4, 64, 64)))
    call = {"num_inference_steps": STEPS, "output_type": "latent"}
    latent = pipeline(PROMPT, latents=noise, guidance_scale=2, **call).images
    picture = pipeline.vae.decode(latent / 0.18215).sample
    encoded = pipeline.vae.encode(picture).latent_dist.mode() * 0.18215
    pipeline.scheduler = DDIMInverseScheduler.from_config(pipeline.scheduler.config)
    inverted = pipeline("", latents=encoded, guidance_scale=1, **call).images
    tensors = {"latent": latent, "picture": picture, "encoded": encoded, "inverted": inverted}
    save(
        "pocket",
        ["diffusers", "torch"],
        prompt=PROMPT,
        steps=STEPS,
        tokens=pipeline.tokenizer(PROMPT, padding="max_length").input_ids,
        **{name: spots(np.asarray(tensor)) for name, tensor in tensors.items()},
    )


if __name__ == "__main__":
    main()
