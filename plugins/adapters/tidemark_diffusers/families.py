"""What differs between pipelines: the shape of their noise, their autoencoder, and their call."""

from __future__ import annotations

import inspect
from dataclasses import dataclass
from typing import Any

import torch

from .inversion import ddim_like


@dataclass
class Size:
    height: int
    width: int
    num_frames: int | None = None


class Family:
    """As Stable Diffusion 1 and 2 have it."""

    title = "Stable Diffusion"
    # The type of its weights on a GPU.
    half: Any = torch.float16
    reads_prompts = True
    # Whether the adapter's tests have run it on trained weights.
    is_proven = True

    def __init__(self, pipeline: Any) -> None:
        self.pipeline = pipeline

    @property
    def denoiser(self) -> Any:
        return self.pipeline.unet

    def default_of(self, name: str) -> Any:
        return inspect.signature(self.pipeline.__call__).parameters[name].default

    def settings(self) -> set[str]:
        """Those that have an effect."""
        return {"num_inference_steps", "guidance_scale", "negative_prompt"}

    def notes(self) -> list[str]:
        return []

    def latent_sides(self) -> Any:
        return self.denoiser.config.sample_size

    def pixels_per_latent(self) -> int:
        return self.pipeline.vae_scale_factor

    def side_step(self) -> int:
        """The sides of a picture must be multiples of this."""
        return self.pixels_per_latent()

    def usual_size(self) -> Size:
        sides = self.latent_sides()
        height, width = (sides, sides) if isinstance(sides, int) else sides
        return Size(height * self.pixels_per_latent(), width * self.pixels_per_latent())

    def channels(self) -> int:
        return self.denoiser.config.in_channels

    def noise_shape(self, size: Size) -> tuple[int, ...]:
        step = self.side_step()
        if size.height % step or size.width % step:
            raise ValueError(f"Make width and height multiples of {step}, as {self.title} needs.")
        if size.num_frames is not None:
            raise ValueError(f"{self.title} draws single images. Leave out num_frames.")
        scale = self.pixels_per_latent()
        return self.channels(), size.height // scale, size.width // scale

    def encode(self, pixels: torch.Tensor) -> torch.Tensor:
        """From values of −1 to 1 to the mean of their latent, at the denoiser's scale."""
        vae = self.pipeline.vae
        latent = vae.encode(pixels.to(vae.dtype)).latent_dist.mode().float()
        return (latent - (vae.config.get("shift_factor") or 0)) * vae.config.scaling_factor

    def pack(self, latent: torch.Tensor) -> torch.Tensor:
        """Into the layout of the pipeline's `latents`."""
        return latent

    def unpack(self, latent: torch.Tensor, size: Size) -> torch.Tensor:
        return latent

    def run(self, latents: torch.Tensor, prompt: str, size: Size, **options: Any) -> Any:
        """Gives the pipeline's first picture or clip."""
        sides = {name: value for name, value in vars(size).items() if value is not None}
        latents = latents.to(self.denoiser.dtype)
        output = self.pipeline(prompt=prompt, latents=latents, **sides, **options)
        if any(getattr(output, "nsfw_content_detected", None) or []):
            raise ValueError(
                "The safety checker replaced a picture with a black one, which must not be scored. "
                "Leave out that prompt, or load the pipeline with safety_checker=None."
            )
        return output[0][0]


class StableDiffusionXL(Family):
    title = "SDXL"
    is_proven = False

    def notes(self) -> list[str]:
        if self.pipeline.watermark is None:
            return []
        return ["The pipeline adds its own DwtDct mark to every picture, also to unmarked ones."]

    def encode(self, pixels: torch.Tensor) -> torch.Tensor:
        vae = self.pipeline.vae
        dtype, config = vae.dtype, vae.config
        # This autoencoder overflows in fp16.
        is_upcast = dtype == torch.float16 and config.force_upcast
        if is_upcast:
            vae.to(torch.float32)
        latent = vae.encode(pixels.to(vae.dtype)).latent_dist.mode().float()
        if is_upcast:
            vae.to(dtype)
        if config.get("latents_mean") is not None:
            latent = standardised(latent, config)
        return latent * config.scaling_factor


