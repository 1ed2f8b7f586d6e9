"""Painters of open country, sea and sky."""

import numpy as np

from .canvas import COLUMNS, ROWS, Canvas, Colour, mix

GRASS: list[Colour] = [(128, 172, 82), (78, 142, 56), (44, 102, 42)]
SEA: list[Colour] = [(30, 86, 150), (44, 126, 180), (18, 72, 128)]
SAND: list[Colour] = [(232, 196, 132), (214, 164, 96), (184, 128, 70)]
WHITE: Colour = (244, 244, 240)


def pine(c: Canvas, x: float, base: float, height: float, colour: Colour) -> None:
    for tier in range(4):
        top, half = base - height * (1 - 0.2 * tier), height * (0.11 + 0.05 * tier)
        bottom = top + 0.38 * height
        c.polygon([(x, top), (x + half, bottom), (x - half, bottom)], colour)
        c.polygon([(x, top), (x + half, bottom), (x, bottom)], mix(colour, (0, 10, 10), 0.35))


def mountains(c: Canvas) -> None:
    c.sky(0.7)
    for x, top in ((0.14, 0.34), (0.86, 0.32), (0.5, 0.18)):
        x, top = x + c.between(-0.07, 0.07), top + c.between(-0.05, 0.05)
        drops = np.linspace(0, 0.6, 9).tolist()
        left, spine, right = (
            [(x + slope * d + c.between(-0.02, 0.02) * (d > 0), top + d) for d in drops]
            for slope in (-0.85, 0.12, 0.85)
        )
        snow = (ROWS - top) * 2.2 + 0.09 * c.noise(8, 16, 2)
        c.wash(snow, [WHITE, WHITE, (128, 126, 134), (98, 104, 108)], left + spine[::-1])
        shade: Colour = (168, 186, 216)
        c.wash(snow, [shade, shade, (62, 68, 90), (52, 62, 76)], right + spine[::-1])
    c.land(0.76, GRASS, 0.02)


def forest(c: Canvas) -> None:
    c.sky(0.5)
    c.land(0.45, [(50, 96, 84), (20, 56, 36)])
    for row in range(4):
        count, colour = 10 - 2 * row, mix((86, 140, 124), (34, 108, 48), row / 3)
        for index in range(count + 1):
            x, height = (index + c.between(-0.3, 0.3)) / count, 0.24 + 0.08 * row
            pine(c, x, 0.48 + 0.19 * row, height * c.between(0.85, 1.15), c.pick([colour], 0.2))


def beach(c: Canvas) -> None:
    c.sky(0.42)
    c.land(c.between(0.38, 0.44), [(20, 96, 170), (52, 200, 200), WHITE], 0)
    shore = c.ridge(c.between(0.66, 0.72), 0.025)
    c.wash(0.4 + 0.2 * c.noise(24, 12), [(244, 224, 172), (218, 188, 130)], shore)
    c.line(shore[:-2], 0.03, WHITE)
    x, y = c.between(0.24, 0.32), c.between(0.24, 0.3)
    c.line([(x - 0.1, 0.9), (x - 0.07, 0.55), (x, y)], 0.035, (104, 72, 44))
    for angle in np.linspace(-3.9, 0.7, 8).tolist():
        c.leaf(x, y, 0.23, angle + c.between(-0.15, 0.15), c.pick([(36, 118, 48)], 0.3))


def desert(c: Canvas) -> None:
    c.sky(0.45, -0.6)
    for level in (0.42, 0.54, 0.68, 0.84):
        dune = (ROWS - level + 0.06) * 4 + 0.1 * c.noise(20, 5, 2)
        c.wash(dune, [(246, 204, 128), (226, 160, 82), (160, 96, 50)], c.ridge(level, 0.025, 2))
    x, top, green = c.between(0.62, 0.72), c.between(0.36, 0.44), c.pick([(48, 112, 58)])
    c.line([(x, 0.9), (x, top)], 0.065, green)
    c.oval(x, top, 0.032, 0.032, green)
    for side, elbow in ((-0.11, 0.68), (0.11, 0.61)):
        c.line([(x, elbow), (x + side, elbow), (x + side, elbow - 0.15)], 0.045, green)


def ocean(c: Canvas) -> None:
    c.sky(0.35)
    c.land(c.between(0.3, 0.36), SEA, 0)
    for level in (0.42, 0.5, 0.61, 0.74, 0.88):
        wave = c.ridge(level + c.between(-0.02, 0.02), 0.03 * level, 5)
        depth = (ROWS - level + 0.03) * 6 + 0.2 * c.noise(16, 14, 2)
        c.wash(depth, [WHITE, (70, 164, 196), (24, 96, 152), (14, 58, 112)], wave)


