"""The statements of Chan, Lin and Wang about Dynamic Thinning, under their numbers in the paper.

They fit any rule that has the parameter p and records its reference set as X. The paper's weights
are positive, so here an element of weight 0 counts as a very light one.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from math import exp, prod

import secbench
from secbench import Guarantee
from secbench_algorithms.element_chances import MOST_ELEMENTS, each_element

C_STAR = 3.1461932206205825  # C − ln C = 2
TIMES = (0.5, 0.75, 1.0)
_MOST_WITH_ARRIVALS = 6  # elements, in Lemma 5; more have over 10,000 states
_MOST_IN_A_LAW = 8
_MOST_IN_EVERY_TRIAL = 100  # checking each event and counting queries both take about n² steps


@secbench.claim("thinning-theorem-1")
def theorem_1(instance: secbench.Instance, p: float) -> Guarantee | None:
    """At p = 1/(C − 1), each element of the optimum is accepted with chance exactly 1/C."""
    if abs(p - 1 / (C_STAR - 1)) > 1e-9:
        return None
    return Guarantee(name="Theorem 1", probability=1 / C_STAR, exact=True)


@secbench.claim("thinning-proposition-1")
def proposition_1(instance: secbench.Instance, p: float) -> list[Guarantee]:
    """The chance γ(p) for each element of the optimum, and the exact expected weight."""
    kept = 1 - _q(1, p)
    claims = [Guarantee(name="Proposition 1, chance", probability=p * kept, exact=True)]
    weights = instance.weights
    in_greedy = each_element(instance, lambda enters, raises: p * enters(p))  # of a p-sample
    if in_greedy and weights is not None and instance.optimum.size:
        sampled = sum(weights[e] * chance for e, chance in in_greedy.listed.items())
        share = kept * sampled / weights[instance.optimum].sum()
        claims.append(Guarantee(name="Proposition 1, weight", weight=share, exact=True))
    return claims


@secbench.metric("sample", needs=["X"], outcomes=True)
def sample(trial: secbench.Trial, p: float) -> tuple[int, ...]:
    """The reference set with which the rule starts."""
    return tuple(sorted(trial.recorded("X", at=p) or ()))


@secbench.claim("thinning-observation-1")
def observation_1(instance: secbench.Instance, p: float) -> Guarantee | None:
    """The sample holds each element independently with chance p."""
    if (n := instance.n) > MOST_ELEMENTS:
        return None
    law = {s: p ** len(s) * (1 - p) ** (n - len(s)) for s in _subsets(range(n))}
    return Guarantee(name="Observation 1", metric={"name": sample, "p": p}, distribution=law)


@secbench.metric("invariant", needs=["X"], low=0, high=1)
def invariant(trial: secbench.Trial, p: float) -> bool:
    """1 if A ⊆ Greedy(X), A ∩ S = ∅ and X − A ⊆ S after every event."""
    times = trial.times.tolist()
    sampled = {e for e in trial.order if times[e] <= p}
    for t in {time for time, _ in trial.history("X")} | {times[e] for e in trial.accepted}:
        x, a = (
            trial.recorded("X", at=t) or frozenset(),
            {e for e in trial.accepted if times[e] <= t},
        )
        if not (a <= _greedy(trial.instance, x) and a.isdisjoint(sampled) and x - a <= sampled):
            return False
    return True


@secbench.claim("thinning-lemma-3")
def lemma_3(instance: secbench.Instance, p: float) -> Guarantee | None:
    """The accepted set stays in the reference basis, and the rest of X in the sample."""
    if instance.n > _MOST_IN_EVERY_TRIAL:
        return None
    return Guarantee(name="Lemma 3", metric={"name": invariant, "p": p}, always=1)


@secbench.claim("thinning-lemma-4")
def lemma_4(instance: secbench.Instance) -> Guarantee | None:
    """No trial makes more than n(n + 1) independence queries."""
    if instance.n > _MOST_IN_EVERY_TRIAL:
        return None
    return Guarantee(name="Lemma 4", queries=instance.n * (instance.n + 1))


@secbench.metric("state", needs=["X"], outcomes=True)
def state(trial: secbench.Trial, t: float) -> str:
    """A letter for each element at time t.

    A is in X and accepted, X the rest of X, U yet to arrive, and Z the others. On a larger instance
    both U and Z are a dash. The letter ! is for an accepted element outside X.
    """
    x, times = trial.recorded("X", at=t) or (), trial.times.tolist()
    outside = "ZU" if len(times) <= _MOST_WITH_ARRIVALS else "--"
    letters = ["X" if e in x else outside[time > t] for e, time in enumerate(times)]
    for e in trial.accepted:
        if times[e] <= t:
            letters[e] = "A" if e in x else "!"
    return "".join(letters)


@secbench.claim("thinning-lemma-5")
def lemma_5(instance: secbench.Instance, p: float) -> list[Guarantee]:
    """The joint law of the reference set, the arrivals and the accepted set, at three times."""
    return [
        Guarantee(
            name=f"Lemma 5, t = {t:g}",
            metric={"name": state, "t": t},
            distribution=_law_of_state(instance, p, t),
        )
        for t in TIMES
        if t >= p and instance.n <= _MOST_IN_A_LAW
    ]


def _law_of_state(instance: secbench.Instance, p: float, t: float) -> dict[str, float]:
    outside = {"Z": t - p, "U": 1 - t} if instance.n <= _MOST_WITH_ARRIVALS else {"-": 1 - p}
    thinned, law = {"A": p * (1 - _q(t, p)), "X": p * _q(t, p)}, {}
    for x in _subsets(range(instance.n)):
        basis = _greedy(instance, frozenset(x))
        # Given X, the elements' letters are independent.
        options = [
            thinned if e in basis else {"X": p} if e in x else outside for e in range(instance.n)
        ]
        for pairs in product(*(option.items() for option in options)):
            if chance := prod(factor for _, factor in pairs):
                law["".join(letter for letter, _ in pairs)] = chance
    return law


def _q(t: float, p: float) -> float:
    return exp(-(t - p) / p)


def _subsets(elements: Iterable[int]) -> list[tuple[int, ...]]:
    subsets: list[tuple[int, ...]] = [()]
    for e in elements:
        subsets += [(*subset, e) for subset in subsets]
    return subsets


@lru_cache(maxsize=4096)
def _greedy(instance: secbench.Instance, elements: frozenset[int]) -> frozenset[int]:
    basis: list[int] = []
    for e in instance.order.tolist():
        if e in elements and instance.matroid.is_independent([*basis, e]):
            basis.append(e)
    return frozenset(basis)
