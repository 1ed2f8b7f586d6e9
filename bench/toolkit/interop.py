"""Marks a picture with each tool and detects it with the other, from MarkDiffusion's configs."""

import json
import subprocess
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from PIL import Image

from models.training.twin import load_pipeline

from .toolkit import load, stock_config

PROMPT = "autumn leaves in daylight"
CASES: dict[str, dict[str, Any]] = {
    # The stock threshold of 50 suits Stable Diffusion. This one lies midway between the pocket
    # model's mean distances for marked and unmarked pictures.
    "TR": {"algorithm_name": "TR", "w_pattern": "ring", "w_channel": 3, "threshold": 76},
    "TR, stock zeros": {"algorithm_name": "TR"},
    "GS": {"algorithm_name": "GS"},
    "PRC": {"algorithm_name": "PRC"},
    "WIND": {"algorithm_name": "WIND"},
    "SFW HSQR": {"algorithm_name": "SFW"},
    "SFW HSTR": {"algorithm_name": "SFW", "wm_type": "HSTR"},
    "GM": {"algorithm_name": "GM"},
}
SHOWN = (
    "is_watermarked",
    "p_value",
    "bit_acc",
    "l1_distance",
    "cosine_similarity",
    "decoded_message",
    "message",
)


def tidemark(*words: str | Path) -> Any:
    command = ["node", "dist/package/cli/main.js", *words]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def brief(verdict: dict[str, Any]) -> dict[str, str]:
    return {name: str(verdict[name])[:24] for name in SHOWN if name in verdict}


def exchange(changes: dict[str, Any], pipeline: Any, folder: Path) -> dict[str, Any]:
    config = {**stock_config(changes["algorithm_name"]), **changes}
    key, ours, theirs, plain = (
        folder / name for name in ("key.json", "a.png", "b.png", "plain.png")
    )
    key.write_text(json.dumps(config))
    watermark = load(config, pipeline)
    watermark.generate_watermarked_media(PROMPT).save(theirs)
    tidemark("generate", "--watermark", key, "--prompt", PROMPT, "--out", ours)
    found, control = tidemark("detect", "--watermark", key, theirs, plain)
    marked, own, unmarked = (
        watermark.detect_watermark_in_media(Image.open(path), guidance_scale=1)
        for path in (ours, theirs, plain)
    )
    return {
        "we_detect_theirs": brief(found),
        "we_on_unmarked": brief(control),
        "they_detect_ours": brief(marked),
        "they_detect_their_own": brief(own),
        "they_on_unmarked": brief(unmarked),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, redirect_stdout(sys.stderr):
        work, twin = Path(name), load_pipeline()
        tidemark("generate", "--watermark", "none", "--prompt", PROMPT, "--out", work / "plain.png")
        results = {label: exchange(CASES[label], twin, work) for label in sys.argv[1:] or CASES}
    print(json.dumps(results, indent=2))
