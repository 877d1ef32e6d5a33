"""Finding the weight order on which an algorithm does worst, and measuring it on fresh trials."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import ceil, log2
from typing import TypeAlias

import numpy as np

from secbench import progress
from secbench.analysis.intervals import count_bounds
from secbench.analysis.measures import TAIL, Estimate, weight_fraction
from secbench.engine.streams import seeded_rng
from secbench.failure import Failure
from secbench.limits import MAX_CELLS
from secbench.loading.registry import Registry
from secbench.model.instance import Instance
from secbench.model.matroid import greedy
from secbench.planning.cells import Cell
from secbench.planning.choices import algorithm_choices
from secbench.planning.experiment import Experiment, Table
from secbench.planning.grid import plan_experiment
from secbench.report.digits import counted
from secbench.workbench.bench import Bench, Entry
from secbench.workbench.best import orders
from secbench.workbench.best.matroids import SmallMatroid

Variant: TypeAlias = tuple[str, str]  # an algorithm's label and identity

# Picking takes _PICKING times the trials of measuring, or more where the orders are so many that a
# round would give each too few: as a share of the trials of measuring, or as a number.
_PICKING, _LEAST_SHARE, _FEWEST_TRIALS = 10, 0.01, 20


@dataclass(frozen=True)
class WorstOrder:
    """An algorithm's worst among the orders that were tried, or the instance on which it failed.

    `element` is the least likely to be accepted or, for "weight", the last of the heavy ones.
    """

    variant: Variant
    plugin: str
    needs: tuple[str, ...]
    objective: str
    orders: int
    orders_tried: int
    failure: Failure | None = None
    instance: Instance | None = None
    element: int | None = None
    estimate: Estimate = field(default_factory=Estimate)
    trials: int = 0

    @property
    def bounded_by(self) -> str | None:
        """The information whose best possible value bounds this one, if any does."""
        if "weights" in self.needs and self.objective == "weight":
            return None
        return "blind" if is_blind(self.needs) else "known"


def is_blind(needs: Sequence[str]) -> bool:
    """Say whether an algorithm cannot tell an element from its images under automorphisms."""
    return set(needs) <= {"rank", "weights"}


@dataclass(frozen=True)
class OrderSearch:
    """Plays an experiment's algorithms on up to `most_orders` weight orders of one matroid."""

    experiment: Experiment
    registry: Registry
    bench: Bench
    matroid: SmallMatroid
    most_orders: int

    def worst_orders(self, table: Table, objectives: Sequence[str]) -> Iterator[WorstOrder]:
        """Yield the worst order of each variant of an [[algorithms]] table, for each objective."""
        for name in table["name"] if isinstance(table["name"], list) else [table["name"]]:
            own = table | {"name": name}
            algorithm = algorithm_choices(own, self.registry)[0].call.plugin.target
            needs, blind = algorithm.needs, is_blind(algorithm.needs)
            rng = seeded_rng("orders", self.experiment.seed)
            tried = orders.orders_to_try(self.matroid, blind, self.most_orders, rng)
            total = orders.count_orders(self.matroid, blind)
            weightings = [w for order in tried for w in self._weightings(order, needs)]
            for variant, cells in self._cells(own, weightings).items():
                entries = [Entry({}, cell) for cell in cells]
                for objective in objectives:
                    result = WorstOrder(
                        variant, algorithm.name, needs, objective, total, len(tried)
                    )
                    yield self._measured(own, result, entries)

    def _weightings(self, order: orders.Order, needs: Sequence[str]) -> list[list[float]]:
        """An ordinal algorithm plays alike under all weights of one order, and others need not."""
        ends = greedy(self.matroid.instance.matroid, order) if "weights" in needs else []
        return [orders.falling_weights(order), *(orders.two_level_weights(order, e) for e in ends)]

    def _cells(self, table: Table, weightings: list[list[float]]) -> dict[Variant, list[Cell]]:
        shared = {"trials": self.matroid.trials} if self.matroid.trials else {}
        tables = [{"matroid": self.matroid.instance, "weights": [w]} | shared for w in weightings]
        step = MAX_CELLS // len(algorithm_choices(table, self.registry))
        cells = defaultdict(list)
        for start in range(0, len(tables), step):
            part = replace(self.experiment, algorithms=[table], instances=tables[start:][:step])
            for cell in plan_experiment(part, self.registry).cells:
                cells[cell.facts.algorithm, cell.facts.algorithm_identity].append(cell)
        return cells

    def _measured(self, table: Table, result: WorstOrder, entries: list[Entry]) -> WorstOrder:
        self.bench.is_halted = False  # one algorithm's hang must not stop the next
        picked = self._picked(result, entries)
        if picked.failure:
            built = None if picked.is_skipped else picked.cell.facts.built
            return replace(result, failure=picked.failure, instance=built)
        element, cell = _least_payoff(picked, result)[1], picked.cell
        if element is not None and result.objective == "weight":
            weights = orders.two_level_weights(tuple(picked.instance.order.tolist()), element)
            (cell,) = self._cells(table, [weights])[result.variant]
        fresh = Entry({}, cell, first=picked.tally.trials)
        self.bench.play([(fresh, cell.trials)])
        result = replace(result, instance=fresh.instance, failure=fresh.failure)
        if fresh.failure:
            return result
        if result.objective == "weight":
            estimate = weight_fraction(fresh.instance, fresh.tally)
        else:
            count = int(fresh.tally.accepted[element])
            estimate = Estimate(count / cell.trials, *count_bounds(count, cell.trials, TAIL))
        return replace(result, element=element, estimate=estimate, trials=cell.trials)

    def _picked(self, result: WorstOrder, entries: list[Entry]) -> Entry:
        """Return the worst entry by successive halving, or the first to fail."""
        rounds = max(ceil(log2(len(entries))), 1)
        trials, goal = entries[0].cell.trials, 0
        task = f"{result.variant[0]} on {self.matroid.name}, {result.objective}"
        for _ in range(rounds):
            if not any(entry.failure for entry in entries):
                progress.show(None, f"{task}: trying {counted(len(entries), 'order')}")
                share = max(_PICKING / rounds / len(entries), _LEAST_SHARE)
                goal += max(int(share * trials), _FEWEST_TRIALS)
                self.bench.play((entry, goal) for entry in entries)
            if failed := [entry for entry in entries if entry.failure]:
                return failed[0]
            entries = sorted(entries, key=lambda entry: _least_payoff(entry, result)[0])
            entries = entries[: ceil(len(entries) / 2)]
        return entries[0]


def _least_payoff(entry: Entry, result: WorstOrder) -> tuple[float, int | None]:
    """Return the least payoff in an entry's trials so far, and the element whose demand it is."""
    instance, accepted = entry.instance, entry.tally.accepted / entry.tally.trials
    if result.bounded_by is None:
        return weight_fraction(instance, entry.tally).value, None
    payoffs = accepted[instance.optimum]
    if result.objective == "weight":
        down_to = np.cumsum(accepted[instance.order])[np.isin(instance.order, instance.optimum)]
        payoffs = down_to / np.arange(1, len(down_to) + 1)
    return float(payoffs.min()), int(instance.optimum[payoffs.argmin()])
