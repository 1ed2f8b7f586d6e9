"""The three methods of the package invisible-watermark, which works on BGR pictures.

pip install invisible-watermark onnxruntime
"""

import numpy as np
from imwatermark import WatermarkDecoder, WatermarkEncoder

BITS = "10011110001101110111100110111001"


class InvisibleWatermark:
    citation = "The package invisible-watermark, by ShieldMnt"
    score_name = "bit accuracy"

    def __init__(self, method: str) -> None:
        self.name = f"invisible-{method}"
        self.method = method
        if method == "rivaGan":
            WatermarkEncoder.loadModel()

    def embed(self, image: np.ndarray, seed: int, bits: str = BITS) -> np.ndarray:
        encoder = WatermarkEncoder()
        encoder.set_watermark("bits", [int(bit) for bit in bits])
        return encoder.encode(image[..., ::-1].copy(), self.method)[..., ::-1]

    def detect(self, image: np.ndarray, bits: str = BITS) -> dict[str, float | str]:
        found = WatermarkDecoder("bits", len(bits)).decode(image[..., ::-1].copy(), self.method)
        read = "".join(str(int(bit)) for bit in found)
        accuracy = sum(a == b for a, b in zip(read, bits, strict=True)) / len(bits)
        return {"score": accuracy, "bit_acc": accuracy, "bits": read}


WATERMARKS = [InvisibleWatermark(method) for method in ("dwtDct", "dwtDctSvd", "rivaGan")]
