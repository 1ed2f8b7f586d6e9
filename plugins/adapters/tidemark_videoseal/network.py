"""Builds the package's networks from a model card."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

MESSAGE_LENGTH = 256


@dataclass(frozen=True)
class Release:
    """What Meta's model card says of a model, where the two differ."""

    url: str
    # Meta publishes none. Several other projects have recorded these.
    sha256: str
    widths: tuple[int, ...]
    step_size: int

    def card(self) -> dict[str, Any]:
        unet = {
            "in_channels": 1,
            "out_channels": 1,
            "z_channels": 16,
            "z_channels_mults": list(self.widths),
            "num_blocks": 8,
            "activation": "relu",
            "normalization": "batch",
        }
        extractor = {
            "encoder": {"depths": [3, 3, 9, 3], "dims": [96, 192, 384, 768]},
            "pixel_decoder": {"embed_dim": 768, "upscale_stages": [1]},
        }
        return {
            "args": {
                "nbits": MESSAGE_LENGTH,
                "hidden_size_multiplier": 1,
                "img_size_proc": 256,
                "attenuation": "jnd_1_1",
                "scaling_w": 0.2,
                "scaling_i": 1.0,
                "videoseal_chunk_size": 32,
                "videoseal_step_size": self.step_size,
            },
            "embedder": {"model": "unet_yuv", "params": {"msg_processor": {}, "unet": unet}},
            "extractor": {"model": "convnext", "params": extractor},
        }


def import_models() -> Any:
    """The package pins timm 0.9.16, which PyTorch 2.16 can no longer import.

    It takes only two names from timm, which serve training, so PyTorch's own stand in for them.
    """
    import videoseal  # isort: skip  # If both are missing, this is the one to install.
    import torch

    layers = ModuleType("timm.models.layers")
    vars(layers).update(trunc_normal_=torch.nn.init.trunc_normal_, DropPath=torch.nn.Identity)
    sys.modules.setdefault(layers.__name__, layers)
    try:
        import videoseal.models
    finally:
        if sys.modules[layers.__name__] is layers:
            del sys.modules[layers.__name__]
    return videoseal.models


def build_network(card: dict[str, Any]) -> Any:
    """As the package's `setup_model` does, but with random weights."""
    models = import_models()
    from omegaconf import OmegaConf
    from videoseal.modules.jnd import JND

    # PixelSeal's card has the earlier names of the video settings.
    args = {name.replace("videowam_", "videoseal_"): each for name, each in card["args"].items()}
    if args["nbits"] != MESSAGE_LENGTH:
        raise ValueError(f"it has {args['nbits']} bits, and this plugin writes {MESSAGE_LENGTH}")
    channels = re.fullmatch(r"jnd_([13])_([13])", str(args["attenuation"]))
    if not channels and str(args["attenuation"]).lower() != "none":
        raise ValueError(f"its attenuation {args['attenuation']} is neither None nor like jnd_1_1")
    embedder, extractor = (OmegaConf.create(card[part]) for part in ("embedder", "extractor"))
    size, multiplier = args["img_size_proc"], args.get("hidden_size_multiplier", 2)
    return models.Videoseal(
        models.build_embedder(embedder.model, embedder.params, MESSAGE_LENGTH, multiplier),
        models.build_extractor(extractor.model, extractor.params, size, MESSAGE_LENGTH),
        augmenter=None,
        attenuation=JND(*map(int, channels.groups())) if channels else None,
        scaling_w=args["scaling_w"],
        scaling_i=args["scaling_i"],
        img_size=size,
        chunk_size=args["videoseal_chunk_size"],
        step_size=args["videoseal_step_size"],
    )


def network_of_card(path: Path) -> Any:
    import_models()
    from omegaconf import OmegaConf

    try:
        return build_network(OmegaConf.to_container(OmegaConf.load(path)))
    except Exception as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else error
        sys.exit(f"the card {path} cannot be used: {reason}. Give one like those of videoseal.")
