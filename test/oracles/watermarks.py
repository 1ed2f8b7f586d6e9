"""Keys, marked noise and published statistics, by MarkDiffusion's own classes."""

import base64
import hashlib

import numpy as np
import torch
from markdiffusion.watermark.sfw.sfw import SFWUtils
from safetensors.torch import save_file

from bench.toolkit.pocket_pipeline import load, stock_config
from models.training.twin import load_pipeline

from .common import FIXTURES, normals, save, spots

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


def wind(watermark):
    marked = watermark.utils.inject_watermark(watermark.config.current_index)
    return marked, {}


def sfw(watermark):
    utils = watermark.utils
    marked = (utils.inject_hsqr if watermark.config.wm_type == "HSQR" else utils.inject_wm)(NOISE)
    found = watermark.detector.eval_watermark(0.5 * marked + 0.8 * STATIC)
    return marked, {"l1_distance": found["l1_distance"]}


def gauss_marker(watermark):
    utils = watermark.utils
    marked = utils.inject_watermark((2 * utils.base_message - 1) * NOISE.abs())
    bits = utils.watermark_generator.pred_w_from_latent(0.1 * marked + STATIC)
    right = bits == utils.watermark_generator.watermark
    return marked, {"raw_bit_acc": right.float().mean().item()}


def prc_case(pipeline, changes):
    """The signs of a codeword, and how many of its parity checks hold."""
    config = {**stock_config("PRC"), **changes}
    watermark = load(config, pipeline)
    marked = watermark.utils.inject_watermark()
    assert watermark.detector.eval_watermark(marked)["decoded_message"] == config["message"]
    signs = np.packbits(marked.numpy().ravel() > 0)
    return {"config": config, "signs": base64.b64encode(signs).decode()}


def qr_digest(count):
    maker = SFWUtils.QRCodeGenerator(box_size=1, border=0)
    codes = [~maker.make_qr_tensor(f"HSQR{37 * index}").numpy() for index in range(count)]
    return hashlib.sha256(np.stack(codes).astype(np.uint8).tobytes()).hexdigest()


def write_tensors():
    """Key tensors as a CUDA user would save them, for a latent of 4×16×16."""
    spectrum = torch.fft.fft2(torch.tensor(normals(3, (1, 4, 16, 16))))
    np.save(FIXTURES / "gt_patch.npy", spectrum.numpy())
    bits = torch.tensor(normals(4, (1, 4, 4, 4)) > 0).long()
    tensors = {"gt_patch": torch.view_as_real(spectrum).contiguous(), "watermark": bits}
    save_file(tensors, FIXTURES / "key.safetensors")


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
    "WIND": (
        wind,
        (0.5, 0.8),
        [{}, {"secret_salt": "it's é\\", "current_index": 13, "hash_function": "md5"}],
    ),
    "SFW": (
        sfw,
        (0.5, 0.8),
        [{}, {"w_seed": 51234, "delta": 0, "w_channel": 1}, {"wm_type": "HSTR"}],
    ),
    "GM": (gauss_marker, (0.1, 1), [{}, {"w_copy": 4, "watermark_seed": 9, "w_channel": 3}]),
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


def cases(pipeline):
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
    twin = load_pipeline()
    write_tensors()
    save(
        "watermarks",
        ["markdiffusion", "torch", "qrcode"],
        cases=list(cases(twin)),
        prc=[prc_case(twin, {}), prc_case(twin, {"prc_t": 4, "message": "ok", "fpr": 1e-5})],
        qr=[270, qr_digest(270)],
        stock=[
            stock_config(name)
            for name in [*CASES, "RI", "ROBIN", "PRC", "SEAL", "VideoShield", "VideoMark"]
        ],
    )
