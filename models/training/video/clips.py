"""Training clips: a camera pans, zooms and turns over a painted scene."""

import numpy as np
import torch
from PIL import Image
from torch import Tensor

from ..autoencoder import Autoencoder
from ..scenes import paint

FRAMES, SIDE = 16, 256


def film(index: int) -> Tensor:
    """Clip `index` of training picture `index`, as bytes, [frames, 3, side, side]."""
    rng = np.random.default_rng([index, 1])
    heading = rng.uniform(0, 2 * np.pi)
    # Over the whole clip, as shares of the scene's side. Cameras pan more than they tilt.
    pan = rng.uniform(0.04, 0.13) * np.array([np.cos(heading), 0.5 * np.sin(heading)])
    zoom = rng.uniform(-0.16, 0.16) * (rng.random() < 0.4)
    turn = rng.uniform(-0.1, 0.1) * (rng.random() < 0.2)
    # The view at mid-clip, which leaves room for all three.
    view = (1 - np.abs(pan).max()) / ((1 + abs(zoom) / 2) * (1 + abs(turn) / 2))
    scene = Image.fromarray(paint(index)).resize(
        (round(SIDE / view),) * 2, Image.Resampling.LANCZOS
    )
    frames = []
    for time in np.linspace(-0.5, 0.5, FRAMES):
        scale = view * scene.width / SIDE * (1 + zoom * time)
        cos, sin = scale * np.cos(turn * time), scale * np.sin(turn * time)
        x, y = scene.width * (0.5 + pan * time) - SIDE / 2 * np.array([cos - sin, sin + cos])
        matrix = (cos, -sin, x, sin, cos, y)
        size, bilinear = (SIDE, SIDE), Image.Resampling.BILINEAR
        frames.append(np.asarray(scene.transform(size, Image.Transform.AFFINE, matrix, bilinear)))
    return torch.from_numpy(np.stack(frames)).permute(0, 3, 1, 2)


@torch.no_grad()
def encode_clips(model: Autoencoder, count: int) -> Tensor:
    """Latents of the first `count` clips, [count, frames, 4, 32, 32]."""
    return torch.stack([model.encoder(film(index) / 127.5 - 1).half() for index in range(count)])
