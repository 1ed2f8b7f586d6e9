"""The invisible-watermark side of bench/speed/pixel-speed.ts, on one thread.

It takes a folder with original.png and ours.png, which Tidemark marked. It writes theirs.png there,
and prints its times and the bits that it reads as JSON.
"""

import json
import sys
import time
from collections.abc import Callable
from importlib.metadata import distribution
from pathlib import Path
from statistics import median
from typing import Any

import cv2
import onnxruntime
from imwatermark import WatermarkDecoder, WatermarkEncoder
from imwatermark.rivaGan import RivaWatermark

METHODS = {"DwtDct": "dwtDct", "DwtDctSvd": "dwtDctSvd", "RivaGAN": "rivaGan"}


def session(name: str) -> Any:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    path = distribution("invisible-watermark").locate_file(f"imwatermark/rivagan_{name}.onnx")
    return onnxruntime.InferenceSession(str(path), options)


def timed(work: Callable[[], object], repeats: int) -> dict[str, float]:
    """Median milliseconds, after one call to warm up."""
    work()
    cpu = []
    wall = []
    for _ in range(repeats):
        cpu_start = time.process_time()
        wall_start = time.perf_counter()
        work()
        cpu.append(1000 * (time.process_time() - cpu_start))
        wall.append(1000 * (time.perf_counter() - wall_start))
    return {"cpu": median(cpu), "wall": median(wall)}


def measure(folder: Path, name: str, bits: str, repeats: int) -> dict[str, object]:
    method = METHODS[name]
    encoder = WatermarkEncoder()
    encoder.set_watermark("bits", bits)
    decoder = WatermarkDecoder("bits", len(bits))

    def read(picture: Any) -> str:
        return "".join(str(int(bit)) for bit in decoder.decode(picture, method))

    original = cv2.imread(str(folder / "original.png"))
    marked = encoder.encode(original, method)
    cv2.imwrite(str(folder / "theirs.png"), marked)
    return {
        "mark": timed(lambda: encoder.encode(original, method), repeats),
        "read": timed(lambda: decoder.decode(marked, method), repeats),
        "fromTheirs": read(marked),
        "fromOurs": read(cv2.imread(str(folder / "ours.png"))),
    }


def main() -> None:
    folder, name, bits, repeats = sys.argv[1:]
    cv2.setNumThreads(1)
    RivaWatermark.encoder = session("encoder")
    RivaWatermark.decoder = session("decoder")
    print(json.dumps(measure(Path(folder), name, bits, int(repeats))))


if __name__ == "__main__":
    main()
