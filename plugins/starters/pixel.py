"""A watermark that is added to finished pictures. Put your own method in embed and detect."""

import math

import numpy as np

CELLS = 64


def pattern_of(key: int) -> np.ndarray:
    """A grid of +1 and -1 that only the key gives."""
    return np.random.default_rng(key).choice([-1.0, 1.0], (CELLS, CELLS))


def cells_of(image: np.ndarray) -> np.ndarray:
    """For each pixel, the number of the grid's cell that it lies in."""
    rows, columns = (np.arange(side) * CELLS // side for side in image.shape[:2])
    return rows[:, None] * CELLS + columns


class MyPixelMark:
    name = "MyPixelMark"
    score_name = "z-score"

    # `image` is height × width × 3 RGB bytes. Draw anything random from `seed`.
    # Further arguments with a default are parameters, which an experiment can set.
    def embed(self, image: np.ndarray, seed: int, key: int = 1, strength: float = 3) -> np.ndarray:
        pattern = pattern_of(key).ravel()[cells_of(image)]
        return np.clip(np.round(image + strength * pattern[..., None]), 0, 255).astype(np.uint8)

    # Return a score that is higher for marked pictures, alone or in a dict like this one.
    def detect(self, image: np.ndarray, key: int = 1) -> dict[str, float]:
        cells = cells_of(image).ravel()
        totals = np.bincount(cells, image.mean(axis=2).ravel(), CELLS**2)
        means = (totals / np.bincount(cells, minlength=CELLS**2).clip(1)).reshape(CELLS, CELLS)
        around = sum(np.roll(means, step, axis) for step in (-1, 1) for axis in (0, 1)) / 4
        signs = np.sign(means - around)
        score = float(np.sum(signs * pattern_of(key)) / max(1, np.linalg.norm(signs)))
        p_value = math.erfc(score / math.sqrt(2)) / 2
        return {"score": score, "p_value": p_value, "is_watermarked": p_value < 0.001}


WATERMARKS = [MyPixelMark()]
