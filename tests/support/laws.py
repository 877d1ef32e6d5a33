"""The exact acceptance probabilities of the general algorithms, by sums over subsets.

Only `is_independent` is used, so nothing here shares code with the engine.
"""

from itertools import combinations
from math import e as EULER
from math import exp, sqrt

from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import binomtest

P_STAR = 1 / (brentq(lambda c: exp(c - 2) - c, 2, 5, xtol=1e-14) - 1)
GENERAL = ("dynamic-thinning", "singla", "sample-reserve", "survivor")


def weight_order(weights):
    return sorted(range(len(weights)), key=lambda e: (-weights[e], e))


def greedy(matroid, ordered):
    kept = []
    for e in ordered:
        if matroid.is_independent([*kept, e]):
            kept.append(e)
    return kept


def not_spanned(matroid, e, others):
    """Return the function of p that gives the chance that a p-sample of `others` leaves e free."""
    free = [
        sum(e in greedy(matroid, [*sample, e]) for sample in combinations(others, size))
        for size in range(len(others) + 1)
    ]
    return lambda p: sum(
        k * p**size * (1 - p) ** (len(others) - size) for size, k in enumerate(free)
    )


def exact_probabilities(algorithm, instance, p=None, a=None):
    """Return each element's acceptance probability, by element index."""
    order = weight_order(instance.weights)
    chances = [0.0] * instance.n
    for place, e in enumerate(order):
        enters = not_spanned(instance.matroid, e, order[:place])
        if algorithm == "dynamic-thinning":
            p = p or P_STAR
            chances[e] = p * (1 - exp(1 - 1 / p)) * enters(p)
        elif algorithm == "survivor":
            p = p or 1 / EULER
            chances[e] = p * quad(lambda u, enters=enters: enters(u) / u, p, 1)[0]
        else:
            a = {"singla": 0.5, "sample-reserve": a or 1 - 1 / sqrt(3)}[algorithm]
            raises = not_spanned(instance.matroid, e, order[:place] + order[place + 1 :])
            chances[e] = a * (enters(1 - a) - a / (2 * (1 - a)) * (enters(1 - a) - raises(1 - a)))
    return chances


def counts_fit(counts, trials, chances, false_alarm=1e-4):
    """Say whether counts fit these chances. True ones fail with probability ≤ `false_alarm`."""
    return all(
        binomtest(int(count), int(trials), min(max(chance, 0), 1)).pvalue
        > false_alarm / len(counts)
        for count, chance in zip(counts, chances, strict=True)
    )
