"""Sample sizes and guarantees for rules in which at most k elements can block an arrival.

They are from Soto, Turkieltaub and Verdugo, arXiv:1802.01997v1.
"""

from math import exp, log

import secbench


def best_p(k: int) -> float:
    """Return the time to sample: k^(−1/(k − 1)), or its limit 1/e for k = 1."""
    return exp(-1) if k == 1 else float(k ** (-1 / (k - 1)))


def chance(k: int, p: float) -> secbench.Guarantee:
    """Return (p − p^k)/(k − 1), or its limit p ln(1/p) for k = 1."""
    return secbench.Guarantee(probability=-p * log(p) if k == 1 else (p - p**k) / (k - 1))
