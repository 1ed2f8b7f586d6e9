"""Loads a pipeline, and hashes what it holds."""

from __future__ import annotations

import hashlib
import json
from typing import Any

import diffusers
import torch
from diffusers import DiffusionPipeline

from .families import family_of

VERSION = tuple(int(part) for part in diffusers.__version__.split(".")[:2])
DTYPE = "dtype" if VERSION >= (0, 43) else "torch_dtype"


def best_device() -> str:
    if torch.cuda.is_available():
        return "cuda"
    return "mps" if torch.backends.mps.is_available() else "cpu"


def load_pipeline(source: str, device: str, options: dict[str, Any]) -> Any:
    """A pipeline of an unknown class is refused before its weights are downloaded."""
    where = {name: options[name] for name in ("revision", "token", "cache_dir") if name in options}
    family = family_of([DiffusionPipeline.load_config(source, **where)["_class_name"]])
    is_chosen = "dtype" in options or "torch_dtype" in options
    usual = {} if is_chosen else {DTYPE: torch.float32 if device == "cpu" else family.half}
    return DiffusionPipeline.from_pretrained(source, **usual, **options)


def describe_device(device: Any, dtype: Any) -> str:
    name = torch.cuda.get_device_name(device) if device.type == "cuda" else device.type
    return f"{name} in {str(dtype).removeprefix('torch.')}"


def settings_of(component: Any) -> dict[str, Any]:
    """Without the paths and versions that a config records."""
    config = getattr(component, "config", {})
    values = config.to_dict() if hasattr(config, "to_dict") else dict(config)
    return {
        name: value
        for name, value in values.items()
        if not name.startswith("_") and name != "transformers_version"
    }


def hash_pipeline(pipeline: Any) -> str:
    """The SHA-256 of its parts' weights and settings, wherever they came from."""
    digest = hashlib.sha256()
    for role, component in sorted(pipeline.components.items()):
        vocabulary = component.get_vocab() if hasattr(component, "get_vocab") else None
        about = [role, type(component).__name__, settings_of(component), vocabulary]
        digest.update(json.dumps(about, sort_keys=True, default=str).encode())
        weights = component.state_dict() if isinstance(component, torch.nn.Module) else {}
        for name, tensor in sorted(weights.items()):
            if tensor.is_meta:
                raise ValueError(
                    f"The weights of {role} are offloaded, and cannot be hashed. Give "
                    "weights_hash, a text that you change whenever the weights change."
                )
            digest.update(name.encode())
            digest.update(tensor.detach().cpu().contiguous().view(-1).view(torch.uint8).numpy())
    return digest.hexdigest()
