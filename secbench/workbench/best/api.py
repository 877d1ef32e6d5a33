"""`secbench.best_possible`."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

import numpy as np
from annotated_types import Gt, Interval

from secbench import progress
from secbench.errors import InputError, at
from secbench.loading.turns import turn
from secbench.model.guarantee import Guarantee
from secbench.model.parameters import Parameter
from secbench.model.plugins import Algorithm
from secbench.planning.experiment import Experiment
from secbench.planning.from_python import InstanceLike, table_of
from secbench.report.digits import between
from secbench.report.notebook import html_table
from secbench.running import registry_for
from secbench.workbench.best.matroids import SmallMatroid, matroids_of
from secbench.workbench.best.policy import Policy, algorithm_of, choices_of
from secbench.workbench.best.program import program_of
from secbench.workbench.best.solving import solve
from secbench.workbench.best.states import levels_of
from secbench.workbench.best.symmetry import MOST_ORDERS

Objective: TypeAlias = Literal["probability", "weight"]
Information: TypeAlias = Literal["blind", "known"]

OBJECTIVES = {
    "probability": "least probability of accepting an element of the optimum",
    "weight": "least expected share of the optimum’s weight",
}
_ARGUMENTS = {
    "objective": Objective,
    "information": Information,
    "gap": Annotated[float, Interval(ge=1e-10, lt=1)],
    "seconds": Annotated[float, Gt(0)],
    "orders": Annotated[int, Interval(ge=1, le=MOST_ORDERS)],
}


@dataclass(frozen=True, eq=False)
class BestPossible:
    """No ordinal algorithm guarantees more than `high`, and `algorithm` guarantees `low`."""

    low: float
    high: float
    algorithm: Algorithm
    objective: str
    information: str
    matroid: str
    note: str

    def __str__(self) -> str:
        lines = [f"{name + ':':<15}{text}" for name, text in self._rows()]
        return "\n".join([*lines, self.note]).strip()

    def _repr_html_(self) -> str:
        header, row = zip(*self._rows(), strict=True)
        meaning = f"The value is the {OBJECTIVES[self.objective]}, over all weight orders."
        return html_table(header, [row], notes=filter(None, [meaning, self.note]))

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("matroid", self.matroid),
            ("objective", self.objective),
            ("information", self.information),
            ("best possible", between(self.low, self.high)),
            ("algorithm", self.algorithm.name),
        ]


def best_possible(
    instance: InstanceLike,
    objective: Objective = "probability",
    information: Information = "blind",
    *,
    gap: float = 1e-4,
    seconds: float = 60.0,
    plugins: Iterable[object] = (),
) -> BestPossible:
    """Bound the most that an ordinal algorithm can guarantee on a matroid, whatever its weights.

    The instance is an Instance, a Matroid, or a dict like an [[instances]] table. The objective is
    the least "probability" of accepting an element of the optimum, or the least share of its
    "weight". A "blind" algorithm learns only which sets of arrived elements are independent; with
    "known", it also learns which element each arrival is.

    Solving stops once the bounds are within `gap`, or after about `seconds`. They hold either way.

    >>> best = best_possible({"matroid": "uniform", "n": 3, "rank": 2})
    >>> round(best.low, 8), round(best.high, 8)
    (0.66666667, 0.66666667)
    """
    check_arguments(objective=objective, information=information, gap=gap, seconds=seconds)
    experiment = Experiment(instances=[table_of("instance", instance)])
    with turn(), progress.displayed(on_standard_error=sys.stderr.isatty()):
        matroids = matroids_of(experiment, registry_for(experiment, plugins))
        if len(matroids) > 1:
            raise InputError(
                f"these keys describe {len(matroids)} matroids. Give one value for each."
            )
        return best_on(matroids[0], objective, information, gap, seconds)


def check_arguments(**arguments: object) -> None:
    for name, value in arguments.items():
        with at(name):
            Parameter(name, _ARGUMENTS[name]).validated(value)


def best_on(
    matroid: SmallMatroid, objective: str, information: str, gap: float, seconds: float
) -> BestPossible:
    """Do what `best_possible` does, with arguments that have been checked."""
    ranks, blind, by_weight = matroid.ranks, information == "blind", objective == "weight"
    task = f"{matroid.name}, {objective}, {information}"
    is_free = matroid.rank == len(matroid.elements)  # so that all but the loops can be accepted
    with progress.if_slow(f"{task}: setting up"):
        levels = list(levels_of(ranks, matroid.tree, blind, improving_only=not by_weight))
        program = None if is_free else program_of(ranks, levels, by_weight)
    low, high, chances = 1.0, 1.0, np.zeros(0)
    if program:
        bounds = solve(program, gap, seconds, task)
        low, high, chances = bounds.low, bounds.high, bounds.policy
    claim = Guarantee(weight=low) if by_weight else Guarantee(probability=low)
    tree = None if blind else matroid.tree
    algorithm = algorithm_of(Policy(matroid.n, ranks, tree, choices_of(levels, chances), claim))
    note = f"Solving stopped after {seconds:g} s. More seconds will narrow the bounds."
    note = note if high - low > gap else ""
    return BestPossible(low, high, algorithm, objective, information, str(matroid), note)
