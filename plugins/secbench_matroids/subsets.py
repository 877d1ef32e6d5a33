"""Checking and showing the sets of elements by which users describe a matroid."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

import secbench

Name: TypeAlias = int | str
Subset: TypeAlias = Sequence[Name] | str  # as in Sage, "abc" stands for ["a", "b", "c"]

_MOST_SHOWN = 12


def check_subsets(sets: Sequence[Collection[int]], n: int, noun: str, other_mend: str = "") -> None:
    """Refuse anything but sets of distinct elements of 0..n−1."""
    for number, elements in enumerate(sets, 1):
        try:
            check_subset(elements, n, f"{noun} {number}")
        except secbench.InputError:
            if n not in elements or not all(1 <= e <= n for other in sets for e in other):
                raise
            raise secbench.InputError(
                f"{noun} {number} holds {n}, and none holds 0. The {n} elements are numbered from"
                f" 0, not from 1. Subtract 1 from every number{other_mend}."
            ) from None


def check_subset(elements: Collection[int], n: int, name: str) -> None:
    """Refuse anything but distinct elements of 0..n−1."""
    for e in elements:
        if not 0 <= e < n:
            raise secbench.InputError(
                f"{name} holds {e}, but the {n} elements are numbered from 0 to {n - 1}."
                " Mend the number, or n."
            )
    _refuse_repeats(elements, name)


def numbered(
    sets: Sequence[Subset], n: int | None, groundset: Subset | None, noun: str
) -> tuple[list[Name], list[list[int]]]:
    """Return the elements' names, and the sets as element numbers.

    The elements are those of `groundset`, or else 0..n−1, or else those in the sets, sorted.

    >>> numbered(["ca", "cb"], None, None, "basis")
    (['a', 'b', 'c'], [[2, 0], [2, 1]])
    """
    for text in (*sets, groundset):
        if isinstance(text, str) and (mark := re.search(r"[\s,;{}\[\]()]", text)):
            raise secbench.InputError(
                f'each character of "{text}" would be an element, "{mark[0]}" too. Write the set'
                ' as a list, such as ["a", "b"], or without marks, such as "ab".'
            )
    if groundset is None and n is not None and all(_is_whole(e) for s in sets for e in s):
        numbers = [[int(e) for e in elements] for elements in sets]
        from_one = f", or replace n by groundset = {list(range(1, n + 1))}"
        check_subsets(numbers, n, noun, from_one)
        return list(range(n)), numbers
    names = list(_in_order({e for s in sets for e in s}) if groundset is None else groundset)
    _refuse_repeats([str(name) for name in names], "groundset")
    if n not in (None, len(names)):
        raise secbench.InputError(
            f"n is {n}, and {len(names)} elements have names: {in_braces(names)}."
            " List them all in groundset, and remove n."
        )
    number_of = {str(name): e for e, name in enumerate(names)}
    for number, elements in enumerate(sets, 1):
        _refuse_repeats([str(name) for name in elements], f"{noun} {number}")
        if unknown := [name for name in elements if str(name) not in number_of]:
            raise secbench.InputError(
                f"{noun} {number} holds {unknown[0]}, which is not in groundset. Mend either."
            )
    return names, [[number_of[str(name)] for name in elements] for elements in sets]


def in_braces(elements: Collection[Name]) -> str:
    """Return a set as text short enough for a message."""
    shown = ", ".join(map(str, _in_order(elements)[:_MOST_SHOWN]))
    return f"{{{shown}, …}}" if len(elements) > _MOST_SHOWN else f"{{{shown}}}"


def _is_whole(name: Name) -> bool:
    return str(name).removeprefix("-").isdecimal()


def _in_order(names: Iterable[Name]) -> list[Name]:
    """Sort names with their numbers by value, so that e2 comes before e10."""
    return sorted(
        names, key=lambda name: (re.sub(r"\d+", lambda d: d[0].zfill(20), str(name)), str(name))
    )


def _refuse_repeats(elements: Collection[Name], name: str) -> None:
    if len(set(elements)) < len(elements):
        ((repeated, _),) = Counter(elements).most_common(1)
        raise secbench.InputError(f"{name} holds {repeated} twice. List each element once.")
