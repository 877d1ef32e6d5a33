"""Tallies of simulated trials with one element, whose weight follows a known distribution."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

import secbench
from secbench.engine.dealing import SURVEY_DEALS, SURVEYED_TRIALS
from secbench.engine.measuring import weight_tally
from secbench.engine.metric_sums import metric_tally
from secbench.engine.tally import Tally


class Law(NamedTuple):
    """`top(u)` is the weight exceeded with chance u, and `mass(u)` the mean's part above it."""

    top: object
    mass: object
    tail: str | None = None

    def draw(self, rng, size):
        return self.top(1 - rng.random(size))


def lognormal(sigma):
    return Law(
        lambda u: np.exp(-sigma * ndtri(u)),
        lambda u: np.exp(sigma**2 / 2) * ndtr(sigma + ndtri(u)),
    )


def pareto(alpha):
    return Law(lambda u: u ** (-1 / alpha), lambda u: u ** (1 - 1 / alpha) / (1 - 1 / alpha))


def rare(chance):
    """The weight is 1, or with this chance 1 / chance, which then makes up half the mean."""
    return Law(
        lambda u: np.where(u < chance, 1 / chance, 1.0),
        lambda u: min(u, chance) / chance + max(u - chance, 0),
    )


LAWS = {
    "uniform": Law(lambda u: 1 - u, lambda u: u - u**2 / 2, "light"),
    "exponential": Law(lambda u: -np.log(u), lambda u: u * (1 - np.log(u)), "light"),
    "lognormal 1": lognormal(1),
    "lognormal 2": lognormal(2),
    "pareto 3": pareto(3),
    "pareto 2.2": pareto(2.2),
    "pareto 1.5": pareto(1.5),
    "pareto 1.1": pareto(1.1),
    "rare 0.01": rare(0.01),
    "rare 0.002": rare(0.002),
}
# A rule accepts the weights between two quantiles, counted from the top.
RULES = {"the top 2%": (0, 0.02), "the top half": (0, 0.5), "all but the top 2%": (0.02, 1)}


def true_fraction(law, rule):
    above, below = rule
    return (law.mass(below) - (law.mass(above) if above else 0)) / law.mass(1)


def _with_trials(tally, trials):
    counts = {"trials": np.array([trials]), "place trials": np.array([trials, 0])}
    return tally + Tally(counts)


def weight_trials(rng, law, rule, trials):
    """Return the tally of a rule's trials, with the unplayed deals that a run would draw."""
    chances = 1 - rng.random(trials)
    best = law.top(chances)
    gained = best * ((rule[0] < chances) & (chances <= rule[1]))
    surveyed = law.draw(rng, 0 if law.tail else min(trials, SURVEYED_TRIALS) * SURVEY_DEALS)
    return _with_trials(weight_tally(np.array([gained, best, best]), surveyed, law.tail, 0), trials)


def metric_trials(values, low=None, high=None):
    """Return the tally of a metric in the column "metric.m"."""
    metric = secbench.metric("m", low=low, high=high)(len)
    tally = metric_tally(
        "metric.m", np.asarray(values, dtype=float), (metric.low, metric.high), "higher", 0
    )
    return _with_trials(tally, len(values))


# Each metric's values, their mean, and its lower bound if it declares one.
METRICS = {
    "normal": (lambda rng, size: rng.normal(5, 1, size), 5, None),
    "poisson": (lambda rng, size: rng.poisson(0.3, size), 0.3, 0),
    "mostly zero": (
        lambda rng, size: rng.exponential(1, size) * (rng.random(size) < 0.06),
        0.06,
        0,
    ),
    "negative": (lambda rng, size: -rng.exponential(1, size), -1, None),
    **{name: (law.draw, law.mass(1), 0) for name, law in LAWS.items() if "0.002" not in name},
}
