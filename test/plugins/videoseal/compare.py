"""Writes checkpoints into the working folder, tries the plugin on them, and saves found.json.

The package's side of each comparison is built by its own loader, from its own card.
"""

import functools
import http.server
import json
import os
import sys
import threading
from pathlib import Path
from unittest import mock

import hand_set
import numpy as np
import torch
from omegaconf import OmegaConf
from PIL import Image

ROOT = Path(__file__).parents[3]
sys.path[:0] = [str(ROOT / "plugins/ready"), str(ROOT / "plugins/adapters")]
import videoseal_plugin as plugin  # noqa: E402
from tidemark_videoseal.checkpoints import digest_of  # noqa: E402
from tidemark_videoseal.network import build_network, import_models  # noqa: E402

CARDS = Path(import_models().__file__).parents[1] / "cards"
import videoseal  # noqa: E402

VIDEO_SEAL, PIXEL_SEAL = plugin.WATERMARKS
PHOTOGRAPH = np.array(Image.open(ROOT / "models/photographs/astronaut.jpg"))
PICTURE = PHOTOGRAPH[:300, :340]
CLIP = np.stack([PHOTOGRAPH[9 * i : 9 * i + 150, 7 * i : 7 * i + 170] for i in range(11)])
BITS = np.random.default_rng(1).integers(0, 2, 256)
MESSAGE = torch.tensor(BITS)[None]
WORKING = {"checkpoint": "working.pth", "card": "working.yaml"}

# The wheel lacks PixelSeal's card. In the repository, it differs from VideoSeal's in these.
PIXEL_CARD = {
    "args": {"videoseal_step_size": 8},
    "embedder": {
        "model": "unet_base_yuv_quant",
        "params": {"unet": {"z_channels_mults": [2, 4, 8, 16]}},
    },
}
SMALL_CARD = {
    "args": {"img_size_proc": 64, "hidden_size_multiplier": 0.125, "videoseal_chunk_size": 2},
    "embedder": {"params": {"unet": {"z_channels": 4, "num_blocks": 1}}},
    "extractor": {
        "params": {
            "encoder": {"depths": [1, 1, 1, 1], "dims": [8, 8, 16, 16]},
            "pixel_decoder": {"embed_dim": 16},
        }
    },
}


def calibrate(embedder):
    """Without statistics in its batch norms, a random embedder all but ignores its picture."""
    for module in embedder.modules():
        if isinstance(module, torch.nn.BatchNorm2d):
            module.momentum = 1.0
    embedder.train()(floats(CLIP[::5, :48, :48])[:, :1], embedder.get_random_msg(3))
    embedder.eval()


def random_model(name, changes):
    """Saves its card and its weights under `name`."""
    Path("attenuation.yaml").write_text("jnd_1_1: {in_channels: 1, out_channels: 1}")
    files = {"checkpoint_path": f"{name}.pth", "args": {"attenuation_config": "attenuation.yaml"}}
    card = OmegaConf.merge(OmegaConf.load(CARDS / "videoseal_1.0.yaml"), changes, files)
    OmegaConf.save(card, f"{name}.yaml")
    # The package takes a checkpoint with no weights, and keeps its random ones.
    torch.save({"model": {}}, f"{name}.pth")
    torch.manual_seed(0)
    model = videoseal.load(Path(f"{name}.yaml")).eval().requires_grad_(False)
    calibrate(model.embedder)
    torch.save({"model": model.state_dict()}, f"{name}.pth")
    return model


def floats(frames):
    return torch.tensor(frames).permute(0, 3, 1, 2).float() / 255


def gap(ours, theirs):
    return float(np.abs(np.asarray(ours, dtype=float) - np.asarray(theirs, dtype=float)).max())


def embedded(model, frames, **options):
    return 255 * model.embed(floats(frames), MESSAGE, **options)["imgs_w"].permute(0, 2, 3, 1)


def compare_picture(seal, changes):
    model = random_model(seal.name, changes)
    settings = {"checkpoint": f"{seal.name}.pth"}
    marked = seal.encode(PICTURE, BITS, **settings)
    logits = model.detect(floats(marked[None]), is_video=False)["preds"][0, 1:]
    found = {
        "change": gap(marked, PICTURE),
        "pixels": gap(marked, embedded(model, PICTURE[None], is_video=False)[0]),
        "logits": gap(seal.decode(marked, **settings)["logits"], logits),
        "steps": [seal.model(settings["checkpoint"], "").step_size, model.step_size],
    }
    plugin.load_once.cache_clear()
    os.remove(settings["checkpoint"])
    return found


