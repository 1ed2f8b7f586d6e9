"""Trains and exports the pocket model. Finished stages and checkpoints are picked up again."""

import argparse
import logging
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import torch
from torch import nn

from . import autoencoder, denoiser, embedder, hiding, sheet, text
from .export import export, export_watermark_parts
from .graphs import UnetGraph
from .twin import POCKET

Network = TypeVar("Network", bound=nn.Module)


def _stage(path: Path, blank: Network, train: Callable[[], Network]) -> Network:
    if not path.exists():
        torch.save(train().state_dict(), path)
    blank.load_state_dict(torch.load(path, weights_only=True))
    return blank.eval()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m models.training", description=__doc__)
    parser.add_argument("--work", type=Path, default=Path(".work"), help="folder for checkpoints")
    parser.add_argument("--out", type=Path, default=POCKET, help="folder for the exported model")
    parser.add_argument("--pictures", type=int, default=9600)
    parser.add_argument("--text-steps", type=int, default=2000)
    parser.add_argument("--autoencoder-steps", type=int, default=5000)
    parser.add_argument("--denoiser-steps", type=int, default=18000)
    options = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    work: Path = options.work
    work.mkdir(parents=True, exist_ok=True)

    words = _stage(
        work / "text.pt",
        text.make_encoder(len(text.make_tokenizer())),
        lambda: text.train(options.text_steps),
    )
    coder = _stage(
        work / "autoencoder.pt",
        autoencoder.Autoencoder(),
        lambda: autoencoder.train(options.autoencoder_steps),
    )
    if not (work / "latents.pt").exists():
        torch.save(autoencoder.encode_pictures(coder, options.pictures), work / "latents.pt")
    latents = torch.load(work / "latents.pt", weights_only=True)
    trained = denoiser.train(latents, options.denoiser_steps, work / "denoiser.pt")
    describer = _stage(work / "embedder.pt", embedder.Embedder(), lambda: embedder.train(1500))
    prompt = hiding.train(trained, coder.decoder, latents, 150)
    export_watermark_parts(options.out, describer, prompt)
    export(options.out, words, coder, UnetGraph(trained))
    sheet.draw(options.out, options.out / "contact-sheet.jpg")


if __name__ == "__main__":
    main()
