"""The special functions under our p-values and intervals, from mpmath at 60 digits."""

import mpmath as mp
from scipy.special import betaincinv

from .common import save

mp.mp.dps = 60


def beta_cdf(x, a, b):
    """By the series of DLMF 8.17.8, whose terms are all positive, on the side where they fall."""
    x, a, b = mp.mpf(x), mp.mpf(a), mp.mpf(b)
    if x > (a + 1) / (a + b + 2):
        return 1 - beta_cdf(1 - x, b, a)
    total, term, index = mp.mpf(0), mp.mpf(1), 0
    while term > total * 1e-25:
        total += term
        term *= x * (a + b + index) / (a + 1 + index)
        index += 1
    return total * x**a * (1 - x) ** b / (a * mp.beta(a, b))


def beta_quantile(p, a, b):
    """SciPy's value, after one step of Newton's method at full precision."""
    x = mp.mpf(float(betaincinv(a, b, p)))
    density = x ** (a - 1) * (1 - x) ** (b - 1) / mp.beta(a, b)
    return float(x - (beta_cdf(x, a, b) - p) / density)


def beta_rows():
    cosines = [((size - 1) / 2, 0.5) for size in (2, 3, 32, 317, 4096, 16384, 262144)]
    counts = [(1, 1), (3, 30), (24, 9), (140, 117), (1000, 1000), (10, 99991), (50000, 50001)]
    for a, b in cosines + counts:
        for p in (1e-280, 1e-100, 1e-30, 1e-9, 1e-3, 0.3, 0.5, 0.99):
            x = float(betaincinv(a, b, p))
            if 1e-300 < x < 1 - 1e-7:
                yield [x, a, b, float(beta_cdf(x, a, b))]


def interval_rows():
    for trials in (2, 32, 100, 1000, 100000):
        for hits in sorted({1, trials // 10 + 1, trials // 2, trials - 1}):
            for level in (0.95, 0.999):
                tail = (1 - level) / 2
                low = beta_quantile(tail, hits, trials - hits + 1)
                high = beta_quantile(1 - tail, hits + 1, trials - hits)
                yield [hits, trials, level, low, high]


save(
    "special_functions",
    ["mpmath", "scipy"],
    normal=[[z, float(mp.ncdf(-z))] for z in (-8, -1, 0, 0.1, 1, 1.96, 3, 6, 12, 25, 37)],
    log_gamma=[[x, float(mp.loggamma(x))] for x in (1e-3, 0.1, 0.5, 1.5, 2.5, 15, 171, 1e4, 1e9)],
    beta=list(beta_rows()),
    intervals=list(interval_rows()),
)
