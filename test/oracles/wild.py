"""Repeated JPEG, gamma and median cut by Pillow."""

import hashlib
import io

import numpy as np
from PIL import Image

from .common import pattern, save


def digest(pixels):
    return hashlib.sha256(np.ascontiguousarray(pixels).tobytes()).hexdigest()[:16]


def repeated_jpeg(pixels, rounds, quality, spread, shift):
    """Draws as the attack does from seed 5."""
    draws = np.random.RandomState(5)
    for _ in range(rounds):
        drawn = int(np.clip(draws.randint(quality - spread, quality + spread + 1), 1, 100))
        x, y = (draws.randint(8), draws.randint(8)) if shift else (0, 0)
        file = io.BytesIO()
        padded = np.pad(pixels, ((y, 0), (x, 0), (0, 0)), "edge")
        Image.fromarray(padded).save(file, "JPEG", quality=drawn)
        pixels = np.asarray(Image.open(file))[y:, x:]
    return pixels


def gamma(pixels, power):
    """Pillow applies the table that torchvision's adjust_gamma gives it."""
    table = [int((256 - 1e-3) * (value / 255) ** power) for value in range(256)]
    return np.asarray(Image.fromarray(pixels).point(table * 3))


def exact():
    pixels = pattern(61, 45)
    for values in [(5, 75, 10, True), (3, 40, 0, False), (4, 95, 20, True)]:
        settings = dict(zip(["rounds", "quality", "spread", "shift"], values, strict=True))
        yield {"name": "RepeatedJPEGCompression", **settings}, repeated_jpeg(pixels, **settings)
    for power in (0.45, 1, 2.2):
        yield {"name": "Gamma", "gamma": power}, gamma(pixels, power)


def quantised(size, colours):
    pixels = pattern(*size)
    result = np.asarray(Image.fromarray(pixels).quantize(colours).convert("RGB"))
    return {
        "size": size,
        "colours": colours,
        "distinct": len(np.unique(pixels.reshape(-1, 3), axis=0)),
        "palette": np.unique(result.reshape(-1, 3), axis=0).tolist(),
        "squared_error": int(((result.astype(int) - pixels) ** 2).sum()),
    }


if __name__ == "__main__":
    save(
        "wild",
        ["pillow"],
        exact=[{"step": step, "digest": digest(pixels)} for step, pixels in exact()],
        quantised=[
            quantised(size, colours)
            for size, colours in [([61, 45], 2), ([61, 45], 16), ([97, 80], 64), ([420, 330], 24)]
        ],
    )
