"""Sequences of a matroid's elements, up to its automorphisms.

Of the sequences that automorphisms map to one another, the lexicographically least is canonical.
The canonical sequences of all elements are the weight orders that differ.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np

from secbench.errors import InputError
from secbench.workbench.best.isomorphism import coloured_isomorphism, refined, singled_out
from secbench.workbench.best.ranks import Integers, masks_of, size_of

MOST_ORDERS = 50_000


class CanonicalSequences:
    """The tree of canonical sequences. `of_length[k]` has a row for each of length k.

    Refuses a matroid with too many weight orders, before it lists any.
    """

    def __init__(self, ranks: Integers) -> None:
        n, clones = size_of(ranks), _clones(ranks)
        _refuse_many_orders(ranks, clones)
        self.of_length = [np.zeros((1, 0), dtype=np.int8)]
        self._moves: list[Integers] = []  # for each length, those of each set that occurs
        self._set_of: list[Integers] = []  # each sequence's place among these sets
        self._children: list[Integers] = []
        for _ in range(n):
            sequences = self.of_length[-1]
            masks = (1 << sequences.astype(np.int64)).sum(axis=1)
            sets, set_of = np.unique(masks, return_inverse=True)
            moves = np.array([_moves(ranks, clones, fixed) for fixed in sets.tolist()], np.int8)
            is_least = moves.diagonal(axis1=1, axis2=2) == np.arange(n)
            is_child = (is_least & (sets[:, None] >> np.arange(n) & 1 == 0))[set_of]
            parent, last = np.nonzero(is_child)
            self.of_length.append(np.column_stack([sequences[parent], last]).astype(np.int8))
            self._moves.append(moves)
            self._set_of.append(set_of.astype(np.int32))
            self._children.append((np.cumsum(is_child) - 1).reshape(-1, n).astype(np.int32))

    def rows_of(self, sequences: Integers) -> Integers:
        """Return the row in `of_length` of each sequence's canonical form."""
        rows = np.zeros(len(sequences), dtype=np.int32)
        for k in range(sequences.shape[1]):
            sequences = self._moves[k][self._set_of[k][rows, None], sequences[:, :1], sequences]
            rows, sequences = self._children[k][rows, sequences[:, 0]], sequences[:, 1:]
        return rows

    def row_of(self, sequence: Sequence[int]) -> int:
        """Do what `rows_of` does for one sequence, at a tenth of the cost."""
        row = 0
        for k in range(len(sequence)):
            move = self._moves[k][self._set_of[k].item(row), sequence[0]].tolist()
            row = self._children[k].item(row, move[sequence[0]])
            sequence = [move[e] for e in sequence[1:]]
        return row


def _refuse_many_orders(ranks: Integers, clones: dict[tuple[int, int], Integers]) -> None:
    """Count n! / |Aut| by orbits and stabilisers. The factors that are quick to find come first."""
    n, orders = size_of(ranks), Fraction(1)
    for e in reversed(range(n)):
        orbit = np.count_nonzero(_moves(ranks, clones, (1 << e) - 1).diagonal() == e)
        orders *= Fraction(n - e, int(orbit))
        if orders > MOST_ORDERS:
            raise InputError(
                f"the matroid has more than {MOST_ORDERS:,} weight orders that differ under its"
                " symmetries, which is the limit. Choose a smaller or more symmetric matroid: all"
                " those of up to 8 elements will do."
            )


def _clones(ranks: Integers) -> dict[tuple[int, int], Integers]:
    """Return the automorphisms that swap two elements f < e, and move no others."""
    swaps = {}
    for f, e in combinations(range(size_of(ranks)), 2):
        swap = np.arange(size_of(ranks))
        swap[[e, f]] = f, e
        if np.array_equal(ranks[masks_of(swap)], ranks):
            swaps[f, e] = swap
    return swaps


def _moves(ranks: Integers, clones: dict[tuple[int, int], Integers], fixed: int) -> Integers:
    """Return for each e an automorphism that leaves `fixed` in place, and makes e the least."""
    n = size_of(ranks)
    moves = np.tile(np.arange(n), (n, 1))
    others = [e for e in range(n) if not fixed >> e & 1]
    own_colours = [0 if e in others else e + 1 for e in range(n)]
    colours = refined(ranks, np.array(own_colours, dtype=np.uint64))
    least: dict[int, Integers] = {}  # the first of each orbit, and the colours with it singled out
    for e in others:
        if (clone := next((f for f in others if (f, e) in clones), None)) is not None:
            moves[e] = moves[clone][clones[clone, e]]
        elif np.count_nonzero(colours == colours[e]) > 1:
            marked = singled_out(ranks, colours, e)
            maps = (coloured_isomorphism(ranks, marked, ranks, to) for to in least.values())
            if (move := next((found for found in maps if found is not None), None)) is None:
                least[e] = marked
            else:
                moves[e] = move
    return moves
