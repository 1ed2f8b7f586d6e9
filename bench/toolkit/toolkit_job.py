"""The job of speed.json by MarkDiffusion's own pipelines. Prints its seconds and passes."""

import json
import sys
import time
from contextlib import redirect_stdout
from typing import Any

from markdiffusion.evaluation.dataset import BaseDataset
from markdiffusion.evaluation.pipelines import detection, image_quality_analysis
from markdiffusion.evaluation.tools import image_editor, image_quality_analyzer

from models.training.twin import POCKET, load_pipeline

from .toolkit import load, stock_config


class Prompts(BaseDataset):
    def __init__(self, count: int) -> None:
        super().__init__(max_samples=count)
        self.prompts = (POCKET / "prompts.txt").read_text().splitlines()[:count]


def run(count: int, steps: int) -> dict[str, float]:
    start, pipeline, dataset = time.perf_counter(), load_pipeline(), Prompts(count)
    passes: list[int] = []
    pipeline.unet.graph.register_forward_hook(lambda _, given, __: passes.append(len(given[0])))
    edits: list[list[Any]] = [
        [],
        [image_editor.JPEGCompression(quality=75)],
        [image_editor.GaussianBlurring(radius=0.8)],
        [image_editor.GaussianNoise(sigma=12.75)],
        [image_editor.Rotation(angle=15)],
    ]
    rings = {**stock_config("TR"), "w_pattern": "ring", "w_channel": 3}
    inversion = {"num_inference_steps": steps, "guidance_scale": 1.0}
    for config, detector in ((rings, "l1_distance"), (stock_config("GS"), "bit_acc")):
        watermark = load(config, pipeline, steps)
        for editors in edits:
            shared = {"dataset": dataset, "media_editor_list": editors, "detector_type": detector}
            for kind, more in (
                (detection.WatermarkedMediaDetectionPipeline, {}),
                (detection.UnWatermarkedMediaDetectionPipeline, {"media_source_mode": "generated"}),
            ):
                kind(**shared, **more, show_progress=False).evaluate(watermark, inversion)
        analyzers = [image_quality_analyzer.PSNRAnalyzer(), image_quality_analyzer.SSIMAnalyzer()]
        image_quality_analysis.ComparedImageQualityAnalysisPipeline(
            dataset=dataset, analyzers=analyzers, show_progress=False
        ).evaluate(watermark)
    return {"seconds": time.perf_counter() - start, "passes": sum(passes)}


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):
        result = run(int(sys.argv[1]), int(sys.argv[2]))
    print(json.dumps(result))
