"""Drawing tools shared by the scene painters. Coordinates are fractions of the picture's side."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

SIDE = 512
FIELD = 128  # Smooth fields are computed at this size and then enlarged.

Colour = tuple[int, int, int]
Point = tuple[float, float]
Field = NDArray[np.float32]

LIGHTS = ("daylight", "sunset", "moonlight", "mist")
_SKIES: dict[str, list[Colour]] = {
    "daylight": [(58, 122, 208), (112, 170, 226), (196, 222, 238)],
    "sunset": [(84, 66, 136), (222, 112, 96), (248, 196, 96)],
    "moonlight": [(16, 22, 58), (28, 44, 92), (62, 86, 134)],
    "mist": [(160, 170, 180), (190, 197, 202), (214, 217, 218)],
}
_CLOUDS: dict[str, Colour] = {
    "daylight": (242, 244, 248),
    "sunset": (250, 176, 140),
    "moonlight": (88, 104, 146),
    "mist": (228, 230, 232),
}
# Gain and offset that each light applies to a surface colour.
_GRADES: dict[str, tuple[tuple[float, float, float], Colour]] = {
    "daylight": ((1.0, 1.0, 1.0), (0, 0, 0)),
    "sunset": ((0.98, 0.76, 0.58), (18, 4, 2)),
    "moonlight": ((0.5, 0.58, 0.7), (0, 4, 24)),
    "mist": ((0.62, 0.62, 0.62), (72, 76, 80)),
}

ROWS, COLUMNS = np.mgrid[0:FIELD, 0:FIELD].astype(np.float32) / FIELD


def mix(a: Colour, b: Colour, share: float) -> Colour:
    """The colour `share` of the way from `a` to `b`."""
    red, green, blue = (round(x + (y - x) * share) for x, y in zip(a, b, strict=True))
    return red, green, blue


class Canvas:
    """A picture being painted under one light. Colours are lit unless `glow` is set."""

    def __init__(self, rng: np.random.Generator, light: str) -> None:
        self.rng = rng
        self.light = light
        self.image = Image.new("RGB", (SIDE, SIDE))
        self._draw = ImageDraw.Draw(self.image)

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.rng.random()

    def pick(self, colours: Sequence[Colour], spread: float = 0.1) -> Colour:
        """One of `colours`, with its brightness varied by up to `spread`."""
        colour = colours[int(self.rng.random() * len(colours))]
        return mix((0, 0, 0), colour, self.between(1 - spread, 1 + spread))

    def lit(self, colour: Colour, glow: bool = False) -> Colour:
        gain, offset = _GRADES["daylight" if glow else self.light]
        red, green, blue = (
            min(255, round(c * g + o)) for c, g, o in zip(colour, gain, offset, strict=True)
        )
        return red, green, blue

    def noise(self, rows: int, columns: int, octaves: int = 3) -> Field:
        """Fractal noise of unit deviation whose coarsest octave has `rows` × `columns` cells."""
        total = np.zeros((FIELD, FIELD), np.float32)
        for octave in range(octaves):
            cells = self.rng.standard_normal((rows << octave, columns << octave), np.float32)
            layer = Image.fromarray(cells).resize((FIELD, FIELD), Image.Resampling.BICUBIC)
            total += np.asarray(layer) * 0.55**octave
        return total / total.std()

    def wash(
        self,
        field: Field,
        colours: Sequence[Colour],
        within: Iterable[Point] | None = None,
        glow: bool = False,
    ) -> None:
        """Paints `field` (0 to 1) through a ramp of colours, inside a polygon if one is given."""
        levels = Image.fromarray((field.clip(0, 1) * 255).astype(np.uint8))
        levels = levels.resize((SIDE, SIDE), Image.Resampling.BILINEAR)
        stops = np.linspace(0, 255, len(colours))
        ramp = np.array([self.lit(colour, glow) for colour in colours])
        palette = np.stack([np.interp(np.arange(256), stops, ramp[:, c]) for c in range(3)], 1)
        levels.putpalette(palette.astype(np.uint8).tobytes())
        mask = None
        if within is not None:
            mask = Image.new("1", (SIDE, SIDE))
            ImageDraw.Draw(mask).polygon(_pixels(within), fill=1)
        self.image.paste(levels.convert("RGB"), mask=mask)

    def veil(self, opacity: Field, colour: Colour) -> None:
        """Lays a glowing colour over the picture."""
        mask = Image.fromarray((opacity.clip(0, 1) * 255).astype(np.uint8))
        self.image.paste(colour, mask=mask.resize((SIDE, SIDE), Image.Resampling.BILINEAR))

    def polygon(self, points: Iterable[Point], colour: Colour, glow: bool = False) -> None:
        self._draw.polygon(_pixels(points), fill=self.lit(colour, glow))

    def box(self, x: float, y: float, w: float, h: float, c: Colour, glow: bool = False) -> None:
        self.polygon([(x, y), (x + w, y), (x + w, y + h), (x, y + h)], c, glow)

    def oval(self, x: float, y: float, rx: float, ry: float, c: Colour, glow: bool = False) -> None:
        self._draw.ellipse(_pixels([(x - rx, y - ry), (x + rx, y + ry)]), fill=self.lit(c, glow))

    def line(self, points: Iterable[Point], width: float, c: Colour, glow: bool = False) -> None:
        self._draw.line(_pixels(points), self.lit(c, glow), max(1, round(width * SIDE)), "curve")

    def leaf(self, x: float, y: float, length: float, angle: float, colour: Colour) -> None:
        """A pointed leaf or petal growing from (x, y)."""
        dx, dy = length * np.cos(angle), length * np.sin(angle)
        outline = [(0, 0), (0.3, 0.2), (0.6, 0.19), (1, 0), (0.6, -0.19), (0.3, -0.2)]
        self.polygon([(x + a * dx - b * dy, y + a * dy + b * dx) for a, b in outline], colour)

    def ridge(self, level: float, relief: float, bumps: int = 3) -> list[Point]:
        """The polygon under a wavy line at height `level`."""
        heights = level + relief * self.noise(1, bumps)[0, ::2]
        across = np.linspace(0, 1, len(heights))
        return [*zip(across.tolist(), heights.tolist(), strict=True), (1, 1), (0, 1)]

    def land(self, level: float, colours: Sequence[Colour], relief: float = 0.01) -> None:
        """Streaky ground or water from `level` down, with `colours` running from far to near."""
        depth = (ROWS - level) / (1 - level)
        self.wash(depth + 0.16 * self.noise(22, 6, 2), colours, self.ridge(level, relief))

    def sky(self, horizon: float, cover: float = 0.0) -> None:
        """A sky down to `horizon`. Higher `cover` gives more cloud."""
        self.wash(ROWS / horizon + 0.04 * self.noise(8, 4), _SKIES[self.light], glow=True)
        if self.light == "moonlight":
            self.stars(40, horizon)
        clouds = 0.55 * (self.noise(7, 4, 4) - 0.6 + cover)
        self.veil(clouds.astype(np.float32), _CLOUDS[self.light])

    def stars(self, count: int, above: float) -> None:
        for _ in range(count):
            radius = self.between(0.003, 0.007)
            x, y = self.between(0, 1), self.between(0, above)
            self.oval(x, y, radius, radius, (236, 238, 250), glow=True)

    def scatter(self, per_side: int, jitter: float) -> list[Point]:
        """Points on a shaken hexagonal grid that covers the picture, in random order."""
        rows, columns = np.mgrid[-1 : per_side + 1, -1 : per_side + 1]
        grid = np.stack([columns + rows % 2 / 2, rows], -1).reshape(-1, 2) + self.rng.random(2)
        points = self.rng.permutation(grid + self.rng.uniform(-jitter, jitter, grid.shape))
        return [(x, y) for x, y in (points / per_side).tolist()]

    def finish(self) -> NDArray[np.uint8]:
        """The pixels, kept clear of black and white: clipping would erase part of the latent."""
        return np.asarray(self.image.point(lambda value: round(14 + value * 0.89)))


def _pixels(points: Iterable[Point]) -> list[Point]:
    return [(x * SIDE, y * SIDE) for x, y in points]
