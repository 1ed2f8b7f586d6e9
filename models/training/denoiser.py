"""Trains the denoiser on encoded scenes, with checkpoints."""

import logging
from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor
from torch.nn import functional

from .networks import TEXT_WIDTH, Denoiser, alphas_cumprod
from .optimiser import Optimiser, fast_arithmetic
from .scenes import SCENES, labels
from .scenes.canvas import LIGHTS

BATCH = 16
# Noise added to every training latent. DDIM cannot be inverted along a direction in which the
# data does not vary, so this grain is what carries a watermark through a clear sky.
GRAIN = 0.13
# The schedule leaves a trace of the picture at its last timestep, but sampling starts from pure
# noise. Taking this much of the picture out of the training noise makes the two agree.
LEAK = 0.085

# Noised latents, timesteps, prompt codes and v targets.
Example = tuple[Tensor, Tensor, Tensor, Tensor]


def codes(indices: Tensor) -> Tensor:
    """What the text encoder must say: one coordinate for the scene and one for the light."""
    scene, light = torch.tensor([labels(index) for index in indices.tolist()]).T
    with_prompt = torch.rand(len(indices), 1) > 0.15
    with_light = torch.rand(len(indices), 1) > 0.25
    lights = functional.one_hot(light, len(LIGHTS)) * with_light
    code = torch.cat([functional.one_hot(scene, len(SCENES)), lights], 1) * with_prompt
    code = functional.pad(code.float(), (0, TEXT_WIDTH - code.shape[1]))
    return code + 0.01 * torch.randn_like(code)


def spread_timesteps(count: int) -> Tensor:
    """One from each of `count` equal parts of the schedule."""
    return ((torch.arange(count) + torch.rand(count)) * 1000 / count).long().clamp(max=999)


def noised_example(latents: Tensor, timestep: Tensor, code: Tensor) -> Example:
    clean = latents.float().contiguous()
    clean += GRAIN * torch.randn_like(clean)
    alpha = alphas_cumprod()[timestep].view(-1, 1, 1, 1)
    signal, spread = alpha.sqrt(), (1 - alpha).sqrt()
    noise = torch.randn_like(clean) - (signal / spread).clamp(max=LEAK) * clean
    noised = (signal * clean + spread * noise).contiguous(memory_format=torch.channels_last)
    return noised, timestep.float(), code, signal * noise - spread * clean


def fit(
    model: Denoiser,
    draw: Callable[[], Example],
    steps: int,
    checkpoint: Path,
    rate: float = 1.5e-3,
    decay: float = 0.4,
) -> None:
    """Trains to `steps`, continuing from `checkpoint` if it exists."""
    for parameter in model.parameters():
        if parameter.ndim == 4:
            parameter.data = parameter.data.contiguous(memory_format=torch.channels_last)
    optimiser, first = Optimiser(model, rate, steps, decay), 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        model.load_state_dict(saved["model"])
        optimiser.restore(saved["optimiser"])
        first = saved["step"]
    compiled, total = torch.compile(model), 0.0
    for step in range(first, steps):
        torch.manual_seed(step)
        noised, timestep, code, target = draw()
        with fast_arithmetic():
            velocity = compiled(noised, timestep, code)
        loss = functional.mse_loss(velocity.float(), target)
        optimiser.step(loss, step)
        total += loss.item()
        if (step + 1) % 250 == 0:
            logging.info("denoiser step %d: loss %.4f", step + 1, total / 250)
            state = {"model": model.state_dict(), "optimiser": optimiser.state(), "step": step + 1}
            torch.save(state, checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)
            total = 0.0


def train(latents: Tensor, steps: int, checkpoint: Path) -> Denoiser:
    def draw() -> Example:
        indices = torch.randint(len(latents), (BATCH,))
        return noised_example(latents[indices], spread_timesteps(BATCH), codes(indices))

    torch.manual_seed(0)
    model = Denoiser()
    fit(model, draw, steps, checkpoint)
    return model
