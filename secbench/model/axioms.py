"""Does `is_independent` describe a matroid, or a constraint? Each test returns why not, or "".

`fault_in_table` is for callers that have asked about every set, `quick_fault` runs before the first
trial, and `axiom_faults` is the thorough test of `secbench check`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, islice, permutations
from math import comb
from random import Random
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from secbench.errors import brief
from secbench.model.constraint import Constraint
from secbench.model.optimum import SLACK, greedy, optimum_of
from secbench.model.oracle import Oracle

_QUICK_IN_FULL = 8  # elements
_QUICK_QUERIES = 3000
_SETS_IN_FULL = 2**15  # all sets, smallest first, as long as they number no more than this
_SAMPLES = 300
_ALL_ORDERS = 30  # a set's size times n, up to which every order of it is asked about
_SOLVED_IN_FULL = 12  # elements
_LARGEST_SAMPLE = 300  # elements, since a query's cost grows with its set
_EMPTY = "the empty set is dependent"

Elements: TypeAlias = frozenset[int]
Test: TypeAlias = Callable[[Elements], bool]


def table_of(n: int, is_independent: Callable[[list[int]], bool]) -> NDArray[np.bool_]:
    """Ask about every set. A set's index has bit e for the element e."""
    sets: list[list[int]] = [[]]
    for e in range(n):
        sets += [[*members, e] for members in sets]
    return np.array(list(map(Oracle(is_independent).ask, sets)))


def fault_in_table(independent: NDArray[np.bool_], exchange: bool = True) -> str:
    """Apply the test of `_flaw` to all sets at once, and describe a smallest one that fails."""
    if not independent[0]:
        return _EMPTY
    sets = np.arange(len(independent))
    elements = range(len(sets).bit_length() - 1)
    droppable = sum((sets & 1 << e) * independent[sets & ~(1 << e)] for e in elements)
    failing = sets[
        np.where(
            independent, droppable != sets, exchange & (droppable > 0) & independent[droppable]
        )
    ]
    if not failing.size:
        return ""
    smallest = failing[np.bitwise_count(failing).argmin()]
    members = frozenset(e for e in elements if smallest >> e & 1)
    return _flaw(members, lambda part: bool(independent[sum(1 << e for e in part)]))


def quick_fault(matroid: Constraint) -> str:
    """Test a few thousand sets, and the fast structure on them. This can miss a rare fault."""
    rng, n, ask = Random(0), matroid.n, Oracle(matroid.is_independent).ask
    exchange = matroid._is_greedy
    if fault := fault_in_table(table_of(n if n <= _QUICK_IN_FULL else 0, ask), exchange):
        return fault
    # Without the exchange axiom, scans show little, so the small sets are gone through.
    if not exchange and (fault := "".join(islice(axiom_faults(matroid, rng), _QUICK_QUERIES))):
        return fault
    has_own_structure = type(matroid).independent_set is not Constraint.independent_set
    for sample in _quick_samples(n, rng):
        kept, others = (_scan(order, ask) for order in (sample, rng.sample(sample, len(sample))))
        if exchange and len(kept) != len(others):
            return _no_exchange(kept, others)
        if kept and not ask(part := rng.sample(kept, rng.randint(1, len(kept)))):
            return _lost_subset(kept, part)
        for place in range(0 if exchange else len(kept)):
            if not ask(part := kept[:place] + kept[place + 1 :]):
                return _lost_subset(kept, part)
        if has_own_structure and greedy(matroid, sample) != kept:
            return f"independent_set() disagrees with is_independent on {brief(sample)}"
    if exchange and n > _LARGEST_SAMPLE:  # a fault may need elements that samples miss
        kept, others = (greedy(matroid, order) for order in (range(n), rng.sample(range(n), n)))
        if len(kept) != len(others):
            return _no_exchange(kept, others)
    return ""


def axiom_faults(matroid: Constraint, rng: Random) -> Iterator[str]:
    """Yield "" as a sign of life after each step, and end with a sentence if an axiom fails."""
    ask, n = Oracle(matroid.is_independent).ask, matroid.n

    @lru_cache(maxsize=4 * _SETS_IN_FULL)
    def independent(elements: Elements) -> bool:
        return ask(sorted(elements))

    def sets() -> Iterator[Elements]:
        for size in range(1, in_full + 1):
            yield from map(frozenset, combinations(range(n), size))
        for _ in range(_SAMPLES if in_full < n else 0):
            yield from _nearly_independent(n, independent, rng)

    if not independent(frozenset()):
        yield _EMPTY
        return
    in_full = largest_size_in_full(n)
    for elements in sets():
        listed = sorted(elements)
        orders = [listed[::-1], rng.sample(listed, len(listed))]
        for order in map(list, permutations(listed)) if len(listed) * n <= _ALL_ORDERS else orders:
            if independent(elements) != ask(list(order)):
                yield f"is_independent gives different answers for {listed} and {order}"
                return
        if (matroid._is_greedy or independent(elements)) and _flaw(elements, independent):
            least = _shrunk(elements, independent, matroid._is_greedy)
            named = shown(least) + _names(matroid, least)
            is_smallest = len(elements) <= in_full
            yield f"{_flaw(least, independent)}. " + (
                f"A smallest failing set is {named}"
                if is_smallest
                else f"The failing set {named} has no element to spare"
            )
            return
        yield ""


