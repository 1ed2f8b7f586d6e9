"""Painters of one clear subject against a backdrop."""

import numpy as np

from .canvas import COLUMNS, ROWS, Canvas, Colour, mix
from .landscapes import GRASS, SAND, SEA, WHITE, pine

RED: Colour = (206, 44, 40)


def city(c: Canvas) -> None:
    c.sky(0.8)
    window: Colour = (250, 218, 120) if c.light in ("sunset", "moonlight") else (190, 218, 236)
    for tops, wall in (((0.15, 0.45), (116, 130, 156)), ((0.35, 0.65), (54, 62, 84))):
        x = 0.0
        while x < 1:
            bays, top = int(c.between(2, 5)), c.between(*tops)
            c.box(x, top, bays / 32 + 1 / 64, 1, c.pick([wall], 0.3))
            for y in np.arange(np.ceil(top * 21 + 0.3) / 21, 0.86, 1 / 21).tolist():
                for bay in range(bays):
                    if c.rng.random() < 0.8:
                        c.box(x + bay / 32 + 1 / 64, y, 1 / 70, 1 / 42, window, glow=True)
            x += (bays + int(c.between(1, 2.6))) / 32
    c.land(0.88, SEA, 0)


def lighthouse(c: Canvas) -> None:
    c.sky(0.65)
    c.land(c.between(0.6, 0.66), SEA, 0)
    x, top = c.between(0.45, 0.55), c.between(0.22, 0.26)
    c.oval(x, 0.93, 0.4, 0.15, (62, 58, 58))
    for band in range(5):
        y, half, wider = top + 0.115 * band, 0.06 + 0.009 * band, 0.069 + 0.009 * band
        drum = [(x - half, y), (x + half, y), (x + wider, y + 0.115), (x - wider, y + 0.115)]
        c.polygon(drum, WHITE if band % 2 else RED)
    c.box(x - 0.04, top - 0.08, 0.08, 0.08, (252, 226, 110), glow=True)
    c.box(x - 0.08, top - 0.012, 0.16, 0.024, (40, 40, 48))
    c.polygon([(x - 0.07, top - 0.08), (x + 0.07, top - 0.08), (x, top - 0.15)], (40, 40, 48))
    for _ in range(16):
        rock = c.pick([(98, 92, 88)], 0.4)
        c.oval(x + c.between(-0.35, 0.35), c.between(0.85, 1), 0.07, 0.04, rock)


def sailboat(c: Canvas) -> None:
    c.sky(0.6)
    c.land(c.between(0.52, 0.6), SEA, 0)
    x, y, top = c.between(0.44, 0.56), c.between(0.7, 0.75), c.between(0.12, 0.2)
    c.polygon([(x + 0.015, top), (x + 0.26, y - 0.04), (x + 0.015, y - 0.04)], WHITE)
    c.polygon([(x - 0.02, top + 0.08), (x - 0.24, y - 0.04), (x - 0.02, y - 0.04)], (236, 226, 200))
    c.line([(x, top - 0.03), (x, y)], 0.016, (60, 42, 32))
    hull = [(x - 0.29, y), (x + 0.29, y), (x + 0.2, y + 0.1), (x - 0.19, y + 0.1)]
    c.polygon(hull, c.pick([(150, 44, 36), (104, 62, 36)]))


def tree(c: Canvas) -> None:
    c.sky(0.75)
    c.land(c.between(0.7, 0.76), GRASS)
    x, y = c.between(0.44, 0.56), c.between(0.34, 0.4)
    c.oval(x, 0.87, 0.24, 0.035, (34, 78, 36))
    c.polygon([(x - 0.03, y), (x + 0.03, y), (x + 0.05, 0.87), (x - 0.05, 0.87)], (88, 58, 36))
    c.oval(x, y, 0.27, 0.2, (30, 78, 36))
    for _ in range(90):
        angle, reach = c.between(0, 2 * np.pi), c.between(0, 1) ** 0.5
        dx, dy = 0.28 * reach * np.cos(angle), 0.21 * reach * np.sin(angle)
        colour = mix((110, 172, 62), (28, 84, 38), 0.5 + 2 * dy)
        c.oval(x + dx, y + dy, 0.045, 0.038, c.pick([colour], 0.25))


def balloon(c: Canvas) -> None:
    c.sky(0.9)
    c.land(0.88, GRASS, 0.02)
    x, y = c.between(0.44, 0.56), c.between(0.3, 0.36)
    dome = [(0.23 * np.sin(a), -0.23 * np.cos(a)) for a in np.linspace(0, 2.2, 14).tolist()]
    profile = [*dome, (0.05, 0.31)]
    stripe = c.pick([RED, (40, 84, 190)])
    for index, share in enumerate((1.0, 0.72, 0.42, 0.14)):
        right = [(x + share * dx, y + dy) for dx, dy in profile]
        left = [(x - share * dx, y + dy) for dx, dy in reversed(profile)]
        c.polygon(right + left, (248, 208, 60) if index % 2 else stripe)
    for side in (-0.04, 0.04):
        c.line([(x + side, y + 0.31), (x + side, y + 0.38)], 0.008, (50, 40, 34))
    c.box(x - 0.045, y + 0.37, 0.09, 0.07, (112, 72, 38))


def pyramids(c: Canvas) -> None:
    c.sky(0.66, -0.6)
    c.land(0.64, SAND)
    for x, base, size in ((0.2, 0.68, 0.22), (0.6, 0.78, 0.46)):
        x, size = x + c.between(-0.05, 0.05), size * c.between(0.9, 1.1)
        apex, corner = (x, base - size), (x + 0.2 * size, base + 0.08 * size)
        courses = 0.5 + 0.3 * c.noise(40, 6, 1)
        c.wash(courses, [(218, 172, 96), (246, 210, 136)], [apex, corner, (x - 0.9 * size, base)])
        c.wash(courses, [(118, 78, 44), (152, 106, 60)], [apex, corner, (x + 0.85 * size, base)])


