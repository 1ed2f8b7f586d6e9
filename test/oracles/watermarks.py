"""Keys, marked noise and published statistics, by MarkDiffusion's own classes."""

import torch

from models.training.twin import load_pipeline

from .common import normals, save, spots
from .toolkit import load, stock_config

SHAPE = (1, 4, 64, 64)
NOISE = torch.tensor(normals(1, SHAPE))
STATIC = torch.tensor(normals(2, SHAPE))


def tree_ring(watermark):
    marked = watermark.utils.inject_watermark(NOISE)
    suspect = 0.5 * marked + 0.8 * STATIC
    found = watermark.detector.eval_watermark(suspect)
    statistics = {"l1_distance": found["l1_distance"]}
    # With a seed_ pattern, MarkDiffusion's p-value raises an error.
    if watermark.utils.gt_patch.is_complex():
        found = watermark.detector.eval_watermark(suspect, detector_type="p_value")
        statistics["chi_square_p"] = float(found["p_value"])
    return marked, statistics


def gaussian_shading(watermark):
    marked = watermark.utils.inject_watermark().sign() * NOISE.abs()
    found = watermark.detector.eval_watermark(0.1 * marked + STATIC)
    return marked, {"bit_acc": found["bit_acc"]}


# Each method's function, the shares of mark and static in its suspect latent, and its settings.
CASES = {
    "TR": (
        tree_ring,
        (0.5, 0.8),
        [
            {},
            {"w_pattern": "ring", "w_channel": 3},
            {"w_pattern": "ring", "w_channel": -1, "w_radius": 4, "w_seed": 5},
            {"w_pattern": "rand", "w_radius": 16},
            {"w_pattern": "const", "w_pattern_const": 40},
            {"w_pattern": "seed_ring", "w_channel": 1},
            {"w_pattern": "seed_rand"},
        ],
    ),
    "GS": (
        gaussian_shading,
        (0.1, 1),
        [
            {},
            {"chacha": False, "wm_key": 7},
            {"channel_copy": 2, "hw_copy": 4, "chacha_key_seed": 2**40 + 3, "chacha_nonce_seed": 0},
        ],
    ),
}


def cases():
    pipeline = load_pipeline()
    for name, (measure, shares, variants) in CASES.items():
        for changes in variants:
            config = {**stock_config(name), **changes}
            marked, statistics = measure(load(config, pipeline))
            yield {
                "config": config,
                "marked": spots(marked, 96),
                "shares": shares,
                "statistics": statistics,
            }


if __name__ == "__main__":
    save("watermarks", ["markdiffusion", "torch"], cases=list(cases()))
