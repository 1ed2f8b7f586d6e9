"""Google's DDPM and Stable Diffusion's autoencoder in diffusers, on published and random weights.

No weights are saved: test/support/published-models.ts makes the same random ones from their shapes.
"""

import json
import math

import numpy as np
import torch
from diffusers import (
    AutoencoderKL,
    DDIMInverseScheduler,
    DDIMScheduler,
    DDPMScheduler,
    DPMSolverMultistepScheduler,
    EulerDiscreteScheduler,
    UNet2DModel,
)
from PIL import Image
from torch.nn import functional

from .checkpoints import fill
from .common import FIXTURES, normals, save, spots

DDPM = ("google/ddpm-cifar10-32", "267b167dc01f0e4e61923ea244e8b988f84deb80")
AUTOENCODER = ("stabilityai/sd-vae-ft-mse", "fbeb4866ad2524e2758bff4b5eff5b74b4b064c4")
TIMESTEP = 481
SAMPLERS = {
    "ddim": DDIMScheduler,
    "euler": EulerDiscreteScheduler,
    "dpm": DPMSolverMultistepScheduler,
}
DOWN, UP = "DownBlock2D", "UpBlock2D"
# How Google's models at 256×256, such as ddpm-celebahq-256, differ from the one for CIFAR-10.
AT_256 = {
    "sample_size": 256,
    "block_out_channels": [128, 128, 256, 256, 512, 512],
    "down_block_types": [DOWN] * 4 + ["AttnDownBlock2D", DOWN],
    "up_block_types": [UP, "AttnUpBlock2D"] + [UP] * 4,
}
# diffusers' own defaults, as people train with them: several heads, and padding on every side.
SMALL_DDPM = {
    "sample_size": 32,
    "block_out_channels": [16, 32],
    "down_block_types": [DOWN, "AttnDownBlock2D"],
    "up_block_types": ["AttnUpBlock2D", UP],
    "layers_per_block": 1,
    "norm_num_groups": 4,
}
SMALL_AUTOENCODER = {
    "block_out_channels": [8, 8, 16, 16],
    "down_block_types": ["DownEncoderBlock2D"] * 4,
    "up_block_types": ["UpDecoderBlock2D"] * 4,
    "norm_num_groups": 4,
}
TILE, OVERLAP = 64, 16


def draw(seed, *shape):
    return torch.from_numpy(normals(seed, shape))


def gradient(loss, point):
    with torch.enable_grad():
        point = point.clone().requires_grad_()
        return torch.autograd.grad(loss(point), point)[0]


def run_loop(unet, scheduler, steps, latent):
    scheduler.set_timesteps(steps)
    latent = latent * scheduler.init_noise_sigma
    for timestep in scheduler.timesteps:
        output = unet(scheduler.scale_model_input(latent, timestep), timestep).sample
        latent = scheduler.step(output, timestep, latent).prev_sample
    return latent


def ddpm_results(unet, schedule, steps, samplers=("ddim",)):
    schedule = {**schedule, "clip_sample": False}
    noise = draw(1, 1, 3, 32, 32)
    found = {
        name: run_loop(unet, SAMPLERS[name].from_config(schedule), steps, noise)
        for name in samplers
    }
    found["inverted"] = run_loop(
        unet, DDIMInverseScheduler.from_config(schedule), steps, found["ddim"]
    )
    weights = draw(3, 1, 3, 32, 32)
    found["gradient"] = gradient(lambda x: (unet(x, TIMESTEP).sample * weights).sum(), noise)
    return {"steps": steps, "wanted": {name: spots(value, 96) for name, value in found.items()}}


def photograph(name, width, height):
    """The top left corner of a built-in photograph."""
    image = Image.open(FIXTURES.parents[1] / f"models/photographs/{name}.jpg").convert("RGB")
    pixels = np.array(image.crop((0, 0, width, height)))
    return torch.from_numpy(pixels).permute(2, 0, 1)[None] / 127.5 - 1


