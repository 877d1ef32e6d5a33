"""Tuning three numbers or more, by the evolution strategy CMA-ES."""

from collections import Counter

import numpy as np

from secbench import progress
from secbench.analysis.intervals import Floats
from secbench.engine.streams import seeded_rng
from secbench.workbench.playing.cases import Case
from secbench.workbench.tune.arena import Arena, distinct_instances
from secbench.workbench.tune.ranges import Choice, Range
from secbench.workbench.tune.smoothing import curve_of

_ROUNDS = 6
_ATTACK_SHARES = (0.015, 0.02, 0.025, 0.035, 0.05, 0.06)  # after each round
_EVOLVING_SHARE = 0.46
_RISE = 1.07  # of the trials, from one generation to the next: choices come closer as it goes on
_FIRST_SPREAD = 0.2  # of each range
_KEPT = 4  # instances from the round before
_AVERAGED = 3  # generations, whose means make a round's choice


class Evolution:
    """In each round, some generations meet the instances that hurt the last round's `choice`."""

    attack_share = 0.02

    def __init__(self, arena: Arena) -> None:
        self._arena, self._ranges = arena, arena.space.ranges
        self.choice = arena.space.start

    def run(self) -> None:
        """Settle on a choice. The start has been attacked, and the choice will have been."""
        from cmaes import CMA

        arena, size = self._arena, len(self._ranges)
        start = [each.share_of(x) for each, x in zip(self._ranges, self.choice, strict=True)]
        optimiser = CMA(
            np.clip(start, 0.02, 0.98),
            _FIRST_SPREAD,
            bounds=np.array([[0.0, 1.0]] * size),
            seed=int(seeded_rng("tune", arena.at(self.choice).seed).integers(2**31)),
        )
        shares = _RISE ** np.arange(_ROUNDS * (4 + size // 2))
        binding: list[Case] = []
        for number, own in enumerate(np.split(shares / shares.sum() * _EVOLVING_SHARE, _ROUNDS)):
            known = distinct_instances(binding + arena.hardest(3, 2))
            means, decided = [], Counter[int]()
            for share in own:
                progress.show(arena.budget.spent, f"Generation {optimiser.generation + 1}")
                points = [optimiser.ask() for _ in range(optimiser.population_size)]
                rows = arena.compare([self._choice_at(point) for point in points], known, share)
                values = np.array([curve_of(row, arena.measure)[0] for row in rows])
                optimiser.tell(list(zip(points, -values.min(axis=0), strict=True)))
                decided.update(values.argmin(axis=0).tolist())
                means.append(optimiser.mean.copy())
            binding = [known[place] for place, _ in decided.most_common(_KEPT)]
            self.choice = self._choice_at(np.mean(means[-_AVERAGED:], axis=0))
            arena.attack(self.choice, _ATTACK_SHARES[number], grows=number % 2 == 1)

    def rivals(self) -> list[Range]:
        return []

    def _choice_at(self, point: Floats) -> Choice:
        return tuple(each.at(share) for each, share in zip(self._ranges, point, strict=True))
