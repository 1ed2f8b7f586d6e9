"""Marks and reads RGB bytes with one of the package's networks."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .network import MESSAGE_LENGTH

Bytes = NDArray[np.uint8]
Bits = NDArray[np.int64]

# Random weights read this share of 256 bits with a chance of about 1e-10.
LEAST_BIT_ACCURACY = 0.7
# A clip is turned into floats in pieces of about this many pixels.
PIECE_PIXELS = 2**22
# The default of `extract_message`. On pictures, the package resizes with antialiasing.
CLIP_INTERPOLATION = {"mode": "bilinear", "align_corners": False, "antialias": False}


def best_device() -> str:
    import torch

    if torch.cuda.is_available():
        return "cuda"
    return "mps" if torch.backends.mps.is_available() else "cpu"


def to_floats(frames: Bytes) -> Any:
    """They stay on the processor. The package moves only its resized copies to the GPU."""
    import torch

    return torch.tensor(frames).permute(0, 3, 1, 2).contiguous() / 255


def pieces_of(frames: Bytes, multiple: int) -> list[Bytes]:
    """Each piece but the last has a multiple of so many frames."""
    length = multiple * max(1, PIECE_PIXELS // (multiple * frames.shape[1] * frames.shape[2]))
    return [frames[start : start + length] for start in range(0, len(frames), length)]


def textured_picture(side: int = 256) -> Bytes:
    """Noise with the spectrum of a photograph."""
    noise = np.random.default_rng(0).normal(size=(4, side, side))
    frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(side), np.fft.fftfreq(side)))
    planes = np.fft.ifft2(np.fft.fft2(noise) / np.maximum(frequency, 1 / side) ** 1.3).real
    colours = planes[0] + 0.3 * planes[1:]
    picture = 120 + 45 * (colours - colours.mean()) / colours.std()
    return picture.clip(0, 255).astype(np.uint8).transpose(1, 2, 0)


class Model:
    """One of the package's networks, on RGB bytes."""

    def __init__(self, network: Any, substitute: str | None = None) -> None:
        self.network = network.eval().requires_grad_(False).to(best_device())
        self.substitute = substitute
        self.scaling = network.blender.scaling_w
        self.step_size = network.step_size

    def embed(
        self,
        frames: Bytes,
        bits: Bits,
        is_video: bool,
        strength: float = 1.0,
        lowres_attenuation: bool = False,
        step_size: int | None = None,
    ) -> Bytes:
        import torch

        self.network.blender.scaling_w = strength * self.scaling
        self.network.step_size = min(step_size or self.step_size, len(frames))
        message = torch.tensor(bits)[None]
        marked = []
        # Each piece starts with a key frame, so the cuts change nothing.
        for piece in pieces_of(frames, self.network.step_size):
            floats = self.network.embed(
                to_floats(piece), message, is_video, lowres_attenuation=lowres_attenuation
            )["imgs_w"]
            if floats.isnan().any():
                sys.exit("the embedder gave NaN. Give another checkpoint.")
            marked.append((255 * floats).round().byte().permute(0, 2, 3, 1).numpy())
        return np.concatenate(marked)

    def logits(self, frames: Bytes, is_video: bool) -> NDArray[np.float32]:
        """Their mean over the frames, of which `extract_message` gives only the signs."""
        import torch

        options = {"interpolation": CLIP_INTERPOLATION} if is_video else {}
        outputs = [
            self.network.detect(to_floats(piece), is_video, **options)["preds"]
            for piece in pieces_of(frames, 1)
        ]
        # The first output is no bit of the message.
        return torch.cat(outputs)[:, 1:].mean(dim=0).numpy()

    def check_round_trip(self, path: Path) -> None:
        bits = np.random.default_rng(0).integers(0, 2, MESSAGE_LENGTH)
        marked = self.embed(textured_picture()[None], bits, is_video=False)
        logits = self.logits(marked, is_video=False)
        if logits.shape != bits.shape:
            sys.exit('the card\'s extractor reads a message at each pixel. Turn "pixelwise" off.')
        right = int(np.sum((logits > 0) == bits))
        if right < LEAST_BIT_ACCURACY * MESSAGE_LENGTH:
            sys.exit(
                f"with {path}, only {right} of {MESSAGE_LENGTH} bits read back from a picture that "
                "was just marked, so its weights are random or wrong. Give a trained checkpoint."
            )
