"""A scheduler that runs a pipeline backwards, from a clean latent to its start noise.

The pipeline still calls its own denoiser, so nothing here depends on a model's inputs.
"""

from __future__ import annotations

import copy
import inspect
from dataclasses import dataclass
from typing import Any

import torch
from diffusers import DDIMScheduler


@dataclass
class Step:
    """The noisier latent is a weighted sum of the cleaner one and the denoiser's output."""

    timestep: Any
    sigma: float
    # The weights where the denoiser was asked about the cleaner latent.
    plain: tuple[float, float]
    # Those that solve the sampling step, where it was asked about an estimate of the noisier one.
    exact: tuple[float, float]


def is_flow(scheduler: Any) -> bool:
    name = type(scheduler).__name__
    return name.startswith("FlowMatch") or bool(scheduler.config.get("use_flow_sigmas"))


def ddim_like(scheduler: Any) -> Any:
    """DDIM on the same schedule. Inversion cannot undo clipping, so that is turned off."""
    return DDIMScheduler.from_config(scheduler.config, clip_sample=False, thresholding=False)


def flow_steps(scheduler: Any) -> list[Step]:
    """Euler's method on the flow, whose output is the latent's change for each unit of sigma."""
    sigmas = scheduler.sigmas.tolist()
    steps = []
    for timestep, upper, lower in zip(scheduler.timesteps, sigmas[:-1], sigmas[1:], strict=True):
        weights = (1.0, upper - lower)
        steps.append(Step(timestep, upper, weights, weights))
    return steps


def ddim_steps(scheduler: Any) -> list[Step]:
    """A latent is alpha × the clean one + sigma × noise (Song, Meng and Ermon, 2021)."""
    stride = scheduler.config.num_train_timesteps // scheduler.num_inference_steps

    def level(timestep: int) -> tuple[float, float]:
        kept = (
            scheduler.alphas_cumprod[timestep] if timestep >= 0 else scheduler.final_alpha_cumprod
        )
        return float(kept) ** 0.5, (1 - float(kept)) ** 0.5

    steps = []
    for timestep in scheduler.timesteps:
        (alpha, sigma), (low_alpha, low_sigma) = level(int(timestep)), level(int(timestep) - stride)
        turn = sigma * low_alpha - alpha * low_sigma
        if scheduler.config.prediction_type == "v_prediction":
            keep = alpha * low_alpha + sigma * low_sigma
            steps.append(Step(timestep, sigma, (keep, turn), (1 / keep, turn / keep)))
        else:
            weights = (alpha / low_alpha, turn / low_alpha)
            steps.append(Step(timestep, sigma, weights, weights))
    return steps


def check_invertible(scheduler: Any) -> None:
    name, config = type(scheduler).__name__, scheduler.config
    if is_flow(scheduler):
        if scheduler.order != 1 or config.get("invert_sigmas"):
            raise ValueError(
                f"This {name} cannot be inverted. Use FlowMatchEulerDiscreteScheduler."
            )
    elif config.get("prediction_type") == "sample" or config.get("rescale_betas_zero_snr"):
        raise ValueError(f"DDIM cannot invert the schedule of this {name}. Use another model.")


class InverseScheduler:
    """Visits the timesteps in reverse, and each of them again for every fixed-point refinement."""

    order = 1
    init_noise_sigma = 1.0

    def __init__(self, scheduler: Any, latent: torch.Tensor, refinement_steps: int) -> None:
        self.is_flow = is_flow(scheduler)
        self.forward = copy.deepcopy(scheduler) if self.is_flow else ddim_like(scheduler)
        self.config = self.forward.config
        self.rounds = 1 + refinement_steps
        # Both stay in fp32, whatever the pipeline computes in.
        self.latent = self.cleaner = latent.float()
        self.steps: list[Step] = []
        self.calls = 0

    def set_timesteps(
        self,
        num_inference_steps: Any = None,
        device: Any = None,
        sigmas: Any = None,
        mu: Any = None,
    ) -> None:
        accepted = inspect.signature(self.forward.set_timesteps).parameters
        given = {"sigmas": sigmas, "mu": mu}
        extra = {
            key: value for key, value in given.items() if value is not None and key in accepted
        }
        self.forward.set_timesteps(num_inference_steps, device=device, **extra)
        steps = flow_steps(self.forward) if self.is_flow else ddim_steps(self.forward)
        self.steps = [step for step in reversed(steps) for _ in range(self.rounds)]
        self.timesteps = torch.stack([step.timestep for step in self.steps])
        self.sigmas = torch.tensor([step.sigma for step in self.steps])

    def set_begin_index(self, begin_index: int = 0) -> None:
        self.calls = begin_index

    def scale_model_input(self, sample: torch.Tensor, timestep: Any) -> torch.Tensor:
        return sample

    def step(
        self, output: torch.Tensor, timestep: Any, sample: torch.Tensor, return_dict: bool = False
    ) -> tuple[torch.Tensor]:
        step, is_first = self.steps[self.calls], self.calls % self.rounds == 0
        self.calls += 1
        if is_first:
            self.cleaner = self.latent
        of_latent, of_output = step.plain if is_first else step.exact
        self.latent = of_latent * self.cleaner + of_output * output.float()
        return (self.latent.to(sample.dtype),)