class Ddpm(Family):
    """It denoises the pixels themselves. Its pipeline takes no start noise, so the loop is here."""

    title = "DDPM"
    half = torch.float32
    reads_prompts = False

    def __init__(self, pipeline: Any) -> None:
        super().__init__(pipeline)
        pipeline.scheduler = ddim_like(pipeline.scheduler)

    def settings(self) -> set[str]:
        return {"num_inference_steps"}

    def default_of(self, name: str) -> Any:
        return {"num_inference_steps": 50}[name]

    def notes(self) -> list[str]:
        return [
            "DDIM without clipping took the place of the DDPM's own scheduler, to be invertible."
        ]

    def pixels_per_latent(self) -> int:
        return 1

    def side_step(self) -> int:
        return 2 ** (len(self.denoiser.config.block_out_channels) - 1)

    def encode(self, pixels: torch.Tensor) -> torch.Tensor:
        return pixels

    def run(self, latents: torch.Tensor, prompt: str, size: Size, **options: Any) -> Any:
        scheduler = self.pipeline.scheduler
        scheduler.set_timesteps(options["num_inference_steps"], device=latents.device)
        for timestep in scheduler.timesteps:
            output = self.denoiser(latents.to(self.denoiser.dtype), timestep).sample
            latents = scheduler.step(output, timestep, latents, return_dict=False)[0]
        return (latents[0] / 2 + 0.5).clamp(0, 1).permute(1, 2, 0).float().cpu().numpy()


class StableDiffusion3(Family):
    title = "Stable Diffusion 3"
    half: Any = torch.bfloat16
    is_proven = False

    @property
    def denoiser(self) -> Any:
        return self.pipeline.transformer

    def latent_sides(self) -> Any:
        return self.pipeline.default_sample_size

    def side_step(self) -> int:
        return self.pixels_per_latent() * self.denoiser.config.patch_size


class Flux(StableDiffusion3):
    """Its denoiser takes each 2×2 cell of the latent as one token. Watermarks get it unpacked."""

    title = "FLUX"

    def settings(self) -> set[str]:
        is_guided = self.denoiser.config.guidance_embeds
        return {"num_inference_steps", *(["guidance_scale"] if is_guided else [])}

    def side_step(self) -> int:
        return 2 * self.pixels_per_latent()

    def channels(self) -> int:
        return self.denoiser.config.in_channels // 4

    def pack(self, latent: torch.Tensor) -> torch.Tensor:
        return self.pipeline._pack_latents(latent.contiguous(), *latent.shape)

    def unpack(self, latent: torch.Tensor, size: Size) -> torch.Tensor:
        scale = self.pixels_per_latent()
        return self.pipeline._unpack_latents(latent, size.height, size.width, scale)


class Wan(Family):
    """Its autoencoder keeps the first frame alone, and makes one latent frame of each next four."""

    title = "Wan"
    half = {"vae": torch.float32, "default": torch.bfloat16}
    is_proven = False

    @property
    def denoiser(self) -> Any:
        first = self.pipeline.transformer
        return self.pipeline.transformer_2 if first is None else first

    def pixels_per_latent(self) -> int:
        return self.pipeline.vae_scale_factor_spatial

    def side_step(self) -> int:
        return self.pixels_per_latent() * self.denoiser.config.patch_size[-1]

    def usual_size(self) -> Size:
        return Size(*(self.default_of(name) for name in ("height", "width", "num_frames")))

    def noise_shape(self, size: Size) -> tuple[int, ...]:
        channels, height, width = super().noise_shape(Size(size.height, size.width))
        stride, frames = self.pipeline.vae_scale_factor_temporal, size.num_frames or 1
        if frames % stride != 1 or frames == 1:
            raise ValueError(f"Make num_frames one more than a multiple of {stride}, as Wan needs.")
        return channels, 1 + frames // stride, height, width

    def encode(self, pixels: torch.Tensor) -> torch.Tensor:
        vae = self.pipeline.vae
        latent = vae.encode(pixels.to(vae.dtype)).latent_dist.mode().float()
        return standardised(latent, vae.config)

    def run(self, latents: torch.Tensor, prompt: str, size: Size, **options: Any) -> Any:
        # This pipeline keeps its latents in fp32.
        return self.pipeline(prompt=prompt, latents=latents, **vars(size), **options).frames[0]


def standardised(latent: torch.Tensor, config: Any) -> torch.Tensor:
    shape = (1, -1, *[1] * (latent.ndim - 2))
    mean, deviation = (
        torch.tensor(values, device=latent.device).view(shape)
        for values in (config.latents_mean, config.latents_std)
    )
    return (latent - mean) / deviation


FAMILIES: dict[str, type[Family]] = {
    "StableDiffusion3Pipeline": StableDiffusion3,
    "FluxPipeline": Flux,
    "WanPipeline": Wan,
    "StableDiffusionPipeline": Family,
    "StableDiffusionXLPipeline": StableDiffusionXL,
    "DDPMPipeline": Ddpm,
    "DDIMPipeline": Ddpm,
}


def family_of(class_names: list[str]) -> type[Family]:
    """`class_names` are the pipeline's own, and then those that it derives from."""
    for name in class_names:
        if name in FAMILIES:
            return FAMILIES[name]
    raise ValueError(
        f"The adapter does not know {class_names[0]}. It takes {', '.join(FAMILIES)}. "
        "For another, write a model with generate and invert of your own."
    )
