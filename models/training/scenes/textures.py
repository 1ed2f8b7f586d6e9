"""Painters of close-ups that fill the frame."""

import numpy as np
from scipy.spatial import Voronoi

from .canvas import COLUMNS, ROWS, Canvas, Colour, mix

JEWELS: list[Colour] = [(200, 40, 50), (36, 84, 196), (240, 190, 44), (44, 152, 84), (134, 62, 170)]


def bricks(c: Canvas) -> None:
    c.wash(0.5 + 0.2 * c.noise(16, 16), [(176, 168, 154), (216, 208, 194)])
    shift = c.between(-0.01, 0.01)
    for row in range(8):
        for column in range(-1, 5):
            x, colour = (column + row % 2 / 2) / 4 + shift, c.pick([(168, 70, 48)], 0.25)
            c.box(x, row / 8 + 0.012, 0.228, 0.102, mix(colour, (20, 10, 10), 0.35))
            c.box(x, row / 8 + 0.012, 0.22, 0.09, colour)
    c.veil(0.1 + 0.08 * c.noise(20, 20, 2), (50, 30, 26))


def pebbles(c: Canvas) -> None:
    c.wash(0.5 + 0.2 * c.noise(16, 16), [(24, 22, 22), (62, 58, 54)])
    for x, y in c.scatter(7, 0.2):
        rx, ry = c.between(0.06, 0.085), c.between(0.05, 0.07)
        colour = c.pick([(150, 150, 152), (176, 160, 140), (112, 120, 132)], 0.25)
        c.oval(x, y + 0.008, rx + 0.008, ry + 0.008, (30, 28, 28))
        for step in range(4):
            size, shade = 1 - 0.2 * step, mix((0, 0, 0), colour, 0.76 + 0.12 * step)
            c.oval(x - 0.005 * step, y - 0.007 * step, rx * size, ry * size, shade)


def leaves(c: Canvas) -> None:
    c.wash(0.5 + 0.25 * c.noise(12, 12), [(38, 22, 14), (104, 56, 24)])
    autumn: list[Colour] = [(214, 96, 26), (182, 44, 28), (232, 174, 42), (150, 82, 32)]
    for x, y in c.scatter(9, 0.5):
        length, angle = c.between(0.17, 0.25), c.between(0, 2 * np.pi)
        c.leaf(x + 0.008, y + 0.012, length, angle, (52, 26, 14))
        c.leaf(x, y, length, angle, c.pick(autumn))
        c.line([(x, y), (x + length * np.cos(angle), y + length * np.sin(angle))], 0.005, autumn[3])


def oranges(c: Canvas) -> None:
    c.wash(0.4 + 0.25 * c.noise(10, 10), [(16, 26, 14), (44, 96, 38)])
    for x, y in c.scatter(4, 0.1):
        radius, colour = c.between(0.11, 0.125), c.pick([(206, 96, 14)], 0.08)
        c.oval(x, y, radius + 0.008, radius + 0.008, (44, 26, 12))
        for step in range(7):
            size, shade = radius * (1 - step / 7.5), mix(colour, (255, 186, 66), step / 6)
            c.oval(x - 0.006 * step, y - 0.007 * step, size, size, shade)


def zebra(c: Canvas) -> None:
    stripes = np.sin(44 * (COLUMNS + 0.25 * ROWS) + 2.2 * c.noise(4, 3, 2) + c.between(0, 6.3))
    fur = 0.5 + 0.42 * np.tanh(4 * stripes) + 0.04 * c.noise(30, 50, 1)
    c.wash(fur, [(14, 14, 16), (248, 244, 234)])


def leopard(c: Canvas) -> None:
    c.wash(0.5 + 0.22 * c.noise(5, 5, 4), [(196, 140, 66), (236, 200, 132)])
    for x, y in c.scatter(6, 0.18):
        radius, start = c.between(0.036, 0.05), c.between(0, 6.3)
        c.oval(x, y, radius, radius, (166, 102, 42))
        for angle in (start + np.arange(6) * 0.9).tolist():
            size = c.between(0.014, 0.024)
            c.oval(x + radius * np.cos(angle), y + radius * np.sin(angle), size, size, (34, 24, 18))


def stained_glass(c: Canvas) -> None:
    panes = Voronoi(c.scatter(5, 0.35))
    for region in panes.regions:
        if region and -1 not in region:
            corners = [(x, y) for x, y in panes.vertices[region].clip(-1, 2).tolist()]
            c.polygon(corners, c.pick(JEWELS))
            c.line([*corners, corners[0]], 0.026, (20, 18, 22))
    c.veil(0.06 + 0.06 * c.noise(14, 14, 2), (255, 250, 230))


def books(c: Canvas) -> None:
    c.wash(0.5 + 0.2 * c.noise(8, 8), [(26, 18, 14), (52, 34, 24)])
    for shelf in (0.3, 0.63, 0.96):
        x = c.between(-0.04, 0)
        while x < 1:
            width, height = c.between(0.045, 0.085), c.between(0.2, 0.27)
            cover = mix(c.pick([*JEWELS, (226, 214, 186)], 0.2), (90, 70, 56), 0.25)
            c.box(x, shelf - height, width - 0.01, height, cover)
            c.box(x, shelf - height + 0.035, width - 0.01, 0.016, (226, 200, 130))
            x += width
        c.box(0, shelf, 1, 0.04, c.pick([(160, 108, 60)]))


def bamboo(c: Canvas) -> None:
    c.wash(0.45 + 0.25 * c.noise(4, 14), [(14, 42, 22), (58, 108, 48)])
    for index in range(7):
        x, width = (index + c.between(0.1, 0.4)) / 7, c.between(0.06, 0.085)
        colour = c.pick([(112, 168, 58)], 0.2)
        c.box(x, 0, width, 1, colour)
        c.box(x + width * 0.2, 0, width * 0.3, 1, mix(colour, (236, 244, 170), 0.45))
        for y in np.arange(c.between(0, 0.24), 1, 0.24).tolist():
            c.box(x - 0.005, y, width + 0.01, 0.02, (42, 72, 28))
    for _ in range(10):
        c.leaf(c.between(0, 1), c.between(0, 0.7), 0.15, c.between(0.3, 2.8), (74, 150, 52))
