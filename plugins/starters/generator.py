"""A watermark with a generator of its own. This one draws coloured tiles: put your model here."""

import math
import zlib

import numpy as np

TILES = 32
SIDE = 256


def signs_of(key: int) -> np.ndarray:
    return np.random.default_rng(key).choice([-1.0, 1.0], (TILES, TILES, 3))


class MyGeneratorMark:
    name = "MyGeneratorMark"
    score_name = "z-score"

    # Return height × width × 3 RGB bytes. A sample's two pictures get the same seed.
    # Further arguments with a default are parameters, which an experiment can set.
    def generate(self, prompt: str, seed: int, marked: bool, key: int = 1) -> np.ndarray:
        random = np.random.default_rng([seed, zlib.crc32(prompt.encode())])
        noise = random.normal(size=(TILES, TILES, 3)) + (0.2 * signs_of(key) if marked else 0)
        tiles = np.clip(np.round(128 + 40 * noise), 0, 255).astype(np.uint8)
        return tiles.repeat(SIDE // TILES, axis=0).repeat(SIDE // TILES, axis=1)

    # Return a score that is higher for marked pictures, alone or in a dict like this one.
    def detect(self, image: np.ndarray, key: int = 1) -> dict[str, float]:
        rows, columns = (
            (2 * np.arange(TILES) + 1) * side // (2 * TILES) for side in image.shape[:2]
        )
        noise = image[rows][:, columns] - image.mean()
        score = float(np.sum(noise * signs_of(key)) / (np.linalg.norm(noise) or 1))
        p_value = math.erfc(score / math.sqrt(2)) / 2
        return {"score": score, "p_value": p_value, "is_watermarked": p_value < 0.001}


WATERMARKS = [MyGeneratorMark()]