def spans(length):
    if length <= TILE:
        return [(0, length)]
    count = math.ceil((length - OVERLAP) / (TILE - OVERLAP))
    side = math.ceil((length + (count - 1) * OVERLAP) / count)
    return [(math.floor(i * (length - side) / (count - 1) + 0.5), side) for i in range(count)]


def in_tiles(network, maps, given, made):
    """The weighted mean of overlapping tiles. A cell is `given` values wide, then `made`."""
    height, width = (side // given for side in maps.shape[2:])
    total = weight_sum = 0
    for top, rows in spans(height):
        for left, columns in spans(width):
            box = (left, width - left - columns, top, height - top - rows)
            tile = network(functional.pad(maps, [-given * edge for edge in box]))
            places = [torch.arange(side) + 0.5 for side in tile.shape[2:]]
            weight = torch.outer(*[torch.minimum(each, each.flip(0)) for each in places])
            margins = [made * edge for edge in box]
            total = total + functional.pad(tile * weight, margins)
            weight_sum = weight_sum + functional.pad(weight, margins)
    return total / weight_sum


def autoencoder_results(vae, name, width, height):
    def encode(planes):
        padded = functional.pad(planes, (0, -width % 8, 0, -height % 8), mode="replicate")
        return in_tiles(lambda tile: vae.encode(tile).latent_dist.mean, padded, 8, 1)

    planes = photograph(name, width, height)
    latent = encode(planes)
    decoded = in_tiles(lambda tile: vae.decode(tile).sample, latent, 1, 8)
    target = draw(2, *latent.shape) / vae.config.scaling_factor
    small = draw(1, 1, 4, 8, 8)
    found = {
        "encoded": latent * vae.config.scaling_factor,
        "decoded": decoded[..., :height, :width],
        "encoderGradient": gradient(lambda x: functional.mse_loss(encode(x), target), planes),
        "decoderGradient": gradient(
            lambda z: functional.mse_loss(
                vae.decode(z / vae.config.scaling_factor).sample, photograph(name, 64, 64)
            ),
            small,
        ),
    }
    return {
        "photograph": {"name": name, "width": width, "height": height},
        "wanted": {stage: spots(value, 96) for stage, value in found.items()},
    }


def with_random_weights(network):
    """Its config as a new model saves it, and the shapes of its weights."""
    config = json.loads(network.to_json_string())
    config.pop("_name_or_path", None)
    return {"config": config, "shapes": fill(network)}


def main():
    unet = UNet2DModel.from_pretrained(DDPM[0], revision=DDPM[1]).eval()
    schedule = DDPMScheduler.load_config(DDPM[0], revision=DDPM[1])
    vae = AutoencoderKL.from_pretrained(AUTOENCODER[0], revision=AUTOENCODER[1]).eval()
    cosine = json.loads(DDPMScheduler(beta_schedule="squaredcos_cap_v2").to_json_string())
    small_unet = UNet2DModel(**SMALL_DDPM)
    small_vae = AutoencoderKL(**SMALL_AUTOENCODER)
    large = UNet2DModel.from_config({**unet.config, **AT_256})
    # Each network is filled before it runs again, since a dictionary is evaluated in order.
    save(
        "published-models",
        ["diffusers", "torch"],
        timestep=TIMESTEP,
        ddpm={
            "published": ddpm_results(unet, schedule, 20, SAMPLERS),
            "random": {
                **with_random_weights(unet),
                "schedule": schedule,
                **ddpm_results(unet, schedule, 3),
            },
            "small": {
                **with_random_weights(small_unet),
                "schedule": cosine,
                **ddpm_results(small_unet, cosine, 4),
            },
            "large": {
                **with_random_weights(large),
                "schedule": schedule,
                "denoised": spots(large(draw(1, 1, 3, 256, 256), TIMESTEP).sample, 96),
            },
        },
        autoencoder={
            "published": autoencoder_results(vae, "astronaut", 125, 90),
            "random": {**with_random_weights(vae), **autoencoder_results(vae, "astronaut", 67, 64)},
            "small": {
                **with_random_weights(small_vae),
                **autoencoder_results(small_vae, "colosseum", 701, 509),
            },
        },
    )


if __name__ == "__main__":
    with torch.no_grad():
        main()
