"""An experiment's matroids with their best possible values, and its algorithms beside them."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

from secbench.analysis.facts import variant_names
from secbench.errors import InputError, at
from secbench.loading.registry import Registry
from secbench.planning.experiment import Experiment
from secbench.planning.grid import plan_experiment
from secbench.report.mathematics import check_mathematics
from secbench.running import registry_for
from secbench.workbench.best.api import best_on
from secbench.workbench.best.matroids import SmallMatroid, matroids_of
from secbench.workbench.best.worst_order import OrderSearch, Variant, WorstOrder
from secbench.workbench.instances.given import has_other_settings
from secbench.workbench.playing.cases import Runner


class Request(NamedTuple):
    """What the options of `secbench best` ask for."""

    objectives: Sequence[str]
    informations: Sequence[str]
    gap: float
    seconds: float
    orders: int
    jobs: int | None


class Bound(NamedTuple):
    """A BestPossible without its algorithm, which may be large."""

    low: float
    high: float
    is_narrow: bool


@dataclass(frozen=True)
class Comparison:
    """One matroid under one objective: a bound for each information, and algorithms by name."""

    matroid: SmallMatroid
    objective: str
    bounds: dict[str, Bound]
    algorithms: dict[str, WorstOrder]

    def bound_of(self, worst: WorstOrder) -> Bound | None:
        return None if worst.failure or not worst.bounded_by else self.bounds[worst.bounded_by]


def compare(experiment: Experiment, request: Request) -> list[Comparison]:
    """Solve every matroid, and play every algorithm on it. All input is checked first."""
    registry = registry_for(experiment)
    with at(experiment.path):
        if not experiment.instances:
            raise InputError("there is no matroid. Add at least one [[instances]] table.")
        if experiment.math:
            check_mathematics(experiment.labels, [])
        matroids = matroids_of(experiment, registry)
    # The bounds are those of the secretary setting, and nothing else is measured.
    experiment = replace(
        experiment,
        settings=[],
        metrics=[],
        objective=Experiment.objective,
        count_queries=False,
        precision=None,
    )
    names = _algorithm_names(experiment, registry, matroids[0])
    comparisons = []
    with closing(Runner(request.jobs, experiment.timeout)) as runner:
        for matroid in matroids:
            search = OrderSearch(experiment, registry, runner, matroid, request.orders)
            tables = experiment.algorithms if matroid.rank else []  # rank 0 has no optimum
            found = [w for table in tables for w in search.worst_orders(table, request.objectives)]
            for objective in request.objectives:
                worst = {names[w.variant]: w for w in found if w.objective == objective}
                with at(experiment.path), at(matroid.name):
                    comparisons.append(_compared(matroid, objective, worst, request))
    return comparisons


def unused_parts(experiment: Experiment) -> list[str]:
    """Return a sentence on the experiment's settings and one on its metrics, if they are unused."""
    sentences = []
    if has_other_settings(experiment):
        sentences.append(
            "The file’s settings were not used: the bounds hold only in the secretary setting,"
            " with fixed weights, random order and no advice."
        )
    if experiment.metrics:
        sentences.append("The file’s metrics were not measured, since the bounds are not for them.")
    return sentences


def _compared(
    matroid: SmallMatroid, objective: str, worst: dict[str, WorstOrder], request: Request
) -> Comparison:
    wanted = {*request.informations, *(w.bounded_by for w in worst.values() if not w.failure)}
    bounds: dict[str, Bound] = {}
    for information in ("blind", "known"):
        if information in wanted:
            best = best_on(matroid, objective, information, request.gap, request.seconds)
            bounds[information] = Bound(best.low, best.high, is_narrow=not best.note)
    return Comparison(matroid, objective, bounds, worst)


def _algorithm_names(
    experiment: Experiment, registry: Registry, matroid: SmallMatroid
) -> dict[Variant, str]:
    """Check the [[algorithms]] tables, and name their variants as a report does."""
    if not experiment.algorithms:
        return {}
    on_one = replace(experiment, instances=[{"matroid": matroid.instance}])
    plan = plan_experiment(on_one, registry, guarantees=False)
    facts = [cell.facts for cell in plan.cells]
    sides = [(f.algorithm, f.algorithm_identity, f.algorithm_parameters) for f in facts]
    return {side[:2]: name for side, name in zip(sides, variant_names(sides), strict=True)}
