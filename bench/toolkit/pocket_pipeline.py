"""MarkDiffusion on the pocket model's PyTorch twin."""

import json
import tempfile
from pathlib import Path
from typing import Any

import markdiffusion
import torch
from markdiffusion.utils.diffusion_config import DiffusionConfig
from markdiffusion.watermark.auto_watermark import AutoWatermark

from models.training.twin import load_pipeline


def stock_config(name: str) -> dict[str, Any]:
    return json.loads((Path(markdiffusion.__file__).parent / "config" / f"{name}.json").read_text())


def load(config: dict[str, Any], pipeline: Any = None, steps: int = 20) -> Any:
    pipeline = pipeline or load_pipeline()
    pipeline.set_progress_bar_config(disable=True)
    diffusion = DiffusionConfig(
        scheduler=pipeline.scheduler,
        pipe=pipeline,
        device="cpu",
        guidance_scale=2,
        num_inference_steps=steps,
        dtype=torch.float32,
    )
    if config["algorithm_name"] == "GM":
        # Its restorer and fuser are downloads. The bits and rings do not need them.
        config = {**config, "gnr_checkpoint": None, "fuser_checkpoint": None}
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(config, file)
        file.flush()
        return AutoWatermark.load(config["algorithm_name"], file.name, diffusion)
