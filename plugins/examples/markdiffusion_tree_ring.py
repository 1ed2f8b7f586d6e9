"""MarkDiffusion's Tree-Ring, with its own generator: the pocket model's PyTorch twin.

It runs in a checkout, with the packages that `npm run test:torch` installs. For another model,
put any StableDiffusionPipeline in place of load_pipeline().
"""

import sys
from pathlib import Path

import numpy as np
import torch
from markdiffusion.utils.diffusion_config import DiffusionConfig
from markdiffusion.watermark.auto_watermark import AutoWatermark
from PIL import Image

HERE = Path(__file__).parent
sys.path.append(str(HERE.parents[1]))

from models.training.twin import load_pipeline  # noqa: E402

# The weights lie outside this folder. Listing them makes stored results stale when they change.
FILES = ["../../models/pocket"]


class TreeRing:
    name = "MarkDiffusion-TR"
    citation = "Wen et al., Tree-Ring Watermarks, arXiv:2305.20030, in MarkDiffusion's code"
    score_name = "minus L1 distance"

    def __init__(self) -> None:
        pipeline = load_pipeline()
        pipeline.set_progress_bar_config(disable=True)
        diffusion = DiffusionConfig(
            scheduler=pipeline.scheduler,
            pipe=pipeline,
            device="cpu",
            dtype=torch.float32,
            guidance_scale=2,
            num_inference_steps=20,
        )
        self.toolkit = AutoWatermark.load("TR", str(HERE / "tree-ring.json"), diffusion)

    def generate(self, prompt: str, seed: int, marked: bool) -> np.ndarray:
        # MarkDiffusion would start every picture from the same noise.
        config = self.toolkit.config
        generator = torch.Generator().manual_seed(seed)
        config.init_latents = torch.randn(config.init_latents.shape, generator=generator)
        if marked:
            return np.asarray(self.toolkit.generate_watermarked_media(prompt))
        return np.asarray(self.toolkit.generate_unwatermarked_media(prompt))

    def detect(self, image: np.ndarray) -> dict[str, float]:
        found = self.toolkit.detect_watermark_in_media(Image.fromarray(image), guidance_scale=1)
        return {"score": -found["l1_distance"], **found}


WATERMARKS = [TreeRing()]
