"""Playing a solved program's policy in the game."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from secbench.analysis.intervals import Floats
from secbench.engine.game import Game
from secbench.errors import InputError
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.model.matroid import Matroid
from secbench.model.plugins import Algorithm
from secbench.workbench.best.isomorphism import isomorphism
from secbench.workbench.best.ranks import (
    Integers,
    is_independent,
    masks_of,
    members_of,
    rank_table,
)
from secbench.workbench.best.states import NO_STATE, Level
from secbench.workbench.best.symmetry import CanonicalSequences

_ANOTHER_MATROID = "this policy was made for another matroid. Call best_possible on this one"


class Choices(NamedTuple):
    """What playing needs of a Level. Here a state is numbered within its view."""

    sequences: Integers
    earlier: Integers
    first_step: Integers
    chance: Floats
    if_rejected: Integers
    if_accepted: Integers


def choices_of(levels: Sequence[Level], chances: Floats) -> list[Choices]:
    """Spread the chances of a program's decisions over the steps of its levels."""
    choices = []
    for level in levels[:-1]:
        chance, decides = level.may_accept.astype(float), level.is_decision
        chance[decides], chances = np.split(chances, [np.count_nonzero(decides)])
        rejected, accepted = (
            np.where(state == NO_STATE, NO_STATE, state - level.first_state[level.view])
            for state in (level.if_rejected, level.if_accepted)
        )
        after = np.array([rejected, accepted], dtype=np.int16)  # no view has 2^15 states
        choices.append(Choices(level.sequences, level.earlier, level.first_step, chance, *after))
    for level in levels[-1:]:  # it has most of the steps, and needs none: what fits is accepted
        choices.append(Choices(level.sequences, level.earlier, *np.zeros((4, 0))))
    return choices


@dataclass(frozen=True, eq=False)
class Policy:
    """A policy for the matroid with n elements that has these `ranks` once its loops are deleted.

    Without a `tree`, it is blind.
    """

    n: int
    ranks: Integers
    tree: CanonicalSequences | None
    choices: list[Choices]
    claim: Guarantee

    def play(self, game: Any) -> None:
        """Follow the optimal policy for one matroid, as `secbench.best_possible` found it."""
        if game.n != self.n:
            raise InputError(_ANOTHER_MATROID)
        elements = _own_elements(self, game.matroid, tuple(game.labels)) if self.tree else {}
        arrived: list[int] = []  # heaviest first
        view = state = 0
        for e in game:
            if not game.is_independent([e]):
                continue
            position = sum(game.heavier(other, e) for other in arrived)
            arrived.insert(position, e)
            if self.tree:
                view = self.tree.row_of([elements[game.label(other)] for other in arrived])
            else:
                view = self._view_after(game, arrived, position, view)
            if len(arrived) == len(self.choices):
                if game.can_accept(e):
                    game.accept(e)
            elif state != NO_STATE:
                level = self.choices[len(arrived) - 1]
                step = level.first_step.item(view, position) + state
                if accepts := game.rng.random() < level.chance.item(step):
                    game.accept(e)
                state = (level.if_accepted if accepts else level.if_rejected).item(step)
        if len(arrived) != len(self.choices):
            raise InputError(_ANOTHER_MATROID)
        if arrived and not self.tree:
            self._spot_check(game, arrived, view)

    def guarantee(self, instance: Instance) -> Guarantee | None:
        """The lower bound of `best_possible`, on the matroid that the policy was made for."""
        return self.claim if self.is_for(instance.matroid) else None

    def reason_to_skip(self, matroid: Matroid) -> str:
        return "" if self.is_for(matroid) else "this policy was made for another matroid"

    def is_for(self, matroid: Matroid) -> bool:
        """Say whether a matroid is isomorphic to the policy's own."""
        if matroid.n != self.n:
            return False
        try:
            table = rank_table(matroid.n, matroid.is_independent)
        except InputError:
            return False
        return isomorphism(table.ranks, self.ranks) is not None

    def _view_after(self, game: Game, arrived: list[int], position: int, before: int) -> int:
        """Find the view among those that can follow the last, with as few queries as tell them."""
        k = len(arrived)
        if k > len(self.choices) or not (views := _following_views(self, k, position, before)):
            raise InputError(_ANOTHER_MATROID)
        while len(views) > 1:
            positions, if_dependent, if_independent = _telling_query(self, k, views)
            answer = game.is_independent([arrived[i] for i in positions])
            views = if_independent if answer else if_dependent
        return views[0]

    def _spot_check(self, game: Game, arrived: list[int], view: int) -> None:
        """Notice another matroid even where the policy is called from inside another algorithm."""
        positions = members_of(game.rng.getrandbits(len(arrived)))
        sequence = self.choices[-1].sequences[view].tolist()
        expected = self.ranks.item(sum(1 << sequence[i] for i in positions)) == len(positions)
        if game.is_independent([arrived[i] for i in positions]) != expected:
            raise InputError(_ANOTHER_MATROID)


@dataclass(frozen=True, eq=False, repr=False)
class PolicyAlgorithm(Algorithm):
    """A policy as an algorithm, which is skipped on all other matroids."""

    policy: Policy = field(kw_only=True)

    def __repr__(self) -> str:
        return f"<Algorithm {self.name}>"


def algorithm_of(policy: Policy) -> Algorithm:
    """Return the algorithm, under a name that no other policy has."""
    content = hashlib.sha256(bytes([policy.n]) + policy.ranks.tobytes())
    for level in policy.choices:
        content.update(level.chance.tobytes())
    information = "known" if policy.tree else "blind"
    name = f"best-{policy.claim.kind}-{information}-{content.hexdigest()[:8]}"
    needs = ("matroid",) if policy.tree else ()
    return PolicyAlgorithm(
        name, policy.play, policy.guarantee, needs, skip=policy.reason_to_skip, policy=policy
    )


@lru_cache(maxsize=16)
def _own_elements(policy: Policy, matroid: Any, labels: tuple[int, ...]) -> dict[int, int]:
    """Return the policy's own element for each label of the game's matroid, but for loops."""
    table = rank_table(len(labels), lambda some: matroid.is_independent([labels[i] for i in some]))
    if (image := isomorphism(table.ranks, policy.ranks)) is None:
        raise InputError(_ANOTHER_MATROID)
    return {labels[i]: own for i, own in zip(table.elements, image.tolist(), strict=True)}


@lru_cache(maxsize=2**18)
def _following_views(policy: Policy, k: int, position: int, before: int) -> tuple[int, ...]:
    return tuple(np.flatnonzero(policy.choices[k - 1].earlier[:, position] == before).tolist())


@lru_cache(maxsize=2**18)
def _telling_query(
    policy: Policy, k: int, views: tuple[int, ...]
) -> tuple[list[int], tuple[int, ...], tuple[int, ...]]:
    """Return positions that tell views apart, the views in which they are dependent, and others."""
    sequences = policy.choices[k - 1].sequences[list(views)]
    answers = is_independent(policy.ranks, np.array([masks_of(row) for row in sequences]))
    mask = int(np.abs(2 * answers.sum(axis=0) - len(views)).argmin())  # the most even split
    dependent, independent = (np.array(views)[answers[:, mask] == a].tolist() for a in (0, 1))
    return members_of(mask), tuple(dependent), tuple(independent)
