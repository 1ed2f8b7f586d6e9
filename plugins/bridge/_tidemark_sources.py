"""Finds what a plugin's results depend on: the user's own files, and installed packages."""

from __future__ import annotations

import ast
import hashlib
import os
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

INSTALLED = [
    Path(folder).resolve()
    for folder in (
        sysconfig.get_path("stdlib"),
        sysconfig.get_path("platstdlib"),
        *site.getsitepackages(),
        site.getusersitepackages(),
        os.path.dirname(__file__),
    )
]
# The modules that Tidemark gives plugins to import.
ADAPTERS = Path(__file__).resolve().parents[1] / "adapters"


def is_own(path: Path) -> bool:
    installed = any(path.is_relative_to(folder) for folder in INSTALLED)
    return not installed and "site-packages" not in path.parts and path.is_file()


def digest_of(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(2**22):
            digest.update(block)
    return digest.hexdigest()


def name_of(file: Path, folder: Path) -> str:
    """The same on every machine, wherever Tidemark is installed."""
    if file.is_relative_to(ADAPTERS):
        return f"builtin:{file.relative_to(ADAPTERS).as_posix()}"
    return Path(os.path.relpath(file, folder)).as_posix()


def imports_of(path: Path) -> Iterator[tuple[str, list[str]]]:
    """Each module that a file may import, even inside a function, with the folders to search."""
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, sys.path) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            folders = [str(each) for each in list(path.parents)[node.level - 1 : node.level]]
            for alias in node.names:
                name = f"{node.module}.{alias.name}" if node.module else alias.name
                yield name, folders if node.level else sys.path


def files_of(name: str, folders: list[str]) -> Iterator[Path]:
    """The files of a dotted name and of the packages above it. None of them is run."""
    for part in name.split("."):
        spec = PathFinder.find_spec(part, folders)
        if spec is None:
            return
        if spec.origin:
            yield Path(spec.origin).resolve()
        folders = [str(Path(folder, part)) for folder in folders if Path(folder, part).is_dir()]


def versions_of(modules: set[str]) -> dict[str, str]:
    """NumPy is left out, so that the shards of a run merge across its versions."""
    from importlib import metadata

    wanted = modules - {"numpy"}
    if not wanted:
        return {}
    found = metadata.packages_distributions()
    names = {name for module in wanted for name in found.get(module, [])}
    return {name: metadata.version(name) for name in sorted(names)}


class SourceTracker:
    """While it is entered, it notes the files in the plugin's folder that Python reads."""

    def __init__(self, path: Path, code: bytes) -> None:
        self.path = path
        self.code = code
        self.active = False
        self.read: set[str] = set()
        self.written: set[str] = set()
        sys.addaudithook(self.on_event)

    def __enter__(self) -> SourceTracker:
        self.active = True
        return self

    def __exit__(self, *_: object) -> None:
        self.active = False

    def on_event(self, event: str, details: tuple[Any, ...]) -> None:
        if self.active and event == "open" and not isinstance(details[0], int):
            writes = details[2] & (os.O_WRONLY | os.O_RDWR)
            (self.written if writes else self.read).add(os.path.abspath(os.fsdecode(details[0])))

    def data_files(self) -> set[Path]:
        """Hidden folders hold caches, which change although the plugin does not."""
        folder = self.path.parent
        paths = [Path(name) for name in self.read - self.written]
        inside = [path.relative_to(folder) for path in paths if path.is_relative_to(folder)]
        return {
            folder / path
            for path in inside
            if not any(part.startswith(".") or part == "__pycache__" for part in path.parts)
            and is_own((folder / path).resolve())
        }

    def code_files(self) -> tuple[set[Path], set[str]]:
        """The user's modules, and the names of the installed ones that those import."""
        names = [
            getattr(module, "__dict__", {}).get("__file__")
            for module in sys.modules.copy().values()
        ]
        paths = [Path(name) for name in names if isinstance(name, str) and os.path.isabs(name)]
        own = {path.resolve() for path in paths if is_own(path) and is_own(path.resolve())}
        waiting = [self.path, *own]
        installed: set[str] = set()
        while waiting:
            for name, folders in imports_of(waiting.pop()):
                for file in files_of(name, folders):
                    if {"site-packages", "dist-packages"} & set(file.parts):
                        installed.add(name.partition(".")[0])
                    elif file not in own and is_own(file):
                        own.add(file)
                        waiting.append(file)
        return own, installed

    def source(self, listed: Iterable[str | Path]) -> dict[str, Any]:
        """`listed` is the plugin's FILES: further files and folders, from the plugin's folder."""
        folder = self.path.parent
        files, modules = self.code_files()
        files |= self.data_files()
        for name in listed:
            path = folder / name
            inside = path.rglob("*") if path.is_dir() else [path]
            files |= {each for each in inside if not each.is_dir() and each.suffix != ".pyc"}
        return {
            "sha256": hashlib.sha256(self.code).hexdigest(),
            "files": {
                name_of(file, folder): digest_of(file) for file in sorted(files - {self.path})
            },
            "packages": versions_of(modules),
        }
