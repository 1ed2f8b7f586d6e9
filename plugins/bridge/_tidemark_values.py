"""Turns what a plugin returns into messages, and messages into arrays."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any

from _tidemark_methods import MistakeError

Answer = tuple[dict[str, Any], bytes]


def as_array(value: Any) -> Any:
    """Takes PyTorch's tensors and Pillow's images too."""
    import numpy as np

    if hasattr(value, "detach"):
        value = value.detach().cpu()
        # NumPy lacks this type.
        value = value.float() if str(value.dtype) == "torch.bfloat16" else value
    return np.asarray(value)


def plain(value: Any) -> Any:
    """`value` in the types of JSON."""
    if isinstance(value, float) and not math.isfinite(value):
        return {"non_finite": json.dumps(value)}
    if value is None or isinstance(value, (int, float, str)):
        return value
    if isinstance(value, Mapping):
        return {str(name): plain(each) for name, each in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(each) for each in value]
    array = as_array(value)
    if array.dtype.kind not in "biuf":
        raise MistakeError(f"returned a {type(value).__name__}, which is not a number or text.")
    return plain(array.item() if array.size == 1 else array.tolist())


def picture_bytes(value: Any) -> Any:
    import numpy as np

    array = as_array(value)
    if array.ndim != 3 or array.shape[2] != 3 or array.size == 0:
        found = f"an array of shape {array.shape}" if array.ndim else type(value).__name__
        raise MistakeError(f"returned {found}. Return an array of height × width × 3 RGB bytes.")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise MistakeError("returned a picture with NaN or infinity in it.")
    if array.dtype.kind not in "iu" or array.min() < 0 or array.max() > 255:
        raise MistakeError(
            f"returned {array.dtype} values from {array.min()} to {array.max()}, not bytes. Scale "
            "them to 0–255, and return np.clip(np.round(picture), 0, 255).astype(np.uint8)."
        )
    return array.astype(np.uint8, copy=False)


def image_answer(value: Any) -> Answer:
    array = picture_bytes(value)
    return {"image": array.shape[:2]}, array.tobytes()


def clip_answer(value: Any) -> Answer:
    """Takes a list of pictures, or one array of them."""
    given = value if isinstance(value, (list, tuple)) else as_array(value)
    if getattr(given, "ndim", 4) != 4 or len(given) == 0:
        raise MistakeError("returned no clip. Return frames × height × width × 3 RGB bytes.")
    frames = [picture_bytes(each) for each in given]
    if len({each.shape for each in frames}) > 1:
        raise MistakeError("returned frames of several sizes. Give them all one size.")
    header = {"image": frames[0].shape[:2], "frames": len(frames)}
    return header, b"".join(each.tobytes() for each in frames)


def noise_answer(value: Any, shape: tuple[int, ...]) -> Answer:
    array = as_array(value)
    if array.shape != shape or array.dtype.kind not in "iuf":
        raise MistakeError(
            f"returned {array.dtype} values of shape {array.shape} for noise of shape {shape}. "
            "Return real numbers of the same shape."
        )
    return {"noise": True}, array.astype("<f4").tobytes()


def arrays_in(data: bytearray, layouts: list[dict[str, Any]]) -> list[Any]:
    import numpy as np

    arrays, start = [], 0
    for layout in layouts:
        array = np.frombuffer(data, layout["dtype"], math.prod(layout["shape"]), start)
        start += array.nbytes
        # An array after the first may begin at an odd byte.
        arrays.append(np.require(array.reshape(layout["shape"]), requirements="A"))
    return arrays
