"""ROBIN's hiding prompt: a text state that steers a marked latent back towards its picture."""

import logging

import torch
from torch import Tensor
from torch.nn import functional

from .networks import TEXT_WIDTH, Decoder, Denoiser, alphas_cumprod

GUIDANCE, BATCH, CHANNEL = 3.5, 4, 3


def _mark(latent: Tensor) -> Tensor:
    """Rings from radius 5 to 30, with a new key for each latent, so the prompt suits any key."""
    rows, columns = torch.meshgrid(torch.arange(64), torch.arange(64), indexing="ij")
    ring = torch.hypot(rows - 31.0, columns - 32.0).ceil().long()
    key = 45.25 * torch.randn(len(latent), 64)[:, ring]
    spectrum = torch.fft.fftshift(torch.fft.fft2(latent[:, CHANNEL]), (1, 2))
    spectrum = torch.where((ring > 5) & (ring <= 30), key, spectrum)
    marked = latent.clone()
    marked[:, CHANNEL] = torch.fft.ifft2(torch.fft.ifftshift(spectrum, (1, 2))).real
    return marked


def _loss(denoiser: Denoiser, decoder: Decoder, latents: Tensor, prompt: Tensor) -> Tensor:
    """Huang and others' loss: keep the picture, and stay close to the empty prompt."""
    clean = latents[torch.randint(len(latents), (BATCH,))].float()
    timestep = torch.randint(200, 300, (BATCH,))
    alpha = alphas_cumprod()[timestep].view(-1, 1, 1, 1)
    signal, spread = alpha.sqrt(), (1 - alpha).sqrt()
    marked = _mark(signal * clean + spread * torch.randn_like(clean))
    plain = denoiser(marked, timestep.float(), torch.zeros(BATCH, TEXT_WIDTH))
    steered = denoiser(marked, timestep.float(), prompt.expand(BATCH, -1))
    predicted = signal * marked - spread * plain.lerp(steered, GUIDANCE)
    # The decoder is local, so a window of the latent stands for all of it.
    top, left = torch.randint(41, (2,)).tolist()
    found, wanted = (decoder(x[..., top : top + 24, left : left + 24]) for x in (predicted, clean))
    drift = functional.mse_loss(signal * steered, signal * plain)
    return 10 * functional.mse_loss(found, wanted) + drift


def train(denoiser: Denoiser, decoder: Decoder, latents: Tensor, steps: int) -> Tensor:
    torch.manual_seed(0)
    denoiser.requires_grad_(False)
    decoder.requires_grad_(False)
    prompt = torch.zeros(1, TEXT_WIDTH, requires_grad=True)
    optimiser = torch.optim.Adam([prompt])
    for step in range(steps):
        optimiser.param_groups[0]["lr"] = 0.03 * (1 - step / steps)
        optimiser.zero_grad()
        _loss(denoiser, decoder, latents, prompt).backward()
        optimiser.step()
    for name, each in (("empty", torch.zeros_like(prompt)), ("hiding", prompt.detach())):
        torch.manual_seed(1)
        loss = sum(_loss(denoiser, decoder, latents, each).item() for _ in range(16)) / 16
        logging.info("%s prompt: loss %.4f", name, loss)
    return prompt.detach()[0]
