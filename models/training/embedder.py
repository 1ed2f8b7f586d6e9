"""A small network that says what a picture shows, as a vector for SEAL to hash."""

import logging

import torch
from torch import Tensor, nn
from torch.nn import functional

from .autoencoder import pictures
from .optimiser import Optimiser
from .scenes import SCENES, labels

SIDE, BATCH, PICTURES = 48, 48, 3200


class Embedder(nn.Module):
    """Pictures of 48×48 in [-1, 1] to the square roots of the scenes' probabilities."""

    def __init__(self) -> None:
        super().__init__()
        layers: list[nn.Module] = []
        for inputs, outputs in ((3, 24), (24, 48), (48, 64)):
            layers += [nn.Conv2d(inputs, outputs, 4, 2, 1), nn.BatchNorm2d(outputs), nn.ReLU()]
        head = [nn.AvgPool2d(2), nn.Flatten(), nn.Linear(64 * 9, len(SCENES))]
        self.logits = nn.Sequential(*layers, *head)

    def forward(self, picture: Tensor) -> Tensor:
        return self.logits(picture).softmax(1).sqrt()


def _disturb(batch: Tensor) -> Tensor:
    """Turns, crops, tints, blurs and noise, as attacks and an imperfect generator bring them."""

    def draw(*shape: int) -> Tensor:
        return torch.randn(len(batch), *shape)

    angle, scale = 0.25 * draw() * (draw() > 0), 1 - 0.15 * draw().abs().clamp(max=2)
    cos, sin = scale * angle.cos(), scale * angle.sin()
    matrix = torch.stack([cos, -sin, 0.05 * draw(), sin, cos, 0.05 * draw()], 1).view(-1, 2, 3)
    grid = functional.affine_grid(matrix, list(batch.shape), align_corners=False)
    moved = functional.grid_sample(batch + 1, grid, align_corners=False)
    blurred = functional.avg_pool2d(moved, 3, 1, 1, count_include_pad=False)
    mixed = moved.lerp(blurred, torch.rand(len(batch), 1, 1, 1))
    tinted = mixed * (1 + 0.15 * draw(1, 1, 1) + 0.06 * draw(3, 1, 1)) - 1
    blotches = functional.interpolate(draw(3, 8, 8), size=SIDE, mode="bilinear")
    noise = 0.08 * draw(1, 1, 1) * (torch.randn_like(batch) + blotches)
    return (tinted * (1 + 0.15 * draw(1, 1, 1)) + noise).clamp(-1, 1)


def train(steps: int) -> Embedder:
    torch.manual_seed(0)
    large = (pictures(range(first, first + 32)) for first in range(0, PICTURES, 32))
    small = [functional.interpolate(each, SIDE, mode="bilinear", antialias=True) for each in large]
    pool = torch.cat(small) / 127.5 - 1
    scenes = torch.tensor([labels(index)[0] for index in range(PICTURES)])
    model = Embedder()
    optimiser = Optimiser(model, 4e-3, steps, decay=0.7)
    for step in range(steps):
        chosen = torch.randint(PICTURES, (BATCH,))
        loss = functional.cross_entropy(model.logits(_disturb(pool[chosen])), scenes[chosen])
        optimiser.step(loss, step)
        if step % 250 == 0 or step == steps - 1:
            logging.info("embedder step %d: loss %.4f", step, loss.item())
    return model.eval()
