"""The best selectability of a scheme that sees the whole active set, and rankings that reach it.

A set of elements is a bit mask here.
"""

from functools import cached_property
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

import secbench

MOST_FOR_OPTIMUM = 12
MOST_FOR_RANKINGS = 7


class ActiveSets:
    """The law of the active set: a `prior`, or else independent elements with these marginals."""

    def __init__(
        self,
        instance: secbench.Instance,
        marginals: NDArray[np.float64],
        prior: list[tuple[float, list[int]]] | None,
    ) -> None:
        self._matroid, self._marginals, self._prior = instance.matroid, marginals, prior
        self._n = instance.n

    def offline_optimum(self) -> float | None:
        """Return the least E[rank(R ∩ T)] / E[|R ∩ T|] over sets T, if it can be found."""
        if not (self._fits(MOST_FOR_OPTIMUM) and self._marginals.any()):
            return None
        sets, ranks = np.arange(2**self._n), np.zeros(2**self._n)
        for active in np.flatnonzero(self._chances):
            ranks += self._chances[active] * self._ranks[sets & active]
        sizes = self._members @ self._marginals
        return min(1.0, float((ranks[sizes > 0] / sizes[sizes > 0]).min()))

    def best_rankings(self) -> list[tuple[float, list[int]]]:
        """Return a mix of rankings whose greedy sets hold each active element most often."""
        from scipy.optimize import linprog

        if not self._fits(MOST_FOR_RANKINGS):
            raise secbench.InputError(
                f'rankings = "best" is for matroids of up to {MOST_FOR_RANKINGS} elements, and this'
                f" instance has {self._n:,}. List the rankings, or leave them out."
            )
        rankings = np.array(list(permutations(range(self._n))), dtype=np.intp)
        if not (can_be_active := self._marginals > 0).any():
            return [(1.0, rankings[0].tolist())]
        # An element is kept if it raises the rank of the active elements up to it.
        sets = np.arange(2**self._n)
        mean_rank = self._ranks[sets[:, None] & sets] @ self._chances
        gains = np.diff(mean_rank[np.cumsum(1 << rankings, axis=1)], prepend=0.0)
        kept: NDArray[np.float64] = np.empty(gains.shape)
        np.put_along_axis(kept, rankings, gains, axis=1)
        kept = kept[:, can_be_active] / self._marginals[can_be_active]
        solved = linprog(  # the variables are the shares, and then the least selectability
            [0.0] * len(rankings) + [-1.0],
            A_ub=np.column_stack([-kept.T, np.ones(len(kept.T))]),
            b_ub=np.zeros(len(kept.T)),
            A_eq=[[1.0] * len(rankings) + [0.0]],
            b_eq=[1.0],
        )
        if solved.x is None:
            raise secbench.InputError(f"no best rankings were found ({solved.message}). List some.")
        used = np.flatnonzero(solved.x[:-1] > 1e-12)
        shares = solved.x[used] / solved.x[used].sum()
        return list(zip(shares.tolist(), rankings[used].tolist(), strict=True))

    def _fits(self, most: int) -> bool:
        return self._n <= most and isinstance(self._matroid, secbench.Matroid)

    @cached_property
    def _members(self) -> NDArray[np.bool_]:
        return (np.arange(2**self._n)[:, None] >> np.arange(self._n) & 1).astype(bool)

    @cached_property
    def _chances(self) -> NDArray[np.float64]:
        if self._prior is None:
            each = np.where(self._members, self._marginals, 1 - self._marginals)
            return np.asarray(each.prod(axis=1))
        chances = np.zeros(2**self._n)  # the empty set, which gets the rest, counts for nothing
        for share, elements in self._prior:
            chances[sum(1 << e for e in elements)] += share
        return chances

    @cached_property
    def _ranks(self) -> NDArray[np.int64]:
        bases: list[list[int]] = [[]]
        for e in range(self._n):
            bases += [[*b, e] if self._matroid.is_independent([*b, e]) else b for b in bases]
        return np.array([len(basis) for basis in bases])
