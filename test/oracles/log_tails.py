"""Logarithms of tail probabilities, from mpmath at 60 digits."""

import mpmath as mp

from .common import save

mp.mp.dps = 60


def normal(z):
    return mp.ncdf(-z)


def beta(x, a, b):
    return mp.betainc(a, b, 0, x, regularized=True)


def binomial(successes, trials, chance):
    p = mp.mpf(chance)
    counts = range(successes, trials + 1)
    return mp.fsum(mp.binomial(trials, k) * p**k * (1 - p) ** (trials - k) for k in counts)


def falling_integral(density, start, end, width):
    """Of a density that falls from `start` within about `width`, scaled so that it is not tiny."""
    steps = [start + width * 2**k for k in range(-2, 12)]
    points = [start, *(step for step in steps if (end - step) * width > 0), end]
    top = density(start)
    return top * abs(mp.quad(lambda value: density(value) / top, points))


def cosine(value, dimensions):
    half = mp.mpf(dimensions - 1) / 2
    width = (1 - mp.mpf(value) ** 2) / mp.sqrt(dimensions) / 8
    area = falling_integral(lambda c: (1 - c * c) ** (half - 1), mp.mpf(value), 1, width)
    return area / mp.beta(half, 0.5)


def student(t, freedom):
    return beta(mp.mpf(freedom) / (freedom + mp.mpf(t) ** 2), freedom / 2, 0.5) / 2


def noncentral(x, freedom, shift):
    """By its density with a Bessel function, where Tidemark sums a Poisson mixture."""
    order = mp.mpf(freedom) / 2 - 1

    def density(y):
        bessel = mp.besseli(order, mp.sqrt(shift * y), maxterms=10**6)
        return mp.exp(-(y + shift) / 2) * (y / shift) ** (order / 2) * bessel / 2

    if shift == 0:
        return mp.gammainc(order + 1, 0, mp.mpf(x) / 2, regularized=True)
    return falling_integral(density, mp.mpf(x), 0, -mp.mpf(x) / freedom)


CASES = {
    normal: [(-2,), (3,), (29,), (31,), (40,), (128,)],
    beta: [(0.05, 140, 1880), (5e-4, 140, 1880), (1e-4, 140, 1880), (1e-15, 140, 1880)],
    binomial: [
        (0, 8, 0.5),
        (180, 256, 0.5),
        (256, 256, 0.5),
        (1800, 2048, 0.5),
        (900, 1024, 0.002),
    ],
    cosine: [(-0.1, 20), (0.3, 20), (0.25, 16384), (0.27, 16384), (0.8, 16384), (0.999, 336)],
    student: [(4, 31), (300, 999)],
    noncentral: [
        (900, 634, 600),
        (100, 634, 600),
        (40, 634, 600),
        (20, 634, 0),
        (3000, 5480, 5000),
        (9000, 634, 20000),
    ],
}

if __name__ == "__main__":
    save(
        "log_tails",
        ["mpmath"],
        cases=[
            {"tail": tail.__name__, "given": given, "log": float(mp.log(tail(*given)))}
            for tail, cases in CASES.items()
            for given in cases
        ],
    )
