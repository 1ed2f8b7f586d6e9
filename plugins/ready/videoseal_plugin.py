"""Meta's VideoSeal and PixelSeal, for pictures and clips. It needs `pip install videoseal`.

    tidemark run experiment.json --plugin builtin:videoseal

It has been compared with videoseal 1.0.1 on random weights, and never run on the published ones.

The networks are the package's. Its loader is not used, since that looks for its files in the
working folder, has no card for PixelSeal, and keeps random weights where a checkpoint has none.
"""

from __future__ import annotations

import hashlib
import os
import re
import sys
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Bits = NDArray[np.int64]

MESSAGE_LENGTH = 256
UNTESTED = "Tidemark's tests have never run this plugin on the published weights."
# Random weights read this share of 256 bits with a chance of about 1e-10.
LEAST_BIT_ACCURACY = 0.7
# A clip is turned into floats in pieces of about this many pixels.
PIECE_PIXELS = 2**22
# The default of `extract_message`. On pictures, the package resizes with antialiasing.
CLIP_INTERPOLATION = {"mode": "bilinear", "align_corners": False, "antialias": False}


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


def digest_of(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(2**22):
            digest.update(block)
    return digest.hexdigest()


def downloaded(name: str, release: Release) -> Path:
    """The published checkpoint, in Tidemark's cache."""
    import_models()
    import torch

    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    path = Path(os.environ.get("TIDEMARK_CACHE") or caches / "tidemark", "videoseal", f"{name}.pth")
    if path.is_file():
        return path
    print(f"Downloading {release.url} to {path}. --plugin-timeout limits this.", file=sys.stderr)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        torch.hub.download_url_to_file(release.url, str(path), release.sha256, sys.stderr.isatty())
    except Exception as error:
        sys.exit(
            f"{release.url} could not be downloaded: {error}. "
            'Get the file in another way, and give its path as "checkpoint".'
        )
    return path


def read_weights(path: Path) -> dict[str, Any]:
    import torch

    try:
        return dict(torch.load(path, map_location="cpu", weights_only=True)["model"])
    except Exception:
        sys.exit(
            f'{path} is not a checkpoint of videoseal, which has its weights under "model". It may '
            "be cut short, or be a TorchScript file. Give the whole .pth file."
        )


def check_fit(network: Any, weights: dict[str, Any], path: Path, is_published: bool) -> None:
    """Only the embedder and the detector learn. The other parts hold constants."""
    wanted, given = (
        {
            name: getattr(each, "shape", None)
            for name, each in tensors.items()
            if name.startswith(("embedder.", "detector."))
        }
        for tensors in (network.state_dict(), weights)
    )
    faults = {
        "missing": [name for name in wanted if name not in given],
        "of another shape": [
            name for name in wanted if wanted[name] != given.get(name, wanted[name])
        ],
        "left over": [] if is_published else [name for name in given if name not in wanted],
    }
    found = [
        f"{len(names)} {fault}, such as {names[0]}" for fault, names in faults.items() if names
    ]
    if found:
        sys.exit(
            f"the tensors of {path} do not fit the architecture: {'; '.join(found)}. "
            'Give this method\'s own checkpoint, or the "card" with which this one was trained.'
        )


def best_device() -> str:
    import torch

    if torch.cuda.is_available():
        return "cuda"
    return "mps" if torch.backends.mps.is_available() else "cpu"


def to_floats(frames: Bytes) -> Any:
    """They stay on the processor. The package moves only its resized copies to the GPU."""
    import torch

    return torch.tensor(frames).permute(0, 3, 1, 2).contiguous() / 255


def pieces_of(frames: Bytes, multiple: int) -> list[Bytes]:
    """Each piece but the last has a multiple of so many frames."""
    length = multiple * max(1, PIECE_PIXELS // (multiple * frames.shape[1] * frames.shape[2]))
    return [frames[start : start + length] for start in range(0, len(frames), length)]


def textured_picture(side: int = 256) -> Bytes:
    """Noise with the spectrum of a photograph."""
    noise = np.random.default_rng(0).normal(size=(4, side, side))
    frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(side), np.fft.fftfreq(side)))
    planes = np.fft.ifft2(np.fft.fft2(noise) / np.maximum(frequency, 1 / side) ** 1.3).real
    colours = planes[0] + 0.3 * planes[1:]
    picture = 120 + 45 * (colours - colours.mean()) / colours.std()
    return picture.clip(0, 255).astype(np.uint8).transpose(1, 2, 0)


