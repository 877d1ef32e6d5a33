"""A quick test of a third party's matroid. Without it, the optimum of any constraint is greedy's.

It can miss a rare fault. `secbench check` is the thorough one.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from random import Random

from secbench.errors import brief
from secbench.failure import Failed, Failure
from secbench.loading.content import Content
from secbench.loading.installed import is_shipped
from secbench.model.instance import Instance
from secbench.model.matroid import Matroid, greedy

_ALL_SETS_UP_TO = 8  # elements
_QUERIES = 3000
_LARGEST_SAMPLE = 300  # elements, since a query's cost grows with its set


def screened(instance: Instance) -> Instance:
    """Return an instance with its optimum found. Raise Failed if some part of it is no matroid."""
    unknown = [matroid for matroid in Content(instance.matroid).matroids if _is_unknown(matroid)]
    for matroid in reversed(unknown):  # a derived matroid comes before its parts
        if fault := _matroid_fault(matroid):
            name = matroid.family or type(matroid).__name__
            mend = "secbench measures matroids only. For a thorough test, use secbench check."
            raise Failed(Failure("error", f"{name} is no valid matroid: {fault}", mend=mend))
    instance.optimum  # noqa: B018 (it is cached, and plugin code must run here, under the guard)
    if unknown:
        instance.names  # noqa: B018
    return instance


def _is_unknown(matroid: Matroid) -> bool:
    return not is_shipped(type(matroid).__module__) or "is_independent" in vars(matroid)


def _matroid_fault(matroid: Matroid) -> str:
    """Return why this is no matroid, or why its fast structure is wrong, or ""."""
    rng = Random(0)

    def fits(elements: Sequence[int]) -> bool:
        answer = matroid.is_independent(list(elements))
        if answer is None:
            raise TypeError("the matroid's is_independent returned None. Return True or False.")
        return bool(answer)

    if not fits([]):
        return "the empty set is dependent"
    fault = _fault_in_all_sets(matroid.n, fits) if matroid.n <= _ALL_SETS_UP_TO else ""
    for sample in () if fault else _samples(matroid.n, rng):
        orders = (sample, rng.sample(sample, len(sample)))
        kept, others = (_scan(order, fits) for order in orders)
        if len(kept) != len(others):
            return _no_exchange(kept, others)
        if kept and not fits(part := rng.sample(kept, rng.randint(1, len(kept)))):
            return f"{_set(kept)} is independent, but its subset {brief(part)} is not"
        if _has_own_structure(matroid) and greedy(matroid, sample) != kept:
            return f"independent_set() disagrees with is_independent on {brief(sample)}"
    if not fault and matroid.n > _LARGEST_SAMPLE:  # a fault may need elements that samples miss
        whole = (range(matroid.n), rng.sample(range(matroid.n), matroid.n))
        kept, others = (greedy(matroid, order) for order in whole)
        fault = _no_exchange(kept, others) if len(kept) != len(others) else ""
    return fault


def _fault_in_all_sets(n: int, fits: Callable[[Sequence[int]], bool]) -> str:
    sets = [frozenset(s) for size in range(n + 1) for s in combinations(range(n), size) if fits(s)]
    independent = set(sets)
    for larger in sets:
        for part in (larger - {e} for e in larger):
            if part not in independent:
                return f"{_set(sorted(larger))} is independent, but {_set(sorted(part))} is not"
    for smaller in sets:
        growth = {e for e in range(n) if e not in smaller and smaller | {e} in independent}
        for larger in sets:
            if len(larger) == len(smaller) + 1 and not larger & growth:
                return _no_exchange(sorted(smaller), sorted(larger))
    return ""


def _samples(n: int, rng: Random) -> Iterator[list[int]]:
    """Yield lists of elements: as many as may be, at random, and runs of neighbours."""
    most, spent = min(n, _LARGEST_SAMPLE), 0
    for turn in range(min(2 * n, 60)):
        size = rng.randint(1, most) if turn % 2 else most
        start = rng.randint(0, n - size)
        yield rng.sample(range(n) if turn % 4 < 2 else range(start, start + size), size)
        if (spent := spent + 2 * size) > _QUERIES:
            return


def _scan(order: list[int], fits: Callable[[Sequence[int]], bool]) -> list[int]:
    kept: list[int] = []
    for e in order:
        if fits([*kept, e]):
            kept.append(e)
    return kept


def _has_own_structure(matroid: Matroid) -> bool:
    return type(matroid).independent_set is not Matroid.independent_set


def _no_exchange(*sets: list[int]) -> str:
    smaller, larger = sorted(sets, key=len)
    return (
        f"{_set(smaller)} and the larger {_set(larger)} are both independent, but no element of"
        " the larger can be added to the smaller"
    )


def _set(elements: list[int]) -> str:
    return f"{{{brief(sorted(elements)).strip('[]')}}}"
