"""Trains and exports pocket-video from the pocket model. Checkpoints are picked up again."""

import argparse
import logging
from pathlib import Path

import torch
from torch import Tensor

from .. import denoiser
from ..autoencoder import Autoencoder
from ..export import export
from ..twin import POCKET, load_pipeline
from .clips import FRAMES, SIDE, encode_clips
from .network import VideoDenoiser, VideoUnetGraph

STILLS, CLIPS = 48, 3


def _stills(latents: Tensor) -> denoiser.Example:
    indices = torch.randint(len(latents), (STILLS,))
    frames = latents[indices, torch.randint(FRAMES, (STILLS,))]
    return denoiser.noised_example(
        frames, denoiser.spread_timesteps(STILLS), denoiser.codes(indices)
    )


def _clips(latents: Tensor) -> denoiser.Example:
    indices = torch.randint(len(latents), (CLIPS,))
    clips = latents[indices].flip(1) if torch.rand(()) < 0.5 else latents[indices]
    shared = (denoiser.spread_timesteps(CLIPS), denoiser.codes(indices))
    timestep, code = (each.repeat_interleave(FRAMES, 0) for each in shared)
    return denoiser.noised_example(clips.flatten(0, 1), timestep, code)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m models.training.video", description=__doc__)
    parser.add_argument("--work", type=Path, default=Path(".work"), help="folder for checkpoints")
    parser.add_argument("--out", type=Path, default=POCKET.with_name("pocket-video"))
    parser.add_argument("--clips", type=int, default=2560)
    parser.add_argument("--still-steps", type=int, default=2500)
    parser.add_argument("--clip-steps", type=int, default=4500)
    options = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    work: Path = options.work
    work.mkdir(parents=True, exist_ok=True)

    pocket, coder = load_pipeline(), Autoencoder()
    coder.encoder, coder.decoder = pocket.vae.encoder.network, pocket.vae.decoder.network
    if not (work / "clips.pt").exists():
        torch.save(encode_clips(coder, options.clips), work / "clips.pt")
    latents = torch.load(work / "clips.pt", weights_only=True)

    model = VideoDenoiser()
    model.start_from(pocket.unet.graph.network)
    model.set_temporal(False)
    denoiser.fit(model, lambda: _stills(latents), options.still_steps, work / "video-stills.pt")
    model.set_temporal(True)
    denoiser.fit(model, lambda: _clips(latents), options.clip_steps, work / "video.pt", 1e-3, 0.7)
    export(options.out, pocket.text_encoder, coder, VideoUnetGraph(model), SIDE, FRAMES)


if __name__ == "__main__":
    main()
