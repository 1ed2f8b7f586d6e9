"""The pocket model's training data: scenes that this package paints from a seed."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from . import landscapes, subjects, textures
from .canvas import LIGHTS, Canvas

PAINTERS: tuple[Callable[[Canvas], None], ...] = (
    landscapes.mountains,
    landscapes.forest,
    landscapes.beach,
    landscapes.desert,
    landscapes.ocean,
    landscapes.volcano,
    landscapes.lavender,
    landscapes.poppies,
    landscapes.rainbow,
    landscapes.aurora,
    landscapes.clouds,
    landscapes.waterfall,
    subjects.city,
    subjects.lighthouse,
    subjects.sailboat,
    subjects.tree,
    subjects.balloon,
    subjects.pyramids,
    subjects.house,
    subjects.road,
    subjects.sunflower,
    subjects.planet,
    subjects.snowman,
    textures.bricks,
    textures.pebbles,
    textures.leaves,
    textures.oranges,
    textures.zebra,
    textures.leopard,
    textures.stained_glass,
    textures.books,
    textures.bamboo,
)
SCENES = tuple(painter.__name__ for painter in PAINTERS)
# Daylight comes up twice as often as each other light.
_LIGHT_CYCLE = (0, 1, 0, 2, 3)


def labels(index: int) -> tuple[int, int]:
    """The positions in SCENES and LIGHTS of training picture `index`."""
    return index % len(SCENES), _LIGHT_CYCLE[index // len(SCENES) % len(_LIGHT_CYCLE)]


def paint(index: int) -> NDArray[np.uint8]:
    """Training picture `index`, as 512×512×3 bytes."""
    scene, light = labels(index)
    canvas = Canvas(np.random.default_rng(index), LIGHTS[light])
    PAINTERS[scene](canvas)
    return canvas.finish()
