"""Finds a checkpoint, loads it, and refuses one that does not fit or does not work."""

from __future__ import annotations

import hashlib
import os
import sys
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from .model import Model
from .network import Release, build_network, import_models, network_of_card

UNTESTED = "Tidemark's tests have never run this plugin on the published weights."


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
    print(f"Downloading {release.url} to {path}.", file=sys.stderr)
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
