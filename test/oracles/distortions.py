"""The further distortions by Pillow and torchvision, and the paired test by SciPy."""

import base64
import io

import numpy as np
import torch
from PIL import Image, ImageEnhance, ImageFilter, ImageOps
from scipy.stats import binomtest
from torchvision.transforms import functional

from .common import pattern, save

WIDTH, HEIGHT = 23, 18
IMAGE = Image.fromarray(pattern(WIDTH, HEIGHT))
BICUBIC, BILINEAR = Image.Resampling.BICUBIC, Image.Resampling.BILINEAR
CORNERS = [[0, 0], [WIDTH - 1, 0], [WIDTH - 1, HEIGHT - 1], [0, HEIGHT - 1]]
TARGETS = [[2, 1], [19, 3], [21, 14], [0, 16]]


def webp(quality):
    buffer = io.BytesIO()
    IMAGE.save(buffer, "WEBP", quality=quality)
    return Image.open(buffer)


def on_tensor(change):
    return change(torch.tensor(np.asarray(IMAGE)).permute(2, 0, 1)).permute(1, 2, 0)


def square(side):
    """Where the attack puts a square when it draws as NumPy does from seed 5."""
    draws = np.random.RandomState(5)
    left, top = draws.randint(WIDTH - side + 1), draws.randint(HEIGHT - side + 1)
    return top, left, side, side


def cases():
    yield "Flip", {}, ImageOps.mirror(IMAGE)
    yield "Flip", {"direction": "vertical"}, ImageOps.flip(IMAGE)
    yield "Translation", {"dx": 5, "dy": -3}, functional.affine(IMAGE, 0, [5, -3], 1, [0, 0])
    yield "Resize", {"scale": 0.4}, IMAGE.resize((9, 7), BICUBIC).resize(IMAGE.size, BICUBIC)
    yield "Resize", {"scale": 1.5, "restore": False}, IMAGE.resize((34, 27), BICUBIC)
    yield (
        "RandomResizedCrop",
        {"area": 0.5},
        functional.resized_crop(IMAGE, *square(14), [HEIGHT, WIDTH]),
    )
    yield "Erasing", {"area": 0.2}, on_tensor(lambda x: functional.erase(x, *square(9), 0))
    for factor in (0.3, 1.7):
        yield "Contrast", {"factor": factor}, ImageEnhance.Contrast(IMAGE).enhance(factor)
        yield "Saturation", {"factor": factor}, ImageEnhance.Color(IMAGE).enhance(factor)
        yield "Sharpen", {"factor": factor}, ImageEnhance.Sharpness(IMAGE).enhance(factor)
    for shift in (-0.45, 0.1):
        yield "Hue", {"shift": shift}, on_tensor(lambda x, s=shift: functional.adjust_hue(x, s))
    for size in (3, 7):
        yield "MedianFilter", {"kernel_size": size}, IMAGE.filter(ImageFilter.MedianFilter(size))
    for quality in (20, 80):
        yield "WebPCompression", {"quality": quality}, webp(quality)


def packed(image):
    return base64.b64encode(np.ascontiguousarray(np.asarray(image)).tobytes()).decode()


if __name__ == "__main__":
    save(
        "distortions",
        ["pillow", "torchvision", "scipy"],
        size=[WIDTH, HEIGHT],
        cases=[{"name": name, "settings": given, "bytes": packed(x)} for name, given, x in cases()],
        perspective=[TARGETS, packed(functional.perspective(IMAGE, CORNERS, TARGETS))],
        mcnemar=[[a, b, binomtest(a, a + b).pvalue] for a, b in [(6, 0), (3, 3), (10, 25), (1, 0)]],
    )
