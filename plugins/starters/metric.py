"""A metric that compares a picture with its reference: the mean absolute error."""

import numpy as np


class MyMetric:
    name = "MyMetric"
    unit = "levels"
    higher_is_better = False

    # Both are height × width × 3 RGB bytes, of one size.
    def measure(self, image: np.ndarray, reference: np.ndarray) -> float:
        return float(np.abs(image.astype(float) - reference).mean())


METRICS = [MyMetric()]
