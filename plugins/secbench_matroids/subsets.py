"""Checking and showing the sets of elements by which users describe a matroid."""

from collections import Counter
from collections.abc import Collection

import secbench

_MOST_SHOWN = 12


def check_subset(elements: Collection[int], n: int, name: str) -> None:
    """Refuse anything but distinct elements of 0..n−1."""
    for e in elements:
        if not 0 <= e < n:
            raise secbench.InputError(
                f"{name} holds {e}, but the {n} elements are numbered from 0 to {n - 1}."
                " Mend the number, or raise n."
            )
    if len(set(elements)) < len(elements):
        ((repeated, _),) = Counter(elements).most_common(1)
        raise secbench.InputError(f"{name} holds {repeated} twice. List each element once.")


def in_braces(elements: Collection[int]) -> str:
    """Return a set as text short enough for a message."""
    shown = ", ".join(map(str, sorted(elements)[:_MOST_SHOWN]))
    return f"{{{shown}, …}}" if len(elements) > _MOST_SHOWN else f"{{{shown}}}"
