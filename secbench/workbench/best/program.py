"""The linear program, as one sparse layer for each arrival.

Given which k elements have arrived, each came last with chance 1/k. The vector z holds the chance
of each state, and then the chance that each wanted position of each view has been accepted. With
x the chance of meeting each decision and accepting there,

    z' = passive @ z + decided @ x        0 ≤ x ≤ z[source]        payoffs = payoff @ (the last z)

A *demand* is a weight order with an element of its greedy basis, and each has a payoff. The best
possible value is the most that the least payoff can be.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from secbench.analysis.intervals import Floats
from secbench.workbench.best.ranks import Integers, greedy_positions, prefix_ranks
from secbench.workbench.best.states import NO_STATE, Level

Entries: TypeAlias = tuple[Integers, Integers, Floats | float]  # rows, columns and values


@dataclass(frozen=True, eq=False)
class Layer:
    """`passive` rejects at every decision, and accepts where that costs nothing.

    `span` is the place of this layer's decisions among all of them.
    """

    passive: csr_array
    decided: csr_array
    source: Integers
    span: slice


@dataclass(frozen=True, eq=False)
class Program:
    """A policy gives each decision a chance of accepting, and a mix gives each demand a chance.

    For any policy and any mix, min(payoffs(policy)) ≤ the best possible ≤ best_reply(mix).
    """

    layers: list[Layer]
    payoff: csr_array

    @property
    def decisions(self) -> int:
        return int(self.layers[-1].span.stop)

    @property
    def demands(self) -> int:
        return self.payoff.shape[0]

    def play(self, policy: Floats) -> tuple[Floats, Floats]:
        """Return each demand's payoff, and the chance of meeting each decision."""
        z, reach = np.ones(1), np.empty(self.decisions)
        for layer in self.layers:
            reach[layer.span] = met = z[layer.source]
            z = layer.passive @ z + layer.decided @ (policy[layer.span] * met)
        return self.payoff @ z, reach

    def gains(self, mix: Floats, policy: Floats) -> Floats:
        """Return what accepting gains over rejecting at each decision, if the policy goes on."""
        return self._backwards(mix, policy)[1]

    def best_reply(self, mix: Floats) -> float:
        """Return the greatest mean payoff of any algorithm against a mix."""
        return self._backwards(mix, None)[0]

    def _backwards(self, mix: Floats, policy: Floats | None) -> tuple[float, Floats]:
        worth, gains = self.payoff.T @ mix, np.empty(self.decisions)
        for layer in reversed(self.layers):
            gains[layer.span] = gain = layer.decided.T @ worth
            gained = np.maximum(gain, 0) if policy is None else policy[layer.span] * gain
            worth = layer.passive.T @ worth
            worth += np.bincount(layer.source, gained, len(worth))
        return float(worth[0]), gains


def program_of(ranks: Integers, levels: Sequence[Level], by_weight: bool) -> Program:
    """Return the program for the objective "weight", or else for "probability"."""
    layers: list[Layer] = []
    places, size = np.zeros((1, 0), dtype=np.int32), 1
    for level in levels:
        start = layers[-1].span.stop if layers else 0
        places_before, places = places, _places(level)
        shape = (int(places.max()) + 1, size)
        layers.append(_layer(level, places, places_before, shape, start))
        size = shape[0]
    orders = levels[-1].sequences
    order, end = np.nonzero(greedy_positions(ranks, orders))
    positions = np.arange(orders.shape[1])
    counts = positions <= end[:, None] if by_weight else positions == end[:, None]
    demand, position = np.nonzero(counts)
    share = 1 / prefix_ranks(ranks, orders)[order, end][demand] if by_weight else 1.0
    entries = (demand, places[order[demand], position], share)
    return Program(layers, _matrix((len(order), size), [entries]))


def _places(level: Level) -> Integers:
    """Return where z holds each position of each view."""
    places = level.first_state[-1] + np.cumsum(level.wanted).reshape(level.wanted.shape) - 1
    return np.where(level.wanted, places, NO_STATE).astype(np.int32)


def _layer(
    level: Level, places: Integers, places_before: Integers, shape: tuple[int, int], start: int
) -> Layer:
    k = places.shape[1]
    place, decides = places[level.view, level.position], level.is_decision
    free = level.may_accept & ~decides
    passive: list[Entries] = [
        (level.if_rejected, level.before, 1 / k),
        (place[free], level.before[free], 1 / k),
    ]
    for last in range(k):  # whatever had been accepted before the last arrival still is
        others = np.delete(places, last, axis=1)
        passive.append((others.ravel(), places_before[level.earlier[:, last]].ravel(), 1 / k))
    count = np.count_nonzero(decides)
    decision = np.arange(count, dtype=np.int32)
    decided: list[Entries] = [
        (level.if_accepted[decides], decision, 1 / k),
        (level.if_rejected[decides], decision, -1 / k),
        (place[decides], decision, 1 / k),
    ]
    return Layer(
        _matrix(shape, passive),
        _matrix((shape[0], int(count)), decided),
        level.before[decides].astype(np.intp),
        slice(start, start + count),
    )


def _matrix(shape: tuple[int, int], parts: list[Entries]) -> csr_array:
    """Return the sum of these entries, without those in the row NO_STATE."""
    kept = [[array[part[0] != NO_STATE] for array in np.broadcast_arrays(*part)] for part in parts]
    rows, columns, values = map(np.concatenate, zip(*kept, strict=True))
    return csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)
