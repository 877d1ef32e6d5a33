"""Contention resolution: a random set of elements is active, and each should be accepted often."""

from math import fsum
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from annotated_types import Interval, MinLen
from numpy.typing import NDArray

import secbench
from secbench_settings import offline

Shares: TypeAlias = Annotated[
    list[tuple[Annotated[float, Interval(ge=0, le=1)], list[int]]], MinLen(1)
]

_SLACK = 1e-9  # by which shares may miss a sum of 1
_MOST_BASES = 64


class _Lottery:
    """Draws one of some rows by their shares. What the shares leave over goes to the last row."""

    def __init__(self, shares: list[float], rows: NDArray[np.float64]) -> None:
        self._ends, self._rows = np.cumsum(shares[: len(rows) - 1]), rows

    def draw(self, rng: np.random.Generator) -> NDArray[np.float64]:
        row: NDArray[np.float64] = self._rows[self._ends.searchsorted(rng.random(), "right")]
        return row


def _prepared(
    rng: np.random.Generator,
    instance: secbench.Instance,
    mix: Shares | str | None,
    prior: Shares | None,
    rankings: Shares | str | None,
) -> dict[str, Any]:
    if (mix is None) == (prior is None):
        raise secbench.InputError(
            "give either mix or prior, as in mix = [[0.5, [0, 1]], [0.5, [2]]] or"
            ' mix = "random-bases".'
        )
    key, given = ("mix", mix) if prior is None else ("prior", prior)
    sets = _checked(
        key, _random_bases(rng, instance) if isinstance(given, str) else given, instance
    )
    shares, members = [share for share, _ in sets], np.zeros((len(sets) + 1, instance.n))
    for number, (row, (_, elements)) in enumerate(zip(members, sets, strict=False), 1):
        row[elements] = 1
        if prior is None and not instance.matroid.is_independent(elements):
            raise secbench.InputError(
                f"mix: set {number} is not independent. Mend it, or give the sets as prior."
            )
    marginals = np.minimum(np.array(shares) @ members[:-1], 1)
    advice = {"mix": None, "prior": None, key: secbench.Mix(sets), "marginals": marginals}
    law = offline.ActiveSets(instance, marginals, None if prior is None else sets)
    if isinstance(rankings, str):
        rankings = law.best_rankings()
    return {
        "advice": advice,
        "actives": None if prior is None else _Lottery(shares, members),
        "ranks": None if rankings is None else _ranks(rankings, instance, marginals),
        "offline": {} if (b := law.offline_optimum()) is None else {"selectability": b},
    }


@secbench.setting(
    "contention",
    advice=["mix", "prior", "marginals"],
    prepare=_prepared,
    tail="light",
    attack={"mix": ["random-bases"]},
)
def contention(
    rng: np.random.Generator,
    instance: secbench.Instance,
    mix: Shares | Literal["random-bases"] | None = None,
    prior: Shares | None = None,
    rankings: Shares | Literal["best"] | None = None,
    **prepared: Any,
) -> secbench.Deal:
    """Weight 1 for the active elements, and 0 for the rest.

    With `mix`, a list of [share, independent set], each element is active independently, with the
    total share of the sets that hold it. With `prior`, one of the listed sets is active. With
    `rankings`, a list of [share, elements from the heaviest down], the active elements weigh by a
    drawn ranking.
    """
    advice = prepared["advice"]
    if prior is None:
        weights = (rng.random(instance.n) < advice["marginals"]) * 1.0
    else:
        weights = prepared["actives"].draw(rng)
    if rankings is None:
        return secbench.Deal(weights, advice=advice, offline=prepared["offline"])
    ranks = prepared["ranks"].draw(rng)
    return secbench.Deal(weights * ranks, advice=advice, ties=-ranks, offline=prepared["offline"])


def _checked(key: str, pairs: Any, instance: secbench.Instance) -> Shares:
    for number, (_, elements) in enumerate(pairs, 1):
        if outside := [e for e in elements if not 0 <= e < instance.n]:
            raise secbench.InputError(
                f"{key}: item {number} holds {outside[0]}, and the elements are 0 to"
                f" {instance.n - 1}. Mend it."
            )
        if len(set(elements)) < len(elements):
            raise secbench.InputError(f"{key}: item {number} lists an element twice. List it once.")
    if (total := fsum(share for share, _ in pairs)) > 1 + _SLACK:
        raise secbench.InputError(
            f"{key}: the shares add up to {total:.10g}. Make them add up to at most 1."
        )
    if (cells := len(pairs) * instance.n) > 10 * secbench.MAX_ELEMENTS:
        raise secbench.InputError(
            f"{key}: its items times the elements are {cells:,}, and the limit is"
            f" {10 * secbench.MAX_ELEMENTS:,}. Give fewer items."
        )
    return list(pairs)


def _ranks(
    rankings: Shares, instance: secbench.Instance, marginals: NDArray[np.float64]
) -> _Lottery:
    """Return the lottery of weights n, n − 1, …. What is never active may be left out."""
    shares = [share for share, _ in _checked("rankings", rankings, instance)]
    if fsum(shares) < 1 - _SLACK:
        raise secbench.InputError(
            f"rankings: the shares add up to {fsum(shares):.10g}. Make them add up to 1."
        )
    rows = np.zeros((len(rankings), instance.n))
    for number, (row, (_, elements)) in enumerate(zip(rows, rankings, strict=True), 1):
        row[elements] = instance.n - np.arange(len(elements))
        if (lacking := np.flatnonzero((row == 0) & (marginals > 0))).size:
            raise secbench.InputError(
                f"rankings: item {number} lacks the element {lacking[0]}. List every element that"
                " can be active."
            )
    return _Lottery(shares, rows)


def _random_bases(rng: np.random.Generator, instance: secbench.Instance) -> Shares:
    """Return random bases with random shares. Each starts with the elements not yet in any."""
    is_covered, bases = np.zeros(instance.n, dtype=bool), list[list[int]]()
    while len(bases) < _MOST_BASES:
        weights = 2.0 - rng.random(instance.n) - is_covered
        basis = secbench.Instance(instance.matroid, weights).optimum
        if bases and is_covered[basis].all():
            break
        is_covered[basis] = True
        bases.append(sorted(basis.tolist()))
    shares = rng.uniform(1, 5, len(bases))
    return list(zip((shares / shares.sum()).tolist(), bases, strict=True))
