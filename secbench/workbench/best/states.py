"""What an algorithm knows after each arrival, and where each of its choices leads.

After k arrivals, its *view* is the sequence of the arrived elements, heaviest first, as far as it
can tell such sequences apart. Its *state* is the view with the accepted positions in it. Accepted
sets that leave the same choices for the future share a state, and those that leave none have no
state. A *step* is a state after k − 1 arrivals with the k-th arrival at some position of a view.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from secbench.errors import InputError
from secbench.workbench.best.ranks import (
    Integers,
    greedy_positions,
    is_independent,
    masks_of,
    members_of,
    size_of,
)
from secbench.workbench.best.symmetry import CanonicalSequences

NO_STATE = -1
MOST_STEPS = 25_000_000


@dataclass(frozen=True, eq=False)
class Level:
    """The views and the steps of the k-th arrival.

    Steps are sorted by view, position and state before. States are sorted by view.
    """

    sequences: Integers  # for each view, one sequence that gives it
    earlier: Integers  # for each view and position, the view without that position
    wanted: NDArray[np.bool_]  # for each view and position, whether accepting it can be of use
    first_step: Integers  # for each view and position
    first_state: Integers  # for each view, and then the number of states
    view: Integers  # for each step, as are all that follow
    position: Integers
    before: Integers
    if_rejected: Integers
    if_accepted: Integers  # where accepting is no choice, the same as if_rejected
    may_accept: NDArray[np.bool_]

    @property
    def is_decision(self) -> NDArray[np.bool_]:
        """For each step, whether the choice matters. If it does not, accepting is best."""
        return np.asarray(self.if_accepted != self.if_rejected)


def levels_of(
    ranks: Integers, tree: CanonicalSequences, blind: bool, improving_only: bool
) -> Iterator[Level]:
    """Yield the level of each arrival. With `improving_only`, others are always rejected."""
    view_of, first_state, held = (np.array(start, np.int32) for start in ([0], [0, 1], [0]))
    steps = 0
    for k, members in enumerate(tree.of_length[1:], 1):
        view_of, sequences, earlier = _views(ranks, tree, members, view_of, blind)
        wanted = greedy_positions(ranks, sequences) | (not improving_only)
        counts = np.diff(first_state)[earlier]
        _refuse_many_steps(steps := steps + int(counts.sum()))
        first_step = np.cumsum(counts, dtype=np.int32).reshape(-1, k) - counts
        view, position = (np.repeat(i, counts.flat) for i in np.indices(counts.shape, np.int32))
        before = np.repeat(first_state[earlier] - first_step, counts.flat)
        before += np.arange(len(before), dtype=np.int32)

        heavier = held[before] & (1 << position) - 1
        kept = heavier | (held[before] ^ heavier) << 1
        fits = is_independent(ranks, _elements_at(sequences, view, kept | 1 << position))
        may_accept = fits & wanted[view, position]
        after = np.full((2, len(view)), NO_STATE, dtype=np.int32)
        state_views = held = np.zeros(0, dtype=np.int32)
        if k < size_of(ranks):  # after the last arrival, no choice is left
            outcomes = view.astype(np.int64) << k | [kept, kept | may_accept << position]
            reached = np.unique(outcomes)
            views, accepted = (part.astype(np.int32) for part in np.divmod(reached, 1 << k))
            same = _first_equivalent(ranks, members, view_of, views, accepted)
            states = np.flatnonzero(same == np.arange(len(same)))
            state_of = np.where(same == NO_STATE, NO_STATE, np.searchsorted(states, same))
            after[:] = state_of[np.searchsorted(reached, outcomes)]
            state_views, held = views[states], accepted[states]
        first_state = np.searchsorted(state_views, np.arange(len(sequences) + 1)).astype(np.int32)
        yield Level(
            sequences=sequences,
            earlier=earlier,
            wanted=wanted,
            first_step=first_step,
            first_state=first_state,
            view=view,
            position=position.astype(np.int8),
            before=before,
            if_rejected=after[0],
            if_accepted=after[1],
            may_accept=may_accept,
        )


def _views(
    ranks: Integers, tree: CanonicalSequences, members: Integers, before: Integers, blind: bool
) -> tuple[Integers, Integers, Integers]:
    """Return the view of each of a level's sequences, and each view's `sequences` and `earlier`.

    `before` has the view of each sequence of the level before.
    """
    k, same = members.shape[1], np.arange(len(members))
    earlier = np.column_stack([before[tree.rows_of(np.delete(members, i, 1))] for i in range(k)])
    if blind:  # every set of positions but the whole lies in one of the earlier views
        whole = is_independent(ranks, _elements_at(members, same, (1 << k) - 1))
        same = _first_equal_row(np.column_stack([earlier, whole]))
    shown, view_of = np.unique(same, return_inverse=True)
    return view_of.astype(np.int32), members[shown], earlier[shown]


def _refuse_many_steps(steps: int) -> None:
    if steps > MOST_STEPS:
        raise InputError(
            f"an algorithm can meet more than {MOST_STEPS:,} different situations on this matroid,"
            " which is the limit. Choose a smaller matroid."
        )


def _elements_at(sequences: Integers, rows: Integers, positions: Integers | int) -> Integers:
    """Return the set of elements that each of these rows has at its set of positions."""
    masks = np.zeros(np.shape(rows), dtype=np.int32)
    for i in range(sequences.shape[1]):
        masks |= np.asarray(positions >> i & 1, dtype=np.int32) << sequences[rows, i]
    return masks


def _first_equivalent(
    ranks: Integers, sequences: Integers, view_of: Integers, views: Integers, accepted: Integers
) -> Integers:
    """Return for each (view, accepted positions) the first with the same future, or NO_STATE.

    The future must be the same for every sequence that gives the view.
    """
    arrived = (1 << sequences.astype(np.int64)).sum(axis=1)
    sets, set_of = np.unique(arrived, return_inverse=True)
    contractions = np.array([_contractions(ranks, mask) for mask in sets.tolist()])
    by_view, sizes = np.argsort(view_of, kind="stable"), np.bincount(view_of)
    starts, size_of_view = np.cumsum(sizes) - sizes, sizes[views]
    same = np.empty(len(views), dtype=np.int64)
    for size in np.unique(size_of_view):
        chosen = np.flatnonzero(size_of_view == size)
        rows = by_view[starts[views[chosen], None] + np.arange(size)]
        futures = contractions[set_of[rows], _elements_at(sequences, rows, accepted[chosen, None])]
        first = _first_equal_row(np.column_stack([views[chosen], futures]))
        same[chosen] = np.where((futures == NO_STATE).all(axis=1), NO_STATE, chosen[first])
    return same


def _contractions(ranks: Integers, arrived: int) -> Integers:
    """Number the arrived sets A by the matroid that M/A leaves on the elements to come."""
    inside = masks_of(members_of(arrived))
    outside = masks_of([e for e in range(size_of(ranks)) if not arrived >> e & 1])
    left = ranks[inside[:, None] | outside] - ranks[inside, None]
    numbers = np.full(len(ranks), NO_STATE, dtype=np.int32)
    numbers[inside] = np.where(left[:, -1] > 0, _first_equal_row(left), NO_STATE)
    return numbers


def _first_equal_row(matrix: Integers) -> Integers:
    # As strings of bytes, long rows sort far faster than with axis=0.
    rows = np.ascontiguousarray(matrix).view(f"V{matrix.shape[1] * matrix.itemsize}").ravel()
    _, first, group = np.unique(rows, return_index=True, return_inverse=True)
    return first[group]