def solver_faults(
    constraint: Constraint, own_weights: NDArray[np.float64], rng: Random, rounds: int
) -> Iterator[str]:
    """Yield "" after each round, and end with a sentence if the constraint's `optimum` is wrong.

    Most rounds weigh only a few elements, as `game.optimum` does, so that all sets can be searched.
    """
    n = constraint.n
    for turn in range(rounds if type(constraint).optimum is not Constraint.optimum else 0):
        weights = np.zeros(n) if turn else np.array(own_weights)
        start = rng.randint(0, max(n - _SOLVED_IN_FULL, 0))
        pool = range(start, min(n, start + _SOLVED_IN_FULL)) if turn % 2 else range(n)
        size = n if turn % 10 == 2 else min(len(pool), rng.randint(2, _SOLVED_IN_FULL))
        for e in rng.sample(pool, size) if turn else ():
            # Ties, whole numbers, and the fractions that a table of integers would lose.
            kinds = (rng.randint(1, 2), rng.randint(50, 100), rng.random(), rng.random() / 100)
            weights[e] = kinds[turn // 2 % 4]
        by_weight = np.argsort(-weights, kind="stable").astype(np.intc)
        live = by_weight[: np.count_nonzero(weights)].tolist()
        best = optimum_of(constraint, weights.data, by_weight.data)
        if len(live) <= _SOLVED_IN_FULL:
            rival = list(Constraint.optimum(constraint, weights))
            is_steady = best == optimum_of(constraint, weights.data, by_weight.data)
        else:
            rival, is_steady = greedy(constraint, live), True
        given = f"for the weights {brief({e: weights[e].item() for e in sorted(live)}, 160)}"
        if weights[rival].sum() > weights[best].sum() * (1 + SLACK):
            yield f"{given}, optimum returns {shown(best)}, but {shown(rival)} is heavier, and fits"
            return
        if not is_steady:
            yield f"{given}, optimum returns another set each time"
            return
        yield ""


def largest_size_in_full(n: int) -> int:
    """Return the size up to which `axiom_faults` examines every set of n elements."""
    total = 0
    for size in range(n + 1):
        if (total := total + comb(n, size)) > _SETS_IN_FULL:
            return size - 1
    return n


def shown(elements: Iterable[int]) -> str:
    return f"{{{brief(sorted(elements), 200).strip('[]')}}}"


def _flaw(elements: Elements, independent: Test) -> str:
    """Return how this set breaks an axiom, or "". Every non-matroid has a set that does.

    If dropping one element makes a dependent set independent, the set holds exactly one circuit,
    which consists of all such elements. So together they must be dependent.
    """
    droppable = frozenset(e for e in elements if independent(elements - {e}))
    if independent(elements):
        kept = elements - droppable
        return _lost_subset(elements, elements - {min(kept)}) if kept else ""
    if not droppable or not independent(droppable):
        return ""
    larger, smaller = elements - {min(droppable)}, droppable
    while extra := [e for e in sorted(elements - smaller) if independent(smaller | {e})]:
        smaller |= {extra[0]}
    return _no_exchange(smaller, larger)


def _lost_subset(whole: Iterable[int], part: Iterable[int]) -> str:
    return f"{shown(whole)} is independent, but its subset {shown(part)} is not"


def _no_exchange(*sets: Sequence[int] | Elements) -> str:
    smaller, larger = sorted(sets, key=len)
    return (
        f"{shown(smaller)} and the larger {shown(larger)} are both independent, but no element of"
        " the larger can be added to the smaller"
    )


def _quick_samples(n: int, rng: Random) -> Iterator[list[int]]:
    """Yield lists of elements: as many as may be, at random, and runs of neighbours."""
    most, spent = min(n, _LARGEST_SAMPLE), 0
    for turn in range(min(2 * n, 60)):
        size = rng.randint(1, most) if turn % 2 else most
        start = rng.randint(0, n - size)
        yield rng.sample(range(n) if turn % 4 < 2 else range(start, start + size), size)
        if (spent := spent + 2 * size) > _QUICK_QUERIES:
            return


def _scan(order: list[int], ask: Callable[[list[int]], bool]) -> list[int]:
    kept: list[int] = []
    for e in order:
        if ask([*kept, e]):
            kept.append(e)
    return kept


def _nearly_independent(n: int, independent: Test, rng: Random) -> list[Elements]:
    """Return a random independent set, and that set with each of a few elements that do not fit."""
    kept: Elements = frozenset()
    sets = []
    for e in rng.sample(range(n), rng.randint(1, min(n, 200))):
        if independent(kept | {e}):
            kept |= {e}
        else:
            sets.append(kept | {e})
    return [kept, *rng.sample(sets, min(len(sets), 4))]


def _shrunk(elements: Elements, independent: Test, exchange: bool) -> Elements:
    def fails(part: Elements) -> bool:
        return (exchange or independent(part)) and bool(_flaw(part, independent))

    while smaller := next(filter(fails, (elements - {e} for e in sorted(elements))), None):
        elements = smaller
    return elements


def _names(matroid: Constraint, elements: Elements) -> str:
    if type(matroid).element_name is Constraint.element_name:
        return ""
    return f" ({', '.join(str(matroid.element_name(e)) for e in sorted(elements))})"
