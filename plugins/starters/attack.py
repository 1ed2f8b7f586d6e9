"""An attack. This one moves each row sideways by a random distance."""

import numpy as np


class MyAttack:
    name = "MyAttack"

    # `image` is height × width × 3 RGB bytes. Draw anything random from `seed`.
    # Further arguments with a default are parameters, which an experiment can set or sweep.
    def apply(self, image: np.ndarray, seed: int, pixels: float = 4) -> np.ndarray:
        shifts = np.random.default_rng(seed).uniform(-pixels, pixels, len(image))
        rows = [
            np.roll(row, round(shift), axis=0) for row, shift in zip(image, shifts, strict=True)
        ]
        return np.stack(rows)


ATTACKS = [MyAttack()]
