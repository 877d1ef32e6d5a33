"""Lower bounds on the chance that greedy-improving gives each element of the optimum.

They are from Bérczi, Livanos, Soto and Verdugo, arXiv:2411.12069v2, and tight as n grows.
"""

from math import log


def uniform_bound(rank: int, p: float) -> float:
    """Return c(rank, p), the bound on uniform matroids.

    >>> round(uniform_bound(2, 0.5), 5)
    0.40343
    """
    if rank == 1:
        return -p * log(p)
    return max(_fewer_than(rank, -rank * log(p)) - p + _tail_term(rank, p), 0.0)


def laminar_bound(rank: int, p: float) -> float:
    """Return a(rank, p), the bound on laminar matroids.

    >>> round(laminar_bound(2, 0.5), 5)
    0.32671
    """
    if rank == 1:
        return -p * log(p)
    mean = -rank * log(p)
    head = 2 * _fewer_than(rank, mean) + log(p) * _fewer_than(rank - 1, mean)
    return max(head - 2 * p + _tail_term(rank, p), 0.0)


def _tail_term(rank: int, p: float) -> float:
    return p * (1 - 1 / rank) ** -rank * (1 - _fewer_than(rank, -(rank - 1) * log(p)))


def _fewer_than(count: int, mean: float) -> float:
    """Return the chance that a Poisson number with this mean is below `count`."""
    from scipy.special import pdtr  # only guarantees need scipy, and it is slow to import

    return float(pdtr(count - 1, mean))
