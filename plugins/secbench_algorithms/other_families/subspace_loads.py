"""The linear programs that reach 1/e on linear matroids."""

from math import comb, fsum
from typing import Any

import secbench
from secbench_algorithms.element_chances import Unspanned, each_element
from secbench_algorithms.other_families.load_programs import Column, chance_to_accept, subspaces
from secbench_algorithms.uniform.classical import cutoff
from secbench_algorithms.weight_order import heaviest_first

MOST_ELEMENTS = 12
MOST_SUBSPACES = 3000
MOST_ROWS = 500_000  # over all programs, each of which has a row for every subspace


@secbench.in_random_order
def as_classical(instance: secbench.Instance) -> secbench.Guarantee | None:
    """Exactly the chance of `classical`, which is above 1/e, for each element of the optimum."""
    n, s = instance.n, cutoff(instance.n, None)
    chance = fsum(_share(s, k) for k in range(s + 1, n + 1)) / max(n, 1)
    return secbench.Guarantee(probability=chance, exact=True)


def chances(instance: secbench.Instance) -> secbench.Guarantee | None:
    n, s = instance.n, cutoff(instance.n, None)

    def chance(enters: Unspanned, raises: Unspanned) -> float:
        lighter = n - len(enters.counts)
        return fsum(
            _share(s, k) * count * comb(lighter, k - 1 - size) / comb(n - 1, k - 1) / n
            for k in range(s + 1, n + 1)
            for size, count in enumerate(enters.counts[:k])
        )

    return each_element(instance, chance)


def past_limits(matroid: secbench.Matroid) -> str:
    if (n := matroid.n) > MOST_ELEMENTS:
        return f"subspace-loads takes at most {MOST_ELEMENTS} elements, and this has {n:,}"
    if not (prime := _column(matroid.structure(0))[0] if n else 2):
        return "subspace-loads needs a finite field, and these columns are over the rationals"
    rank = secbench.Instance(matroid).rank
    programs = sum(comb(n, k) for k in range(cutoff(n, None) + 1, n + 1))
    if subspaces(prime, rank) > (most := min(MOST_SUBSPACES, MOST_ROWS // max(programs, 1))):
        return (
            f"subspace-loads takes at most {most:,} subspaces with {n} elements, and rank {rank}"
            " over this field has more"
        )
    return ""


@secbench.algorithm(
    "subspace-loads",
    guarantee=[as_classical, chances],
    needs=["structure"],
    families=["linear", "graphic"],
    skip=past_limits,
)
def subspace_loads(game: secbench.Game) -> None:
    """Accept improving columns so that no subspace is expected to fill up too fast.

    It solves a linear program for each set of arrivals, so it is for small instances only.

    Source: formal statements of Bérczi, Dughmi, Livanos, Soto and Verdugo, arXiv:2609.20797, and
    of Abdi, Banihashem, Hajiaghayi and Mittal, arXiv:2609.19118.
    """
    s = cutoff(game.n, None)
    columns: list[Column] = []
    for e in game:
        prime, column = _column(game.structure(e))
        columns.append(column)
        if e >= s:
            # In weight order, so that the solution depends on the set and not on how it arrived.
            arrived = sorted(range(e + 1), key=heaviest_first(game))
            matrix = tuple(columns[f] for f in arrived)
            accepted = [arrived.index(f) for f in game.accepted]
            if game.rng.random() < chance_to_accept(prime, s, matrix, arrived.index(e), accepted):
                game.accept(e)


def _share(s: int, k: int) -> float:
    return s / (k - 1) if k > 1 else 1.0


def _column(structure: Any) -> tuple[int, Column]:
    """Return the field's prime and an element's column. An edge is a column over GF(2)."""
    if hasattr(structure, "prime"):
        return structure.prime, tuple(structure)
    u, v = structure
    return 2, ((u, 1), (v, 1)) if u != v else ()
