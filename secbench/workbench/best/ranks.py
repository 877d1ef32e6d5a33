"""The rank of every set of a small matroid. A set is a bit mask, with bit e for the element e."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from secbench.errors import InputError, describe
from secbench.model.axioms import fault_in_table, table_of

MOST_ELEMENTS = 16

Integers: TypeAlias = NDArray[Any]


class RankTable(NamedTuple):
    """A matroid without its loops, which change no value.

    `elements` are the others, by their index in the matroid. Bit i stands for `elements[i]`.
    """

    ranks: Integers
    elements: list[int]


def rank_table(n: int, is_independent: Callable[[list[int]], bool]) -> RankTable:
    """Ask about every set, and refuse what is too large or is no matroid."""
    refuse_many_elements(n)
    try:
        independent = table_of(n, is_independent)
    except Exception as error:
        raise InputError(f"the matroid's is_independent failed: {describe(error)}") from error
    ranks = np.where(independent, subset_sums([1] * n), 0).astype(np.int8)
    for e in range(n):
        halves = ranks.reshape(-1, 2, 1 << e)
        np.maximum(halves[:, 0], halves[:, 1], out=halves[:, 1])
    if fault := fault_in_table(independent):
        raise InputError(f"this is no matroid: {fault}. Mend its is_independent.")
    elements = [e for e in range(n) if ranks[1 << e]]
    return RankTable(ranks[masks_of(elements)], elements)


def refuse_many_elements(n: int) -> None:
    if n > MOST_ELEMENTS:
        raise InputError(
            f"the matroid has {n:,} elements, and the best possible is computed for at most"
            f" {MOST_ELEMENTS}. Choose a smaller matroid."
        )


def size_of(ranks: Integers) -> int:
    """Return the number of elements."""
    return len(ranks).bit_length() - 1


def members_of(mask: int) -> list[int]:
    return [e for e in range(int(mask).bit_length()) if mask >> e & 1]


def subset_sums(values: ArrayLike, dtype: type = np.int64) -> Integers:
    """Return the sum of every subset of the values, indexed by its mask."""
    sums: Integers = np.zeros(1, dtype=dtype)
    for value in np.asarray(values, dtype=dtype):
        sums = np.concatenate([sums, sums + value])
    return sums


def masks_of(sequence: Sequence[int] | Integers) -> Integers:
    """Return, for every set of positions in a sequence, the set of the elements there."""
    return subset_sums(1 << np.asarray(sequence, dtype=np.int64))


def is_independent(ranks: Integers, masks: Integers) -> NDArray[np.bool_]:
    return np.asarray(ranks[masks] == np.bitwise_count(masks))


def prefix_ranks(ranks: Integers, sequences: Integers) -> Integers:
    """Return the rank of each sequence up to and including each of its positions."""
    return ranks[np.cumsum(1 << sequences.astype(np.int64), axis=-1)]


def greedy_positions(ranks: Integers, sequences: Integers) -> NDArray[np.bool_]:
    """Say which positions of each sequence hold the elements of its greedy basis."""
    return np.diff(prefix_ranks(ranks, sequences), axis=-1, prepend=0) > 0
