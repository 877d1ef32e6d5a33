"""Does `is_independent` describe a matroid?"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import combinations
from math import comb
from random import Random

from secbench.model.matroid import Matroid

_SETS_IN_FULL = 2**15  # all sets, smallest first, as long as they number no more than this
_SAMPLES = 300
_LARGEST_SAMPLE = 200

Elements = frozenset[int]
Test = Callable[[Elements], bool]


def largest_size_in_full(n: int) -> int:
    """Return the size up to which every set of a matroid on n elements is examined."""
    total = 0
    for size in range(n + 1):
        if (total := total + comb(n, size)) > _SETS_IN_FULL:
            return size - 1
    return n


def axiom_faults(matroid: Matroid, rng: Random) -> Iterator[str]:
    """Yield "" as a sign of life after each step, and end with a sentence if an axiom fails."""

    @lru_cache(maxsize=4 * _SETS_IN_FULL)
    def independent(elements: Elements) -> bool:
        answer = matroid.is_independent(sorted(elements))
        if answer is None:
            raise TypeError(f"is_independent({sorted(elements)}) returned None, not True or False")
        return bool(answer)

    if not independent(frozenset()):
        yield "the empty set is called dependent"
        return
    in_full = largest_size_in_full(matroid.n)
    for size in range(1, in_full + 1):
        for elements in map(frozenset, combinations(range(matroid.n), size)):
            if fault := _unsteady(matroid, elements, independent, rng):
                yield fault
            elif fault := _flaw(elements, independent):
                fault += f". A smallest failing set is {shown(elements)}"
                yield fault + _names(matroid, elements)
            if fault:
                return
            yield ""
    for _ in range(_SAMPLES if in_full < matroid.n else 0):
        for elements in _sample(matroid.n, independent, rng):
            if fault := _unsteady(matroid, elements, independent, rng):
                yield fault
            elif fault := _flaw(elements, independent):
                elements = _shrunk(elements, independent)
                fault = f"{_flaw(elements, independent)}. The failing set {shown(elements)}"
                yield f"{fault}{_names(matroid, elements)} has no element to spare"
            if fault:
                return
            yield ""


def shown(elements: Iterable[int]) -> str:
    return f"{{{', '.join(map(str, sorted(elements)))}}}"


def _flaw(elements: Elements, independent: Test) -> str:
    """Return how this set breaks an axiom, or "". Every non-matroid has a set that does.

    If dropping one element makes a dependent set independent, the set holds exactly one circuit,
    which consists of all such elements. So together they must be dependent.
    """
    droppable = frozenset(e for e in elements if independent(elements - {e}))
    if independent(elements):
        if droppable == elements:
            return ""
        subset = elements - {min(elements - droppable)}
        return f"{shown(elements)} is independent, but its subset {shown(subset)} is not"
    if not droppable or not independent(droppable):
        return ""
    larger, smaller = elements - {min(droppable)}, droppable
    while extra := [e for e in sorted(elements - smaller) if independent(smaller | {e})]:
        smaller |= {extra[0]}
    return (
        f"{shown(smaller)} and the larger {shown(larger)} are both independent, but no element of"
        " the larger can be added to the smaller"
    )


def _unsteady(matroid: Matroid, elements: Elements, independent: Test, rng: Random) -> str:
    order = rng.sample(sorted(elements), len(elements))
    given = list(order)
    if independent(elements) != bool(matroid.is_independent(given)):
        return f"is_independent gives different answers for {sorted(elements)} and {order}"
    return ""


def _sample(n: int, independent: Test, rng: Random) -> list[Elements]:
    """Return a random independent set, and that set with each of a few elements that do not fit."""
    kept: Elements = frozenset()
    sets = []
    for e in rng.sample(range(n), rng.randint(1, min(n, _LARGEST_SAMPLE))):
        if independent(kept | {e}):
            kept |= {e}
        else:
            sets.append(kept | {e})
    return [kept, *rng.sample(sets, min(len(sets), 4))]


def _shrunk(elements: Elements, independent: Test) -> Elements:
    while smaller := next(
        (elements - {e} for e in sorted(elements) if _flaw(elements - {e}, independent)), None
    ):
        elements = smaller
    return elements


def _names(matroid: Matroid, elements: Elements) -> str:
    if type(matroid).element_name is Matroid.element_name:
        return ""
    return f" ({', '.join(str(matroid.element_name(e)) for e in sorted(elements))})"
