"""Tuning three numbers or more, by the evolution strategy CMA-ES.

The least of some noisy scores is mostly noise. So a choice is rated by a weighted mean of its
scores, with the weight on those instances that whole generations show to be worst.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.special import softmax

from secbench import progress
from secbench.analysis.intervals import Floats
from secbench.engine.streams import seeded_rng
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import Case
from secbench.workbench.tune.arena import Arena
from secbench.workbench.tune.ranges import Choice, Range
from secbench.workbench.tune.smoothing import curve_of

_ATTACK_SHARES = (0.015, 0.02, 0.03, 0.035, 0.035, 0.04)  # after each round
_EVOLVING_SHARE = 0.5
_RISE = 1.07  # of the trials, from one generation to the next: choices come closer as it goes on
_FIRST_SPREAD = 0.2  # of each range
_SOFTNESS = 0.025  # of the worst score; an instance that lies so much higher has 1/e of the weight
_FADING = 0.5  # of what is known of an instance, with each generation
_LEAST_ATTENTION = 0.03


@dataclass(eq=False)
class _Opponent:
    """An instance that has hurt some choice, with its recent `level` and that level's precision."""

    case: Case
    level: float
    precision: float

    def observe(self, level: float, error: float) -> None:
        precision = max(error, 1e-12) ** -2
        self.precision += precision
        self.level += (level - self.level) * precision / self.precision


class Evolution:
    """In each round, some generations meet the instances that have hurt any round's `choice`."""

    attack_share = 0.015

    def __init__(self, arena: Arena) -> None:
        self._arena, self._ranges = arena, arena.space.ranges
        self._opponents: dict[str, _Opponent] = {}
        self.choice = arena.space.start

    def run(self) -> None:
        """Settle on a choice. The start has been attacked, and the choice will have been."""
        from cmaes import CMA

        arena, size, rounds = self._arena, len(self._ranges), len(_ATTACK_SHARES)
        start = [each.share_of(x) for each, x in zip(self._ranges, self.choice, strict=True)]
        optimiser = CMA(
            np.clip(start, 0.02, 0.98),
            _FIRST_SPREAD,
            bounds=np.array([[0.0, 1.0]] * size),
            seed=int(seeded_rng("tune", arena.at(self.choice).seed).integers(2**31)),
            population_size=8 + 2 * size // 3,
        )
        shares = _RISE ** np.arange(rounds * (3 + size // 2))
        for number, own in enumerate(np.split(shares / shares.sum() * _EVOLVING_SHARE, rounds)):
            self._enlist()
            means = []
            for share in own:
                progress.show(arena.budget.spent, f"Generation {optimiser.generation + 1}")
                points = [optimiser.ask() for _ in range(optimiser.population_size)]
                ratings = self._rated([self._choice_at(point) for point in points], share)
                optimiser.tell(list(zip(points, -ratings, strict=True)))
                means.append(optimiser.mean.copy())
            # The mean swings from one instance's liking to another's, and an average swings less.
            self.choice = self._choice_at(np.mean(means[len(means) // 3 :], axis=0))
            arena.attack(self.choice, _ATTACK_SHARES[number], grows=number % 2 == 0)

    def rivals(self) -> list[Range]:
        return []

    def _enlist(self) -> None:
        for case in self._arena.hardest(4, 3):
            level, error = scores.rough(case, self._arena.measure)
            new = _Opponent(case, level, max(error, 1e-12) ** -2)
            self._opponents.setdefault(case.table["label"], new)

    def _rated(self, choices: list[Choice], share: float) -> Floats:
        """Play the instances that may be worst, the likelier ones more, and rate each choice."""
        arena, opponents = self._arena, list(self._opponents.values())
        for opponent in opponents:
            opponent.precision *= _FADING  # so one that has sat out is soon in doubt again
        levels, doubts = np.array([(each.level, each.precision**-0.5) for each in opponents]).T
        attention = softmax(-(levels - doubts) / (2 * _softness(levels, doubts)))
        active = np.flatnonzero(attention >= min(_LEAST_ATTENTION, attention.max()))
        opponents = [opponents[place] for place in active]
        rows = arena.compare(choices, [each.case for each in opponents], share, attention[active])
        values, errors = np.stack([curve_of(row, arena.measure) for row in rows], axis=1)
        for opponent, own, error in zip(opponents, values, errors[:, 0], strict=True):
            opponent.observe(own.mean(), error / sqrt(len(choices)))
        levels, doubts = np.array([(each.level, each.precision**-0.5) for each in opponents]).T
        # A choice's own scores count towards its weights as far as they are more than noise.
        deviations = values - values.mean(axis=1, keepdims=True)
        scatter = np.maximum((deviations**2).mean(axis=1, keepdims=True), 1e-24)
        likely = levels[:, None] + deviations * np.maximum(1 - errors**2 / scatter, 0)
        weights = softmax(-likely / _softness(levels, doubts), axis=0)
        return np.asarray((weights * (levels[:, None] + deviations)).sum(axis=0))

    def _choice_at(self, point: Floats) -> Choice:
        return tuple(each.at(share) for each, share in zip(self._ranges, point, strict=True))


def _softness(levels: Floats, doubts: Floats) -> float:
    worst = np.argmin(levels + doubts)
    return float(max(_SOFTNESS * abs(levels[worst]), doubts[worst], 1e-12))