def volcano(c: Canvas) -> None:
    c.sky(0.8)
    x, top = c.between(0.44, 0.56), c.between(0.34, 0.4)
    for _ in range(24):
        rise = c.between(0.05, 0.4)
        radius, grey = 0.04 + 0.16 * rise, c.pick([(92, 86, 90)], 0.35)
        c.oval(x + rise * c.between(-0.4, 0.6), top - rise, radius, radius, grey)
    for angle in np.linspace(-2.3, -0.85, 6).tolist():
        c.leaf(x, top + 0.03, c.between(0.12, 0.2), angle, c.pick([(250, 160, 40), (244, 90, 24)]))
    cone = [(x - 0.08, top), (x + 0.08, top), (x + 0.28, 0.68), (1.1, 0.9), (1, 1), (0, 1)]
    rock = 0.5 + 0.25 * c.noise(8, 16)
    c.wash(rock, [(34, 28, 30), (88, 68, 62)], [*cone, (-0.1, 0.9), (x - 0.28, 0.68)])
    for slope in (-0.5, 0.0, 0.5):
        drops = np.linspace(0, c.between(0.3, 0.55), 7).tolist()
        flow = [(x + slope * (d + 0.08) + c.between(-0.02, 0.02), top + d) for d in drops]
        c.line(flow, 0.035, (226, 60, 20), glow=True)
        c.line(flow, 0.012, (252, 190, 50), glow=True)


def lavender(c: Canvas) -> None:
    c.sky(0.4)
    level, centre = c.between(0.34, 0.4), c.between(0.46, 0.54)
    c.land(level - 0.03, [(44, 84, 52), (44, 84, 52)], 0.012)
    rows = np.cos(11 * (COLUMNS - centre) / np.maximum(ROWS - level + 0.08, 0.05) * 1.6)
    ramp: list[Colour] = [(40, 62, 40), (100, 64, 164), (138, 92, 204), (186, 148, 232)]
    c.wash(0.5 + 0.36 * rows + 0.14 * c.noise(36, 36, 2), ramp, c.ridge(level, 0))


def poppies(c: Canvas) -> None:
    c.sky(0.35)
    c.land(c.between(0.28, 0.35), GRASS, 0.015)
    for y in np.sort(0.36 + 0.66 * c.rng.random(110) ** 1.7).tolist():
        x, radius = c.between(0, 1), 0.008 + 0.07 * (y - 0.35)
        c.line([(x, y), (x, y + 3 * radius)], radius / 4, (30, 80, 34))
        c.oval(x, y, radius, 0.8 * radius, c.pick([(222, 36, 32)], 0.15))
        c.oval(x, y, radius / 4, radius / 4, (40, 16, 20))


def rainbow(c: Canvas) -> None:
    c.sky(0.75)
    x, radius = c.between(0.46, 0.54), c.between(0.52, 0.58)
    bands: list[Colour] = [(226, 52, 48), (244, 146, 44), (246, 226, 70), (76, 186, 84)]
    bands += [(60, 126, 224), (138, 76, 190)]
    arc = np.linspace(0, np.pi, 40).tolist()
    for index, colour in enumerate(bands):
        r = radius - 0.03 * index
        c.line([(x + r * np.cos(a), 0.74 - r * np.sin(a)) for a in arc], 0.034, colour, glow=True)
    c.land(0.7, GRASS, 0.03)
    c.land(0.84, GRASS, 0.03)


def aurora(c: Canvas) -> None:
    c.wash(ROWS + 0.1 * c.noise(6, 6), [(14, 16, 52), (20, 52, 84)], glow=True)
    c.stars(50, 0.7)
    for level, colour in ((0.3, (158, 84, 210)), (0.52, (70, 240, 150))):
        above = level + 0.07 * c.noise(1, 4, 1) - ROWS
        curtain = np.exp(-np.maximum(above * 6, -above * 40)) * (0.9 + 0.22 * c.noise(1, 20, 2))
        c.veil(curtain, colour)
    c.land(0.8, [(150, 196, 204), (110, 140, 184)], 0.015)
    for _ in range(9):
        pine(c, c.between(0, 1), c.between(0.82, 0.9), c.between(0.14, 0.24), (14, 34, 38))


def clouds(c: Canvas) -> None:
    c.sky(1.5, -0.5)
    for x, y in c.scatter(3, 0.25):
        puffs = [(c.between(-0.1, 0.1), c.between(0.04, 0.07)) for _ in range(7)]
        for lift, colour in ((0.0, (184, 198, 220)), (0.022, WHITE)):
            for dx, radius in puffs:
                c.oval(x + dx, y - lift + abs(dx) * 0.5, radius, radius * 0.85, colour)


def waterfall(c: Canvas) -> None:
    c.sky(0.4)
    cliff: list[Colour] = [(34, 36, 34), (96, 86, 74), (50, 108, 46), (96, 152, 62)]
    c.wash(0.55 + 0.25 * c.noise(10, 8), cliff, c.ridge(0.14, 0.025, 5))
    c.land(0.8, [(170, 216, 222), (40, 140, 156), (22, 96, 120)])
    x, half = c.between(0.44, 0.56), c.between(0.08, 0.12)
    fall = [(x - half, 0.14), (x + half, 0.14), (x + 1.5 * half, 0.82), (x - 1.5 * half, 0.82)]
    c.wash(0.6 + 0.3 * c.noise(2, 30, 2), [(104, 166, 210), WHITE], fall)
    for _ in range(12):
        c.oval(x + c.between(-0.2, 0.2), c.between(0.78, 0.84), 0.05, 0.03, c.pick([WHITE], 0.04))
