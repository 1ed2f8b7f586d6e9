"""Attacks by Pillow, torchvision and MarkDiffusion, and PSNR and SSIM by scikit-image."""

import base64
import hashlib

import numpy as np
from markdiffusion.evaluation.tools import image_editor
from PIL import Image, ImageFilter
from skimage.metrics import peak_signal_noise_ratio, structural_similarity
from torchvision.transforms import functional

from .common import pattern, save

SIZES = [(1, 1), (2, 19), (3, 3), (37, 23), (64, 64), (101, 150), (512, 512), (1031, 7)]
STEPS = [
    *({"name": "JPEGCompression", "quality": q} for q in (1, 25, 50, 75, 95, 100)),
    *({"name": "GaussianBlurring", "radius": r} for r in (0, 0.3, 1, 2, 4.5, 20)),
    *({"name": "Rotation", "angle": a} for a in (0, 10, 15, 45, 90, 180, 270, -33.3)),
    *({"name": "Rotation", "angle": a, "expand": True} for a in (30, 90, -100)),
    *({"name": "CrSc", "crop_ratio": r} for r in (0.5, 0.75, 0.8, 1)),
    *({"name": "Brightness", "factor": f} for f in (0, 0.7, 1.2, 6)),
]
NOISES = [
    {"name": "GaussianNoise", "sigma": 25},
    {"name": "AdaptiveNoiseInjection", "intensity": 0.5},
]


def digest(image):
    return hashlib.sha256(np.asarray(image).tobytes()).hexdigest()[:16]


def edit(pixels, name, **settings):
    np.random.seed(7)
    return getattr(image_editor, name)(**settings).edit(Image.fromarray(pixels))


def exact_cases():
    for size in SIZES:
        for step in STEPS:
            if int(min(size) * step.get("crop_ratio", 1)) > 0:
                result = edit(pattern(*size), **step)
                yield {"size": size, "step": step, "result": [*result.size, digest(result)]}


def noise_cases():
    """A dark, an edgy and a textured picture take the branches that MarkDiffusion has right."""
    y, x, _ = np.indices((40, 50, 3))
    pictures = [pattern(50, 40) // 4, pattern(50, 40), 90 + (x // 4 + y // 40) % 2 * 90]
    for pixels in (picture.astype(np.uint8) for picture in pictures):
        for step in NOISES:
            source = base64.b64encode(pixels.tobytes()).decode()
            yield {"source": source, "step": step, "digest": digest(edit(pixels, **step))}


def kernel_cases():
    for size, kernel in [((37, 23), 3), ((37, 23), 5), ((20, 31), 15)]:
        result = functional.gaussian_blur(Image.fromarray(pattern(*size)), kernel)
        yield {"size": size, "kernel": kernel, "data": base64.b64encode(result.tobytes()).decode()}


def cover_cases():
    for size in [(100, 75), (33, 90), (64, 64), (301, 200)]:
        result = functional.center_crop(functional.resize(Image.fromarray(pattern(*size)), 64), 64)
        yield {"size": size, "digest": digest(result)}


def metric_cases():
    for size in [(11, 11), (37, 23), (200, 150)]:
        reference = pattern(*size)
        blurred = np.asarray(Image.fromarray(reference).filter(ImageFilter.GaussianBlur(1)))
        for kind, image in [("variant", pattern(*size, 1)), ("blurred", blurred)]:
            ssim = structural_similarity(
                image,
                reference,
                gaussian_weights=True,
                sigma=1.5,
                use_sample_covariance=False,
                data_range=255,
                channel_axis=-1,
            )
            psnr = peak_signal_noise_ratio(reference, image)
            yield {"size": size, "kind": kind, "PSNR": psnr, "SSIM": ssim}


if __name__ == "__main__":
    save(
        "pixels",
        ["pillow", "torchvision", "markdiffusion", "scikit-image"],
        exact=list(exact_cases()),
        noises=list(noise_cases()),
        kernels=list(kernel_cases()),
        covers=list(cover_cases()),
        metrics=list(metric_cases()),
    )
