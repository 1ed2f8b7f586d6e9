"""Marks and reads pictures with the invisible-watermark package, which must be installed."""

import hashlib

import cv2
import numpy as np
from imwatermark import WatermarkDecoder, WatermarkEncoder
from imwatermark.rivaGan import RivaWatermark
from skimage import data

from .common import FIXTURES, pattern, save

FOLDER = FIXTURES / "invisible-watermark"
METHODS = {"DwtDct": "dwtDct", "DwtDctSvd": "dwtDctSvd"}
BITS = "01101001110001011011100001010110"
TEXT = "潮位 ok"
# As in CompVis's and Stability's txt2img.py, diffusers' watermark.py and FLUX's util.py.
SDXL = bin(0b101100111110110010010000011110111011000110011110)[2:]
FLUX = bin(0b001010101111111010000111100111001111010100101110)[2:]


def mark(bgr, method, message):
    encoder = WatermarkEncoder()
    encoder.set_watermark("bytes" if isinstance(message, bytes) else "bits", message)
    return encoder.encode(np.ascontiguousarray(bgr), method)


def read(bgr, method, length):
    return "".join(str(int(bit)) for bit in WatermarkDecoder("bits", length).decode(bgr, method))


def sources(photograph):
    """The pictures of oracle.integration.test.ts, in BGR. Their sides leave every remainder."""
    return {
        "photograph": photograph,
        "pattern": pattern(301, 222)[..., ::-1],
        "wide": pattern(516, 131, 1)[..., ::-1],
        "saturated": np.where(photograph > 110, 255, 0).astype(np.uint8),
        "grey": np.full((256, 256, 3), 128, np.uint8),
        # Its singular values lie exactly on a boundary.
        "boundary": np.full((256, 256, 3), (116, 120, 120), np.uint8),
    }


def block_cases(photograph):
    for picture, bgr in sources(photograph).items():
        for name, method in METHODS.items():
            for settings in [{"bits": BITS}, {"message": TEXT}, {"bits": FLUX}]:
                message = settings.get("bits") or TEXT.encode()
                length = len(message) * (8 if "message" in settings else 1)
                marked = mark(bgr, method, message)
                yield {
                    "picture": picture,
                    "method": name,
                    "settings": settings,
                    "sha256": hashlib.sha256(marked[..., ::-1].tobytes()).hexdigest(),
                    "unmarked": read(np.ascontiguousarray(bgr), method, length),
                    "marked": read(marked, method, length),
                }


def logits(bgr):
    frame = (bgr.astype(np.float32) / 127.5 - 1).transpose(2, 0, 1)[None, :, None]
    return [round(float(x), 5) for x in RivaWatermark.decoder.run(None, {"frame": frame})[0][0]]


def save_change(name, marked, original):
    """A marked picture as its difference from the original plus 128, which compresses well."""
    change = (marked.astype(int) - original + 128).astype(np.uint8)
    cv2.imwrite(str(FOLDER / f"{name}.png"), change, [cv2.IMWRITE_PNG_COMPRESSION, 9])


def as_floats(picture, bits):
    """SDXL and FLUX mark floats from 0 to 255, which are rounded when the file is saved."""
    return mark(picture.astype(np.float32), "dwtDct", bits).clip(0, 255).round()


def main():
    FOLDER.mkdir(exist_ok=True)
    WatermarkEncoder.loadModel()
    # NASA's portrait of Eileen Collins, in the public domain.
    photograph = np.ascontiguousarray(data.astronaut()[30:289, 90:360, ::-1])
    cv2.imwrite(str(FOLDER / "photograph.png"), photograph, [cv2.IMWRITE_PNG_COMPRESSION, 9])
    riva = mark(photograph, "rivaGan", BITS)
    save_change("rivagan", riva, photograph)
    save_change("sd2", mark(photograph, "dwtDct", b"SDV2"), photograph)
    save_change("sdxl", as_floats(photograph, SDXL), photograph)
    save_change("sdxl-rgb", as_floats(photograph[..., ::-1], SDXL)[..., ::-1], photograph)
    save_change("flux", as_floats(photograph, FLUX), photograph)
    save(
        "invisible-watermark",
        ["invisible-watermark", "PyWavelets", "onnxruntime", "numpy"],
        blocks=list(block_cases(photograph)),
        rivagan={
            "bits": BITS,
            "unmarked": read(photograph, "rivaGan", 32),
            "marked": read(riva, "rivaGan", 32),
            "logits": logits(riva),
            "small_logits": logits(pattern(45, 37)[..., ::-1]),
            "small_marked": RivaWatermark([int(bit) for bit in BITS])
            .encode(pattern(45, 37)[..., ::-1])[..., ::-1]
            .ravel()
            .tolist(),
        },
    )


if __name__ == "__main__":
    main()
