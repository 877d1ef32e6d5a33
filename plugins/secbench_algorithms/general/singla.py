"""Singla's 4-competitive algorithm."""

import secbench
from secbench_algorithms.general.sample_reserve import chances, sample_reserve

QUARTER = secbench.in_random_order(secbench.Guarantee(probability=0.25))


@secbench.algorithm("singla", guarantee=[QUARTER, chances])
def singla(game: secbench.Game) -> None:
    """Swap a half sample for the later arrivals, one by one, never undoing a settled element.

    Source: Singla, "The Matroid Secretary Conjecture is True", arXiv:2609.14555, as restated by
    Chan, Lin and Wang.
    """
    sample_reserve(game, a=0.5)  # at one half, the reserve is empty
