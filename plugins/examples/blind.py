"""The package blind-watermark, which works on BGR pictures and returns floats.

pip install blind-watermark
"""

import numpy as np
from blind_watermark import WaterMark

BITS = np.random.RandomState(0).randint(2, size=64).astype(bool)


class BlindWatermark:
    name = "blind-watermark"
    citation = "The package blind-watermark, by Guo Fei"
    score_name = "bit accuracy"

    def embed(self, image: np.ndarray, seed: int, key: int = 1) -> np.ndarray:
        tool = WaterMark(password_wm=key, password_img=key)
        tool.read_img(img=image[..., ::-1].copy())
        tool.read_wm(BITS, mode="bit")
        return np.round(tool.embed()[..., ::-1]).astype(np.uint8)

    def detect(self, image: np.ndarray, key: int = 1) -> dict[str, float]:
        tool = WaterMark(password_wm=key, password_img=key)
        read = tool.extract(embed_img=image[..., ::-1].copy(), wm_shape=len(BITS), mode="bit")
        accuracy = float(np.mean(read == BITS))
        return {"score": accuracy, "bit_acc": accuracy}


WATERMARKS = [BlindWatermark()]
