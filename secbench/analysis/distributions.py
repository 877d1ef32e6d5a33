"""Testing counts of outcomes against a whole distribution, however rare its outcomes are.

A chi-squared test needs several expected counts for each outcome, and far out in its tail not even
that is enough. A likelihood ratio needs nothing: if the claim is true its mean is 1, so it reaches
1/risk with a chance of at most the risk.
"""

from collections.abc import Iterator
from math import log, sqrt

import numpy as np
from scipy.special import gammaln

from secbench.analysis.intervals import Floats


def log_evidence(counts: Floats, chances: Floats, risk: float) -> float:
    """Return the log of the likelihood ratio of a Dirichlet mixture of laws to the claimed one.

    The mixture is centred on the claim. For large counts the ratio is then a function of Pearson's
    statistic, and the mixture's width is the one at which that needs least to reach 1/risk.
    """
    trials = float(counts.sum())
    freedom = max(float(np.minimum(trials * chances, 1).sum()) - 1, 1.0)
    level = -log(risk) / freedom
    concentration = trials / (2 * sqrt(level) + 2 * level)
    return float(
        _log_rise(concentration * chances, counts).sum()
        - _log_rise(np.array([concentration]), np.array([trials])).sum()
    )


def rare_pools(counts: Floats, chances: Floats) -> Iterator[tuple[int, float, float]]:
    """Yield the size, count and chance of pools of the least likely outcomes, growing fourfold.

    The ratio learns nothing from an outcome's first occurrence, so these notice when many rare
    outcomes occur once each.
    """
    order = np.argsort(chances, kind="stable")
    totals, masses = np.cumsum(counts[order]), np.cumsum(chances[order])
    magnitudes = np.floor(np.log2(np.maximum(masses, 1e-30)) / 2)
    rises = np.flatnonzero(np.diff(np.floor(np.log2(chances[order]))))
    # A pool ends where the chances rise, and only the last end of each magnitude is kept.
    for end in {magnitudes[end]: end for end in rises.tolist()}.values():
        if end:
            yield end + 1, float(totals[end]), float(masses[end])


def _log_rise(starts: Floats, counts: Floats) -> Floats:
    """Return log((1 + 1/a)(1 + 2/a)…(1 + (k − 1)/a)) for each start a and count k."""
    starts, counts = np.maximum(starts[counts > 1], 1e-300), counts[counts > 1]
    return np.asarray(gammaln(starts + counts) - gammaln(starts) - counts * np.log(starts))
