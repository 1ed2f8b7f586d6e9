"""Marks a picture at other quantisation steps with invisible-watermark, which must be installed."""

import hashlib
import importlib.util
import runpy
from pathlib import Path

import numpy as np

from .common import pattern, save

BITS = "01101001110001011011100001010110"
# The package's own imports need PyTorch, and these two files do not.
FOLDER = Path(importlib.util.find_spec("imwatermark").origin).parent
CLASSES = {"DwtDct": ("maxDct.py", "EmbedMaxDct"), "DwtDctSvd": ("dwtDctSvd.py", "EmbedDwtDctSvd")}


def cases():
    bgr = np.ascontiguousarray(pattern(301, 222)[..., ::-1])
    for method, (file, name) in CLASSES.items():
        embedder = runpy.run_path(str(FOLDER / file))[name]
        for strength in (0.5, 1.37, 2):
            scales = [0, 36 * strength, 0]
            marked = embedder([int(bit) for bit in BITS], len(BITS), scales).encode(bgr)
            read = embedder([], len(BITS), scales).decode(marked)
            yield {
                "method": method,
                "settings": {"bits": BITS, "strength": strength},
                "sha256": hashlib.sha256(marked[..., ::-1].tobytes()).hexdigest(),
                "marked": "".join(str(int(bit)) for bit in read),
            }


if __name__ == "__main__":
    save("pixel-strengths", ["invisible-watermark", "opencv-python-headless"], cases=list(cases()))