def compare_clip():
    model = random_model("random", SMALL_CARD)
    settings = {"checkpoint": "random.pth", "card": "random.yaml", "strength": 10.0}
    model.blender.scaling_w = 2.0
    mark = functools.partial(VIDEO_SEAL.encode_clip, CLIP, BITS, **settings)
    marked, whole = mark(), embedded(model, CLIP, is_video=True)
    logits = VIDEO_SEAL.decode_clip(marked, **settings)["logits"]
    with mock.patch.object(model, "detect", wraps=model.detect) as detect:
        message = model.extract_message(floats(marked))[0]
    their_logits = model.detect(*detect.call_args.args, **detect.call_args.kwargs)["preds"]
    as_pictures = model.detect(floats(marked), is_video=False)["preds"]
    with mock.patch("tidemark_videoseal.model.PIECE_PIXELS", 5 * CLIP[0, ..., 0].size):
        in_pieces = mark()
        logits_in_pieces = VIDEO_SEAL.decode_clip(marked, **settings)["logits"]
    same = {
        "whole": gap(marked, whole),
        "in pieces": gap(in_pieces, whole),
        "lowres_attenuation": gap(
            mark(lowres_attenuation=True), embedded(model, CLIP, lowres_attenuation=True)
        ),
    }
    other = {
        "frame by frame": gap(marked, [embedded(model, f[None], is_video=False)[0] for f in CLIP]),
        "lowres_attenuation": gap(marked, mark(lowres_attenuation=True)),
        "step_size": gap(marked, mark(step_size=3)),
    }
    model.step_size = 3
    same["step_size"] = gap(mark(step_size=3), embedded(model, CLIP))
    return {
        "same": same,
        "other": other,
        "bits": gap(logits > 0, message),
        "logits": gap([logits, logits_in_pieces], their_logits[:, 1:].mean(0)),
        "logits_as_pictures": gap(logits, as_pictures[:, 1:].mean(0)),
        "departure": VIDEO_SEAL.decode_clip(marked, step_size=3, **settings)["departure"],
    }


def refusal(work):
    try:
        work()
    except SystemExit as error:
        return error.code


def refusals():
    weights = torch.load("working.pth")["model"]
    stem = "detector.convnext.downsample_layers.0.0.weight"
    variants = {
        "missing": {name: each for name, each in weights.items() if name != stem},
        "reshaped": weights | {stem: torch.zeros(3)},
        "left over": weights | {"detector.more": torch.zeros(3)},
    }
    for name, tensors in variants.items():
        torch.save({"model": tensors}, f"{name}.pth")
    Path("cut.pth").write_bytes(Path("working.pth").read_bytes()[:5000])
    OmegaConf.save(OmegaConf.merge(hand_set.CARD, {"args": {"nbits": 96}}), "96.yaml")
    Path("empty.yaml").write_text("name: mine")
    changes = {name: {"checkpoint": f"{name}.pth"} for name in [*variants, "cut", "absent"]} | {
        "96 bits": {"card": "96.yaml"},
        "no card": {"card": "empty.yaml"},
        "step": {"step_size": 0},
        "strength": {"strength": -1.0},
    }
    return {
        name: refusal(functools.partial(VIDEO_SEAL.encode_clip, CLIP, BITS, **WORKING | change))
        for name, change in changes.items()
    }


def downloads():
    asked = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            asked.append(self.path)

    class SmallRelease(plugin.Release):
        def card(self):
            return hand_set.CARD

    os.environ |= {"TIDEMARK_CACHE": "cache", "no_proxy": "127.0.0.1"}
    server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    digest = digest_of(Path("working.pth"))

    def use(name, file, **settings):
        release = SmallRelease(f"http://127.0.0.1:{server.server_port}/{file}", digest, (), 4)
        seal = plugin.Seal(name, "", release)
        read = seal.decode(seal.encode(PICTURE, BITS, **settings), **settings)
        return [float(np.mean((read["logits"] > 0) == BITS)), read["substitute"]]

    def use_afresh():
        plugin.load_once.cache_clear()
        return use("Good", "working.pth")

    found = {
        "uses": [use_afresh(), use_afresh()],
        "own copy": use("Copy", "working.pth", checkpoint="working.pth"),
        "card alone": refusal(lambda: use("Card", "working.pth", card="working.yaml")),
        "absent": refusal(lambda: use("Absent", "absent.pth")),
        "changed": refusal(lambda: use("Changed", "random.pth")),
        "changed again": refusal(lambda: use("Changed", "random.pth")),
        "kept": os.listdir("cache/videoseal"),
    }
    Path("cache/videoseal/Good.pth").write_bytes(b"damaged")
    return found | {"damaged": refusal(use_afresh), "asked": asked}


def main():
    OmegaConf.save(hand_set.CARD, WORKING["card"])
    working = hand_set.set_weights(build_network(hand_set.CARD))
    torch.save({"model": working.state_dict()}, WORKING["checkpoint"])
    # Random weights get past the plugin's own check only here.
    with mock.patch.object(plugin.Model, "check_round_trip"):
        found = {
            "VideoSeal": compare_picture(VIDEO_SEAL, {}),
            "PixelSeal": compare_picture(PIXEL_SEAL, PIXEL_CARD),
            "clip": compare_clip(),
        }
    found |= {"refusals": refusals(), "downloads": downloads()}
    Path("found.json").write_text(json.dumps(found, indent=2))


main()
