"""The PyTorch side of real-size.ts, which starts it.

Each line that it reads names a job, and a file of raw floats to start from. It writes the result
into that file, and prints the seconds that the job took.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy
import torch
from diffusers import AutoencoderKL, DDIMInverseScheduler, DDIMScheduler, UNet2DModel
from diffusers.utils import logging
from torch import Tensor

DDPM = "google/ddpm-cifar10-32"
AUTOENCODER = "stabilityai/sd-vae-ft-mse"
SCHEDULE = DDIMScheduler.load_config(DDPM)


def run_loop(unet: Any, scheduler: Any, steps: int, latents: Tensor) -> Tensor:
    scheduler.set_timesteps(steps)
    for timestep in scheduler.timesteps:
        latents = scheduler.step(unet(latents, timestep).sample, timestep, latents).prev_sample
    return latents


def sample_and_invert(unet: Any, steps: int, noise: Tensor) -> Tensor:
    """Gives the pictures. Their inversion is done for its time."""
    sampler = DDIMScheduler.from_config(SCHEDULE, clip_sample=False)
    pictures = run_loop(unet, sampler, steps, noise)
    run_loop(unet, DDIMInverseScheduler.from_config(sampler.config), steps, pictures)
    return pictures


@torch.inference_mode()
def main(threads: int) -> None:
    torch.set_num_threads(threads)
    logging.set_verbosity_error()
    unet = UNet2DModel.from_pretrained(DDPM).eval()
    vae = AutoencoderKL.from_pretrained(AUTOENCODER).eval()
    for line in sys.stdin:
        job = json.loads(line)
        layout = torch.channels_last if job["tuned"] else torch.contiguous_format
        given = torch.from_numpy(numpy.fromfile(job["file"], numpy.float32)).view(job["shape"])
        network = (unet if job["steps"] else vae).to(memory_format=layout)
        batches = [given] if job["tuned"] else given.split(1)
        start = time.perf_counter()
        results = [
            sample_and_invert(network, job["steps"], batch)
            if job["steps"]
            else network.decode(network.encode(batch).latent_dist.mean).sample
            for batch in batches
        ]
        seconds = time.perf_counter() - start
        torch.cat(results).contiguous().numpy().tofile(Path(job["file"]))
        print(seconds, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]))
