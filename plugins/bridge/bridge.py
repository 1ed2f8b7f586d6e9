"""Runs one Python plugin for Tidemark, which starts this file with the plugin's path.

Messages pass on file descriptor 3, so that the plugin may print. Each is two little-endian 32-bit
lengths, then that many bytes of JSON, then that many bytes of arrays. Standard input carries
nothing: it closes when Tidemark ends, however that happens.
"""

from __future__ import annotations

import faulthandler
import importlib.util
import json
import os
import signal
import struct
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

from _tidemark_methods import (
    MistakeError,
    default_files,
    describe,
    describe_model,
    lists_of,
    settings_for,
)
from _tidemark_sources import ADAPTERS, SourceTracker
from _tidemark_values import Answer, arrays_in, clip_answer, image_answer, noise_answer, plain

CHANNEL = 3
PREFIX = struct.Struct("<II")
# The names to install, for modules that are imported under another.
DISTRIBUTIONS = {
    "cv2": "opencv-python-headless",
    "PIL": "pillow",
    "pywt": "PyWavelets",
    "skimage": "scikit-image",
    "sklearn": "scikit-learn",
    "yaml": "PyYAML",
    "imwatermark": "invisible-watermark",
    "blind_watermark": "blind-watermark",
}


def end_with_parent() -> None:
    """Ends this process and all that it has started, as soon as standard input closes."""
    # On Windows, Node's job object does it.
    if sys.platform != "win32":
        # A thread could not act while native code holds the interpreter's lock, so a shell waits.
        os.posix_spawn("/bin/sh", ["sh", "-c", "read line; kill -s KILL 0"], {})
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)


class Plugin:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.lists: dict[str, list[Any]] = {}

    def run_file(self, code: bytes) -> ModuleType:
        """As `python FILE` would, but under a name other than __main__."""
        name = self.path.stem
        sys.path.pop(0)
        if not name.isidentifier() or name in sys.modules or importlib.util.find_spec(name):
            name = "tidemark_plugin"
        sys.path.insert(0, str(self.path.parent))
        sys.path.append(str(ADAPTERS))
        sys.argv = [str(self.path)]
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(self.path)
        exec(compile(code, self.path, "exec", dont_inherit=True), vars(module))
        return module

    def load(self) -> Answer:
        import numpy  # noqa: F401  A missing NumPy is reported before any work is done.

        code = self.path.read_bytes()
        with SourceTracker(self.path, code) as tracker:
            module = self.run_file(code)
            self.lists = lists_of(module)
        listing = {
            name: [describe(each, name) for each in entries] for name, entries in self.lists.items()
        }
        listed = getattr(module, "FILES", [])
        files = [listed] if isinstance(listed, (str, Path)) else list(listed)
        for name, entries in self.lists.items():
            files += [file for each in entries for file in default_files(each, name)]
        source = tracker.source(files)
        return {"value": plain({"source": source, "listing": listing})}, b""

    def call(self, request: dict[str, Any], data: bytearray) -> Answer:
        entry = next(each for each in self.lists[request["list"]] if each.name == request["name"])
        function, arrays = request["function"], arrays_in(data, request["arrays"])
        if function == "describe":
            return {"value": plain(describe_model(entry))}, b""
        settings = settings_for(entry, request["list"], function, request["settings"])
        value = getattr(entry, function)(*arrays, *request["arguments"], **settings)
        if function in ("detect", "detect_noise", "decode", "decode_clip", "measure"):
            return {"value": plain(value)}, b""
        if function == "embed_noise":
            return noise_answer(value, tuple(request["arrays"][0]["shape"]))
        if function == "invert":
            return noise_answer(value, tuple(entry.noise_shape))
        draws_clip = request["list"] == "MODELS" and len(entry.noise_shape) == 4
        return (
            clip_answer(value) if draws_clip or function == "encode_clip" else image_answer(value)
        )


def explain(error: BaseException) -> str:
    if isinstance(error, MistakeError):
        return str(error)
    if isinstance(error, SystemExit) and isinstance(error.code, str):
        return f"stopped: {error.code}"
    frames = error.__traceback__
    own = Path(__file__).parent
    while frames and Path(frames.tb_frame.f_code.co_filename).parent == own:
        frames = frames.tb_next
    trace = "".join(traceback.format_exception(type(error), error, frames)).rstrip()
    if not isinstance(error, ModuleNotFoundError) or not error.name or "." in error.name:
        return f"raised an exception:\n{trace}"
    package = DISTRIBUTIONS.get(error.name, error.name)
    return (
        f"needs the module {error.name}, which {sys.executable} does not have. If it is a "
        f'package, install it with "{sys.executable} -m pip install {package}". Or set PYTHON to '
        f"the interpreter of an environment that has it.\n{trace}"
    )


def main() -> None:
    os.set_inheritable(CHANNEL, False)
    end_with_parent()
    faulthandler.enable()
    if sys.platform != "win32":
        faulthandler.register(signal.SIGUSR1, all_threads=False)
    plugin = Plugin(Path(sys.argv[1]))
    with open(CHANNEL, "rb") as requests, open(CHANNEL, "wb", closefd=False) as answers:
        while prefix := requests.read(PREFIX.size):
            text_size, data_size = PREFIX.unpack(prefix)
            request = json.loads(requests.read(text_size))
            data = bytearray(data_size)
            requests.readinto(data)
            try:
                is_load = request["function"] == "load"
                header, array = plugin.load() if is_load else plugin.call(request, data)
            except BaseException as error:
                header, array = {"error": explain(error)}, b""
            text = json.dumps(header).encode()
            answers.write(PREFIX.pack(len(text), len(array)) + text + array)
            answers.flush()


if __name__ == "__main__":
    main()
