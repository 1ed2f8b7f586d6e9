"""A watermark that carries bits. Tidemark draws the messages and does the statistics."""

import numpy as np

CELLS, BITS = 128, 48
# Each cell of a grid carries one bit, with a weight that is its own.
RANDOM = np.random.default_rng(1)
OWNER, WEIGHT = RANDOM.permutation(CELLS**2) % BITS, RANDOM.normal(size=CELLS**2)


def cells_of(image: np.ndarray) -> np.ndarray:
    rows, columns = (np.arange(side) * CELLS // side for side in image.shape[:2])
    return rows[:, None] * CELLS + columns


class MyMultiBitMark:
    name = "MyMultiBitMark"
    message_length = BITS

    def encode(self, image: np.ndarray, bits: np.ndarray, strength: float = 2.5) -> np.ndarray:
        change = strength * (WEIGHT * (2 * bits[OWNER] - 1))[cells_of(image)]
        return np.clip(np.round(image + change[..., None]), 0, 255).astype(np.uint8)

    def decode(self, image: np.ndarray) -> np.ndarray:  # bits, or logits: above 0 is a 1
        cells = cells_of(image).ravel()
        totals = np.bincount(cells, image.mean(axis=2).ravel(), CELLS**2)
        means = (totals / np.bincount(cells, minlength=CELLS**2).clip(1)).reshape(CELLS, CELLS)
        around = sum(np.roll(means, step, axis) for step in (-1, 1) for axis in (0, 1)) / 4
        return np.bincount(OWNER, WEIGHT * np.tanh((means - around) / 4).ravel())


WATERMARKS = [MyMultiBitMark()]
