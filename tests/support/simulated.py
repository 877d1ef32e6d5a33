"""Results made from tables of acceptances, whose true probabilities are known."""

import numpy as np
from scipy.stats import binomtest

import secbench
from secbench.analysis import measures
from secbench.analysis.facts import CellFacts
from secbench.analysis.frames import Played, results_of
from secbench.engine import tally as layout
from secbench.engine.tally import Tally
from secbench_matroids.uniform import UniformMatroid


def at_most(rate, events):
    """Say whether events are no more frequent than this. It is wrongly False with chance 1e-4."""
    return (
        binomtest(int(np.sum(events)), np.size(events), rate, alternative="greater").pvalue > 1e-4
    )


def free(weights):
    return secbench.Instance(UniformMatroid(len(weights), len(weights)), weights)


def tally_from(instance, taken):
    """Return the tally of a trials-by-elements table of acceptances, on a free matroid."""
    tally = Tally.empty(instance.n)
    tally.sums["trials"][0] = len(taken)
    tally.halves[:] = taken[::2].sum(axis=0), taken[1::2].sum(axis=0)
    shares = taken @ instance.weights / instance.weights.sum()
    squares = [(shares**2).sum(), (taken.mean(axis=1) ** 2).sum()]
    tally.sums["squares"][:] = np.round(np.multiply(squares, layout.UNIT))
    batches = np.bincount(np.arange(len(taken)) % layout.BATCHES, shares, layout.BATCHES)
    tally.sums["batch shares"][:] = batches * layout.UNIT
    return tally


def played(algorithm, name, instance, taken, precision=None):
    """Return a cell that played these trials, or as many of them as a precision calls for."""
    goals = measures.stages(len(taken), precision)
    for goal in goals:
        tally = tally_from(instance, taken[:goal])
        if precision and measures.widest_interval(instance, tally, len(goals)) <= precision:
            break
    sides = (algorithm, algorithm, {}, "ordinal", name, name, {})
    facts = CellFacts(f"{algorithm} on {name}", *sides, 0, instance, None, False)
    return Played(facts, tally, len(goals))


def results_from(cells):
    return results_of(cells, {})
