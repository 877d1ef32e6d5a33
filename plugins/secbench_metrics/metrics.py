"""The shipped metrics. A trial whose optimum is empty has missed nothing."""

from math import fsum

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
