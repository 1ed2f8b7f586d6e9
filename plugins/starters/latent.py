"""A watermark in the start noise. Tidemark's model draws the picture, and inverts it again."""

import math

import numpy as np


def signs_of(key: int, shape: tuple[int, ...]) -> np.ndarray:
    return np.random.default_rng(key).choice([-1.0, 1.0], shape)


class MyLatentMark:
    name = "MyLatentMark"
    score_name = "z-score"

    # `noise` is channels × height × width floats. Draw anything random from `seed`.
    # Further arguments with a default are parameters, which an experiment can set.
    def embed_noise(
        self, noise: np.ndarray, seed: int, key: int = 1, share: float = 0.5
    ) -> np.ndarray:
        chosen = np.random.default_rng(seed).random(noise.shape) < share
        return np.where(chosen, np.abs(noise) * signs_of(key, noise.shape), noise)

    # Return a score that is higher for marked noise, alone or in a dict like this one.
    def detect_noise(self, noise: np.ndarray, key: int = 1) -> dict[str, float]:
        score = float(np.sum(noise * signs_of(key, noise.shape)) / (np.linalg.norm(noise) or 1))
        p_value = math.erfc(score / math.sqrt(2)) / 2
        return {"score": score, "p_value": p_value, "is_watermarked": p_value < 0.001}


WATERMARKS = [MyLatentMark()]
