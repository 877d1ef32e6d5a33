"""A metric."""

import secbench


@secbench.metric("hit-rate", low=0, high=1)
def hit_rate(trial: secbench.Trial) -> float:
    """The share of the accepted elements that are in the optimum, or 0 if there are none."""
    return sum(e in trial.optimum for e in trial.accepted) / max(len(trial.accepted), 1)