class Model:
    """One of the package's networks, on RGB bytes."""

    def __init__(self, network: Any, substitute: str | None = None) -> None:
        self.network = network.eval().requires_grad_(False).to(best_device())
        self.substitute = substitute
        self.scaling = network.blender.scaling_w
        self.step_size = network.step_size

    def embed(
        self,
        frames: Bytes,
        bits: Bits,
        is_video: bool,
        strength: float = 1.0,
        lowres_attenuation: bool = False,
        step_size: int | None = None,
    ) -> Bytes:
        import torch

        self.network.blender.scaling_w = strength * self.scaling
        self.network.step_size = min(step_size or self.step_size, len(frames))
        message = torch.tensor(bits)[None]
        marked = []
        # Each piece starts with a key frame, so the cuts change nothing.
        for piece in pieces_of(frames, self.network.step_size):
            floats = self.network.embed(
                to_floats(piece), message, is_video, lowres_attenuation=lowres_attenuation
            )["imgs_w"]
            if floats.isnan().any():
                sys.exit("the embedder gave NaN. Give another checkpoint.")
            marked.append((255 * floats).round().byte().permute(0, 2, 3, 1).numpy())
        return np.concatenate(marked)

    def logits(self, frames: Bytes, is_video: bool) -> NDArray[np.float32]:
        """Their mean over the frames, of which `extract_message` gives only the signs."""
        import torch

        options = {"interpolation": CLIP_INTERPOLATION} if is_video else {}
        outputs = [
            self.network.detect(to_floats(piece), is_video, **options)["preds"]
            for piece in pieces_of(frames, 1)
        ]
        # The first output is no bit of the message.
        return torch.cat(outputs)[:, 1:].mean(dim=0).numpy()

    def check_round_trip(self, path: Path) -> None:
        bits = np.random.default_rng(0).integers(0, 2, MESSAGE_LENGTH)
        marked = self.embed(textured_picture()[None], bits, is_video=False)
        logits = self.logits(marked, is_video=False)
        if logits.shape != bits.shape:
            sys.exit('the card\'s extractor reads a message at each pixel. Turn "pixelwise" off.')
        right = int(np.sum((logits > 0) == bits))
        if right < LEAST_BIT_ACCURACY * MESSAGE_LENGTH:
            sys.exit(
                f"with {path}, only {right} of {MESSAGE_LENGTH} bits read back from a picture that "
                "was just marked, so its weights are random or wrong. Give a trained checkpoint."
            )


@dataclass(frozen=True)
class GivenFile:
    """A file that is replaced makes another of these, and so is loaded again."""

    path: Path
    state: tuple[int, int]


def given_file(parameter: str, text: str) -> GivenFile | None:
    if not text:
        return None
    path = Path(text).expanduser()
    if not path.is_file():
        sys.exit(f'"{parameter}" names {path.absolute()}, which is no file. Give the path of one.')
    return GivenFile(path, (path.stat().st_size, path.stat().st_ctime_ns))


def load(
    name: str, release: Release, checkpoint: GivenFile | None, card: GivenFile | None
) -> Model:
    if card and not checkpoint:
        sys.exit('a "card" needs a "checkpoint" too. Give the path of its weights.')
    path = checkpoint.path if checkpoint else downloaded(name, release)
    digest = digest_of(path)
    is_published = digest == release.sha256
    # Stored results are tied to a named file by its hash, and to a download by the one above.
    if not checkpoint and not is_published:
        sys.exit(f"{path} is not the published checkpoint. Delete it, and it is downloaded again.")
    network = network_of_card(card.path) if card else build_network(release.card())
    weights = read_weights(path)
    check_fit(network, weights, path, is_published)
    network.load_state_dict(weights, strict=False)
    replaced = [
        *(
            []
            if is_published
            else [f"weights other than the published ones (SHA-256 {digest[:16]})"]
        ),
        *([f"the model card {card.path.name}"] if card else []),
    ]
    model = Model(network, " and ".join(replaced) or None)
    model.check_round_trip(path)
    print(f"{name} runs on {network.device}. {UNTESTED}", file=sys.stderr)
    return model


