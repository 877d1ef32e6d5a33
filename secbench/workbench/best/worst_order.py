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
from secbench.engine.streams import seeded_rng, stream_of
from secbench.failure import Failure
from secbench.limits import MAX_CELLS
from secbench.loading.registry import Registry
from secbench.model.instance import Instance
from secbench.model.optimum import greedy
from secbench.planning.cells import Cell
from secbench.planning.choices import algorithm_choices
from secbench.planning.experiment import Experiment, Table
from secbench.planning.grid import plan_experiment
from secbench.report.digits import counted
from secbench.workbench.best import orders
from secbench.workbench.best.matroids import SmallMatroid
from secbench.workbench.playing.cases import Case, Runner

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
        """The information whose best possible value bounds this one, if it is ordinal."""
        if "weights" in self.needs:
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
    runner: Runner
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
                cases = [Case({}, cell) for cell in cells]
                for objective in objectives:
                    result = WorstOrder(
                        variant, algorithm.name, needs, objective, total, len(tried)
                    )
                    yield self._measured(own, result, cases)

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
            for cell in plan_experiment(part, self.registry, guarantees=False).cells:
                variant = cell.facts.algorithm, cell.facts.algorithm_identity
                cells[variant].append(self._on_the_common_stream(cell))
        return cells

    def _on_the_common_stream(self, cell: Cell) -> Cell:
        """Give all orders the same labels, or else some orders of the labels would be left out."""
        stream = stream_of(self.matroid.instance, self.experiment.seed)
        return replace(cell, match=replace(cell.match, stream=stream)) if cell.match else cell

    def _measured(self, table: Table, result: WorstOrder, cases: list[Case]) -> WorstOrder:
        self.runner.is_halted = False  # one algorithm's hang must not stop the next
        picked = self._picked(result, cases)
        if picked.failure:
            built = None if picked.is_skipped else picked.cell.facts.built
            return replace(result, failure=picked.failure, instance=built)
        element, cell = _least_payoff(picked, result)[1], picked.cell
        if element is not None and result.objective == "weight":
            weights = orders.two_level_weights(tuple(picked.instance.order.tolist()), element)
            (cell,) = self._cells(table, [weights])[result.variant]
        fresh = Case({}, cell, first=picked.tally.trials)
        self.runner.play([(fresh, cell.trials)])
        result = replace(result, instance=fresh.instance, failure=fresh.failure)
        if fresh.failure:
            return result
        if result.objective == "weight":
            estimate = weight_fraction(fresh.instance, fresh.tally)
        else:
            count = int(fresh.tally.accepted[element])
            estimate = Estimate(count / cell.trials, *count_bounds(count, cell.trials, TAIL))
        return replace(result, element=element, estimate=estimate, trials=cell.trials)

    def _picked(self, result: WorstOrder, cases: list[Case]) -> Case:
        """Return the worst case by successive halving, or the first to fail."""
        rounds = max(ceil(log2(len(cases))), 1)
        trials, goal = cases[0].cell.trials, 0
        task = f"{result.variant[0]} on {self.matroid.name}, {result.objective}"
        for _ in range(rounds):
            if not any(case.failure for case in cases):
                progress.show(None, f"{task}: trying {counted(len(cases), 'order')}")
                share = max(_PICKING / rounds / len(cases), _LEAST_SHARE)
                goal += max(int(share * trials), _FEWEST_TRIALS)
                self.runner.play((case, goal) for case in cases)
            if failed := [case for case in cases if case.failure]:
                return failed[0]
            cases = sorted(cases, key=lambda case: _least_payoff(case, result)[0])
            cases = cases[: ceil(len(cases) / 2)]
        return cases[0]


def _least_payoff(case: Case, result: WorstOrder) -> tuple[float, int | None]:
    """Return the least payoff in a case's trials so far, and the element whose demand it is."""
    instance, accepted = case.instance, case.tally.accepted / case.tally.trials
    if result.objective == "weight" and "weights" in result.needs:
        return weight_fraction(instance, case.tally).value, None
    payoffs = accepted[instance.optimum]
    if result.objective == "weight":
        down_to = np.cumsum(accepted[instance.order])[np.isin(instance.order, instance.optimum)]
        payoffs = down_to / np.arange(1, len(down_to) + 1)
    return float(payoffs.min()), int(instance.optimum[payoffs.argmin()])
