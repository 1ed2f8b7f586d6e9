"""A pipeline of diffusers as a Tidemark model. In a plugin:

    from tidemark_diffusers import DiffusersModel

    MODELS = [DiffusersModel("FLUX", "black-forest-labs/FLUX.1-dev")]

Stable Diffusion 3, FLUX, Wan and SDXL have been tested only with small random networks, and
nothing has been tested on a GPU.
"""

from __future__ import annotations

import os
import zlib
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import torch
from diffusers import DiffusionPipeline

from .families import Family, Size, family_of
from .inversion import InverseScheduler, check_invertible, is_flow
from .loading import best_device, describe_device, hash_pipeline, load_pipeline

__all__ = ["DiffusersModel"]


class DiffusersModel:
    """`source` is a Hub id, a folder, a pipeline, or a function that returns one.

    Nothing is loaded until the model is used. `call_options` go to every call of the pipeline, and
    further arguments to from_pretrained. A pipeline that you made stays on its own device.
    """

    citation = "von Platen et al., Diffusers: state-of-the-art diffusion models, 2022"

    def __init__(
        self,
        name: str,
        source: Any,
        *,
        width: int | None = None,
        height: int | None = None,
        num_frames: int | None = None,
        fps: float = 16,
        num_inference_steps: int | None = None,
        guidance_scale: float | None = None,
        device: str | None = None,
        offload: bool = False,
        weights_hash: str | None = None,
        call_options: dict[str, Any] | None = None,
        **load_options: Any,
    ) -> None:
        self.name = name
        self.fps = fps
        self._source = os.fspath(source) if isinstance(source, os.PathLike) else source
        if load_options and not isinstance(self._source, str):
            raise ValueError(f"{name} is not loaded here, so leave out {', '.join(load_options)}.")
        self._size = _stated(height=height, width=width, num_frames=num_frames)
        self._defaults = _stated(
            num_inference_steps=num_inference_steps, guidance_scale=guidance_scale
        )
        self._device = device
        self._offload = offload
        self._weights_hash = weights_hash
        self._call_options = call_options or {}
        self._load_options = load_options

    @cached_property
    def family(self) -> Family:
        source, device = self._source, self._device
        if isinstance(source, str):
            device = device or best_device()
            pipeline = load_pipeline(source, device, self._load_options)
        else:
            pipeline = source if isinstance(source, DiffusionPipeline) else source()
        family = family_of([each.__name__ for each in type(pipeline).__mro__])(pipeline)
        check_invertible(pipeline.scheduler)
        # Before they leave the processor's memory.
        self._weights_hash = self._weights_hash or hash_pipeline(pipeline)
        if self._offload:
            pipeline.enable_model_cpu_offload(device=device or best_device())
        elif device:
            pipeline.to(device)
        pipeline.set_progress_bar_config(disable=True)
        return family

    @cached_property
    def size(self) -> Size:
        return replace(self.family.usual_size(), **self._size)

    @property
    def noise_shape(self) -> tuple[int, ...]:
        return self.family.noise_shape(self.size)

    @property
    def image_size(self) -> tuple[int, int]:
        return self.size.height, self.size.width

    @property
    def num_frames(self) -> int | None:
        return self.size.num_frames

    @property
    def reads_prompts(self) -> bool:
        return self.family.reads_prompts

    @property
    def weights_hash(self) -> str:
        return f"{self.family.title} {self._weights_hash}"

    @property
    def device(self) -> str:
        return describe_device(self.family.pipeline._execution_device, self.family.denoiser.dtype)

    @property
    def defaults(self) -> dict[str, Any]:
        self._check_settings(self._defaults)
        usual = {name: self.family.default_of(name) for name in self.family.settings()}
        return _stated(**(usual | self._defaults))

    @property
    def notes(self) -> list[str]:
        family, source = self.family, self._source
        pipeline, scheduler = family.pipeline, family.pipeline.scheduler
        is_hub_id = isinstance(source, str) and not os.path.exists(source)
        origin = f"{type(pipeline).__name__}{f' of {source}' if is_hub_id else ''}"
        options = "".join(f", {name}={value!r}" for name, value in self._call_options.items())
        method = "Euler steps along its flow" if is_flow(scheduler) else "DDIM"
        unproven = f"Tidemark's adapter has been tested on {family.title} only with random weights."
        return [
            f"{self.name} is a {origin} with {type(scheduler).__name__}{options}. It was inverted "
            f"by {method}, with an empty prompt and no guidance.",
            *family.notes(),
            *([] if family.is_proven else [unproven]),
        ]

    def _check_settings(self, settings: dict[str, Any]) -> None:
        for name in settings.keys() - self.family.settings():
            asks_for_no_guidance = name == "guidance_scale" and settings[name] <= 1
            if not asks_for_no_guidance:
                raise ValueError(f"{name} has no effect on {self.name}. Leave it out.")

    def _tensor(self, values: np.ndarray) -> torch.Tensor:
        """A batch of one, on the pipeline's device."""
        device = self.family.pipeline._execution_device
        return torch.tensor(values, dtype=torch.float32, device=device)[None]

    @torch.no_grad()
    def generate(
        self,
        noise: np.ndarray,
        prompt: str,
        num_inference_steps: int | None = None,
        guidance_scale: float | None = None,
        negative_prompt: str | None = None,
    ) -> np.ndarray:
        settings = _stated(
            num_inference_steps=num_inference_steps,
            guidance_scale=guidance_scale,
            negative_prompt=negative_prompt or None,
        )
        self._check_settings(settings)
        # A scheduler that adds noise on the way must add the same each time.
        generator = torch.Generator().manual_seed(zlib.crc32(noise.tobytes()))
        options = self._call_options | self.defaults | settings
        latents = self.family.pack(self._tensor(noise))
        picture = self.family.run(
            latents, prompt, self.size, generator=generator, output_type="np", **options
        )
        if not np.isfinite(picture).all():
            raise ValueError(f"{self.name} drew NaN. Load it in bfloat16 or float32.")
        return np.round(255 * picture).astype(np.uint8)

    @torch.no_grad()
    def invert(
        self, image: np.ndarray, num_inversion_steps: int | None = None, refinement_steps: int = 0
    ) -> np.ndarray:
        """Takes a picture, or the frames of a clip."""
        pixels = self._tensor(np.moveaxis(image, -1, 0)) / 127.5 - 1
        return self.invert_latent(self.family.encode(pixels), num_inversion_steps, refinement_steps)

    @torch.no_grad()
    def invert_latent(
        self,
        latent: torch.Tensor,
        num_inversion_steps: int | None = None,
        refinement_steps: int = 0,
    ) -> np.ndarray:
        """`latent` is a batch of one, in the shape of the noise."""
        family, pipeline = self.family, self.family.pipeline
        settings = {
            "num_inference_steps": num_inversion_steps or self.defaults["num_inference_steps"]
        }
        scales = {"guidance_scale", "true_cfg_scale"} & {*family.settings(), *self._call_options}
        settings |= dict.fromkeys(scales, 1.0)
        packed, own = family.pack(latent), pipeline.scheduler
        inverse = InverseScheduler(own, packed, refinement_steps)
        pipeline.scheduler = inverse
        try:
            family.run(
                packed, "", self.size, output_type="latent", **(self._call_options | settings)
            )
        finally:
            pipeline.scheduler = own
        return family.unpack(inverse.latent, self.size)[0].cpu().numpy()


def _stated(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