@lru_cache(maxsize=8)
def load_once(
    name: str, release: Release, checkpoint: GivenFile | None, card: GivenFile | None
) -> Model | str:
    """A refusal is kept too, or each file of a folder would start the download again."""
    try:
        return load(name, release, checkpoint, card)
    except SystemExit as refusal:
        return str(refusal)


class Seal:
    """`strength` is a multiple of the card's. `step_size` is the distance between key frames."""

    message_length = MESSAGE_LENGTH
    notes = (
        f"{UNTESTED} They compare it with the videoseal package on random weights.",
        "The videoseal plugin rounds marked pictures to bytes, where the package's examples round "
        "down. In a clip it marks key frames, repeats each one's mark until the next, and reads "
        "the mean of all frames' logits, as the package does.",
    )

    def __init__(self, name: str, citation: str, release: Release) -> None:
        self.name = name
        self.citation = citation
        self.release = release

    def model(self, checkpoint: str, card: str) -> Model:
        files = given_file("checkpoint", checkpoint), given_file("card", card)
        model = load_once(self.name, self.release, *files)
        if isinstance(model, str):
            sys.exit(model)
        return model

    def encode(
        self,
        image: Bytes,
        bits: Bits,
        strength: float = 1.0,
        checkpoint: str = "",
        card: str = "",
        lowres_attenuation: bool = False,
    ) -> Bytes:
        check_settings(strength)
        model = self.model(checkpoint, card)
        return model.embed(image[None], bits, False, strength, lowres_attenuation)[0]

    def decode(
        self, image: Bytes, strength: float = 1.0, checkpoint: str = "", card: str = ""
    ) -> dict[str, Any]:
        model = self.model(checkpoint, card)
        return {"logits": model.logits(image[None], False), **caveats_of(model, strength)}

    def encode_clip(
        self,
        frames: Bytes,
        bits: Bits,
        strength: float = 1.0,
        checkpoint: str = "",
        card: str = "",
        lowres_attenuation: bool = False,
        step_size: int | None = None,
    ) -> Bytes:
        check_settings(strength, step_size)
        model = self.model(checkpoint, card)
        return model.embed(frames, bits, True, strength, lowres_attenuation, step_size)

    def decode_clip(
        self,
        frames: Bytes,
        strength: float = 1.0,
        checkpoint: str = "",
        card: str = "",
        step_size: int | None = None,
    ) -> dict[str, Any]:
        model = self.model(checkpoint, card)
        return {"logits": model.logits(frames, True), **caveats_of(model, strength, step_size)}


def check_settings(strength: float, step_size: object = None) -> None:
    if strength < 0:
        sys.exit(f'"strength" is {strength}. Give 0 or more, where 1 is the published strength.')
    if step_size is not None and (type(step_size) is not int or step_size < 1):
        sys.exit(f'"step_size" is {step_size!r}. Give a whole number of frames, from 1.')


def caveats_of(model: Model, strength: float, step_size: int | None = None) -> dict[str, Any]:
    departures = []
    if strength != 1:
        departures.append(f"{strength:.4g} times the published strength")
    if step_size not in (None, model.step_size):
        departures.append(f"a step of {step_size} between key frames, not {model.step_size}")
    departure = " and ".join(departures) or None
    return {"caveat": UNTESTED, "substitute": model.substitute, "departure": departure}


WATERMARKS = [
    Seal(
        "VideoSeal",
        "Fernandez et al., Video Seal, arXiv:2412.09492, model 1.0",
        Release(
            "https://dl.fbaipublicfiles.com/videoseal/y_256b_img.pth",
            "3d2ff2523d2a89e3532c6dfdcf693098799326e9b3e74c185e815e9baa8340a3",
            widths=(1, 2, 4, 8),
            step_size=4,
        ),
    ),
    Seal(
        "PixelSeal",
        "Souček et al., Pixel Seal, arXiv:2512.16874",
        Release(
            "https://dl.fbaipublicfiles.com/videoseal/pixelseal/checkpoint.pth",
            "0c5665cff20eb6ce1b5aaa7d91c19dafb418bfee32d02dd3344e4ed60d9d75bd",
            widths=(2, 4, 8, 16),
            step_size=8,
        ),
    ),
]
