"""The shipped metrics. A trial whose optimum is empty has missed nothing."""

from contextlib import suppress
from math import fsum
from typing import Any

import secbench


@secbench.metric("best", low=0, high=1)
def best(trial: secbench.Trial) -> float:
    """Whether the optimum's heaviest element is accepted."""
    return not trial.optimum or trial.optimum[0] in trial.accepted


@secbench.metric("whole-optimum", low=0, high=1)
def whole_optimum(trial: secbench.Trial) -> float:
    """Whether every element of the optimum is accepted."""
    return set(trial.optimum) <= set(trial.accepted)


@secbench.metric("accepted", low=0)
def accepted(trial: secbench.Trial) -> float:
    """How many elements are accepted."""
    return len(trial.accepted)


@secbench.metric("share", low=0, high=1)
def share(trial: secbench.Trial) -> float:
    """The trial's accepted weight over the weight of its optimum."""
    gained, most = (fsum(trial.weights[list(side)]) for side in (trial.accepted, trial.optimum))
    return gained / most if most else 1.0


@secbench.metric("place", low=1, high=lambda instance: instance.n, better="lower")
def place(trial: secbench.Trial) -> float:
    """The place of the heaviest accepted element, or n if there is none. Lower is better."""
    return min(map(trial.place, trial.accepted), default=trial.instance.n)


@secbench.metric("best-value", low=0, high=1)
def best_value(trial: secbench.Trial) -> float:
    """Whether an accepted element weighs as much as the heaviest, so that ties count."""
    if not trial.optimum:
        return 1.0
    heaviest = trial.weights[trial.optimum[0]]  # a loop may be heavier, but nobody can accept it
    return any(trial.weights[e] >= heaviest for e in trial.accepted)


@secbench.metric("overlap", low=0, high=1)
def overlap(trial: secbench.Trial) -> float:
    """The share of the optimum's elements that are accepted."""
    found = set(trial.optimum).intersection(trial.accepted)
    return len(found) / len(trial.optimum) if trial.optimum else 1.0


@secbench.metric("value", low=0)
def value(trial: secbench.Trial) -> float:
    """The accepted weight."""
    return fsum(trial.weights[list(trial.accepted)])


@secbench.metric("stop-time", low=0, high=1)
def stop_time(trial: secbench.Trial) -> float | None:
    """The time of the last acceptance. A trial that accepts nothing is left out."""
    return float(trial.times[trial.accepted[-1]]) if trial.accepted else None


@secbench.metric("selectability", low=0, high=1)
def selectability(trial: secbench.Trial) -> dict[int, bool | None]:
    """For each element of positive weight, whether it is accepted."""
    accepted = set(trial.accepted)
    scores: dict[int, bool | None] = {}
    # An element that can be active is a key, even if it never was.
    if trial.weights is not trial.instance.weights and not trial.weights.all():
        with suppress(secbench.InputError):
            scores = {e: None for e, chance in enumerate(trial.advice("marginals")) if chance}
    return scores | {e: e in accepted for e in trial.weights.nonzero()[0].tolist()}


@secbench.metric(
    "picks", low=0, high=lambda instance: instance.rank if instance.is_matroid else instance.n
)
def picks(trial: secbench.Trial, feature: str = "group") -> dict[Any, int]:
    """For each value of a feature, how many elements with that value are accepted."""
    values = trial.feature(feature)
    counts = dict.fromkeys(values, 0)
    for e in trial.accepted:
        counts[values[e]] += 1
    if None in counts:  # which would read like a group called "None"
        counts["(blank)"] = counts.pop(None) + counts.get("(blank)", 0)
    return counts
