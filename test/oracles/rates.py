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


def area_interval(area, m, n):
    def excess(a):
        spread = 1 + ((m + n) / 2 - 1) * ((1 - a) / (2 - a) + a / (1 + a))
        return abs(a - area) - stats.norm.ppf(0.975) * np.sqrt(a * (1 - a) * spread / (m * n))

    low = optimize.brentq(excess, 0, area - 1e-9) if area > 0 else 0
    return [low, optimize.brentq(excess, area + 1e-9, 1) if area < 1 else 1]


def case(marked, unmarked):
    scores = np.concatenate([marked, unmarked]).astype(float)
    truth = np.arange(len(scores)) < len(marked)
    fpr, tpr, thresholds = metrics.roc_curve(truth, scores, drop_intermediate=False)
    targets = [
        [target, at_threshold(truth, scores, thresholds[fpr <= target][-1])]
        for target in (0, 0.01, 0.1, 0.29, 1)
    ]
    return {
        "marked": np.asarray(marked).tolist(),
        "unmarked": np.asarray(unmarked).tolist(),
        "roc": {"fpr": fpr.tolist(), "tpr": tpr.tolist()},
        "targets": targets,
        "fixed": [[t, at_threshold(truth, scores, t)] for t in (-9, 0.5, 1, 9)],
        "best_f1": max(metrics.f1_score(truth, scores >= t) for t in thresholds),
        "auc_ci": area_interval(metrics.roc_auc_score(truth, scores), len(marked), len(unmarked)),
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
