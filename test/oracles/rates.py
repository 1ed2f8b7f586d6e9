"""Success rates by scikit-learn, and distributions and intervals by SciPy."""

import numpy as np
from scipy import optimize, stats
from sklearn import metrics

from .common import save


def at_threshold(truth, scores, threshold):
    called = scores >= threshold
    tn, fp, fn, tp = metrics.confusion_matrix(truth, called, labels=[0, 1]).ravel().tolist()
    return {
        "tpr": tp / (tp + fn),
        "fpr": fp / (fp + tn),
        "tnr": tn / (fp + tn),
        "fnr": fn / (tp + fn),
        "accuracy": metrics.accuracy_score(truth, called),
        "precision": metrics.precision_score(truth, called, zero_division=0),
        "recall": metrics.recall_score(truth, called),
        "f1_score": metrics.f1_score(truth, called),
        "auc": metrics.roc_auc_score(truth, scores),
        "tpr_ci": list(stats.binomtest(tp, tp + fn).proportion_ci()),
        "fpr_ci": list(stats.binomtest(fp, fp + tn).proportion_ci()),
    }


def area_interval(area, marked, unmarked):
    m, n = len(marked), len(unmarked)
    wins = (np.sign(np.subtract.outer(marked, unmarked)) + 1) / 2
    delong = sum(s.var(ddof=1) / len(s) for s in (wins.mean(0), wins.mean(1)) if len(s) > 1)

    def variance(a):
        return a * (1 - a) * (1 + ((m + n) / 2 - 1) * ((1 - a) / (2 - a) + a / (1 + a))) / (m * n)

    factor = max(1, delong / variance(area)) if 0 < area < 1 else 1

    def excess(a):
        return abs(a - area) - stats.norm.ppf(0.975) * np.sqrt(factor * variance(a))

    low = optimize.brentq(excess, 0, area - 1e-9) if area > 0 else 0
    high = optimize.brentq(excess, area + 1e-9, 1) if area < 1 else 1
    unseen = stats.binomtest(0, min(m, n), alternative="less").proportion_ci().high
    return [min(low, area * (1 - unseen)), max(high, area + (1 - area) * unseen)]


def at_target(truth, scores, threshold):
    rates = at_threshold(truth, scores, threshold)
    del rates["tpr_ci"]
    return rates


def hit_chances(marked, negatives, above, weights, target):
    """Within a gap, the odds of the threshold's place are a ratio of exponentials: F(2, 2)."""
    chances = np.zeros(len(marked) + 1)
    for count, weight in zip(above, weights, strict=True):
        fewest, most = (marked > negatives[count - 1]).sum(), (marked > negatives[count]).sum()
        inner = np.linspace(0, 1, most - fewest + 2)[1:-1]
        scale = (len(negatives) - count) / (1 - target) / (count / target)
        within = stats.f.cdf(inner / (1 - inner), 2, 2, scale=scale)
        chances[fewest : most + 1] += weight * np.diff([0, *within, 1])
    return chances


def many_negatives(rng):
    """The true threshold is all but sure to lie among these negatives, so no tail is assumed."""
    first, second = rng.normal(2.2, 1, 40).round(5), rng.normal(1.2, 1, 40).round(5)
    negatives, target = np.sort(rng.normal(0, 1, 200).round(3))[::-1], 0.1
    above = np.arange(1, 60)
    weights = stats.binom.pmf(above, 200, target)
    hits, rival = (hit_chances(each, negatives, above, weights, target) for each in (first, second))
    counts = np.arange(41)
    # Row h says which samples pass when the h highest do.
    passes, rival_passes = (
        (stats.rankdata(-each, "min") <= counts[:, None]).astype(int) for each in (first, second)
    )
    ahead, behind = passes @ (1 - rival_passes).T, (1 - passes) @ rival_passes.T
    return {
        "first": first.tolist(),
        "second": second.tolist(),
        "negatives": negatives.tolist(),
        "target_fpr": target,
        "tpr_ci": [
            optimize.brentq(lambda p: hits @ stats.binom.sf(counts - 1, 40, p) - 0.025, 0, 1),
            optimize.brentq(lambda p: hits @ stats.binom.cdf(counts, 40, p) - 0.025, 0, 1),
        ],
        "p_value": 2 * hits @ stats.binom.sf(ahead - 1, ahead + behind, 0.5) @ rival,
    }


def means(rng):
    """Student's interval, and Gaffke's by drawing its Dirichlet weights."""
    shares = rng.beta(8, 2, 30).round(3)
    weights = rng.dirichlet(np.ones(31), 400_000)
    return {
        "values": shares.tolist(),
        "student": list(stats.ttest_1samp(shares, 0).confidence_interval()),
        "gaffke": [
            np.quantile(weights @ np.append(shares, end), level)
            for end, level in [(0, 0.025), (1, 0.975)]
        ],
    }


def negatives_needed(target):
    counts = np.arange(1, round(30 / target))
    alarms = np.floor(counts * target + 1e-9)
    too_few = stats.beta.ppf(0.975, alarms + 1, counts - alarms) > 2 * target
    return round(np.ceil((counts[too_few][-1] + 1) * target) / target)


def case(marked, unmarked):
    scores = np.concatenate([marked, unmarked]).astype(float)
    truth = np.arange(len(scores)) < len(marked)
    fpr, tpr, thresholds = metrics.roc_curve(truth, scores, drop_intermediate=False)
    targets = [
        [target, at_target(truth, scores, thresholds[fpr <= target][-1])]
        for target in (0, 0.01, 0.1, 0.29, 1)
    ]
    return {
        "marked": np.asarray(marked).tolist(),
        "unmarked": np.asarray(unmarked).tolist(),
        "roc": {"fpr": fpr.tolist(), "tpr": tpr.tolist()},
        "targets": targets,
        "fixed": [[t, at_threshold(truth, scores, t)] for t in (-9, 0.5, 1, 9)],
        "best_f1": max(metrics.f1_score(truth, scores >= t) for t in thresholds),
        "auc_ci": area_interval(metrics.roc_auc_score(truth, scores), marked, unmarked),
    }


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    lists = [
        (rng.normal(1.5, 1, 60).round(4), rng.normal(0, 1, 100).round(4)),
        (rng.integers(0, 6, 40) / 2, rng.integers(0, 4, 100) / 2),
        ([1, 1], [0, 1]),
        ([3, 3, 3], [3, 3]),
        ([5, 6, 7], [0, 1]),
        ([-2], [-1, 0]),
    ]
    save(
        "rates",
        ["scikit-learn", "scipy"],
        cases=[case(*pair) for pair in lists],
        many_negatives=many_negatives(rng),
        means=means(rng),
        negatives_needed=[[target, negatives_needed(target)] for target in (0.05, 0.01, 0.001)],
        normal=[[z, stats.norm.sf(z)] for z in (-3, 0, 2.3, 30)],
        binomial=[[k, 256, stats.binom.sf(k - 1, 256, 0.5)] for k in (1, 128, 180, 256)],
        cosine=[
            [c, d, stats.t.sf(c * np.sqrt((d - 1) / (1 - c * c)), d - 1)]
            for c, d in [(-0.1, 50), (0.1, 356), (0.8, 356)]
        ],
        noncentral=[
            [x, 634, n, stats.ncx2.cdf(x, 634, n)]
            for x, n in [(634, 0.5), (900, 700), (1300, 700), (100000, 100000)]
        ],
    )
