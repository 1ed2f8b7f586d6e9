"""Meta's VideoSeal and PixelSeal, for pictures and clips. It needs `pip install videoseal`.

    tidemark run experiment.json --plugin builtin:videoseal

It has been compared with videoseal 1.0.1 on random weights, and never run on the published ones.

The networks are the package's. Its loader is not used, since that looks for its files in the
working folder, has no card for PixelSeal, and keeps random weights where a checkpoint has none.
"""

from __future__ import annotations

import sys
from typing import Any

from tidemark_videoseal.checkpoints import UNTESTED, given_file, load_once
from tidemark_videoseal.model import Bits, Bytes, Model
from tidemark_videoseal.network import MESSAGE_LENGTH, Release


class Seal:
    """`strength` is a multiple of the card's. `step_size` is the distance between key frames."""

    message_length = MESSAGE_LENGTH
    notes = (
        f"{UNTESTED} They compare it with the videoseal package on random weights.",
        "The videoseal plugin rounds marked pictures to bytes, where the package's examples round "
        "down. In a clip it marks key frames, repeats each one's mark until the next, and reads "
        "the mean of all frames' logits, as the package does.",
    )

    def __init__(self, name: str, citation: str, release: Release) -> None:
        self.name = name
        self.citation = citation
        self.release = release

    def model(self, checkpoint: str, card: str) -> Model:
        files = given_file("checkpoint", checkpoint), given_file("card", card)
        model = load_once(self.name, self.release, *files)
        if isinstance(model, str):
            sys.exit(model)
        return model

    def encode(
        self,
        image: Bytes,
        bits: Bits,
        strength: float = 1.0,
        checkpoint: str = "",
        card: str = "",
        lowres_attenuation: bool = False,
    ) -> Bytes:
        check_settings(strength)
        model = self.model(checkpoint, card)
        return model.embed(image[None], bits, False, strength, lowres_attenuation)[0]

    def decode(
        self, image: Bytes, strength: float = 1.0, checkpoint: str = "", card: str = ""
    ) -> dict[str, Any]:
        model = self.model(checkpoint, card)
        return {"logits": model.logits(image[None], False), **caveats_of(model, strength)}

    def encode_clip(
        self,
        frames: Bytes,
        bits: Bits,
        strength: float = 1.0,
        checkpoint: str = "",
        card: str = "",
        lowres_attenuation: bool = False,
        step_size: int | None = None,
    ) -> Bytes:
        check_settings(strength, step_size)
        model = self.model(checkpoint, card)
        return model.embed(frames, bits, True, strength, lowres_attenuation, step_size)

    def decode_clip(
        self,
        frames: Bytes,
        strength: float = 1.0,
        checkpoint: str = "",
        card: str = "",
        step_size: int | None = None,
    ) -> dict[str, Any]:
        model = self.model(checkpoint, card)
        return {"logits": model.logits(frames, True), **caveats_of(model, strength, step_size)}


def check_settings(strength: float, step_size: object = None) -> None:
    if strength < 0:
        sys.exit(f'"strength" is {strength}. Give 0 or more, where 1 is the published strength.')
    if step_size is not None and (type(step_size) is not int or step_size < 1):
        sys.exit(f'"step_size" is {step_size!r}. Give a whole number of frames, from 1.')


def caveats_of(model: Model, strength: float, step_size: int | None = None) -> dict[str, Any]:
    departures = []
    if strength != 1:
        departures.append(f"{strength:.4g} times the published strength")
    if step_size not in (None, model.step_size):
        departures.append(f"a step of {step_size} between key frames, not {model.step_size}")
    departure = " and ".join(departures) or None
    return {"caveat": UNTESTED, "substitute": model.substitute, "departure": departure}


WATERMARKS = [
    Seal(
        "VideoSeal",
        "Fernandez et al., Video Seal, arXiv:2412.09492, model 1.0",
        Release(
            "https://dl.fbaipublicfiles.com/videoseal/y_256b_img.pth",
            "3d2ff2523d2a89e3532c6dfdcf693098799326e9b3e74c185e815e9baa8340a3",
            widths=(1, 2, 4, 8),
            step_size=4,
        ),
    ),
    Seal(
        "PixelSeal",
        "Souček et al., Pixel Seal, arXiv:2512.16874",
        Release(
            "https://dl.fbaipublicfiles.com/videoseal/pixelseal/checkpoint.pth",
            "0c5665cff20eb6ce1b5aaa7d91c19dafb418bfee32d02dd3344e4ed60d9d75bd",
            widths=(2, 4, 8, 16),
            step_size=8,
        ),
    ),
]
