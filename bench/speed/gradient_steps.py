"""Takes a step of each attack that is named on standard input, and prints its CPU time in ms."""

import sys
import time
from collections.abc import Callable

import timm
import torch
from diffusers import DDIMInverseScheduler
from torch import Tensor
from torch.nn import functional
from torch.utils.checkpoint import checkpoint

from models.training.networks import LATENT_SCALE
from models.training.twin import load_pipeline

EPSILON = 6 * 2 / 255
INVERSION_STEPS = 12

Step = Callable[[], None]


def embedding_step(features: Callable[[Tensor], Tensor], picture: Tensor) -> Step:
    target = features(picture)
    lowest = (picture - EPSILON).clamp(min=-1)
    highest = (picture + EPSILON).clamp(max=1)
    current = (picture + EPSILON * (2 * torch.rand_like(picture) - 1)).requires_grad_()

    def step() -> None:
        loss = functional.mse_loss(features(current), target)
        (gradient,) = torch.autograd.grad(loss, current)
        with torch.no_grad():
            current.add_(gradient.sign_(), alpha=0.05 * EPSILON).clamp_(lowest, highest)

    return step


def imprint_step(invert: Callable[[Tensor], Tensor], start: Tensor) -> Step:
    target = -invert(start)
    latent = start.clone().requires_grad_()
    optimiser = torch.optim.Adam([latent], 0.01)

    def step() -> None:
        optimiser.zero_grad()
        functional.mse_loss(invert(latent), target).backward()
        optimiser.step()

    return step


def main() -> None:
    torch.set_num_threads(1)
    pipeline = load_pipeline()
    encoder = pipeline.vae.encoder.requires_grad_(False)
    unet = pipeline.unet.graph.requires_grad_(False)
    resnet = timm.create_model("resnet18.a1_in1k", pretrained=True, num_classes=0)
    resnet.eval().requires_grad_(False)
    states = pipeline.encode_prompt("", "cpu", 1, False)[0].detach()
    scheduler = DDIMInverseScheduler.from_config(pipeline.scheduler.config)
    scheduler.set_timesteps(INVERSION_STEPS)
    picture = 2 * torch.rand(1, 3, 512, 512) - 1

    def resnet_features(x: Tensor) -> Tensor:
        x = functional.interpolate(x, (224, 224), mode="bilinear", antialias=True)
        return resnet((x + 0.1) / 0.45)

    def invert(latent: Tensor, recompute: bool) -> Tensor:
        for timestep in scheduler.timesteps:
            inputs = (latent, timestep[None].float(), states)
            output = checkpoint(unet, *inputs, use_reentrant=False) if recompute else unet(*inputs)
            latent = scheduler.step(output, timestep, latent).prev_sample
        return latent

    start = LATENT_SCALE * encoder(picture)
    steps = {
        "autoencoder": embedding_step(encoder, picture),
        "resnet18": embedding_step(resnet_features, picture),
        "imprint": imprint_step(lambda latent: invert(latent, True), start),
        "imprint, all activations kept": imprint_step(lambda latent: invert(latent, False), start),
    }
    for name in sys.stdin:
        before = time.process_time()
        steps[name.strip()]()
        print(1000 * (time.process_time() - before), flush=True)


if __name__ == "__main__":
    main()
