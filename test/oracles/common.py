"""What the oracle scripts share. Run each from the root, as `python -m test.oracles.NAME`."""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np

FIXTURES = Path(__file__).parents[1] / "fixtures"


def save(name, packages, **content):
    content = {"made_with": {package: version(package) for package in packages}, **content}
    (FIXTURES / f"{name}.json").write_text(json.dumps(content, separators=(",", ":")) + "\n")


def pattern(width, height, variant=0):
    """Ramps, edges and grain in integers, which test/support/pattern.ts repeats exactly."""
    y, x, c = np.indices((height, width, 3))
    grain = (x * 7919 + y * 104729 + c * 1299709 + variant * 31) * (x + y + 17 + variant) % 61
    return ((x * (c + 1) + y * 2 + (x // 9 + y // 7) % 2 * 70 + grain) % 256).astype(np.uint8)


def normals(seed, shape):
    return np.random.RandomState(seed).randn(*shape).astype(np.float32)


def spots(values, count=192):
    """Values from all over an array, at the places that test/support/fixtures.ts reads."""
    flat = np.asarray(values, dtype=np.float64).ravel()
    return [float(f"{flat[i * 7919 % flat.size]:.7g}") for i in range(count)]