def house(c: Canvas) -> None:
    c.sky(0.65)
    c.land(c.between(0.62, 0.68), GRASS)
    x, y = c.between(0.45, 0.55), c.between(0.46, 0.5)
    for side in (-0.4, 0.4):
        pine(c, x + side, 0.76, c.between(0.3, 0.42), (36, 100, 52))
    c.box(x - 0.23, y, 0.46, 0.32, c.pick([(232, 220, 190)], 0.05))
    c.box(x + 0.12, y - 0.22, 0.06, 0.16, (110, 70, 60))
    c.polygon([(x - 0.3, y + 0.01), (x, y - 0.25), (x + 0.3, y + 0.01)], c.pick([(176, 54, 42)]))
    c.box(x - 0.045, y + 0.13, 0.09, 0.19, (92, 56, 36))
    glass: Colour = (252, 210, 96) if c.light == "moonlight" else (58, 100, 150)
    for side in (-0.185, 0.09):
        c.box(x + side, y + 0.08, 0.095, 0.1, glass, glow=True)


def road(c: Canvas) -> None:
    c.sky(0.45)
    level, x = c.between(0.4, 0.46), c.between(0.45, 0.55)
    c.land(level - 0.05, [(92, 116, 150), (70, 96, 120)], 0.025)
    c.land(level, GRASS, 0)
    c.polygon([(x - 0.015, level), (x + 0.015, level), (1.02, 1), (-0.02, 1)], WHITE)
    tarmac = [(x - 0.01, level), (x + 0.01, level), (0.96, 1), (0.04, 1)]
    c.wash(0.5 + 0.25 * c.noise(24, 16, 2), [(54, 54, 60), (82, 82, 88)], tarmac)
    for near in (0.1, 0.2, 0.38, 0.7):
        dash = [(x + (0.5 - x) * d, level + (1 - level) * d) for d in (near, near * 1.4)]
        c.line(dash, 0.008 + 0.04 * near, (246, 208, 58))


def sunflower(c: Canvas) -> None:
    c.sky(0.8)
    c.land(0.8, GRASS, 0.02)
    x, y = c.between(0.44, 0.56), c.between(0.38, 0.46)
    c.line([(x, y), (x, 1)], 0.04, (48, 112, 40))
    for angle in (-0.4, -2.75):
        c.leaf(x, c.between(0.86, 0.94), 0.26, angle, c.pick([(40, 108, 38)]))
    for length, colour in ((0.24, (232, 160, 22)), (0.21, (250, 208, 36))):
        for angle in (np.arange(14) * np.pi / 7 + length * 7.5).tolist():
            reach = length * c.between(0.9, 1.1)
            c.leaf(x + 0.1 * np.cos(angle), y + 0.1 * np.sin(angle), reach, angle, c.pick([colour]))
    c.oval(x, y, 0.135, 0.135, (96, 56, 24))
    c.oval(x, y, 0.085, 0.085, (52, 32, 20))


def planet(c: Canvas) -> None:
    space: list[Colour] = [(12, 12, 30), (26, 22, 64), (78, 44, 110)]
    c.wash(0.35 + 0.22 * c.noise(4, 4, 4), space, glow=True)
    c.stars(90, 1)
    x, y, radius = c.between(0.45, 0.55), c.between(0.45, 0.55), c.between(0.21, 0.25)
    turn = np.linspace(0, 2 * np.pi, 61).tolist()
    ring = [(x + 0.42 * np.cos(a), y + 0.1 * np.sin(a) - 0.11 * np.cos(a)) for a in turn]
    c.line(ring[30:], 0.04, (190, 176, 150))
    bands = 0.5 + 0.2 * c.noise(24, 2, 2) - 1.1 * (COLUMNS - x + ROWS - y)
    globe = [(x + radius * np.cos(a), y + radius * np.sin(a)) for a in turn]
    c.wash(bands, [(96, 54, 36), (206, 140, 78), (244, 218, 164)], globe)
    c.line(ring[:31], 0.04, (222, 210, 184))


def snowman(c: Canvas) -> None:
    c.sky(0.7)
    c.land(0.66, [(178, 198, 226), (208, 220, 238), (184, 202, 228)], 0.015)
    x, y = c.between(0.45, 0.55), c.between(0.28, 0.32)
    for side in (-1, 1):
        pine(c, x + 0.38 * side, 0.72, c.between(0.3, 0.42), (36, 92, 62))
        c.line([(x, y + 0.22), (x + 0.27 * side, y + 0.1)], 0.018, (84, 54, 34))
    for drop, radius in ((0.43, 0.19), (0.19, 0.14), (0.0, 0.1)):
        c.oval(x, y + drop, radius, radius, (150, 170, 208))
        c.oval(x - 0.012, y + drop - 0.008, radius - 0.014, radius - 0.012, WHITE)
    c.box(x - 0.1, y + 0.075, 0.2, 0.04, RED)
    c.box(x - 0.115, y - 0.095, 0.23, 0.028, (28, 28, 34))
    c.box(x - 0.07, y - 0.2, 0.14, 0.11, (28, 28, 34))
    for dx, dy in ((-0.04, -0.02), (0.04, -0.02), (0, 0.17), (0, 0.25), (0, 0.4)):
        c.oval(x + dx, y + dy, 0.015, 0.015, (28, 28, 34))
    c.polygon([(x - 0.01, y + 0.005), (x + 0.09, y + 0.03), (x - 0.01, y + 0.04)], (240, 120, 28))
