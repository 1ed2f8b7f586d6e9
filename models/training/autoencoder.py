"""Trains the autoencoder and encodes the training pictures."""

import logging

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from .networks import Decoder, Encoder
from .optimiser import Optimiser, fast_arithmetic
from .scenes import paint

BATCH = 16
CROP = 96


class Autoencoder(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.encoder, self.decoder = Encoder(), Decoder()


def pictures(indices: range) -> Tensor:
    """Training pictures as bytes, [N, 3, 512, 512]."""
    return torch.from_numpy(np.stack([paint(index) for index in indices])).permute(0, 3, 1, 2)


def _crops(pool: Tensor, count: int) -> Tensor:
    which = torch.randint(len(pool), (count,)).tolist()
    corners = torch.randint(512 - CROP + 1, (count, 2)).tolist()
    cut = [pool[i, :, y : y + CROP, x : x + CROP] for i, (y, x) in zip(which, corners, strict=True)]
    return (torch.stack(cut) / 127.5 - 1).contiguous(memory_format=torch.channels_last)


@torch.no_grad()
def _start_from_principal_components(model: Autoencoder, crops: Tensor) -> None:
    """Half-whitened components of 8×8 patches, mixed so that no latent channel is special."""
    patches = functional.unfold(crops, 8, stride=8).transpose(1, 2).flatten(0, 1)
    mean = patches.mean(0)
    variances, vectors = torch.linalg.eigh(torch.cov(patches.T))
    variances, vectors = variances[-4:], vectors[:, -4:]
    gains = variances**-0.25 / variances.sqrt().mean().sqrt()
    pair = torch.tensor([[1.0, 1.0], [1.0, -1.0]])
    forward = torch.kron(pair, pair) / 2 @ (vectors * gains).T
    encoder, decoder = model.encoder.linear, model.decoder.linear
    assert encoder.bias is not None and decoder.bias is not None
    encoder.weight.copy_(forward.view(4, 3, 8, 8))
    encoder.bias.copy_(-forward @ mean)
    decoder.weight[:, :, 1, 1] = torch.linalg.pinv(forward)
    decoder.bias.copy_(mean)


def _loss(model: Autoencoder, crops: Tensor) -> Tensor:
    with fast_arithmetic():
        latent = model.encoder(crops).float()
        rebuilt = model.decoder(latent + 0.06 * torch.randn_like(latent)).float()
        # Inversion needs any nearby latent to survive decoding and encoding, not only real ones.
        shaken = latent[:6].detach() + 0.2 * torch.randn_like(latent[:6])
        decoded = model.decoder(shaken).float()
        returned = model.encoder(decoded + 0.02 * torch.randn_like(decoded)).float()
    unit_power = (latent.square().mean() - 1).square() + latent.mean((0, 2, 3)).square().mean()
    round_trip = functional.mse_loss(returned, shaken)
    return functional.l1_loss(rebuilt, crops) + 1.5 * round_trip + 0.01 * unit_power


def train(steps: int) -> Autoencoder:
    torch.manual_seed(0)
    pool, model = pictures(range(960)), Autoencoder()
    _start_from_principal_components(model, _crops(pool, 1024))
    optimiser = Optimiser(model, 1e-3, steps, decay=0.7)
    for step in range(steps):
        loss = _loss(model, _crops(pool, BATCH))
        optimiser.step(loss, step)
        if step % 250 == 0:
            logging.info("autoencoder step %d: loss %.4f", step, loss.item())
    return model


@torch.no_grad()
def encode_pictures(model: Autoencoder, count: int) -> Tensor:
    """Latents of the first `count` training pictures."""
    batches = (pictures(range(i, min(i + 16, count))) for i in range(0, count, 16))
    return torch.cat([model.encoder(batch / 127.5 - 1).half() for batch in batches])
